"""The band search as an app of the engine. Each step is a band."""

import functools

import numpy as np

from qcmine.arrays import Ints
from qcmine.job import Job
from qcmine.sched.tasks import NO_RESULTS, AppSpec, Arrays, Piece
from qcmine.search.bands import kernel, strides
from qcmine.search.bands.kernel import (
    ARENA_WANTED,
    DEPTH,
    END_ROOT,
    FLOOR,
    LARGEST,
    NEXT_ROOT,
    RESULTS_END,
    SMALLEST,
    TASK_WAITS,
)
from qcmine.search.bands.roots import VERTICES
from qcmine.search.bands.seeds import Seed
from qcmine.search.reduced import ReducedGraph, aligned, need_table
from qcmine.search.rows import rows_in_order
from qcmine.search.steps import Step
from qcmine.search.tasks import (
    HEAD,
    NODE,
    first_pieces,
    is_well_formed,
    node_pieces,
    node_task,
    range_pieces,
)

_RESULTS_ROOM = 1 << 18
_MOST_UNROLLED = 24


class BandSearch:
    gives_only_maximal = False

    def __init__(self, reduced: ReducedGraph, job: Job) -> None:
        self._core = reduced.core
        self._seeds: list[Seed] | None = None
        if reduced.seeds is not None:
            place = reduced.order.argsort().astype(np.int32)
            self._seeds = [Seed(reduced, members, place) for members in reduced.seeds]
        self._need = need_table(job, reduced.ceiling(job) + 1)
        arrays = rows_in_order(reduced)
        self.spec = AppSpec(
            BandApp, {**arrays, "order": reduced.order, "core": reduced.core, "need": self._need}
        )

    def step_from(self, largest: int, smallest: int, *, cautious: bool) -> Step:
        """As far down as the sizes may miss the same number of members.

        Sets of up to twice that number may reach beyond two hops, so they get a step of their own.
        """
        size, close_from = largest, 2 * int(largest - 1 - self._need[largest]) + 1
        smallest = max(smallest, close_from) if largest >= close_from else smallest
        while size > smallest and self._need[size - 1] < self._need[size]:
            size -= 1
        if not cautious:
            return Step(size, largest)
        if largest - smallest <= strides.FEW_SIZES:
            return Step(largest, largest)
        return self._strides.safe_part(Step(size, largest))

    @functools.cached_property
    def _strides(self) -> strides.Strides:
        return strides.Strides(BandApp(self.spec.arrays), self.pieces)

    def pieces(self, step: Step, workers: int) -> list[Piece]:
        need = int(self._need[step.smallest])
        if self._seeds is not None:
            listings = (seed.listing(step, need) for seed in self._seeds)
            return node_pieces([node_task(step, one) for one in listings if one is not None], 1.0)
        first = int(self._core.searchsorted(need))
        end = len(self._core) - step.smallest + 1  # a root comes before its fellow members
        return first_pieces(step, first, end, workers)


class BandApp:
    def __init__(self, arrays: Arrays) -> None:
        vertices = len(arrays["order"])
        self._core = arrays["core"]
        self._work = kernel.Workspace(
            starts=arrays["starts"],
            later=arrays["later"],
            neighbours=arrays["neighbours"],
            order=arrays["order"],
            need=arrays["need"],
            state=np.zeros(kernel.STATE_SIZE, np.int64),
            per_vertex=np.zeros((3, vertices + 1), np.int32),
            task=np.zeros(VERTICES + vertices + 1, np.int32),
            arena=aligned(0),
            results=np.empty(_RESULTS_ROOM + len(arrays["need"]), np.int32),
        )
        self._state = self._work.state
        self._listing = np.empty_like(self._work.task)
        self._step = Step(0, 0)
        self._root_portion = 1.0
        # Compile now, on nothing, and not in the middle of a run.
        kernel.advance(self._work, 0)
        kernel.frame_as_task(self._work, 0, self._listing)

    @property
    def nodes(self) -> int:
        """How many nodes this app has examined."""
        return int(self._state[kernel.NODES])

    def accepts(self, data: Ints) -> bool:
        """The kernel also needs a true band: its sizes all miss the same number of members."""
        need = self._work.need
        if not is_well_formed(data, len(self._core), len(need) - 2):
            return False
        return bool(need[data[1]] - need[data[0]] == data[1] - data[0])

    def start(self, data: Ints) -> None:
        smallest, largest, kind = data[:HEAD].tolist()
        state, self._step = self._state, Step(smallest, largest)
        state[SMALLEST], state[LARGEST], state[DEPTH] = smallest, largest, 0
        state[TASK_WAITS] = kind == NODE
        if kind == NODE:
            self._work.task[: len(data) - HEAD] = data[HEAD:]
            state[NEXT_ROOT] = state[END_ROOT] = 0
        else:
            state[FLOOR] = self._core.searchsorted(self._work.need[smallest])
            state[NEXT_ROOT], state[END_ROOT] = data[HEAD:]
        self._root_portion = 1 / max(1, int(state[END_ROOT] - state[NEXT_ROOT]))

    def advance(self, budget: int) -> bool:
        state = self._state
        kernel.advance(self._work, budget)
        while state[ARENA_WANTED] > len(self._work.arena):
            self._work = self._work._replace(arena=aligned(int(state[ARENA_WANTED])))
            kernel.advance(self._work, budget)
        return bool(state[DEPTH] or state[TASK_WAITS] or state[NEXT_ROOT] < state[END_ROOT])

    def remainder(self) -> list[Piece]:
        return self._pieces([self._frame(level) for level in range(self._state[DEPTH])], 1)

    def split(self) -> list[Piece]:
        state = self._state
        nodes = [self._frame(level) for level in range(1, state[DEPTH])]
        state[DEPTH] = min(state[DEPTH], 1)
        if state[NEXT_ROOT] == state[END_ROOT]:
            # Nearly all the work is in the bottom node, in its chain of branches without the
            # pivot. Follow that chain, and make a task of each branch that leaves it.
            for _ in range(_MOST_UNROLLED):
                if state[DEPTH]:
                    kernel.advance(self._work, 1)
                if state[DEPTH] == 2:
                    nodes.append(self._frame(1))
                    state[DEPTH] = 1
        return self._pieces([self._frame(0), *nodes] if state[DEPTH] else nodes, 2)

    def take_results(self) -> Ints:
        end, self._state[RESULTS_END] = self._state[RESULTS_END], 0
        return self._work.results[:end].copy() if end else NO_RESULTS

    def _frame(self, level: int) -> Ints:
        length = kernel.frame_as_task(self._work, level + 1, self._listing)
        return node_task(self._step, self._listing[:length])

    def _pieces(self, nodes: list[Ints], range_count: int) -> list[Piece]:
        if self._state[TASK_WAITS]:
            listing = self._work.task
            nodes = [node_task(self._step, listing[: VERTICES + listing[:VERTICES].sum()])]
        first, end = int(self._state[NEXT_ROOT]), int(self._state[END_ROOT])
        pieces = range_pieces(
            self._step, first, end, range_count, self._root_portion * (end - first)
        )
        return pieces + node_pieces(nodes, self._root_portion)
