"""Cells and rows of text, held in arrays so that a whole block is processed at once."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Self

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Bytes, Offsets, ranges
from qcmine.graph.labels import Labels

Mask = NDArray[np.bool_]
Choice = Mask | Offsets | slice


@dataclass(frozen=True, eq=False)
class Cells:
    """Cell i is the UTF-8 text `text[begins[i]:ends[i]]`."""

    text: Bytes
    begins: Offsets
    ends: Offsets

    @classmethod
    def of(cls, texts: Iterable[str]) -> Self:
        packed = Labels.of(texts)
        return cls(packed.text, packed.starts[:-1], packed.starts[1:])

    @classmethod
    def of_numbers(cls, numbers: Offsets) -> Self:
        """The decimal digits of numbers from 0 to 2**32 - 1."""
        width = len(str(numbers.max(initial=0)))
        digits = np.empty((len(numbers), width), np.uint8)
        ends = width * np.arange(1, len(numbers) + 1)
        begins, rest = ends - 1, numbers.astype(np.uint32)
        for place in reversed(range(width)):
            higher = rest // 10
            digits[:, place] = rest - 10 * higher + ord("0")
            begins, rest = begins - (higher > 0), higher
        return cls(digits.ravel(), begins, ends)

    def __len__(self) -> int:
        return len(self.begins)

    def __getitem__(self, place: int) -> str:
        return self.text[self.begins[place] : self.ends[place]].tobytes().decode()

    def __iter__(self) -> Iterator[str]:
        text, spans = self.text.data, zip(self.begins.tolist(), self.ends.tolist(), strict=True)
        return (str(text[begin:end], "utf-8") for begin, end in spans)

    @property
    def lengths(self) -> Offsets:
        return self.ends - self.begins

    def take(self, choice: Choice) -> "Cells":
        return Cells(self.text, self.begins[choice], self.ends[choice])

    def start_with(self, characters: bytes) -> Mask:
        """Which cells start with one of these ASCII characters."""
        if not len(self.text):
            return np.zeros(len(self), np.bool_)
        is_wanted = np.zeros(256, np.bool_)
        is_wanted[list(characters)] = True
        return is_wanted.take(self.text.take(self.begins, mode="clip")) & (self.ends > self.begins)

    def equal(self, word: str) -> Mask:
        encoded = word.encode()
        places = np.flatnonzero(self.lengths == len(encoded))
        for offset, byte in enumerate(encoded):
            if len(places):
                places = places[self.text[self.begins[places] + offset] == byte]
        found = np.zeros(len(self), np.bool_)
        found[places] = True
        return found

    def among(self, words: Sequence[str]) -> Mask:
        """Which cells are one of these ASCII words."""
        found = self.lengths == 0 if "" in words else np.zeros(len(self), np.bool_)
        places = np.flatnonzero(self.start_with("".join(word[:1] for word in words).encode()))
        if len(places):
            likely = self.take(places)
            found[places] = np.any([likely.equal(word) for word in words], axis=0)
        return found

    def are_quoted(self) -> Mask:
        """Which cells stood in quotes, if they come straight from splitting a text."""
        return np.asarray(self.text[self.begins - 1] == ord('"'))

    def partition(self, word: str) -> tuple["Cells", "Cells"]:
        """What comes before and after the first `word` in each cell, as with `str.partition`."""
        encoded = word.encode()
        places = np.arange(len(self.text) - len(encoded) + 1)
        for offset, byte in enumerate(encoded):
            places = places[self.text[places + offset] == byte]
        places = np.append(places, len(self.text))
        first = places[np.searchsorted(places, self.begins)]
        found = first + len(encoded) <= self.ends
        before = Cells(self.text, self.begins, np.where(found, first, self.ends))
        return before, Cells(self.text, np.where(found, first + len(encoded), self.ends), self.ends)

    def prefixed(self, letter: str) -> "Cells":
        """A copy with this ASCII letter before each cell."""
        lengths = self.lengths + 1
        ends = np.cumsum(lengths)
        text = self.text[ranges(self.begins - 1, lengths)]
        text[ends - lengths] = ord(letter)
        return Cells(text, ends - lengths, ends)


@dataclass(frozen=True, eq=False)
class Rows:
    """Row i is the `widths[i]` cells from `firsts[i]` on. It starts on line `lines[i]`.

    A column is made once and then kept, so change no cell in place.
    """

    cells: Cells
    firsts: Offsets
    widths: Offsets  # empty cells at the end of a row do not count
    lines: Offsets
    _columns: dict[int, Cells] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return len(self.firsts)

    def __getitem__(self, row: int) -> list[str]:
        first = self.firsts[row]
        return list(self.cells.take(slice(first, first + max(self.widths[row], 0))))

    def __iter__(self) -> Iterator[list[str]]:
        cells = iter(self.from_column(0)[0])
        return (list(islice(cells, width)) for width in np.maximum(self.widths, 0).tolist())

    def take(self, choice: Choice) -> "Rows":
        if isinstance(choice, np.ndarray) and choice.dtype == np.bool_ and choice.all():
            return self
        return Rows(self.cells, self.firsts[choice], self.widths[choice], self.lines[choice])

    def column(self, index: int) -> Cells:
        """The cells of one column, with an empty cell for each row that is too short."""
        if index not in self._columns:
            self._columns[index] = self._column(index)
        return self._columns[index]

    def _column(self, index: int) -> Cells:
        short = self.widths <= index
        if not short.any():
            return self.cells.take(self.firsts + index)
        begins, ends = np.zeros((2, len(self)), np.int64)
        places = self.firsts[~short] + index
        begins[~short], ends[~short] = self.cells.begins[places], self.cells.ends[places]
        return Cells(self.cells.text, begins, ends)

    def whole(self) -> Cells:
        """Each row as one cell, with its delimiters. No row may be empty."""
        lasts = self.firsts + self.widths - 1
        return Cells(self.cells.text, self.cells.begins[self.firsts], self.cells.ends[lasts])

    def from_column(self, index: int) -> tuple[Cells, Offsets]:
        """The cells of this column and all later ones, row by row, and the row of each."""
        counts = np.maximum(self.widths - index, 0)
        cells = self.cells.take(ranges(self.firsts + index, counts))
        return cells, np.repeat(np.arange(len(self)), counts)
