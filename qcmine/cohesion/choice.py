"""Choose the groups among the grown sets, best first."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Floats, Ints, Offsets
from qcmine.cohesion.growth import Seeds
from qcmine.cohesion.score import measured
from qcmine.cohesion.sets import Sets, taken
from qcmine.cohesion.strengths import Network
from qcmine.jit import inline, kernel

_NEVER = np.iinfo(np.int32).max
_RISE = 2  # a set's floor rises by this many times the share of its members in earlier groups


class _Holders(NamedTuple):
    """The groups that hold each vertex, as linked lists of places in the array of members."""

    last: Offsets  # by vertex, or -1
    previous: Offsets  # by place
    group: Ints  # by place
    shared: Ints  # by set: zeros, in which to count


def chosen(network: Network, sets: Sets, overlap: Fraction | None) -> tuple[Sets, Seeds]:
    """The groups, and a seed for each set that `overlap` blocked, to grow among free vertices."""
    scores, floors = measured(network, sets)
    order = np.lexsort((sets.members[sets.starts[:-1]], -scores))
    sets, margins = taken(sets, order), (scores / floors)[order]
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
    _choose(sets, margins, most_shared, holders, is_kept, taken_at, blocked_at)
    seeds = np.flatnonzero(blocked_at).astype(np.int32)
    return taken(sets, np.flatnonzero(is_kept)), Seeds(seeds, blocked_at[seeds], taken_at)


@kernel
def _choose(
    sets: Sets,
    margins: Floats,
    most_shared: Ints,
    holders: _Holders,
    is_kept: np.ndarray,
    taken_at: Ints,
    blocked_at: Ints,
) -> None:
    """`margins` has each set's cohesion as a multiple of its floor."""
    for s in range(len(margins)):
        members = sets.members[sets.starts[s] : sets.starts[s + 1]]
        shared = 0
        for v in members:
            shared += taken_at[v] < s
        if shared > most_shared[len(members)]:
            for v in members:
                if taken_at[v] == _NEVER and not blocked_at[v]:
                    blocked_at[v] = s
                    break
        elif margins[s] >= 1 + _RISE * shared / len(members) and _is_new(sets, members, holders):
            is_kept[s] = True
            for place in range(sets.starts[s], sets.starts[s + 1]):
                v = sets.members[place]
                taken_at[v] = min(taken_at[v], s)
                holders.previous[place], holders.group[place] = holders.last[v], s
                holders.last[v] = place


@inline
def _is_new(sets: Sets, members: Ints, holders: _Holders) -> bool:
    """Whether the Jaccard index with every group so far is at most 1/2."""
    is_new = True
    for step in (1, -1):  # the second pass restores the zeros
        for v in members:
            place = holders.last[v]
            while place >= 0:
                g = holders.group[place]
                holders.shared[g] += step
                union = len(members) + sets.starts[g + 1] - sets.starts[g] - holders.shared[g]
                is_new &= 2 * holders.shared[g] <= union
                place = holders.previous[place]
    return is_new
