"""The messages between a coordinator and a peer, and their encoding.

Decoding runs no code from its input, and raises ValueError for malformed bytes.
"""

import struct
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from qcmine.sched.codec import (
    decode_ints,
    decode_report,
    decode_tasks,
    encode_ints,
    encode_report,
    encode_tasks,
)
from qcmine.sched.net.stealing import Load
from qcmine.sched.rows import Offsets
from qcmine.sched.tasks import Ints, Report, Task

MOST_PULLED = 1 << 18  # the values that one pull may ask for


class Offer(NamedTuple):
    """To a new peer: the job, as `offer.py` describes it."""

    text: bytes


class Fetch(NamedTuple):
    """To the coordinator: send the chunk of the job's arrays that has this number."""

    number: int


class Chunk(NamedTuple):
    data: bytes


class Pull(NamedTuple):
    """To the coordinator: send these runs of the job's table, which the peer has not fetched."""

    starts: Offsets
    lengths: Offsets


class Pulled(NamedTuple):
    """To a peer: the runs of its oldest pull that was not answered yet, concatenated."""

    values: Ints


class Traffic(NamedTuple):
    """The bytes of rows that have entered and left a peer's cache under its present lease."""

    pulled: int = 0
    evicted: int = 0


class Update(NamedTuple):
    """To the coordinator: all that the peer's workers have done since its last update."""

    report: Report
    load: Load
    granted: int  # the tasks that it has been granted in all. Any others are on their way.
    busy: int  # workers
    busy_seconds: float  # theirs, since the last update
    traffic: Traffic = Traffic()


class Ack(NamedTuple):
    """To a peer: one more of its updates has been read."""


class Grant(NamedTuple):
    """To a peer: these tasks are in its lease now. It need no longer answer a recall."""

    tasks: Sequence[Task]


class Recall(NamedTuple):
    """To a peer: release up to so many tasks, and split for them if there are none.

    With `EVERY_TASK`, the peer stops its workers and releases all that it holds.
    """

    most: int


class Facts(NamedTuple):
    """To a peer: for the combiners of all its workers."""

    values: Ints


EVERY_TASK = (1 << 32) - 1

Message: TypeAlias = Offer | Fetch | Chunk | Pull | Pulled | Update | Ack | Grant | Recall | Facts

_COUNT = struct.Struct("<I")
_FIGURES = struct.Struct("<HqQHdQQ")
_RUN = np.dtype([("start", "<i8"), ("length", "<i4")])


def encode(message: Message) -> bytes:
    match message:
        case Offer(text):
            return b"O" + text
        case Fetch(number):
            return b"F" + _COUNT.pack(number)
        case Chunk(data):
            return b"C" + data
        case Pull(starts, lengths):
            runs = np.empty(len(starts), _RUN)
            runs["start"], runs["length"] = starts, lengths
            return b"P" + runs.tobytes()
        case Pulled(values):
            return b"V" + encode_ints(values)
        case Update(report, load, granted, busy, seconds, traffic):
            figures = _FIGURES.pack(*load, granted, busy, seconds, *traffic)
            return b"U" + figures + encode_report(report)
        case Ack():
            return b"A"
        case Grant(tasks):
            return b"G" + encode_tasks(tasks)
        case Recall(most):
            return b"R" + _COUNT.pack(most)
        case Facts(values):
            return b"K" + encode_ints(values)


def decode(encoded: bytes) -> Message:
    kind, body = encoded[:1], encoded[1:]
    match kind:
        case b"O":
            return Offer(body)
        case b"F" if len(body) == _COUNT.size:
            return Fetch(*_COUNT.unpack(body))
        case b"C":
            return Chunk(body)
        case b"P" if 0 < len(body) <= MOST_PULLED * _RUN.itemsize:
            return _decode_pull(body)
        case b"V":
            return Pulled(decode_ints(body))
        case b"U" if len(body) > _FIGURES.size:
            return _decode_update(body)
        case b"A" if not body:
            return Ack()
        case b"G":
            return Grant(decode_tasks(body))
        case b"R" if len(body) == _COUNT.size:
            return Recall(*_COUNT.unpack(body))
        case b"K":
            return Facts(decode_ints(body))
    raise ValueError("a message is of no known kind")


def _decode_pull(body: bytes) -> Pull:
    runs = np.frombuffer(body, _RUN)
    starts, lengths = runs["start"].astype(np.int64), runs["length"].astype(np.int64)
    if starts.min() < 0 or lengths.min() <= 0 or lengths.sum() > MOST_PULLED:
        raise ValueError("a pull is malformed or too large")
    return Pull(starts, lengths)


def _decode_update(body: bytes) -> Update:
    workers, surplus, granted, busy, seconds, pulled, evicted = _FIGURES.unpack_from(body)
    if surplus < -workers or busy > workers or not 0 <= seconds < 1e12 or evicted > pulled:
        raise ValueError("a load is impossible")
    report = decode_report(memoryview(body)[_FIGURES.size :])
    return Update(report, Load(workers, surplus), granted, busy, seconds, Traffic(pulled, evicted))
