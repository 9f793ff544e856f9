"""The messages between a coordinator and a peer, and their encoding.

Decoding runs no code from its input, and raises ValueError for malformed bytes.
"""

import struct
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from qcmine.sched.codec import decode_report, decode_tasks, encode_report, encode_tasks
from qcmine.sched.net.stealing import Load
from qcmine.sched.tasks import Report, Task


class Offer(NamedTuple):
    """To a new peer: the job, as `offer.py` describes it."""

    text: bytes


class Fetch(NamedTuple):
    """To the coordinator: send the chunk of the job's arrays that has this number."""

    number: int


class Chunk(NamedTuple):
    data: bytes


class Update(NamedTuple):
    """To the coordinator: all that the peer's workers have done since its last update."""

    report: Report
    load: Load
    granted: int  # the tasks that it has been granted in all. Any others are on their way.
    busy: int  # workers
    busy_seconds: float  # theirs, since the last update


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


EVERY_TASK = (1 << 32) - 1

Message: TypeAlias = Offer | Fetch | Chunk | Update | Ack | Grant | Recall

_COUNT = struct.Struct("<I")
_FIGURES = struct.Struct("<HqQHd")


def encode(message: Message) -> bytes:
    match message:
        case Offer(text):
            return b"O" + text
        case Fetch(number):
            return b"F" + _COUNT.pack(number)
        case Chunk(data):
            return b"C" + data
        case Update(report, load, granted, busy, seconds):
            return b"U" + _FIGURES.pack(*load, granted, busy, seconds) + encode_report(report)
        case Ack():
            return b"A"
        case Grant(tasks):
            return b"G" + encode_tasks(tasks)
        case Recall(most):
            return b"R" + _COUNT.pack(most)


def decode(encoded: bytes) -> Message:
    kind, body = encoded[:1], encoded[1:]
    match kind:
        case b"O":
            return Offer(body)
        case b"F" if len(body) == _COUNT.size:
            return Fetch(*_COUNT.unpack(body))
        case b"C":
            return Chunk(body)
        case b"U" if len(body) > _FIGURES.size:
            return _decode_update(body)
        case b"A" if not body:
            return Ack()
        case b"G":
            return Grant(decode_tasks(body))
        case b"R" if len(body) == _COUNT.size:
            return Recall(*_COUNT.unpack(body))
    raise ValueError("a message is of no known kind")


def _decode_update(body: bytes) -> Update:
    workers, surplus, granted, busy, seconds = _FIGURES.unpack_from(body)
    if surplus < -workers or busy > workers or not 0 <= seconds < 1e12:
        raise ValueError("a load is impossible")
    report = decode_report(memoryview(body)[_FIGURES.size :])
    return Update(report, Load(workers, surplus), granted, busy, seconds)
