"""A worker whose tasks wait for rows. It loads a few at once, and runs whichever is ready."""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias, cast

from qcmine.sched.policy import Give, Order
from qcmine.sched.rows import Copied, Delivery, Loaded, LoadingApp, Request, Want
from qcmine.sched.settings import Schedule
from qcmine.sched.tasks import App, Ints, Report, Task
from qcmine.sched.worker import Worker

Send: TypeAlias = Callable[[Want | Copied], None]

MOST_HELD = 3  # tasks that are loading or ready, besides the one that runs


@dataclass(eq=False)
class _Held:
    task: Task
    loading: Generator[Request, None, Loaded] | None  # None once it is ready
    request: int = 0
    values: Ints | None = None
    missing: int = 0  # of those values
    context: object = None


def new_worker(app: App, schedule: Schedule, scratch: Path | None, send: Send) -> Worker:
    """The kind of worker that the app needs. `send` takes its messages about rows."""
    if isinstance(app, LoadingApp):
        return LoadingWorker(app, schedule, scratch, send)
    return Worker(app, schedule, scratch)


class LoadingWorker(Worker):
    """Tasks go from its deque to `_held`, and run from there. They stay in its lease throughout."""

    def __init__(self, app: App, schedule: Schedule, scratch: Path | None, send: Send) -> None:
        super().__init__(app, schedule, scratch)
        self._loader, self._send = cast(LoadingApp, app), send
        self._held: list[_Held] = []  # the oldest first
        self._requests = 0
        self._may_ask = False  # whether the manager had a task when it was last asked
        self._lacks_rows = False

    @property
    def is_blocked(self) -> bool:
        return self.waiting or self._lacks_rows

    def obey(self, order: Order) -> None:
        self._lacks_rows = False
        if isinstance(order, Delivery):
            self._receive(order)
            return
        if isinstance(order, Give):
            self._may_ask = bool(order.tasks)
        super().obey(order)

    def work(self) -> Report | None:
        if self._release_asked:
            self._changes.released += [held.task.id for held in self._held]
            self._held = []
            return self._release_all()
        requests = self._requests
        self._load()
        if self._requests > requests:
            return None  # so that the manager can pull those rows during the next slice
        if self._running or any(held.loading is None for held in self._held):
            return super().work()
        if self._split_asked:
            self._release_spare()
        self.waiting = self._may_ask and len(self._held) < MOST_HELD
        self._lacks_rows = not self.waiting
        return self.report() if self.waiting or self._changes.is_urgent else None

    def _receive(self, delivery: Delivery) -> None:
        for held in self._held:  # none of them asked, if that task has been released since
            if held.request == delivery.request and held.values is not None:
                self._loader.copy(delivery, held.values)
                held.missing -= int(delivery.lengths.sum())
        self._send(Copied(delivery.id))

    def _load(self) -> None:
        for held in self._held:
            self._resume(held)
        while self._deque and len(self._held) < MOST_HELD:
            task = self._deque.pop()
            self._held.append(_Held(task, self._loader.load(task.data)))
            self._resume(self._held[-1])

    def _resume(self, held: _Held) -> None:
        """Go on loading, until the task is ready or waits for rows."""
        while held.loading and not held.missing:
            try:
                rows, held.values = next(held.loading)
            except StopIteration as end:
                self._finish(held, end.value)
                return
            if len(held.values):
                self._requests += 1
                held.request, held.missing = self._requests, len(held.values)
                self._send(Want(held.request, rows))

    def _finish(self, held: _Held, loaded: Loaded) -> None:
        held.loading, held.values, held.context = None, None, loaded.context
        if loaded.pieces:
            whole = held.task
            held.task, *rest = [self._changes.open(piece, whole) for piece in loaded.pieces]
            self._changes.close(whole.id)
            for task in reversed(rest):
                self._deque.push(task)

    def _next_task(self) -> Task:
        held = next(held for held in self._held if held.loading is None)
        self._held.remove(held)
        self._loader.use(held.context)
        return held.task

    def _release_spare(self) -> None:
        """It keeps its oldest task, or tasks could go from worker to worker and never run."""
        if self._deque:
            super()._release_spare()
        elif len(self._held) > (0 if self._running else 1):
            self._changes.released.append(self._held.pop().task.id)
            self._split_asked = False
