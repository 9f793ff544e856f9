"""How long the current step will still take, from repeated estimates of its open tasks."""

import math
import random
import time
from collections.abc import Generator

from qcmine.sched.engine import Engine
from qcmine.sched.tasks import App, AppSpec
from qcmine.search.estimate import estimate_seconds

_FIRST_SECONDS = 2.0  # a shorter step gets no estimate
# Estimating takes this share of one core until it has had a second, and then the later share.
_FIRST_SHARE, _LATER_SHARE = 0.1, 0.03
_SLICE_SECONDS = 0.005
_MOST_TASKS = 2000
_STEADY_ERROR = 0.6  # the standard error of the estimates' mean, as a share of the time left


def steady_seconds(ends: list[float], now: float) -> float | None:
    """The time until the mean of the expected ends, if its error is small enough.

    Most estimates are too low and a few are far too high, and only the mean of all is right. So
    those that have already proved wrong count too.
    """
    if len(ends) < 3:
        return None
    mean = sum(ends) / len(ends)
    error = math.dist(ends, [mean] * len(ends)) / (len(ends) - 1)
    return mean - now if error < _STEADY_ERROR * (mean - now) else None


class TimeLeft:
    def __init__(self, spec: AppSpec, engine: Engine) -> None:
        self._spec, self._engine, self._chance = spec, engine, random.Random(0)
        self._app: App | None = None
        self._workers = 0
        self.restart()

    def restart(self) -> None:
        """A new step has begun."""
        self._began, self._spent = time.monotonic(), 0.0
        self._estimate: Generator[None, None, float] | None = None
        self._ends: list[float] = []  # the moments at which the estimates expect the step to end

    @property
    def is_due(self) -> bool:
        age = time.monotonic() - self._began
        allowed = min(_FIRST_SHARE * age, 1 + _LATER_SHARE * age)
        return age > _FIRST_SECONDS and self._spent < allowed and self._engine.busy > 0

    @property
    def done(self) -> float | None:
        """The share of the step that is done, unless it has outlasted its estimates."""
        now = time.monotonic()
        end = sum(self._ends) / len(self._ends) if self._ends else now
        return (now - self._began) / (end - self._began) if end > now else None

    @property
    def seconds(self) -> float | None:
        """The time left, if the estimates agree well enough."""
        return steady_seconds(self._ends, time.monotonic())

    def work(self) -> None:
        """Go on estimating for a few milliseconds."""
        before = time.thread_time()
        self._estimate = self._estimate or self._expected_end()
        try:
            while time.thread_time() - before < _SLICE_SECONDS:
                next(self._estimate)
        except StopIteration as outcome:
            self._estimate = None
            self._ends.append(outcome.value)
        self._spent += time.thread_time() - before

    def _expected_end(self) -> Generator[None, None, float]:
        engine, now = self._engine, time.monotonic()
        tasks, workers = engine.open_tasks(_MOST_TASKS), max(engine.workers, 1)
        if workers != self._workers:  # a host came or went, so the earlier estimates are void
            self._workers, self._ends = workers, []
        scale = engine.open_count / max(len(tasks), 1)
        self._app = self._app or self._spec.make(self._spec.arrays)
        seconds = yield from estimate_seconds(self._app, [t.data for t in tasks], self._chance)
        return now + scale * seconds / workers
