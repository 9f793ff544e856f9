"""A block that is much of its graph makes the very degrees that would explain it.

It may be no surprise, but it is the answer that a user expects. So it is a group if it has a
quarter of the edges and stands apart from the rest. Such a block also distorts the chances: they
expect the other vertices to touch its members, so any edges among those others look surprising.
"""

import numpy as np

from qcmine.arrays import Floats, Ints
from qcmine.jit import kernel
from qcmine.sched.polling import never_stop
from qcmine.surprise.blocks import Blocks, unpacked
from qcmine.surprise.growth import OPEN_TURNS, Rule, grown
from qcmine.surprise.network import LEFT, RIGHT, Network, edge_between
from qcmine.surprise.odds import fitted_factors
from qcmine.surprise.score import surprise_of
from qcmine.surprise.turns import Growing

_SHARE_OF_GRAPH, _MOST, _NEARLY_ALL = 0.25, 0.75, 0.9
_NO_CHANCE = 1e-30  # with this factor every edge is a surprise, and γ alone decides who stays
_SAMPLED_EDGES = 48  # they all miss a quarter of the edges once in a million times


class Dominant:
    """The dominant blocks of a network, which are usually none, and the chances without them."""

    def __init__(
        self, network: Network, edge_count: int, lone: Ints, rule: Rule, block: Growing
    ) -> None:
        """`edge_count` is the graph's. `lone` is as in `Bursts`, or all zeros."""
        degrees = np.diff(network.starts).astype(np.int32)
        least_edges = _SHARE_OF_GRAPH * edge_count
        candidates = _candidates(network, degrees, least_edges, rule, block)
        surprises, links = _measured(network, candidates, block)
        inside, kept = np.zeros_like(degrees), []
        for i in range(len(surprises)):
            at = slice(candidates.starts[2 * i], candidates.starts[2 * i + 2])
            edges, members = int(links[at].sum()) // 2, candidates.members[at]
            if edges >= least_edges and _stands_apart(edges, candidates.sides(i), degrees):
                inside[members] = np.maximum(inside[members], links[at])
                kept.append(i)
        self.blocks = candidates._replace(surprises=surprises.clip(0)).taken(np.array(kept, int))
        self._degrees = degrees - inside
        self._rest = _refitted(network, self._degrees, lone) if kept else None

    def without_side_effects(self, blocks: Blocks, block: Growing) -> Blocks:
        """Those that stand apart, or would be a surprise without the dominant blocks' edges."""
        if self._rest is None:
            return blocks
        surprises, links = _measured(self._rest, blocks, block)
        is_kept = surprises > 0
        for i in np.flatnonzero(~is_kept).tolist():
            edges = int(links[blocks.starts[2 * i] : blocks.starts[2 * i + 1]].sum())
            is_kept[i] = _stands_apart(edges, blocks.sides(i), self._degrees)
        return blocks.taken(np.flatnonzero(is_kept))


def _candidates(
    network: Network, degrees: Ints, least_edges: float, rule: Rule, block: Growing
) -> Blocks:
    """Shrink the whole graph, and grow from a sample of its edges, with no regard to chance."""
    blind, found = network._replace(factors=np.full(len(degrees), _NO_CHANCE)), []
    need = rule.needs[degrees[~network.is_left].max(initial=0)]
    right = np.flatnonzero(~network.is_left & (degrees >= need)).astype(np.int32)
    if degrees[right].sum() > least_edges:
        left = np.flatnonzero(network.is_left & (degrees > 0)).astype(np.int32)
        found.append(grown(blind, Blocks.of(left, right), rule, block, open_turns=0))
    if seeds := _seeds(network, least_edges, rule):
        found.append(grown(blind, unpacked(map(Blocks.packed, seeds)), rule, block, OPEN_TURNS))
    return unpacked(map(Blocks.packed, found))


def _seeds(network: Network, least_edges: float, rule: Rule) -> list[Blocks]:
    """The neighbours of an edge's two ends, if they are enough for a block of so many edges."""
    starts, neighbours, seeds = network.starts, network.neighbours, []
    shares = np.random.default_rng(0).random(min(_SAMPLED_EDGES, len(neighbours)))
    for place in (shares * len(neighbours)).astype(np.int64).tolist():
        ends = (starts.searchsorted(place, "right") - 1, neighbours[place])
        shorter, longer = sorted((neighbours[starts[v] : starts[v + 1]] for v in ends), key=len)
        # Their neighbours are enough for sides of up to these sizes.
        sizes = [rule.needs.searchsorted(np.int32(len(row)), "right") for row in (shorter, longer)]
        if len(shorter) > 1 and (sizes[0] - 1) * (sizes[1] - 1) >= least_edges:
            seeds.append(Blocks.of(shorter, longer))
    return seeds


def _stands_apart(edges: int, sides: tuple[Ints, Ints], degrees: Ints) -> bool:
    """A few popular items with their common accounts do not."""
    smaller, larger = sorted((degrees[side] for side in sides), key=len)
    if edges >= _NEARLY_ALL * len(smaller) * len(larger):
        return bool(edges >= _MOST * smaller.sum())
    return bool(edges >= _NEARLY_ALL * max(smaller.sum(), larger.sum()))


def _refitted(network: Network, degrees: Ints, lone: Ints) -> Network:
    """With the chances for these degrees. A vertex that has no edge left keeps its factor."""
    is_left, factors = network.is_left, np.empty(len(degrees))
    left, right = degrees[is_left] + lone, degrees[~is_left]
    fitted = fitted_factors(left, np.append(right, np.ones(lone.sum(), np.int32)), never_stop)
    factors[is_left], factors[~is_left] = fitted[LEFT], fitted[RIGHT][: len(right)]
    return network._replace(factors=np.where(factors > 0, factors, network.factors))


def _measured(network: Network, blocks: Blocks, block: Growing) -> tuple[Floats, Ints]:
    """Each block's surprise in this network, and each member's links within its block."""
    surprises, links = np.empty_like(blocks.surprises), np.zeros_like(blocks.members)
    _measure(network, blocks, block, surprises, links)
    return surprises, links


@kernel
def _measure(
    network: Network, blocks: Blocks, block: Growing, surprises: Floats, links: Ints
) -> None:
    for index in range(len(surprises)):
        first, middle, end = blocks.starts[2 * index : 2 * index + 3]
        for j in range(middle, end):
            block.members[RIGHT, j - middle] = blocks.members[j]
        for i in range(first, middle):
            block.members[LEFT, i - first] = blocks.members[i]
            for j in range(middle, end):
                is_edge = edge_between(network, blocks.members[i], blocks.members[j]) >= 0
                links[i] += is_edge
                links[j] += is_edge
        lefts, rights = middle - first, end - middle
        surprises[index] = surprise_of(network, block.members, lefts, rights, block.tally)
