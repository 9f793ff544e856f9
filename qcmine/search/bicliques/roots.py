"""Make the first node of a task from the graph, and check stars.

Each side of the graph is in order of degree, and a biclique's root is its first thin member.
"""

from typing import NamedTuple

from qcmine.jit import inline, routine
from qcmine.jit.bits import widen
from qcmine.jit.pointers import Pointer, offset
from qcmine.search.bicliques.nodes import END, FIELDS, MEMBERS, NAMES, NEXT, WORDS, begin_node
from qcmine.search.cliques.sets import put, words_for
from qcmine.search.tasks import VERTICES

DEAD = -1
_CANDIDATE, _MEMBER = 1, 2  # as a vertex's role. It is 0 for the others, which are in X.


class Rows(NamedTuple):
    starts: Pointer
    neighbours: Pointer
    tally: Pointer  # [vertex]: its neighbours in L. It is 0 between calls.
    roles: Pointer  # likewise
    places: Pointer  # [vertex]: where its entry is
    seen: Pointer  # this and the next are lists, with room for all vertices
    common: Pointer


@routine
def first_node(
    rows: Rows, task: Pointer, later_from: int, least: int, arena: Pointer, room: int, out: Pointer
) -> tuple[int, int]:
    """Make a listing's node at the start of the arena, and put its S in `out`.

    The vertices from `later_from` up are candidates too. Returns the room that the node needs, or
    DEAD, and the number of neighbours read. With too little room, it makes nothing.
    """
    listed, size, seen, arcs = offset(task, VERTICES), _list_common(rows, task), 0, 0
    if size < least:
        return DEAD, 1
    for i in range(size):
        for j in range(rows.starts[rows.common[i]], rows.starts[rows.common[i] + 1]):
            v = rows.seen[seen] = rows.neighbours[j]
            seen += rows.tally[v] == 0
            rows.tally[v] += 1
        arcs += rows.starts[rows.common[i] + 1] - rows.starts[rows.common[i]]
    for i in range(task[0] + task[1]):
        rows.roles[listed[i]] = _MEMBER if i < task[0] else _CANDIDATE

    members = kept = candidates = 0
    is_dead = False
    for i in range(seen):
        v = rows.seen[kept] = rows.seen[i]
        rows.roles[v] = rows.roles[v] or _CANDIDATE * (v >= later_from)
        if least <= rows.tally[v] < size:
            kept, candidates = kept + 1, candidates + rows.roles[v]
            continue
        if rows.tally[v] == size:
            is_dead |= not rows.roles[v]
            out[members], members = v, members + 1
        rows.tally[v] = rows.roles[v] = 0
    entries = kept if candidates else 0
    wanted = FIELDS + size + 1 + (1 + entries) * (1 + words_for(size)) + 2 * size
    if not is_dead and wanted <= room:
        node = begin_node(arena, widen(0), size)
        node[MEMBERS] = members
        _add_entries(rows, arena, size, widen(entries), offset(arena, wanted - 2 * size))
    for i in range(kept):
        rows.tally[rows.seen[i]] = rows.roles[rows.seen[i]] = 0
    for i in range(task[0] + task[1]):
        rows.roles[listed[i]] = 0
    return DEAD if is_dead else wanted, 2 * arcs


@inline
def _list_common(rows: Rows, task: Pointer) -> int:
    """List the common neighbours of the listing's S, and return their number."""
    size, root = 0, task[VERTICES]
    for j in range(rows.starts[root], rows.starts[root + 1]):
        u, i = rows.neighbours[j], 1
        while i < task[0] and _are_adjacent(rows, widen(task[VERTICES + i]), widen(u)):
            i += 1
        rows.common[size] = u
        size += i == task[0]
    return size


@inline
def _add_entries(rows: Rows, arena: Pointer, size: int, count: int, firsts: Pointer) -> None:
    """X comes before C, and each by ascending tally, so that X covers few of the branches."""
    step = 1 + arena[WORDS]
    for key in range(2 * size):
        firsts[key] = 0
    for i in range(count):
        firsts[rows.roles[rows.seen[i]] * size + rows.tally[rows.seen[i]]] += step
    for key in range(2 * size):
        arena[NEXT] = arena[END] if key <= size else arena[NEXT]
        firsts[key], arena[END] = arena[END], arena[END] + firsts[key]
    for i in range(count):
        v = rows.seen[i]
        key = rows.roles[v] * size + rows.tally[v]
        at = rows.places[v] = firsts[key]
        arena[at], firsts[key] = v, at + step
        for w in range(1, step):
            arena[at + w] = 0
    for column in range(size):
        u = arena[arena[NAMES] + column] = rows.common[column]
        for j in range(rows.starts[u], rows.starts[u + 1] if count else 0):
            if rows.tally[rows.neighbours[j]]:
                put(offset(arena, rows.places[rows.neighbours[j]] + 1), column)


@routine
def is_maximal_star(rows: Rows, centre: int) -> tuple[bool, int]:
    """Whether no other vertex has all its neighbours, and how many neighbours were looked up."""
    start, end, work = rows.starts[centre], rows.starts[centre + 1], 1
    rarest = rows.neighbours[start]
    for j in range(rows.starts[rarest + 1] - 1, rows.starts[rarest] - 1, -1):
        other, at = widen(rows.neighbours[j]), start + 1
        if rows.starts[other + 1] - rows.starts[other] < end - start:
            break
        while (
            other != centre and at < end and _are_adjacent(rows, other, widen(rows.neighbours[at]))
        ):
            at += 1
        work += at - start
        if other != centre and at == end:
            return False, work
    return True, work


@inline
def _are_adjacent(rows: Rows, v: int, u: int) -> bool:
    low, high = rows.starts[v], rows.starts[v + 1]
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if rows.neighbours[middle] < u else (low, middle)
    return low < rows.starts[v + 1] and rows.neighbours[low] == u
