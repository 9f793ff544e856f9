"""The rounds of the local search: where each starts, and which size it aims for."""

import random

import numpy as np

from qcmine.arrays import Ints
from qcmine.job import SearchJob
from qcmine.memory.scratch import allocate
from qcmine.search.local import swaps
from qcmine.search.local.extension import Extender
from qcmine.search.local.region import Region, WholeGraph, cut_region
from qcmine.search.reduced import ReducedGraph, need_table

_PATIENCE = 400  # steps without a gain, after which a round ends
_ROUND_WORK = 20_000_000  # so that a round takes some tens of milliseconds at most
_ROUNDS_A_START = 2  # without a gain
_JUMP_CHANCE = 0.4
_CORE_CHANCE = 0.25
_STARTS_COMPARED = 16
_NO_VERTICES: Ints = np.empty(0, np.int32)


class LocalSearch:
    """It is seeded and never reads the clock, so the same calls give the same sets."""

    def __init__(self, reduced: ReducedGraph, job: SearchJob, seed: int = 0) -> None:
        graph, count = reduced.graph, reduced.graph.vertex_count
        self._reduced, self._random = reduced, random.Random(seed)
        self._need = need_table(job, reduced.ceiling(job))
        self._extender = Extender(graph, self._need)
        core, counts, touched, self._visits = allocate((4, count + 1), np.int32)
        core[reduced.order] = reduced.core
        self._whole = WholeGraph(graph.starts, graph.neighbours, core, counts, touched)
        rows = allocate(len(graph.neighbours) + 1, np.int32)  # only the pages in use cost memory
        self._region = Region(np.empty(count, np.int32), allocate(count + 1, np.int64), rows)
        state = np.zeros(swaps.STATE_SIZE, np.int64)
        self._walk = swaps.Walk(self._need, state, *allocate((10, count + 1), np.int32))
        self._current, self._fixed, self._rounds_left = _NO_VERTICES, 0, 0
        self.best = _NO_VERTICES
        self.work = 0  # roughly, the edges visited

    def extended(self, vertices: Ints) -> Ints:
        """Add vertices one by one while any fits. A set that is no quasi-clique gives nothing."""
        members = self._extender.extended(vertices)
        if len(members) > len(self.best):
            self.best = self._current = members
            self._rounds_left = _ROUNDS_A_START if self._reduced.seeds is None else 0
        return members

    def round(self, at_most: int) -> Ints:
        """Look for a set larger than `best`, and return the largest that is met, if any.

        `at_most` must be a size from 1 up to the reduced graph's ceiling.
        """
        target = self._target(at_most)
        if not self._rounds_left:
            self._current, self._fixed = self._start(target)
            self._rounds_left = _ROUNDS_A_START
        self._rounds_left -= 1
        found = self._walk_from(self._current, max(target, self._fixed))
        return self.extended(found) if len(found) else found

    def _walk_from(self, members: Ints, target: int) -> Ints:
        region, walk, state = self._region, self._walk, self._walk.state
        region.names[: len(members)] = members
        most, turn = len(members) + 2 * target + 200, self._random.getrandbits(30)
        least_core = int(self._need[min(target, len(self._need) - 1)])
        size, work = cut_region(
            self._whole, region, len(members), least_core, most, turn, walk.score
        )
        state[swaps.SIZE], state[swaps.WORK], state[swaps.RANDOM] = len(members), 0, turn
        swaps.run_round(region, walk, size, self._fixed, target, _PATIENCE, _ROUND_WORK)
        self._current = region.names[walk.members[: state[swaps.SIZE]]]
        self._visits[members] += 1
        self._visits[self._current] += 1
        swaps.shrink(region, walk, self._fixed, 2 * _ROUND_WORK)
        self.work += work + int(state[swaps.WORK])
        return walk.found[: state[swaps.FOUND]]

    def _target(self, at_most: int) -> int:
        """One more than the best, or a greater size at which a member may miss one more.

        Such a size may have a quasi-clique although those just below it have none.
        """
        size = min(len(self.best) + 1, at_most)
        while self._random.random() < _JUMP_CHANCE:
            easier = np.flatnonzero(np.diff(self._need[size : at_most + 1]) == 0)
            size += int(easier[0]) + 1 if len(easier) else 0
        return size

    def _start(self, target: int) -> tuple[Ints, int]:
        """A set to start from, and how many of its first vertices must stay."""
        reduced, choose = self._reduced, self._random
        if reduced.seeds is not None:
            seed = choose.choice(reduced.seeds)
            return seed, len(seed)
        # Only the core that the target needs counts, which is the end of the peeling order.
        span = len(reduced.order) - int(reduced.core.searchsorted(self._need[target]))
        if choose.random() < _CORE_CHANCE:  # prefer vertices near the end of the order
            v = int(reduced.order[-int(span ** choose.random())])
        else:
            places = [-1 - choose.randrange(span) for _ in range(_STARTS_COMPARED)]
            v = max(reduced.order[places].tolist(), key=self._start_score)
        around, core = reduced.graph.around(v), self._whole.core
        return np.append(np.int32(v), around[core[around] >= core[v]][:target]), 0

    def _start_score(self, v: int) -> float:
        """Estimate its clustering coefficient from one neighbour. Earlier visits lower it."""
        around = self._reduced.graph.around(v)
        if not len(around):
            return 0
        others = self._reduced.graph.around(around[self._random.randrange(len(around))])
        sample = around[:: len(around) // 128 + 1]
        shared = np.count_nonzero(others.take(others.searchsorted(sample), mode="clip") == sample)
        return float(shared / len(sample) / (1 + self._visits[v]))
