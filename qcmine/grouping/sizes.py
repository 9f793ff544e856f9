"""The search by size: again and again, a largest set that overlaps the earlier ones little.

Taking a group never makes a better one possible. So one pass down the sizes serves all groups, and
within a size, a root's best set stays its best until a group spoils it. Those sets wait in a heap.
"""

import dataclasses
import itertools
import math
from collections.abc import Generator, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.graph.walks import neighbours_of_all
from qcmine.grouping.replay import Replay
from qcmine.grouping.rounds import Rounds
from qcmine.grouping.waiting import Waiting
from qcmine.job.groups import SizeJob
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
_TURNS_A_MARK, _DROPS_A_POLL = 64, 1024
_UNLIMITED = 1 << 60


class Group(NamedTuple):
    members: Ints  # of the reduced graph, ascending
    at_most: int  # no set that could have been taken in its place is larger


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
        spec = spec_for(reduced, job, poll)
        self._rounds = Rounds(spec, options, replay, self._tick)
        self._place = reduced.order.argsort()
        self._hops = spec.arrays["starts"][1:] - spec.arrays["later"]  # [root]: later neighbours
        # These read and write single items many times faster than the arrays do.
        self._place_of, self._is_used = self._place.data, self._rounds.used.data
        self._turns, self._drops = itertools.count(1), itertools.count(1)
        self._waiting = Waiting(reduced.order, 0)
        self._most_used = self._need = 0
        self._pending: Ints = np.empty(0, np.int32)  # roots whose best set is not known
        self._size = self._count = self._times_short = self._work_left = self._group_work_left = 0
        self.unsettled_size = 0  # if it gave up with no set to take, the size that may be left

    def groups(self) -> Generator[Group, None, None]:
        """Raises StopRequested if the run must stop. The groups so far stay as they are."""
        reduced = self._reduced
        self._renew_budget()
        with self._rounds:
            for size in range(reduced.ceiling(self._job), self._job.min_size - 1, -1):
                self._size, self._work_left = size, min(self._budget(), self._group_work_left)
                self._waiting, self._need = Waiting(reduced.order, size), self._job.need(size)
                self._most_used = math.floor(self._job.overlap * size)
                first = self._root_cores.searchsorted(self._need)
                last = min(len(reduced.order) - size, len(self._root_cores) - 1)
                self._pending = np.arange(last, first - 1, -1, dtype=np.int32)
                while (members := self._next_group()) is not None:
                    for v in members:
                        self._is_used[self._place_of[v]] = 1
                    self._count += 1
                    yield Group(np.array(members, np.int32), size)
                    self._renew_budget()
                if len(self._pending):
                    self.unsettled_size = size
                    return

    def provisional_groups(self, poll: Poll) -> Iterator[Group]:
        """After `groups` was stopped: further ones, by a quick local search alone."""
        while len(members := self._search_locally(FEW_ROUNDS, poll)) >= self._job.min_size:
            self._rounds.used[self._place[members]] = 1
            yield Group(members, self._size)

    def _next_group(self) -> Sequence[int] | None:
        waiting = self._waiting
        while True:
            if next(self._turns) % _TURNS_A_MARK == 0:
                self._tick()
                self._replay.mark()
            if len(self._pending) or not waiting:
                self._tick()
                self._resolve_pending()
            if not self._drop_spoilt():
                break
        self._times_short = self._times_short + 1 if len(self._pending) else 0
        if waiting:
            members, roots = waiting.first(), waiting.pop()
            self._add_pending(self._root_if_it_may_have_more(members) if roots is None else roots)
            return members
        if not len(self._pending):
            return None
        found = self._replay.outcome(lambda: self._search_locally(ROUNDS, self._stop.poll))
        return found.tolist() if len(found) >= self._job.min_size else None

    def _drop_spoilt(self) -> bool:
        """Drop the first sets while they have too many used vertices. True if that left work."""
        waiting, is_used, roots = self._waiting, self._is_used, list[int]()
        while waiting:
            places = [self._place_of[v] for v in waiting.first()]
            if sum([is_used[place] for place in places]) <= self._most_used:
                break
            if next(self._drops) % _DROPS_A_POLL == 0:
                self._tick()
            if (shared := waiting.pop()) is not None:
                roots += shared
            elif self._most_used or not is_used[min(places)]:
                roots.append(min(places))
        self._add_pending(roots)
        return bool(roots)

    def _root_if_it_may_have_more(self, taken: Sequence[int]) -> list[int]:
        """Another set of this root may have `most_used` − 1 of the taken set's other members.

        The root's remaining neighbours in it must be later ones that the taken set left over.
        """
        if not self._most_used:
            return []
        root = min(self._place_of[v] for v in taken)
        left_over = self._hops[root] - self._need
        return [root] if left_over + self._most_used - 1 >= self._need else []

    def _search_locally(self, rounds: int, poll: Poll) -> Ints:
        used = self._rounds.used[self._place].astype(np.bool_)
        graph, size = self._reduced.graph, self._size
        return largest_among_unused(graph, self._job, used, size, rounds, poll, self._around)

    def _resolve_pending(self) -> None:
        """Find the best sets of the pending roots, as far as the budget goes."""
        bests: dict[int, Offsets] = {}  # of the hard roots
        inline = True
        while len(self._pending) and self._work_left > 0:
            scans, self._pending = self._rounds.scan(self._query(), self._pending, inline=inline)
            inline = False
            for scan in scans:
                self._spend(scan.work)
                is_finished = scan.rows[:, IS_FINISHED] != 0
                self._waiting.add_each(scan.rows[is_finished, BEST:])
                for row in scan.rows[~is_finished]:
                    bests[int(row[ROOT])] = row[BEST:] if row[BEST] >= 0 else NO_SET
        for roots in self._neighbouring(list(bests)):
            self._search_together(roots, min(map(bests.__getitem__, roots), key=self._waiting.rank))

    def _search_together(self, roots: list[int], best: Offsets) -> None:
        """Hard roots that are near each other share a bound, and so an entry."""
        items, inline = [np.array([root], np.int32) for root in roots], True
        while items and self._work_left > 0:
            searches = self._rounds.search(self._query(), items, best, inline=inline)
            best, inline = min((each.best for each in searches), key=self._waiting.rank), False
            self._spend(sum(each.work for each in searches))
        if items:
            self._add_pending(roots)
        if best[0] >= 0:
            self._waiting.add(best, [] if items else roots)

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

    def _add_pending(self, roots: list[int]) -> None:
        if roots:
            self._pending = np.concatenate((self._pending, np.array(roots, np.int32)))

    def _query(self) -> Query:
        return Query(self._size, self._most_used, self._work_left)

    def _budget(self) -> int:
        """It shrinks while it is too small, so that thousands of groups do not each spend it."""
        if self._job.exact:
            return _UNLIMITED
        whole = BUDGET + _BUDGET_AN_EDGE * self._reduced.graph.edge_count
        return whole >> min(self._times_short, 7 if self._waiting else 2)

    def _renew_budget(self) -> None:
        self._work_left = self._budget()
        self._group_work_left = _SIZES_A_GROUP * self._work_left

    def _spend(self, work: int) -> None:
        self._work_left -= work
        self._group_work_left -= work

    def _tick(self) -> None:
        self._stop.poll()
        self._watcher.grouping(self._count, size=self._size)
