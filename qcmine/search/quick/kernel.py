"""The loop of Quick+ (Algorithms 3 and 10). It runs for a budget of work, so it can be paused."""

from typing import NamedTuple

from qcmine.arrays import IntRows, Ints, Offsets
from qcmine.jit import inline, vector_kernel
from qcmine.jit.bitsets import list_names
from qcmine.jit.pointers import Pointer, offset, start_of
from qcmine.search.quick.bounding import iterative_bounding
from qcmine.search.quick.branching import (
    branch,
    find_cover,
    look_ahead,
    next_vertex,
    rank_extension,
)
from qcmine.search.quick.found import Found, members_are_valid, offer_members, write
from qcmine.search.quick.node import Problem, count_degrees
from qcmine.search.quick.roots import Rows, build_matrix, gather
from qcmine.search.quick.stack import (
    BOUNDED,
    BRANCHING,
    FRESH,
    MATRIX,
    STAGE,
    UNWRITTEN,
    Stack,
    arena_size,
    begin_frame,
    frame_at,
    is_sparse,
    narrow,
    node_in,
    words_for,
)
from qcmine.search.state import (
    ARCS_A_UNIT,
    ARENA_WANTED,
    COMMON_ITEMS,
    DEPTH,
    END_ROOT,
    LARGEST,
    NEXT_ROOT,
    NODES,
    SMALLEST,
    TASK_WAITS,
)
from qcmine.search.tasks import VERTICES

# The items of `Workspace.state`, after those of search/state.py.
NUMERATOR, DENOMINATOR = COMMON_ITEMS, COMMON_ITEMS + 1  # of γ
RULES = COMMON_ITEMS + 2  # the switches of the rules that are on
WIDEST = COMMON_ITEMS + 3  # the words of the stack's first matrix
STATE_SIZE = COMMON_ITEMS + 4

_POP, _STAY, _PUSH = -1, 0, 1


class Workspace(NamedTuple):
    starts: Offsets
    neighbours: Ints
    order: Ints
    need: Ints
    state: Offsets
    per_vertex: IntRows  # (3, vertices + 1)
    task: Ints
    arena: Ints
    results: Ints  # the length of the records, and then the records


@inline
def _bound(stack: Stack, level: int, problem: Problem, found: Found) -> int:
    frame = frame_at(stack, level)
    node = node_in(stack, frame)
    if iterative_bounding(node, problem, found):
        frame[STAGE] = BOUNDED
        return _STAY
    if offer_members(node, problem, found):
        _mark_ancestors(stack, level)
    return _POP


@inline
def _prepare_children(stack: Stack, frame: Pointer, problem: Problem) -> None:
    if is_sparse(node_in(stack, frame)):
        narrow(stack, frame)
        count_degrees(node_in(stack, frame))
    node = node_in(stack, frame)
    find_cover(node, problem)
    rank_extension(node, problem)
    frame[STAGE], frame[UNWRITTEN] = BRANCHING, members_are_valid(node, problem)


@inline
def _next_child(stack: Stack, level: int, problem: Problem, found: Found) -> int:
    frame, above = frame_at(stack, level), frame_at(stack, level + 1)
    node = node_in(stack, frame)
    v = next_vertex(node, problem)
    if v >= 0 and not look_ahead(node, problem):
        begin_frame(above, frame[MATRIX], node.words)
        branch(node, problem, v, node_in(stack, above))
        return _PUSH
    if v >= 0 or frame[UNWRITTEN]:
        write(node.scratch_set if v >= 0 else node.members, node.names, problem.largest, found)
        _mark_ancestors(stack, level)
    return _POP


@inline
def _mark_ancestors(stack: Stack, level: int) -> None:
    """The paper's T_found: a superset of each ancestor's S has been found."""
    for below in range(level):
        frame_at(stack, below)[UNWRITTEN] = 0


@inline
def _stack_of(work: Workspace) -> Stack:
    """Each level has more members than the one below, and a node of the largest size is a leaf."""
    return Stack(start_of(work.arena), work.state[WIDEST], work.state[LARGEST] + 1)


@inline
def _explore(work: Workspace, problem: Problem, budget: int, splitting: bool) -> int:
    """Work on the stack until it is empty, the results are full or the budget is spent."""
    state, stack, results = work.state, _stack_of(work), start_of(work.results)
    found = Found(results, offset(results, 1), start_of(work.order))
    room = len(work.results) - (problem.largest + 1) ** 2  # a node may write once for each size
    depth = state[DEPTH]
    while depth and budget > 0 and found.end[0] < room:
        frame = frame_at(stack, depth - 1)
        budget -= 2 + node_in(stack, frame).words ** 2
        if frame[STAGE] == FRESH:
            state[NODES] += 1
            depth += _bound(stack, depth - 1, problem, found)
        elif frame[STAGE] == BRANCHING:
            depth += _next_child(stack, depth - 1, problem, found)
        elif splitting and depth > 1:
            _list_node(stack, depth - 1, start_of(work.task))
            state[TASK_WAITS], depth, budget = 1, depth - 1, 0
        else:
            _prepare_children(stack, frame, problem)
    state[DEPTH] = depth
    return budget


@vector_kernel
def advance(work: Workspace, budget: int, splitting: bool) -> None:
    """Spend the budget on the stack, then the waiting task, then the next roots.

    When splitting, stop at the first child that survives its bounding, and leave it waiting.
    """
    state, task, need = work.state, start_of(work.task), start_of(work.need)
    problem = Problem(
        state[SMALLEST], state[LARGEST], state[NUMERATOR], state[DENOMINATOR], need, state[RULES]
    )
    mark, degree, queue = work.per_vertex[0], work.per_vertex[1], work.per_vertex[2]
    rows = Rows(
        work.starts, start_of(work.neighbours), start_of(mark), start_of(degree), start_of(queue)
    )
    while budget > 0:
        if state[DEPTH]:
            budget = _explore(work, problem, budget, splitting)
            if state[DEPTH] or splitting:
                return
        elif state[TASK_WAITS]:
            state[WIDEST] = words = words_for(task[0] + task[1])
            stack = _stack_of(work)
            state[ARENA_WANTED] = arena_size(words, stack.height)
            if state[ARENA_WANTED] > len(work.arena):
                return
            begin_frame(frame_at(stack, 0), 0, words)
            build_matrix(rows, task, node_in(stack, frame_at(stack, 0)))
            state[TASK_WAITS], state[DEPTH] = 0, 1
            budget -= 4 * (task[0] + task[1])
        elif state[NEXT_ROOT] < state[END_ROOT]:
            root = state[NEXT_ROOT]
            state[NEXT_ROOT] += 1
            state[TASK_WAITS], arcs = gather(rows, problem, root, task)
            budget -= 1 + (work.starts[root + 1] - work.starts[root]) ** 2 + arcs // ARCS_A_UNIT
        else:
            return


@inline
def _list_node(stack: Stack, level: int, task: Pointer) -> None:
    node = node_in(stack, frame_at(stack, level))
    task[0] = list_names(node.members, node.names, offset(task, VERTICES))
    task[1] = list_names(node.extension, node.names, offset(task, VERTICES + task[0]))
    task[2] = 0


@vector_kernel
def list_frame(work: Workspace, level: int, task: Ints) -> None:
    """List the rest of the node at this level as a task, which will also check S itself."""
    if level < work.state[DEPTH]:
        _list_node(_stack_of(work), level, start_of(task))
