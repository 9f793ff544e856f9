"""Number labels in the order in which they first appear.

A hash table with linear probing maps a 64-bit key to the number. A label of up to eight bytes is
its own key, so a look-up reads only the table. A longer label is hashed, and then compared in full.
Small integers, which most graphs use as labels, skip the hash table and index an array.
"""

from typing import NamedTuple

import numpy as np

from qcmine.arrays import Bytes, Ints, Offsets, with_room
from qcmine.formats.text.cells import Cells
from qcmine.graph.labels import Labels
from qcmine.jit import inline, kernel
from qcmine.jit.bits import prefetch

_AHEAD = 8  # the prefetch distance, in look-ups
_HASHED = 0xFF  # the low byte of a long label's key; UTF-8 never has it
_SMALL = 0xFE  # the low byte of a small integer's key; UTF-8 never has it either
_SMALL_LIMIT = 1 << 24
_ZERO = ord("0")
_PRIME = 0x100000001B3  # of the FNV hash
_MIX = np.uint64(0x9E3779B97F4A7C15)  # of Fibonacci hashing


class _Table(NamedTuple):
    slots: Offsets  # shape (a power of two, 2): a key, and its label's number plus one
    shift: np.uint64  # 64 - log2(len(slots))
    text: Bytes
    starts: Offsets
    small: Ints  # small[i] is the number of the label i plus one, or 0 if it has none


class Vocabulary:
    def __init__(self) -> None:
        self._count = self._hashed = 0
        self._table = _Table(
            slots=np.zeros((2, 2), np.int64),
            shift=np.uint64(63),
            text=np.zeros(0, np.uint8),
            starts=np.zeros(1, np.int64),
            small=np.zeros(0, np.int32),
        )

    def __len__(self) -> int:
        return self._count

    def labels(self) -> Labels:
        starts = self._table.starts[: self._count + 1]
        return Labels(self._table.text[: starts[-1]], starts)

    def number(self, cells: Cells) -> Ints:
        """The number of each cell's text, which must hold no zero byte."""
        spans = cells.text, np.ascontiguousarray(cells.begins), np.ascontiguousarray(cells.ends)
        keys, numbers = np.empty(len(cells), np.int64), np.empty(len(cells), np.int32)
        self._reserve(len(cells), *_find_keys(*spans, keys))
        self._count, hashed = _look_up(spans, keys, self._table, self._count, numbers)
        self._hashed += hashed
        return numbers

    def _reserve(self, labels: int, length: int, hashed: int, greatest_small: int) -> None:
        slots, shift, text, starts, small = self._table
        hashed += self._hashed
        if 3 * hashed > 2 * len(slots):
            power = (3 * hashed // 2).bit_length()
            old, slots, shift = slots, np.zeros((1 << power, 2), np.int64), np.uint64(64 - power)
            _rehash(old, slots, shift)
        text = with_room(text, int(starts[self._count]) + length)
        starts = with_room(starts, self._count + labels + 1)
        self._table = _Table(slots, shift, text, starts, with_room(small, greatest_small + 1))


@kernel
def _find_keys(text: Bytes, begins: Offsets, ends: Offsets, keys: Offsets) -> tuple[int, int, int]:
    """Fill `keys`.

    Return the labels' total length, the number that need the hash table, and the greatest small
    integer.
    """
    length = hashed = greatest = 0
    for i in range(len(keys)):
        length += ends[i] - begins[i]
        value = _small_value(text, begins[i], ends[i])
        if value >= 0:
            keys[i], greatest = value << 8 | _SMALL, max(greatest, value)
            continue
        is_long = ends[i] - begins[i] > 8
        factor = _PRIME if is_long else 256
        key = 0
        for at in range(begins[i], ends[i]):
            key = key * factor ^ int(text[at])
        keys[i] = key << 8 | _HASHED if is_long else key
        hashed += 1
    return length, hashed, greatest


@inline
def _small_value(text: Bytes, begin: int, end: int) -> int:
    """The label's value if it is a small integer with no sign or leading zero, and else -1."""
    if not 0 < end - begin <= 8 or (text[begin] == _ZERO and end - begin > 1):
        return -1
    value = 0
    for at in range(begin, end):
        digit = np.int64(text[np.uint64(at)]) - _ZERO
        if not 0 <= digit <= 9:
            return -1
        value = 10 * value + int(digit)
    return value if value < _SMALL_LIMIT else -1


@inline
def _home_slot(key: int, shift: np.uint64) -> int:
    """The first slot to probe for this key."""
    mixed = np.uint64(key) * _MIX
    return np.int64((mixed ^ mixed >> np.uint64(32)) * _MIX >> shift)  # type: ignore[return-value]


@kernel
def _rehash(old: Offsets, slots: Offsets, shift: np.uint64) -> None:
    for i in range(len(old)):
        if old[i, 1]:
            slot = _home_slot(old[i, 0], shift)
            while slots[slot, 1]:
                slot = (slot + 1) & (len(slots) - 1)
            slots[slot, 0], slots[slot, 1] = old[i, 0], old[i, 1]


@kernel
def _look_up(
    spans: tuple[Bytes, Offsets, Offsets], keys: Offsets, table: _Table, count: int, numbers: Ints
) -> tuple[int, int]:
    """Returns the new number of labels, and how many of the new ones are in the hash table."""
    text, begins, ends = spans
    slots, hashed = table.slots, 0
    for i in range(len(keys)):
        if i + 3 * _AHEAD < len(keys):
            _prefetch_ahead(table, keys, i)
        key, begin, length = keys[i], begins[i], ends[i] - begins[i]
        if key & 0xFF == _SMALL:
            if not table.small[key >> 8]:
                count = table.small[key >> 8] = _append(table, count, text, begin, length)
            numbers[i] = table.small[key >> 8] - 1
            continue
        slot = _home_slot(key, table.shift)
        while slots[slot, 1] and not (
            slots[slot, 0] == key
            and (length <= 8 or _is_label(table, slots[slot, 1] - 1, text, begin, length))
        ):
            slot = (slot + 1) & (len(slots) - 1)
        if not slots[slot, 1]:
            count, hashed = _append(table, count, text, begin, length), hashed + 1
            slots[slot, 0], slots[slot, 1] = key, count
        numbers[i] = slots[slot, 1] - 1
    return count, hashed


@inline
def _append(table: _Table, count: int, text: Bytes, begin: int, length: int) -> int:
    start = table.starts[count]
    for offset in range(length):
        table.text[start + offset] = text[begin + offset]
    table.starts[count + 1] = start + length
    return count + 1


@inline
def _prefetch_ahead(table: _Table, keys: Offsets, i: int) -> None:
    """Prefetch for later look-ups. Each reads a slot, then a label's start, then its text."""
    coming = keys[i + 3 * _AHEAD]
    if coming & 0xFF == _SMALL:
        prefetch(table.small, coming >> 8)
    else:
        prefetch(table.slots, 2 * _home_slot(coming, table.shift))
    if keys[i] & 0xFF == _HASHED:
        prefetch(table.starts, _likely_number(table, keys[i + 2 * _AHEAD]))
        prefetch(table.text, table.starts[_likely_number(table, keys[i + _AHEAD])])


@inline
def _likely_number(table: _Table, key: int) -> int:
    """The number of the first label with this key, or 0. Only prefetching relies on it."""
    slot = _home_slot(key, table.shift)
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
