"""Grow blocks from seeds.

The sides of a block take turns. After a few turns no vertex may join, so the block shrinks until it
is stable. Every member then meets γ.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.jit import inline, kernel
from qcmine.jit.bits import widen
from qcmine.surprise.blocks import Blocks
from qcmine.surprise.network import LEFT, RIGHT, Network, edge_between
from qcmine.surprise.score import smoothed_density, surprise_of
from qcmine.surprise.turns import (
    EDGES,
    WORK_LEFT,
    Growing,
    admit_near_misses,
    keep_one_component,
    take_turn,
)

OPEN_TURNS = 10  # in which vertices may join
# A seed is complete by construction, so its own density would admit nobody who lacks an edge.
_FIRST_DENSITY, _MOST_DENSITY = 0.75, 0.95
_KEPT_SURPRISE = 0.85  # a block may give up the rest of its surprise for more left members
_SAMPLES = 24  # cells that show whether a block has become a copy of an earlier one
_WORK = 1 << 26  # for all the seeds of a call, which is under half a second
_MEMBERS = 1 << 20  # in the blocks from one call, which bounds the journal
_CAREFUL_WORK = _WORK >> 4


class Rule(NamedTuple):
    needs: Ints  # by the size of a side: how many of it each member of the other side must touch
    min_sizes: Offsets  # by side

    @classmethod
    def of(cls, gamma: Fraction, min_sizes: tuple[int, int], vertex_count: int) -> "Rule":
        fits = gamma.denominator < 2**31
        sizes = np.arange(vertex_count + 1, dtype=np.int64 if fits else object)
        needs = -(-sizes * gamma.numerator // gamma.denominator)
        # One link shows no likeness, though it may be half of a side.
        least = [min(size, vertex_count + 1) for size in min_sizes]
        return cls(np.maximum(needs, 2).astype(np.int32), np.array(least, np.int64))


def grown(network: Network, seeds: Blocks, rule: Rule, block: Growing, open_turns: int) -> Blocks:
    """The surprising blocks from these seeds, or from as many as bounded work allows."""
    block.state[WORK_LEFT] = _WORK
    out = Blocks.with_room(len(seeds.surprises), len(network.origin) + _MEMBERS)
    marks = np.zeros(len(network.neighbours), np.int32)
    return out.first(_grow_each(network, seeds, rule, block, open_turns, marks, out))


@kernel
def _grow_each(
    network: Network,
    seeds: Blocks,
    rule: Rule,
    block: Growing,
    open_turns: int,
    marks: Ints,
    out: Blocks,
) -> int:
    """Return how many blocks were written. `marks` has the best of them at each edge, from 1."""
    state, count = block.state, widen(0)
    for seed in range(len(seeds.surprises)):
        if state[WORK_LEFT] <= 0 or out.starts[2 * count] + len(network.origin) > len(out.members):
            break
        side, turns, least = _load(network, seeds, seed, block), open_turns, 0.0
        lefts = size = 0  # of the block that is stored for this seed
        while _settle(network, rule, block, side, turns, marks):
            # If the right side is the larger, it may not lose more than the left one gains.
            is_smaller = state[LEFT] < state[RIGHT] and state[LEFT] + state[RIGHT] < size
            if state[LEFT] <= lefts or is_smaller:
                break
            surprise = surprise_of(network, block.members, state[LEFT], state[RIGHT], block.tally)
            if surprise <= least:
                break
            _store(block, surprise, out, count)
            side, turns, least = widen(LEFT), widen(0), least or _KEPT_SURPRISE * surprise
            lefts, size = state[LEFT], state[LEFT] + state[RIGHT]
            if not open_turns or not admit_near_misses(network, rule.needs, block, _density(block)):
                break
        if size:
            state[WORK_LEFT] -= _mark_edges(network, out, count, marks)
            count += 1
    return count


@inline
def _load(network: Network, seeds: Blocks, seed: int, block: Growing) -> int:
    """Start from a seed, and return the side that takes the first turn."""
    for part in (2 * seed + 1, 2 * seed):
        members = seeds.members[seeds.starts[part] : seeds.starts[part + 1]]
        side = LEFT if network.is_left[members[0]] else RIGHT
        block.state[side] = len(members)
        for i, v in enumerate(members):
            block.members[side, i] = v
    block.state[EDGES] = _FIRST_DENSITY * block.state[LEFT] * block.state[RIGHT]
    return widen(side)


@inline
def _store(block: Growing, surprise: float, out: Blocks, index: int) -> None:
    out.surprises[index], end = surprise, out.starts[2 * index]
    for side in range(2):
        for i in range(block.state[side]):
            out.members[end + i] = block.members[side, i]
        end = out.starts[2 * index + side + 1] = end + block.state[side]


@inline
def _mark_edges(network: Network, blocks: Blocks, index: int, marks: Ints) -> int:
    """Return the work done."""
    (first, middle, end), surprises = blocks.starts[2 * index : 2 * index + 3], blocks.surprises
    for v in blocks.members[first:middle]:
        for u in blocks.members[middle:end]:
            edge = edge_between(network, v, u)
            if edge >= 0 and (not marks[edge] or surprises[marks[edge] - 1] < surprises[index]):
                marks[edge] = index + 1
    return int((middle - first) * (end - middle))


@inline
def _settle(
    network: Network, rule: Rule, block: Growing, side: int, open_turns: int, marks: Ints
) -> bool:
    """Take turns, from this side, until the block is stable. Return whether it is large enough."""
    state, turn, density = block.state, 0, _density(block)
    while state[WORK_LEFT] > -_WORK and not (open_turns and _is_copy(network, block, marks)):
        is_open = turn < open_turns and state[WORK_LEFT] > 0
        need = widen(rule.needs[state[1 - side]])
        has_changed = take_turn(network, block, side, need, density, is_open)
        if state[side] < 2:
            break
        if turn and not has_changed:
            keep_one_component(network, block)
            least = rule.min_sizes
            return bool(state[LEFT] >= least[LEFT] and state[RIGHT] >= least[RIGHT])
        side, turn, density = 1 - side, turn + 1, _density(block) if turn else density
    return False


@inline
def _density(block: Growing) -> float:
    cells = block.state[LEFT] * block.state[RIGHT]
    return min(smoothed_density(block.state[EDGES], cells), _MOST_DENSITY)


@inline
def _is_copy(network: Network, block: Growing, marks: Ints) -> bool:
    """Whether an earlier block has most edges of a sample. Most seeds end so, at little cost.

    Once the seeds have cost much, it is enough that the earlier blocks have them together.
    """
    edges, taken, holder, is_hasty = 0, 0, 0, block.state[WORK_LEFT] < _WORK - _CAREFUL_WORK
    for i in range(_SAMPLES):
        # The right side is sampled in another order, so that the cells are not on one line.
        v = block.members[LEFT, i * block.state[LEFT] // _SAMPLES]
        u = block.members[RIGHT, 7 * i % _SAMPLES * block.state[RIGHT] // _SAMPLES]
        edge = edge_between(network, v, u)
        if edge >= 0:
            holder = holder or marks[edge]
            edges += 1
            taken += marks[edge] > 0 and (is_hasty or marks[edge] == holder)
    return bool(4 * taken > 3 * edges)
