"""The app of a peer that pulls rows. It runs the job's own app on each task's subgraph."""

import functools
import math
import weakref
from collections.abc import Callable, Generator
from typing import Any, NamedTuple

import numpy as np

from qcmine.arrays import Ints
from qcmine.cluster.pulling.neighbourhood import around_node, around_roots
from qcmine.cluster.pulling.rows import (
    HeldRows,
    Table,
    TooManyValuesError,
    copy_runs,
    later_rows,
)
from qcmine.cluster.pulling.subgraph import Subgraph, induced, no_edges
from qcmine.sched.rows import Delivery, Loaded, LoadingApp, Request
from qcmine.sched.tasks import App, Arrays, Piece
from qcmine.search.reach import Reach, ReachOf
from qcmine.search.steps import Step
from qcmine.search.tasks import HEAD, is_range, range_pieces

ROW_STARTS = "row starts"  # the name of an array that stands in for the graph's rows

_PER_VERTEX = ("order", "core")  # besides the rows, the arrays that a subgraph takes a part of
_FEWEST_ROOTS = 4  # in a batch, however many values they pull
_MOST_ROOTS = 1 << 16
_AIM = 0.7  # of the limit on values, so that few batches exceed it and start again
_BATCHES_WORTH_HALVING = 8


class PullingSettings(NamedTuple):
    """What a worker needs, besides the arrays, to make its `PullingApp`."""

    make: Callable[[Arrays], App]  # the job's own app
    reach: ReachOf
    has_later: bool  # whether its arrays say where later neighbours start
    cache: Any  # shared memory
    most_values: int  # how many values a batch of roots may pull


class PullingApp(LoadingApp):
    """A range of roots is loaded a batch at a time, and the rest of it becomes other tasks."""

    def __init__(self, settings: PullingSettings, arrays: Arrays) -> None:
        self._settings, self._cache = settings, np.frombuffer(settings.cache, np.int32)
        self._table = Table(arrays[ROW_STARTS], is_halved=settings.has_later)
        self._arrays = {name: array for name, array in arrays.items() if name != ROW_STARTS}
        self._batch, self._most_values = _FEWEST_ROOTS, settings.most_values
        self._loaded = weakref.WeakSet[Subgraph]()  # those that a task still has, and the last one
        self._subgraph: Subgraph | None = None
        self._app: App

    def accepts(self, data: Ints) -> bool:
        return self._checker.accepts(data)

    def load(self, data: Ints) -> Generator[Request, None, Loaded]:
        reach = self._settings.reach(self._arrays, Step(*data[:2].tolist()))
        may_reuse = is_range(data) or not reach.needs_common
        if known := next((one for one in self._loaded if may_reuse and one.covers(data)), None):
            return Loaded(known, [])
        if is_range(data):
            subgraph = yield from self._load_batch(data, reach)
        else:
            held = HeldRows(self._table, math.inf)
            vertices = yield from around_node(held, data, reach)
            subgraph = Subgraph(vertices, (yield from induced(held, vertices)), data)
        self._loaded.add(subgraph)
        is_whole = np.array_equal(subgraph.task, data)
        return Loaded(subgraph, [] if is_whole else self._cut(data, int(subgraph.task[-1])))

    def copy(self, delivery: Delivery, values: Ints) -> None:
        copy_runs(self._cache, delivery.sources, delivery.lengths, values, delivery.targets)

    def use(self, context: object) -> None:
        assert isinstance(context, Subgraph)
        if context is not self._subgraph:
            self._subgraph, self._app = context, self._app_on(context.vertices, context.rows)

    def start(self, data: Ints) -> None:
        assert self._subgraph
        self._app.start(self._subgraph.inward(data))

    def advance(self, budget: int) -> bool:
        return self._app.advance(budget)

    def remainder(self) -> list[Piece]:
        return self._outward(self._app.remainder())

    def split(self) -> list[Piece]:
        return self._outward(self._app.split())

    def take_results(self) -> Ints:
        return self._app.take_results()  # "order" has given them the graph's own names

    @functools.cached_property
    def _checker(self) -> App:
        """The job's app on all the vertices and no edge. It runs no task."""
        return self._app_on(slice(None), no_edges(self._table.vertex_count))

    def _app_on(self, vertices: Ints | slice, rows: Arrays) -> App:
        arrays = {
            name: a[vertices] if name in _PER_VERTEX else a for name, a in self._arrays.items()
        }
        arrays |= {
            name: a for name, a in rows.items() if name != "later" or self._settings.has_later
        }
        return self._settings.make(arrays)

    def _outward(self, pieces: list[Piece]) -> list[Piece]:
        assert self._subgraph
        return [piece._replace(data=self._subgraph.outward(piece.data)) for piece in pieces]

    def _load_batch(self, task: Ints, reach: Reach) -> Generator[Request, None, Subgraph]:
        """Load the first roots of the range: about as many as the limit on values allows."""
        first, end = task[HEAD:].tolist()
        end = min(end, first + self._batch)
        roots = np.arange(first, end, dtype=np.int32)
        roots = roots[self._table.lengths(later_rows(roots)) >= reach.degree]
        while True:
            most_values = self._most_values if len(roots) > _FEWEST_ROOTS else math.inf
            held = HeldRows(self._table, most_values)
            try:
                vertices = yield from around_roots(held, roots, reach)
                rows = yield from induced(held, vertices)
                break
            except TooManyValuesError:
                kept = max(len(roots) // 2, _FEWEST_ROOTS)
                roots, end = roots[:kept], int(roots[kept])
        if len(roots) <= _FEWEST_ROOTS:
            # If so few roots reach the limit, their neighbourhoods overlap. Twice as many rows
            # will then serve many more roots.
            self._most_values = max(self._settings.most_values, 2 * held.size)
        fitting = int((end - first) * _AIM * self._most_values / max(held.size, 1))
        self._batch = max(_FEWEST_ROOTS, min(fitting, 4 * self._batch, _MOST_ROOTS))
        return Subgraph(vertices, rows, np.append(task[:-1], np.int32(end)))

    def _cut(self, task: Ints, at: int) -> list[Piece]:
        """The batch, and the rest. A long rest is halved, so that one half can be given away."""
        step, (first, end) = Step(*task[:2].tolist()), task[HEAD:].tolist()
        count = 2 if end - at > _BATCHES_WORTH_HALVING * self._batch else 1
        portion = (at - first) / (end - first)
        batch = range_pieces(step, first, at, 1, portion)
        return batch + range_pieces(step, at, end, count, 1 - portion)
