"""The search by cohesion: grow sets from seeds in batches, and then choose among them."""

import contextlib
import functools
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

import numpy as np

from qcmine.arrays import Floats, Ints
from qcmine.cohesion.around import further_groups, holding_any
from qcmine.cohesion.choice import chosen
from qcmine.cohesion.growth import Rules, grown, rules_for
from qcmine.cohesion.score import cohesion_in
from qcmine.cohesion.seeds import Seeds, batches_of, seed_batches
from qcmine.cohesion.sets import (
    Sets,
    concatenated,
    distinct,
    joined,
    listed,
    packed,
    sliced,
    taken,
    unpacked,
)
from qcmine.cohesion.strengths import network_of
from qcmine.graph.csr import Graph
from qcmine.job.groups import CohesionJob
from qcmine.sched.polling import Poll, never_stop
from qcmine.sched.threads import in_order

_REGROWTHS = 3
# `choose_quickly` does this much work, which takes under half a second. Sorting a member and
# copying it cost as much as reading many of its neighbours.
_QUICK_WORK, _WORK_A_MEMBER = 100_000_000, 64


class CohesionSearch:
    """A heuristic. Every group is a connected quasi-clique, but a better one may exist."""

    METHOD = 3
    """Raised whenever stored outcomes of `grow` would no longer fit."""

    def __init__(
        self, graph: Graph, job: CohesionJob, threads: int, poll: Poll = never_stop
    ) -> None:
        self.network = network_of(graph, threads, poll)
        self._top, self._threads = job.top, threads
        self._rules_for = functools.partial(rules_for, job, graph.vertex_count, graph.edge_count)
        self._rules = self._rules_for()
        self._batches = seed_batches(self.network, threads, poll)
        self.batches = len(self._batches)

    def grow(self, batch: int) -> Ints:
        """The sets from one batch of seeds, packed for `choose`. Threads may call this at once."""
        return packed(grown(self.network, self._batches[batch], self._rules))

    def choose(
        self, outcomes: Iterable[Ints], overlap: Fraction | None, poll: Poll = never_stop
    ) -> list[Ints]:
        """The groups, best first, from the outcomes of any batches in any order.

        `overlap` is the greatest share of a group's members that may be in earlier groups.
        """
        sets = distinct(joined(list(map(unpacked, outcomes))), poll)
        groups, blocked = chosen(self.network, sets, overlap, poll)
        for _ in range(_REGROWTHS):
            if not len(blocked.vertices):
                break
            sets = distinct(joined([groups, *self._regrown(blocked, self._rules, poll)]), poll)
            groups, blocked = chosen(self.network, sets, overlap, poll)
        return listed(groups)[: self._top]

    def choose_quickly(self, outcomes: Iterable[Ints], overlap: Fraction | None) -> list[Ints]:
        """For a run that must stop now: the groups among as many sets as bounded work allows.

        Pass the outcomes in the order of their batches, because the first have the best seeds.
        """
        starts, parts, work_left = self.network.starts, [], _QUICK_WORK
        for sets in map(unpacked, outcomes):
            costs = _WORK_A_MEMBER + starts[sets.members + 1] - starts[sets.members]
            work_before = np.append(0, costs.cumsum())[sets.starts]
            parts.append(sliced(sets, slice(0, int(work_before[:-1].searchsorted(work_left)))))
            work_left -= work_before[-1]
            if work_left <= 0:
                break
        groups, _ = chosen(self.network, distinct(joined(parts)), overlap, never_stop)
        return listed(groups)[: self._top]

    def further_around(
        self,
        vertices: Ints,
        groups: list[Ints],
        outcomes: Iterable[Ints],
        overlap: Fraction | None,
        poll: Poll = never_stop,
    ) -> list[Ints]:
        """The best groups, however weak, for those of the vertices that these groups leave out.

        With a limit on overlap they avoid these groups, so that it holds in any order of the two.
        """
        is_taken, is_left_out = np.zeros((2, len(self.network.totals)), np.bool_)
        is_left_out[vertices] = is_taken[concatenated(groups)] = True
        is_left_out &= ~is_taken
        left_out = np.flatnonzero(is_left_out).astype(np.int32)
        if not len(left_out):
            return []
        # A seed with turn 0 may use any vertex, and one with turn 1 only the free ones.
        turns = np.repeat(np.arange(2, dtype=np.int32), len(left_out))
        seeds = Seeds(np.tile(left_out, 2), turns, (~is_taken).astype(np.int32))
        parts = list(self._regrown(seeds, self._rules_for(lenient=True), poll))
        for sets in map(unpacked, outcomes):
            poll()
            parts.append(taken(sets, np.flatnonzero(holding_any(sets, is_left_out))))
        sets = distinct(joined(parts), poll)
        if overlap is not None:
            sets = taken(sets, np.flatnonzero(~holding_any(sets, is_taken)))
        return further_groups(self.network, groups, sets, left_out.tolist(), overlap, poll)

    def cohesion_of(self, groups: Sequence[Ints], poll: Poll = never_stop) -> Floats:
        """The score that `choose` ranks by, for any sets."""
        return cohesion_in(self.network, groups, poll)

    def _regrown(self, blocked: Seeds, rules: Rules, poll: Poll) -> Iterator[Sets]:
        grow = functools.partial(grown, self.network, rules=rules)
        batches = batches_of(self.network, blocked, self._threads, poll)
        with contextlib.closing(in_order(grow, batches, self._threads)) as outcomes:
            for sets in outcomes:
                poll()
                yield sets
