"""Number labels in the order in which they first appear, and sort them once all are known."""

import weakref
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Ints, Offsets, words_at_each_byte
from qcmine.formats.text.cells import Cells
from qcmine.formats.text.keys import Extent, Keyed, keyed
from qcmine.formats.text.lookup import Counts, Tables, look_up, rehash
from qcmine.graph.labels import Labels
from qcmine.graph.order import label_order
from qcmine.memory.resources import affordable, in_parallel, require_memory
from qcmine.memory.scratch import allocate, allocate_table, slices

_ALWAYS_DIRECT = 1 << 24  # integers below this are not hashed, however few, if memory allows
_SPARSENESS = 4  # nor are those below so many times the number of labels
_LEAST_SLOTS = 1 << 11  # so that a small graph need not compile `rehash`
_BYTES_AN_INTEGER, _BYTES_A_TEXT = 20, 52  # the most that sorting, building or peeling takes


class _LookedUp(NamedTuple):
    numbers: Ints
    places: Offsets  # of the labels that were new
    new: Keyed
    extent: Extent


class Vocabulary:
    def __init__(self) -> None:
        self._counts, self._text = Counts(), np.zeros(16, np.uint8)
        self._tables = Tables(
            direct=np.zeros(0, np.int32),
            slots=np.zeros((2, 2), np.int64),
            shift=np.uint64(63),
            values=np.zeros(0, np.int32),
            words=words_at_each_byte(self._text),
            starts=np.zeros(1, np.int64),
        )
        self._looked_up = weakref.WeakKeyDictionary[Cells, _LookedUp]()

    def __len__(self) -> int:
        return self._counts.labels

    def number(self, cells: Cells) -> Ints:
        """The number of each cell's text, which must hold no zero byte."""
        if looked_up := self._looked_up.pop(cells, None):
            looked_up.numbers[looked_up.places] = self._add(looked_up.new, looked_up.extent)
            return looked_up.numbers
        return self._add(*keyed(cells))

    def look_up_ahead(self, cells: Cells) -> None:
        """Do most of the work of `number(cells)` in advance. Any thread may call this."""
        (labels, extent), numbers = keyed(cells), np.empty(len(cells), np.int32)
        counts = self._counts  # before the tables, which then have all the labels that it counts
        look_up(labels, self._tables, counts, False, numbers)
        places = np.flatnonzero(numbers < 0)
        new = Keyed(labels.words, labels.begins[places], labels.ends[places], labels.keys[places])
        self._looked_up[cells] = _LookedUp(numbers, places, new, extent)

    def labels(self) -> Labels:
        """By their numbers."""
        labels, numbers = self._by_kind()
        return labels.take(numbers.argsort().astype(np.int32))

    def finish(self) -> tuple[Labels, Ints]:
        """The labels in the order of graph/order.py, and their numbers. This frees the tables."""
        empty, texts = Vocabulary(), self._counts.texts
        self._tables = self._tables._replace(direct=empty._tables.direct, slots=empty._tables.slots)
        size = _BYTES_AN_INTEGER * (len(self) - texts) + _BYTES_A_TEXT * texts
        require_memory(size, f"for {len(self):,} vertices")
        labels, numbers = self._by_kind()
        self._counts, self._text, self._tables = empty._counts, empty._text, empty._tables
        if not texts:
            return labels, numbers
        # No text sorts between two of the integers, so the first of those stands for them all.
        order = label_order(Labels(labels.text, labels.starts[: texts + 2]))
        if len(order) < len(labels):
            place = int(order.argmax()) + 1
            others = np.arange(texts + 1, len(labels), dtype=np.int32)
            order = np.concatenate((order[:place], others, order[place:]))
        return labels.take(order), numbers[order]

    def _by_kind(self) -> tuple[Labels, Ints]:
        """The texts as they came, then the integers ascending; and the number of each."""
        values, starts = self._tables.values, self._tables.starts[: self._counts.texts + 1]
        texts = Labels(self._text[: starts[-1]], starts)
        if len(texts) == len(self):
            return texts, np.arange(len(self), dtype=np.int32)
        pairs = np.empty(len(self), np.int64)
        for part in slices(len(self)):
            pairs[part] = values[part].astype(np.int64) << 32 | np.arange(part.start, part.stop)
        pairs.sort()
        return _with_integers(texts, pairs), pairs.astype(np.int32)

    def _add(self, labels: Keyed, extent: Extent) -> Ints:
        numbers = np.empty(len(labels.keys), np.int32)
        self._make_room_for_labels(len(numbers), extent)
        self._make_room_for_keys(len(numbers), extent)
        self._counts = Counts(*look_up(labels, self._tables, self._counts, True, numbers))
        return numbers

    def _make_room_for_labels(self, count: int, extent: Extent) -> None:
        tables, texts = self._tables, self._counts.texts
        self._text = _with_room(self._text, int(tables.starts[texts]) + extent.text_bytes + 8)
        self._tables = tables._replace(
            values=_with_room(tables.values, len(self) + count),
            words=words_at_each_byte(self._text),
            starts=_with_room(tables.starts, texts + extent.texts + 1),
        )

    def _make_room_for_keys(self, count: int, extent: Extent) -> None:
        """New tables take the place of the old only when whole, as other threads read them."""
        old = tables = self._tables
        purpose, hashed = f"for the vertices ({len(self):,} so far)", self._counts.hashed
        if (length := self._direct_length(extent.greatest)) > len(old.direct):
            tables = tables._replace(direct=allocate_table(length, np.int32, purpose))
            tables.direct[: len(old.direct)] = old.direct
            if hashed:  # as unsigned, the -1 of a text is beyond any length
                hashed = int(np.count_nonzero(old.values[: len(self)].view(np.uint32) >= length))
        most = hashed + (count if extent.greatest >= len(tables.direct) else extent.texts)
        if 3 * most > 2 * len(old.slots) or hashed < self._counts.hashed:
            power = max(3 * most // 2, _LEAST_SLOTS - 1).bit_length()
            slots = allocate_table((1 << power, 2), np.int64, purpose)
            tables = tables._replace(slots=slots, shift=np.uint64(64 - power))
            if self._counts.hashed:
                rehash(old.slots, tables)
        self._tables, self._counts = tables, self._counts._replace(hashed=hashed)

    def _direct_length(self, greatest: int) -> int:
        if greatest < len(self._tables.direct):
            return 0
        wanted = 1 << greatest.bit_length()
        allowed = max(affordable(4 * min(wanted, _ALWAYS_DIRECT)) // 4, _SPARSENESS * len(self), 1)
        return min(wanted, 1 << (allowed.bit_length() - 1))


def _with_room(array: NDArray[Any], length: int) -> NDArray[Any]:
    if length <= len(array):
        return array
    longer = allocate(1 << length.bit_length(), array.dtype)
    longer[: len(array)] = array
    return longer


def _with_integers(texts: Labels, pairs: Offsets) -> Labels:
    """Add the integers that are the high halves of the pairs after the first `len(texts)`."""

    def spell(part: tuple[int, int, int]) -> None:
        first, end, at = part
        digits = Cells.of_numbers(pairs[first:end] >> 32)
        text[at : at + len(digits.text)], starts[first + 1 : end + 1] = (
            digits.text,
            at + digits.ends,
        )

    parts, first, at = [], len(texts), len(texts.text)
    for width, end in enumerate(pairs.searchsorted(10 ** np.arange(1, 10) << 32).tolist(), 1):
        parts += [
            (first + s.start, first + s.stop, at + width * s.start) for s in slices(end - first, 64)
        ]
        first, at = end, at + width * (end - first)
    text, starts = allocate(at, np.uint8), allocate(len(pairs) + 1, np.int64)
    text[: len(texts.text)], starts[: len(texts.starts)] = texts.text, texts.starts
    list((in_parallel if len(pairs) > 1 << 20 else map)(spell, parts))
    return Labels(text, starts)
