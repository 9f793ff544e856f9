"""The trace: a CSV row for each task, with its times and the features of its subgraph.

Workers measure, the spans travel in their reports, and the manager writes. benchmarks/paper.md has
the columns.
"""

import contextlib
import functools
import os
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TextIO

import numpy as np

from qcmine.arrays import Ints
from qcmine.errors import InputError
from qcmine.graph.cores import peel
from qcmine.graph.csr import Graph
from qcmine.graph.labels import Labels
from qcmine.job import Job
from qcmine.results.folder import Folder
from qcmine.results.ownership import require_free
from qcmine.running.output import FolderOutput
from qcmine.sched.tasks import App, AppSpec, Arrays, Piece, Span
from qcmine.search.tasks import is_range, sets_of

_TIMES = ("build_seconds", "mine_seconds", "split_seconds")
_FEATURES = ("members", "candidates", "vertices", "edges", "max_degree", "mean_degree", "core")
_HEADER = ",".join(("task", "parent", "kind", "worker", "start", *_TIMES, *_FEATURES)) + "\n"
_BUILD, _MINE, _SPLIT = range(len(_TIMES))


def traced(spec: AppSpec) -> AppSpec:
    return AppSpec(functools.partial(TracedApp, spec.make), spec.arrays)


class TracedApp:
    """Times another app by the CPU's clock. Working out the features is not counted."""

    def __init__(self, make: Callable[[Arrays], App], arrays: Arrays) -> None:
        self._app = make(arrays)
        self._graph = Graph(arrays["starts"], arrays["neighbours"], Labels.of(()))
        self._seconds: list[float] = []
        self._features: list[float] = []
        self._is_built = False

    def accepts(self, data: Ints) -> bool:
        return self._app.accepts(data)

    def start(self, data: Ints) -> None:
        self._features = [] if is_range(data) else _features(self._graph, data)
        self._seconds, self._is_built = [0.0] * len(_TIMES), False
        with self._timing(_BUILD):
            self._app.start(data)

    def advance(self, budget: int) -> bool:
        """The least budget on a new task builds its subgraph."""
        if not self._is_built:
            self._is_built = True
            with self._timing(_BUILD):
                going = self._app.advance(1)
            if not going or budget == 1:
                return going
        with self._timing(_MINE):
            return self._app.advance(budget)

    def remainder(self) -> list[Piece]:
        return self._app.remainder()

    def split(self) -> list[Piece]:
        with self._timing(_SPLIT):
            return self._app.split()

    def take_results(self) -> Ints:
        return self._app.take_results()

    def measures(self) -> list[float]:
        return self._seconds + self._features

    @contextlib.contextmanager
    def _timing(self, activity: int) -> Iterator[None]:
        before = time.thread_time()
        yield
        self._seconds[activity] += time.thread_time() - before


def _features(graph: Graph, task: Ints) -> list[float]:
    members, extension, _ = sets_of(task)
    subgraph = Graph(*graph.renumbered(np.concatenate((members, extension))), graph.labels)
    degrees = np.diff(subgraph.starts)
    sizes = [len(members), len(extension), subgraph.vertex_count, subgraph.edge_count]
    return [*sizes, int(degrees.max()), float(degrees.mean()), peel(subgraph).degeneracy]


def require_traceable(job: Job, path: Path, output: FolderOutput) -> None:
    """Raises InputError unless a trace can go there and destroy nothing but an older trace."""
    if job.model.is_any_connected_set:
        raise InputError("At gamma 0 there are no tasks to trace.\nLeave out --trace.")
    if job.model.is_two_mode:
        raise InputError("The search for blocks has no trace.\nLeave out --trace.")
    target, folder = path.resolve(), Folder(output.folder.path.resolve())
    if target in (folder.path, *folder.files) or target.is_relative_to(folder.work):
        raise InputError(f"{path} is needed for the results.\nPass another --trace.")
    require_free(path, "--trace", output.inputs)
    nearest = next(up for up in (path, *path.parents) if os.path.lexists(up))
    if not os.access(nearest, os.W_OK) or nearest.is_dir() == (nearest == path):
        raise InputError(f"The trace cannot be written to {path}.\nPass another --trace.")
    if path.is_file():
        with path.open("rb") as file:
            if file.read(len(_HEADER)) not in (b"", _HEADER.encode()):
                raise InputError(f"{path} exists, and is not a trace.\nPass another --trace.")


class TraceWriter:
    """Numbers tasks and workers from 0 as it hears of them."""

    def __init__(self, file: TextIO) -> None:
        self._file, self._began = file, time.time()
        self._tasks: dict[int, int] = {}
        self._workers: dict[int, int] = {}
        self._latest: dict[int, Span] = {}  # [worker]: that task may yet be reported again
        file.write(_HEADER)

    def add(self, spans: Iterable[Span]) -> None:
        for span in spans:
            before = self._latest.get(span.worker, span)
            if before.task != span.task:
                self._write(before)
            self._latest[span.worker] = span

    def finish(self) -> None:
        for span in self._latest.values():
            self._write(span)

    def _write(self, span: Span) -> None:
        seconds, features = span.measures[: len(_TIMES)], span.measures[len(_TIMES) :]
        parent = _number(self._tasks, span.parent) if span.parent else ""
        cells = (
            _number(self._tasks, span.task),
            parent,
            "mine" if features else "spawn",
            _number(self._workers, span.worker),
            *(f"{value:.6f}" for value in (span.began - self._began, *seconds)),
            *([f"{round(value, 2):.15g}" for value in features] or [""] * len(_FEATURES)),
        )
        self._file.write(",".join(map(str, cells)) + "\n")


def _number(numbers: dict[int, int], id_: int) -> int:
    return numbers.setdefault(id_, len(numbers))


@contextlib.contextmanager
def writing(path: Path) -> Iterator[TraceWriter]:
    """A run that is stopped keeps its trace, with the tasks that were running."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w") as file:
        writer = TraceWriter(file)
        try:
            yield writer
        finally:
            writer.finish()
