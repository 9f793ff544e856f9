"""A worker runs tasks a slice at a time, splits them, and reports what has changed.

It knows nothing of processes or pipes. Whoever runs it passes on its orders and its reports.
"""

import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from qcmine.sched.policy import AskSplit, Combine, Give, Order, ReleaseAll
from qcmine.sched.queues import PrivateDeque, SpillFile
from qcmine.sched.settings import Schedule
from qcmine.sched.tasks import (
    NO_RESULTS,
    App,
    Combiner,
    Ints,
    Measured,
    Piece,
    Report,
    Span,
    Tally,
    Task,
    checked,
    fresh_ids,
)

SLICE_SECONDS = 0.002  # the clock and the orders are checked between slices
REPORT_SECONDS = 1.0  # the most work that is lost with a worker
_REPORT_RESULTS = 1 << 21  # integers


class Worker:
    def __init__(
        self,
        app: App,
        schedule: Schedule,
        scratch: Path | None,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._app, self._schedule, self._clock = app, schedule, clock
        self._spill = SpillFile(scratch)
        self._deque = PrivateDeque(self._spill, schedule.batch)
        self._changes = _Changes()
        self._slice = min(SLICE_SECONDS, schedule.tau_time / 2)
        self._budget = max(1, int(self._slice * 1e7))
        self._running: Task | None = None
        self._covering: list[Task] = []  # the tasks that stand for the running one in the lease
        self._split_asked = self._release_asked = False
        self._measured = app if isinstance(app, Measured) else None
        self._combiner: Combiner | None = None
        self._id = next(fresh_ids())
        self._started = self._began = self._reported = clock()
        self.waiting = True  # for a Give

    @property
    def is_blocked(self) -> bool:
        """Whether it can do nothing until it gets an order."""
        return self.waiting

    def obey(self, order: Order) -> None:
        if isinstance(order, Combine):
            self._combiner = self._combiner or order.make()
            if order.facts is not None:
                self._combiner.learn(order.facts)
            return
        self._split_asked = isinstance(order, AskSplit)
        if isinstance(order, Give):
            self.waiting = False
            for task in order.tasks:
                self._deque.push(task)
        elif isinstance(order, ReleaseAll) and (order.is_answer or not self.waiting):
            self.waiting, self._release_asked = False, True

    def work(self) -> Report | None:
        """Do one slice of work. Not to be called while `is_blocked`."""
        if self._release_asked:
            return self._release_all()
        task = self._running or self._begin()
        going = self._advance(task)
        if self._split_asked:
            self._release_spare()
        held = len(self._deque)
        if not going or self._split_asked or self._is_overdue(task):
            self._end(task, is_split=going)
        self._changes.found(self._app.take_results())

        # A new worker reports more often, so that even a very short run saves some progress.
        interval = min(REPORT_SECONDS, 0.05 + (self._clock() - self._started) / 10)
        due = self._changes.is_urgent or self._clock() - self._reported > interval
        if not self._running and len(self._deque) < self._schedule.batch:
            # Big tasks come first, so look for one, unless small ones have been piling up.
            # What was just spawned comes before the rest of its range, which is big too.
            spawned = not going and len(self._deque) > held
            self.waiting = not self._deque or (not spawned and (due or self._is_big(task)))
        return self.report() if due or self.waiting else None

    def report(self) -> Report:
        if self._running:
            self._cover(self._running, self._app.remainder())
            self._trace(self._running)
        report = self._changes.take(self._spill.take_tally(), wants_work=self.waiting)
        if self._combiner and len(report.results):
            report = report._replace(results=self._combiner.combine(report.results))
        self._reported = self._clock()
        return report

    def split(self) -> None:
        """End the running task now, and replace it with its remaining pieces."""
        if self._running:
            self._end(self._running, is_split=True)
            self._changes.found(self._app.take_results())

    def close(self) -> None:
        self._spill.close()

    def _release_all(self) -> Report:
        if self._running:
            self._cover(self._running, self._app.remainder())
            self._trace(self._running)
        while self._deque:
            self._changes.released += [task.id for task in self._deque.take_oldest()]
        self._changes.released += [task.id for task in self._covering]
        self._running, self._covering = None, []
        self.waiting, self._release_asked = True, False
        return self.report()

    def _release_spare(self) -> None:
        """Answer a request to split with tasks that have not begun, if there are any."""
        if self._deque:
            self._changes.released += [old.id for old in self._deque.take_oldest()]
            self._split_asked = False

    def _next_task(self) -> Task:
        return self._deque.pop()

    def _begin(self) -> Task:
        task = self._running = self._next_task()
        self._covering, self._began = [task], self._clock()
        self._changes.count(Tally(run=1))
        self._app.start(task.data)
        return task

    def _advance(self, task: Task) -> bool:
        if self._schedule.decompose == "size" and self._is_big(task):
            return self._app.advance(1)
        before = self._clock()
        going = self._app.advance(self._budget)
        seconds = self._clock() - before
        if seconds > 2 * self._slice:
            self._budget = max(1, self._budget // 2)
        elif going and seconds < self._slice / 2:
            self._budget = min(self._budget * 2, 1 << 30)
        return going

    def _is_big(self, task: Task) -> bool:
        return task.weight > self._schedule.tau_split

    def _is_overdue(self, task: Task) -> bool:
        if self._schedule.decompose == "time":
            return self._clock() - self._began >= self._schedule.tau_time
        return self._schedule.decompose == "size" and self._is_big(task)

    def _end(self, task: Task, *, is_split: bool) -> None:
        self._cover(task, self._app.split())
        self._trace(task)
        for subtask in self._covering:
            if self._split_asked or self._is_big(subtask):
                self._changes.released.append(subtask.id)
            else:
                self._deque.push(subtask)
        if self._covering:
            self._changes.count(Tally(split=int(is_split)))
            self._split_asked = False
        self._running, self._covering = None, []

    def _trace(self, task: Task) -> None:
        if self._measured:
            began = time.time() - (self._clock() - self._began)
            span = Span(task.id, task.parent, self._id, began, self._measured.measures())
            self._changes.spans.append(span)

    def _cover(self, task: Task, pieces: list[Piece]) -> None:
        """Replace the running task in the lease with these pieces. Unchanged ones keep their id."""
        old = {former.data.tobytes(): former for former in self._covering}
        new = []
        for piece in pieces:
            same = old.pop(piece.data.tobytes(), None)
            new.append(same or self._changes.open(piece, task))
        for id_ in {former.id for former in self._covering} - {kept.id for kept in new}:
            self._changes.close(id_)
        self._covering = new


class _Changes:
    """The changes since the last report. A task that was opened and closed is left out."""

    def __init__(self) -> None:
        self._ids = fresh_ids()
        self._serial = 0
        self._clear()

    def _clear(self) -> None:
        self.released: list[int] = []
        self.spans: list[Span] = []
        self._opened: dict[int, Task] = {}
        self._closed: list[int] = []
        self._results: list[Ints] = [NO_RESULTS]
        self._result_count = 0
        self._tally = Tally()

    @property
    def is_urgent(self) -> bool:
        return bool(self.released) or self._result_count > _REPORT_RESULTS

    def open(self, piece: Piece, parent: Task) -> Task:
        share = piece.portion * parent.share
        data = checked(piece.data, "A piece's data")
        task = Task(next(self._ids), data, piece.weight, share, parent=parent.id)
        self._opened[task.id] = task
        return task

    def close(self, id_: int) -> None:
        if self._opened.pop(id_, None) is None:
            self._closed.append(id_)

    def found(self, results: Ints) -> None:
        if len(results):
            self._results.append(checked(results, "The results"))
            self._result_count += len(results)

    def count(self, tally: Tally) -> None:
        self._tally = self._tally.plus(tally)

    def take(self, spills: Tally, *, wants_work: bool) -> Report:
        self._serial += 1
        report = Report(
            closed=self._closed,
            opened=list(self._opened.values()),
            results=np.concatenate(self._results),
            tally=self._tally.plus(spills),
            released=self.released,
            wants_work=wants_work,
            serial=self._serial,
            spans=self.spans,
        )
        self._clear()
        return report
