"""One round of the local search: a tabu search with weights, at a fixed size, within a region.

The set's cost is the sum over its members of weight times missing neighbours. Each step adds the
outsider and removes the member that lower the cost most. A member that stays short of neighbours
gains weight, which favours its neighbours. Whenever the set is a quasi-clique it is recorded, and
the target size grows by one.
"""

from typing import NamedTuple

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.jit import inline, kernel, routine
from qcmine.jit.bits import widen
from qcmine.search.local.region import Region

# The items of `Walk.state`.
SIZE, FOUND, RANDOM, WORK = range(4)
STATE_SIZE = 4

_NEVER = 2**31 - 1
_LOWEST = -(2**31)
_TABU_STEPS = 3  # at most, beyond the first
_DEGREE_WORTH = 4  # what a neighbour in the set counts, in units of weight


class Walk(NamedTuple):
    """The set in hand, and arrays with an item for each vertex of the region."""

    need: Ints  # [size]: the least degree in a quasi-clique
    state: Offsets
    members: Ints
    found: Ints  # the round's largest quasi-clique, in the numbers of the whole graph
    degree: Ints  # its neighbours in the set
    weight: Ints
    offered: Ints  # the part of its weight that its neighbours' scores count now
    score: Ints
    may_join: Ints  # the step from which it may; _NEVER for a member
    may_leave: Ints  # likewise; _NEVER for a member that must stay
    seen: Ints
    queue: Ints


@kernel
def run_round(
    region: Region, walk: Walk, vertices: int, fixed: int, target: int, patience: int, budget: int
) -> None:
    """Start from the region's first `state[SIZE]` vertices, of which the first `fixed` must stay.

    It ends after `patience` steps without a gain, or when the work passes the budget.
    """
    state = walk.state
    _begin(region, walk, vertices, fixed)
    step, last_gain = 1, 0
    while step - last_gain < patience and state[WORK] < budget and target < len(walk.need):
        need = walk.need[target]
        if state[SIZE] <= target:
            _offer_weights(region, walk, need)
            outsider = _best_outsider(walk, vertices, step, need)
            if outsider < 0:
                break
            _join(region, walk, outsider)
            walk.may_leave[outsider] = step + 1 + _random(walk, _TABU_STEPS - 1)
        if state[SIZE] > target:
            _offer_weights(region, walk, need + 1)  # a member with just enough would lose too
            back_at = step + 2 + _random(walk, _TABU_STEPS)
            _leave(region, walk, _worst_place(walk, step, need), back_at)
        elif state[SIZE] < target:
            last_gain = step
        if _record(region, walk) and state[SIZE] >= target:
            target, last_gain = state[SIZE] + 1, step
        elif state[SIZE] == target:
            for v in walk.members[:target]:
                walk.weight[v] += walk.degree[v] < need
        step += 1


@kernel
def shrink(region: Region, walk: Walk, fixed: int, budget: int) -> None:
    """Remove members of least degree until the set is a quasi-clique, and record that."""
    state = walk.state
    while not _record(region, walk) and state[SIZE] > max(fixed, state[FOUND] + 1):
        if state[WORK] > budget:
            return
        worst = -1
        for place in range(fixed, state[SIZE]):
            if worst < 0 or walk.degree[walk.members[place]] < walk.degree[walk.members[worst]]:
                worst = place
        state[WORK] += state[SIZE]
        _leave(region, walk, worst, 0)


@inline
def _begin(region: Region, walk: Walk, vertices: int, fixed: int) -> None:
    for v in range(vertices):
        walk.degree[v] = walk.offered[v] = walk.score[v] = walk.may_join[v] = walk.seen[v] = 0
        walk.weight[v], walk.may_leave[v] = 1, _NEVER if v < fixed else 0
    size = walk.state[SIZE]
    walk.state[SIZE] = walk.state[FOUND] = 0
    for v in range(size):
        _join(region, walk, v)
    _record(region, walk)


@inline
def _random(walk: Walk, below: int) -> int:
    """By Knuth's linear congruential generator, of which only the high bits are used."""
    walk.state[RANDOM] = walk.state[RANDOM] * 6364136223846793005 + 1442695040888963407
    return int((walk.state[RANDOM] >> 33 & 0x7FFFFFFF) * below >> 31)


@routine
def _add_around(region: Region, walk: Walk, v: int, values: Ints, amount: int) -> None:
    for i in range(region.starts[v], region.starts[v + 1]):
        values[np.uint32(region.neighbours[np.uint64(i)])] += amount
    walk.state[WORK] += region.starts[v + 1] - region.starts[v]


@routine
def _offer_weights(region: Region, walk: Walk, below: int) -> None:
    """Make each score the weight of the neighbouring members whose degree is below this."""
    for place in range(walk.state[SIZE]):
        v = widen(walk.members[place])
        due = walk.weight[v] if walk.degree[v] < below else 0
        if due != walk.offered[v]:
            _add_around(region, walk, v, walk.score, due - walk.offered[v])
            walk.offered[v] = due


@inline
def _join(region: Region, walk: Walk, v: int) -> None:
    walk.members[walk.state[SIZE]], walk.may_join[v] = v, _NEVER
    walk.state[SIZE] += 1
    _add_around(region, walk, v, walk.degree, widen(1))


@inline
def _leave(region: Region, walk: Walk, place: int, back_at: int) -> None:
    """The fixed members come first and never leave, so they keep their places."""
    v = widen(walk.members[place])
    walk.state[SIZE] -= 1
    walk.members[place], walk.may_join[v] = walk.members[walk.state[SIZE]], back_at
    _add_around(region, walk, v, walk.degree, widen(-1))
    if walk.offered[v]:
        _add_around(region, walk, v, walk.score, -widen(walk.offered[v]))
        walk.offered[v] = 0


@inline
def _worth(walk: Walk, v: int, need: int) -> np.int32:
    """What the vertex gives the members that are short, less its own cost."""
    own_cost = walk.weight[v] * max(need - walk.degree[v], 0)
    return np.int32(walk.score[v] - own_cost + _DEGREE_WORTH * walk.degree[v])


@inline
def _worth_joining(walk: Walk, v: int, step: int, need: int) -> np.int32:
    worth, may_join = _worth(walk, v, need), (walk.may_join[v] <= step) & (walk.degree[v] > 0)
    return worth if may_join else np.int32(_LOWEST)


@inline
def _best_outsider(walk: Walk, vertices: int, step: int, need: int) -> int:
    """One of the greatest worth that touches the set and is not tabu, or -1."""
    best = np.int32(_LOWEST)
    for v in range(vertices):
        best = max(best, _worth_joining(walk, v, step, need))
    walk.state[WORK] += vertices
    if best == _LOWEST:
        return -1
    v = _random(walk, vertices)
    while _worth_joining(walk, v, step, need) != best:
        v = v + 1 if v + 1 < vertices else 0
    return v


@inline
def _worst_place(walk: Walk, step: int, need: int) -> int:
    """Of a member of least worth. It is tabu only if all are, and is never a fixed one."""
    size, worst, least = walk.state[SIZE], 0, 1 << 62
    first = _random(walk, size)
    for i in range(first, first + size):
        place = i - size if i >= size else i
        v = widen(walk.members[place])
        barred = (walk.may_leave[v] > step) + (walk.may_leave[v] == _NEVER)
        key = (barred << 40) + _worth(walk, v, need)
        if key < least:
            worst, least = place, key
    walk.state[WORK] += 4 * size
    return worst


@routine
def _record(region: Region, walk: Walk) -> bool:
    """Keep the set if it is a quasi-clique, and the round's largest."""
    size = walk.state[SIZE]
    if not walk.state[FOUND] < size < len(walk.need):
        return False
    for v in walk.members[:size]:
        if walk.degree[v] < walk.need[size]:
            return False
    if 2 * walk.need[size] < size - 1 and not _is_connected(region, walk):
        return False
    for place in range(size):
        walk.found[place] = region.names[walk.members[place]]
    walk.state[FOUND] = size
    return True


@inline
def _is_connected(region: Region, walk: Walk) -> bool:
    queue, done, reached = walk.queue, 0, 1
    queue[0], walk.seen[walk.members[0]] = walk.members[0], 1
    while done < reached:
        row = region.neighbours[region.starts[queue[done]] : region.starts[queue[done] + 1]]
        for u in row:
            if walk.may_join[u] == _NEVER and not walk.seen[u]:
                queue[reached], walk.seen[u] = u, 1
                reached += 1
        walk.state[WORK] += len(row)
        done += 1
    for v in queue[:reached]:
        walk.seen[v] = 0
    return bool(reached == walk.state[SIZE])
