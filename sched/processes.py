"""Workers in processes of their own, each with one pipe to the manager.

They share no lock and no queue, so one that is killed or frozen cannot block the others. The pipes
carry pickles, which is safe only because both ends are ours.
"""

import contextlib
import functools
import multiprocessing
import os
from collections.abc import Callable, Hashable
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any, cast

from qcmine.sched.loading import new_worker
from qcmine.sched.pipes import receive, send, widen
from qcmine.sched.policy import Order
from qcmine.sched.pool import Asked, Event, Joined, Lost, PoolError, Reported
from qcmine.sched.rows import Copied, Want
from qcmine.sched.settings import Schedule
from qcmine.sched.shared import SharedArrays
from qcmine.sched.starting import may_fork, set_worker_signals, starting
from qcmine.sched.tasks import App, AppSpec, Arrays, Report
from qcmine.sched.watchdog import Watchdog

_MOST_FAILED_STARTS = 3


class Processes:
    """A pool that replaces workers that die or freeze. Each is identified by its pipe."""

    tasks_per_order = 1

    def __init__(self, spec: AppSpec, schedule: Schedule, scratch: Path | None) -> None:
        self._arguments = (spec.make, SharedArrays(spec.arrays), schedule, scratch)
        self._wanted = schedule.worker_count
        self._processes: dict[Any, BaseProcess] = {}
        self._starting: set[Connection] = set()
        self._failed_starts = 0
        self._watchdog = Watchdog()
        self._frozen: set[Connection] = set()  # killed by us, and not yet reaped
        self._early: list[tuple[Connection, object]] = []  # messages that were read while sending

    @property
    def pids(self) -> list[int]:
        return [process.pid for process in self._processes.values() if process.pid]

    def poll(self, timeout: float) -> list[Event]:
        self._kill_frozen()
        if len(self._processes) < self._wanted:  # one at a time, so that a short job starts few
            self._start()
            timeout = 0
        early, self._early = self._early, []
        events = [self._event(pipe, message) for pipe, message in early]
        ready = wait(list(self._processes), 0 if events else timeout)
        return events + [self._receive(pipe) for pipe in ready]

    def send(self, worker: Hashable, order: Order) -> None:
        assert isinstance(worker, Connection)
        with contextlib.suppress(EOFError, OSError):
            send(worker, order, self._kill_frozen, functools.partial(self._read_early, worker))

    def close(self) -> None:
        for process in self._processes.values():
            process.kill()
        for pipe in list(self._processes):
            self._reap(pipe)

    def _kill_frozen(self) -> None:
        """Their pipes then close, which ends any transfer and reports the loss as usual."""
        frozen = self._watchdog.frozen(self.pids)
        for pipe, process in self._processes.items():
            if process.pid in frozen:
                self._frozen.add(pipe)
                process.kill()

    def _start(self) -> None:
        forking = may_fork()
        context: Any = multiprocessing.get_context("fork" if forking else "spawn")
        ours, theirs = context.Pipe()
        widen(theirs)
        os.set_blocking(ours.fileno(), False)
        inherited = [ours, *self._processes] if forking else []
        process = context.Process(
            target=_serve, args=(theirs, inherited, *self._arguments), daemon=True
        )
        with theirs, starting(process.name, forking=forking):
            process.start()
            self._processes[ours] = process
        self._starting.add(ours)

    def _read_early(self, pipe: Connection) -> None:
        self._early.append((pipe, receive(pipe, self._kill_frozen)))

    def _receive(self, pipe: Any) -> Event:
        try:
            message = receive(pipe, self._kill_frozen)
        except (EOFError, OSError):
            died = pipe not in self._frozen  # freezing is not the fault of a task
            self._failed_starts += died and pipe in self._starting
            status = self._reap(pipe)
            if self._failed_starts >= _MOST_FAILED_STARTS * self._wanted:
                raise PoolError(f"workers end as they start, with status {status}") from None
            return Lost(pipe, died=died)
        return self._event(pipe, message)

    def _event(self, pipe: Connection, message: object) -> Event:
        if isinstance(message, Exception):
            raise message
        if isinstance(message, Report):
            return Reported(pipe, message)
        if isinstance(message, Want | Copied):
            return Asked(pipe, message)
        self._starting.remove(pipe)
        self._failed_starts = 0
        return Joined(pipe)

    def _reap(self, pipe: Connection) -> int | None:
        process = self._processes.pop(pipe)
        self._starting.discard(pipe)
        self._frozen.discard(pipe)
        pipe.close()
        process.kill()
        process.join()
        return process.exitcode


def _serve(
    pipe: Connection,
    inherited: list[Connection],
    make: Callable[[Arrays], App],
    shared: SharedArrays,
    schedule: Schedule,
    scratch: Path | None,
) -> None:
    """A worker's main loop. It ends when the manager's end of the pipe closes, for any reason."""
    set_worker_signals()
    for other in inherited:
        other.close()
    try:
        worker = new_worker(make(shared.views()), schedule, scratch, functools.partial(send, pipe))
        send(pipe, None)
        while True:
            while worker.is_blocked or pipe.poll():
                worker.obey(cast(Order, receive(pipe)))
            if report := worker.work():
                send(pipe, report)
    except (EOFError, ConnectionError, MemoryError):
        pass
    except Exception as error:
        with contextlib.suppress(OSError):
            send(pipe, error)
    os._exit(1)  # a forked copy of the manager must flush and finalise nothing
