"""The loop of the clique search. It runs for a budget of work and returns, so it can be paused."""

from typing import NamedTuple

from qcmine.arrays import Ints, Offsets
from qcmine.jit import inline, vector_kernel
from qcmine.jit.bits import lowest_bit, prefetch, widen
from qcmine.jit.pointers import Pointer, offset, start_of
from qcmine.search.cliques import rules
from qcmine.search.cliques.roots import EXTENSION, Rows, build_first_frame, list_root
from qcmine.search.cliques.rules import DEGREE
from qcmine.search.cliques.sets import (
    count_common,
    count_of,
    put,
    take_first,
    without_lowest,
    words_for,
)
from qcmine.search.cliques.stack import (
    END,
    FIRST,
    Node,
    Stack,
    arena_size,
    node_at,
    row_of,
    scratch_set,
    stack_in,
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
    RESULTS_END,
    SMALLEST,
    TASK_WAITS,
)
from qcmine.search.tasks import VERTICES

# The items of `Workspace.state`, after those of search/state.py.
CORE_START = COMMON_ITEMS  # the first vertex with a high enough core number
COLUMNS, ROWS = COMMON_ITEMS + 1, COMMON_ITEMS + 2  # the shape of the stack's matrix
PREFIX = COMMON_ITEMS + 3  # the number of members of the wide node that the roots are in, or 0
STATE_SIZE = COMMON_ITEMS + 4

_DEAD, _FOUND, _OPEN = range(3)
_MOST_PREFETCHED = 512  # rows


class Workspace(NamedTuple):
    starts: Offsets
    later: Offsets
    neighbours: Ints
    order: Ints  # [vertex]: its name in the results
    state: Offsets
    column: Ints
    role: Ints
    ceilings: Ints  # [root]: none of its maximal cliques is larger. Each step lowers some.
    task: Ints
    arena: Offsets
    results: Ints  # records


@inline
def _examine(stack: Stack, node: Node, newest: int, smallest: int, largest: int) -> int:
    """Apply the rules to a node that `newest` has just joined. An open one gets its branches."""
    words, joined = stack.words, scratch_set(stack, 0)
    count, wanted = count_of(node.extension, words), smallest - count_of(node.members, words)
    is_coloured = wanted >= rules.FEWEST_FOR_COLOURS
    if count < wanted or (is_coloured and rules.colour(stack, node, wanted) < wanted):
        return _DEAD

    pivot = rules.add_universal(stack, node, count, joined)
    count, size = count_of(node.extension, words), count_of(node.members, words)
    if size + (count > 0) > largest:  # a vertex of C extends S
        return _DEAD
    put(joined, newest)
    excluded = rules.keep_excluded(stack, node, newest, joined, max(smallest - size, 1))
    if excluded >> DEGREE == count:  # that vertex extends every clique of the node
        return _DEAD
    if not count:
        return _FOUND

    pivot = max(pivot, excluded)
    # The colours' branches are of no use if one of them has joined S.
    if (
        not is_coloured
        or count_common(node.branches, joined, words)
        or count - (pivot >> DEGREE) < count_of(node.branches, words)
    ):
        rules.branch_by_pivot(stack, node, pivot)
    return _OPEN


@inline
def _take_branch(stack: Stack, depth: int) -> tuple[int, int]:
    """Move the top node's next branch from its C to its X, and make the child that has it in S.

    Returns that vertex and the child's level. The last child takes the place of its parent.
    """
    node = node_at(stack, depth - 1)
    v = take_first(node.branches, stack.words)
    level = depth - (count_of(node.branches, stack.words) == 0)
    child, row = node_at(stack, level), row_of(stack, v)
    first, end = node.frame[FIRST], node.frame[END]
    node.extension[v >> 6] &= ~(1 << (v & 63))
    stack.lists[end], node.frame[END] = v, end + 1
    child.frame[FIRST], child.frame[END] = first, end
    for w in range(stack.words):
        child.members[w], child.extension[w] = node.members[w], node.extension[w] & row[w]
    put(child.members, v)
    return v, level


@inline
def _write_members(stack: Stack, node: Node, record: Pointer) -> int:
    """Returns the record's length."""
    size = 0
    for w in range(stack.words):
        word = node.members[w]
        while word:
            size += 1
            record[size] = stack.names[64 * w + lowest_bit(word)]
            word = without_lowest(word)
    record[0] = size
    return 1 + size


@inline
def _explore(work: Workspace, words: int, budget: int) -> int:
    """Work on the stack until it is empty, the results are full or the budget is spent."""
    state, results = start_of(work.state), start_of(work.results)
    stack = stack_in(start_of(work.arena), state[COLUMNS], state[ROWS], words)
    smallest, largest = state[SMALLEST], state[LARGEST]
    depth, end, nodes = state[DEPTH], state[RESULTS_END], 0
    while depth and nodes * words < budget and end + largest < len(work.results):
        newest, depth = _take_branch(stack, depth)
        node = node_at(stack, depth)
        verdict = _examine(stack, node, newest, smallest, largest)
        if verdict == _FOUND:
            end += _write_members(stack, node, offset(results, end))
        depth += verdict == _OPEN
        nodes += 1
    state[DEPTH], state[RESULTS_END] = depth, end
    state[NODES] += nodes
    return budget - nodes * words


@inline
def _begin_task(work: Workspace, rows: Rows, columns: int, height: int) -> None:
    """Put the waiting task on the stack, unless it has no result."""
    state, task = start_of(work.state), start_of(work.task)
    for i in range(VERTICES + task[0], VERTICES + min(height, _MOST_PREFETCHED)):
        prefetch(work.neighbours, rows.starts[task[i] + 1] - 1)
    stack = stack_in(start_of(work.arena), columns, height, words_for(columns))
    at_most = build_first_frame(rows, task, state[SMALLEST], stack)
    if state[END_ROOT] and not state[PREFIX]:  # the task is all of a root
        work.ceilings[task[VERTICES]] = at_most
    state[DEPTH] = at_most >= state[SMALLEST]
    state[TASK_WAITS], state[COLUMNS], state[ROWS] = 0, columns, height


@vector_kernel
def advance(work: Workspace, budget: int) -> None:
    """Spend the budget on the stack, then the waiting task, then the next roots."""
    state, task = start_of(work.state), start_of(work.task)
    rows = Rows(
        start_of(work.starts),
        start_of(work.later),
        start_of(work.neighbours),
        start_of(work.order),
        start_of(work.column),
        start_of(work.role),
    )
    while budget > 0:
        if state[DEPTH]:
            # With a constant, the compiler makes a copy of the loop that has no loops over words.
            words = words_for(state[COLUMNS])
            budget = (
                _explore(work, widen(1), budget) if words == 1 else _explore(work, words, budget)
            )
            if state[DEPTH]:
                return
        elif state[TASK_WAITS]:
            columns = task[0] + task[1]
            height = columns + task[2]
            state[ARENA_WANTED] = arena_size(columns, height, state[LARGEST], len(work.neighbours))
            if state[ARENA_WANTED] > len(work.arena):
                return
            _begin_task(work, rows, columns, height)
            budget -= height * words_for(columns)
            # The first branch is the task itself, so it takes a second one to make progress.
            budget = max(budget, 2 * words_for(columns) * state[DEPTH])
        elif state[NEXT_ROOT] < state[END_ROOT]:
            root, prefix = state[NEXT_ROOT], state[PREFIX]
            state[NEXT_ROOT] += 1
            if rows.role[root] == EXTENSION if prefix else work.ceilings[root] >= state[SMALLEST]:
                list_root(rows, root, state[CORE_START], prefix, task)
                state[TASK_WAITS] = task[0] + task[1] >= state[SMALLEST]
                budget -= (task[1] + task[2]) // ARCS_A_UNIT
            budget -= 1
        else:
            return
