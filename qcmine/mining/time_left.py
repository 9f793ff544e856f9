"""How long the current step will still take, from repeated estimates of its open tasks."""

import random
import statistics
import time
from collections.abc import Generator

from qcmine.sched.engine import Engine
from qcmine.sched.tasks import App, AppSpec
from qcmine.search.estimate import estimate_seconds

_FIRST_SECONDS = 1.0  # a shorter step gets no estimate
_SHARE = 0.04  # of the step's time that goes to estimating
_SLICE_SECONDS = 0.005
_MOST_TASKS = 2000
_RECENT = 8  # estimates that are averaged
_STEADY_ERROR = 0.3  # the standard error of their mean, as a share of the time left


class TimeLeft:
    def __init__(self, spec: AppSpec, engine: Engine) -> None:
        self._spec, self._engine, self._chance = spec, engine, random.Random(0)
        self._app: App | None = None
        self.restart()

    def restart(self) -> None:
        """A new step has begun."""
        self._began, self._spent, self._error = time.monotonic(), 0.0, 0.0
        self._estimate: Generator[None, None, float] | None = None
        self._ends: list[float] = []  # the moments at which the estimates expect the step to end

    @property
    def is_due(self) -> bool:
        age = time.monotonic() - self._began
        return age > _FIRST_SECONDS and self._spent < _SHARE * age and self._engine.busy > 0

    @property
    def done(self) -> float | None:
        """The share of the step that is done, if there is an estimate."""
        now = time.monotonic()
        ends = [max(end, now) for end in self._ends]
        return (now - self._began) / (statistics.fmean(ends) - self._began) if ends else None

    @property
    def seconds(self) -> float | None:
        """The time left, if the estimates agree well enough."""
        if len(self._ends) < 3:
            return None
        left = statistics.fmean(self._ends) - time.monotonic()
        return left if self._error < _STEADY_ERROR * left else None

    def work(self) -> None:
        """Go on estimating for a few milliseconds."""
        before = time.monotonic()
        self._estimate = self._estimate or self._expected_end()
        try:
            while time.monotonic() - before < _SLICE_SECONDS:
                next(self._estimate)
        except StopIteration as outcome:
            self._estimate, self._ends = None, [*self._ends, outcome.value][-_RECENT:]
            self._error = statistics.pstdev(self._ends) / max(len(self._ends) - 1, 1) ** 0.5
        self._spent += time.monotonic() - before

    def _expected_end(self) -> Generator[None, None, float]:
        engine, now = self._engine, time.monotonic()
        tasks, workers = engine.open_tasks(_MOST_TASKS), max(engine.workers, 1)
        scale = engine.open_count / max(len(tasks), 1)
        self._app = self._app or self._spec.make(self._spec.arrays)
        seconds = yield from estimate_seconds(self._app, [t.data for t in tasks], self._chance)
        return now + scale * seconds / workers
