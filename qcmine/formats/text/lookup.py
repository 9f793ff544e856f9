"""The tables that give a label's number, and their kernels.

An integer below the length of `direct` indexes that array. Any other label's key is in a hash table
with linear probing. A long label is also compared in full.

Other threads may look labels up while one thread adds to the tables. An entry is written once and
never changed, and such a thread ignores any entry that is newer than the count that it was given.
"""

from typing import NamedTuple

import numpy as np

from qcmine.arrays import Ints, OffsetRows, Offsets, TextWords
from qcmine.formats.text.keys import HALF, HASHED, INTEGER, MIX, Keyed, word_at
from qcmine.jit import inline, kernel
from qcmine.jit.bits import prefetch, widen

_AHEAD = 8  # the prefetch distance, in look-ups
_NUMBER = (1 << 32) - 1


class Tables(NamedTuple):
    direct: Ints  # [integer]: its number plus one, or 0 if it has none
    slots: OffsetRows  # shape (a power of two, 2): a key, and `its text << 32 | its number + 1`
    shift: np.uint64  # 64 - log2(len(slots))
    values: Ints  # [number]: the label if it is an integer, and else -1
    words: TextWords  # over the texts of the labels that are not integers
    starts: Offsets  # [text]


class Counts(NamedTuple):
    labels: int = 0
    texts: int = 0
    hashed: int = 0


@kernel
def look_up(
    labels: Keyed, tables: Tables, counts: Counts, may_add: bool, numbers: Ints
) -> tuple[int, int, int]:
    """Fill `numbers`, with -1 for a new label unless `may_add`. Return the new counts."""
    count, texts, hashed = counts
    for i in range(len(numbers)):
        key = labels.keys[i]
        if i + 3 * _AHEAD < len(numbers):
            _prefetch_ahead(tables, labels.keys, i, count)
        if _is_direct(tables, key):
            entry = widen(tables.direct[key >> 8])
            if may_add and not entry:
                tables.values[count] = key >> 8
                count = entry = tables.direct[key >> 8] = count + 1
        else:
            slot = _slot_of(tables, labels, i, count)
            entry = tables.slots[slot, 1] & _NUMBER
            if may_add and not entry:
                tables.values[count] = key >> 8 if key & 0xFF == INTEGER else -1
                count = entry = count + 1
                tables.slots[slot, 0], tables.slots[slot, 1] = key, texts << 32 | entry
                hashed += 1
                if key & 0xFF != INTEGER:
                    _store_text(tables, texts, labels, i)
                    texts += 1
        numbers[i] = entry - 1 if entry <= count else -1
    return count, texts, hashed


@kernel
def rehash(old: OffsetRows, tables: Tables) -> None:
    for i in range(len(old)):
        key, entry = old[i, 0], old[i, 1]
        if entry and _is_direct(tables, key):
            tables.direct[key >> 8] = entry & _NUMBER
        elif entry:
            slot = _home_slot(key, tables.shift)
            while tables.slots[slot, 1]:
                slot = (slot + 1) & (len(tables.slots) - 1)
            tables.slots[slot, 0], tables.slots[slot, 1] = key, entry


@inline
def _is_direct(tables: Tables, key: int) -> bool:
    return (key & 0xFF == INTEGER) & (key >> 8 < len(tables.direct))


@inline
def _home_slot(key: int, shift: np.uint64) -> int:
    """The first slot to probe for this key."""
    mixed = np.uint64(key) * MIX
    return np.int64((mixed ^ mixed >> HALF) * MIX >> shift)  # type: ignore[return-value]


@inline
def _probe(tables: Tables, slot: int, key: int, count: int) -> int:
    """The first slot from this one on that has the key, or is empty, or is too new."""
    slot &= len(tables.slots) - 1
    while 0 < tables.slots[slot, 1] & _NUMBER <= count and tables.slots[slot, 0] != key:
        slot = (slot + 1) & (len(tables.slots) - 1)
    return slot


@inline
def _slot_of(tables: Tables, labels: Keyed, i: int, count: int) -> int:
    """As `_probe`, for label i itself and not only its key."""
    key = labels.keys[i]
    slot = _home_slot(key, tables.shift)
    while True:
        slot = _probe(tables, slot, key, count)
        entry = tables.slots[slot, 1]
        is_sure = key & 0xFF != HASHED or not 0 < entry & _NUMBER <= count
        if is_sure or _is_text(tables, entry >> 32, labels, i):
            return slot
        slot += 1


@inline
def _is_text(tables: Tables, text: int, labels: Keyed, i: int) -> bool:
    """Label i must be longer than a word."""
    start, begin, length = tables.starts[text], labels.begins[i], labels.ends[i] - labels.begins[i]
    if tables.starts[text + 1] - start != length:
        return False
    for offset in range(0, length, 8):
        at = min(offset, length - 8)
        if tables.words[start + at] != labels.words[begin + at]:
            return False
    return True


@inline
def _store_text(tables: Tables, text: int, labels: Keyed, i: int) -> None:
    """It may write up to seven bytes too many."""
    start, begin, length = tables.starts[text], labels.begins[i], labels.ends[i] - labels.begins[i]
    for offset in range(0, length, 8):
        tables.words[start + offset] = word_at(labels.words, begin + offset)
    tables.starts[text + 1] = start + length


@inline
def _prefetch_ahead(tables: Tables, keys: Offsets, i: int, count: int) -> None:
    """Prefetch for later look-ups. Each reads a slot, then a label's start, then its text."""
    coming = keys[i + 3 * _AHEAD]
    if _is_direct(tables, coming):
        prefetch(tables.direct, coming >> 8)
    else:
        prefetch(tables.slots, 2 * _home_slot(coming, tables.shift))
    if keys[i] & 0xFF == HASHED:
        prefetch(tables.starts, _likely_text(tables, keys[i + 2 * _AHEAD], count))
        start = tables.starts[_likely_text(tables, keys[i + _AHEAD], count)]
        prefetch(tables.words, start >> 3)  # `prefetch` counts eight bytes to an item
        prefetch(tables.words, (start >> 3) + 3)


@inline
def _likely_text(tables: Tables, key: int, count: int) -> int:
    """The first text with this key, if there is one. Only prefetching relies on it."""
    entry = tables.slots[_probe(tables, _home_slot(key, tables.shift), key, count), 1]
    return int(entry >> 32 if entry & _NUMBER <= count else 0)
