"""A batch: run some tasks for a bounded time, and return one report. It is one Dask task.

A batch has no side effects, so Dask may safely run it twice or not at all.
"""

import dataclasses
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

from qcmine.sched.policy import Combine, Give
from qcmine.sched.settings import Schedule
from qcmine.sched.tasks import App, AppSpec, Report, Task, merged
from qcmine.sched.worker import Worker

INLINE_SECONDS = 0.1


class Limits(NamedTuple):
    """A batch ends when it reaches either limit."""

    seconds: float
    results: int  # integers


def work_batch(
    app: App,
    schedule: Schedule,
    tasks: Sequence[Task],
    limits: Limits,
    is_recalled: Callable[[], bool],
    combine: Combine | None = None,
) -> Report:
    """Work on the tasks, the last first, until they are done, or a limit or a recall ends it.

    Tasks that the worker releases are given back to it, because most take less time than a round
    trip to the manager. Those still open at the end are released in the report.
    """
    if not schedule.splits_for_idle:
        # No task outlasts a batch, so with a longer τ_time none would ever be shared.
        tau_time = min(schedule.tau_time, limits.seconds / 2)
        schedule = dataclasses.replace(schedule, tau_time=tau_time)
    worker, reports, found = Worker(app, schedule, None), [], 0
    end = time.monotonic() + limits.seconds
    try:
        if combine:
            worker.obey(combine)
        worker.obey(Give(tasks))
        open_tasks = {task.id: task for task in tasks}
        while True:
            if report := worker.work():
                reports.append(report)
                found += len(report.results)
                report.apply_to(open_tasks)
            if recalled := is_recalled():
                worker.split()
            if recalled or not open_tasks or time.monotonic() >= end or found >= limits.results:
                return _as_one([*reports, worker.report()])
            if report:
                worker.obey(Give([open_tasks[id_] for id_ in report.released]))
    finally:
        worker.close()


class InlineRunner:
    """Runs a job's first batches in the manager's process.

    Most of them only show that the largest sizes are impossible, which is quicker than a round trip
    to the cluster. This stops after `INLINE_SECONDS`, or at the first batch that finds a result.
    """

    def __init__(self, spec: AppSpec, schedule: Schedule) -> None:
        self._app, self._schedule = spec.make(spec.arrays), schedule
        self._seconds_left = INLINE_SECONDS

    def attempt(self, tasks: Sequence[Task]) -> Report | None:
        """Return the batch's report, or None if it must go to the cluster."""
        if self._seconds_left <= 0:
            return None
        before, limits = time.monotonic(), Limits(self._seconds_left, results=1)
        report = work_batch(self._app, self._schedule, tasks, limits, lambda: False)
        if len(report.results):
            self._seconds_left = 0
            return None
        self._seconds_left -= time.monotonic() - before
        return report


def _as_one(reports: Sequence[Report]) -> Report:
    closed = {id_ for report in reports for id_ in report.closed}
    released = {id_: None for report in reports for id_ in report.released if id_ not in closed}
    spans = [span for report in reports for span in report.spans]
    return merged(reports)._replace(released=list(released), spans=spans, wants_work=True)
