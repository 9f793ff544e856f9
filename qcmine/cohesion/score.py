"""The cohesion of a set: inside / (inside + boundary + penalty × size), on strengths."""

from collections.abc import Sequence

import numpy as np

from qcmine.arrays import Floats, Ints, Offsets
from qcmine.cohesion.strengths import MEAN_STRENGTH, Network, network_of
from qcmine.graph.csr import Graph
from qcmine.jit import inline, kernel

PENALTY = 2 * MEAN_STRENGTH


def cohesion_of(graph: Graph, groups: Sequence[Ints]) -> Floats:
    """The cohesion of each of these sets of vertices, from 0 to 1."""
    return cohesion_in(network_of(graph, 1), groups)


def cohesion_in(network: Network, groups: Sequence[Ints]) -> Floats:
    starts = np.cumsum([0, *map(len, groups)], dtype=np.int64)
    members = np.concatenate([np.empty(0, np.int32), *groups]).astype(np.int32)
    scores = np.zeros(len(groups))
    _score(network, starts, members, np.zeros(len(network.totals), np.int32), scores)
    return scores


@inline
def cohesion(inside: int, volume: int, size: int) -> float:
    return inside / (volume - inside + PENALTY * max(size, 1))


@kernel
def _score(network: Network, starts: Offsets, members: Ints, marks: Ints, out: Floats) -> None:
    for g in range(len(out)):
        group = members[starts[g] : starts[g + 1]]
        inside = volume = 0
        for v in group:
            for i in range(network.starts[v], network.starts[v + 1]):
                inside += network.strengths[i] * (marks[network.neighbours[i]] == g + 1)
            marks[v] = g + 1
            volume += network.totals[v]
        out[g] = cohesion(inside, volume, len(group))
