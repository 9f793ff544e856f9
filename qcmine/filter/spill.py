"""Buffers of numbers that move to disk when memory runs short.

A filter may have thousands of buffers on disk, which is more than the files that a process may keep
open. So they all share one scratch file. It is divided into pages, and free pages are used again.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from qcmine.arrays import Bytes

if TYPE_CHECKING:
    from qcmine.memory.files import ScratchFile

_PAGE_BYTES = 1 << 18  # so that the system calls cost little beside the copying


class SpillPool:
    """Spill buffers that share `memory` bytes. When they outgrow it, the fullest moves to disk.

    The scratch file is made at the first spill, in `folder` or else in the run's scratch folder.
    """

    def __init__(self, folder: Path | None, memory: int) -> None:
        self._folder = folder
        self._free_memory = memory
        self._holders: dict[SpillBuffer, int] = {}
        self._file: ScratchFile | None = None
        self._free_pages: list[int] = []

    def hold(self, buffer: "SpillBuffer", size: int) -> None:
        """Note that a buffer has `size` more bytes in memory."""
        self._holders[buffer] = self._holders.get(buffer, 0) + size
        self._free_memory -= size
        while self._free_memory < 0:
            max(self._holders, key=self._holders.__getitem__).spill()

    def release(self, buffer: "SpillBuffer") -> None:
        """Note that a buffer has nothing in memory any more."""
        self._free_memory += self._holders.pop(buffer, 0)

    def file(self) -> "ScratchFile":
        if self._file is None:
            from qcmine.memory.files import ScratchFile

            self._file = ScratchFile(folder=self._folder)
        return self._file

    def take_page(self) -> int:
        """Return the offset in the file of a page that no buffer uses."""
        return self._free_pages.pop() if self._free_pages else self.file().grow(_PAGE_BYTES)

    def free_pages(self, pages: list[int]) -> None:
        self._free_pages += reversed(pages)  # so that they are taken in the same order again

    def close(self) -> None:
        for buffer in list(self._holders):
            buffer.erase()
        if self._file is not None:
            self._file.close()


class SpillBuffer:
    """A growing list of arrays, its *parts*: in memory at first, and on disk once it spills."""

    def __init__(self, pool: SpillPool, dtype: DTypeLike) -> None:
        self._pool, self._dtype = pool, np.dtype(dtype)
        self._starts = [0]  # of the parts, in bytes, and the end of the last
        self._held: dict[int, NDArray[Any]] = {}  # by part
        self._file: ScratchFile | None = None  # once it has spilled
        self._pages: dict[int, int] = {}  # for each of its pages, the offset in the file

    @property
    def nbytes(self) -> int:
        return self._starts[-1]

    def append(self, items: NDArray[Any]) -> int:
        """Store a copy, and return the number of that part."""
        part, items = len(self._starts) - 1, items.astype(self._dtype)
        self._starts.append(self.nbytes + items.nbytes)
        if self._file is None:
            self._held[part] = items
            self._pool.hold(self, items.nbytes)
        else:
            self._write(self._file, self._starts[part], items.view(np.uint8))
        return part

    def read(self, part: int) -> NDArray[Any]:
        """Another thread may be in `spill`, which sets `_file` before it drops `_held`."""
        if (items := self._held.get(part)) is not None:
            return items
        assert self._file
        data = np.empty(self._starts[part + 1] - self._starts[part], np.uint8)
        for offset, some in self._by_page(self._starts[part], data):
            self._file.read_into(offset, some)
        return data.view(self._dtype)

    def forget(self, part: int) -> None:
        """It will not be read again. If it is on disk, it stays there until `erase`."""
        if part in self._held:
            self._pool.hold(self, -self._held.pop(part).nbytes)

    def spill(self) -> None:
        file = self._pool.file()
        for part, items in self._held.items():
            self._write(file, self._starts[part], items.view(np.uint8))
        self._file = file
        self._held = {}
        self._pool.release(self)

    def erase(self) -> None:
        self._pool.free_pages(list(self._pages.values()))
        self._pool.release(self)
        self._starts, self._held, self._file, self._pages = [0], {}, None, {}

    def _write(self, file: "ScratchFile", start: int, data: Bytes) -> None:
        for offset, part in self._by_page(start, data):
            file.write(offset, part)

    def _by_page(self, start: int, data: Bytes) -> Iterator[tuple[int, Bytes]]:
        """Cut the bytes that belong at `start` into parts, each with its offset in the file."""
        while len(data):
            page, within = divmod(start, _PAGE_BYTES)
            if page not in self._pages:  # one at a time, so that the disk is checked as it fills
                self._pages[page] = self._pool.take_page()
            part = data[: _PAGE_BYTES - within]
            yield self._pages[page] + within, part
            start, data = start + len(part), data[len(part) :]
