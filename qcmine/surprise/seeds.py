"""A seed is a vertex of either side and its partner: the one whose overlap with it is least likely.

Partners are sought only through a vertex's rarer neighbours, so the cost is linear in the edges.
Accounts that share only popular items are found from the other side, as two items that share them.
"""

import math
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Floats, Ints
from qcmine.jit import kernel
from qcmine.surprise.network import LEFT, RIGHT, Network, degree, longest_affordable

_READS_AN_EDGE = 32
_MOST_READS = 1 << 24  # for one vertex, so that a hub cannot hold up a run that must stop
_SHARE_OF_COST = 0.5


class Tally(NamedTuple):
    """Room in which to count neighbours. `counts` is all zeros between uses."""

    counts: Ints  # by vertex
    vertices: Ints  # those that have a count
    values: Floats

    @classmethod
    def of(cls, vertex_count: int) -> "Tally":
        room = vertex_count + 1
        return cls(np.zeros(room, np.int32), np.empty(room, np.int32), np.empty(room))


def seeds_among(network: Network, vertices: Ints, tally: Tally) -> Ints:
    """The seeds of these vertices, as rows of two, best first."""
    partners, scores = np.empty_like(vertices), np.zeros(len(vertices))
    _find_partners(network, vertices, tally, partners, scores)
    best = np.argsort(-scores, kind="stable")[: np.count_nonzero(scores)]
    return np.column_stack((vertices[best], partners[best]))


@kernel
def _find_partners(
    network: Network, vertices: Ints, tally: Tally, partners: Ints, scores: Floats
) -> None:
    counts, met, rarities = tally
    for i, v in enumerate(vertices):
        budget = min(_READS_AN_EDGE * degree(network, v), _MOST_READS)
        longest, found, read = (
            longest_affordable(
                network, network.neighbours[network.starts[v] : network.starts[v + 1]], budget
            ),
            0,
            0,
        )
        for u in network.neighbours[network.starts[v] : network.starts[v + 1]]:
            if degree(network, u) <= longest:
                rarity = -math.log(network.factors[u])
                read += 1
                for w in network.neighbours[network.starts[u] : network.starts[u + 1]]:
                    cell = np.uint32(w)  # an unsigned index needs no test of its sign
                    met[np.uint64(found)] = w
                    found += counts[cell] == 0
                    rarities[cell] = rarity + (rarities[cell] if counts[cell] else 0.0)
                    counts[cell] += 1
        cost = _SHARE_OF_COST * math.log(network.side_counts[LEFT if network.is_left[v] else RIGHT])
        for w in met[:found]:
            shared, counts[w] = counts[w], 0
            if shared > 1 and network.origin[w] != network.origin[v]:
                # The chance that w touches these, times the ways to choose as many from those read.
                ways = 1 + (read - shared) * math.e / shared
                score = rarities[w] - shared * math.log(network.factors[w] * ways) - cost
                if score > scores[i]:
                    partners[i], scores[i] = w, score
