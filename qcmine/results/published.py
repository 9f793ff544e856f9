"""A results folder that has its maximal.txt, opened to make something of it."""

import contextlib
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, Self

from qcmine.errors import FolderError, InputError, RunError
from qcmine.graph.csr import Graph
from qcmine.results.disk import OUT_OF_ROOM, whole_file
from qcmine.results.folder import Folder
from qcmine.results.graphs import load_graph
from qcmine.results.lines import parse_line
from qcmine.results.manifest import RunManifest


@dataclass(frozen=True)
class Published:
    folder: Folder
    run: RunManifest

    @classmethod
    def at(cls, path: str, *, whole: bool = True) -> Self:
        """With `whole`, maximal.txt must be just as the run wrote it."""
        folder = Folder(path)
        if not os.path.isdir(path):  # noqa: PTH112 - Path.is_dir can raise
            raise FolderError(f"{path} is not a folder.\nName the --out folder of `qcmine mine`.")
        run = folder.read_run()
        if run.results is None:
            raise FolderError(
                f"{path} has no maximal.txt yet.\nRun `qcmine postprocess` on it first."
            )
        try:
            if whole or not folder.maximal_file.is_file():
                folder.require_whole(run)
            folder.maximal_file.open("rb").close()
        except OSError as error:
            raise FolderError(f"{folder.maximal_file} cannot be read: {error.strerror}.") from None
        return cls(folder, run)

    def results(self) -> Iterator[list[str]]:
        """The labels of each, largest first."""
        with self.folder.maximal_file.open("rb") as file:
            yield from map(parse_line, file)

    def input_files(self) -> list[str]:
        """The graph's file or the filtered ones, as they were named. A graph in memory has none."""
        origin = self.run.graph
        return [origin["file"]] if "file" in origin else list(origin.get("files", []))

    def caveat(self) -> str | None:
        """What a reader must know of a run that was stopped, or was not exact."""
        if self.run.job and self.run.job.expansion:
            return "These results were grown from kernels, so larger ones may exist."
        if self.run.complete:
            return None
        size = self.run.complete_from_size
        return f"The run is not complete: it has only the results of size {size} or more."

    def edges(self) -> "StoredEdges":
        """Raises FolderError if the folder has none."""
        if self.run.job is None:
            raise FolderError(
                f"{self.folder.path} holds sets filtered from files, and no edges.\n"
                "Choose a format that needs none, such as csv."
            )
        return StoredEdges(self.folder.graph_file)

    @contextlib.contextmanager
    def writing(self, path: Path, *also_kept: Path) -> Iterator[BinaryIO]:
        """A file that appears whole or not at all, and never in the place of the run's own."""
        try:
            if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
                with path.open("wb") as stream:
                    yield stream
            else:
                target = Path(os.path.realpath(path))
                if self._is_kept(target, also_kept):
                    raise InputError(f"{path} is a file of this run.\nPass another --output.")
                with whole_file(target) as file:
                    yield file
        except BrokenPipeError:
            raise
        except OSError as error:
            kind = RunError if error.errno in OUT_OF_ROOM else InputError
            raise kind(
                f"{path} cannot be written: {error.strerror}.\nPass another --output."
            ) from None

    def _is_kept(self, target: Path, also_kept: tuple[Path, ...]) -> bool:
        folder, inputs = self.folder, map(Path, self.input_files())
        kept = (folder.run_file, folder.maximal_file, folder.graph_file, folder.work, *also_kept)
        return any(target.is_relative_to(os.path.realpath(path)) for path in (*kept, *inputs))


class StoredEdges:
    """The part of the input graph that the results lie in."""

    def __init__(self, path: Path) -> None:
        self._damaged = FolderError(
            f"{path} is missing, damaged or another run's.\n"
            "Run the command that made it again, with --overwrite."
        )
        try:
            self.graph: Graph = load_graph(path)[0]
            self._vertices = {label: vertex for vertex, label in enumerate(self.graph.labels)}
        except ValueError:
            raise self._damaged from None

    def vertices(self, labels: list[str]) -> list[int]:
        try:
            return [self._vertices[label] for label in labels]
        except KeyError:
            raise self._damaged from None
