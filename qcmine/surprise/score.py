"""The surprise of a block, in natural units of information.

It is the logarithm of a likelihood ratio, less the cost of naming the block. The ratio compares two
explanations of the block's cells: each is an edge with the block's density, or each is an edge with
the chance that the degrees give it. A cell whose chance is above the density counts for nothing.
"""

import math

import numpy as np

from qcmine.arrays import Ints
from qcmine.jit import inline, routine
from qcmine.jit.bits import widen
from qcmine.jit.pointers import start_of
from qcmine.surprise.network import LEFT, RIGHT, Network, Tally, degree, edge_between

_LARGE = 1e100  # ratios are multiplied up to this, because a logarithm for each would be slow
_READS_A_LOOKUP = 8  # a binary search costs as much as reading so many neighbours


@inline
def smoothed_density(edges: int, cells: int) -> float:
    """Laplace's estimate, which is never 0 or 1."""
    return (edges + 1) / (cells + 2)


@inline
def edge_ratio(odds: float, density: float) -> float:
    """How many times likelier an edge with these odds is in a block of this density."""
    return max(density * (1 + odds) / odds, 1.0)


@routine
def weigh(
    network: Network, vertices: Ints, others: Ints, need: int, density: float, tally: Tally
) -> int:
    """Count each vertex's links to the others, and its gain. Return the work that this took.

    The gain is the logarithm of the ratio for its cells, or 0 if it has fewer than `need` links.
    """
    starts, neighbours = start_of(network.starts), start_of(network.neighbours)
    counts, most_odds, work = start_of(tally.counts), density / (1 - density), 0
    for u in others:
        counts[u] = 1
    for v in vertices:
        factor, links, gain, ratio = network.factors[v], 0, 0.0, 1.0
        is_short = degree(network, v) <= _READS_A_LOOKUP * len(others)
        work += min(degree(network, v), _READS_A_LOOKUP * len(others))
        if is_short:
            for place in range(starts[v], starts[v + 1]):
                tally.spare[np.uint64(links)] = neighbours[place]
                links += counts[neighbours[place]]
        else:
            for u in others:
                tally.spare[np.uint64(links)] = u
                links += edge_between(network, v, u) >= 0
        if links >= need:
            work += len(others)
            # Every cell is first taken as empty, and then those with an edge are put right.
            for u in others:
                ratio *= (1 + min(factor * network.factors[np.uint32(u)], most_odds)) * (
                    1 - density
                )
                if ratio < 1 / _LARGE:
                    gain, ratio = gain + math.log(ratio), 1.0
            for u in tally.spare[:links]:
                ratio *= max(most_odds / (factor * network.factors[np.uint32(u)]), 1.0)
                if ratio > _LARGE:
                    gain, ratio = gain + math.log(ratio), 1.0
            gain += math.log(ratio)
        counts[v], tally.values[v] = links, gain
    for u in others:
        counts[u] = 0
    return work


@inline
def surprise_of(network: Network, members: Ints, lefts: int, rights: int, tally: Tally) -> float:
    """`members` has a row for each side, of which the block has so many."""
    left, right = members[LEFT][:lefts], members[RIGHT][:rights]
    cells, edges = len(left) * len(right), widen(0)
    weigh(network, left, right, len(right) + 1, 0.5, tally)  # only to count the links
    for v in left:
        edges += tally.counts[v]
    weigh(network, left, right, widen(0), smoothed_density(edges, cells), tally)
    surprise = -math.log(cells)  # for stating the two sizes
    for i, v in enumerate(left):
        surprise += tally.values[v] - math.log((network.side_counts[LEFT] - i) / (i + 1))
        tally.counts[v] = 0
    for i in range(len(right)):
        surprise -= math.log((network.side_counts[RIGHT] - i) / (i + 1))
    return surprise
