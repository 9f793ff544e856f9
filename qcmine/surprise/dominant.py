"""A block that is much of its graph makes the very degrees that would explain it.

It is no surprise, but it is the answer that a user expects. So it is a group if it is the whole
graph, or if it is nearly complete, has a quarter of all edges, and has most of those at its
smaller side. The last condition leaves out a few popular items with those who happen to share them.
"""

import numpy as np

from qcmine.surprise.blocks import Blocks
from qcmine.surprise.growth import Rule, grown
from qcmine.surprise.network import Network
from qcmine.surprise.turns import EDGES, Growing

_LEAST_DENSITY, _SHARE_OF_GRAPH, _SHARE_OF_SIDE = 0.9, 0.25, 0.75
_NO_CHANCE = 1e-30  # with this factor every edge is a surprise, and γ alone decides who stays


def dominant_block(network: Network, edge_count: int, rule: Rule, block: Growing) -> Blocks:
    """That block with a surprise of 0, or no block. `edge_count` is the graph's."""
    degrees = np.diff(network.starts)
    need = rule.needs[degrees[~network.is_left].max(initial=0)]
    right = np.flatnonzero(~network.is_left & (degrees >= need))
    if degrees[right].sum() <= _SHARE_OF_GRAPH * edge_count:
        return Blocks.with_room(0, 0)
    seed = Blocks.of(np.flatnonzero(network.is_left & (degrees > 0)), right)
    blind = network._replace(factors=np.full(len(degrees), _NO_CHANCE))
    found = grown(blind, seed, rule, block, open_turns=0)
    if not len(found.surprises):
        return found
    smaller, larger = sorted(found.sides(0), key=len)
    enough = max(
        _LEAST_DENSITY * len(smaller) * len(larger),
        _SHARE_OF_GRAPH * edge_count,
        _SHARE_OF_SIDE * degrees[smaller].sum(),
    )
    found.surprises[0] = 0
    return found if block.state[EDGES] >= min(enough, edge_count) else found.first(0)
