"""Storage for more words than memory may hold."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from qcmine.arrays import Words
from qcmine.errors import RunError


@contextmanager
def explain_failure(folder: Path | None) -> Iterator[None]:
    """Report trouble with scratch files in this folder, or in the temporary one, as a RunError."""
    try:
        yield
    except OSError as error:
        raise RunError(
            f"Cannot use scratch files in {folder or 'the temporary folder'}: {error.strerror}.\n"
            "Make room there, or use a folder on another disk."
        ) from error


class Scratch:
    """Tapes that share `memory` bytes. When they outgrow it, the fullest moves to disk.

    Their files go in a folder of their own under `parent`, or else under the system's temporary
    folder. It is made at the first spill.
    """

    def __init__(self, parent: Path | None, memory: int) -> None:
        self.parent = parent
        self._folder: Path | None = None
        self._free = memory
        self._holders: dict[Tape, int] = {}
        self._files = 0

    def hold(self, tape: "Tape", size: int) -> None:
        """Note that a tape has `size` more bytes in memory."""
        self._holders[tape] = self._holders.get(tape, 0) + size
        self._free -= size
        while self._free < 0:
            max(self._holders, key=self._holders.__getitem__).spill()

    def release(self, tape: "Tape") -> None:
        self._free += self._holders.pop(tape, 0)

    def new_file(self) -> Path:
        if self._folder is None:
            if self.parent is not None:
                self.parent.mkdir(parents=True, exist_ok=True)
            self._folder = Path(tempfile.mkdtemp(prefix="qcmine-filter-", dir=self.parent))
        self._files += 1
        return self._folder / str(self._files)

    def close(self) -> None:
        for tape in list(self._holders):
            tape.erase()
        if self._folder is not None:
            shutil.rmtree(self._folder, ignore_errors=True)
            self._folder = None


class Tape:
    """A growing table of `width` words a row: first the rows in a file, then those in memory."""

    def __init__(self, scratch: Scratch, width: int) -> None:
        self.scratch = scratch
        self.width = width
        self._file: Path | None = None
        self._spilled = 0  # in bytes
        self._tail = bytearray()

    def __len__(self) -> int:
        return (self._spilled + len(self._tail)) // (8 * self.width)

    def append(self, rows: Words) -> None:
        if rows.size:
            self._tail += rows.data
            self.scratch.hold(self, rows.nbytes)

    def read(self, first: int, count: int) -> Words:
        """Up to `count` rows. They may be a view, which must be dropped before the next append."""
        start = 8 * self.width * first
        stop = 8 * self.width * min(first + count, len(self))
        tail = memoryview(self._tail)[max(start - self._spilled, 0) : max(stop - self._spilled, 0)]
        if self._file is None or start >= self._spilled:
            return np.frombuffer(tail, np.uint64).reshape(-1, self.width)
        rows = np.empty(stop - start, np.uint8)
        on_disk = len(rows) - len(tail)
        with explain_failure(self.scratch.parent), self._file.open("rb") as file:
            file.seek(start)
            if file.readinto(rows.data[:on_disk]) != on_disk:
                raise RunError(f"The scratch file {self._file} was cut short. Run the job again.")
        rows[on_disk:] = tail
        return rows.view(np.uint64).reshape(-1, self.width)

    def blocks(self, count: int) -> Iterator[Words]:
        return (self.read(first, count) for first in range(0, len(self), count))

    def spill(self) -> None:
        with explain_failure(self.scratch.parent):
            self._file = self._file or self.scratch.new_file()
            with self._file.open("ab") as file:
                file.write(self._tail)
        self._spilled += len(self._tail)
        self._tail = bytearray()
        self.scratch.release(self)

    def erase(self) -> None:
        if self._file is not None:
            self._file.unlink(missing_ok=True)
        self._file, self._spilled, self._tail = None, 0, bytearray()
        self.scratch.release(self)
