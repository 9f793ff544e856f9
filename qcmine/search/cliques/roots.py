"""List a root's vertices, and build the bit matrix of a task.

Vertices are numbered in peeling order, and each clique belongs to its earliest member, the root.
A root's C is its later neighbours, and its X the earlier ones. Of their rows, only the parts after
the root are read, which are short even at a hub.

A task lists its vertices as [|S|, |C|, |X|, *S, *C, *X], with C ascending.
"""

from typing import NamedTuple

from qcmine.jit import inline, routine
from qcmine.jit.bits import lowest_bit, widen
from qcmine.jit.pointers import Pointer, offset
from qcmine.search.cliques.sets import count_of, put, without_lowest
from qcmine.search.cliques.stack import END, FIRST, Stack, frame_size, node_at, row_of, scratch_set

VERTICES = 3  # where a task's vertices start

# Up to this minimum size, the colouring bound does little. So the columns need not be in peeling
# order. They are put in the order of their names, and the cliques then come out sorted.
_MOST_FOR_SORTED = 8


_NONE = 1 << 31  # comes after every vertex
_IN_C = 64  # added to a column in `Rows.column`, so that zero is in no word of a set


class Rows(NamedTuple):
    """The graph, and one more array of an item a vertex."""

    starts: Pointer
    later: Pointer
    neighbours: Pointer
    order: Pointer
    column: Pointer  # of each vertex of C. All zero between calls.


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
    listed, by_name = offset(task, VERTICES), smallest <= _MOST_FOR_SORTED
    _name_columns(rows, listed, columns, by_name, stack)
    for i in range(members, columns):
        rows.column[listed[i]] = _IN_C
    node, newest = node_at(stack, 0), 0
    for i in range(frame_size(stack.words)):
        node.frame[i] = 0
    for v in range(columns):
        if rows.column[stack.vertices[v]]:
            rows.column[stack.vertices[v]] += v
            put(node.extension, v)
        else:
            put(node.members, v)
            newest = v
    put(node.branches, newest)

    earliest = scratch_set(stack, 0)  # [word]: no vertex of C in it comes before this one
    for w in range(stack.words):
        earliest[w] = listed[members if by_name else max(members, 64 * w)] if task[1] else _NONE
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
def _find_neighbours(rows: Rows, vertex: int, after: int, stack: Stack, found: Pointer) -> None:
    """Make a set of the vertex's neighbours in C that come after `after`.

    Its row is read from the end. If the columns are in peeling order, one pass fills all words.
    """
    earliest, first, end = scratch_set(stack, 0), rows.starts[vertex], rows.starts[vertex + 1]
    for w in range(stack.words - 1, -1, -1):
        j, word, least = end - 1, 0, max(earliest[w], after + 1)
        while j >= first and rows.neighbours[j] >= least:
            column = rows.column[rows.neighbours[j]]
            word |= (column >> 6 == w + 1) << (column & 63)
            j -= 1
        found[w] = word
        if w and earliest[w - 1] < earliest[w]:
            end = j + 1


@inline
def _add_excluded(rows: Rows, task: Pointer, wanted: int, newest: int, stack: Stack) -> int:
    """Give a row to each vertex of X that has `wanted` neighbours in C, and return their number.

    Returns -1 if one is adjacent to all of C, as that one extends every clique of the task.
    """
    columns, kept = task[0] + task[1], 0
    excluded = offset(task, VERTICES + columns)
    for i in range(task[2]):
        row = row_of(stack, columns + i)
        _find_neighbours(rows, widen(excluded[i]), widen(-1), stack, row)
        degree = count_of(row, stack.words)
        if degree == task[1]:
            return -1
        put(row, newest)
        stack.vertices[columns + i], stack.lists[kept] = excluded[i], columns + i
        kept += degree >= wanted
    return kept


@inline
def _add_edges(rows: Rows, columns: int, stack: Stack) -> None:
    """Fill the rows of C. Each edge is seen from its earlier end."""
    later = scratch_set(stack, 1)
    for i in range(columns * stack.words):
        stack.matrix[i] = 0
    for v in range(columns):
        if rows.column[stack.vertices[v]]:
            _find_neighbours(rows, stack.vertices[v], stack.vertices[v], stack, later)
            for w in range(stack.words):
                word = later[w]
                row_of(stack, v)[w] |= word
                while word:
                    put(row_of(stack, 64 * w + lowest_bit(word)), v)
                    word = without_lowest(word)
