"""Choose among the grown blocks, best first, and leave out near-copies.

A block is a near-copy if earlier blocks hold more than half of its edges, or if it is no surprise
without those edges. So the same accounts may be in two blocks, if they act on different items.

Where two rings share items, members of each meet γ in the other. Such a member is left to the block
that explains its edges.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Bytes, Ints
from qcmine.jit import kernel
from qcmine.sched.polling import Poll
from qcmine.surprise.blocks import Blocks
from qcmine.surprise.network import Network, edge_between
from qcmine.surprise.score import edge_ratio, smoothed_density

_BORROWED = 0.75  # the share of a weak member's edges that other blocks must hold, for it to leave

Shrink = Callable[[Ints, Ints], Blocks]
"""The best block, if any, among these left and right vertices."""


class Candidate(NamedTuple):
    left: Ints
    right: Ints
    surprise: float


class Chosen(NamedTuple):
    block: Candidate
    edges: int
    expected_edges: float


def chosen(
    network: Network, blocks: Blocks, overlap: Fraction | None, shrunk: Shrink, poll: Poll
) -> Iterator[Chosen]:
    """`overlap` is the greatest share of a block's left members that earlier blocks may have."""
    holders = np.zeros(len(network.neighbours), np.uint8)
    distinct = list(_best_first(network, _candidates(blocks), holders, None, shrunk, poll))
    own = []
    for (left, right, surprise), edges, _ in reversed(distinct):
        poll()
        staying = left.copy()
        count = _leave_to_others(network, staying, right, edges / len(left), holders)
        rest = list(_candidates(shrunk(staying[:count], right))) if 1 < count < len(left) else []
        own += rest or [Candidate(left, right, surprise)]
    return _best_first(network, own[::-1], np.zeros_like(holders), overlap, shrunk, poll)


def _candidates(blocks: Blocks) -> Iterator[Candidate]:
    for i, surprise in enumerate(blocks.surprises.tolist()):
        yield Candidate(*blocks.sides(i), surprise)


def _best_first(
    network: Network,
    blocks: Iterable[Candidate],
    holders: Bytes,
    overlap: Fraction | None,
    shrunk: Shrink,
    poll: Poll,
) -> Iterator[Chosen]:
    """A block with too many members in earlier ones loses them, and then waits for its turn."""
    is_member, ties = np.zeros(len(network.is_left), np.bool_), itertools.count()
    queue: list[tuple[float, int, Candidate]] = []
    while True:
        for block in blocks:
            poll()
            heapq.heappush(queue, (-block.surprise, next(ties), block))
        if not queue:
            return
        poll()
        (left, right, surprise), blocks = (block := heapq.heappop(queue)[2]), ()
        if overlap is None or int(is_member[left].sum()) <= overlap * len(left):
            edges, expected = _take(network, left, right, surprise, holders)
            if edges:
                is_member[left] = True
                yield Chosen(block, edges, expected)
        elif len(free := left[~is_member[left]]) > 1:
            blocks = _candidates(shrunk(free, right))


@kernel
def _take(
    network: Network, left: Ints, right: Ints, surprise: float, holders: Bytes
) -> tuple[int, float]:
    """Hold a block's edges. Return their number and that by chance, or zeros for a near-copy."""
    edges, taken, expected, cells = 0, 0, 0.0, len(left) * len(right)
    for v in left:
        for u in right:
            edge, odds = edge_between(network, v, u), network.factors[v] * network.factors[u]
            expected += odds / (1 + odds)
            edges += edge >= 0
            taken += edge >= 0 and holders[edge] > 0
    if 2 * taken > edges:
        return 0, 0.0
    if taken and surprise > 0:  # a dominant block needs none
        for v in left:
            for u in right:
                edge, odds = edge_between(network, v, u), network.factors[v] * network.factors[u]
                if edge >= 0 and holders[edge]:
                    surprise -= math.log(edge_ratio(odds, smoothed_density(edges, cells)))
        if surprise <= 0:
            return 0, 0.0
    for v in left:
        for u in right:
            edge = edge_between(network, v, u)
            if edge >= 0:
                holders[edge] = min(holders[edge] + 1, 255)
    return edges, expected


@kernel
def _leave_to_others(
    network: Network, left: Ints, right: Ints, mean_links: float, holders: Bytes
) -> int:
    """Drop the weak left members whose edges other blocks explain, and return how many stay."""
    count = 0
    for v in left:
        links = shared = 0
        for u in right:
            edge = edge_between(network, v, u)
            links += edge >= 0
            shared += edge >= 0 and holders[edge] > 1
        if links >= mean_links or shared < _BORROWED * links:
            left[count] = v
            count += 1
            continue
        for u in right:
            edge = edge_between(network, v, u)
            if edge >= 0:
                holders[edge] -= 1
    return count
