"""Gather the vertices that may share a block with a root, and make the matrix of a listing.

The graph has the left vertices first, and each side in order of degree. A block's root is its first
member on the thin side. Two vertices of one side that each touch `need` of n others share at least
`2 need - n` of them. If that is positive, the root's side is within two hops of it. Otherwise each
further member of that side may lie two hops further out.
"""

from typing import NamedTuple

from qcmine.jit import inline, routine
from qcmine.jit.bits import widen
from qcmine.jit.pointers import Pointer, offset
from qcmine.search.blocks.stack import Side, move, row_of
from qcmine.search.cliques.sets import put
from qcmine.search.tasks import VERTICES


class Rows(NamedTuple):
    starts: Pointer
    neighbours: Pointer
    marks: Pointer  # [vertex]: 0 between calls
    seen: Pointer  # a list, with room for all vertices


class Gathering(NamedTuple):
    """What a box asks of a root's side, and of the far one."""

    first: int  # the first vertex of the root's side whose degree is high enough
    need: int  # of a vertex on the root's side
    far_first: int
    far_need: int
    fewest: int  # members on the root's side
    shared: int  # neighbours of a member and the root, or else of two members on a path from it
    rounds: int  # of two hops each
    may_miss: int  # 0 if the far side lies among the root's neighbours


GATHERING = len(Gathering._fields)


@routine
def _reached(
    rows: Rows, sources: Pointer, count: int, first: int, end: int, least: int, out: Pointer
) -> tuple[int, int]:
    """List the vertices from `first` up to `end` that touch at least so many of the sources.

    Returns their number, and that of the neighbours read.
    """
    seen = arcs = found = 0
    for i in range(count):
        start, stop = rows.starts[sources[i]], rows.starts[sources[i] + 1]
        at = stop
        while at > start and rows.neighbours[at - 1] >= first:
            at -= 1
            v = rows.seen[seen] = rows.neighbours[at]
            seen += rows.marks[v] == 0
            rows.marks[v] += 1
        arcs += stop - at + 1
    for i in range(seen):
        v = out[found] = rows.seen[i]
        found += (rows.marks[v] >= least) & (v < end)
        rows.marks[v] = 0
    return found, arcs


@inline
def list_root(
    rows: Rows, root: int, first: int, asked: Gathering, task: Pointer, far: Pointer
) -> int:
    """List the root's node, in which its side has no vertex before `first`. Those go to X.

    Returns the number of neighbours read. The listing has no member if the root is dead.
    """
    near, everything, one = offset(task, VERTICES), widen(1 << 31), widen(1)
    task[0], near[0], count, before, work, ring = 0, root, one, 0, 0, widen(0)
    for _ in range(asked.rounds):
        ring, arcs = _reached(rows, near, count, asked.far_first, everything, one, far)
        before, work = count, work + arcs
        count, arcs = _reached(rows, far, ring, first, everything, asked.shared, near)
        work += arcs
        if count <= before:
            break
    place = 0
    while place < count and near[place] != root:
        place += 1
    if place == count or count < asked.fewest:
        return work
    near[place], near[0] = near[0], root
    sources = count if asked.may_miss else one
    least = asked.far_need if asked.may_miss else one
    ring, arcs = _reached(rows, near, sources, asked.far_first, everything, least, far)
    for i in range(ring):
        near[count + i] = far[i]
    earlier = offset(near, count + ring)
    excluded, more = _reached(rows, far, ring, asked.first, first, asked.need, earlier)
    task[0], task[1], task[2] = 1, count - 1 + ring, excluded
    return work + arcs + more


@inline
def fill_matrix(
    rows: Rows, task: Pointer, thin_from: int, thin_end: int, thin: Side, wide: Side
) -> int:
    """Put the listing into a blank frame. Returns the number of neighbours read."""
    listed, total = offset(task, VERTICES), task[0] + task[1] + task[2]
    thin_count = wide_count = arcs = 0
    for i in range(total):
        v, which = listed[i], (i >= task[0]) + (i >= task[0] + task[1])
        if thin_from <= v < thin_end:
            put(offset(thin.members, which * thin.words), thin_count)
            thin.names[thin_count] = v
            thin_count += 1
            rows.marks[v] = thin_count
        else:
            put(offset(wide.members, which * wide.words), wide_count)
            wide.names[wide_count] = v
            wide_count += 1
    for place in range(wide_count):
        start, stop = rows.starts[wide.names[place]], rows.starts[wide.names[place] + 1]
        arcs += stop - start
        for at in range(start, stop):
            mark = rows.marks[rows.neighbours[at]]
            if mark:
                put(row_of(wide, place), mark - 1)
                put(row_of(thin, mark - 1), place)
    for place in range(thin_count):
        rows.marks[thin.names[place]] = 0
    return arcs


@inline
def admit(side: Side, vertex: int, count: int) -> bool:
    """Make this vertex of the graph a member, if it is among the side's first so many."""
    for place in range(count):
        if side.names[place] == vertex:
            move(place, side.extension, side.members)
            return True
    return False
