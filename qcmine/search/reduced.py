"""The part of a graph that a job can have results in, and the order in which to search it."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np

from qcmine.arrays import Ints
from qcmine.graph.cores import core_of, peel
from qcmine.graph.csr import Graph
from qcmine.graph.walks import ball, vertex_named
from qcmine.job import Job, need


@dataclass(frozen=True, eq=False)
class ReducedGraph:
    graph: Graph  # results are sets of its vertices
    order: Ints  # its peeling order; tasks name a vertex by its place in this
    core: Ints  # [place]: no result that holds it has a greater least degree. This never falls.
    seeds: tuple[Ints, ...] | None = None  # if given, each result holds all of one of these sets

    @classmethod
    def of(cls, graph: Graph, job: Job) -> Self:
        anchors = [vertex_named(graph, label) for label in job.containing]
        kept = np.arange(graph.vertex_count, dtype=np.int32)
        for anchor in () if "diameter" in job.without else anchors:
            # From γ = 0.5 up, any two members are adjacent or share a neighbour.
            near = ball(graph, anchor, 2 if 2 * job.gamma >= 1 else graph.vertex_count)
            kept = np.intersect1d(kept, near, assume_unique=True)
        degree = 0 if "size" in job.without else need(job.gamma, job.min_size)
        graph, in_core = core_of(graph.induced(kept), degree)
        order, core = peel(graph)
        if not anchors:
            return cls(graph, order, core[order])

        seed = np.flatnonzero(np.isin(kept[in_core], anchors)).astype(np.int32)
        if len(seed) < len(anchors):
            return cls(graph.induced(order[:0]), order[:0], core[:0], ())
        return cls(graph, order, np.minimum(core[order], core[seed].min()), (seed,))

    @classmethod
    def around(cls, graph: Graph, job: Job, seeds: Sequence[Ints]) -> Self:
        """For the results that hold one of these sets, each of which is a quasi-clique itself."""
        smallest = min(map(len, seeds), default=graph.vertex_count + 1)
        graph, kept = core_of(graph, need(job.gamma, smallest))
        order, core = peel(graph)
        seeds = [kept.searchsorted(seed).astype(np.int32) for seed in seeds]
        highest = max((core[seed].min() for seed in seeds), default=0)
        return cls(graph, order, np.minimum(core[order], highest), tuple(seeds))


def size_ceiling(core: Ints, gamma: Fraction) -> int:
    """No γ-quasi-clique is larger than this, given the core numbers in ascending order.

    One of size q lies in the need(q)-core, which must therefore have q vertices.
    """
    possible, impossible = 0, len(core) + 1
    while impossible - possible > 1:
        size = (possible + impossible) // 2
        if core[-size] >= need(gamma, size):
            possible = size
        else:
            impossible = size
    return possible


def need_table(gamma: Fraction, largest: int) -> Ints:
    """`need` for the sizes from 0 to `largest`, in integers: kernels never see γ itself."""
    above, below = gamma.numerator, gamma.denominator
    return np.array([0, *(-(-above * others // below) for others in range(largest))], np.int32)


def aligned(length: int) -> Ints:
    """A kernel's arena. It starts on a cache line, so that no vector straddles two."""
    spacious = np.empty(length + 16, np.int32)
    start = -spacious.ctypes.data % 64 // 4
    return spacious[start : start + length]
