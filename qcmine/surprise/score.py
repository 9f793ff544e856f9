"""The surprise of a block, in natural units of information.

It is the logarithm of a likelihood ratio, less the cost of naming the block. The ratio compares two
accounts of the block's cells: each is an edge with the block's density, or each is an edge with the
chance that the degrees give it. A cell whose chance is above the density counts for nothing.
"""

import math

from qcmine.arrays import Ints
from qcmine.jit import inline, routine
from qcmine.surprise.network import LEFT, RIGHT, Network, edge_between

_LARGE = 1e100  # ratios are multiplied up to this, because a logarithm for each would be slow


@inline
def smoothed_density(edges: int, cells: int) -> float:
    """Laplace's estimate, which is never 0 or 1."""
    return (edges + 1) / (cells + 2)


@inline
def cell_ratio(odds: float, density: float, is_edge: bool) -> float:
    odds = min(odds, density / (1 - density))
    return (1 + odds) * (density / odds if is_edge else 1 - density)


@routine
def links_and_gain(
    network: Network, v: int, others: Ints, need: int, density: float
) -> tuple[int, float]:
    """How many of the others v touches, and the logarithm of the ratio for its cells with them.

    It stops early, with fewer links than `need`, when v cannot have so many.
    """
    links, may_miss, gain, ratio = 0, len(others) - need, 0.0, 1.0
    for u in others:
        is_edge = edge_between(network, v, u) >= 0
        links += is_edge
        may_miss -= not is_edge
        if may_miss < 0:
            return links, 0.0
        ratio *= cell_ratio(network.factors[v] * network.factors[u], density, is_edge)
        if not 1 / _LARGE < ratio < _LARGE:
            gain, ratio = gain + math.log(ratio), 1.0
    return links, gain + math.log(ratio)


@routine
def surprise_of(network: Network, left: Ints, right: Ints, edges: int) -> float:
    cells = len(left) * len(right)
    surprise = -math.log(cells)  # for stating the two sizes
    surprise -= _log_choose(network.side_counts[LEFT], len(left))
    surprise -= _log_choose(network.side_counts[RIGHT], len(right))
    for v in left:
        surprise += links_and_gain(network, v, right, 0, smoothed_density(edges, cells))[1]
    return surprise


@inline
def _log_choose(n: int, k: int) -> float:
    total = 0.0
    for i in range(k):
        total += math.log((n - i) / (i + 1))
    return total
