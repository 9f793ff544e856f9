"""Open a results folder from Python."""

import io
import os
from typing import Any

from qcmine.api.arguments import path_of
from qcmine.api.calls import calling
from qcmine.api.pages import Pages
from qcmine.api.results import Groups, Outcome, Results
from qcmine.errors import FolderError
from qcmine.results.folder import Folder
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
    with calling(False, dir):
        published = Published.at(
            path_of("dir", dir), whole=False
        )  # indexing checks it, in one pass
        return results_in(published.folder, published.run, None)


def results_in(folder: Folder, run: RunManifest, vertices: dict[str, Any] | None) -> Results:
    try:
        with folder.results_file(run).open("rb") as file:
            pages = Pages(file)
    except OSError as error:
        raise FolderError(f"{folder.results_file(run)} cannot be read: {error.strerror}.") from None
    if pages.seal != run.seal:
        raise FolderError(
            f"{folder.results_file(run)} is not what run.json describes: it is damaged or edited.\n"
            "Run its job again, into another folder."
        )
    if run.grouping:
        folder.require_whole(run)
        return Groups(pages, vertices, run.complete, run.grouping, Published(folder, run).table())
    path = Published(folder, run).unproved_file()
    unproved = Pages(io.BytesIO(path.read_bytes())) if path else None
    outcome = Outcome(
        run.complete, run.complete_from_size, run.largest, run.job.noun if run.job else "set"
    )
    return Results(pages, vertices, outcome, unproved)
