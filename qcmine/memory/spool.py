"""Collect arrays in memory, or in a scratch file if they are too many."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from qcmine.memory.resources import fits

if TYPE_CHECKING:
    from qcmine.memory.files import ScratchFile


class Spool:
    """A list of arrays of one type, called parts. They are in memory until `spill` is called."""

    def __init__(self, dtype: DTypeLike) -> None:
        self._dtype = np.dtype(dtype)
        self._bounds = [0]  # of the parts, in items
        self._held: dict[int, NDArray[Any]] = {}
        self.file: ScratchFile | None = None

    def __len__(self) -> int:
        return len(self._bounds) - 1

    @property
    def items(self) -> int:
        return self._bounds[-1]

    @property
    def nbytes(self) -> int:
        return self.items * self._dtype.itemsize

    def add(self, part: NDArray[Any]) -> None:
        """The array is not copied, so it must not change afterwards."""
        if self.file:
            self.file.append(part)
        else:
            self._held[len(self)] = part
        self._bounds.append(self.items + len(part))

    def spill(self, expected_items: int = 0) -> None:
        if not self.file:
            self.file = _new_file(expected_items * self._dtype.itemsize)
            for part in range(len(self)):
                self.file.append(self._held.pop(part))

    def read(self, part: int, first: int = 0, end: int | None = None) -> NDArray[Any]:
        """As `parts[part][first:end]`. Several threads may read at once."""
        if not self.file:
            return self._held[part][first:end]
        wanted = range(self._bounds[part], self._bounds[part + 1])[first:end]
        items = np.empty(len(wanted), self._dtype)
        self.file.read_into(wanted.start * self._dtype.itemsize, items)
        return items

    def pop(self, part: int) -> NDArray[Any]:
        """Read a part for the last time, so that its memory can be freed."""
        return self.read(part) if self.file else self._held.pop(part)


class ArrayWriter:
    """Make one array of many, when only a bound on its length is known."""

    def __init__(self, dtype: DTypeLike, at_most: int) -> None:
        size = at_most * np.dtype(dtype).itemsize
        self._file = None if fits(size) else _new_file(size)
        self._array = np.empty(0 if self._file else at_most, dtype)
        self.length = 0

    def append(self, items: NDArray[Any]) -> None:
        if self._file:
            self._file.append(items)
        else:
            self._array[self.length : self.length + len(items)] = items
        self.length += len(items)

    def finish(self) -> NDArray[Any]:
        if self._file:
            return self._file.mapped(self._array.dtype)
        self._array.resize(self.length, refcheck=False)  # no view of it has been given out
        return self._array


def _new_file(expected: int) -> "ScratchFile":
    from qcmine.memory.files import ScratchFile

    return ScratchFile(expected)
