"""A seed is a vertex of either side, its partner, and the neighbours that the two share.

The partner is the vertex whose overlap with it is least likely by chance. It is sought only through
the vertex's rarer neighbours, so the cost is linear in the edges. Accounts that share only popular
items are still found from the other side, as two items that share those accounts.
"""

import math

import numpy as np

from qcmine.arrays import Floats, Ints
from qcmine.jit import kernel
from qcmine.jit.pointers import start_of
from qcmine.surprise.blocks import Blocks
from qcmine.surprise.network import (
    LEFT,
    RIGHT,
    Network,
    Tally,
    degree,
    edge_between,
    list_affordable,
)

_READS_AN_EDGE = 32
_READS_IN_ALL = 1 << 23  # a small graph can afford more for each edge
_MOST_READS = 1 << 24  # for one vertex, so that a hub cannot hold up a run that must stop
# A pair from a real block is often no surprise by itself, so it pays only part of its naming.
_SHARE_OF_COST = 0.5


def seeds_among(network: Network, first: int, end: int, tally: Tally) -> Blocks:
    """The seeds of this range of vertices, best first."""
    partners, scores = np.empty(end - first, np.int32), np.zeros(end - first)
    _find_partners(network, first, tally, partners, scores)
    best = np.argsort(-scores, kind="stable")[: np.count_nonzero(scores)]
    seeds = Blocks.with_room(len(best), 2 * len(best) + network.starts[end] - network.starts[first])
    _fill_seeds(network, (first + best).astype(np.int32), partners[best], seeds)
    return seeds


@kernel
def _find_partners(
    network: Network, first: int, tally: Tally, partners: Ints, scores: Floats
) -> None:
    starts, neighbours = start_of(network.starts), start_of(network.neighbours)
    counts, met, rarities = start_of(tally.counts), start_of(tally.vertices), tally.values
    reads_an_edge = max(_READS_AN_EDGE, _READS_IN_ALL // len(network.neighbours))
    for i in range(len(partners)):
        v = first + i
        if degree(network, v) < 2:
            continue
        row = network.neighbours[starts[v] : starts[v + 1]]
        budget = min(reads_an_edge * len(row), _MOST_READS)
        read, found = list_affordable(network, row, budget, tally.spare), 0
        for u in tally.spare[:read]:
            rarity = -math.log(network.factors[u])
            for place in range(starts[u], starts[u + 1]):
                w = met[found] = neighbours[place]
                found += counts[w] == 0
                rarities[np.uint32(w)] = rarity + rarities[np.uint32(w)] * (counts[w] > 0)
                counts[w] += 1
        cost = _SHARE_OF_COST * math.log(network.side_counts[LEFT if network.is_left[v] else RIGHT])
        for w in tally.vertices[:found]:
            shared, counts[w] = counts[w], 0
            if shared > 1 and network.origin[w] != network.origin[v]:
                # The chance that w touches these, times about the number of ways to choose them.
                ways = 1 + (read - shared) * math.e / shared
                odds_against = math.exp(rarities[w] / shared) / network.factors[w]
                score = shared * math.log((1 + odds_against) / ways) - cost
                if score > scores[i]:
                    partners[i], scores[i] = w, score


@kernel
def _fill_seeds(network: Network, vertices: Ints, partners: Ints, seeds: Blocks) -> None:
    for i, v in enumerate(vertices):
        end = seeds.starts[2 * i + 1] = seeds.starts[2 * i] + 2
        seeds.members[end - 2], seeds.members[end - 1] = v, partners[i]
        for u in network.neighbours[network.starts[v] : network.starts[v + 1]]:
            if edge_between(network, partners[i], u) >= 0:
                seeds.members[end] = u
                end += 1
        seeds.starts[2 * i + 2] = end
