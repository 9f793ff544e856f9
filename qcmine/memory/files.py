"""Scratch files, and the count of the disk that they take.

A scratch file has no name. So it can replace no file of the user's, and the system frees it when
its last reader is gone, even after `kill -9`.
"""

import contextlib
import os
import shutil
import tempfile
import weakref
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from qcmine.errors import RunError, scratch_errors
from qcmine.memory import system
from qcmine.memory.limits import way_to_more
from qcmine.memory.resources import Resources, current_resources
from qcmine.memory.sizes import spell_size
from qcmine.sched.mapped import MappedFile
from qcmine.wording import printable

_RESERVE_BYTES = 256 << 20  # left to the results and to others; or a fiftieth of a small disk
_LARGE_TEMPORARY_FOLDER = Path("/var/tmp")


class ScratchFile:
    """One thread may add to it while others read."""

    def __init__(self, expected: int = 0) -> None:
        """`expected` is the size that it may reach, for the message if the disk is too small."""
        self._expected = expected
        self._resources, self._folder = current_resources(), scratch_folder()
        with scratch_errors(self._folder):
            self._file = tempfile.TemporaryFile(buffering=0, prefix="qcmine-", dir=self._folder)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self.size = 0

    def append(self, items: NDArray[Any]) -> None:
        self._grow(items.nbytes)
        rest = np.ascontiguousarray(items).reshape(-1).view(np.uint8)
        with scratch_errors(self._folder):
            while len(rest):
                rest = rest[self._file.write(rest.data) :]

    def append_zeros(self, size: int) -> None:
        """Their room is taken now. A write through a map to a full disk would kill the process."""
        self._grow(size)
        with scratch_errors(self._folder):
            self._file.truncate(self.size)
            with contextlib.suppress(AttributeError):  # macOS lacks it
                os.posix_fallocate(self._file.fileno(), self.size - size, size)
            self._file.seek(self.size)

    def read(self, offset: int, count: int, dtype: DTypeLike) -> NDArray[Any]:
        items = np.empty(count, dtype)
        rest = items.reshape(-1).view(np.uint8)
        with scratch_errors(self._folder):
            while len(rest):
                if not (done := os.preadv(self._file.fileno(), [rest.data], offset)):
                    raise RunError("A scratch file was cut short.\nRun the job again.")
                rest, offset = rest[done:], offset + done
        return items

    def mapped(self, dtype: DTypeLike) -> NDArray[Any]:
        """The whole file. It is writable, so that kernels need no second compilation for it."""
        if not self.size:
            return np.empty(0, dtype)
        require_address_space(self.size)
        with scratch_errors(self._folder):
            mapped = MappedFile(self._file.fileno(), writable=True)
        vars(mapped)["owner"] = self  # whose bytes count for as long as it lives
        return np.frombuffer(mapped, dtype)

    def _grow(self, size: int) -> None:
        resources = self._resources
        require_disk(size, resources.disk - self.size + self._expected)
        if not resources.peak_disk:
            where = f"on the disk of {printable(str(self._folder))}"
            resources.watcher.note(
                f"The graph does not fit in memory, so scratch files go {where}."
            )
        self.size, resources.disk = self.size + size, resources.disk + size
        resources.peak_disk = max(resources.peak_disk, resources.disk)
        weakref.finalize(self, _give_back, resources, size)


def _give_back(resources: Resources, size: int) -> None:
    resources.disk -= size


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
    resources, folder = current_resources(), scratch_folder()
    with scratch_errors(folder):
        disk = shutil.disk_usage(folder)
    free = max(0, disk.free - min(_RESERVE_BYTES, disk.total // 50))
    if disk.total and size > free:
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
            f" more.\n{way_to_more(size - free)} To limit memory, use `ulimit -d` or --memory."
        )
