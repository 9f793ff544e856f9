"""Open a results folder from Python."""

import contextlib
import os
from pathlib import Path

from qcmine.api.arguments import path_of
from qcmine.api.attributes import NodeAttributes
from qcmine.api.calls import calling
from qcmine.api.held import Held
from qcmine.api.pages import HeldFile, Pages
from qcmine.api.results import Groups, Outcome, Results
from qcmine.api.vertices import Vertices
from qcmine.errors import FolderError
from qcmine.job.base import FAMILIES_FILE, GRAPH_FILE, UNPROVED_FILE
from qcmine.job.groups import GroupsJob
from qcmine.results.attachments import ANNOTATIONS, COMPARISON
from qcmine.results.manifest import RunManifest
from qcmine.results.published import Published


def load_results(dir: str | os.PathLike[str]) -> Results:
    """The results in a folder that a command, `mine` or `groups` wrote. Vertices are `str`.

    Args:
        dir: The results folder.

    Returns:
        `Groups` for a folder of groups, and otherwise `Results`.

    Raises:
        FolderError: The folder is missing or damaged, or has no results yet.

    >>> import qcmine
    >>> _ = qcmine.mine([(1, 2), (2, 3), (1, 3)], gamma=1, out="triangle")
    >>> sorted(qcmine.load_results("triangle")[0])
    ['1', '2', '3']
    """
    with calling(False):
        # The files are checked as they are indexed, in one pass.
        published = Published.at(path_of("dir", dir), whole=False)
        return results_of(held_from(published), None, NodeAttributes())


def held_from(published: Published) -> Held:
    """Only the sets and their table must be whole. What needs another file says so when used."""
    folder, run = published.folder, published.run
    names = [name for name in run.job.files if name != GRAPH_FILE]
    names += [UNPROVED_FILE] if published.unproved_file() else []
    files = {name: _checked_pages(folder.path / name, run) for name in names}
    with contextlib.suppress(FolderError):
        files[FAMILIES_FILE] = _checked_pages(folder.families_file, run)
    graph = None
    with contextlib.suppress(OSError), folder.graph_file.open("rb") as file:
        graph = HeldFile(file)
    held = Held(run, files, graph or {}, folder.path)
    for name in (ANNOTATIONS, COMPARISON):
        attachment = published.attachment(name)
        held.attachment(name).data = attachment.load(run)
        if attachment.has_table():
            with attachment.table_file.open("rb") as file:
                held.attachment(name).table = Pages(file)
    return held


def results_of(held: Held, vertices: Vertices | None, attributes: NodeAttributes) -> Results:
    run, sets = held.run, held.files[held.run.job.files[0]]
    results: Results
    if isinstance(run.job, GroupsJob):
        results = Groups(sets, vertices, run.complete, run.job.by, held.table())
    else:
        outcome = Outcome(run.complete, run.complete_from_size, run.largest, run.job.noun)
        outcome = outcome._replace(measure=run.job.measure)
        results = Results(sets, vertices, outcome, held.files.get(UNPROVED_FILE))
    results._held, results._attributes = held, attributes
    return results


def _checked_pages(path: Path, run: RunManifest) -> Pages:
    try:
        with path.open("rb") as file:
            pages = Pages(file)
    except OSError as error:
        raise FolderError(f"{path} cannot be read: {error.strerror}.") from None
    if pages.seal != run.files.get(path.name):
        raise FolderError(
            f"{path} is not what run.json describes: it is damaged or edited.\n"
            "Run its job again, into another folder."
        )
    return pages
