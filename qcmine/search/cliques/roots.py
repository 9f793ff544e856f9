"""List a root's vertices, and build the bit matrix of a task.

Vertices are numbered in peeling order, and each clique belongs to its earliest member, the root.
A root's C is its later neighbours, and its X the earlier ones. Of their rows, only the parts after
the root are read, which are short even at a hub.

A task lists its vertices as [|S|, |C|, |X|, *S, *C, *X], with C ascending.
"""

from typing import NamedTuple

from qcmine.jit import inline, routine
from qcmine.jit.bits import widen
from qcmine.jit.pointers import Pointer, offset
from qcmine.search.cliques.sets import put
from qcmine.search.cliques.stack import END, FIRST, Stack, frame_size, node_at, row_of

VERTICES = 3  # where a task's vertices start

# Up to this minimum size, the colouring bound does little. So the columns need not be in peeling
# order. They are put in the order of their names, and the cliques then come out sorted.
_MOST_FOR_SORTED = 8


class Rows(NamedTuple):
    """The graph, and two arrays of one item a vertex."""

    starts: Pointer
    later: Pointer
    neighbours: Pointer
    order: Pointer
    column: Pointer  # one more than the column of a vertex of C. All zero between calls.
    found: Pointer


@inline
def list_root(rows: Rows, root: int, floor: int, task: Pointer) -> None:
    """Vertices below `floor` are in no clique that is large enough, and so extend none."""
    end = VERTICES + 1
    for i in range(rows.later[root], rows.starts[root + 1]):
        task[end] = rows.neighbours[i]
        end += 1
    task[0], task[1], task[VERTICES] = 1, end - VERTICES - 1, root
    for i in range(rows.later[root] - 1, rows.starts[root] - 1, -1):
        if rows.neighbours[i] < floor:
            break
        task[end] = rows.neighbours[i]
        end += 1
    task[2] = end - VERTICES - 1 - task[1]


@routine
def build_first_frame(rows: Rows, task: Pointer, smallest: int, stack: Stack) -> bool:
    """Build the matrix, and a node whose only branch is the task. False if it has no result."""
    members, columns = widen(task[0]), task[0] + task[1]
    listed = offset(task, VERTICES)
    _name_columns(rows, listed, columns, smallest <= _MOST_FOR_SORTED, stack)
    for i in range(members, columns):
        rows.column[listed[i]] = 1
    node, newest = node_at(stack, 0), 0
    for i in range(frame_size(stack.words)):
        node.frame[i] = 0
    for v in range(columns):
        if rows.column[stack.vertices[v]]:
            rows.column[stack.vertices[v]] = v + 1
            put(node.extension, v)
        else:
            put(node.members, v)
            newest = v
    put(node.branches, newest)

    kept = _add_excluded(rows, task, max(smallest - members, 1), newest, stack)
    if kept >= 0:
        node.frame[FIRST], node.frame[END] = 0, kept
        _add_edges(rows, columns, stack)
        for w in range(stack.words):
            row_of(stack, newest)[w] = node.extension[w]
    for i in range(members, columns):
        rows.column[listed[i]] = 0
    return kept >= 0


@inline
def _name_columns(rows: Rows, listed: Pointer, columns: int, by_name: bool, stack: Stack) -> None:
    for i in range(columns):
        name, v = rows.order[listed[i]], i
        while by_name and v and stack.names[v - 1] > name:
            stack.names[v], stack.vertices[v] = stack.names[v - 1], stack.vertices[v - 1]
            v -= 1
        stack.names[v], stack.vertices[v] = name, listed[i]


@inline
def _add_excluded(rows: Rows, task: Pointer, wanted: int, newest: int, stack: Stack) -> int:
    """Give a row to each vertex of X that has `wanted` neighbours in C, and return their number.

    Returns -1 if one is adjacent to all of C, as that one extends every clique of the task.
    """
    columns, kept = task[0] + task[1], 0
    if not task[1]:
        return -1 if task[2] else 0
    earliest = task[VERTICES + task[0]]
    for i in range(VERTICES + columns, VERTICES + columns + task[2]):
        degree, first, j = 0, rows.starts[task[i]], rows.starts[task[i] + 1] - 1
        while j >= first and rows.neighbours[j] >= earliest:
            column = rows.column[rows.neighbours[j]]
            rows.found[degree] = column - 1
            degree += column != 0
            j -= 1
        if degree == task[1]:
            return -1
        if degree >= wanted:
            row = row_of(stack, columns + kept)
            for w in range(stack.words):
                row[w] = 0
            put(row, newest)
            for k in range(degree):
                put(row, widen(rows.found[k]))
            stack.vertices[columns + kept], stack.lists[kept] = task[i], columns + kept
            kept += 1
    return kept


@inline
def _add_edges(rows: Rows, columns: int, stack: Stack) -> None:
    """Fill the rows of C. Each edge is seen from its earlier end."""
    for i in range(columns * stack.words):
        stack.matrix[i] = 0
    for v in range(columns):
        vertex, degree = stack.vertices[v], 0
        if not rows.column[vertex]:
            continue
        for j in range(rows.later[vertex], rows.starts[vertex + 1]):
            column = rows.column[rows.neighbours[j]]
            rows.found[degree] = column - 1
            degree += column != 0
        for k in range(degree):
            u = widen(rows.found[k])
            put(row_of(stack, v), u)
            put(row_of(stack, u), v)
