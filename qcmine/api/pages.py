"""Any line of a file of results, without holding them all in memory."""

import os
import weakref
import zlib
from bisect import bisect_right
from collections.abc import Iterator
from typing import IO, Any

from qcmine.errors import FolderError
from qcmine.running.output import MOST_IN_MEMORY

_PAGE_BYTES = 1 << 13


class HeldFile:
    """A small file is copied, so that thousands of results hold no descriptors.

    A large one is kept open, so that it may be moved, replaced or removed.
    """

    def __init__(self, file: IO[bytes]) -> None:
        self._size = file.seek(0, os.SEEK_END)
        self._source: bytes | int
        if self._size <= MOST_IN_MEMORY:
            file.seek(0)
            self._source = file.read()
        else:
            self._source = os.dup(file.fileno())
            weakref.finalize(self, os.close, self._source)

    def __getstate__(self) -> dict[str, Any]:
        """A descriptor means nothing in another process."""
        return {**vars(self), "_source": self.whole()}

    def whole(self) -> bytes:
        return self._source if isinstance(self._source, bytes) else self._read(0, self._size)

    def _read(self, start: int, end: int) -> bytes:
        if isinstance(self._source, bytes):
            return self._source[start:end]
        text = b""
        while len(text) < end - start:  # one call reads 2 GB at most
            if not (more := os.pread(self._source, end - start - len(text), start + len(text))):
                raise _changed()
            text += more
        return text


class Pages(HeldFile):
    """The lines of a file, indexed by pages of whole lines."""

    def __init__(self, file: IO[bytes]) -> None:
        self._offsets, self._firsts, checksum = [0], [0], 0
        file.seek(0)
        while page := file.read(_PAGE_BYTES) + file.readline():
            self._offsets.append(self._offsets[-1] + len(page))
            self._firsts.append(self._firsts[-1] + page.count(b"\n"))
            checksum = zlib.crc32(page, checksum)
        self.seal = {"bytes": self._offsets[-1], "crc32": checksum}
        self._recent: tuple[int, list[bytes]] = (0, [])  # a page's first line number, and its lines
        super().__init__(file)

    def __len__(self) -> int:
        return self._firsts[-1]

    def line(self, number: int) -> bytes:
        first, lines = self._recent
        if not 0 <= number - first < len(lines):
            page = bisect_right(self._firsts, number) - 1
            first, end = self._firsts[page : page + 2]
            lines = self._read(*self._offsets[page : page + 2]).split(b"\n")[:-1]
            if len(lines) != end - first:
                raise _changed()
            self._recent = first, lines
        return lines[number - first]

    def __iter__(self) -> Iterator[bytes]:
        return map(self.line, range(len(self)))


def _changed() -> FolderError:
    return FolderError("A file of results was edited after it was opened.\nRun the job again.")
