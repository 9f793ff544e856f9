"""Writing that survives a crash, and stops before the disk is full."""

import contextlib
import errno
import os
import stat
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO, TypeAlias

from qcmine.memory.disk import free_disk
from qcmine.sched.streaming import write_behind

OUT_OF_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
SCRATCH_PREFIX = "qcmine-"  # of every scratch file and folder
DRAFT_PREFIX = f"{SCRATCH_PREFIX}draft-"

Seal: TypeAlias = dict[str, int]
"""A file's length in "bytes" and its "crc32", which show whether it has changed."""


def require_room(folder: Path, size: int) -> None:
    """Raise what a full disk would, while there is still room for everybody else's small files."""
    if size > free_disk(folder):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


@contextlib.contextmanager
def whole_file(
    path: Path, drafts: Path, before_rename: Callable[[Path], None] | None = None
) -> Iterator[BinaryIO]:
    """Write a file that appears whole or not at all, and keeps the mode of the one it replaces.

    It is written under a new name in the folder `drafts`, which must be on the same file system.
    """
    draft = drafts / f"{DRAFT_PREFIX}{os.urandom(6).hex()}"
    try:
        with draft.open("xb") as file:
            with contextlib.suppress(OSError):
                os.fchmod(file.fileno(), stat.S_IMODE(path.stat().st_mode))
            yield file
            file.flush()
            os.fsync(file.fileno())
        if before_rename:
            before_rename(draft)
        draft.replace(path)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def sync_folder(folder: Path) -> None:
    """Make the names in a folder last through a power cut."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        with contextlib.suppress(OSError):  # some file systems cannot
            os.fsync(descriptor)
    finally:
        os.close(descriptor)


class Sealer:
    """Pass writes on to a file while the disk has room, and keep the file's seal up to date."""

    def __init__(self, file: BinaryIO, folder: Path, seal: Seal) -> None:
        self._file, self._folder, self._seal = file, folder, seal

    def write(self, data: bytes | memoryview, /) -> int:
        require_room(self._folder, len(data))
        write_behind(self._file.fileno(), self._seal["bytes"], len(data))
        _extend(self._seal, data)
        return self._file.write(data)


def seal_of(path: Path) -> Seal:
    seal = {"bytes": 0, "crc32": 0}
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            _extend(seal, block)
    return seal


def has_seal(path: Path, seal: Seal) -> bool:
    return path.stat().st_size == seal["bytes"] and seal_of(path) == seal


def _extend(seal: Seal, data: bytes | memoryview) -> None:
    seal["bytes"] += len(data)
    seal["crc32"] = zlib.crc32(data, seal["crc32"])
