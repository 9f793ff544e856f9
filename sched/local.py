"""The pool of workers on this host.

Work starts inline, in the manager's own process. Processes are started only if the job lasts more
than `INLINE_SECONDS`, and the manager goes on computing until the first one is ready. The handover
splits the running task, so under a schedule that forbids such splits, processes start at once.
"""

import math
import time
from collections.abc import Hashable
from pathlib import Path
from typing import TYPE_CHECKING

from qcmine.sched.aliases import aliases_of
from qcmine.sched.loading import new_worker
from qcmine.sched.policy import Order
from qcmine.sched.pool import Asked, Event, Joined, Lost, Reported
from qcmine.sched.rows import Copied, Want
from qcmine.sched.settings import Schedule
from qcmine.sched.tasks import AppSpec
from qcmine.sched.worker import Worker

if TYPE_CHECKING:
    from qcmine.sched.processes import Processes

INLINE_SECONDS = 0.05


class LocalPool:
    tasks_per_order = 1

    def __init__(self, spec: AppSpec, schedule: Schedule, scratch: Path | None) -> None:
        self._arguments = (spec, schedule, scratch)
        # Making the app here compiles it once, before there is any worker to do the same.
        self.app = spec.make(spec.arrays)
        self._processes = None if schedule.splits_for_idle else self._start_processes()
        self._inline = (
            None if self._processes else new_worker(self.app, schedule, scratch, self._ask)
        )
        self._pending: list[Event] = [Joined(self._inline)] if self._inline else []
        self._seconds_left = INLINE_SECONDS

    @property
    def has_inline_work(self) -> bool:
        return bool(self._pending or (self._inline and not self._inline.is_blocked))

    def poll(self, timeout: float) -> list[Event]:
        if self._inline and not (self._pending or self._inline.is_blocked):
            self._work_inline(self._inline)
            timeout = 0
        events, self._pending = self._pending, []
        if self._processes:
            events += self._processes.poll(0 if events else timeout)
        elif timeout and not events:
            time.sleep(timeout)
        if self._inline and any(_is_arrival(event, self._inline) for event in events):
            events += [Reported(self._inline, self._inline.report()), Lost(self._inline, False)]
            self._inline.close()
            self._inline = None
        return events

    def send(self, worker: Hashable, order: Order) -> None:
        if isinstance(worker, Worker):
            worker.obey(order)
        elif self._processes:
            self._processes.send(worker, order)

    def private_memory(self) -> int:
        """The bytes that the worker processes use and do not share."""
        if not self._processes:
            return 0
        import psutil

        total = 0
        for pid in self._processes.pids:
            try:
                total += psutil.Process(pid).memory_full_info().uss
            except psutil.Error:
                continue
        return total

    def close(self) -> None:
        if self._inline:
            self._inline.close()
        if self._processes:
            self._processes.close()

    def _ask(self, message: Want | Copied) -> None:
        self._pending.append(Asked(self._inline, message))

    def _work_inline(self, worker: Worker) -> None:
        before = time.monotonic()
        report = worker.work()
        self._seconds_left -= time.monotonic() - before
        if self._seconds_left < 0:
            self._processes, self._seconds_left = self._start_processes(), math.inf
        if report:
            self._pending.append(Reported(worker, report))

    def _start_processes(self) -> "Processes | None":
        if self._arguments[1].worker_count <= 1:
            return None
        from qcmine.sched.processes import Processes
        from qcmine.sched.starting import may_have_children

        return Processes(*self._arguments) if may_have_children() else None


def _is_arrival(event: Event, inline: Worker) -> bool:
    return isinstance(event, Joined) and event.worker is not inline


if not TYPE_CHECKING:  # or mypy would accept any name from this module
    __getattr__ = aliases_of(__name__)
