"""Buffers of 64-bit words that move to disk when memory runs short.

A filter may have thousands of buffers on disk, which is more than the files that a process may keep
open. So they all share one scratch file. It is divided into pages, and free pages are used again.
"""

import threading
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from qcmine.arrays import Words

if TYPE_CHECKING:
    from qcmine.memory.files import ScratchFile

_PAGE_WORDS = 1 << 15  # 256 KB, so that the system calls cost little beside the copying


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
        self._lock = threading.Lock()  # the thread that sorts also takes pages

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
        with self._lock:
            return self._free_pages.pop() if self._free_pages else self.file().grow(8 * _PAGE_WORDS)

    def free_pages(self, pages: list[int]) -> None:
        with self._lock:
            self._free_pages += reversed(pages)  # so that they are taken in the same order again

    def close(self) -> None:
        for buffer in list(self._holders):
            buffer.erase()
        if self._file is not None:
            self._file.close()


class SpillBuffer:
    """A growing table of `width` words a row: in memory at first, and on disk once it spills."""

    def __init__(self, pool: SpillPool, width: int) -> None:
        self.width = width
        self._pool = pool
        self._word_count = 0
        self._held = bytearray()
        self._file: ScratchFile | None = None  # once it has spilled
        self._pages: list[int] = []

    def __len__(self) -> int:
        return self._word_count // self.width

    def append(self, rows: Words) -> None:
        start, self._word_count = self._word_count, self._word_count + rows.size
        if self._file is None:
            self._held += rows.data
            self._pool.hold(self, rows.nbytes)
        else:
            self._write(self._file, start, rows.ravel())

    def read(self, first: int, count: int) -> Words:
        """Return `count` rows. They may be a view, which must be dropped before the next append.

        Another thread may be in `spill`, which sets `_file` before it drops `_held`. Reading
        `_held` before `_file` therefore always finds the rows in one of the two.
        """
        start, held = first * self.width, self._held
        if self._file is None:
            words = np.frombuffer(held, np.uint64, count * self.width, 8 * start)
        else:
            words = np.empty(count * self.width, np.uint64)
            for offset, part in self._by_page(start, words):
                self._file.read_into(offset, part)
        return words.reshape(count, self.width)

    def spill(self) -> None:
        file = self._pool.file()
        self._write(file, 0, np.frombuffer(self._held, np.uint64))
        self._file = file
        self._held = bytearray()
        self._pool.release(self)

    def erase(self) -> None:
        self._pool.free_pages(self._pages)
        self._pool.release(self)
        self._word_count, self._held, self._file, self._pages = 0, bytearray(), None, []

    def _write(self, file: "ScratchFile", start: int, words: Words) -> None:
        for offset, part in self._by_page(start, words):
            file.write(offset, part)

    def _by_page(self, start: int, words: Words) -> Iterator[tuple[int, Words]]:
        """Cut the words that belong at `start` into parts, each with its offset in the file."""
        while len(words):
            page, within = divmod(start, _PAGE_WORDS)
            if page == len(self._pages):  # one at a time, so that the disk is checked as it fills
                self._pages.append(self._pool.take_page())
            part = words[: _PAGE_WORDS - within]
            yield self._pages[page] + 8 * within, part
            start, words = start + len(part), words[len(part) :]
