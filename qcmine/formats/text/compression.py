"""Decompress gzip, bzip2 and xz, and limit how far any container may expand."""

import io
import os
from collections.abc import Callable
from typing import IO, Any

from qcmine.errors import InputError
from qcmine.formats import limits
from qcmine.formats.context import ReadContext

SIGNATURES = {"gzip": rb"\x1f\x8b", "bz2": rb"BZh\d(1AY&SY|\x17rE8P)", "xz": rb"\xfd7zXZ\0"}

# The limit protects a machine, and changes no graph. So it is no option that a job records.
_VARIABLE = "QCMINE_UNPACK_LIMIT"
_PACKED_BLOCK_BYTES = 1 << 16


def check_expansion(
    packed: int, unpacked: int, context: ReadContext, *, of_arrays: bool = False
) -> None:
    """Refuse a file in which `packed` bytes hold far more than they do in any real graph's."""
    allowed = limits.UNPACKED_ARRAY_BYTES if of_arrays else limits.UNPACKED_BYTES
    if unpacked <= max(allowed, limits.UNPACKED_RATIO * packed):
        return
    setting = os.environ.get(_VARIABLE, "").strip().lower()
    if setting == "off":
        return
    if setting not in ("", "on"):
        raise InputError(f"{_VARIABLE} is on or off, not {setting!r}.")
    raise context.error(
        f"the file unpacks to more than {allowed >> 20:,} MiB and more than"
        f" {limits.UNPACKED_RATIO} times its size, which is the limit",
        f"If you trust the file, set the environment variable {_VARIABLE}=off",
    )


class Counted(io.BytesIO):
    """A stream that reports after each read how many bytes it has given in all."""

    def __init__(self, stream: IO[bytes], report: Callable[[int], None]) -> None:
        super().__init__()
        self._stream, self._report, self._count = stream, report, 0

    def read(self, size: int | None = -1, /) -> bytes:
        data = self._stream.read(-1 if size is None else size)
        self._count += len(data)
        self._report(self._count)
        return data


def decompressed(compression: str, stream: IO[bytes]) -> IO[bytes]:
    """All the streams of the file in turn. The modules are imported only when they are needed."""
    opened: Any
    if compression == "gzip":
        import gzip

        opened = gzip.open(stream)  # noqa: SIM115
    elif compression == "bz2":
        import bz2

        opened = io.BufferedReader(_Streams(stream, bz2.BZ2Decompressor))
    else:
        import lzma

        opened = io.BufferedReader(_Streams(stream, lambda: lzma.LZMADecompressor(lzma.FORMAT_XZ)))
    file: IO[bytes] = opened
    return file


class _Streams(io.RawIOBase):
    """Compressed streams that follow one another, with or without zeros between them.

    `bz2.open` and `lzma.open` take padding, or damage near the start of a later stream, for the
    end of the file, and so lose the rest without an error.
    """

    def __init__(self, file: IO[bytes], new_decompressor: Callable[[], Any]) -> None:
        self._file, self._new_decompressor = file, new_decompressor
        self._decompressor = new_decompressor()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while True:
            packed = b""
            if self._decompressor.eof:
                if not (packed := self._start_of_next_stream()):
                    return 0
                self._decompressor = self._new_decompressor()
            elif self._decompressor.needs_input:
                packed = self._file.read(_PACKED_BLOCK_BYTES)
                if not packed:
                    raise EOFError("it ends in the middle of a stream")
            if data := self._decompressor.decompress(packed, len(buffer)):
                buffer[: len(data)] = data
                return len(data)

    def _start_of_next_stream(self) -> bytes:
        start: bytes = self._decompressor.unused_data.lstrip(b"\0")
        while not start and (block := self._file.read(_PACKED_BLOCK_BYTES)):
            start = block.lstrip(b"\0")
        return start
