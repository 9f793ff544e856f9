"""Call the kernel: scan roots one by one, or search several items under one bound."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.memory.scratch import allocate
from qcmine.sched.tasks import NO_RESULTS, Arrays
from qcmine.search.driver import aligned
from qcmine.search.heaviest import kernel
from qcmine.search.heaviest.ranking import Ranking
from qcmine.search.state import (
    ARENA_WANTED,
    DEPTH,
    NEXT_ROOT,
    TASK_WAITS,
)
from qcmine.search.tasks import VERTICES

NO_SET: Offsets = np.array([-1], np.int64)

_ROOT_WORK = 15_000  # a root that needs more is searched with its neighbours, under one bound
_ARCS_A_SCAN = 1 << 26  # a fraction of a second. Only roots beside long rows read so many.
_OUTCOME_ITEMS = 1 << 17


class Query(NamedTuple):
    size: int
    most_used: int
    limit: int  # of work


class Scanned(NamedTuple):
    begun: int  # how many of the roots were searched, from the first on
    work: int
    rows: Offsets  # see kernel.ROOT


class Searched(NamedTuple):
    begun: int  # how many of the items were begun
    work: int
    best: Offsets  # laid out as `Ranking.best`, or NO_SET
    nodes: list[Ints]  # what is left of the last of those items


class Searcher:
    """Vertices are numbered in peeling order. The caller marks earlier groups in `used`."""

    def __init__(self, arrays: Arrays) -> None:
        count = len(arrays["order"])
        self.used, in_best, role = allocate((3, count + 1), np.int32)
        self._state = np.zeros(kernel.STATE_SIZE, np.int64)
        self._work = kernel.Workspace(
            starts=arrays["starts"],
            later=arrays["later"],
            neighbours=arrays["neighbours"],
            need=arrays["need"],
            used=self.used,
            state=self._state,
            per_vertex=allocate((3, count + 1), np.int32),
            task=np.zeros(VERTICES + count + 2, np.int32),
            arena=aligned(0),
        )
        best, sums = np.full(len(arrays["need"]) + 1, -1), allocate((4, count + 1), np.int64)
        self._ranking = Ranking(arrays["weights"], arrays["order"], best, in_best, role, sums)
        self._outcomes = np.empty(_OUTCOME_ITEMS + len(best) + kernel.BEST, np.int64)
        self.scan(Query(0, 0, 0), NO_RESULTS)  # compiles now, and not in each worker

    def scan(self, query: Query, roots: Ints) -> Scanned:
        """Search each root alone, and briefly."""
        state, width = self._start(query, _ROOT_WORK), kernel.BEST + 1 + query.size
        outcomes = self._outcomes[: len(self._outcomes) // width * width].reshape(-1, width)
        self._advance(np.array(roots, np.int32), outcomes, query.limit)
        rows = outcomes[: state[kernel.ROWS]].copy()
        rows[rows[:, kernel.BEST] < 0, kernel.BEST :] = -1
        return Scanned(int(state[NEXT_ROOT]), int(state[kernel.WORK]), rows)

    def search(self, query: Query, items: Sequence[Ints], best: Offsets) -> Searched:
        """Look for a better set than `best`. An item is a root, or the listing of a node."""
        state, ranking, count = self._start(query, 0), self._ranking, 0
        ranking.best[: len(best)], ranking.in_best[best[1:]] = best, 1
        while count < len(items) and state[kernel.WORK] < query.limit:
            item, count = items[count], count + 1
            state[NEXT_ROOT], state[TASK_WAITS] = 0, len(item) > 1
            self._work.task[: len(item)] = item
            roots = np.array(item if len(item) == 1 else (), np.int32)
            self._advance(roots, self._outcomes.reshape(1, -1), query.limit)
        nodes = [
            self._work.task[: kernel.list_frame(self._work, level)].copy()
            for level in range(state[DEPTH])
        ]
        best = ranking.best[: 1 + query.size].copy() if ranking.best[0] >= 0 else NO_SET
        ranking.best[0], ranking.in_best[best[1:]] = -1, 0
        return Searched(count, int(state[kernel.WORK]), best, nodes)

    def _start(self, query: Query, root_work: int) -> Offsets:
        state = self._state
        state[:] = 0
        state[kernel.SIZE], state[kernel.MOST_USED] = query.size, query.most_used
        state[kernel.ROOT_WORK], state[kernel.ARCS_LEFT] = root_work, _ARCS_A_SCAN
        return state

    def _advance(self, roots: Ints, outcomes: Offsets, limit: int) -> None:
        kernel.advance(self._work, self._ranking, roots, outcomes, limit)
        while self._state[ARENA_WANTED] > len(self._work.arena):
            self._work = self._work._replace(arena=aligned(int(self._state[ARENA_WANTED])))
            kernel.advance(self._work, self._ranking, roots, outcomes, limit)
