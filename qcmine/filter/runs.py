"""Store runs of frames, in memory or on disk, so that not too many are left to merge."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from qcmine.arrays import Ints
from qcmine.filter.frames import LENGTH
from qcmine.filter.merging import merged
from qcmine.filter.spill import SpillBuffer


class Run:
    """One run. Iterating gives its frames."""

    def __init__(self, buffer: SpillBuffer) -> None:
        """Several runs may share a buffer."""
        self._buffer = buffer
        self._parts = deque[int]()  # of the buffer

    def __iter__(self) -> Iterator[Ints]:
        return map(self._frame, self._parts)

    def drained(self) -> Iterator[Ints]:
        """Its frames, each of which then frees its memory for the frames that replace it."""
        while self._parts:
            frame = self._frame(self._parts[0])
            self._buffer.forget(self._parts.popleft())
            yield frame

    def append(self, frame: Ints, also: "Run | None" = None) -> None:
        """`also` has the same buffer, and gets the frame without a copy."""
        part = self._buffer.append(frame)
        for run in (self, also) if also else (self,):
            run._parts.append(part)

    def _frame(self, part: int) -> Ints:
        frame = self._buffer.read(part).astype(np.int32)
        frame[LENGTH] = len(frame)  # which may not fit the buffer's type
        return frame


class Runs:
    """The runs of one size. Any `fan_in` of them that were merged equally often become one."""

    def __init__(self, new_buffer: Callable[[], SpillBuffer], size: int, fan_in: int) -> None:
        self._new_buffer, self._size, self._fan_in = new_buffer, size, fan_in
        self._levels: list[tuple[SpillBuffer, list[Run]]] = []

    def __iter__(self) -> Iterator[Run]:
        return (run for _, runs in self._levels for run in runs)

    def add(self, frames: Iterable[Ints], level: int = 0) -> None:
        if level == len(self._levels):
            self._levels.append((self._new_buffer(), []))
        buffer, runs = self._levels[level]
        runs.append(run := Run(buffer))
        for frame in frames:
            run.append(frame)
        if len(runs) == self._fan_in:
            self.add(merged([run.drained() for run in runs], self._size), level + 1)
            runs.clear()
            buffer.erase()

    def erase(self) -> None:
        for buffer, _ in self._levels:
            buffer.erase()
