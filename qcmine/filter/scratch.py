"""Buffers of 64-bit words that move to disk when memory runs short."""

import shutil
import tempfile
from pathlib import Path

import numpy as np

from qcmine.arrays import Words
from qcmine.errors import RunError, scratch_errors


class Scratch:
    """Spill buffers that share `memory` bytes. When they outgrow it, the fullest moves to disk.

    Their files go in a folder of their own under `parent`, or else under the system's temporary
    folder. It is made at the first spill.
    """

    def __init__(self, parent: Path | None, memory: int) -> None:
        self.parent = parent
        self._folder: Path | None = None
        self._free = memory
        self._holders: dict[SpillBuffer, int] = {}
        self._files = 0

    def hold(self, buffer: "SpillBuffer", size: int) -> None:
        """Note that a buffer has `size` more bytes in memory."""
        self._holders[buffer] = self._holders.get(buffer, 0) + size
        self._free -= size
        while self._free < 0:
            max(self._holders, key=self._holders.__getitem__).spill()

    def release(self, buffer: "SpillBuffer") -> None:
        self._free += self._holders.pop(buffer, 0)

    def new_file(self) -> Path:
        if self._folder is None:
            with scratch_errors(self.parent):
                if self.parent is not None:
                    self.parent.mkdir(parents=True, exist_ok=True)
                self._folder = Path(tempfile.mkdtemp(prefix="qcmine-filter-", dir=self.parent))
        self._files += 1
        return self._folder / str(self._files)

    def close(self) -> None:
        for buffer in list(self._holders):
            buffer.erase()
        if self._folder is not None:
            shutil.rmtree(self._folder, ignore_errors=True)
            self._folder = None


class SpillBuffer:
    """A growing table of `width` words a row: in memory at first, and in a file once it spills."""

    def __init__(self, scratch: Scratch, width: int) -> None:
        self.width = width
        self._scratch = scratch
        self._length = 0
        self._held = bytearray()
        self._file: Path | None = None

    def __len__(self) -> int:
        return self._length

    def append(self, rows: Words) -> None:
        self._length += rows.size // self.width
        if self._file is None:
            self._held += rows.data
            self._scratch.hold(self, rows.nbytes)
        else:
            self._write(self._file, rows.data)

    def read(self, first: int, count: int) -> Words:
        """Return `count` rows. They may be a view, which must be dropped before the next append.

        Another thread may be in `spill`, which sets `_file` before it drops `_held`. Reading
        `_held` before `_file` therefore always finds the rows in one of the two.
        """
        start, held = 8 * self.width * first, self._held
        if self._file is None:
            words = np.frombuffer(held, np.uint64, count * self.width, start)
            return words.reshape(count, self.width)
        rows = np.empty((count, self.width), np.uint64)
        with scratch_errors(self._scratch.parent), self._file.open("rb") as file:
            file.seek(start)
            if file.readinto(rows.data) != rows.nbytes:
                raise RunError(f"The scratch file {self._file} was cut short.\nRun the job again.")
        return rows

    def spill(self) -> None:
        file = self._scratch.new_file()
        self._write(file, memoryview(self._held))
        self._file = file
        self._held = bytearray()
        self._scratch.release(self)

    def erase(self) -> None:
        if self._file is not None:
            self._file.unlink(missing_ok=True)
        self._length, self._held, self._file = 0, bytearray(), None
        self._scratch.release(self)

    def _write(self, path: Path, words: memoryview) -> None:
        with scratch_errors(self._scratch.parent), path.open("ab") as file:
            file.write(words)
