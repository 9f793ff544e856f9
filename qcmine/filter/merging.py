"""Merge runs, and drop their repeats, without expanding their rows.

It is a tournament tree with offset-value coding (Conner, 1977). Each run's next row has a *code*:
how many vertices it does not share with an earlier row, and then the first of those. If two codes
refer to the same earlier row, the lesser code belongs to the lesser row. So most comparisons take
one instruction, and the winner's code says what it shares with the row that was written last.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from qcmine.arrays import Ints, OffsetRows
from qcmine.filter.frames import (
    HEAD,
    LENGTH,
    ROWS,
    SIZE,
    SLACK,
    add_row,
    copy,
    frame_with_room,
    is_full,
)
from qcmine.jit import inline, vector_kernel
from qcmine.jit.bits import widen
from qcmine.jit.pointers import Pointer, offset, start_of

# The rows of the tree. Each node has the loser of its match, and node 0 the overall winner.
_CODE, _RUN = 0, 1
# For each run: where its row would begin if it were whole, and where its frame ends.
_BASE, _END = 2, 3
_REPEAT, _EXHAUSTED = 0, 1 << 62  # codes
_NO_FRAME = -1  # as a run's end
_FULL, _DONE = -1, -2  # what the kernel returns, unless it is a run that needs its next frame


def merged(runs: Sequence[Iterable[Ints]], size: int) -> Iterator[Ints]:
    """The distinct rows of these runs, as one run. A frame is read only when it is needed."""
    if len(runs) < 2:
        yield from runs[0] if runs else ()
        return
    out, sources, tree = frame_with_room(size), list(map(iter, runs)), _first_tree(len(runs), size)
    arena, last = np.empty(len(runs) * len(out), np.int32), np.full(size + SLACK, -1, np.int32)
    while (run := _merge(arena, tree, last, out)) != _DONE:
        if run == _FULL:
            yield out[: out[LENGTH]]
            out = frame_with_room(size)
        elif (frame := next(sources[run], None)) is None:
            tree[_END, run] = _NO_FRAME
        else:
            start = run * len(out)
            arena[start : start + len(frame)] = frame
            tree[_BASE, run], tree[_END, run] = start + HEAD - size, start + len(frame)
    if out[ROWS]:
        yield out[: out[LENGTH]]


def _first_tree(count: int, size: int) -> OffsetRows:
    """Every run is at the end of an empty frame, with a row that repeats the one written last."""
    tree, winners = np.zeros((4, count), np.int64), [0] * count + [*range(count)]
    for node in range(count - 1, 0, -1):
        winners[node], tree[_RUN, node] = winners[2 * node], winners[2 * node + 1]
    tree[_RUN, 0], tree[_BASE] = winners[1], -size
    return tree


@vector_kernel
def _merge(arena: Ints, tree: OffsetRows, last: Ints, out: Ints) -> int:
    """Go on until a run needs a frame, `out` is full, or all is merged."""
    codes, runs, bases = start_of(tree[_CODE]), start_of(tree[_RUN]), start_of(tree[_BASE])
    values, written, frame, size = start_of(arena), start_of(last), start_of(out), widen(out[SIZE])
    code, run = codes[0], runs[0]
    while code != _EXHAUSTED:
        if code != _REPEAT:
            if is_full(frame):
                codes[0], runs[0] = code, run
                return _FULL
            shared = size - (code >> 32)
            copy(offset(values, bases[run] + shared), offset(written, shared), size - shared)
            add_row(frame, written, shared)
        at, code = bases[run] + size, _EXHAUSTED
        if at == tree[_END, run]:
            codes[0], runs[0] = _REPEAT, run
            return run
        if tree[_END, run] != _NO_FRAME:
            bases[run] = at + 1 - values[at]
            row = offset(values, bases[run])
            code = _code_of(row, _first_difference(row, written, widen(values[at]), size), size)

        node = (run + tree.shape[1]) >> 1
        while node:
            other_code, other = codes[node], runs[node]
            if other_code == code and _REPEAT < code < _EXHAUSTED:
                row, rival = offset(values, bases[run]), offset(values, bases[other])
                place = _first_difference(row, rival, size - (code >> 32), size)
                loses = place < size and row[place] > rival[place]
                codes[node] = _code_of(row if loses else rival, place, size)
            else:
                loses = other_code < code
                code, codes[node] = min(code, other_code), max(code, other_code)
            swap = (run ^ other) * loses
            run, runs[node], node = run ^ swap, other ^ swap, node >> 1
    return _DONE


@inline
def _first_difference(row: Pointer, other: Pointer, place: int, size: int) -> int:
    while place < size and row[place] == other[place]:
        place += 1
    return place


@inline
def _code_of(row: Pointer, shared: int, size: int) -> int:
    return (size - shared) << 32 | row[shared] if shared < size else widen(_REPEAT)
