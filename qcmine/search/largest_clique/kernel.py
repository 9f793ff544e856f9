"""The loop of the search. It runs for a budget of work and returns, so it can be paused.

A frame of the stack is a node's extension set, and then those of its vertices that still need a
branch. Each frame has one member more than the frame below it.
"""

from typing import NamedTuple

from qcmine.arrays import Ints, OffsetRows, Offsets
from qcmine.jit import inline, routine, vector_kernel
from qcmine.jit.bits import highest_bit, widen
from qcmine.jit.pointers import Pointer, offset, start_of
from qcmine.search.cliques.sets import words_for
from qcmine.search.largest_clique.colouring import Colouring, find_branches
from qcmine.search.largest_clique.matrix import (
    Matrix,
    Rows,
    copy_in_order,
    fill,
    peel,
    remove,
    row_of,
    take_first,
)
from qcmine.search.state import (
    COMMON_ITEMS,
    DEPTH,
    END_ROOT,
    LARGEST,
    NEXT_ROOT,
    SMALLEST,
    TASK_WAITS,
)
from qcmine.search.tasks import VERTICES

# The items of `Workspace.state`, after those of search/state.py. SMALLEST rises with each clique.
MEMBERS = COMMON_ITEMS  # the number of members of the bottom frame
WORDS = COMMON_ITEMS + 1  # the words of a set
BEST = COMMON_ITEMS + 2  # the size of `Workspace.best`
COLOURED = COMMON_ITEMS + 3  # how many of the last vertices have their `Workspace.colour`
STATE_SIZE = COMMON_ITEMS + 4


class Workspace(NamedTuple):
    starts: Offsets
    later: Offsets
    neighbours: Ints
    mark: Ints
    colour: Ints  # [vertex]: adjacent vertices differ in it
    state: Offsets
    task: Ints
    members: Ints
    best: Ints
    # These are sized for the largest extension set.
    names: OffsetRows  # (2, room): of a task as it comes, and in the order in which it is searched
    scratch: OffsetRows  # (3, room)
    sets: OffsetRows  # (4, room × words): two matrices, and two tables of a `Colouring`
    arena: Offsets  # the frames of the stack


@vector_kernel
def advance(work: Workspace, budget: int) -> None:
    """Spend the budget on the stack, then the waiting node, then the roots.

    The last root comes first: the densest part of the graph is likeliest to raise the bound.
    """
    state = work.state
    while budget > 0 and state[SMALLEST] <= state[LARGEST]:
        if state[DEPTH]:
            budget = _explore(work, budget)
        elif state[TASK_WAITS]:
            budget = max(budget - widen(work.task[1]) ** 2 // 8, 1)  # a call always takes a branch
            _begin(work)
            budget -= state[DEPTH] == 0
        elif state[NEXT_ROOT] < state[END_ROOT]:
            state[END_ROOT] -= 1
            _list_root(work, state[END_ROOT])
            budget -= 1 - state[TASK_WAITS]
        else:
            return


@inline
def _list_root(work: Workspace, root: int) -> None:
    """Each clique belongs to its earliest member, and the others are later neighbours of that."""
    state, task, end = work.state, work.task, work.starts[root + 1]
    count = end - work.later[root]
    if 1 + count >= state[SMALLEST] and 1 + _colours_after(work, root) >= state[SMALLEST]:
        for i in range(count):
            task[VERTICES + 1 + i] = work.neighbours[end - 1 - i]
        task[0], task[1], task[2], task[VERTICES] = 1, count, 0, root
        state[TASK_WAITS] = 1


@inline
def _colours_after(work: Workspace, root: int) -> int:
    """How many colours its later neighbours have. That bounds a clique, and needs no matrix.

    The graph is coloured greedily from its last vertex, as far as roots require.
    """
    state, seen, vertices = work.state, start_of(work.mark), len(work.later)
    colour, neighbours = start_of(work.colour), start_of(work.neighbours)
    count = 0
    for v in range(max(vertices - 1 - state[COLOURED], root), root - 1, -1):
        count = 0
        for j in range(work.later[v], work.starts[v + 1]):
            count += 1 - seen[colour[neighbours[j]]]
            seen[colour[neighbours[j]]] = 1
        colour[v] = 0
        while seen[colour[v]]:
            colour[v] += 1
        for j in range(work.later[v], work.starts[v + 1]):
            seen[colour[neighbours[j]]] = 0
    state[COLOURED] = max(state[COLOURED], vertices - root)
    return count


@inline
def _begin(work: Workspace) -> None:
    """Put the waiting node on the stack, unless the bounds end it."""
    state, frame = work.state, start_of(work.arena)
    count, state[MEMBERS], state[TASK_WAITS] = widen(work.task[1]), work.task[0], 0
    for i in range(state[MEMBERS]):
        work.members[i] = work.task[VERTICES + i]
    for i in range(count):
        work.names[0, i] = work.task[VERTICES + state[MEMBERS] + i]
    _record(work, state[MEMBERS])
    wanted = state[SMALLEST] - state[MEMBERS]
    graph = Rows(work.starts, work.later, start_of(work.neighbours), start_of(work.mark))
    degree, scratch = start_of(work.scratch[0]), start_of(work.scratch[1])

    unordered = _matrix(work, 0, words_for(count))
    fill(unordered, count, graph, scratch)
    take_first(frame, count)
    count = peel(unordered, frame, wanted - 1, degree)  # each new member is adjacent to the others
    if _may_grow(unordered, _colouring(work), frame, wanted):  # most roots end before the sorting
        ordered = _matrix(work, 1, words_for(count))
        copy_in_order(unordered, frame, count, degree, ordered, scratch)
        take_first(frame, count)
        state[WORDS] = ordered.words
        state[DEPTH] = _may_grow(ordered, _colouring(work), frame, wanted)


@inline
def _explore(work: Workspace, budget: int) -> int:
    """Take branches until the stack is empty or the budget is spent."""
    state = work.state
    matrix, colouring = _matrix(work, 1, state[WORDS]), _colouring(work)
    frames, depth, words = start_of(work.arena), state[DEPTH], matrix.words
    while depth and budget > 0 and state[SMALLEST] <= state[LARGEST]:
        frame, child = offset(frames, 2 * words * (depth - 1)), offset(frames, 2 * words * depth)
        v = _last_of(offset(frame, words), words)
        if v < 0:
            depth -= 1
            continue
        remove(frame, v)
        remove(offset(frame, words), v)
        for w in range(words):
            child[w] = frame[w] & row_of(matrix, v)[w]
        size = state[MEMBERS] + depth
        work.members[size - 1] = matrix.names[v]
        _record(work, size)
        wanted = state[SMALLEST] - size
        depth += _may_grow(matrix, colouring, child, wanted)
        budget -= 1 + words * wanted
    state[DEPTH] = depth
    return budget


@routine
def _may_grow(matrix: Matrix, colouring: Colouring, frame: Pointer, wanted: int) -> bool:
    """Whether the frame's extension set may have a clique of `wanted`. It fills in the branches."""
    return find_branches(matrix, colouring, frame, wanted, offset(frame, matrix.words))


@inline
def _record(work: Workspace, size: int) -> None:
    """If the members are enough, keep them, and seek only larger cliques from now on."""
    state = work.state
    if state[SMALLEST] <= size:
        for i in range(size):
            work.best[i] = work.members[i]
        state[BEST], state[SMALLEST] = size, size + 1


@inline
def _last_of(vertices: Pointer, words: int) -> int:
    for w in range(words - 1, -1, -1):
        if vertices[w]:
            return 64 * w + highest_bit(vertices[w])
    return widen(-1)


@inline
def _matrix(work: Workspace, which: int, words: int) -> Matrix:
    return Matrix(words, start_of(work.names[which]), start_of(work.sets[which]))


@inline
def _colouring(work: Workspace) -> Colouring:
    free, alive = start_of(work.scratch[1]), start_of(work.scratch[2])
    return Colouring(start_of(work.sets[2]), free, alive, start_of(work.sets[3]))
