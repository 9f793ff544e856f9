"""Measure a run: the seconds in each phase, and the busy workers over time."""

import contextlib
import time
from collections.abc import Iterator
from dataclasses import dataclass, field

from qcmine.messages import Watcher
from qcmine.sched.shares import Share


class Clock:
    """The seconds spent in each phase. Time in an inner phase is not counted for the outer one."""

    def __init__(self, watcher: Watcher) -> None:
        self._seconds: dict[str, float] = {}
        self.watcher = watcher
        self._phases: list[str] = []
        self._since = time.monotonic()

    @contextlib.contextmanager
    def phase(self, name: str) -> Iterator[None]:
        self._book()
        self._phases.append(name)
        self.watcher.phase(name)
        try:
            yield
        finally:
            self._book()
            self._phases.pop()

    def totals(self) -> dict[str, float]:
        self._book()
        return self._seconds

    def _book(self) -> None:
        now = time.monotonic()
        for name in self._phases[-1:]:
            self._seconds[name] = self._seconds.get(name, 0.0) + now - self._since
        self._since = now


class Load:
    """The busy workers over time, in a few hundred points however long the run."""

    _MOST_POINTS = 400

    def __init__(self) -> None:
        self.points: list[tuple[float, float, int]] = []  # (end, mean busy until then, workers)
        self.most_workers = 0
        self._interval = 0.02
        self._start: float | None = None
        self._last = self._busy_seconds = 0.0
        self._busy = 0

    def sample(self, busy: int, workers: int) -> None:
        self._start = self._start or time.monotonic()
        now = time.monotonic() - self._start
        self._busy_seconds += self._busy * (now - self._last)
        self._last, self._busy = now, busy
        self.most_workers = max(self.most_workers, workers)
        span = now - (self.points[-1][0] if self.points else 0.0)
        if span >= self._interval:
            mean = min(self._busy_seconds / span, workers)
            self.points.append((round(now, 3), round(mean, 2), workers))
            self._busy_seconds = 0.0
        if len(self.points) >= self._MOST_POINTS:
            pairs = zip(self.points[::2], self.points[1::2], strict=True)
            self.points = [(b[0], round((a[1] + b[1]) / 2, 2), max(a[2], b[2])) for a, b in pairs]
            self._interval *= 2


@dataclass
class Usage:
    """What a search has used."""

    load: Load = field(default_factory=Load)
    shares: list[Share] = field(default_factory=list)  # of each host, if there are peers
    worker_memory: int = 0
