"""Writing that survives a crash, and stops before the disk is full."""

import contextlib
import errno
import fcntl
import os
import re
import stat
import zlib
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import BinaryIO, TypeAlias

from qcmine.memory.disk import free_disk
from qcmine.results.paths import is_among
from qcmine.sched.streaming import write_behind

OUT_OF_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
SCRATCH_PREFIX = "qcmine-"  # of every scratch file and folder
_DRAFT_PREFIX = f"{SCRATCH_PREFIX}draft-"
_RANDOM_DIGITS = 12  # in a draft's name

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
    with _new_draft(drafts) as file:
        draft = Path(file.name)
        try:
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


def remove_abandoned_drafts(
    folder: Path, inputs: Sequence[str] = (), signature: bytes | None = None
) -> None:
    """Remove the drafts that killed commands have left in a folder. They may be large.

    A draft is known by the checksum in its name. Those of version 0.2.0 have none, and are removed
    only if their first bytes match the regular expression `signature`.
    """
    for draft in folder.glob(f"{_DRAFT_PREFIX}{'[0-9a-f]' * _RANDOM_DIGITS}*"):
        with contextlib.suppress(OSError):
            if draft.is_symlink() or not draft.is_file() or is_among(draft, inputs):
                continue
            digits = draft.name.removeprefix(_DRAFT_PREFIX)
            is_old = len(digits) == _RANDOM_DIGITS
            with draft.open("r+b") as file:
                has_checksum = draft.name == _draft_name(digits[:_RANDOM_DIGITS])
                if has_checksum or (signature and is_old and re.match(signature, file.read(512))):
                    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)  # fails if it is in use
                    draft.unlink()


def _new_draft(folder: Path) -> BinaryIO:
    """It is locked until it is closed, which shows that it is not abandoned."""
    while True:
        draft = folder / _draft_name(os.urandom(_RANDOM_DIGITS // 2).hex())
        file = draft.open("xb")
        with contextlib.suppress(OSError):  # a file system may have no locks
            fcntl.flock(file, fcntl.LOCK_EX)
        if draft.exists():  # another command may have removed it just before it was locked
            return file
        file.close()


def _draft_name(digits: str) -> str:
    return f"{_DRAFT_PREFIX}{digits}-{zlib.crc32(digits.encode()):08x}"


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
