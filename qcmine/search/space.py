"""The part of a graph that a job can have results in, and the order in which to search it."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np

from qcmine.arrays import Ints
from qcmine.graph.cores import core_of, peel
from qcmine.graph.csr import Graph
from qcmine.job import Job, need


@dataclass(frozen=True, eq=False)
class Space:
    graph: Graph  # results are sets of its vertices
    order: Ints  # its peeling order; tasks name a vertex by its place in this
    core: Ints  # [place]: the core number, which never falls

    @classmethod
    def of(cls, graph: Graph, job: Job) -> Self:
        graph = core_of(graph, need(job.gamma, job.min_size))
        order, core = peel(graph)
        return cls(graph, order, core[order])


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
