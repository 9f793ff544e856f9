"""The manager's loop: pass a pool's events to the policy, and the policy's orders to the pool.

runner.py shows the simplest use of it.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import Self

from qcmine.sched.policy import Policy
from qcmine.sched.pool import Joined, Lost, Reported, WorkerPool
from qcmine.sched.queues import GlobalQueue, SpillFile
from qcmine.sched.settings import Schedule
from qcmine.sched.shares import Share
from qcmine.sched.tasks import Report, Task

POLL_SECONDS = 0.1
# A manager with both workers and a network can block on only one of them at a time.
BUSY_POLL_SECONDS = 0.004  # the longest wait for workers, while any is busy
IDLE_POLL_SECONDS = 0.02  # the longest wait for the network, while no worker is busy


class Engine:
    """Runs tasks on a pool. Spill files go in `scratch`, or the temporary folder if it is None."""

    def __init__(self, pool: WorkerPool, schedule: Schedule, scratch: Path | None) -> None:
        self._pool = pool
        self._spill = SpillFile(scratch)
        queue = GlobalQueue(self._spill, schedule.batch)
        self.policy = Policy(
            queue, eager=schedule.splits_for_idle, tasks_per_order=pool.tasks_per_order
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._pool.close()
        self._spill.close()

    @property
    def workers(self) -> int:
        """The number of workers on all hosts."""
        return self.policy.workers

    @property
    def busy(self) -> int:
        """The number of workers on all hosts that have a task."""
        return self.policy.busy

    @property
    def shares(self) -> list[Share]:
        """What each host has done. It is empty unless peers can join."""
        return []

    def withdraw(self) -> tuple[list[Report], list[Task]]:
        """Stop all work, and return the last reports and every task that is open after them.

        The engine then has no task, and is ready for `submit`. No later report has a result of
        the returned tasks, unless they are submitted again. No report closes them either, so a
        caller that keeps a journal and replaces them must record that itself.

        This waits for each worker to end its slice, and for a frozen one to be declared lost.
        """
        self.policy.draining, reports = True, []
        while not self.policy.drained:
            reports += self.poll()
        return reports, self.policy.end_draining()

    def private_memory(self) -> int:
        return self._pool.private_memory()

    def submit(self, tasks: Iterable[Task]) -> None:
        self.policy.submit(tasks)

    def poll(self, timeout: float = POLL_SECONDS) -> list[Report]:
        """Wait up to `timeout` seconds for reports. Each result is in exactly one of them."""
        self.give_orders()
        reports = []
        for event in self._pool.poll(timeout):
            match event:
                case Joined(worker):
                    self.policy.join(worker)
                case Lost(worker, died):
                    self.policy.lose(worker, died=died)
                case Reported(worker, report) if self.policy.report(worker, report):
                    tally = report.tally.plus(self._spill.take_tally())
                    reports.append(report._replace(tally=tally))
        self.give_orders()  # nobody waits while the caller deals with the reports
        return reports

    def give_orders(self) -> None:
        for worker, order in self.policy.orders():
            self._pool.send(worker, order)
