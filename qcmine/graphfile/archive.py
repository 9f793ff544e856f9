"""The container of a graph file: an uncompressed .npz, whose arrays are checked block by block.

Blocks are copied out of the file and then checked, so nothing unchecked is ever used. A memory map
could not promise that: another process may change the file after the check, or truncate it, which
kills the reader with SIGBUS.
"""

import contextlib
import json
import os
import struct
import weakref
import zlib
from collections.abc import Iterable
from itertools import pairwise
from typing import IO, Any, TypeAlias
from zipfile import BadZipFile, ZipFile, ZipInfo

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Bytes, Ints, Offsets, ranges
from qcmine.errors import InputError
from qcmine.wording import printable

Array: TypeAlias = NDArray[Any]

VERSION = 2  # the latest. It is written only for a graph that version 1 cannot hold.
BLOCK_BYTES = 4096  # a page, so that reading one row costs little more than the disk must read
TYPES = {
    "starts": "<i8",
    "neighbours": "<i4",
    "weights": "<f8",
    "cores": "<i4",
    "label_starts": "<i8",
    "label_text": "|u1",
    "label_ranks": "<i4",
    "label_order": "<i4",
    "is_left": "|u1",
}

_VERSION_MEMBER, _HEADER_MEMBER = "qcmine-graph.version", "qcmine-graph.json"
_ALIGNMENT = 64
_NPY_HEADER_BYTES = 128
_LOCAL_HEADER = struct.Struct("<26xHH")  # of a zip member. It ends in two lengths: name and extra.
_ZIP64_FIELD_BYTES = 20
_PADDING_FIELD = struct.Struct("<HHH")  # its id, its length and the alignment
_PADDING_ID = 0xD935
_ZIP_ERRORS = (BadZipFile, NotImplementedError, OSError, OverflowError, ValueError, struct.error)


class ArchiveWriter:
    """Writes the members in order. The file is not whole until `finish`."""

    def __init__(self, file: IO[bytes], archive: ZipFile, version: int) -> None:
        self._file, self._archive = file, archive
        archive.writestr(ZipInfo(_VERSION_MEMBER), f"{version}\n")

    def add(self, name: str, length: int, parts: Iterable[Array]) -> None:
        """Add an array of this length, which comes in parts, and then its checksums."""
        checksums, rest = [], b""
        with self._open_array(name, TYPES[name], length) as member:
            for part in parts:
                data = part.astype(TYPES[name], copy=False).tobytes()
                member.write(data)
                data = rest + data
                whole = len(data) - len(data) % BLOCK_BYTES
                checksums.append(_checksums(memoryview(data)[:whole]))
                rest = data[whole:]
        sums = np.concatenate([*checksums, _checksums(memoryview(rest))])
        with self._open_array(f"{name}.crc32", "<u4", len(sums)) as member:
            member.write(sums.tobytes())

    def finish(self, header: dict[str, Any]) -> None:
        self._archive.writestr(ZipInfo(_HEADER_MEMBER), json.dumps(header, indent=2) + "\n")

    def _open_array(self, name: str, dtype: str, length: int) -> IO[bytes]:
        info = ZipInfo(f"{name}.npy")
        before = _LOCAL_HEADER.size + len(info.filename) + _PADDING_FIELD.size + _ZIP64_FIELD_BYTES
        gap = -(self._file.tell() + before) % _ALIGNMENT
        info.extra = _PADDING_FIELD.pack(_PADDING_ID, 2 + gap, _ALIGNMENT) + bytes(gap)
        member = self._archive.open(info, "w", force_zip64=True)
        member.write(_npy_header(dtype, length))
        return member


class Archive:
    """An open graph file. It has a descriptor of its own, which is closed when it is dropped."""

    def __init__(self, file: IO[bytes], name: str) -> None:
        self.name = name
        self._descriptor = os.dup(file.fileno())
        weakref.finalize(self, os.close, self._descriptor)
        self._opened = os.fstat(self._descriptor)
        try:
            with ZipFile(file) as archive:
                self._members = {info.filename: info for info in archive.infolist()}
        except _ZIP_ERRORS:
            raise self.damaged("its table of contents cannot be read") from None
        self._check_version()
        text = self._whole(_HEADER_MEMBER)
        try:
            self.header: Any = json.loads(text)
        except (ValueError, RecursionError):
            raise self.damaged("its header is not JSON") from None

    def array(self, name: str, length: int | None = None) -> "StoredArray":
        """An array that must be there, with this length if one is given."""
        start, size = self._extent(f"{name}.npy")
        start, size = start + _NPY_HEADER_BYTES, size - _NPY_HEADER_BYTES
        itemsize = np.dtype(TYPES[name]).itemsize
        length = size // itemsize if length is None else length
        sums, blocks = self._whole(f"{name}.crc32.npy"), -(-size // BLOCK_BYTES)
        if not (
            0 <= size == length * itemsize
            and self._bytes(start - _NPY_HEADER_BYTES, _NPY_HEADER_BYTES)
            == _npy_header(TYPES[name], length)
            and len(sums) == _NPY_HEADER_BYTES + 4 * blocks
        ):
            raise self.damaged(f"the array {name} has the wrong type or length")
        return StoredArray(
            self, name, start, length, np.frombuffer(sums[_NPY_HEADER_BYTES:], "<u4")
        )

    def fill(self, buffer: memoryview, offset: int) -> None:
        """Fill the buffer from this offset in the file."""
        while len(buffer):
            try:
                count = os.preadv(self._descriptor, [buffer[: 1 << 30]], offset)
            except OSError as error:
                cause = f"the file cannot be read ({error.strerror})"
                raise InputError(f"{printable(self.name)}: {cause}.\nCheck its disk.") from None
            if not count:
                raise self.damaged("it ends too soon")
            buffer, offset = buffer[count:], offset + count

    def damaged(self, sign: str) -> InputError:
        """The error to raise, given what is wrong."""
        cause = f"the graph file is truncated or damaged ({sign})"
        way_out = "Copy it again, or make it again with `qcmine convert`"
        with contextlib.suppress(OSError):
            now, then = os.fstat(self._descriptor), self._opened
            if (now.st_size, now.st_mtime_ns) != (then.st_size, then.st_mtime_ns):
                cause = "the graph file was changed while it was being read"
                way_out = "Try again when nothing is writing to it"
        return InputError(f"{printable(self.name)}: {cause}.\n{way_out}.")

    def _check_version(self) -> None:
        text = self._whole(_VERSION_MEMBER).strip()
        if not (text.isdigit() and len(text) < 10 and int(text) >= 1):
            raise self.damaged("it has no version")
        if int(text) > VERSION:
            raise InputError(
                f"{printable(self.name)}: the graph file is of version {int(text)}, and this qcmine"
                f" reads up to version {VERSION}.\nUpgrade qcmine, or convert the source again."
            )

    def _extent(self, member: str) -> tuple[int, int]:
        """Where a member's content starts, and its length."""
        if (info := self._members.get(member)) is None:
            raise self.damaged(f"it lacks {member}")
        if info.compress_type:
            raise self.damaged(f"{member} is compressed")
        lengths = _LOCAL_HEADER.unpack(self._bytes(info.header_offset, _LOCAL_HEADER.size))
        start = info.header_offset + _LOCAL_HEADER.size + sum(lengths)
        self._require_inside(start, info.file_size)
        return start, info.file_size

    def _whole(self, member: str) -> bytes:
        content = self._bytes(*self._extent(member))
        if zlib.crc32(content) != self._members[member].CRC:
            raise self.damaged(f"the checksum of {member} is wrong")
        return content

    def _bytes(self, offset: int, size: int) -> bytes:
        self._require_inside(offset, size)
        content = bytearray(size)
        self.fill(memoryview(content), offset)
        return bytes(content)

    def _require_inside(self, offset: int, size: int) -> None:
        if not 0 <= offset <= self._opened.st_size - size:
            raise self.damaged("it ends too soon")


class StoredArray:
    """An array in a graph file. Each method reads and checks only the blocks that it needs."""

    def __init__(
        self, archive: Archive, name: str, start: int, length: int, checksums: Array
    ) -> None:
        self._archive, self._name, self._start, self._length = archive, name, start, length
        self._checksums = checksums
        self._type = np.dtype(TYPES[name])
        self._in_block = BLOCK_BYTES // self._type.itemsize

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, index: int) -> int:
        return int(self.read(index, index + 1)[0])

    def read(self, first: int, end: int) -> Array:
        """The items from `first` up to `end`."""
        self.require(0 <= first <= end <= self._length)
        low, skipped = divmod(first, self._in_block)
        blocks = np.arange(low, -(-end // self._in_block))
        return self._blocks(blocks)[skipped : skipped + end - first]

    def take(self, indices: Ints) -> Array:
        """The items at these indices, which are ascending and distinct."""
        firsts = indices.astype(np.int64)
        return self.gather(firsts, firsts + 1)

    def gather(self, firsts: Offsets, ends: Offsets) -> Array:
        """The items of one or more ranges, concatenated. The ranges must not overlap or go back."""
        gaps = firsts[1:] - ends[:-1]
        self.require(firsts.min() >= 0 and ends.max() <= self._length)
        self.require((firsts <= ends).all() and gaps.min(initial=0) >= 0)
        if not gaps.any():
            return self.read(int(firsts[0]), int(ends[-1]))
        (low, skipped), high = np.divmod(firsts, self._in_block), -(-ends // self._in_block)
        unread = np.maximum(low, np.concatenate(([0], high[:-1])))
        blocks = ranges(unread, high - unread)
        places = blocks.searchsorted(low) * self._in_block + skipped
        return self._blocks(blocks)[ranges(places, ends - firsts)]

    def require(self, holds: object) -> None:
        """Raise the error for an array that breaks the format's rules, unless this holds."""
        if not holds:
            raise self._archive.damaged(f"the array {self._name} does not fit the others")

    def _blocks(self, blocks: Offsets) -> Array:
        """These blocks, which are ascending, one after another."""
        if not len(blocks):
            return np.empty(0, self._type)
        beyond = max(0, (int(blocks[-1]) + 1) * self._in_block - self._length)
        data: Bytes = np.empty(len(blocks) * BLOCK_BYTES - beyond * self._type.itemsize, np.uint8)
        view = data.data
        runs = [0, *(np.flatnonzero(np.diff(blocks) > 1) + 1).tolist(), len(blocks)]
        for first, end in pairwise(runs):
            offset = self._start + int(blocks[first]) * BLOCK_BYTES
            self._archive.fill(view[first * BLOCK_BYTES : end * BLOCK_BYTES], offset)
        if (_checksums(view) != self._checksums[blocks]).any():
            raise self._archive.damaged(f"a checksum of the array {self._name} is wrong")
        return data.view(self._type)


def _checksums(data: memoryview) -> Array:
    places = range(0, len(data), BLOCK_BYTES)
    return np.array([zlib.crc32(data[at : at + BLOCK_BYTES]) for at in places], "<u4")


def _npy_header(dtype: str, length: int) -> bytes:
    """NumPy's own varies with its version. This one is fixed, so it is compared and not parsed."""
    text = f"{{'descr': '{dtype}', 'fortran_order': False, 'shape': ({length},), }}"
    start = b"\x93NUMPY\x01\x00" + (_NPY_HEADER_BYTES - 10).to_bytes(2, "little")
    return (start + text.encode()).ljust(_NPY_HEADER_BYTES - 1) + b"\n"
