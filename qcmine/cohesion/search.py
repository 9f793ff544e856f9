"""The search by cohesion: grow sets from seeds in batches, and then choose among them."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np

from qcmine.arrays import Floats, Ints
from qcmine.cohesion.choice import chosen
from qcmine.cohesion.growth import Seeds, grown, rules_for
from qcmine.cohesion.score import cohesion_in
from qcmine.cohesion.seeds import seed_batches
from qcmine.cohesion.sets import Sets, distinct, joined, listed, packed, unpacked
from qcmine.cohesion.strengths import network_of
from qcmine.graph.csr import Graph
from qcmine.job import Job
from qcmine.sched.threads import in_order

_REGROWTHS = 3
_SEEDS_A_PART = 5000


class CohesionSearch:
    """A heuristic. Every group is a connected quasi-clique, but a better one may exist."""

    METHOD = 3
    """Raised whenever stored outcomes of `grow` would no longer fit."""

    def __init__(self, graph: Graph, job: Job, threads: int) -> None:
        self._network, self._top, self._threads = network_of(graph, threads), job.top, threads
        self._rules = rules_for(job, graph.vertex_count, graph.edge_count)
        self._seeds = seed_batches(self._network)
        self.batches = len(self._seeds)

    def grow(self, batch: int) -> Ints:
        """The sets from one batch of seeds, packed for `choose`. Threads may call this at once."""
        vertices = self._seeds[batch]
        seeds = Seeds(vertices, np.zeros_like(vertices), np.empty(0, np.int32))
        return packed(grown(self._network, seeds, self._rules))

    def choose(self, outcomes: Iterable[Ints], overlap: Fraction | None) -> list[Ints]:
        """The groups, best first, from the outcomes of any batches in any order.

        `overlap` is the greatest share of a group's members that may be in earlier groups.
        """
        sets = distinct(joined(list(map(unpacked, outcomes))))
        groups, blocked = chosen(self._network, sets, overlap)
        for _ in range(_REGROWTHS):
            if not len(blocked.vertices):
                break
            sets = distinct(joined([groups, *self._regrown(blocked)]))
            groups, blocked = chosen(self._network, sets, overlap)
        return listed(groups)[: self._top]

    def cohesion_of(self, groups: Sequence[Ints]) -> Floats:
        """The score that `choose` ranks by, for any sets."""
        return cohesion_in(self._network, groups)

    def _regrown(self, blocked: Seeds) -> Iterable[Sets]:
        def grow_from(first: int) -> Sets:
            part = slice(first, first + _SEEDS_A_PART)
            seeds = Seeds(blocked.vertices[part], blocked.turns[part], blocked.taken_at)
            return grown(self._network, seeds, self._rules)

        return in_order(grow_from, range(0, len(blocked.vertices), _SEEDS_A_PART), self._threads)
