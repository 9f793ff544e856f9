"""Dense rows as sparse bitsets, with which common neighbours are counted 64 at a time.

A packed row lists the words of its bitset that are not zero. With weights, it then lists the
neighbours whose edges weigh more than the least weight, which in a projection are few. If enough
words between its first and its last are not zero, it lists them all, in order.

The bit of a vertex is its *column*. That is its own number, unless its row is long. Those vertices
get further columns, sorted by their first neighbour, so that the members of a clique share a few
words however they are numbered.
"""

from typing import NamedTuple

import numpy as np

from qcmine.arrays import Floats, Ints, Offsets
from qcmine.cohesion.network import Flags, Singles, visit_rows
from qcmine.jit import inline, kernel
from qcmine.jit.bits import widen
from qcmine.jit.pointers import start_of
from qcmine.memory.scratch import allocate
from qcmine.sched.polling import Poll

LONG = 64  # the least degree of a long row. A shorter one is read in the time it takes to find it.
_SAVING = 2  # a row is packed only if that makes it so many times shorter
_GAPS = 4  # words in order are compared at least so many times faster than scattered ones


class Rows(NamedTuple):
    starts: Offsets
    neighbours: Ints
    weights: Singles  # damped, or empty if each is 1
    sums: Floats  # of the weights at each vertex, or empty likewise
    least_weight: float


class Packed(NamedTuple):
    """The long rows, in the order of their columns. One that is not packed has no entries."""

    vertices: Ints
    columns: Offsets  # by vertex
    starts: Offsets  # of each row's room for entries
    middles: Offsets  # where its words end, and its heavier edges begin
    ends: Offsets
    is_whole: Flags  # whether it lists every word from its first to its last
    keys: Ints  # by entry: the index of a word, or a neighbour
    words: Offsets  # by entry
    weights: Singles  # by entry, or empty


def packed_rows(rows: Rows, degrees: Ints, threads: int, poll: Poll) -> Packed:
    long = np.flatnonzero(degrees >= LONG).astype(np.int32)
    long = long[np.lexsort((degrees[long], np.minimum(long, rows.neighbours[rows.starts[long]])))]
    columns = np.arange(len(degrees))
    columns[long] = len(degrees) + np.arange(len(long))
    starts = np.append(0, np.cumsum(degrees[long] // _SAVING, dtype=np.int64))
    keys, words = allocate(int(starts[-1]), np.int32), allocate(int(starts[-1]), np.int64)
    weights = allocate(len(keys) if len(rows.weights) else 0, np.float32)
    is_whole = np.zeros(len(long), np.bool_)
    packed = Packed(
        long, columns, starts, starts.copy(), starts.copy(), is_whole, keys, words, weights
    )

    def pack(part: slice) -> None:
        _pack(rows, packed, part.start, part.stop, empty_bitset(packed))

    visit_rows(pack, degrees[long], threads, poll)
    return packed


def empty_bitset(packed: Packed) -> Offsets:
    """With room for every column."""
    return np.zeros((len(packed.columns) + len(packed.vertices)) // 64 + 1, np.int64)


@inline
def bit_of(column: int) -> int:
    """Within word `column >> 6`."""
    return 1 << (column & 63)


@inline
def entries_of(packed: Packed, v: int, degree: int) -> tuple[int, int, int]:
    """The start, middle and end of a vertex's entries. All are equal if its row is not packed."""
    if degree < LONG:
        return 0, 0, 0
    k = packed.columns[v] - len(packed.columns)
    return packed.starts[k], packed.middles[k], packed.ends[k]


@kernel
def _pack(rows: Rows, packed: Packed, first: int, end: int, bitset: Offsets) -> None:
    neighbours, columns = start_of(rows.neighbours), start_of(packed.columns)
    for k in range(first, end):
        v, at, words, heavier = packed.vertices[k], packed.starts[k], 0, 0
        row, low, high = range(rows.starts[v], rows.starts[v + 1]), len(bitset), 0
        for i in row:
            column = columns[neighbours[i]]
            words += bitset[column >> 6] == 0
            heavier += len(rows.weights) > 0 and rows.weights[i] > rows.least_weight
            bitset[column >> 6] |= bit_of(column)
            low, high = min(low, column >> 6), max(high, (column >> 6) + 1)
        room = packed.starts[k + 1] - at - heavier
        fits = words <= room
        for word in range(low, high if high - low <= min(room, _GAPS * words) else 0):
            packed.keys[at], packed.words[at], bitset[word] = word, bitset[word], 0
            at += 1
        packed.is_whole[k] = at > packed.starts[k]
        for i in row:
            word = widen(columns[neighbours[i]]) >> 6
            if fits and bitset[word]:
                packed.keys[at], packed.words[at] = word, bitset[word]
                at += 1
            bitset[word] = 0
        packed.middles[k] = at
        for i in row:
            if fits and len(rows.weights) > 0 and rows.weights[i] > rows.least_weight:
                packed.keys[at], packed.weights[at] = neighbours[i], rows.weights[i]
                at += 1
        packed.ends[k] = at
