"""Branch and bound for the best set of one size. It counts its work, and never reads the clock."""

from typing import NamedTuple

from qcmine.arrays import IntRows, Ints, OffsetRows, Offsets
from qcmine.jit import inline, kernel, routine, vector_kernel
from qcmine.jit.bits import widen
from qcmine.jit.bitsets import remove, size_of
from qcmine.jit.lanes import WIDTH
from qcmine.jit.pointers import Pointer, start_of
from qcmine.search.bands import rules
from qcmine.search.bands.node import (
    CHANGED,
    DEAD,
    FOUND,
    UNCHANGED,
    Band,
    Node,
    first_with,
    highest,
)
from qcmine.search.bands.partition import bound_by_partition
from qcmine.search.bands.prices import bound_by_prices, prices_may_help
from qcmine.search.bands.roots import build_first_frame, gather_from_first_hop, list_node, task_size
from qcmine.search.bands.stack import (
    NEW_MEMBER,
    Stack,
    arena_size,
    frame_at,
    is_sparse,
    narrow,
    node_in,
    push_branches,
    stack_in,
)
from qcmine.search.bands.tallies import Rows, rows_of
from qcmine.search.heaviest.overlap import limit_used, unused_pivot
from qcmine.search.heaviest.ranking import (
    TIED,
    WORSE,
    Ranking,
    first_by_label,
    forget_best,
    judge,
    make_best,
)
from qcmine.search.state import (
    ARCS_A_UNIT,
    ARENA_WANTED,
    COMMON_ITEMS,
    DEPTH,
    NEXT_ROOT,
    TASK_WAITS,
)
from qcmine.search.tasks import VERTICES

# The items of `Workspace.state`, after those of search/state.py. NEXT_ROOT is a place in `roots`.
SIZE = COMMON_ITEMS  # of a solution
MOST_USED = COMMON_ITEMS + 1  # how many of its members may be used ones
WIDEST = COMMON_ITEMS + 2  # the words of the stack's first matrix
WORK = COMMON_ITEMS + 3  # in units of some tens of nanoseconds
ROOT_WORK = COMMON_ITEMS + 4  # if not 0, each root is searched alone for so long: a scan
ROWS = COMMON_ITEMS + 5  # the rows of outcomes that a scan has written
ARCS_LEFT = COMMON_ITEMS + 6  # a scan's limit on the arcs read for roots, which WORK understates
STATE_SIZE = COMMON_ITEMS + 7

# The columns of a row of outcomes. The rest is the root's best set, laid out as `Ranking.best`.
ROOT, IS_FINISHED, BEST = 0, 1, 2


class Workspace(NamedTuple):
    starts: Offsets
    later: Offsets
    neighbours: Ints
    need: Ints
    used: Ints  # [vertex]: 1 if an earlier group has it
    state: Offsets
    per_vertex: IntRows  # (3, vertices + 1)
    task: Ints
    arena: Ints


@inline
def _examine(node: Node, band: Band, work: Workspace, new_member: int) -> int:
    """Prune until no rule applies. Returns DEAD, FOUND (P is a solution) or UNCHANGED."""
    unpriced, most_used = new_member, work.state[MOST_USED]
    while True:
        wanted = band.smallest - size_of(node.members)
        if wanted < 0 or not rules.drop_by_slack(node, band):
            return DEAD
        if new_member >= 0:
            rules.drop_by_common_neighbours(node, band, new_member, wanted)
            new_member = -1
        for w in range(0 if wanted else node.words):
            node.extension[w] = 0
        if not rules.peel(node, band, wanted):
            return DEAD

        verdict, used = (
            limit_used(node, band, work.used, most_used) if most_used else (UNCHANGED, 0)
        )
        if verdict == UNCHANGED and band.smallest <= 2 * band.miss:
            verdict = rules.keep_component(node)
        if verdict == UNCHANGED and size_of(node.extension) == wanted:
            return FOUND  # with none to spare, peeling has checked every degree
        # An unused vertex that extends a solution would make a larger one, and there is none.
        if verdict == UNCHANGED and rules.add_needed(node, band, wanted, used == 0):
            verdict = CHANGED
        if verdict == UNCHANGED and wanted > 1:
            verdict = bound_by_partition(node, band, wanted)
        if verdict == UNCHANGED and prices_may_help(node, band, wanted):
            verdict = bound_by_prices(node, band, wanted, unpriced)
            unpriced = -1
        if verdict != CHANGED:
            return verdict


@inline
def _explore(
    stack: Stack, band: Band, rows: Rows, work: Workspace, ranking: Ranking, until: int
) -> None:
    state, size = work.state, band.smallest
    while state[DEPTH]:
        frame = frame_at(stack, state[DEPTH] - 1)
        node = node_in(stack, frame)
        state[WORK] += 60 + (16 + node.words) * node.words // 2
        verdict = _examine(node, band, work, widen(frame[NEW_MEMBER]))
        rank = -1
        if verdict == FOUND or (verdict == UNCHANGED and ranking.best[0] >= 0):
            rank, weight, edges = judge(node, rows, ranking, size, size - size_of(node.members))
            state[WORK] += edges // ARCS_A_UNIT
            if verdict == FOUND and rank != WORSE:
                make_best(node, ranking, size, weight)
        if verdict == UNCHANGED and rank != WORSE:
            # Among sets of one weight, this order meets the earliest first, and cuts off the rest.
            if rank == TIED:
                pivot = first_by_label(node, ranking)
            elif state[MOST_USED]:
                pivot = unused_pivot(node, work.used)
            else:
                pivot = first_with(
                    node.missed, node.extension, highest(node.missed, node.extension)
                )
            if is_sparse(node):
                pivot = narrow(stack, frame, pivot)
            push_branches(stack, state[DEPTH] - 1, pivot)
            remove(node_in(stack, frame).excluded, pivot)  # maximality does not matter here
            state[DEPTH] += 1
        else:
            state[DEPTH] -= 1
        if state[WORK] >= until:
            return


@routine
def _gather(rows: Rows, band: Band, work: Workspace, root: int, task: Pointer) -> bool:
    """Write the task of a root, without used vertices if none may be a member."""
    is_strict, used, count = work.state[MOST_USED] == 0, work.used, 0
    for i in range(rows.later[root], rows.starts[root + 1]):
        task[VERTICES + 1 + count] = rows.neighbours[i]
        count += not (is_strict and used[rows.neighbours[i]])
    work.state[WORK] += 1 + (rows.starts[root + 1] - rows.later[root]) // ARCS_A_UNIT
    if count < band.need[band.smallest] or (is_strict and used[root]):
        return False
    task[1] = count
    work.state[WORK] += 2 * _cost_of(rows, task, VERTICES + 1, count)
    is_feasible, arcs = gather_from_first_hop(rows, band, root, root, task)
    work.state[ARCS_LEFT] -= arcs
    if not is_feasible:
        return False
    count = 0
    for i in range(VERTICES + 1, VERTICES + 1 + task[1]):
        task[VERTICES + 1 + count] = task[i]
        count += not (is_strict and used[task[i]])
    task[1] = count
    return 1 + count >= band.smallest


@inline
def _cost_of(rows: Rows, task: Pointer, first: int, count: int) -> int:
    """Of a walk over the later neighbours of so many of the task's vertices."""
    edges = 0
    for i in range(first, first + count):
        edges += rows.starts[task[i] + 1] - rows.later[task[i]]
    return count + edges // ARCS_A_UNIT


@inline
def _write_outcome(state: Offsets, ranking: Ranking, root: int, outcomes: Offsets) -> None:
    """A root that is finished and has no set gets no row."""
    row = outcomes[state[ROWS]]
    row[ROOT], row[IS_FINISHED] = root, state[DEPTH] == 0
    for i in range(1 + state[SIZE]):
        row[BEST + i] = ranking.best[i]
    state[ROWS] += state[DEPTH] > 0 or ranking.best[0] >= 0
    state[DEPTH] = 0
    forget_best(ranking, state[SIZE])


@vector_kernel
def advance(
    work: Workspace, ranking: Ranking, roots: Ints, outcomes: OffsetRows, limit: int
) -> None:
    """Search the waiting task or the roots, until the work passes the limit."""
    state, need, task = work.state, start_of(work.need), start_of(work.task)
    size = state[SIZE]
    band = Band(size, size, size - 1 - need[size], need, size)
    rows = rows_of(work.starts, work.later, work.neighbours, work.per_vertex)
    while True:
        if state[TASK_WAITS]:
            words = (task_size(task) + WIDTH - 1) // WIDTH
            state[ARENA_WANTED] = arena_size(words, size)
            if state[ARENA_WANTED] > len(work.arena):
                return
            stack = stack_in(start_of(work.arena), words, size)
            build_first_frame(rows, band, task, stack)
            state[TASK_WAITS], state[DEPTH], state[WIDEST] = 0, 1, words
            state[WORK] += 2 * _cost_of(rows, task, VERTICES, task_size(task)) + words * words
            until = state[WORK] + state[ROOT_WORK] if state[ROOT_WORK] else limit
            _explore(stack, band, rows, work, ranking, until)
            if state[ROOT_WORK]:
                _write_outcome(state, ranking, roots[state[NEXT_ROOT] - 1], outcomes)
        if state[NEXT_ROOT] == len(roots) or state[WORK] >= limit or state[ROWS] == len(outcomes):
            return
        if state[ROOT_WORK] and state[ARCS_LEFT] <= 0:
            return
        state[TASK_WAITS] = _gather(rows, band, work, widen(roots[state[NEXT_ROOT]]), task)
        state[NEXT_ROOT] += 1


@kernel
def list_frame(work: Workspace, level: int) -> int:
    """List the node at this level of the stack in `work.task`, and return the length."""
    stack = stack_in(start_of(work.arena), work.state[WIDEST], work.state[SIZE])
    return list_node(node_in(stack, frame_at(stack, level)), start_of(work.task))
