"""The loop of the band search. It runs for a budget of work and returns, so it can be paused."""

from typing import NamedTuple

from qcmine.arrays import IntRows, Ints, Offsets
from qcmine.jit import inline, kernel, vector_kernel
from qcmine.jit.bits import widen
from qcmine.jit.bitsets import size_of
from qcmine.jit.lanes import WIDTH
from qcmine.jit.pointers import offset, start_of
from qcmine.search.bands import rules
from qcmine.search.bands.branching import bounding_pivot, least_degree_pivot
from qcmine.search.bands.emitting import is_short_edit, write_edit, write_whole
from qcmine.search.bands.node import CHANGED, DEAD, FOUND, UNCHANGED, Band, Node
from qcmine.search.bands.partition import bound_by_partition
from qcmine.search.bands.prices import bound_by_prices, prices_may_help
from qcmine.search.bands.roots import build_first_frame, gather, list_node, task_size
from qcmine.search.bands.stack import (
    MATRIX,
    NEW_MEMBER,
    Stack,
    arena_size,
    frame_at,
    is_sparse,
    last_in,
    narrow,
    node_in,
    push_branches,
    stack_in,
)
from qcmine.search.bands.tallies import rows_of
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

# The items of `Workspace.state`, after those of search/state.py.
CORE_START = COMMON_ITEMS  # the first vertex with a high enough core number
WIDEST = COMMON_ITEMS + 1  # the words of the stack's first matrix
RARE_FROM = COMMON_ITEMS + 2  # past so many nodes, results count as rare
STATE_SIZE = COMMON_ITEMS + 3

_RARE_AFTER = 1000  # nodes without a result


class Workspace(NamedTuple):
    starts: Offsets
    later: Offsets
    neighbours: Ints
    order: Ints  # [vertex]: its name in the results
    need: Ints
    state: Offsets
    per_vertex: IntRows  # (3, vertices + 1)
    task: Ints
    arena: Ints
    results: Ints  # records


@inline
def examine(node: Node, band: Band, new_member: int, are_results_rare: bool) -> int:
    """Prune until no rule applies. Returns DEAD, FOUND (P is a quasi-clique) or a pivot."""
    unpriced = new_member
    while True:
        members = size_of(node.members)
        wanted = max(band.smallest - members, 0)
        if members > band.largest or not rules.drop_by_slack(node, band):
            return DEAD
        if new_member >= 0:
            rules.drop_by_common_neighbours(node, band, new_member, wanted)
            new_member = -1
        if not rules.peel(node, band, wanted) or rules.is_dominated(node, band):
            return DEAD

        verdict = UNCHANGED
        if band.smallest <= 2 * band.miss:  # degrees do not make so small a set connected
            verdict = rules.keep_component(node)
        if verdict == UNCHANGED and rules.is_quasi_clique(node, band):
            return FOUND
        if verdict == UNCHANGED and rules.add_forced(node, band, wanted):
            verdict = CHANGED
        if verdict == UNCHANGED and wanted > 1:
            verdict = bound_by_partition(node, band, wanted)
        is_priced = verdict == UNCHANGED and prices_may_help(node, band, wanted)
        if is_priced:
            verdict = bound_by_prices(node, band, wanted, unpriced)
            unpriced = -1

        if verdict == DEAD:
            return DEAD
        if verdict == UNCHANGED:
            rules.forget_excluded(node, band, wanted)
            if are_results_rare and wanted > 1:
                return bounding_pivot(node, band, is_priced)
            return least_degree_pivot(node)


@inline
def _is_worth_writing(node: Node, band: Band) -> bool:
    """False if P belongs to a higher band, or if an excluded vertex extends it."""
    size = size_of(node.present)
    limit = size - band.need[size + 1]  # dominance has already tried the band's own
    return size <= band.largest and (limit == band.miss or not rules.any_excluded_fits(node, limit))


@inline
def _explore(stack: Stack, band: Band, work: Workspace, budget: int) -> int:
    """Work on the stack until it is empty, the results are full or the budget is spent."""
    state, results = work.state, start_of(work.results)
    depth, end = state[DEPTH], state[RESULTS_END]
    last, last_matrix, order = last_in(stack), -1, start_of(work.order)
    while depth and budget > 0 and end + band.largest < len(work.results):
        frame = frame_at(stack, depth - 1)
        node = node_in(stack, frame)
        budget -= 4 + node.words * node.words
        state[NODES] += 1
        pivot = examine(node, band, widen(frame[NEW_MEMBER]), state[NODES] > state[RARE_FROM])
        if pivot >= 0:
            if is_sparse(node):
                # The new matrix may overwrite the one that the last set was found in.
                pivot, last_matrix = narrow(stack, frame, pivot), -1
            push_branches(stack, depth - 1, pivot)
            depth += 1
            continue
        if pivot == FOUND and _is_worth_writing(node, band):
            if frame[MATRIX] == last_matrix and is_short_edit(node, last):
                end += write_edit(node, last, order, offset(results, end))
            else:
                end += write_whole(node, last, order, offset(results, end))
            last_matrix, state[RARE_FROM] = widen(frame[MATRIX]), state[NODES] + _RARE_AFTER
        depth -= 1
    state[DEPTH], state[RESULTS_END] = depth, end
    return budget


@vector_kernel
def advance(work: Workspace, budget: int) -> None:
    """Spend the budget on the stack, then the waiting task, then the next roots."""
    state, need, task = work.state, start_of(work.need), start_of(work.task)
    smallest, largest = state[SMALLEST], state[LARGEST]
    band = Band(smallest, largest, smallest - 1 - need[smallest], need, len(work.need) - 2)
    rows = rows_of(work.starts, work.later, work.neighbours, work.per_vertex)
    arena = start_of(work.arena)
    while budget > 0:
        if state[DEPTH]:
            budget = _explore(stack_in(arena, state[WIDEST], largest), band, work, budget)
            if state[DEPTH]:
                return
        elif state[TASK_WAITS]:
            words = (task_size(task) + WIDTH - 1) // WIDTH
            state[ARENA_WANTED] = arena_size(words, largest)
            if state[ARENA_WANTED] > len(work.arena):
                return
            build_first_frame(rows, band, task, stack_in(arena, words, largest))
            state[TASK_WAITS], state[DEPTH], state[WIDEST] = 0, 1, words
            budget = max(budget - task_size(task), 1)  # a call always examines a node
        elif state[NEXT_ROOT] < state[END_ROOT]:
            root = state[NEXT_ROOT]
            state[NEXT_ROOT] += 1
            first_hop = work.starts[root + 1] - work.later[root]
            if first_hop >= need[smallest]:
                state[TASK_WAITS], arcs = gather(rows, band, root, state[CORE_START], task)
                budget -= first_hop + arcs // ARCS_A_UNIT
            budget -= 1
        else:
            return


@kernel
def list_frame(work: Workspace, level: int, task: Ints) -> int:
    """List the node at this level of the stack, if there is one, and return the length."""
    if level >= work.state[DEPTH]:
        return 0
    stack = stack_in(start_of(work.arena), work.state[WIDEST], work.state[LARGEST])
    return list_node(node_in(stack, frame_at(stack, level)), start_of(task))
