"""Three rules that lower a root's ceiling (see ceilings.py): colours, triangles and enclosure.

Below, T is a maximal set of size q, in which a member may miss m others. Its root has need(q)
neighbours in T, all in its *first hop*: its later neighbours.
"""

from typing import NamedTuple

from qcmine.arrays import IntRows, Ints, Offsets
from qcmine.jit import inline, vector_kernel
from qcmine.jit.bits import widen
from qcmine.jit.pointers import Pointer, offset, start_of
from qcmine.search.bands.tallies import (
    INSIDE,
    Rows,
    count_hubs,
    rows_of,
    tally_neighbours,
    tally_within,
)

_COUNTLESS = 1 << 40
# A root's first hop has some stray vertices, so `_likely_set` asks for a little less than `need`.
_LENIENCE = 8


class Bounds(NamedTuple):
    starts: Offsets
    later: Offsets
    neighbours: Ints
    need: Ints
    per_vertex: IntRows  # (3, vertices + 1)
    ceiling: Ints  # [root]
    known_size: Ints  # [root]: the size of its one set that may exceed its ceiling, or 0
    colour: Ints  # [vertex]
    tried: Ints  # [vertex]: the longest first hop of a root that tried to enclose it
    is_enclosed: Ints  # [vertex]
    counts: Ints  # all zero between calls
    members: Ints  # scratch


@vector_kernel
def advance(bounds: Bounds, batch: tuple[int, int, int, bool], done: int, budget: int) -> int:
    """Go through a range of roots backwards to colour them, and then forwards to bound them.

    The roots after the range must be done. Returns how many turns are done, of two for each root.
    """
    first, end, least_hop, counts_triangles = batch
    rows = rows_of(bounds.starts, bounds.later, bounds.neighbours, bounds.per_vertex)
    while done < 2 * (end - first) and budget > 0:
        is_colouring = done < end - first
        root = end - 1 - done if is_colouring else first + done - (end - first)
        hop, count = offset(rows.neighbours, rows.later[root]), _hop_length(rows, root)
        done, budget = done + 1, budget - 1 - count
        if is_colouring:
            _bound_by_colours(bounds, root, hop, count)
            continue
        if count < least_hop or bounds.ceiling[root] < least_hop:
            continue
        if counts_triangles and not bounds.is_enclosed[root]:  # if it is, it has triangles enough
            budget -= _bound_by_triangles(bounds, rows, root, hop, count)
        # After one try, the next in that part of the graph is for a denser set only.
        if 2 * bounds.ceiling[root] > count > bounds.tried[root]:
            budget -= _bound_by_enclosure(bounds, rows, root, hop, count)
    return done


@inline
def _hop_length(rows: Rows, root: int) -> int:
    return int(rows.starts[root + 1] - rows.later[root])


@inline
def _miss(need: Pointer, size: int) -> int:
    return size - 1 - need[size]


@inline
def _bound_by_colours(bounds: Bounds, root: int, hop: Pointer, count: int) -> None:
    """Give the root the first colour that its first hop lacks, and bound it by those colours.

    Vertices of one colour all miss each other, so T has at most m + 1 of each colour.
    """
    need, colour = start_of(bounds.need), start_of(bounds.colour)
    of_colour, room = start_of(bounds.counts), start_of(bounds.members)
    for k in range(count + 1):
        room[k] = 0
    for i in range(count):
        of_colour[colour[hop[i]]] += 1
        room[of_colour[colour[hop[i]]]] += 1
    while of_colour[colour[root]]:
        colour[root] += 1
    for i in range(count):
        of_colour[colour[hop[i]]] = 0
        room[i + 1] += room[i]  # room[k]: the most vertices, if at most k of each colour
    size = widen(bounds.ceiling[root])
    while size > 1 and room[min(_miss(need, size) + 1, count)] < need[size]:
        size -= 1
    bounds.ceiling[root] = size


@inline
def _bound_by_triangles(bounds: Bounds, rows: Rows, root: int, hop: Pointer, count: int) -> int:
    """Each of the root's neighbours in T shares q − 2 − 2m neighbours with it there.

    Returns how many arcs were read.
    """
    need, sharing = start_of(bounds.need), start_of(bounds.members)
    for i in range(count):
        rows.mark[hop[i]], sharing[i + 1] = INSIDE, 0
    sharing[0], arcs = 0, tally_within(rows, hop, count)
    for i in range(count):
        sharing[rows.tally[hop[i]]] += 1
        rows.mark[hop[i]] = rows.tally[hop[i]] = 0
    for k in range(count, 0, -1):
        sharing[k - 1] += sharing[k]  # sharing[k]: how many share at least k
    size = widen(bounds.ceiling[root])
    while size > 1 and sharing[max(size - 2 - 2 * _miss(need, size), 0)] < need[size]:
        size -= 1
    bounds.ceiling[root] = size
    return arcs


@inline
def _bound_by_enclosure(bounds: Bounds, rows: Rows, root: int, hop: Pointer, length: int) -> int:
    """Look for a quasi-clique R with this root, and bound every member of R as a root.

    No proper subset of R is maximal. So if T has its root in R, it is R itself or has a vertex
    outside R, and the few edges that leave R limit its size. Returns how many arcs were read.
    """
    need, members = start_of(bounds.need), start_of(bounds.members)
    count, arcs = _likely_set(bounds, rows, root, hop, length)
    hubs = count_hubs(rows, members, count)
    touched, read = tally_neighbours(rows, members, count, root, True)
    least = count
    for i in range(count):
        least = min(least, widen(rows.tally[members[i]]))
        rows.mark[members[i]], rows.tally[members[i]] = INSIDE, 0
    # An outsider that is adjacent to hubs alone has not been tallied.
    most_links, leaving = hubs, _COUNTLESS if hubs else 0
    for i in range(touched):
        most_links = max(most_links, widen(rows.tally[rows.touched[i]]))
        leaving += rows.tally[rows.touched[i]]
        rows.tally[rows.touched[i]] = 0
    # If each member is adjacent to half of the others, R is connected.
    if count < len(bounds.need) and least >= max(widen(need[count]), count // 2):
        bounds.known_size[root] = count
        for i in range(count):
            _bound_member(bounds, rows, widen(members[i]), most_links, leaving)
    for i in range(count):
        rows.mark[members[i]] = 0
    return arcs + 2 * read


@inline
def _likely_set(
    bounds: Bounds, rows: Rows, root: int, hop: Pointer, length: int
) -> tuple[int, int]:
    """Guess R, and list it in `members`, root first. Returns its size, and the arcs that were read.

    It takes the root and its first hop, adds the vertices with many neighbours among those, and
    then keeps the vertices with many neighbours among all of them. Any guess is sound.
    """
    members, count, arcs = start_of(bounds.members), 1 + length, 0
    enough = bounds.need[length] - bounds.need[length] // _LENIENCE
    members[0] = root
    for i in range(length):
        members[1 + i] = hop[i]
    for turn in range(2):
        touched, read = tally_neighbours(rows, members, count, root + 1, True)
        for i in range(length if turn == 0 else 0):
            rows.tally[hop[i]] = enough
        count, arcs = 1, arcs + read
        for i in range(touched):
            w = rows.touched[i]
            if rows.tally[w] >= enough:
                members[count], bounds.tried[w] = w, max(widen(bounds.tried[w]), length)
                count += 1
            rows.tally[w] = 0
    return count, arcs


@inline
def _bound_member(bounds: Bounds, rows: Rows, root: int, most_links: int, leaving: int) -> None:
    """Bound the sets of this root that have an outsider: a later vertex that is not in R.

    An outsider has at most `most_links` neighbours in R, and all outsiders together `leaving`.
    """
    need, strays = start_of(bounds.need), 0
    for j in range(rows.later[root], rows.starts[root + 1]):
        strays += not rows.mark[rows.neighbours[j]]
    size = widen(bounds.ceiling[root]) if leaving else 0  # T is connected
    while size > 2 * _miss(need, size) and size > 0:
        # The root and an outsider share q − 2m neighbours, if each counts as a neighbour of itself.
        # Those are the outsider's neighbours in R, and the root's neighbours outside it.
        miss = _miss(need, size)
        may_share = size - 2 * miss <= most_links + strays and miss + strays > 0
        # The smaller side of the cut has b ≤ q/2 ≤ need(q) vertices, and so b (need(q) − b + 1)
        # edges to the other side, which is at least need(q).
        if may_share and need[size] <= leaving:
            break
        size -= 1
    bounds.ceiling[root], bounds.is_enclosed[root] = size, 1
