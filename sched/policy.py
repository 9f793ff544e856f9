"""Decide which worker gets which task. Events come in and orders go out; there is no I/O.

Every open task is in exactly one place: the global queue, or one worker's lease. A lease is the set
of tasks that a worker held at its last report. If the worker is lost, they go back to the queue, so
only the work since that report is repeated. A peer holds a lease too, which sched/net/ manages.
"""

import itertools
import math
from collections import deque
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol, TypeAlias

from qcmine.sched.rows import Delivery
from qcmine.sched.tasks import Combiner, Ints, Report, Task

MOST_CRASHES = 3
_WORKERS_PER_SPLIT = 8  # a split gives more pieces than this, but many of them end at once


class RepeatedCrashError(RuntimeError):
    """`MOST_CRASHES` workers have died while they held the same task."""


class Give(NamedTuple):
    """The answer to a worker that wants work. If it is empty, the worker runs its own tasks."""

    tasks: Sequence[Task]


class AskSplit(NamedTuple):
    """Release some work: another worker is idle."""


class ReleaseAll(NamedTuple):
    """Stop, release every task, and wait for work.

    A worker that is waiting obeys this only if it is the answer to its request. Otherwise the
    order has crossed that request, and the answer is still to come.
    """

    is_answer: bool


class Combine(NamedTuple):
    """Make a combiner, unless you have one, and tell it any facts."""

    make: Callable[[], Combiner]
    facts: Ints | None


# The last is from a cache of rows.
Order: TypeAlias = Give | AskSplit | ReleaseAll | Combine | Delivery


class Queue(Protocol):
    def __len__(self) -> int: ...
    def append(self, task: Task, /) -> None: ...
    def popleft(self) -> Task: ...


@dataclass
class _Lease:
    tasks: dict[int, Task] = field(default_factory=dict)
    serial: int = 0


class Policy:
    def __init__(self, queue: Queue, *, eager: bool, tasks_per_order: int = 1) -> None:
        self._queue, self.eager = queue, eager
        # Only an eager policy can get tasks back from a worker that was given too many.
        self._tasks_per_order = tasks_per_order if eager else 1
        self.demand = 0  # the tasks that other hosts are waiting for
        self.draining = False  # give out no task, and have the workers release theirs
        self._unspawned: deque[Task] = deque()
        self._leases: dict[Hashable, _Lease] = {}
        # Dictionaries as ordered sets. Each worker is in one of these five.
        self._idle: dict[Hashable, None] = {}
        self._pausing: dict[Hashable, None] = {}  # they have private work, and look for a big task
        self._working: dict[Hashable, None] = {}  # the longest at its task comes first
        self._asked: dict[Hashable, None] = {}
        self._stopping: dict[Hashable, None] = {}  # they have been told to release all
        self.open_count = 0
        self.standing: list[Combine] = []  # orders that every worker gets, whenever it joins
        self._uninformed: dict[
            Hashable, int
        ] = {}  # how many of those each of these workers has had

    @property
    def done(self) -> bool:
        return not self.open_count

    @property
    def workers(self) -> int:
        return len(self._idle) + len(self._pausing) + self.busy

    @property
    def busy(self) -> int:
        return len(self._working) + len(self._asked) + len(self._stopping)

    @property
    def drained(self) -> bool:
        """Whether draining is complete: every open task is back in the queue."""
        return self.draining and not any(lease.tasks for lease in self._leases.values())

    @property
    def surplus(self) -> int:
        """The tasks that wait for a worker, less the workers that wait for a task."""
        return len(self._queue) + len(self._unspawned) - len(self._idle) - len(self._pausing)

    def holds_tasks(self, holder: Hashable) -> bool:
        return bool(self._leases[holder].tasks)

    def end_draining(self) -> list[Task]:
        """Once `drained`, remove all open tasks and return them."""
        self.draining = False
        return self.surrender(self.open_count)

    def submit(self, tasks: Iterable[Task]) -> None:
        """Add new tasks. They are given out only when the global queue is empty."""
        for task in tasks:
            self._unspawned.append(task)
            self.open_count += 1

    def adopt(self, tasks: Iterable[Task]) -> None:
        """Take over tasks from another host."""
        for task in tasks:
            self._queue.append(task)
            self.open_count += 1

    def surrender(self, count: int) -> list[Task]:
        """Remove up to `count` queued tasks and return them. They no longer count as open."""
        tasks = self._take(count)
        self.open_count -= len(tasks)
        return tasks

    def join(self, worker: Hashable) -> None:
        self.admit(worker)
        self._idle[worker], self._uninformed[worker] = None, 0

    def tell_all(self, order: Combine) -> None:
        for worker in (*self._idle, *self._pausing, *self._working, *self._asked, *self._stopping):
            self._uninformed.setdefault(worker, len(self.standing))
        self.standing.append(order)

    def admit(self, holder: Hashable) -> None:
        """Open a lease. Unless its holder is a worker, it gets tasks only from `lend`."""
        self._leases[holder] = _Lease()

    def lend(self, holder: Hashable, count: int) -> list[Task]:
        """Move up to `count` queued tasks to the holder's lease."""
        tasks = self._take(count)
        self._leases[holder].tasks.update((task.id, task) for task in tasks)
        return tasks

    def fits(self, host: Hashable, report: Report) -> bool:
        """Whether a peer's report is consistent with its lease. Local workers are not checked."""
        lease = self._leases[host]
        opened = {task.id for task in report.opened if 0 <= task.crashes < MOST_CRASHES}
        ended = {*report.closed, *report.released}
        return (
            report.serial == lease.serial + 1
            and not (report.wants_work or report.spans or min(report.tally) < 0)
            and len(opened) == len(report.opened)
            and len(ended) == len(report.closed) + len(report.released)
            and not any(id_ in lease.tasks for id_ in opened)
            and all(id_ in lease.tasks for id_ in ended - opened)
        )

    def report(self, worker: Hashable, report: Report) -> bool:
        """Apply a report. Return False, and ignore it, if it is a repeat or from a lost worker."""
        lease = self._leases.get(worker)
        if lease is None or report.serial <= lease.serial:
            return False
        lease.serial = report.serial
        for task in report.opened:
            lease.tasks[task.id] = task
            self.open_count += 1
        for id_ in report.closed:
            del lease.tasks[id_]
            self.open_count -= 1
        for id_ in report.released:
            self._queue.append(lease.tasks.pop(id_))
        if report.wants_work or (report.released and worker in self._asked):
            self._unlist(worker)
            waiting = self._pausing if lease.tasks else self._idle
            (waiting if report.wants_work else self._working)[worker] = None
        return True

    def lose(self, worker: Hashable, *, died: bool) -> None:
        """Queue a worker's tasks again. If it died, add one to the crash count of each."""
        self._unlist(worker)
        self._uninformed.pop(worker, None)
        for task in self._leases.pop(worker, _Lease()).tasks.values():
            if task.crashes + died >= MOST_CRASHES:
                raise RepeatedCrashError(f"{MOST_CRASHES} workers died on the same task")
            self._queue.append(task._replace(crashes=task.crashes + died))

    def orders(self) -> list[tuple[Hashable, Order]]:
        orders: list[tuple[Hashable, Order]] = []
        while self._uninformed:
            worker, count = self._uninformed.popitem()
            orders += [(worker, order) for order in self.standing[count:]]
        if self.draining:
            return orders + self._stop_all()
        orders += self._deal() if self._idle else []
        for worker in list(self._pausing):
            has_claim = len(self._queue) > self.demand
            orders.append(self._give(worker, self._take(1) if has_claim else []))
        while self.eager and self._working and len(self._asked) < self._splits_wanted():
            worker = next(iter(self._working))
            self._asked[worker] = self._working.pop(worker)
            orders.append((worker, AskSplit()))
        return orders

    def _stop_all(self) -> list[tuple[Hashable, Order]]:
        orders: list[tuple[Hashable, Order]] = []
        for worker in [*self._pausing, *self._working, *self._asked]:
            orders.append((worker, ReleaseAll(is_answer=worker in self._pausing)))
            self._unlist(worker)
            self._stopping[worker] = None
        return orders

    def _deal(self) -> list[tuple[Hashable, Order]]:
        """Give tasks to idle workers round-robin, since neighbouring tasks are of similar size."""
        tasks = self._take(len(self._idle) * self._tasks_per_order)
        takers = list(itertools.islice(self._idle, len(tasks)))
        return [self._give(taker, tasks[i :: len(takers)]) for i, taker in enumerate(takers)]

    def _give(self, worker: Hashable, tasks: list[Task]) -> tuple[Hashable, Order]:
        self._leases[worker].tasks.update((task.id, task) for task in tasks)
        self._unlist(worker)
        self._working[worker] = None
        return worker, Give(tasks)

    def _splits_wanted(self) -> int:
        """How many workers to ask for a split: none while tasks are queued."""
        shortage = self.demand - self.surplus if self.surplus <= 0 else 0
        return math.ceil(shortage / _WORKERS_PER_SPLIT)

    def _take(self, count: int) -> list[Task]:
        count = min(count, len(self._queue) + len(self._unspawned))
        return [(self._queue or self._unspawned).popleft() for _ in range(count)]

    def _unlist(self, worker: Hashable) -> None:
        for workers in (self._idle, self._pausing, self._working, self._asked, self._stopping):
            workers.pop(worker, None)
