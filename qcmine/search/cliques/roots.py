"""List a root's vertices, and build the bit matrix of a task.

Vertices are numbered in peeling order, and each clique belongs to its earliest member, the root.
A root's C is its later neighbours, and its X the earlier ones. Of their rows, only the parts after
the root are read, which are short even at a hub.

A node with a very wide C, such as that of a hub, is searched root by root too. Its S is then a
*prefix* of each root's, and the vertices outside its C and X are left out.

A task lists its vertices as [|S|, |C|, |X|, *S, *C, *X], with C ascending.
"""

from typing import NamedTuple

from qcmine.jit import inline, routine
from qcmine.jit.bits import lowest_bit, widen
from qcmine.jit.pointers import Pointer, offset
from qcmine.search.cliques import rules
from qcmine.search.cliques.sets import count_of, put, without_lowest
from qcmine.search.cliques.stack import END, Stack, frame_size, node_at, row_of, scratch_set
from qcmine.search.tasks import VERTICES

# Up to this minimum size, the colouring bound does little. So the columns need not be in peeling
# order. They are put in the order of their names, and the cliques then come out sorted.
_MOST_FOR_SORTED = 8
# So many vertices of X are looked at before the edges of C. In a large clique, they end most roots.
_FIRST_EXCLUDED = 4
_NONE = 1 << 31  # comes after every vertex
_IN_C = 64  # added to a column in `Rows.column`, so that zero is in no word of a set

# The values of `Rows.role`.
OUTSIDE, EXTENSION, EXCLUDED = range(3)


class Rows(NamedTuple):
    """The graph, and two more arrays of an item a vertex."""

    starts: Pointer
    later: Pointer
    neighbours: Pointer
    order: Pointer
    column: Pointer  # of each vertex of C. All zero between calls.
    role: Pointer  # in the wide node, if there is one


@routine
def list_root(rows: Rows, root: int, core_start: int, prefix: int, task: Pointer) -> None:
    """List a root's task, whose first `prefix` members are there already.

    Vertices before `core_start` are in no clique that is large enough, and so extend none.
    """
    task[0], task[VERTICES + prefix], end = prefix + 1, root, VERTICES + prefix + 1
    for i in range(rows.later[root], rows.starts[root + 1]):
        if not prefix or rows.role[rows.neighbours[i]] == EXTENSION:
            task[end] = rows.neighbours[i]
            end += 1
    task[1] = end - VERTICES - task[0]
    last = (rows.starts[root + 1] if prefix else rows.later[root]) - 1
    for i in range(last, rows.starts[root] - 1, -1):
        u = rows.neighbours[i]
        if u < core_start:
            break
        if not prefix or rows.role[u] == EXCLUDED or (rows.role[u] == EXTENSION and u < root):
            task[end] = u
            end += 1
    task[2] = end - VERTICES - task[0] - task[1]


@routine
def build_first_frame(rows: Rows, task: Pointer, smallest: int, stack: Stack) -> int:
    """Build the matrix, and a node whose only branch is the task.

    Returns a size that none of the task's maximal cliques exceeds. If that is below `smallest`,
    the work is left unfinished.
    """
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

    earliest = scratch_set(stack, 0)  # [word]: no vertex of C in it comes before this one
    for w in range(stack.words):
        earliest[w] = listed[members if by_name else max(members, 64 * w)] if task[1] else _NONE
    at_most = _fill_matrix(rows, task, smallest - members, newest, stack)
    for i in range(members, columns):
        rows.column[listed[i]] = 0
    for w in range(stack.words):
        row_of(stack, newest)[w], node.branches[w] = node.extension[w], 0
    put(node.branches, newest)
    return at_most


@inline
def _fill_matrix(rows: Rows, task: Pointer, wanted: int, newest: int, stack: Stack) -> int:
    """Cheap ways to end the task come first. Returns a bound as `build_first_frame` does."""
    columns, few = task[0] + task[1], min(widen(task[2]), _FIRST_EXCLUDED)
    if not _add_excluded(rows, task, widen(0), few, newest, stack):
        return 0
    _add_edges(rows, columns, stack)
    if wanted >= rules.FEWEST_FOR_COLOURS:
        colours = rules.colour(stack, node_at(stack, 0), wanted)
        if colours < wanted:
            return task[0] + colours
    return columns if _add_excluded(rows, task, few, widen(task[2]), newest, stack) else 0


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


@routine
def _add_excluded(
    rows: Rows, task: Pointer, first: int, end: int, newest: int, stack: Stack
) -> bool:
    """Give rows to these vertices of X, and put them in the first frame's list.

    Returns False if one is adjacent to all of C, as that one extends every clique of the task.
    """
    columns = task[0] + task[1]
    for x in range(columns + first, columns + end):
        row, vertex = row_of(stack, x), widen(task[VERTICES + x])
        _find_neighbours(rows, vertex, widen(-1), stack, row)
        if count_of(row, stack.words) == task[1]:
            return False
        put(row, newest)
        stack.vertices[x], stack.lists[x - columns] = vertex, x
    node_at(stack, 0).frame[END] = end
    return True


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
