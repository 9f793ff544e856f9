"""A block that is most of its graph makes the very degrees that would explain it.

It is no surprise, but it is the answer that a user expects. So it is a group if it is the whole
graph, or if it is nearly complete and has more than half of the edges.
"""

from fractions import Fraction

import numpy as np

from qcmine.surprise.blocks import Blocks
from qcmine.surprise.growth import Rule, grown
from qcmine.surprise.network import Network
from qcmine.surprise.turns import EDGES, Growing

_NEARLY_COMPLETE = Fraction(9, 10)
_NO_CHANCE = 1e-30  # with this factor every edge is a surprise, and γ alone decides who stays


def dominant_block(network: Network, edge_count: int, rule: Rule, block: Growing) -> Blocks:
    """That block with a surprise of 0, or no block. `edge_count` is the graph's."""
    degrees = np.diff(network.starts)
    need = rule.needs[degrees[~network.is_left].max(initial=0)]
    right = np.flatnonzero(~network.is_left & (degrees >= need))
    if 2 * degrees[right].sum() <= edge_count:
        return Blocks.with_room(0, 0)
    seed = Blocks.of(np.flatnonzero(network.is_left & (degrees > 0)), right)
    blind = network._replace(factors=np.full(len(degrees), _NO_CHANCE))
    found = grown(blind, seed, rule, block, open_turns=0)
    edges, cells = int(block.state[EDGES]), int(np.diff(found.starts).prod())
    if edges == edge_count or (2 * edges > edge_count and edges >= _NEARLY_COMPLETE * cells):
        found.surprises[:] = 0
        return found
    return found.first(0)
