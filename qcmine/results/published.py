"""Read a results folder for a report, an export or a check."""

import contextlib
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, Self

from qcmine.errors import FolderError, InputError, RunError
from qcmine.job import SearchJob
from qcmine.results.disk import OUT_OF_ROOM, has_seal, remove_abandoned_drafts, whole_file
from qcmine.results.folder import RUN_AGAIN, Folder
from qcmine.results.groups import Table, parse_table
from qcmine.results.lines import parse_line
from qcmine.results.manifest import RunManifest
from qcmine.results.ownership import require_free, require_not_source
from qcmine.results.sides import with_sides
from qcmine.results.stored_edges import StoredEdges
from qcmine.wording import option


@dataclass(frozen=True)
class Published:
    folder: Folder
    run: RunManifest

    @classmethod
    def at(cls, path: str, *, whole: bool = True) -> Self:
        """With `whole`, the files of results must be just as the run wrote them."""
        folder = Folder(path)
        if not os.path.isdir(path):  # noqa: PTH112 - Path.is_dir can raise
            raise FolderError(
                f"{path} is not a folder.\n"
                f"Name the {option('out')} folder of `qcmine mine` or `groups`."
            )
        run = folder.read_run()
        results = folder.results_file(run)
        if run.results is None:
            way_out = RUN_AGAIN if run.has_groups else "Run `qcmine postprocess` on it first."
            raise FolderError(f"{path} has no {results.name} yet.\n{way_out}")
        try:
            if whole or not results.is_file():
                folder.require_whole(run)
            results.open("rb").close()
        except OSError as error:
            raise FolderError(f"{results} cannot be read: {error.strerror}.") from None
        if not folder.unproved_file.is_file():
            run.unproved = 0  # the user has removed it
        return cls(folder, run)

    @property
    def results_file(self) -> Path:
        return self.folder.results_file(self.run)

    def table(self) -> Table:
        """The figures of each group, in a folder of groups."""
        try:
            return parse_table(self.folder.table_file.read_text())
        except (OSError, ValueError, IndexError):
            raise FolderError(
                f"{self.folder.table_file} is missing or damaged.\n"
                f"Run the command that made it again, with {option('overwrite', True)}."
            ) from None

    def results(self) -> Iterator[list[str]]:
        """The labels of each, largest first, or for groups, best first.

        A block has its left labels first, and each of its right ones is a `RightLabel`.
        """
        with self.results_file.open("rb") as file:
            lines = map(parse_line, file)
            if self.run.sides:
                lines = map(with_sides, lines, self.table()["left_size"])
            yield from lines

    def families(self) -> list[list[str]]:
        """The labels of each family, as in `results`. Empty if the folder has none.

        That is so in a folder of an earlier release, or if the user has removed the file.
        """
        path, seal = self.folder.families_file, self.run.files.get(self.folder.families_file.name)
        if not (seal and self.run.groups.get("families") and path.is_file()):
            return []
        if not has_seal(path, seal):
            raise FolderError(
                f"{path} is damaged or edited.\nMove it away. For new families, then run the "
                f"job's command again with {option('overwrite', True)}."
            )
        families = list(map(parse_line, path.read_bytes().splitlines()))
        if not self.run.sides:
            return families
        lefts = [set[str]() for _ in families]  # a family of blocks is the union of its blocks
        table = self.table()
        for block, size, line in zip(
            self.results(), table["left_size"], table["family"], strict=True
        ):
            lefts[line - 1].update(block[:size])
        return list(map(with_sides, families, map(len, lefts)))

    def unproved_file(self, *, whole: bool = True) -> Path | None:
        """None if the run has no unproved sets, or if the user has removed the file."""
        path, seal = self.folder.unproved_file, self.run.files.get(self.folder.unproved_file.name)
        if not (seal and path.is_file()):
            return None
        if whole and not has_seal(path, seal):
            raise FolderError(f"{path} is damaged or edited.\nMove it away. {RUN_AGAIN}")
        return path

    def unproved(self) -> list[list[str]]:
        """The labels of each unproved set, largest first. All are smaller than any result."""
        path = self.unproved_file()
        return list(map(parse_line, path.read_bytes().splitlines())) if path else []

    def input_files(self) -> list[str]:
        """The graph's file or the filtered ones, as they were named. A graph in memory has none."""
        origin = self.run.graph
        return [origin["file"]] if "file" in origin else list(origin.get("files", []))

    def caveat(self) -> str | None:
        """What a reader must know of a run that was stopped, or was not exact."""
        return self.run.job.caveat(self.run)

    def edges(self, *, weighted: bool = False) -> StoredEdges:
        """With `weighted`, they have any weights that the run used. Raises FolderError if none."""
        if not isinstance(self.run.job, SearchJob):
            raise FolderError(
                f"{self.folder.path} holds sets filtered from files, and no edges.\n"
                "Choose a format that needs none, such as csv."
            )
        return StoredEdges(self.folder.graph_file, self.run, weighted)

    @contextlib.contextmanager
    def writing(self, path: Path, *, for_report: bool = False) -> Iterator[BinaryIO]:
        """Write a file that the user named. It never replaces an input or any run's results."""
        try:
            is_descriptor = str(path).startswith(("/dev/std", "/dev/fd/", "/proc/"))
            if is_descriptor or (path.exists() and not path.is_file()):  # these are not replaced
                with path.open("ab") as stream:
                    yield stream
            else:
                target = Path(os.path.realpath(path))
                inputs, flag = self._inputs_like(target), option("output")
                require_free(path, flag, inputs, self.folder.report_file if for_report else None)
                require_not_source(path, flag, self.run.reading_notes)
                remove_abandoned_drafts(target.parent, inputs)
                with whole_file(target, target.parent) as file:
                    yield file
        except BrokenPipeError:
            raise
        except OSError as error:
            kind = RunError if error.errno in OUT_OF_ROOM else InputError
            raise kind(
                f"{path} cannot be written: {error.strerror}.\nPass another {option('output')}."
            ) from None

    def _inputs_like(self, target: Path) -> list[str]:
        """The run's inputs, and the target too if it looks like one that has been moved."""
        recorded = self.run.graph.get("inputs")
        if recorded is None:  # version 0.1.0 kept only names, relative to an unknown folder
            named = [file for file in self.input_files() if file != "-"]
            return [*named, *(str(target) for file in named if Path(file).name == target.name)]
        likeness = (target.name, target.stat().st_size) if target.exists() else None
        is_moved = any((Path(each["path"]).name, each["bytes"]) == likeness for each in recorded)
        return [each["path"] for each in recorded] + [str(target)] * is_moved
