"""Sort records into frames, and drop their repeats.

Each row is first packed into 64-bit words, its first vertex in the highest bits, so that packed
rows compare as plain ones do. They are sorted by multikey quicksort (Bentley and Sedgewick), which
reads a shared prefix once rather than in every comparison.
"""

from typing import NamedTuple

import numpy as np

from qcmine.arrays import Ints, Offsets, WordRows, Words
from qcmine.filter.frames import CONTINUES, HEAD, LENGTH, SIZE, SLACK, add_row, are_frames, is_full
from qcmine.filter.records import Extent, decoded, parts_of
from qcmine.jit import inline, kernel
from qcmine.jit.bits import highest_bit, prefetch
from qcmine.jit.pointers import Pointer, offset, start_of

_FEW = 12  # a range of up to this many rows is sorted by insertion
_DEEPEST = 64  # the stack needs no more levels, since each one at least halves the range
_AHEAD, _A_CACHE_LINE = 12, 16  # how many rows ahead to fetch, and the vertices in one fetch
_ONE = np.uint64(1)


class _Room(NamedTuple):
    packed: Words
    order: Words
    keys: Words
    stack: WordRows


class _Table(NamedTuple):
    words: Words
    width: np.uint64


def as_frames(results: Ints, vertex_count: int) -> Ints:
    """Records as frames. Frames stay as they are."""
    if are_frames(results):
        return results
    return np.concatenate([sorted_frames(*part, vertex_count) for part in parts_of(results)])


def sorted_frames(records: Ints, extent: Extent, vertex_count: int) -> Ints:
    """One run for each size among the records."""
    vertices, totals = decoded(records, extent)
    bits = max(vertex_count - 1, 1).bit_length()
    packed = np.empty(extent.members // (64 // bits) + extent.sets, np.uint64)
    order, keys = np.empty((2, extent.sets), np.uint64)
    room = _Room(packed, order, keys, np.empty((_DEEPEST, 3), np.uint64))
    frames = np.empty(extent.members + (1 + HEAD) * extent.sets + SLACK, np.int32)
    length = _sort_all(vertices, totals, vertex_count, bits, room, frames)
    if length < 0:
        raise ValueError("a record holds a number that is no vertex")
    return frames[:length]


@kernel
def _sort_all(
    vertices: Ints, totals: Offsets, vertex_count: int, bits: int, room: _Room, frames: Ints
) -> int:
    """Return the length of the frames, or -1 if a vertex is out of range."""
    rows, length = vertices, 0
    for size in range(1, len(totals)):
        count = totals[size] // size
        table = _Table(room.packed, np.uint64((size - 1) // (64 // bits) + 1))
        for index in range(count):
            row = offset(start_of(rows), index * size)
            if row[0] < 0 or row[size - 1] >= vertex_count:
                return -1
            _pack(row, size, bits, table.words, np.uint64(index) * table.width)
            room.order[index] = index
        if count:
            _sort(table, room.order[:count], room.keys, room.stack)
            length += _write(table, room.order[:count], rows, size, bits, frames[length:])
        rows = rows[totals[size] :]
    return length


@inline
def _pack(row: Pointer, size: int, bits: int, words: Words, at: np.uint64) -> None:
    shift, word = 64, np.uint64(0)
    for place in range(size):
        if shift < bits:
            words[at] = word
            at, shift, word = at + _ONE, 64, np.uint64(0)
        shift -= bits
        word |= np.uint64(row[place]) << np.uint64(shift)
    words[at] = word


@inline
def _write(table: _Table, order: Words, rows: Ints, size: int, bits: int, frames: Ints) -> int:
    """Write the distinct rows in this order as a run, and return its length."""
    frame, done = _begin(start_of(frames), size, False), 0
    for at, index in enumerate(order):
        coming = int(np.int64(order[min(at + _AHEAD, len(order) - 1)])) * size
        for place in range(coming, coming + size + SLACK, _A_CACHE_LINE):
            prefetch(rows, place)
        shared = _shared(table, index, order[at - 1], bits) if at else 0
        if shared >= size:
            continue
        if is_full(frame):
            done += frame[LENGTH]
            frame = _begin(offset(frame, frame[LENGTH]), size, True)
        add_row(frame, offset(start_of(rows), int(np.int64(index)) * size), shared)
    return done + frame[LENGTH]


@inline
def _shared(table: _Table, row: np.uint64, other: np.uint64, bits: int) -> int:
    """The length of two rows' common prefix. If they are equal, it counts any padding too."""
    column, difference = table.width, np.uint64(0)
    for each in range(table.width):  # backwards and to the end, which needs no branch
        at = table.width - _ONE - np.uint64(each)
        own = _word(table, row, at) ^ _word(table, other, at)
        column, difference = (at, own) if own else (column, difference)
    within = (63 - highest_bit(difference)) // bits if difference else 0
    return int(np.int64(column)) * (64 // bits) + within


@inline
def _begin(frame: Pointer, size: int, continues: bool) -> Pointer:
    for field in range(HEAD):
        frame[field] = 0
    frame[SIZE], frame[CONTINUES], frame[LENGTH] = size, continues, HEAD
    return frame


@inline
def _word(rows: _Table, row: np.uint64, column: np.uint64) -> np.uint64:
    return np.uint64(rows.words[row * rows.width + column])


@inline
def _sort(rows: _Table, order: Words, keys: Words, stack: WordRows) -> None:
    """Sort the row numbers in `order`.

    A range [low, high) of them agrees on all columns before `column`, whose values are in `keys`.
    The smaller part of a range is sorted first, while the larger waits on the stack.
    """
    low, high, column = np.uint64(0), np.uint64(len(order)), np.uint64(0)
    _load_keys(rows, order, keys, low, high, column)
    depth = 0
    while True:
        if high - low <= _FEW or column == rows.width:
            if column < rows.width:
                _insertion_sort(rows, order, keys, low, high, column)
            if depth == 0:
                return
            depth -= 1
            low, high, column = stack[depth, 0], stack[depth, 1], stack[depth, 2]
            continue
        pivot = _pick_pivot(keys, low, high)
        middle, left_column = _partition(order, keys, low, high, pivot, False), column
        if middle == low:  # the pivot is the least key: its rows are told apart by the next column
            middle, left_column = _partition(order, keys, low, high, pivot, True), column + _ONE
            if left_column < rows.width:
                _load_keys(rows, order, keys, low, middle, left_column)
        if middle - low < high - middle:
            stack[depth, 0], stack[depth, 1], stack[depth, 2] = middle, high, column
            high, column = middle, left_column
        else:
            stack[depth, 0], stack[depth, 1], stack[depth, 2] = low, middle, left_column
            low = middle
        depth += 1


@inline
def _load_keys(
    rows: _Table, order: Words, keys: Words, low: np.uint64, high: np.uint64, column: np.uint64
) -> None:
    for at in range(low, high):
        keys[at] = _word(rows, order[at], column)


@inline
def _pick_pivot(keys: Words, low: np.uint64, high: np.uint64) -> np.uint64:
    """The median of three keys at pseudo-random places, so that no natural order is slow."""
    noise = (low * np.uint64(0x9E3779B97F4A7C15) + high) * np.uint64(0xBF58476D1CE4E5B9)
    third = (high - low) // np.uint64(3)
    at = low + ((noise >> np.uint64(32)) * third >> np.uint64(32))
    first, second, last = keys[at], keys[at + third], keys[at + third + third]
    pivot: np.uint64 = max(min(first, second), min(max(first, second), last))
    return pivot


@inline
def _partition(
    order: Words, keys: Words, low: np.uint64, high: np.uint64, pivot: np.uint64, or_equal: bool
) -> np.uint64:
    """Move the keys below the pivot to the front, without a branch, and return where they end."""
    middle = low
    for at in range(low, high):
        key, row = keys[at], order[at]
        keys[at], order[at] = keys[middle], order[middle]
        keys[middle], order[middle] = key, row
        middle += np.uint64(key <= pivot if or_equal else key < pivot)
    return middle


@inline
def _insertion_sort(
    rows: _Table, order: Words, keys: Words, low: np.uint64, high: np.uint64, column: np.uint64
) -> None:
    for unsorted in range(low + _ONE, high):
        key, row, at = keys[unsorted], order[unsorted], np.uint64(unsorted)
        while at > low:
            before = at - _ONE
            if keys[before] < key:
                break
            if keys[before] == key and not _precedes(rows, row, order[before], column + _ONE):
                break
            keys[at], order[at] = keys[before], order[before]
            at = before
        keys[at], order[at] = key, row


@inline
def _precedes(rows: _Table, row: np.uint64, other: np.uint64, column: np.uint64) -> bool:
    while column < rows.width:
        if _word(rows, row, column) != _word(rows, other, column):
            return bool(_word(rows, row, column) < _word(rows, other, column))
        column += _ONE
    return False
