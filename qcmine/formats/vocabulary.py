"""Numbers for labels, in the order in which they are first met.

An open hash table maps a 64-bit key to the number. A label of up to eight bytes is its own key, so
finding it touches nothing but the table. A longer one is hashed, and then compared in full.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Bytes, Ints, Offsets
from qcmine.formats.cells import Cells
from qcmine.formats.prefetch import prefetch
from qcmine.graph.labels import Labels
from qcmine.jit import inline, kernel

_AHEAD = 8  # look-ups that pass while memory answers
_HASHED = 0xFF  # the low byte of a long label's key; UTF-8 never has it
_PRIME = 0x100000001B3  # of the FNV hash
_MIX = np.uint64(0x9E3779B97F4A7C15)  # of Fibonacci hashing


class _Table(NamedTuple):
    slots: Offsets  # shape (a power of two, 2): a key, and its label's number plus one
    shift: np.uint64  # 64 less that power
    text: Bytes
    starts: Offsets


class Vocabulary:
    def __init__(self) -> None:
        self._count = 0
        self._table = _Table(
            np.zeros((2, 2), np.int64), np.uint64(63), np.zeros(0, np.uint8), np.zeros(1, np.int64)
        )

    def __len__(self) -> int:
        return self._count

    def labels(self) -> Labels:
        starts = self._table.starts[: self._count + 1]
        return Labels(self._table.text[: starts[-1]], starts)

    def number(self, cells: Cells) -> Ints:
        """The number of each cell's text, which must hold no zero byte."""
        self._reserve(len(cells), int(cells.lengths.sum()))
        spans = cells.text, np.ascontiguousarray(cells.begins), np.ascontiguousarray(cells.ends)
        keys, numbers = np.empty(len(cells), np.int64), np.empty(len(cells), np.int32)
        _find_keys(*spans, keys)
        self._count = _look_up(spans, keys, self._table, self._count, numbers)
        return numbers

    def _reserve(self, labels: int, length: int) -> None:
        slots, shift, text, starts = self._table
        labels += self._count
        if 3 * labels > 2 * len(slots):
            power = (3 * labels // 2).bit_length()
            old, slots, shift = slots, np.zeros((1 << power, 2), np.int64), np.uint64(64 - power)
            _move(old, slots, shift)
        text = _with_room(text, int(starts[self._count]) + length)
        self._table = _Table(slots, shift, text, _with_room(starts, labels + 1))


def _with_room(array: NDArray[Any], length: int) -> NDArray[Any]:
    if length <= len(array):
        return array
    longer = np.empty(2 * length, array.dtype)
    longer[: len(array)] = array
    return longer


@kernel
def _find_keys(text: Bytes, begins: Offsets, ends: Offsets, keys: Offsets) -> None:
    for i in range(len(keys)):
        is_long = ends[i] - begins[i] > 8
        factor = _PRIME if is_long else 256
        key = 0
        for at in range(begins[i], ends[i]):
            key = key * factor ^ int(text[at])
        keys[i] = key << 8 | _HASHED if is_long else key


@inline
def _home(key: int, shift: np.uint64) -> int:
    mixed = np.uint64(key) * _MIX
    return np.int64((mixed ^ mixed >> np.uint64(32)) * _MIX >> shift)  # type: ignore[return-value]


@kernel
def _move(old: Offsets, slots: Offsets, shift: np.uint64) -> None:
    for i in range(len(old)):
        if old[i, 1]:
            slot = _home(old[i, 0], shift)
            while slots[slot, 1]:
                slot = (slot + 1) & (len(slots) - 1)
            slots[slot, 0], slots[slot, 1] = old[i, 0], old[i, 1]


@kernel
def _look_up(
    spans: tuple[Bytes, Offsets, Offsets], keys: Offsets, table: _Table, count: int, numbers: Ints
) -> int:
    """Returns the new number of labels."""
    text, begins, ends = spans
    slots = table.slots
    for i in range(len(keys)):
        if i + 3 * _AHEAD < len(keys):
            _fetch_ahead(table, keys, i)
        key, begin, length = keys[i], begins[i], ends[i] - begins[i]
        slot = _home(key, table.shift)
        while slots[slot, 1] and not (
            slots[slot, 0] == key
            and (length <= 8 or _is_label(table, slots[slot, 1] - 1, text, begin, length))
        ):
            slot = (slot + 1) & (len(slots) - 1)
        if not slots[slot, 1]:
            start = table.starts[count]
            for offset in range(length):
                table.text[start + offset] = text[begin + offset]
            count += 1
            table.starts[count] = start + length
            slots[slot, 0], slots[slot, 1] = key, count
        numbers[i] = slots[slot, 1] - 1
    return count


@inline
def _fetch_ahead(table: _Table, keys: Offsets, i: int) -> None:
    """A look-up reads a slot, then a label's start, then its text: ask early for each."""
    prefetch(table.slots, 2 * _home(keys[i + 3 * _AHEAD], table.shift))
    if keys[i] & 0xFF == _HASHED:
        prefetch(table.starts, _likely_number(table, keys[i + 2 * _AHEAD]))
        prefetch(table.text, table.starts[_likely_number(table, keys[i + _AHEAD])])


@inline
def _likely_number(table: _Table, key: int) -> int:
    slot = _home(key, table.shift)
    while table.slots[slot, 1] and table.slots[slot, 0] != key:
        slot = (slot + 1) & (len(table.slots) - 1)
    return int(table.slots[slot, 1] - 1 if table.slots[slot, 1] else 0)


@inline
def _is_label(table: _Table, number: int, text: Bytes, begin: int, length: int) -> bool:
    start = table.starts[number]
    if table.starts[number + 1] - start != length:
        return False
    while length and table.text[start + length - 1] == text[begin + length - 1]:
        length -= 1
    return length == 0
