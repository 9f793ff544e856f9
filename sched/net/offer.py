"""A job as a peer gets it: a description in JSON, and then its arrays in numbered chunks."""

import json
from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np

from qcmine.sched.net.frames import PIECE_BYTES
from qcmine.sched.settings import Schedule
from qcmine.sched.tasks import Arrays

CHUNK_BYTES = PIECE_BYTES - 8

_KINDS = ("<i4", "<i8")
_SETTINGS = ("tau_time", "tau_split", "decompose", "eager", "batch")


class Description(NamedTuple):
    app: str  # a name that the peer looks up in a table of its own
    schedule: Schedule  # without the number of workers, which each host chooses
    layout: dict[str, tuple[str, int]]  # each array's kind and length

    @classmethod
    def of(cls, app: str, schedule: Schedule, arrays: Arrays) -> Self:
        layout = {name: (array.dtype.str, len(array)) for name, array in arrays.items()}
        return cls(app, schedule, layout)

    def encode(self) -> bytes:
        settings = [getattr(self.schedule, name) for name in _SETTINGS]
        return json.dumps([self.app, settings, list(self.layout.items())]).encode()

    @classmethod
    def decode(cls, text: bytes) -> Self:
        """Raises ValueError."""
        try:
            parts = json.loads(text)
        except RecursionError:
            parts = None
        match parts:
            case [str(app), settings, list(arrays)]:
                return cls(app, _schedule(settings), dict(map(_array, arrays)))
        raise ValueError("the job's description is malformed")

    @property
    def size(self) -> int:
        """In bytes."""
        return sum(np.dtype(kind).itemsize * length for kind, length in self.layout.values())

    def empty_arrays(self, *, without: str | None = None) -> Arrays:
        layout = self.layout.items()
        return {name: np.empty(length, kind) for name, (kind, length) in layout if name != without}

    def chunk_numbers(self, *, without: str | None = None) -> Iterator[int]:
        """The numbers of the chunks of `empty_arrays`."""
        end = 0
        for name, (kind, length) in self.layout.items():
            first, end = end, end + -(-np.dtype(kind).itemsize * length // CHUNK_BYTES)
            yield from range(first, end) if name != without else ()


def chunks_of(arrays: Arrays) -> list[memoryview]:
    """Cut the arrays into chunks. These are views, to send from or to receive into."""
    wholes = [array.view(np.uint8).data for array in arrays.values()]
    return [
        whole[start : start + CHUNK_BYTES]
        for whole in wholes
        for start in range(0, len(whole), CHUNK_BYTES)
    ]


def _schedule(settings: object) -> Schedule:
    match settings:
        case [
            int(tau_time) | float(tau_time),
            int(tau_split),
            "time" | "size" | "none" as decompose,
            bool(eager),
            int(batch),
        ] if tau_time >= 0 and batch >= 1:
            return Schedule(None, min(tau_time, 1e18), tau_split, decompose, eager, batch)
    raise ValueError("the job's schedule is malformed")


def _array(entry: object) -> tuple[str, tuple[str, int]]:
    match entry:
        case [str(name), [str(kind), int(length)]] if kind in _KINDS and 0 <= length < 1 << 48:
            return name, (kind, int(length))
    raise ValueError("an array of the job is malformed")
