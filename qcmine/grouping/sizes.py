"""The search by size: again and again, a largest set that overlaps the earlier ones little.

Taking a group never makes a better one possible. So one pass down the sizes serves all groups, and
within a size, a root's best set stays its best until a group spoils it. Those sets wait in a heap.
"""

import dataclasses
import heapq
import itertools
import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.graph.walks import neighbours_of_all
from qcmine.grouping.replay import Replay
from qcmine.grouping.rounds import Rounds
from qcmine.job import SizeJob
from qcmine.messages import Watcher
from qcmine.running.options import RunOptions
from qcmine.sched.polling import Poll, never_stop
from qcmine.search.heaviest.app import spec_for
from qcmine.search.heaviest.kernel import BEST, IS_FINISHED, ROOT
from qcmine.search.heaviest.searcher import NO_SET, Query
from qcmine.search.local.unused import FEW_ROUNDS, ROUNDS, largest_among_unused
from qcmine.search.reduced import ReducedGraph

BUDGET = 60_000_000  # of work for one size, beside what the graph's edges bring: a few seconds
_BUDGET_AN_EDGE = 50
_SIZES_A_GROUP = 3  # times that budget, for all the sizes that are passed on the way to a group
_TURNS_A_MARK = 64
_UNLIMITED = 1 << 60


class Group(NamedTuple):
    members: Ints  # of the reduced graph, ascending
    at_most: int  # no set that could have been taken in its place is larger


class _Entry(NamedTuple):
    """The best set of some roots. Better entries compare as less."""

    negated_weight: int
    labels: list[int]
    roots: list[int]  # to search again once the set is taken or spoilt


class SizeSearch:
    def __init__(
        self,
        reduced: ReducedGraph,
        job: SizeJob,
        options: RunOptions,
        replay: Replay,
        watcher: Watcher,
        poll: Poll = never_stop,
        around: Ints | None = None,
    ) -> None:
        """`poll` is for the preparation alone. Given `around`, each group holds one of those."""
        self._around, self._root_cores = around, reduced.core
        if around is not None:
            # A set belongs to its earliest member. So if these come first, they are the only roots.
            is_root = np.isin(reduced.order, around)
            self._root_cores = reduced.core[is_root]
            order = np.append(reduced.order[is_root], reduced.order[~is_root])
            reduced = dataclasses.replace(reduced, order=order)  # `core` now only bounds the size
        self._reduced, self._job, self._replay, self._watcher = reduced, job, replay, watcher
        self._stop = options.stop
        self._rounds = Rounds(spec_for(reduced, job, poll), options, replay, self._tick)
        self._place = reduced.order.argsort()
        self._turns = itertools.count(1)
        self._heap: list[_Entry] = []
        self._pending: Ints = np.empty(0, np.int32)  # roots whose best set is not known
        self._size = self._count = self._times_short = self._work_left = self._group_work_left = 0
        self.unsettled_size = 0  # if it gave up with no set to take, the size that may be left

    def groups(self) -> Generator[Group, None, None]:
        """Raises StopRequested if the run must stop. The groups so far stay as they are."""
        reduced, used = self._reduced, self._rounds.used
        self._renew_budget()
        with self._rounds:
            for size in range(reduced.ceiling(self._job), self._job.min_size - 1, -1):
                self._size, self._work_left = size, min(self._budget(), self._group_work_left)
                first = self._root_cores.searchsorted(self._job.need(size))
                last = min(len(reduced.order) - size, len(self._root_cores) - 1)
                self._pending = np.arange(last, first - 1, -1, dtype=np.int32)
                while (members := self._next_group()) is not None:
                    used[self._place[members]] = 1
                    self._count += 1
                    yield Group(members, size)
                    self._renew_budget()
                if len(self._pending):
                    self.unsettled_size = size
                    return

    def provisional_groups(self, poll: Poll) -> Iterator[Group]:
        """After `groups` was stopped: further ones, by a quick local search alone."""
        while len(members := self._search_locally(FEW_ROUNDS, poll)) >= self._job.min_size:
            self._rounds.used[self._place[members]] = 1
            yield Group(members, self._size)

    def _next_group(self) -> Ints | None:
        while True:
            self._tick()
            if next(self._turns) % _TURNS_A_MARK == 0:
                self._replay.mark()
            self._resolve_pending()
            spoilt = []
            while self._heap and self._is_spoilt(self._heap[0]):
                spoilt += heapq.heappop(self._heap).roots
            self._add_pending(spoilt)
            if not spoilt:
                break
        self._times_short = self._times_short + 1 if len(self._pending) else 0
        if self._heap:
            entry = heapq.heappop(self._heap)
            self._add_pending(entry.roots)
            return np.array(entry.labels, np.int32)
        if not len(self._pending):
            return None
        members = self._replay.outcome(lambda: self._search_locally(ROUNDS, self._stop.poll))
        return members if len(members) >= self._job.min_size else None

    def _search_locally(self, rounds: int, poll: Poll) -> Ints:
        used = self._rounds.used[self._place].astype(np.bool_)
        graph, size = self._reduced.graph, self._size
        return largest_among_unused(graph, self._job, used, size, rounds, poll, self._around)

    def _resolve_pending(self) -> None:
        """Find the best sets of the pending roots, as far as the budget goes."""
        hard: list[int] = []
        bests: dict[int, Offsets] = {}
        inline = True
        while len(self._pending) and self._work_left > 0:
            scans, self._pending = self._rounds.scan(self._query(), self._pending, inline=inline)
            inline = False
            for scan in scans:
                self._spend(scan.work)
                for row in scan.rows:
                    root = int(row[ROOT])
                    if row[IS_FINISHED]:
                        self._push(row[BEST:], [root])
                    else:
                        hard.append(root)
                        bests[root] = row[BEST:] if row[BEST] >= 0 else NO_SET
        for roots in self._neighbouring(hard):
            self._search_together(roots, min(map(bests.__getitem__, roots), key=self._entry))

    def _search_together(self, roots: list[int], best: Offsets) -> None:
        """Hard roots that are near each other share a bound, and so an entry."""
        items, inline = [np.array([root], np.int32) for root in roots], True
        while items and self._work_left > 0:
            searches = self._rounds.search(self._query(), items, best, inline=inline)
            best, inline = min((each.best for each in searches), key=self._entry), False
            self._spend(sum(each.work for each in searches))
        if items:
            self._add_pending(roots)
        if best[0] >= 0:
            self._push(best, [] if items else roots)

    def _neighbouring(self, roots: list[int]) -> Iterator[list[int]]:
        """Split the roots into connected parts, each ascending."""
        order, left = self._reduced.order, set(roots)
        for root in sorted(roots):
            part, frontier = list[int](), {root} & left
            while frontier:
                self._stop.poll()
                left -= frontier
                part += frontier
                around = neighbours_of_all(self._reduced.graph, order[list(frontier)])
                frontier = left.intersection(self._place[around].tolist())
            if part:
                yield sorted(part)

    def _entry(self, best: Offsets) -> _Entry:
        return _Entry(-int(best[0]), sorted(self._reduced.order[best[1:]].tolist()), [])

    def _push(self, best: Offsets, roots: list[int]) -> None:
        heapq.heappush(self._heap, self._entry(best)._replace(roots=roots))

    def _is_spoilt(self, entry: _Entry) -> bool:
        return bool(self._rounds.used[self._place[entry.labels]].sum() > self._most_used())

    def _add_pending(self, roots: list[int]) -> None:
        self._pending = np.concatenate((self._pending, np.array(roots, np.int32)))

    def _most_used(self) -> int:
        return math.floor(self._job.overlap * self._size)

    def _query(self) -> Query:
        return Query(self._size, self._most_used(), self._work_left)

    def _budget(self) -> int:
        """It shrinks while it is too small, so that thousands of groups do not each spend it."""
        if self._job.exact:
            return _UNLIMITED
        whole = BUDGET + _BUDGET_AN_EDGE * self._reduced.graph.edge_count
        return whole >> min(self._times_short, 7 if self._heap else 2)

    def _renew_budget(self) -> None:
        self._work_left = self._budget()
        self._group_work_left = _SIZES_A_GROUP * self._work_left

    def _spend(self, work: int) -> None:
        self._work_left -= work
        self._group_work_left -= work

    def _tick(self) -> None:
        self._stop.poll()
        self._watcher.grouping(self._count, size=self._size)
