"""Scratch files, and the count of the disk that they take.

A scratch file has no name. So it can replace no file of the user's, and the system frees it when
its last reader is gone, even after `kill -9`.
"""

import errno
import os
import tempfile
import weakref
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from qcmine.errors import RunError, scratch_errors
from qcmine.memory import system
from qcmine.memory.disk import free_disk
from qcmine.memory.limits import way_to_more
from qcmine.memory.resources import Resources, current_resources
from qcmine.memory.sizes import spell_size
from qcmine.sched.mapped import MappedFile
from qcmine.wording import option, printable

_NOT_SUPPORTED = (errno.EOPNOTSUPP, errno.EINVAL, errno.ENOSYS)  # systems differ in which they give
_ZEROS_A_WRITE = 1 << 20
_LARGE_TEMPORARY_FOLDER = Path("/var/tmp")


class ScratchFile:
    """One thread at a time may grow it. Any thread may read or write a part that it has."""

    def __init__(self, expected: int = 0, folder: Path | None = None) -> None:
        """`expected` is the size that it may reach, for the message if the disk is too small."""
        self.size, self._expected = 0, expected
        # Both are kept, because other threads do not see the run's resources.
        self._resources, self._folder = current_resources(), folder or scratch_folder()
        with scratch_errors(self._folder):
            self._file = tempfile.TemporaryFile(buffering=0, prefix="qcmine-", dir=self._folder)  # noqa: SIM115
        self.close = weakref.finalize(self, _close, self._file, self._resources)
        """Free its disk now. Otherwise that happens when nothing refers to it any more."""
        if not self._resources.uses_disk:
            where = f"on the disk of {printable(str(self._folder))}"
            self._resources.watcher.note(f"To save memory, scratch files go {where}.")
        self._resources.uses_disk = True

    def grow(self, size: int) -> int:
        """Lengthen the file if the disk has room, and return the offset of the new part."""
        resources, offset = self._resources, self.size
        _require_disk(resources, self._folder, size, resources.disk - offset + self._expected)
        with scratch_errors(self._folder):
            self._file.truncate(offset + size)
        self.size, resources.disk = offset + size, resources.disk + size
        resources.peak_disk = max(resources.peak_disk, resources.disk)
        return offset

    def append(self, items: NDArray[Any]) -> None:
        self.write(self.grow(items.nbytes), items)

    def append_zeros(self, size: int) -> None:
        """Their room is taken now. A write through a map to a full disk would kill the process."""
        start = self.grow(size)
        with scratch_errors(self._folder):
            if _preallocate(self._file.fileno(), start, size):
                return
        zeros = np.zeros(_ZEROS_A_WRITE, np.uint8)
        for offset in range(start, self.size, len(zeros)):
            self.write(offset, zeros[: self.size - offset])

    def write(self, offset: int, items: NDArray[Any]) -> None:
        rest = np.ascontiguousarray(items).reshape(-1).view(np.uint8)
        with scratch_errors(self._folder):
            while len(rest):
                done = os.pwrite(self._file.fileno(), rest.data, offset)
                rest, offset = rest[done:], offset + done

    def read_into(self, offset: int, items: NDArray[Any]) -> None:
        """Fill a contiguous array."""
        rest = items.reshape(-1).view(np.uint8)
        with scratch_errors(self._folder):
            while len(rest):
                if not (done := os.preadv(self._file.fileno(), [rest.data], offset)):
                    raise RunError("A scratch file was cut short.\nRun the job again.")
                rest, offset = rest[done:], offset + done

    def mapped(self, dtype: DTypeLike) -> NDArray[Any]:
        """The whole file. It is writable, so that kernels need no second compilation for it."""
        if not self.size:
            return np.empty(0, dtype)
        require_address_space(self.size)
        with scratch_errors(self._folder):
            mapped = MappedFile(self._file.fileno(), writable=True)
        vars(mapped)["owner"] = self  # whose bytes count for as long as it lives
        return np.frombuffer(mapped, dtype)


def _close(file: IO[bytes], resources: Resources) -> None:
    with file:
        resources.disk -= os.fstat(file.fileno()).st_size


def _preallocate(descriptor: int, offset: int, size: int) -> bool:
    """Take room in a file without writing to it. Return False where that cannot be done."""
    if not hasattr(os, "posix_fallocate"):  # macOS
        return False
    try:
        os.posix_fallocate(descriptor, offset, size)
    except OSError as error:
        if error.errno not in _NOT_SUPPORTED:
            raise
        return False
    return True


def scratch_folder() -> Path:
    """The output's folder. With no output, TMPDIR or else /var/tmp, as /tmp may be memory."""
    if (output := current_resources().output) is not None:
        output = output.absolute()
        return next(folder for folder in (output, *output.parents) if os.path.isdir(folder))  # noqa: PTH112
    folder = Path(tempfile.gettempdir())
    may_move = "TMPDIR" not in os.environ and os.access(_LARGE_TEMPORARY_FOLDER, os.W_OK)
    return _LARGE_TEMPORARY_FOLDER if may_move else folder


def require_disk(size: int, in_all: int = 0) -> None:
    """Fail early if scratch files cannot grow by `size`. `in_all` estimates all that they need."""
    _require_disk(current_resources(), scratch_folder(), size, in_all)


def _require_disk(resources: Resources, folder: Path, size: int, in_all: int) -> None:
    with scratch_errors(folder):
        free = free_disk(folder)
    if size > free:
        elsewhere = "put the output" if resources.output else "set TMPDIR to a folder"
        raise RunError(
            f"There is too little disk for scratch files in {folder}: they take about"
            f" {spell_size(max(in_all, resources.disk + size))}, and there is room for"
            f" {spell_size(resources.disk + free)}.\nMake room, or {elsewhere} on another disk."
        )


def require_address_space(size: int) -> None:
    if size > (free := system.free_address_space()):
        raise RunError(
            f"There is too little address space to map the graph: it takes about {spell_size(size)}"
            f" more.\n{way_to_more(size - free)} To limit memory, use `ulimit -d` or"
            f" {option('memory')}."
        )
