"""Sorted rows, stored without the leading words that each shares with the row before it.

Quasi-cliques overlap so much that this leaves a fraction of the words.
"""

from collections.abc import Iterator

import numpy as np

from qcmine.arrays import Bytes, WordRows, Words
from qcmine.filter.spill import SpillBuffer, SpillPool
from qcmine.jit import kernel

_MOST_SHARED = 255  # the count is kept in a byte


class SortedRun:
    """Sorted rows, read back in frames: tables of at most `frame_bytes`, but of at least one row.

    A stored frame has one byte a row, which counts its shared words, and then the unshared words.
    """

    def __init__(self, spills: SpillPool, width: int, frame_bytes: int) -> None:
        self.buffer = SpillBuffer(spills, 1)
        self._width = width
        self._frame_length = max(frame_bytes // (8 * width), 1)
        self._frames: list[tuple[int, int]] = []  # for each, its numbers of rows and of words

    def __len__(self) -> int:
        return sum(rows for rows, _ in self._frames)

    def __iter__(self) -> Iterator[Words]:
        start = 0
        for count, length in self._frames:
            frame = self.buffer.read(start, length).ravel()
            rows = np.empty((count, self._width), np.uint64)
            _decompress(frame.view(np.uint8), frame, rows)
            start += length
            yield rows

    def append(self, rows: Words) -> None:
        for first in range(0, len(rows), self._frame_length):
            part = rows[first : first + self._frame_length]
            frame = np.empty(part.size + len(part), np.uint64)
            length = _compress(part, frame.view(np.uint8), frame)
            self.buffer.append(frame[:length])
            self._frames.append((len(part), length))


@kernel
def _compress(rows: WordRows, shared: Bytes, frame: Words) -> int:
    """Write a frame and return its length. `shared` is the same memory, viewed as bytes."""
    length = (len(rows) + 7) // 8
    for row in range(len(rows)):
        same, count = row > 0, 0
        for column in range(rows.shape[1]):
            same &= (rows[row, column] == rows[row - 1, column]) & (column < _MOST_SHARED)
            frame[length] = rows[row, column]
            length += not same
            count += same
        shared[row] = count
    return length


@kernel
def _decompress(shared: Bytes, frame: Words, rows: WordRows) -> None:
    at = (len(rows) + 7) // 8
    for row in range(len(rows)):
        count = int(shared[row])
        for column in range(rows.shape[1]):
            rows[row, column] = rows[row - 1, column] if column < count else frame[at]
            at += column >= count
