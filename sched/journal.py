"""The journal: every report of a run, in one append-only file.

A report closes tasks, opens others and carries the results in between. So *any* prefix of the
journal is a valid state of the run, and a damaged one is repaired by truncating it.
"""

import json
import os
import struct
import time
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple, Self

from qcmine.sched.codec import decode_report, report_parts
from qcmine.sched.streaming import write_behind
from qcmine.sched.tasks import Report

SYNC_SECONDS = 3.0  # the most work that a power cut takes from the journal

_HEAD = struct.Struct("<IIQ")  # the CRC-32 of all that follows; the lengths of note and report


class Entry(NamedTuple):
    report: Report
    note: dict[str, Any] | None = None  # the caller's own, as JSON


class Journal:
    """Read all of `replay` first. `append` then writes after the last valid entry."""

    def __init__(self, path: Path, before_write: Callable[[int], None] = lambda size: None) -> None:
        self._path, self._before_write = path, before_write
        self._descriptor: int | None = None
        self._end = self._checksum = 0
        self._synced = time.monotonic()
        self.lost_bytes = 0  # how much `replay` found torn or damaged

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._descriptor is not None:
            os.close(self._descriptor)

    def replay(self) -> Iterator[Entry]:
        if not self._path.exists():
            return
        size = self._path.stat().st_size
        with self._path.open("rb") as file:
            while self._end + _HEAD.size <= size:
                head = file.read(_HEAD.size)
                checksum, note_length, report_length = _HEAD.unpack(head)
                if self._end + _HEAD.size + note_length + report_length > size:
                    break
                note, report = file.read(note_length), file.read(report_length)
                if checksum != self._checksum_after(head[4:], note, report):
                    break
                self._end, self._checksum = file.tell(), checksum
                yield Entry(decode_report(report), json.loads(note) if note else None)
        self.lost_bytes = size - self._end

    def append(self, entry: Entry) -> None:
        note = b"" if entry.note is None else json.dumps(entry.note).encode()
        report = report_parts(entry.report)
        lengths = _HEAD.pack(0, len(note), sum(map(len, report)))[4:]
        checksum = self._checksum_after(lengths, note, *report)
        parts = [checksum.to_bytes(4, "little"), lengths, note, *report]
        size = sum(map(len, parts))
        self._before_write(size)
        written = os.writev(self._opened(), parts)
        while written < size:  # after a short write, the next one finishes it or raises the cause
            written += os.write(self._opened(), b"".join(parts)[written:])
        write_behind(self._opened(), self._end, size)
        self._end, self._checksum = self._end + size, checksum
        if time.monotonic() - self._synced > SYNC_SECONDS:
            self.sync()

    def sync(self) -> None:
        if self._descriptor is not None:
            os.fsync(self._descriptor)
        self._synced = time.monotonic()

    def _checksum_after(self, *parts: bytes | memoryview) -> int:
        """The CRC continues from the previous entry, so an entry is valid only in its own place."""
        checksum = self._checksum
        for part in parts:
            checksum = zlib.crc32(part, checksum)
        return checksum

    def _opened(self) -> int:
        if self._descriptor is None:
            self._descriptor = os.open(self._path, os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o666)
            os.ftruncate(self._descriptor, self._end)
        return self._descriptor
