"""Read the files of a run's results, whether they are in a folder or held for a Python caller."""

import contextlib
import os
from abc import ABC, abstractmethod
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from qcmine.errors import FolderError, InputError, RunError
from qcmine.job import SearchJob
from qcmine.job.base import FAMILIES_FILE, GRAPH_FILE, UNPROVED_FILE
from qcmine.results.attachments import AnyAttachment
from qcmine.results.disk import OUT_OF_ROOM, remove_abandoned_drafts, whole_file
from qcmine.results.graphs import ArraySource
from qcmine.results.groups import Table
from qcmine.results.lines import parse_block, parse_line
from qcmine.results.manifest import RunManifest
from qcmine.results.ownership import require_free, require_not_source
from qcmine.results.sides import with_sides
from qcmine.results.stored_edges import StoredEdges
from qcmine.wording import option


class ResultFiles(ABC):
    run: RunManifest

    @property
    @abstractmethod
    def path(self) -> Path | None:
        """The results folder, if there is or was one."""

    @abstractmethod
    def lines(self, name: str) -> Iterator[bytes]:
        """Those of a file of sets. There are none if the run has no such file."""

    @abstractmethod
    def table(self) -> Table:
        """The figures of each group."""

    @abstractmethod
    def arrays(self) -> ArraySource:
        """What graph.npz has."""

    @abstractmethod
    def attachment(self, name: str) -> AnyAttachment:
        """Where the annotations or the comparison are kept."""

    def results(self) -> Iterator[list[str]]:
        """The labels of each, largest first, or for groups, best first.

        A block has its left labels first, and each of its right ones is a `RightLabel`.
        """
        sets = self._sets_in(self.run.job.files[0])
        is_in_table = self.run.sides and self.run.has_groups
        return map(with_sides, sets, self.table()["left_size"]) if is_in_table else sets

    def _sets_in(self, name: str) -> Iterator[list[str]]:
        has_boundary = self.run.sides and not self.run.has_groups
        return map(parse_block if has_boundary else parse_line, self.lines(name))

    def families(self) -> list[list[str]]:
        """The labels of each family, as in `results`. Empty if the run has none.

        That is so in a folder of an earlier release, or if the user has removed the file.
        """
        if not self.run.groups.get("families"):
            return []
        families = list(map(parse_line, self.lines(FAMILIES_FILE)))
        if not (families and self.run.sides):
            return families
        lefts = [set[str]() for _ in families]  # a family of blocks is the union of its blocks
        table = self.table()
        for block, size, line in zip(
            self.results(), table["left_size"], table["family"], strict=True
        ):
            lefts[line - 1].update(block[:size])
        return list(map(with_sides, families, map(len, lefts)))

    def unproved(self) -> list[list[str]]:
        """The labels of each unproved set, largest first. All are smaller than any result."""
        return list(self._sets_in(UNPROVED_FILE))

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
                f"{self.path} holds sets filtered from files, and no edges.\n"
                "Choose a format that needs none, such as csv."
            )
        path = (self.path or Path()) / GRAPH_FILE
        return StoredEdges(self.arrays(), path, self.run, weighted)

    @contextlib.contextmanager
    def writing(self, path: Path, *, allowed: Path | None = None) -> Iterator[BinaryIO]:
        """Write a file that the user named.

        It never replaces an input, or any file of a results folder but the `allowed` one.
        """
        try:
            is_descriptor = str(path).startswith(("/dev/std", "/dev/fd/", "/proc/"))
            if is_descriptor or (path.exists() and not path.is_file()):  # these are not replaced
                with path.open("ab") as stream:
                    yield stream
            else:
                target = Path(os.path.realpath(path))
                inputs, flag = self._inputs_like(target), option("output")
                require_free(path, flag, inputs, allowed)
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
