"""The part of a graph that a job can have results in, and the order in which to search it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Self

import numpy as np

from qcmine.arrays import Ints
from qcmine.graph.cores import core_of, peel, size_ceiling
from qcmine.graph.csr import Graph
from qcmine.graph.walks import ball, vertex_named
from qcmine.job import Job, SearchJob
from qcmine.memory import require_memory
from qcmine.sched.polling import Poll, never_stop

if TYPE_CHECKING:
    from qcmine.graphfile.read import GraphFile

_BYTES_A_VERTEX = 48  # to peel the reduced graph, search it, and write its results


@dataclass(frozen=True, eq=False)
class ReducedGraph:
    graph: Graph  # results are sets of its vertices
    order: Ints  # its peeling order; tasks name a vertex by its place in this
    core: Ints  # [place], ascending: a bound on the least degree of any result with that vertex
    seeds: tuple[Ints, ...] | None = None  # if given, each result holds all of one of these sets
    # [vertex]: its number in the Graph that `of` was given. It is not set with seeds.
    vertices: Ints = field(default_factory=lambda: np.empty(0, np.int32))
    # If only the largest size is wanted, the graph may be the core for a size known to be reached.
    known_size: int = 0
    known: Ints | None = None  # a set of that size, or None in a resumed run

    def ceiling(self, job: SearchJob) -> int:
        """A size that no result of the job exceeds."""
        return size_ceiling(self.core, job.need)

    @classmethod
    def of(cls, graph: "Graph | GraphFile", job: Job, poll: Poll = never_stop) -> Self:
        degree = 0 if "size" in job.without else job.need(job.min_size)
        file = None
        if not isinstance(graph, Graph):
            file, graph = graph, _needed_part(graph, job, degree)
        anchors = [vertex_named(graph, label) for label in job.containing]
        kept = np.arange(graph.vertex_count if anchors else 0, dtype=np.int32)
        for anchor in () if "diameter" in job.without else anchors:
            poll()
            near = ball(graph, anchor, 2 if job.is_within_two_hops else graph.vertex_count)
            kept = np.intersect1d(kept, near, assume_unique=True)
        graph, in_core = core_of(graph.induced(kept, poll) if anchors else graph, degree, poll)
        count = graph.vertex_count
        require_memory(_BYTES_A_VERTEX * count, f"to search {count:,} vertices")
        order, core = file.peeling() if file and count == file.vertex_count else peel(graph, poll)
        if not anchors:
            return cls(graph, order, core[order], vertices=in_core)

        seed = np.flatnonzero(np.isin(kept[in_core], anchors)).astype(np.int32)
        if len(seed) < len(anchors):
            return cls(graph.induced(order[:0]), order[:0], core[:0], ())
        return cls(graph, order, np.minimum(core[order], core[seed].min()), (seed,))

    @classmethod
    def around(cls, graph: Graph, job: Job, seeds: Sequence[Ints], poll: Poll = never_stop) -> Self:
        """For the results that hold one of these sets, each of which is a quasi-clique itself."""
        smallest = min(map(len, seeds), default=graph.vertex_count + 1)
        graph, kept = core_of(graph, job.need(smallest), poll)
        order, core = peel(graph, poll)
        seeds = [kept.searchsorted(seed).astype(np.int32) for seed in seeds]
        highest = max((core[seed].min() for seed in seeds), default=0)
        return cls(graph, order, np.minimum(core[order], highest), tuple(seeds))


def _needed_part(file: "GraphFile", job: Job, degree: int) -> Graph:
    """A part of the file's graph that gives the same reduced graph as the whole of it.

    A journal names vertices by their places in the peeling order. So the two must agree, or a job
    that began on a text file could not resume on its graph file.
    """
    if not job.containing or "diameter" in job.without:
        return file.core(degree, job.containing)
    return file.core_near(degree, job.containing) if job.is_within_two_hops else file.whole()


def need_table(job: SearchJob, largest: int) -> Ints:
    """`job.need` for the sizes from 0 to `largest`. Kernels get this table, and never γ itself."""
    return np.array([job.need(size) for size in range(largest + 1)], np.int32)
