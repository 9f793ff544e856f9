"""Count, for each vertex near a small set, its neighbours in that set."""

from typing import NamedTuple

from qcmine.arrays import Ints, Offsets
from qcmine.jit import inline, routine
from qcmine.jit.bits import widen
from qcmine.jit.pointers import Pointer, start_of

# A *hub* of a set is a member whose row is longer than this, and far longer than the set. Walking
# such a row once for each of its vertices would take quadratic time.
HUB_DEGREE = 1024
_HUB_RATIO = 8
_ARCS_A_LOOKUP = 16  # a binary search takes as long as reading so many neighbours

INSIDE = 1  # the bit of `Rows.mark` that says that a vertex is in the set


class Rows(NamedTuple):
    """The graph, and three arrays of one item a vertex."""

    starts: Offsets
    later: Offsets  # where, in its row, a vertex's later neighbours start
    neighbours: Pointer
    mark: Pointer  # all zero between calls
    tally: Pointer  # likewise
    touched: Pointer


@inline
def rows_of(starts: Offsets, later: Offsets, neighbours: Ints, per_vertex: Ints) -> Rows:
    """`per_vertex` has the shape (3, vertices + 1)."""
    mark, tally, touched = start_of(per_vertex[0]), start_of(per_vertex[1]), start_of(per_vertex[2])
    return Rows(starts, later, start_of(neighbours), mark, tally, touched)


@inline
def tally_within(rows: Rows, members: Pointer, count: int) -> int:
    """Tally the members alone, which must be marked INSIDE. Returns how many arcs were read.

    Each edge is seen from its earlier end, whose later neighbours are few even at a hub.
    """
    arcs = 0
    for i in range(count):
        u, later_count = members[i], 0
        for j in range(rows.later[u], rows.starts[u + 1]):
            is_inside = rows.mark[rows.neighbours[j]] & INSIDE
            rows.tally[rows.neighbours[j]] += is_inside
            later_count += is_inside
        rows.tally[u] += later_count
        arcs += rows.starts[u + 1] - rows.later[u]
    return arcs


@inline
def _hub_degree(count: int) -> int:
    return max(HUB_DEGREE, _HUB_RATIO * count)


@inline
def _is_hub(rows: Rows, members: Pointer, i: int, hub_degree: int) -> bool:
    return i > 0 and rows.starts[members[i] + 1] - rows.starts[members[i]] > hub_degree


@inline
def count_hubs(rows: Rows, members: Pointer, count: int) -> int:
    """The first member never counts as one."""
    hubs = 0
    for i in range(count):
        hubs += _is_hub(rows, members, i, _hub_degree(count))
    return hubs


@routine
def tally_neighbours(
    rows: Rows, members: Pointer, count: int, lowest: int, skips_hubs: bool
) -> tuple[int, int]:
    """List in `touched` the members' neighbours from `lowest` up, each with its exact tally.

    With `skips_hubs`, a vertex that is adjacent to hubs alone is left out. Returns how many are
    listed, and how many arcs were read. The caller must set their tallies back to zero.
    """
    hub_degree = _hub_degree(count) if skips_hubs else len(rows.later)
    touched = arcs = 0
    for i in range(count):
        if _is_hub(rows, members, i, hub_degree):
            continue
        for j in range(rows.starts[members[i] + 1] - 1, rows.starts[members[i]] - 1, -1):
            w = rows.neighbours[j]
            if w < lowest:
                break
            rows.touched[touched] = w
            touched += rows.tally[w] == 0
            rows.tally[w] += 1
            arcs += 1
    for i in range(count if skips_hubs else 0):
        if _is_hub(rows, members, i, hub_degree):
            arcs += _add_hub(rows, widen(members[i]), lowest, touched)
    return touched, arcs


@inline
def _add_hub(rows: Rows, hub: int, lowest: int, touched: int) -> int:
    """Add to the tallies of the touched vertices alone, in the cheaper of two ways."""
    end = rows.starts[hub + 1]
    first = _first_from(rows.neighbours, rows.starts[hub], end, lowest)
    if end - first <= _ARCS_A_LOOKUP * touched:
        for j in range(first, end):
            rows.tally[rows.neighbours[j]] += rows.tally[rows.neighbours[j]] != 0
        return int(end - first)
    for i in range(touched):
        w = widen(rows.touched[i])
        j = _first_from(rows.neighbours, first, end, w)
        rows.tally[w] += j < end and rows.neighbours[j] == w
    return _ARCS_A_LOOKUP * touched


@inline
def _first_from(ascending: Pointer, first: int, end: int, value: int) -> int:
    """The first place in this range that holds at least this value, or else `end`."""
    while first < end:
        middle = (first + end) >> 1
        if ascending[middle] < value:
            first = middle + 1
        else:
            end = middle
    return first
