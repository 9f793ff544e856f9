"""Gather a root's vertices, and build the bit matrix of a task.

Vertices are numbered in peeling order. Each set belongs to its earliest member, the root. The
root's *first hop* is its later neighbours.

A task lists its vertices: [|S|, |C|, |X|, *S, *C, *X].
"""

from qcmine.jit import inline, routine
from qcmine.jit.bits import widen
from qcmine.jit.bitsets import add, list_names
from qcmine.jit.lanes import WIDTH, store
from qcmine.jit.pointers import Pointer, offset
from qcmine.search.bands.node import Band, Node, count_missed
from qcmine.search.bands.stack import MATRIX, NEW_MEMBER, WORDS, Stack, frame_at, node_in
from qcmine.search.bands.tallies import INSIDE, Rows, count_hubs, tally_neighbours, tally_within
from qcmine.search.tasks import VERTICES

_MOST_EXCLUDED = 64  # more would widen the matrix, and the filter drops non-maximal sets anyway

# The values of `Rows.mark`.
_FIRST_HOP = INSIDE  # a later neighbour
_BARRED = 2 * INSIDE  # the root itself, or a later neighbour that was peeled


@inline
def task_size(task: Pointer) -> int:
    return task[0] + task[1] + task[2]


@routine
def gather(rows: Rows, band: Band, root: int, core_start: int, task: Pointer) -> tuple[bool, int]:
    """Write the task of a root. Vertices before `core_start` are in no solution.

    Returns whether the root may have solutions, and how many arcs were read.
    """
    first, last = rows.later[root], rows.starts[root + 1]
    for i in range(first, last):
        task[VERTICES + 1 + i - first] = rows.neighbours[i]
    task[1] = last - first
    return gather_from_first_hop(rows, band, root, core_start, task)


@inline
def gather_from_first_hop(
    rows: Rows, band: Band, root: int, core_start: int, task: Pointer
) -> tuple[bool, int]:
    """Like `gather`, where the task's C already lists the later neighbours that may be members."""
    first, last = rows.later[root], rows.starts[root + 1]
    extension = offset(task, VERTICES + 1)
    for i in range(task[1]):
        rows.mark[extension[i]] = _FIRST_HOP
    rows.mark[root] = _BARRED
    task[0], task[2], task[VERTICES] = 1, 0, root
    task[1], arcs = _peel_first_hop(rows, band, extension, widen(task[1]))

    is_feasible = task[1] >= band.need[band.smallest]
    if is_feasible and band.smallest > 2 * band.miss:
        arcs += _add_second_hop(rows, band, root, core_start, task)
    elif is_feasible:
        arcs += _add_far_hops(rows, band, root, task)

    rows.mark[root] = 0
    for i in range(first, last):
        rows.mark[rows.neighbours[i]] = 0
    return is_feasible and 1 + task[1] >= band.smallest, arcs


@inline
def _peel_first_hop(rows: Rows, band: Band, first_hop: Pointer, count: int) -> tuple[int, int]:
    """Two adjacent members each miss at most m of the others, so they share the rest.

    Returns how many vertices are left, and how many arcs were read.
    """
    shared, arcs = band.smallest - 2 - 2 * band.miss, 0
    while shared > 0 and count >= band.need[band.smallest]:
        arcs += tally_within(rows, first_hop, count)
        before, count = count, 0
        for i in range(before):
            u = first_hop[i]
            if rows.tally[u] >= shared:
                first_hop[count] = u
                count += 1
            else:
                rows.mark[u] = _BARRED
            rows.tally[u] = 0
        if 8 * count >= 7 * before:  # few were dropped: peeling on the bit matrix is cheaper
            break
    return count, arcs


@inline
def _add_second_hop(rows: Rows, band: Band, root: int, core_start: int, task: Pointer) -> int:
    """Of the vertices with enough first-hop neighbours, put later ones in C, earlier ones in X.

    Returns how many arcs were read.
    """
    # A member that is not adjacent to the root shares all but 2m of the set with it. All but m
    # members are the root or its first hop, so a vertex that extends a solution has at least
    # `extending` neighbours among those.
    shared = band.smallest - 2 * band.miss
    extending = band.need[band.smallest + 1] - band.miss
    # So a few hubs cannot bring a vertex into C by themselves. They might bring one into X, but X
    # only spares the filter some work.
    near, count = offset(task, VERTICES), 1 + task[1]
    hubs = count_hubs(rows, near, count)
    skips_hubs = hubs > 0 and (hubs < shared or not band.miss)
    touched, arcs = tally_neighbours(rows, near, count, core_start, skips_hubs)
    earlier = 0
    for i in range(touched):
        w = rows.touched[i]
        if w < root and rows.tally[w] >= extending:
            rows.touched[earlier] = w
            earlier += 1
            continue
        if w > root and rows.tally[w] >= shared and not rows.mark[w] and band.miss:
            task[1] += 1
            task[VERTICES + task[1]] = w
        rows.tally[w] = 0
    _exclude_best(rows, earlier, task)
    return arcs


@inline
def _exclude_best(rows: Rows, count: int, task: Pointer) -> None:
    """Of the first `count` touched vertices, put those with the highest tallies in X."""
    excluded, kept = offset(task, VERTICES + 1 + task[1]), 0
    for i in range(count):
        w, place = rows.touched[i], kept
        while place and rows.tally[excluded[place - 1]] < rows.tally[w]:
            excluded[place] = excluded[place - 1]
            place -= 1
        excluded[place] = w
        kept = min(kept + 1, _MOST_EXCLUDED)
    task[2] = kept
    for i in range(count):
        rows.tally[rows.touched[i]] = 0


@inline
def diameter_bound(size: int, degree: int) -> int:
    """Bound the diameter of a connected set with this size and minimum degree.

    Vertices three steps apart on a shortest path have disjoint closed neighbourhoods.
    """
    return 3 * (size // (degree + 1)) - 1


@inline
def _add_far_hops(rows: Rows, band: Band, root: int, task: Pointer) -> int:
    """For γ below 0.5, add the later vertices out to the greatest diameter of a solution.

    Returns how many arcs were read.
    """
    extension, done, arcs = offset(task, VERTICES + 1), 0, 0
    for _ in range(diameter_bound(band.largest, band.need[band.smallest]) - 1):
        frontier, done = done, widen(task[1])
        for i in range(frontier, done):
            arcs += rows.starts[extension[i] + 1] - rows.starts[extension[i]]
            for j in range(rows.starts[extension[i]], rows.starts[extension[i] + 1]):
                w = rows.neighbours[j]
                if w > root and not rows.mark[w]:
                    rows.mark[w] = _FIRST_HOP
                    extension[task[1]] = w
                    task[1] += 1
    for i in range(task[1]):
        rows.mark[extension[i]] = 0
    return arcs


@inline
def list_node(node: Node, task: Pointer) -> int:
    """Write a node as a task, and return the length."""
    end = VERTICES
    for i, vertices in enumerate((node.members, node.extension, node.excluded)):
        task[i] = list_names(vertices, node.names, offset(task, end))
        end += task[i]
    return end


@routine
def build_first_frame(rows: Rows, band: Band, task: Pointer, stack: Stack) -> None:
    frame = frame_at(stack, 0)
    frame[MATRIX], frame[WORDS], frame[NEW_MEMBER] = 0, stack.words, task[0] - 1
    node, lanes, count = node_in(stack, frame), WIDTH * stack.words, task_size(task)
    for w in range(node.words):
        node.members[w] = node.extension[w] = node.excluded[w] = node.counted[w] = 0
        store(node.prices, w, 0)
        store(node.slack, w, band.miss)
    for block in range(node.words * node.words):
        store(node.apart, block, -1)

    for v in range(count):
        node.names[v] = task[VERTICES + v]
        rows.mark[node.names[v]] = v + 1
        if v < task[0]:
            add(node.members, v)
        else:
            add(node.extension if v < task[0] + task[1] else node.excluded, v)
    for v in range(count):
        node.apart[(v >> 5) * lanes + v] &= ~(1 << (v & 31))
        # Each edge is seen from its earlier end, whose later neighbours are few even at a hub.
        found = 0
        for j in range(rows.later[node.names[v]], rows.starts[node.names[v] + 1]):
            lane = rows.mark[rows.neighbours[j]]
            rows.touched[found] = lane - 1
            found += lane != 0
        for i in range(found):
            u = rows.touched[i]
            node.apart[(u >> 5) * lanes + v] &= ~(1 << (u & 31))
            node.apart[(v >> 5) * lanes + u] &= ~(1 << (v & 31))
    for v in range(count):
        rows.mark[node.names[v]] = 0
    for w in range(node.words):
        node.present[w] = node.members[w] | node.extension[w]
    count_missed(node, node.present, node.missed)
