"""How a block changes. In a turn, one side is held and the other is chosen afresh."""

import math
from typing import NamedTuple

import numpy as np

from qcmine.arrays import IntRows, Ints, Offsets
from qcmine.jit import inline, routine
from qcmine.jit.bits import widen
from qcmine.jit.pointers import start_of
from qcmine.surprise.network import LEFT, RIGHT, Network, Tally, edge_between, list_affordable
from qcmine.surprise.score import weigh

_READS_AN_EDGE = 64  # a turn may read so many neighbours for each edge that the block has

# Indices into `Growing.state`, after LEFT and RIGHT for the two sizes.
EDGES, WORK_LEFT = 2, 3


class Growing(NamedTuple):
    """A block. The members of a side are `members[side][: state[side]]`."""

    members: IntRows
    state: Offsets
    tally: Tally

    @classmethod
    def with_room(cls, vertex_count: int) -> "Growing":
        members = np.empty((2, vertex_count), np.int32)
        return cls(members, np.zeros(4, np.int64), Tally.of(vertex_count))


@routine
def take_turn(
    network: Network, block: Growing, side: int, need: int, density: float, is_open: bool
) -> bool:
    """Take all who touch `need` of the other side, and gain more than it costs to name them.

    Unless the turn is open, no outsider may join. Return whether the side changed.
    """
    state, tally = block.state, block.tally
    members, others = block.members[side], block.members[1 - side][: state[1 - side]]
    size, last = state[side], members[state[side] - 1]
    budget = _READS_AN_EDGE * state[EDGES] * is_open
    count, work = _list_candidates(network, members[:size], others, need, budget, tally)
    work += weigh(network, tally.vertices[:count], others, need, density, tally)
    kept = _keep_those_that_pay(tally, count, network.side_counts[side], len(others))
    kept = _keep_best_of_each_origin(network, tally, kept)
    state[side], state[EDGES] = kept, 0
    state[WORK_LEFT] -= work
    for i, v in enumerate(tally.vertices[:kept]):
        state[EDGES] += tally.counts[v]
        members[i], tally.counts[v] = v, 0
    # Outsiders are listed after the members, so if any joined, the last member is new.
    return bool(kept != size or members[size - 1] != last)


@inline
def _list_candidates(
    network: Network, members: Ints, others: Ints, need: int, budget: int, tally: Tally
) -> tuple[int, int]:
    """List the members, then the outsiders that may have enough links. Return count and work."""
    starts, neighbours = start_of(network.starts), start_of(network.neighbours)
    counts, candidates = start_of(tally.counts), start_of(tally.vertices)
    for i, v in enumerate(members):
        candidates[i], counts[v] = v, len(others)
    read, found, work = list_affordable(network, others, budget, tally.spare), len(members), 0
    for u in tally.spare[:read]:
        work += starts[u + 1] - starts[u]
        for place in range(starts[u], starts[u + 1]):
            v = candidates[found] = neighbours[place]
            found += counts[v] == 0
            counts[v] += 1
    least, kept = max(need - (len(others) - read), min(read, 2)), 0
    for i in range(found):
        v = candidates[kept] = candidates[i]
        kept += counts[v] >= least
        counts[v] = 0
    return kept, work


@inline
def _keep_those_that_pay(tally: Tally, count: int, side_count: int, most_links: int) -> int:
    """To name one of k members among n vertices costs log(n / k), which rises as others leave.

    A vertex that touches the whole of the other side pays half, as its absence would puzzle a user.
    """
    before = count + 1
    while 0 < count < before:
        cost, before, count = math.log(side_count / count), count, 0
        for v in tally.vertices[:before]:
            if tally.values[v] > (cost / 2 if tally.counts[v] == most_links else cost):
                tally.vertices[count] = v
                count += 1
            else:
                tally.counts[v] = 0
    return count


@inline
def _keep_best_of_each_origin(network: Network, tally: Tally, count: int) -> int:
    """Of several bursts of one item, only the one that gains most may stay."""
    best, kept = tally.spare, 0
    for v in tally.vertices[:count]:
        best[network.origin[v]] = v
    for v in tally.vertices[:count]:
        if tally.values[v] > tally.values[best[network.origin[v]]]:
            best[network.origin[v]] = v
    for v in tally.vertices[:count]:
        if best[network.origin[v]] == v:
            tally.vertices[kept] = v
            kept += 1
        else:
            tally.counts[v] = 0
    return kept


@inline
def admit_near_misses(network: Network, needs: Ints, block: Growing, density: float) -> bool:
    """Let in the left vertices that lack one link, and drop right ones until they do not need it.

    Some members of any ring miss γ by luck, and to name an account matters more than to name one
    more item. Return whether any joined. The block must then settle again.
    """
    state, counts = block.state, block.tally.counts
    size, need = state[LEFT], needs[state[RIGHT]] - 1
    if need < 2 or not take_turn(network, block, widen(LEFT), need, density, state[WORK_LEFT] > 0):
        return False
    if state[LEFT] <= size:
        return False
    right, joined = block.members[RIGHT][: state[RIGHT]], block.members[LEFT][size : state[LEFT]]
    state[WORK_LEFT] -= weigh(network, right, joined, len(joined) + 1, density, block.tally)
    while needs[state[RIGHT]] > need:
        state[EDGES] -= state[EDGES] // state[RIGHT]  # an estimate, until the next turn
        least = last = state[RIGHT] - 1
        for i in range(last):
            least = i if counts[right[i]] < counts[right[least]] else least
        right[least], right[last], state[RIGHT] = right[last], right[least], last
    for u in right:
        counts[u] = 0
    return True


@inline
def keep_one_component(network: Network, block: Growing) -> None:
    """Keep what the first left member can reach. That only raises the share that each touches."""
    left, right = (
        block.members[LEFT][: block.state[LEFT]],
        block.members[RIGHT][: block.state[RIGHT]],
    )
    left_reached, right_reached, left_done, right_done = widen(1), widen(0), 0, 0
    while left_done < left_reached:
        right_reached = _reach(network, left[left_done:left_reached], right, right_reached)
        left_done = left_reached
        left_reached = _reach(network, right[right_done:right_reached], left, left_reached)
        right_done = right_reached
    block.state[LEFT], block.state[RIGHT] = left_reached, right_reached


@routine
def _reach(network: Network, sources: Ints, targets: Ints, reached: int) -> int:
    """Move the targets that touch a source to the front, after those already reached."""
    for v in sources:
        for i in range(reached, len(targets)):
            if edge_between(network, v, targets[i]) >= 0:
                targets[reached], targets[i] = targets[i], targets[reached]
                reached += 1
    return reached
