"""From records to rows, and between rows of vertices and rows of words.

A record is a size followed by that many vertices. A row is one set, its vertices ascending. A
packed row has several vertices to a word, the first in the highest bits, so that packed rows
compare as the plain ones do.
"""

from collections.abc import Iterator

import numpy as np

from qcmine.arrays import Ints, Offsets, Words
from qcmine.jit import kernel


def rows_by_size(records: Ints, vertex_count: int) -> Iterator[Ints]:
    """One table of rows for each size among the records."""
    records = np.ascontiguousarray(records, np.int32).view()
    records.flags.writeable = False  # or writable records would be compiled for separately
    starts = np.empty(len(records) // 2, np.int64)
    count = _find_records(records, starts)
    if count < 0:
        raise ValueError("a record is empty or cut short")
    sizes = records[starts[:count]]
    order = sizes.argsort(kind="stable")  # which is quick on long runs of one size
    sizes, starts = sizes[order], starts[order]
    first = 0
    while first < count:
        size = int(sizes[first])
        last = int(sizes.searchsorted(sizes[first], "right"))
        windows = np.ndarray((len(records) - size, size), np.int32, records, 4, (4, 4))
        rows = windows[starts[first:last]]
        rows.sort()
        if not _are_vertices(rows, vertex_count):
            raise ValueError("a record holds a number that is no vertex")
        yield rows
        first = last


class Packing:
    """As many vertices to a word as their number allows."""

    def __init__(self, vertex_count: int) -> None:
        self._bits = max(int(vertex_count) - 1, 1).bit_length()

    def width(self, size: int) -> int:
        return -(-size // (64 // self._bits))

    def pack(self, rows: Ints) -> Words:
        packed = np.empty((len(rows), self.width(rows.shape[1])), np.uint64)
        _pack(rows, self._bits, packed)
        return packed

    def unpack(self, packed: Words, size: int) -> Ints:
        rows = np.empty((len(packed), size), np.int32)
        _unpack(packed, self._bits, rows)
        return rows


@kernel
def _find_records(records: Ints, starts: Offsets) -> int:
    """Fill `starts` and return their number, or -1 if the records are malformed."""
    count = at = 0
    while at < len(records):
        size = records[at]
        if size < 1 or at + size >= len(records):
            return -1
        starts[count] = at
        count += 1
        at += size + 1
    return count


@kernel
def _are_vertices(rows: Ints, vertex_count: int) -> bool:
    valid = True
    for row in range(len(rows)):
        valid &= rows[row, 0] >= 0 and rows[row, -1] < vertex_count
    return valid


@kernel
def _pack(rows: Ints, bits: int, packed: Words) -> None:
    for row in range(len(rows)):
        column, shift, word = 0, 64, np.uint64(0)
        for place in range(rows.shape[1]):
            if shift < bits:
                packed[row, column] = word
                column, shift, word = column + 1, 64, np.uint64(0)
            shift -= bits
            word |= np.uint64(rows[row, place]) << np.uint64(shift)
        packed[row, column] = word


@kernel
def _unpack(packed: Words, bits: int, rows: Ints) -> None:
    for row in range(len(rows)):
        column, left, word = 0, 0, np.uint64(0)
        for place in range(rows.shape[1]):
            if left < bits:
                column, left, word = column + 1, 64, packed[row, column]
            rows[row, place] = word >> np.uint64(64 - bits)
            word <<= np.uint64(bits)
            left -= bits
