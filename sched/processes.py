"""Workers in processes of their own, each with one pipe to the manager.

They share no lock and no queue, so one that is killed cannot wedge the others. The pipes carry
pickles, which is safe only because both ends are ours.
"""

import contextlib
import multiprocessing
import os
import signal
import sys
import threading
import types
from collections.abc import Callable, Hashable, Iterator
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any

from qcmine.sched.pipes import receive, send_report, widen
from qcmine.sched.policy import Order
from qcmine.sched.pool import Event, Joined, Lost, PoolError, Reported
from qcmine.sched.settings import Schedule
from qcmine.sched.shared import SharedArrays
from qcmine.sched.tasks import App, AppSpec, Arrays, Report
from qcmine.sched.worker import Worker

_MOST_FAILED_STARTS = 3
_STOPS = {signal.SIGINT, signal.SIGTERM}
_STARTING = threading.Lock()


class Processes:
    """A pool that keeps up its number: a worker that dies is replaced. A worker is its pipe."""

    tasks_per_order = 1

    def __init__(self, spec: AppSpec, schedule: Schedule, scratch: Path | None) -> None:
        self._arguments = (spec.make, SharedArrays(spec.arrays), schedule, scratch)
        self._wanted = schedule.worker_count
        self._processes: dict[Any, BaseProcess] = {}
        self._starting: set[Connection] = set()
        self._failed_starts = 0

    @property
    def pids(self) -> list[int]:
        return [process.pid for process in self._processes.values() if process.pid]

    def poll(self, timeout: float) -> list[Event]:
        if len(self._processes) < self._wanted:  # one at a time, so that a short job starts few
            self._start()
            timeout = 0
        return [self._receive(pipe) for pipe in wait(list(self._processes), timeout)]

    def send(self, worker: Hashable, order: Order) -> None:
        assert isinstance(worker, Connection)
        with contextlib.suppress(OSError):
            worker.send(order)

    def close(self) -> None:
        for process in self._processes.values():
            process.kill()
        for pipe in list(self._processes):
            self._reap(pipe)

    def _start(self) -> None:
        forking = _may_fork()
        context: Any = multiprocessing.get_context("fork" if forking else "spawn")
        ours, theirs = context.Pipe()
        widen(theirs)
        inherited = [ours, *self._processes] if forking else []
        process = context.Process(
            target=_serve, args=(theirs, inherited, *self._arguments), daemon=True
        )
        with theirs, _STARTING, _signals_held(forking), _caller_undisturbed():
            process.start()
            self._processes[ours] = process
        self._starting.add(ours)

    def _receive(self, pipe: Any) -> Event:
        try:
            message = receive(pipe)
        except (EOFError, OSError):
            status = self._reap(pipe)
            self._failed_starts += pipe in self._starting
            if self._failed_starts >= _MOST_FAILED_STARTS * self._wanted:
                raise PoolError(f"workers end as they start, with status {status}") from None
            return Lost(pipe, died=True)
        if isinstance(message, Exception):
            raise message
        if isinstance(message, Report):
            return Reported(pipe, message)
        self._starting.remove(pipe)
        self._failed_starts = 0
        return Joined(pipe)

    def _reap(self, pipe: Connection) -> int | None:
        process = self._processes.pop(pipe)
        pipe.close()
        process.kill()
        process.join()
        return process.exitcode


def may_have_children() -> bool:
    return not multiprocessing.current_process().daemon


def _may_fork() -> bool:
    """Forking is instant, but safe only without threads, and not on macOS."""
    chosen = multiprocessing.get_start_method(allow_none=True)
    alone = threading.active_count() == 1 and "zmq" not in sys.modules
    return sys.platform == "linux" and alone and chosen in (None, "fork")


@contextlib.contextmanager
def _signals_held(forking: bool) -> Iterator[None]:
    """A child must not meet Ctrl-C before it has set its handlers, nor we before we know of it."""
    if not forking:
        from multiprocessing import resource_tracker

        resource_tracker.ensure_running()  # starting it would let the signals through
    before = signal.pthread_sigmask(signal.SIG_BLOCK, _STOPS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextlib.contextmanager
def _caller_undisturbed() -> Iterator[None]:
    """Spawning would run the user's script again, and fix the default start method for good."""
    chosen = multiprocessing.get_start_method(allow_none=True)
    main, sys.modules["__main__"] = sys.modules["__main__"], types.ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main
        multiprocessing.set_start_method(chosen, force=True)


def _serve(
    pipe: Connection,
    inherited: list[Connection],
    make: Callable[[Arrays], App],
    shared: SharedArrays,
    schedule: Schedule,
    scratch: Path | None,
) -> None:
    """The life of a worker. It ends when the manager's end of the pipe closes, for any reason."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOPS)
    for other in inherited:
        other.close()
    try:
        worker = Worker(make(shared.views()), schedule, scratch)
        pipe.send(None)
        while True:
            while worker.waiting or pipe.poll():
                worker.obey(pipe.recv())
            if report := worker.work():
                send_report(pipe, report)
    except (EOFError, ConnectionError, MemoryError):
        pass
    except Exception as error:
        with contextlib.suppress(OSError):
            pipe.send(error)
    os._exit(1)  # a forked copy of the manager must flush and finalise nothing
