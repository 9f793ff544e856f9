"""The loop of the block search. It runs for a budget of work and returns, so it can be paused."""

from typing import NamedTuple

from qcmine.arrays import Ints, Offsets
from qcmine.jit import inline, routine, vector_kernel
from qcmine.jit.bits import count_bits, lowest_bit, widen
from qcmine.jit.pointers import Pointer, offset, start_of
from qcmine.search.blocks import rules
from qcmine.search.blocks.roots import GATHERING, Gathering, Rows, admit, fill_matrix, list_root
from qcmine.search.blocks.rules import NONE, Limits
from qcmine.search.blocks.stack import (
    END,
    HIGH,
    LEAST_DEGREE,
    LOW,
    MATRIX,
    PRESENT,
    Side,
    blank_frame,
    copy_edges,
    copy_frame,
    copy_vertices,
    frame_size,
    matrix_size,
    move,
    row_of,
    sides_in,
)
from qcmine.search.cliques.sets import count_of, without_lowest, words_for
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
THIN_FROM, THIN_END = COMMON_ITEMS, COMMON_ITEMS + 1  # the vertices of the thin side
SIZES = COMMON_ITEMS + 2  # the box: the least and the greatest size of the thin and the wide side
MAY_SPLIT = SIZES + 4  # 1 if the degrees do not keep a block connected
IS_GREEDY = SIZES + 5  # 1 to leave a vertex out before trying it, which finds large blocks soon
ASKED = SIZES + 6  # the fields of a Gathering
STATE_SIZE = ASKED + GATHERING

_DEAD, _FOUND, _OPEN = range(3)


class Workspace(NamedTuple):
    starts: Offsets
    neighbours: Ints
    order: Ints  # [vertex]: its name in the results
    anchors: Ints  # the vertices that every block must hold. The first is then the only root.
    need: Ints  # this and the next two are described in `Limits`
    allowed: Ints
    widest: Ints
    state: Offsets
    marks: Ints
    seen: Ints
    far: Ints
    task: Ints
    frames: Offsets  # [level]: where its frame is in the arena
    scratch: Offsets
    arena: Offsets
    results: Ints  # records


@inline
def _examine(thin: Side, wide: Side, limits: Limits, may_split: int) -> int:
    """Apply the rules until P stops shrinking."""
    own, others = thin.figures, wide.figures
    rules.recount(thin)
    rules.recount(wide)
    before = NONE
    while before != own[PRESENT] + others[PRESENT]:
        before = own[PRESENT] + others[PRESENT]
        if not (rules.prune(thin, wide, limits) and rules.prune(wide, thin, limits)):
            return _DEAD
        if may_split:
            first, second = (thin, wide) if count_of(thin.members, thin.words) else (wide, thin)
            if not rules.keep_component(first, second):
                return _DEAD

    is_block = (
        own[PRESENT] <= limits.widest[others[LEAST_DEGREE]]
        and others[PRESENT] <= limits.widest[own[LEAST_DEGREE]]
    )
    if is_block:  # all other blocks of the node lie inside P
        is_in_box = own[PRESENT] == own[HIGH] and others[PRESENT] == others[HIGH]
        if not (is_in_box and limits.smallest <= own[HIGH] * others[HIGH] <= limits.largest):
            return _DEAD
        own[LOW], others[LOW] = own[HIGH], others[HIGH]
    rules.mark_tight(thin, wide, limits)
    rules.mark_tight(wide, thin, limits)
    if rules.is_dominated(thin, wide, limits) or rules.is_dominated(wide, thin, limits):
        return _DEAD
    if is_block:
        return _FOUND
    rules.add_forced(thin, wide, limits)
    rules.add_forced(wide, thin, limits)
    return _OPEN


@inline
def _pick_wide(thin: Side, wide: Side) -> int:
    """With the thin side settled, its weakest member misses too many. Pick one of those, if any."""
    row = row_of(thin, rules.weakest(thin, thin.members))
    for w in range(wide.words):
        wide.free[w] = wide.extension[w] & ~row[w]
    return rules.weakest(wide, wide.free)


@inline
def _write(side: Side, order: Pointer, record: Pointer, size: int) -> int:
    """Add P to a record that has so many vertices, and return how many it then has."""
    for w in range(side.words):
        word = side.present[w]
        while word:
            size += 1
            record[size] = order[side.names[64 * w + lowest_bit(word)]]
            word = without_lowest(word)
    return size


@inline
def _listed(side: Side) -> int:
    count = 0
    for w in range(side.words):
        count += count_bits(side.members[w] | side.extension[w] | side.excluded[w])
    return count


@routine
def _shrunk(arena: Pointer, at: int, scratch: Pointer) -> int:
    """Copy the frame, with a matrix of only its own vertices. Returns the place of the copy."""
    matrix = arena[at + MATRIX]
    thin, wide = sides_in(arena, at, scratch, arena[matrix], arena[matrix + 1])
    matrix = arena[at + END]
    at = blank_frame(arena, matrix, _listed(thin), _listed(wide))
    thin_copy, wide_copy = sides_in(arena, at, scratch, arena[matrix], arena[matrix + 1])
    copy_vertices(thin, thin_copy)
    copy_vertices(wide, wide_copy)
    copy_edges(thin, wide, thin_copy, wide_copy)
    return at


@inline
def _visit(work: Workspace, limits: Limits, thin_words: int, wide_words: int) -> int:
    """Take the top node off the stack, and put its children there. Returns the work done."""
    state, frames, arena = start_of(work.state), start_of(work.frames), start_of(work.arena)
    level, scratch = state[DEPTH] - 1, start_of(work.scratch)
    at = frames[level]
    thin, wide = sides_in(arena, at, scratch, thin_words, wide_words)
    thin.figures[LOW], thin.figures[HIGH] = state[SIZES], state[SIZES + 1]
    wide.figures[LOW], wide.figures[HIGH] = state[SIZES + 2], state[SIZES + 3]
    cost = 4 + (_listed(thin) * wide_words + _listed(wide) * thin_words >> 2)
    verdict = _examine(thin, wide, limits, state[MAY_SPLIT])
    state[DEPTH] = level
    if verdict == _FOUND:
        record, order = offset(start_of(work.results), state[RESULTS_END]), start_of(work.order)
        record[0] = _write(wide, order, record, _write(thin, order, record, widen(0)))
        state[RESULTS_END] += 1 + record[0]
    if verdict != _OPEN:
        return cost

    is_thin = count_of(thin.extension, thin.words) > 0
    v = rules.weakest(thin, thin.extension) if is_thin else _pick_wide(thin, wide)
    if v == NONE:
        return cost
    if 2 * words_for(_listed(thin)) * words_for(_listed(wide)) <= thin_words * wide_words:
        frames[level], state[DEPTH] = _shrunk(arena, at, scratch), level + 1
        return cost
    child = frames[level + 1] = copy_frame(arena, at, frame_size(thin_words, wide_words))
    extension, members, excluded = (
        (thin.extension, thin.members, thin.excluded)
        if is_thin
        else (wide.extension, wide.members, wide.excluded)
    )
    taken, left_out = (0, child - at) if state[IS_GREEDY] else (child - at, 0)
    move(v, offset(extension, taken), offset(members, taken))
    move(v, offset(extension, left_out), offset(excluded, left_out))
    state[DEPTH] = level + 2
    return cost


@inline
def _has_room(state: Pointer, used: int, thin_words: int, wide_words: int, length: int) -> bool:
    """Whether the arena can take another matrix and frame."""
    more = matrix_size(thin_words, wide_words) + frame_size(thin_words, wide_words)
    state[ARENA_WANTED] = used + more
    return used + more <= length


@inline
def _begin_task(work: Workspace, rows: Rows) -> int:
    """Put the waiting task on the stack. Returns the work done, or NONE if there is no room."""
    state, task, arena = start_of(work.state), start_of(work.task), start_of(work.arena)
    total, thin_count = task[0] + task[1] + task[2], 0
    for i in range(VERTICES, VERTICES + total):
        thin_count += state[THIN_FROM] <= task[i] < state[THIN_END]
    thin_words, wide_words = words_for(thin_count), words_for(total - thin_count)
    if not _has_room(state, widen(0), thin_words, wide_words, len(work.arena)):
        return NONE
    at = work.frames[0] = blank_frame(arena, widen(0), thin_count, total - thin_count)
    thin, wide = sides_in(arena, at, start_of(work.scratch), thin_words, wide_words)
    arcs = fill_matrix(rows, task, state[THIN_FROM], state[THIN_END], thin, wide)
    state[TASK_WAITS], state[DEPTH] = 0, 1
    for anchor in work.anchors:
        if not (admit(thin, anchor, thin_count) or admit(wide, anchor, total - thin_count)):
            state[DEPTH] = 0
    return (arcs + at) // ARCS_A_UNIT


@vector_kernel
def advance(work: Workspace, budget: int) -> None:
    """Spend the budget on the stack, then the waiting task, then the next roots."""
    state, task, arena = start_of(work.state), start_of(work.task), start_of(work.arena)
    rows = Rows(
        start_of(work.starts), start_of(work.neighbours), start_of(work.marks), start_of(work.seen)
    )
    tables = start_of(work.need), start_of(work.allowed), start_of(work.widest)
    limits = Limits(tables[0], tables[1], tables[2], state[SMALLEST], state[LARGEST])
    while budget > 0 and state[RESULTS_END] + len(work.order) < len(work.results):
        if state[DEPTH]:
            at = work.frames[state[DEPTH] - 1]
            thin_words, wide_words = arena[arena[at + MATRIX]], arena[arena[at + MATRIX] + 1]
            if not _has_room(state, arena[at + END], thin_words, wide_words, len(work.arena)):
                return
            # With constants, the compiler makes a copy that has no loops over words.
            if thin_words == wide_words == 1:
                budget -= _visit(work, limits, widen(1), widen(1))
            else:
                budget -= _visit(work, limits, thin_words, wide_words)
            state[NODES] += 1
        elif state[TASK_WAITS]:
            cost = _begin_task(work, rows)
            if cost == NONE:
                return
            budget = max(budget - cost, 1)  # only a visit is progress
        elif state[NEXT_ROOT] < state[END_ROOT]:
            root, fields = state[NEXT_ROOT], offset(state, ASKED)
            asked = Gathering(
                fields[0],
                fields[1],
                fields[2],
                fields[3],
                fields[4],
                fields[5],
                fields[6],
                fields[7],
            )
            first = asked.first if len(work.anchors) else root
            arcs = list_root(rows, root, first, asked, task, start_of(work.far))
            state[NEXT_ROOT], state[TASK_WAITS] = root + 1, task[0]
            budget -= 1 + arcs // ARCS_A_UNIT
        else:
            return
