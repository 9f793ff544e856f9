"""The bit matrix of a task and the stack of its open nodes, in one int64 array: the arena.

    vertices | names | scratch | frames | matrix | lists

The matrix has a column for each vertex of the task's S and C. Its rows are those of the columns,
and then those of the task's X. A hub's X is long, so it gets no columns: each node has its X as a
list of rows, which lies above its parent's list.
"""

from typing import NamedTuple

from qcmine.jit import inline
from qcmine.jit.pointers import Pointer, offset
from qcmine.search.cliques.sets import words_for

# A frame says where its list of X starts and ends, and then has three sets.
FIRST, END, SETS = 0, 1, 2
_SCRATCH_SETS = 2


class Layout(NamedTuple):
    """Where the parts of the arena start."""

    names: int
    scratch: int
    frames: int
    matrix: int
    lists: int


class Stack(NamedTuple):
    words: int  # of a set, and of a row
    vertices: Pointer  # [row]: its place in the peeling order
    names: Pointer  # [column]: its name in the results
    scratch: Pointer
    frames: Pointer
    matrix: Pointer
    lists: Pointer


class Node(NamedTuple):
    frame: Pointer
    members: Pointer
    extension: Pointer
    branches: Pointer  # the vertices of C that are yet to be tried. On the stack, never none.


@inline
def frame_size(words: int) -> int:
    return SETS + 3 * words


@inline
def layout_of(columns: int, rows: int, words: int) -> Layout:
    # Each frame has more members than the one below it.
    frames = rows + columns + _SCRATCH_SETS * words
    matrix = frames + (columns + 1) * frame_size(words)
    return Layout(rows, rows + columns, frames, matrix, matrix + rows * words)


@inline
def arena_size(columns: int, rows: int, largest: int, degree_sum: int) -> int:
    """A row is in a list only if it is adjacent to the members, and each list has more of those."""
    listed = min(rows * (min(columns, largest) + 2), degree_sum + 2 * rows)
    return layout_of(columns, rows, words_for(columns)).lists + listed + 1


@inline
def stack_in(arena: Pointer, columns: int, rows: int, words: int) -> Stack:
    names, scratch, frames, matrix, lists = layout_of(columns, rows, words)
    return Stack(
        words,
        arena,
        offset(arena, names),
        offset(arena, scratch),
        offset(arena, frames),
        offset(arena, matrix),
        offset(arena, lists),
    )


@inline
def node_at(stack: Stack, level: int) -> Node:
    frame = offset(stack.frames, level * frame_size(stack.words))
    sets = offset(frame, SETS)
    return Node(frame, sets, offset(sets, stack.words), offset(sets, 2 * stack.words))


@inline
def row_of(stack: Stack, row: int) -> Pointer:
    return offset(stack.matrix, row * stack.words)


@inline
def scratch_set(stack: Stack, index: int) -> Pointer:
    return offset(stack.scratch, index * stack.words)
