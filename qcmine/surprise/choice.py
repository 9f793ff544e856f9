"""Choose among the grown blocks, best first, and leave out near-copies.

A block is a near-copy if earlier blocks hold more than half of its edges, or if it is no surprise
without those edges. So the same accounts may be in two blocks, if they act on different items.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Ints
from qcmine.jit import kernel
from qcmine.sched.polling import Poll
from qcmine.surprise.blocks import Blocks
from qcmine.surprise.network import Flags, Network, edge_between
from qcmine.surprise.score import cell_ratio, smoothed_density


class Chosen(NamedTuple):
    left: Ints
    right: Ints
    edges: int
    expected_edges: float
    surprise: float


def chosen(
    network: Network, blocks: Blocks, overlap: Fraction | None, poll: Poll
) -> Iterator[Chosen]:
    """`overlap` is the greatest share of a block's left members that earlier blocks may have."""
    starts = blocks.starts().tolist()
    is_member = np.zeros(len(network.is_left), np.bool_)
    is_taken = np.zeros(len(network.neighbours), np.bool_)
    for i in np.argsort(-blocks.surprises, kind="stable").tolist():
        poll()
        first, middle, end = starts[2 * i : 2 * i + 3]
        left, right = blocks.members[first:middle], blocks.members[middle:end]
        if overlap is not None and int(is_member[left].sum()) > overlap * len(left):
            continue
        surprise = float(blocks.surprises[i])
        edges, expected = _take(network, left, right, surprise, is_taken)
        if edges:
            is_member[left] = True
            yield Chosen(left, right, edges, expected, surprise)


@kernel
def _take(
    network: Network, left: Ints, right: Ints, surprise: float, is_taken: Flags
) -> tuple[int, float]:
    """Mark a block's edges. Return their number and that by chance, or zeros for a near-copy."""
    edges, taken, expected, cells = 0, 0, 0.0, len(left) * len(right)
    for v in left:
        for u in right:
            edge, odds = edge_between(network, v, u), network.factors[v] * network.factors[u]
            expected += odds / (1 + odds)
            edges += edge >= 0
            taken += edge >= 0 and is_taken[edge]
    if 2 * taken > edges:
        return 0, 0.0
    density = smoothed_density(edges, cells)
    if taken:
        for v in left:
            for u in right:
                edge, odds = edge_between(network, v, u), network.factors[v] * network.factors[u]
                if edge >= 0 and is_taken[edge]:
                    surprise -= math.log(cell_ratio(odds, density, True))
        if surprise <= 0:
            return 0, 0.0
    for v in left:
        for u in right:
            edge = edge_between(network, v, u)
            if edge >= 0:
                is_taken[edge] = True
    return edges, expected
