"""The largest quasi-cliques that a run knows, and has not proved to be maximal."""

import functools
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from qcmine.arrays import Ints
from qcmine.filter.maximal import Filter
from qcmine.job import Job
from qcmine.job.mining import DEFAULT_TOP
from qcmine.search.reduced import ReducedGraph

if TYPE_CHECKING:
    from qcmine.search.local.search import LocalSearch

_MOST_ARCS = 1 << 25  # in the rows of the sets that are extended at the end: under half a second
_SPARE = 4  # times as many are held as are wanted, as some will lie inside others


class BestSets:
    def __init__(self, reduced: ReducedGraph, job: Job) -> None:
        self._reduced, self._job, self._wanted = reduced, job, job.top or DEFAULT_TOP
        self._sets: dict[bytes, Ints] = {}
        self.size = 0  # of the largest
        self.rounds = 0
        self.gains = 0  # counts a larger set below the job's minimum size too
        # A smaller set may extend by a vertex that the reduced graph lacks.
        self.least_size = max(job.min_size, reduced.known_size)
        if reduced.known is not None:
            self._hold(reduced.known)

    @functools.cached_property
    def _local(self) -> "LocalSearch":
        from qcmine.search.local.search import LocalSearch

        search = LocalSearch(self._reduced, self._job)
        if self._reduced.known is not None:
            search.extended(self._reduced.known)
        return search

    @property
    def held(self) -> list[Ints]:
        """Largest first."""
        return sorted(self._sets.values(), key=len, reverse=True)[: _SPARE * self._wanted]

    def add(self, sets: Iterable[Ints]) -> None:
        """Extend each set and hold it. One that is no quasi-clique is dropped."""
        for members in sets:
            self._hold(self._local.extended(members))

    def search(self, at_most: int) -> None:
        """Run one round of the local search."""
        before = len(self._local.best)
        self._hold(self._local.round(min(at_most, self._reduced.ceiling(self._job))))
        self.rounds += 1
        self.gains += len(self._local.best) > before

    def outside(self, results: Filter) -> list[Ints]:
        """The best sets, with the unsettled candidates, of which none lies in another or a result.

        They come in the order of results.
        """
        self.add(self._affordable(results.sample_pending(_SPARE * self._wanted)))
        kept: list[Ints] = []
        if self._sets:
            with Filter(self._reduced.graph.vertex_count, None) as distinct:
                distinct.add(np.concatenate([np.append(len(s), s) for s in self.held], dtype="i4"))
                distinct.settle(1)
                for rows in distinct.blocks():
                    kept += list(results.outside(rows))
        return kept[: self._wanted]

    def _affordable(self, sets: list[Ints]) -> list[Ints]:
        """The first of the sets, as many as a stopped run has time to extend."""
        starts = self._reduced.graph.starts
        arcs = np.cumsum([(starts[members + 1] - starts[members]).sum() for members in sets])
        return sets[: 1 + arcs.searchsorted(_MOST_ARCS)]

    def _hold(self, members: Ints) -> None:
        if len(members) >= self.least_size:
            self._sets[members.tobytes()] = members
            self.size = max(self.size, len(members))
        if len(self._sets) > 2 * _SPARE * self._wanted:
            self._sets = {kept.tobytes(): kept for kept in self.held}
