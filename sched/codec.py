"""Encode tasks and reports as little-endian arrays, each preceded by its type and length.

Decoding runs no code from its input, and raises ValueError for malformed bytes.
"""

import struct
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcmine.sched.tasks import NO_RESULTS, Ints, Report, Span, Tally, Task

_HEAD = struct.Struct("<BQ")
_KINDS = tuple(map(np.dtype, ("<u2", "<i4", "<i8", "<f8")))
_SHORT, _INT, _LONG, _REAL = range(4)


def encode_tasks(tasks: Sequence[Task]) -> bytes:
    return b"".join(_task_parts(tasks))


def decode_tasks(encoded: bytes) -> list[Task]:
    reader = _Reader(encoded)
    tasks = _read_tasks(reader)
    reader.finish()
    return tasks


def encode_ints(values: Ints) -> bytes:
    return b"".join(_ints(values))


def decode_ints(encoded: bytes) -> Ints:
    reader = _Reader(encoded)
    values = reader.ints()
    reader.finish()
    return values


def encode_report(report: Report) -> bytes:
    return b"".join(report_parts(report))


def report_parts(report: Report) -> list[bytes | memoryview]:
    """The encoded report as several buffers, which saves a copy when they go to `os.writev`."""
    return [
        *_array([report.serial, report.wants_work, *report.tally], _LONG),
        *_array(report.closed, _LONG),
        *_array(report.released, _LONG),
        *_task_parts(report.opened),
        *_ints(report.results),
        *_span_parts(report.spans),
    ]


def decode_report(encoded: bytes | memoryview) -> Report:
    reader = _Reader(encoded)
    serial, wants_work, run, split, spilled, spilled_bytes = reader.array(_LONG).tolist()
    closed, released = reader.array(_LONG).tolist(), reader.array(_LONG).tolist()
    opened, results, spans = _read_tasks(reader), reader.ints(), _read_spans(reader)
    reader.finish()
    tally = Tally(run, split, spilled, spilled_bytes)
    return Report(closed, opened, results, tally, released, bool(wants_work), serial, spans)


def _array(values: Any, kind: int) -> list[bytes | memoryview]:
    array = np.ascontiguousarray(values, _KINDS[kind])
    return [_HEAD.pack(kind, array.size), array.reshape(-1).view(np.uint8).data]


def _ints(values: Ints) -> list[bytes | memoryview]:
    fits_short = values.view(np.uint32).max(initial=0) < 1 << 16
    return _array(values, _SHORT if fits_short else _INT)


def _task_parts(tasks: Sequence[Task]) -> list[bytes | memoryview]:
    heads = [(task.id, len(task.data), task.weight, task.crashes, task.parent) for task in tasks]
    return [
        *_array(heads, _LONG),
        *_array([task.share for task in tasks], _REAL),
        *_ints(np.concatenate([NO_RESULTS, *(task.data for task in tasks)])),
    ]


def _read_tasks(reader: "_Reader") -> list[Task]:
    heads = reader.array(_LONG).reshape(-1, 5).tolist()
    shares, data = reader.array(_REAL).tolist(), reader.ints()
    tasks, start = [], 0
    for (id_, length, weight, crashes, parent), share in zip(heads, shares, strict=True):
        if length < 0 or not 0 <= share < 2:
            raise ValueError("a task is malformed")
        tasks.append(Task(id_, data[start : start + length], weight, share, crashes, parent))
        start += length
    if start != len(data):
        raise ValueError("the tasks do not add up to their data")
    return tasks


def _span_parts(spans: Sequence[Span]) -> list[bytes | memoryview]:
    heads = [(span.task, span.parent, span.worker, len(span.measures)) for span in spans]
    reals = [real for span in spans for real in (span.began, *span.measures)]
    return [*_array(heads, _LONG), *_array(reals, _REAL)]


def _read_spans(reader: "_Reader") -> tuple[Span, ...]:
    heads, reals = reader.array(_LONG).reshape(-1, 4).tolist(), reader.array(_REAL).tolist()
    spans, start = [], 0
    for task, parent, worker, length in heads:
        if not 0 <= length < len(reals) - start:
            raise ValueError("a span is malformed")
        began, *measures = reals[start : start + 1 + length]
        spans.append(Span(task, parent, worker, began, measures))
        start += 1 + length
    if start != len(reals):
        raise ValueError("the spans do not add up to their measures")
    return tuple(spans)


class _Reader:
    def __init__(self, encoded: bytes | memoryview) -> None:
        self._rest = memoryview(encoded)

    def array(self, *kinds: int) -> NDArray[Any]:
        if len(self._rest) < _HEAD.size:
            raise ValueError("an array is missing")
        kind, length = _HEAD.unpack_from(self._rest)
        if kind not in kinds or _HEAD.size + length * _KINDS[kind].itemsize > len(self._rest):
            raise ValueError("an array is of the wrong kind or cut short")
        array = np.frombuffer(self._rest, _KINDS[kind], length, _HEAD.size)
        self._rest = self._rest[_HEAD.size + array.nbytes :]
        return array

    def ints(self) -> Ints:
        return self.array(_SHORT, _INT).astype(np.int32)

    def finish(self) -> None:
        if len(self._rest):
            raise ValueError("there are bytes left over")
