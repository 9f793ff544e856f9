"""The cohesion of a set: inside / (inside + boundary + penalty × size), on strengths.

It is the cohesiveness of Nepusz, Yu and Paccanaro (2012), with strengths in place of weights.
"""

from collections.abc import Sequence

import numpy as np

from qcmine.arrays import Floats, Ints
from qcmine.cohesion.sets import Sets, concatenated, with_sizes
from qcmine.cohesion.strengths import UNIT, Network, network_of
from qcmine.graph.csr import Graph
from qcmine.jit import inline, kernel

_PENALTY = 2 * UNIT // 3  # the strength of an edge in a lone triangle
_FLOOR = 0.05
_FLOOR_WITH_LEAF = 0.25


def cohesion_of(graph: Graph, groups: Sequence[Ints], threads: int = 1) -> Floats:
    """The cohesion of each of these sets of vertices, from 0 to 1."""
    return cohesion_in(network_of(graph, threads, concatenated(groups)), groups)


def cohesion_in(network: Network, groups: Sequence[Ints]) -> Floats:
    return measured(network, with_sizes(list(map(len, groups)), concatenated(groups)))[0]


def measured(network: Network, sets: Sets) -> tuple[Floats, Floats]:
    """The cohesion of each set, and its floor."""
    scores, floors = np.zeros((2, len(sets.starts) - 1))
    _measure(network, sets, np.zeros(len(network.totals), np.bool_), scores, floors)
    return scores, floors


@inline
def cohesion(inside: int, volume: int, size: int) -> float:
    """`volume` is the sum of the members' totals, which counts each inner edge twice."""
    return inside / (volume - inside + _PENALTY * max(size, 1))


@inline
def floor(least_degree: int) -> float:
    """The least cohesion of a group. A member that hangs by one edge is often there by chance."""
    return _FLOOR if least_degree > 1 else _FLOOR_WITH_LEAF


@kernel
def _measure(
    network: Network, sets: Sets, is_member: np.ndarray, scores: Floats, floors: Floats
) -> None:
    for s in range(len(scores)):
        members = sets.members[sets.starts[s] : sets.starts[s + 1]]
        for v in members:
            is_member[v] = True
        twice_inside, volume, least = 0, 0, len(members)
        for v in members:
            links = 0
            for i in range(network.starts[v], network.starts[v + 1]):
                links += is_member[network.neighbours[i]]
                twice_inside += network.strengths[i] * is_member[network.neighbours[i]]
            volume += network.totals[v]
            least = min(least, links)
        for v in members:
            is_member[v] = False
        scores[s] = cohesion(twice_inside // 2, volume, len(members))
        floors[s] = floor(least)
