"""Sorts rows of words lexicographically and drops the repeats.

This is multikey quicksort (Bentley and Sedgewick), which reads a shared prefix once rather than in
every comparison.
"""

from collections.abc import Iterator

import numpy as np

from qcmine.arrays import WordRows, Words
from qcmine.jit import inline, kernel
from qcmine.jit.bits import prefetch

_FEW = 12  # a range of up to this many rows is sorted by insertion
_DEEPEST = 64  # the stack needs no more levels, since each one at least halves the range
_AHEAD = 16  # how many rows ahead to prefetch
_ONE = np.uint64(1)


def sort_rows(rows: Words, most_bytes: int) -> Iterator[Words]:
    """Yield the distinct rows in order, in tables small enough for their memory to be reused."""
    order = np.arange(len(rows), dtype=np.uint64)
    _sort(rows, order, np.empty_like(order), np.empty((_DEEPEST, 3), np.uint64))
    step = max(most_bytes // (8 * rows.shape[1]), 1)
    for first in range(0, len(rows), step):
        distinct = np.empty_like(rows[first : first + step])
        yield distinct[: _take_distinct(rows, order, first, distinct)]


@kernel
def _sort(rows: WordRows, order: Words, keys: Words, stack: WordRows) -> None:
    """Sort the row numbers in `order`.

    A range [low, high) of them agrees on all columns before `column`, whose values are in `keys`.
    The smaller part of a range is sorted first, while the larger waits on the stack.
    """
    low, high, column = np.uint64(0), np.uint64(len(rows)), np.uint64(0)
    _load_keys(rows, order, keys, low, high, column)
    depth = 0
    while True:
        if high - low <= _FEW or column == rows.shape[1]:
            if column < rows.shape[1]:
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
            if left_column < rows.shape[1]:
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
    rows: Words, order: Words, keys: Words, low: np.uint64, high: np.uint64, column: np.uint64
) -> None:
    for at in range(low, high):
        keys[at] = rows[order[at], column]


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
    rows: Words, order: Words, keys: Words, low: np.uint64, high: np.uint64, column: np.uint64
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
def _precedes(rows: Words, row: np.uint64, other: np.uint64, column: np.uint64) -> bool:
    while column < rows.shape[1]:
        if rows[row, column] != rows[other, column]:
            return bool(rows[row, column] < rows[other, column])
        column += _ONE
    return False


@kernel
def _take_distinct(rows: WordRows, order: Words, first: int, distinct: WordRows) -> int:
    """Copy the rows of `order[first:]`, skipping repeats, and return how many were copied."""
    count = 0
    for at in range(first, first + len(distinct)):
        coming = np.int64(order[min(at + _AHEAD, len(order) - 1)]) * rows.shape[1]
        prefetch(rows, coming)
        prefetch(rows, coming + rows.shape[1] - 1)
        row, previous = order[at], order[max(at - 1, 0)]
        difference = np.uint64(at == 0)
        for column in range(rows.shape[1]):
            distinct[count, column] = rows[row, column]
            difference |= rows[row, column] ^ rows[previous, column]
        count += difference != 0
    return count
