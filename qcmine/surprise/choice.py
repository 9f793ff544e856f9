"""Choose among the grown blocks, best first, and leave out near-copies.

A block is a near-copy if earlier blocks hold more than half of its edges, or if it is no surprise
without those edges. So the same accounts may be in two blocks, if they act on different items.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Ints
from qcmine.jit import kernel
from qcmine.sched.polling import Poll
from qcmine.surprise.blocks import Blocks
from qcmine.surprise.network import Flags, Network, edge_between, take_edges
from qcmine.surprise.score import edge_ratio, smoothed_density


class Chosen(NamedTuple):
    left: Ints
    right: Ints
    edges: int
    expected_edges: float
    surprise: float


def chosen(
    network: Network,
    blocks: Blocks,
    overlap: Fraction | None,
    shrunk: Callable[[Blocks], Blocks],
    poll: Poll,
) -> Iterator[Chosen]:
    """`overlap` is the greatest share of a block's left members that earlier blocks may have.

    A block that has more loses those members, and what `shrunk` makes of it waits for its turn.
    """
    is_member = np.zeros(len(network.is_left), np.bool_)
    is_taken = np.zeros(len(network.neighbours), np.bool_)
    # The index breaks ties. It is negative for a block that has shrunk.
    queue = list(zip((-blocks.surprises).tolist(), itertools.count(), itertools.repeat(blocks)))
    heapq.heapify(queue)
    later = itertools.count(-1, -1)
    while queue:
        poll()
        key, index, source = heapq.heappop(queue)
        left, right = source.sides(max(index, 0))
        if overlap is None or int(is_member[left].sum()) <= overlap * len(left):
            edges, expected = _take(network, left, right, -key, is_taken)
            if edges:
                is_member[left] = True
                yield Chosen(left, right, edges, expected, -key)
        elif len(free := left[~is_member[left]]) > 1:
            rest = shrunk(Blocks.of(free, right))
            if len(rest.surprises):
                heapq.heappush(queue, (-float(rest.surprises[0]), next(later), rest))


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
    if taken:
        for v in left:
            for u in right:
                edge, odds = edge_between(network, v, u), network.factors[v] * network.factors[u]
                if edge >= 0 and is_taken[edge]:
                    surprise -= math.log(edge_ratio(odds, smoothed_density(edges, cells)))
        if surprise <= 0:
            return 0, 0.0
    take_edges(network, left, right, is_taken)
    return edges, expected
