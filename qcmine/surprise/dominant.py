"""A block that is much of its graph makes the very degrees that would explain it.

It is no surprise, but it is the answer that a user expects. So it is a group if it is the whole
graph, or if it has a quarter of the edges and stands apart from the rest.
"""

import numpy as np

from qcmine.arrays import Ints
from qcmine.surprise.blocks import Blocks
from qcmine.surprise.growth import Rule, grown
from qcmine.surprise.network import Network
from qcmine.surprise.turns import EDGES, Growing

_SHARE_OF_GRAPH, _MOST, _NEARLY_ALL = 0.25, 0.75, 0.9
_NO_CHANCE = 1e-30  # with this factor every edge is a surprise, and γ alone decides who stays


def dominant_block(network: Network, edge_count: int, rule: Rule, block: Growing) -> Blocks:
    """That block with a surprise of 0, or no block. `edge_count` is the graph's."""
    degrees = np.diff(network.starts).astype(np.int32)
    need = rule.needs[degrees[~network.is_left].max(initial=0)]
    right = np.flatnonzero(~network.is_left & (degrees >= need)).astype(np.int32)
    if degrees[right].sum() <= _SHARE_OF_GRAPH * edge_count:
        return Blocks.with_room(0, 0)
    seed = Blocks.of(np.flatnonzero(network.is_left & (degrees > 0)).astype(np.int32), right)
    blind = network._replace(factors=np.full(len(degrees), _NO_CHANCE))
    found = grown(blind, seed, rule, block, open_turns=0)
    edges = int(block.state[EDGES])
    if len(found.surprises) and edges >= _SHARE_OF_GRAPH * edge_count:
        smaller, larger = sorted((degrees[side] for side in found.sides(0)), key=len)
        if edges == edge_count or _stands_apart(edges, smaller, larger, network):
            return found._replace(surprises=np.zeros(1))
    return found.first(0)


def _stands_apart(edges: int, smaller: Ints, larger: Ints, network: Network) -> bool:
    """From the degrees on each side. A few popular items with their common accounts do not."""
    cells = len(smaller) * len(larger)
    if edges >= _NEARLY_ALL * cells:
        return bool(edges >= _MOST * smaller.sum())
    is_closed = edges >= _NEARLY_ALL * max(smaller.sum(), larger.sum())
    return bool(is_closed and cells <= _SHARE_OF_GRAPH * network.side_counts.prod())
