"""The search by cohesion: grow sets from seeds in batches, and then choose among them."""

import dataclasses
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np

from qcmine.arrays import Floats, Ints
from qcmine.cohesion.growth import grow
from qcmine.cohesion.score import cohesion_in
from qcmine.cohesion.strengths import network_of
from qcmine.graph.csr import Graph
from qcmine.job import Job

_SEEDS = 500


class CohesionSearch:
    METHOD = 1
    """Raised whenever stored outcomes of `grow` would no longer fit."""

    def __init__(self, graph: Graph, job: Job, threads: int) -> None:
        self._job, self._count = job, graph.vertex_count
        self._network = network_of(graph, threads)
        self.batches = -(-self._count // _SEEDS)
        jobs = {job, dataclasses.replace(job, gamma=max(job.gamma, Fraction(7, 10)))}
        sizes = range(self._count + 2)
        self._needs = [np.array(list(map(each.need, sizes)), np.int32) for each in jobs]

    def grow(self, batch: int) -> Ints:
        """The sets from one batch of seeds, each as its size and then its members."""
        work, out = np.zeros((3, self._count), np.int64), np.empty(self._count, np.int32)
        found = {
            tuple(sorted(out[:size].tolist()))
            for seed in range(batch * _SEEDS, min((batch + 1) * _SEEDS, self._count))
            for needs in self._needs
            if (size := grow(self._network, seed, needs, self._job.min_size, work, out))
        }
        return np.array([x for each in sorted(found) for x in (len(each), *each)], np.int32)

    def choose(self, outcomes: Iterable[Ints], overlap: Fraction | None) -> list[Ints]:
        """The groups, best first."""
        found = set()
        for outcome in outcomes:
            while len(outcome):
                found.add(tuple(outcome[1 : 1 + outcome[0]].tolist()))
                outcome = outcome[1 + outcome[0] :]
        sets = [np.array(each, np.int32) for each in sorted(found)]
        kept: list[Ints] = []
        holders: dict[int, list[int]] = defaultdict(list)
        for i in np.argsort(-self.cohesion_of(sets), kind="stable"):
            members = sets[i].tolist()
            shared = Counter(g for v in members for g in holders[v])
            if any(3 * count > len(members) + len(kept[g]) for g, count in shared.items()):
                continue
            if overlap is None or sum(bool(holders[v]) for v in members) <= overlap * len(members):
                for v in members:
                    holders[v].append(len(kept))
                kept.append(sets[i])
        return kept[: self._job.top]

    def cohesion_of(self, groups: Sequence[Ints]) -> Floats:
        return cohesion_in(self._network, groups)
