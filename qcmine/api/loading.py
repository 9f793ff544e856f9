"""Open a results folder from Python."""

import os
from pathlib import Path
from typing import Any

from qcmine.api.arguments import path_of
from qcmine.api.calls import calling
from qcmine.api.pages import Pages
from qcmine.api.results import Groups, Outcome, Results
from qcmine.errors import FolderError
from qcmine.job import GroupsJob
from qcmine.job.base import GRAPH_FILE, TABLE_FILE, UNPROVED_FILE
from qcmine.results.folder import Folder
from qcmine.results.groups import parse_table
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
        return results_in(published.folder, published.run, None)


def results_in(folder: Folder, run: RunManifest, vertices: dict[str, Any] | None) -> Results:
    names = [name for name in run.job.files if name != GRAPH_FILE]
    names += [UNPROVED_FILE] if Published(folder, run).unproved_file() else []
    files = {name: _checked_pages(folder.path / name, run) for name in names}
    return results_of(run, files, vertices)


def results_of(
    run: RunManifest, files: dict[str, Pages], vertices: dict[str, Any] | None
) -> Results:
    sets = files[run.job.files[0]]
    if isinstance(run.job, GroupsJob):
        table = parse_table(files[TABLE_FILE].whole().decode())
        return Groups(sets, vertices, run.complete, run.job.by, table)
    outcome = Outcome(run.complete, run.complete_from_size, run.largest, run.job.noun)
    return Results(sets, vertices, outcome, files.get(UNPROVED_FILE))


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
