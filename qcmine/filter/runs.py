"""Store runs of frames, in memory or on disk, so that not too many are left to merge."""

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
        self._places: list[tuple[int, int]] = []  # the start and the length of each frame

    def __iter__(self) -> Iterator[Ints]:
        for start, length in self._places:
            frame = self._buffer.read(start, length).astype(np.int32)
            frame[LENGTH] = length  # which may not fit the buffer's type
            yield frame

    def append(self, frame: Ints, also: "Run | None" = None) -> None:
        """`also` has the same buffer, and gets the frame without a copy."""
        for run in (self, also) if also else (self,):
            run._places.append((len(self._buffer), len(frame)))
        self._buffer.append(frame)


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
            self.add(merged(runs, self._size), level + 1)
            runs.clear()
            buffer.erase()

    def erase(self) -> None:
        for buffer, _ in self._levels:
            buffer.erase()
