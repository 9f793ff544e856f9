"""Grow a block from a seed.

A block starts as the seed's two vertices and the neighbours that they share. The sides then take
turns: one is held, and the other becomes all vertices that touch a share γ of it and gain more than
it costs to name them. After a few turns no vertex may join, so the block shrinks until it is
stable. Every member then meets γ.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Floats, Ints, Offsets
from qcmine.jit import inline, kernel, routine
from qcmine.surprise.blocks import Blocks
from qcmine.surprise.network import (
    LEFT,
    RIGHT,
    Network,
    degree,
    edge_between,
    longest_affordable,
)
from qcmine.surprise.score import links_and_gain, smoothed_density, surprise_of
from qcmine.surprise.seeds import Tally

_OPEN_TURNS = 10  # in which vertices may join
# A seed is complete by construction, so its own density would admit nobody who lacks an edge.
_FIRST_DENSITY, _MOST_DENSITY = 0.75, 0.95
_READS_AN_EDGE = 64  # a turn may read so many neighbours for each edge that the block has
_WORK_A_CELL = 4  # looking up a cell costs as much as reading so many neighbours
_WORK = 1 << 27  # for all the seeds of a call, which is about half a second

# Indices into `Workspace.state`, after LEFT and RIGHT for the two sizes.
_EDGES, _WORK_LEFT = 2, 3


class Rule(NamedTuple):
    needs: Ints  # by the size of a side: how many of it each member of the other side must touch
    min_sizes: Offsets  # by side

    @classmethod
    def of(cls, gamma: Fraction, min_sizes: tuple[int, int], vertex_count: int) -> "Rule":
        fits = gamma.denominator < 2**31
        sizes = np.arange(vertex_count + 1, dtype=np.int64 if fits else object)
        needs = -(-sizes * gamma.numerator // gamma.denominator)
        least = [min(size, vertex_count + 1) for size in min_sizes]
        return cls(needs.astype(np.int32), np.array(least, np.int64))


class Workspace(NamedTuple):
    """One thread's."""

    tally: Tally
    members: Ints  # a row for each side
    state: Offsets
    block_of: Ints  # by vertex: the last block of this call that holds it, from 1

    @classmethod
    def of(cls, vertex_count: int) -> "Workspace":
        members, block_of = np.empty((2, vertex_count), np.int32), np.zeros(vertex_count, np.int32)
        return cls(Tally.of(vertex_count), members, np.zeros(4, np.int64), block_of)


def grown(network: Network, seeds: Ints, rule: Rule, work: Workspace) -> Blocks:
    """The surprising blocks from these seeds, or from as many as bounded work allows."""
    work.state[_WORK_LEFT] = _WORK
    sizes, surprises = np.zeros((len(seeds), 2), np.int32), np.empty(len(seeds))
    members = np.empty(2 * len(work.block_of) + (_WORK >> 5), np.int32)
    count, end = _grow_each(network, seeds, rule, work, sizes, members, surprises)
    work.block_of[members[:end]] = 0
    return Blocks(sizes[:count], members[:end].copy(), surprises[:count])


@kernel
def _grow_each(
    network: Network,
    seeds: Ints,
    rule: Rule,
    work: Workspace,
    sizes: Ints,
    members: Ints,
    surprises: Floats,
) -> tuple[int, int]:
    """Return how many blocks and how many members were written."""
    count = end = 0
    for i in range(len(seeds)):
        if work.state[_WORK_LEFT] <= 0 or end + len(work.block_of) > len(members):
            break
        v, partner = seeds[i, 0], seeds[i, 1]
        if work.block_of[v] and work.block_of[v] == work.block_of[partner]:
            continue
        if not _settle(network, rule, work, _start(network, work, v, partner)):
            continue
        _keep_one_component(network, work)
        left, right = (
            work.members[LEFT][: work.state[LEFT]],
            work.members[RIGHT][: work.state[RIGHT]],
        )
        if len(left) < rule.min_sizes[LEFT] or len(right) < rule.min_sizes[RIGHT]:
            continue
        surprises[count] = surprise_of(network, left, right, work.state[_EDGES])
        if surprises[count] > 0:
            for side in range(2):
                sizes[count, side] = work.state[side]
                for u in work.members[side][: work.state[side]]:
                    members[end], work.block_of[u] = u, count + 1
                    end += 1
            count += 1
    return count, end


@inline
def _start(network: Network, work: Workspace, v: int, partner: int) -> int:
    """Make the block of a seed, and return the side that the seed is on."""
    side, shared = LEFT if network.is_left[v] else RIGHT, 0
    for u in network.neighbours[network.starts[v] : network.starts[v + 1]]:
        work.members[1 - side, shared] = u
        shared += edge_between(network, partner, u) >= 0
    work.members[side, 0], work.members[side, 1] = v, partner
    work.state[side], work.state[1 - side], work.state[_EDGES] = 2, shared, 2 * shared
    return side


@inline
def _settle(network: Network, rule: Rule, work: Workspace, side: int) -> bool:
    """Take turns, from this side, until the block is stable. Return whether anything is left."""
    state, turn, density = work.state, 0, _FIRST_DENSITY
    while state[_WORK_LEFT] > -_WORK:
        is_open = turn < _OPEN_TURNS and state[_WORK_LEFT] > 0
        need = max(rule.needs[state[1 - side]], 2)
        has_changed = _take_turn(network, work, side, need, density, is_open)
        if state[side] < 2:
            break
        if turn and not has_changed:
            return True
        if turn:
            cells = state[LEFT] * state[RIGHT]
            density = min(smoothed_density(state[_EDGES], cells), _MOST_DENSITY)
        side, turn = 1 - side, turn + 1
    return False


@routine
def _take_turn(
    network: Network, work: Workspace, side: int, need: int, density: float, is_open: bool
) -> bool:
    """Choose the members of one side afresh, and return whether they changed."""
    links, candidates, gains = work.tally
    members, others = (
        work.members[side][: work.state[side]],
        work.members[1 - side][: work.state[1 - side]],
    )
    size, last = len(members), members[len(members) - 1]
    count = _list_candidates(network, work, members, others, need, is_open)
    work.state[_WORK_LEFT] -= _WORK_A_CELL * count * len(others)
    kept = 0
    for v in candidates[:count]:
        touched, gains[v] = links_and_gain(network, v, others, need, density)
        if touched >= need and gains[v] > 0:
            candidates[kept], links[v] = v, touched
            kept += 1
    kept = _keep_those_that_pay(work.tally, kept, network.side_counts[side])
    work.state[side], work.state[_EDGES] = kept, 0
    for i, v in enumerate(candidates[:kept]):
        work.members[side, i] = v
        work.state[_EDGES] += links[v]
        links[v] = 0
    if kept and network.origin[candidates[0]] != candidates[0]:
        _keep_best_of_each_origin(network, work, side, others)
    # Newcomers are listed after the members, so if any joined, the last member is new.
    return bool(work.state[side] != size or work.members[side, size - 1] != last)


@inline
def _list_candidates(
    network: Network, work: Workspace, members: Ints, others: Ints, need: int, is_open: bool
) -> int:
    """List the members, and then the outsiders that may touch `need` of the others."""
    counts, candidates, _ = work.tally
    for i, v in enumerate(members):
        candidates[i], counts[v] = v, len(others)
    found, read = len(members), 0
    if is_open:
        longest = longest_affordable(network, others, _READS_AN_EDGE * work.state[_EDGES])
        for u in others:
            if degree(network, u) <= longest:
                read += 1
                work.state[_WORK_LEFT] -= degree(network, u)
                for v in network.neighbours[network.starts[u] : network.starts[u + 1]]:
                    candidates[np.uint64(found)] = v
                    found += counts[np.uint32(v)] == 0
                    counts[np.uint32(v)] += 1
    least, kept = max(need - (len(others) - read), min(read, 2)), 0
    for v in candidates[:found]:
        candidates[kept] = v
        kept += counts[v] >= least
        counts[v] = 0
    return kept


@inline
def _keep_those_that_pay(tally: Tally, count: int, side_count: int) -> int:
    """To name one of k members among n vertices costs log(n / k), which rises as others leave."""
    before = count + 1
    while 0 < count < before:
        cost, before, count = math.log(side_count / count), count, 0
        for v in tally.vertices[:before]:
            if tally.values[v] >= cost:
                tally.vertices[count] = v
                count += 1
            else:
                tally.counts[v] = 0
    return count


@inline
def _keep_best_of_each_origin(network: Network, work: Workspace, side: int, others: Ints) -> None:
    """Of several bursts of one item, only the one that gains most may stay."""
    best, _, gains = work.tally
    members, kept = work.members[side][: work.state[side]], 0
    for v in members:
        if not best[network.origin[v]] or gains[v] > gains[best[network.origin[v]]]:
            best[network.origin[v]] = v
    for v in members:
        if best[network.origin[v]] == v:
            members[kept], best[network.origin[v]] = v, 0
            kept += 1
        else:
            work.state[_EDGES] -= links_and_gain(network, v, others, 0, _FIRST_DENSITY)[0]
    work.state[side] = kept


@inline
def _keep_one_component(network: Network, work: Workspace) -> None:
    """Keep what the first left member can reach. That only raises the share that each touches."""
    left, right = work.members[LEFT][: work.state[LEFT]], work.members[RIGHT][: work.state[RIGHT]]
    left_reached, right_reached, left_done, right_done = 1, 0, 0, 0
    while left_done < left_reached:
        right_reached = _reach(network, left[left_done:left_reached], right, right_reached)
        left_done = left_reached
        left_reached = _reach(network, right[right_done:right_reached], left, left_reached)
        right_done = right_reached
    for v in left[left_reached:]:
        work.state[_EDGES] -= links_and_gain(network, v, right, 0, _FIRST_DENSITY)[0]
    work.state[LEFT], work.state[RIGHT] = left_reached, right_reached


@routine
def _reach(network: Network, sources: Ints, targets: Ints, reached: int) -> int:
    """Move the targets that touch a source to the front, after those already reached."""
    for v in sources:
        for i in range(reached, len(targets)):
            if edge_between(network, v, targets[i]) >= 0:
                targets[reached], targets[i] = targets[i], targets[reached]
                reached += 1
    return reached
