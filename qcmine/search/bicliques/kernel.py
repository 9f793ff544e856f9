"""The loop of the biclique search. It returns after a budget of work, so it can be paused."""

from typing import NamedTuple

from qcmine.arrays import Ints, Offsets
from qcmine.jit import inline, vector_kernel
from qcmine.jit.bits import widen
from qcmine.jit.pointers import Pointer, offset, start_of
from qcmine.search import state as items
from qcmine.search.bicliques import nodes
from qcmine.search.bicliques.nodes import COLUMNS, COMMON, END, FIRST, MEMBERS, NAMES, NEXT, WORDS
from qcmine.search.bicliques.roots import DEAD, Rows, first_node, is_maximal_star
from qcmine.search.state import ARCS_A_UNIT, ARENA_WANTED, DEPTH, NEXT_ROOT, RESULTS_END, TASK_WAITS
from qcmine.search.tasks import VERTICES

# The items of `Workspace.state`, after those of search/state.py.
THIN_FROM, THIN_END = items.COMMON_ITEMS, items.COMMON_ITEMS + 1  # the vertices of the thin side
FEWEST_THIN, FEWEST_WIDE = items.COMMON_ITEMS + 2, items.COMMON_ITEMS + 3
STATE_SIZE = items.COMMON_ITEMS + 4

_ENTRIES_A_UNIT = 16


class Workspace(NamedTuple):
    starts: Offsets
    neighbours: Ints
    order: Ints  # [vertex]: its name in the results
    state: Offsets
    tally: Ints  # this and the next four are described in `Rows`
    roles: Ints
    places: Offsets
    seen: Ints
    common: Ints
    members: Ints  # each node on the stack has a prefix of them as its S
    task: Ints
    frames: Offsets  # [level]: where its node is in the arena
    arena: Offsets
    results: Ints  # records


@inline
def _is_sought(state: Pointer, thin: int, wide: int) -> bool:
    is_in_step = state[items.SMALLEST] <= thin * wide <= state[items.LARGEST]
    return is_in_step and thin >= state[FEWEST_THIN] and wide >= state[FEWEST_WIDE]


@inline
def _add_record(work: Workspace, thin: Pointer, thin_count: int, wide_count: int) -> None:
    """The wide vertices must already be at the start of the record."""
    record = offset(start_of(work.results), work.state[RESULTS_END] + 1)
    record[-1], order = thin_count + wide_count, start_of(work.order)
    for i in range(wide_count):
        record[i] = order[record[i]]
    for i in range(thin_count):
        record[wide_count + i] = order[thin[i]]
    work.state[RESULTS_END] += 1 + thin_count + wide_count


@inline
def _enter(work: Workspace, at: int) -> None:
    """Report a new node's biclique, and push the node if it may lead to more."""
    state, arena = start_of(work.state), start_of(work.arena)
    node, record = offset(arena, at), offset(start_of(work.results), state[RESULTS_END] + 1)
    if _is_sought(state, node[MEMBERS], node[COMMON]):
        names, columns = offset(arena, node[NAMES]), offset(arena, node[COLUMNS])
        nodes.list_columns(names, columns, node[WORDS], record)
        _add_record(work, start_of(work.members), node[MEMBERS], node[COMMON])
    work.frames[state[DEPTH]] = at
    state[DEPTH] += node[NEXT] < node[END]
    state[items.NODES] += 1


@inline
def _branch(work: Workspace, node: Pointer, words: int, least: int) -> int:
    """Try the top node's next candidate. Returns the work done."""
    state, arena = start_of(work.state), start_of(work.arena)
    most = node[MEMBERS] + (node[END] - node[NEXT]) // (1 + words)
    is_enough = most >= state[FEWEST_THIN] and most * (node[COMMON] - 1) >= state[items.SMALLEST]
    if node[NEXT] == node[END] or not is_enough:
        state[DEPTH] -= 1
    elif nodes.branch(arena, node, words, least, start_of(work.members)):
        _enter(work, node[END])
    return 1 + (node[END] - node[FIRST]) // _ENTRIES_A_UNIT


@inline
def _try_star(work: Workspace, rows: Rows, centre: int) -> int:
    start, degree = rows.starts[centre], rows.starts[centre + 1] - rows.starts[centre]
    if not _is_sought(start_of(work.state), degree, widen(1)):
        return 1
    is_maximal, lookups = is_maximal_star(rows, centre)
    if is_maximal:
        work.results[work.state[RESULTS_END] + 1] = centre
        _add_record(work, offset(rows.neighbours, start), degree, widen(1))
    return lookups


@vector_kernel
def advance(work: Workspace, budget: int) -> None:
    """Spend the budget on the stack, then the waiting task, then the next roots."""
    state, task, arena = start_of(work.state), start_of(work.task), start_of(work.arena)
    rows = Rows(
        start_of(work.starts),
        start_of(work.neighbours),
        start_of(work.tally),
        start_of(work.roles),
        start_of(work.places),
        start_of(work.seen),
        start_of(work.common),
    )
    least, members, room = max(state[FEWEST_WIDE], 2), start_of(work.members), len(work.arena)
    while budget > 0 and state[RESULTS_END] + len(work.order) < len(work.results):
        root = state[NEXT_ROOT]
        if state[DEPTH]:
            at = work.frames[state[DEPTH] - 1]
            node = offset(arena, at)
            state[ARENA_WANTED] = 2 * node[END] - at + node[COMMON] + 2 * node[WORDS] + 1
            if state[ARENA_WANTED] > room:
                return
            # With a constant, the compiler makes a copy that has no loops over words.
            if node[WORDS] == 1:
                budget -= _branch(work, node, widen(1), least)
            else:
                budget -= _branch(work, node, node[WORDS], least)
        elif not state[TASK_WAITS] and root >= state[items.END_ROOT]:
            return
        elif state[TASK_WAITS] or state[THIN_FROM] <= root < state[THIN_END]:
            later_from = len(work.order) if state[TASK_WAITS] else root
            if not state[TASK_WAITS]:
                task[0], task[1], task[VERTICES] = 1, 0, root
            state[ARENA_WANTED], arcs = first_node(
                rows, task, later_from, least, arena, room, members
            )
            if state[ARENA_WANTED] > room:
                return
            if state[ARENA_WANTED] != DEAD:
                nodes.drop_covered(arena, arena, arena[WORDS])
                _enter(work, widen(0))
            state[NEXT_ROOT], state[TASK_WAITS] = root + 1 - state[TASK_WAITS], 0
            # A task that was split must get further than it was.
            budget = max(budget - 1 - arcs // ARCS_A_UNIT, later_from > root)
        else:
            budget -= _try_star(work, rows, root)
            state[NEXT_ROOT] = root + 1
