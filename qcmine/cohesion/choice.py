"""Choose the groups among the grown sets, best first."""

from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Floats, Ints, Offsets
from qcmine.cohesion.network import Flags, Network
from qcmine.cohesion.score import measured
from qcmine.cohesion.seeds import Seeds
from qcmine.cohesion.sets import Sets, taken
from qcmine.jit import inline, kernel
from qcmine.sched.polling import Poll, run_polled

_NEVER = np.iinfo(np.int32).max
# The cohesion that a set needs rises by this many times its share of members in earlier groups.
_RISE = 2
# A set is a repeat if it only adds a new vertex to a pair that two earlier groups hold, as happens
# beside two hubs. It needs this many times the least cohesion. A stricter rule loses real
# complexes, which often share a core.
_MARGIN_OF_A_REPEAT = 3


class _Holders(NamedTuple):
    """The groups that hold each vertex, as linked lists of places in the array of members."""

    last: Offsets  # by vertex, or -1
    previous: Offsets  # by place
    group: Ints  # by place
    shared: Ints  # by set: zeros, in which to count


class _Choice(NamedTuple):
    """What has been decided so far. Sets are numbered from the best."""

    is_kept: Flags  # by set
    taken_at: Ints  # by vertex: the first group that holds it, or _NEVER
    blocked_at: Ints  # by vertex: the blocked set that is to be grown again from it, or 0


def chosen(
    network: Network, sets: Sets, overlap: Fraction | None, poll: Poll
) -> tuple[Sets, Seeds]:
    """The groups, and a seed for each set that `overlap` blocked, to grow among free vertices."""
    scores, thresholds = measured(network, sets, poll)
    order = np.lexsort((sets.members[sets.starts[:-1]], -scores))
    sets, margins = taken(sets, order), (scores / thresholds)[order]
    sizes = range(np.diff(sets.starts).max(initial=0) + 1)
    share = Fraction(1) if overlap is None else overlap
    most_shared = np.array(
        [size * share.numerator // share.denominator for size in sizes], np.int32
    )
    vertices, places = len(network.totals), len(sets.members)
    holders = _Holders(
        np.full(vertices, -1, np.int64),
        np.empty(places, np.int64),
        np.empty(places, np.int32),
        np.zeros(len(order), np.int32),
    )
    is_kept = np.zeros(len(order), np.bool_)
    taken_at, blocked_at = np.full(vertices, _NEVER, np.int32), np.zeros(vertices, np.int32)
    choice = _Choice(is_kept, taken_at, blocked_at)
    run_polled(partial(_choose, sets, margins, most_shared, holders, choice), len(order), poll)
    seeds = np.flatnonzero(blocked_at).astype(np.int32)
    return taken(sets, np.flatnonzero(is_kept)), Seeds(seeds, blocked_at[seeds], taken_at)


@kernel
def _choose(
    sets: Sets,
    margins: Floats,
    most_shared: Ints,
    holders: _Holders,
    choice: _Choice,
    done: int,
    budget: int,
) -> int:
    """Go on until the budget is spent, and return how many sets are then done.

    `margins` has each set's cohesion as a multiple of the least that it needs.
    """
    is_kept, taken_at, blocked_at = choice
    for s in range(done, len(margins)):
        if budget <= 0:
            return s
        members = sets.members[sets.starts[s] : sets.starts[s + 1]]
        budget -= len(members)
        shared = 0
        for v in members:
            shared += taken_at[v] < s
        if shared > most_shared[len(members)]:
            for v in members:
                if taken_at[v] == _NEVER and not blocked_at[v]:
                    blocked_at[v] = s
                    break
        elif margins[s] >= 1 + _RISE * shared / len(members):
            is_new, holding_a_pair, work = _compare(sets, members, holders)
            is_repeat = len(members) == 3 and shared == 2 and holding_a_pair >= 2
            is_kept[s] = is_new and (margins[s] >= _MARGIN_OF_A_REPEAT or not is_repeat)
            budget -= work
            if is_kept[s]:
                _keep(sets, s, holders, taken_at)
    return len(margins)


@inline
def _keep(sets: Sets, s: int, holders: _Holders, taken_at: Ints) -> None:
    for place in range(sets.starts[s], sets.starts[s + 1]):
        v = sets.members[place]
        taken_at[v] = min(taken_at[v], s)
        holders.previous[place], holders.group[place] = holders.last[v], s
        holders.last[v] = place


@inline
def _compare(sets: Sets, members: Ints, holders: _Holders) -> tuple[bool, int, int]:
    """Compare a set with the groups so far.

    Returns whether its Jaccard index with each is at most 1/2, how many of them hold two or more
    of its members, and the work done.
    """
    is_new, pairs, work = True, 0, 0
    for step in (1, -1):  # the second pass restores the zeros
        for v in members:
            place = holders.last[v]
            while place >= 0:
                g = holders.group[place]
                holders.shared[g] += step
                union = len(members) + sets.starts[g + 1] - sets.starts[g] - holders.shared[g]
                is_new &= 2 * holders.shared[g] <= union
                pairs += step > 0 and holders.shared[g] == 2
                place = holders.previous[place]
                work += 1
    return is_new, pairs, work
