"""Gather a root's subgraph (Algorithms 6 and 7), and build the bit matrix of a task.

Each set belongs to its member of least id, the root. A task is listed as [|S|, |C|, 0, *S, *C].
"""

from typing import NamedTuple

from qcmine.arrays import Ints, Offsets
from qcmine.jit import inline, kernel, routine
from qcmine.jit.bitsets import add
from qcmine.jit.lanes import WIDTH, store
from qcmine.jit.pointers import Pointer, offset
from qcmine.search.quick.node import Node, Problem
from qcmine.search.quick.switches import DIAMETER, SIZE
from qcmine.search.tasks import VERTICES


class Rows(NamedTuple):
    """The graph, and three arrays of one item a vertex."""

    starts: Offsets
    neighbours: Pointer
    mark: Pointer  # all zero between calls
    degree: Pointer
    queue: Pointer


@routine
def gather(rows: Rows, problem: Problem, root: int, task: Pointer) -> tuple[bool, int]:
    """List the root's task. Returns whether it may have results, and how many arcs were read."""
    k = problem.need[problem.smallest] if problem.rules & SIZE else 0
    if not _has_degree(rows, root, root, k):
        return False, 0
    vertices, count = offset(task, VERTICES), 1
    vertices[0], rows.mark[root] = root, 1
    if problem.rules & DIAMETER:  # P1, Theorem 1
        count = _add_neighbours(rows, root, k, vertices, 0, count)
        for i in range(1, count):
            count = _add_neighbours(rows, root, k, vertices, i, count)
    else:
        for v in range(root + 1, len(rows.starts) - 1):
            vertices[count], rows.mark[v] = v, 1
            count += 1

    _peel(rows, root, k, vertices, count)
    root_lives, kept, arcs = rows.mark[root] != 0, 0, count
    for i in range(count):
        v = vertices[i]
        vertices[kept] = v
        kept += rows.mark[v]
        rows.mark[v] = 0
        arcs += rows.starts[v + 1] - rows.starts[v]
    task[0], task[1], task[2] = 1, kept - 1, 0
    return root_lives and kept >= problem.smallest, arcs


@inline
def _has_degree(rows: Rows, v: int, root: int, k: int) -> bool:
    """P2, Theorem 2: whether v has k neighbours with ids from `root` up. Its row is sorted."""
    kth_last = rows.starts[v + 1] - k
    return k == 0 or (kth_last >= rows.starts[v] and rows.neighbours[kth_last] >= root)


@inline
def _add_neighbours(rows: Rows, root: int, k: int, vertices: Pointer, i: int, count: int) -> int:
    for j in range(rows.starts[vertices[i]], rows.starts[vertices[i] + 1]):
        u = rows.neighbours[j]
        if u > root and not rows.mark[u] and _has_degree(rows, u, root, k):
            vertices[count], rows.mark[u] = u, 1
            count += 1
    return count


@inline
def _peel(rows: Rows, root: int, k: int, vertices: Pointer, count: int) -> None:
    """P2: unmark the vertices outside the k-core, stopping early if the root is one of them."""
    queued = 0
    for i in range(count):
        v, degree = vertices[i], 0
        for j in range(rows.starts[v], rows.starts[v + 1]):
            degree += rows.mark[rows.neighbours[j]]
        rows.degree[v], rows.queue[queued] = degree, v
        queued += degree < k
    while queued and rows.mark[root]:
        queued -= 1
        v = rows.queue[queued]
        rows.mark[v] = 0
        for j in range(rows.starts[v], rows.starts[v + 1]):
            u = rows.neighbours[j]
            rows.degree[u] -= rows.mark[u]
            rows.queue[queued] = u
            queued += rows.mark[u] & (rows.degree[u] == k - 1)


@routine
def build_matrix(rows: Rows, task: Pointer, node: Node) -> None:
    count = task[0] + task[1]
    for block in range(node.words * node.words):
        store(node.adjacent, block, 0)
    for w in range(node.words):
        node.members[w] = node.extension[w] = 0
    for lane in range(count):
        node.names[lane] = task[VERTICES + lane]
        rows.mark[node.names[lane]] = lane + 1
        add(node.members if lane < task[0] else node.extension, lane)
    for lane in range(count):
        v, column = node.names[lane], offset(node.adjacent, (lane >> 5) * WIDTH * node.words)
        found = 0
        for j in range(rows.starts[v], rows.starts[v + 1]):
            rows.queue[found] = rows.mark[rows.neighbours[j]] - 1
            found += rows.queue[found] >= 0
        for i in range(found):
            column[rows.queue[i]] |= 1 << (lane & 31)
    for lane in range(count):
        rows.mark[node.names[lane]] = 0


@kernel
def count_two_hops(
    starts: Offsets, neighbours: Ints, enough: int, seen: Ints, out: Ints, done: int, budget: int
) -> int:
    """Count the vertices within two hops of each vertex, itself included, up to `enough`.

    It goes on until the budget is spent, and returns how many vertices are then done.
    """
    for v in range(done, len(out)):
        if budget <= 0:
            return v
        out[v], seen[v] = 1 + starts[v + 1] - starts[v], v + 1
        for i in range(starts[v], starts[v + 1]):
            seen[neighbours[i]] = v + 1
        for i in range(starts[v], starts[v + 1]):
            j = starts[neighbours[i]]
            while out[v] < enough and j < starts[neighbours[i] + 1]:
                out[v] += seen[neighbours[j]] != v + 1
                seen[neighbours[j]] = v + 1
                j += 1
            budget -= 1 + j - starts[neighbours[i]]
    return len(out)
