"""Writing that survives a crash, and stops before the disk is full."""

import contextlib
import errno
import os
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from qcmine.sched.streaming import write_behind

OUT_OF_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)

_RESERVE_BYTES = 256 << 20  # or a fiftieth of a small disk


def require_room(folder: Path, size: int) -> None:
    """Raise what a full disk would, while there is still room for everybody else's small files."""
    disk = os.statvfs(folder)
    reserve = min(_RESERVE_BYTES, disk.f_blocks * disk.f_frsize // 50)
    if disk.f_blocks and disk.f_bavail * disk.f_frsize < size + reserve:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


@contextlib.contextmanager
def whole_file(path: Path) -> Iterator[BinaryIO]:
    """A file that appears whole or not at all."""
    draft = draft_of(path)
    try:
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def draft_of(path: Path) -> Path:
    return path.with_name(f".{path.name}.draft")


def sync_folder(folder: Path) -> None:
    """Make the names in a folder last through a power cut."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        with contextlib.suppress(OSError):  # some file systems cannot
            os.fsync(descriptor)
    finally:
        os.close(descriptor)


class Sealer:
    """Passes writes on to a file, while there is room, and keeps their length and checksum."""

    def __init__(self, file: BinaryIO, folder: Path) -> None:
        self._file, self._folder = file, folder
        self.seal = {"bytes": 0, "crc32": 0}

    def write(self, data: bytes | memoryview, /) -> int:
        require_room(self._folder, len(data))
        write_behind(self._file.fileno(), self.seal["bytes"], len(data))
        _extend(self.seal, data)
        return self._file.write(data)


def seal_of(path: Path) -> dict[str, int]:
    seal = {"bytes": 0, "crc32": 0}
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            _extend(seal, block)
    return seal


def _extend(seal: dict[str, int], data: bytes | memoryview) -> None:
    seal["bytes"] += len(data)
    seal["crc32"] = zlib.crc32(data, seal["crc32"])
