"""Pack rows of vertices into rows of 64-bit words, and unpack them.

A row is one set, its vertices ascending. A packed row has several vertices to a word, the first in
the highest bits, so that packed rows compare as the plain ones do.
"""

import numpy as np

from qcmine.arrays import IntRows, Ints, WordRows, Words
from qcmine.jit import kernel


class Packing:
    """Gives each vertex the fewest bits that can tell `vertex_count` vertices apart."""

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
def _pack(rows: IntRows, bits: int, packed: WordRows) -> None:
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
def _unpack(packed: WordRows, bits: int, rows: IntRows) -> None:
    for row in range(len(rows)):
        column, left, word = 0, 0, np.uint64(0)
        for place in range(rows.shape[1]):
            if left < bits:
                column, left, word = column + 1, 64, packed[row, column]
            rows[row, place] = word >> np.uint64(64 - bits)
            word <<= np.uint64(bits)
            left -= bits
