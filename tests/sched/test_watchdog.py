"""Frozen workers are replaced, and others are left alone."""

import multiprocessing
import os
import signal
from types import SimpleNamespace

import numpy as np
import psutil
import pytest
from counting import counting, piece
from harness import wait_until

from qcmine.sched import processes, watchdog
from qcmine.sched.engine import Engine
from qcmine.sched.policy import Give
from qcmine.sched.pool import Lost
from qcmine.sched.processes import Processes
from qcmine.sched.settings import Schedule
from qcmine.sched.tasks import Report, Task, as_tasks

ONE = Schedule(workers=1)


@pytest.fixture(autouse=True)
def quick_checks(monkeypatch):
    monkeypatch.setattr(watchdog, "CHECK_SECONDS", 0.002)
    monkeypatch.setattr(watchdog, "FROZEN_CHECKS", 3)
    monkeypatch.setattr(processes, "may_fork", lambda: True)


def freeze(pid):
    os.kill(pid, signal.SIGSTOP)
    wait_until(lambda: psutil.Process(pid).status() == psutil.STATUS_STOPPED)


def finish(engine, size, results=()):
    results = list(results)

    def is_done():
        results.extend(number for report in engine.poll(0.01) for number in report.results.tolist())
        return engine.policy.done

    wait_until(is_done)
    assert sorted(results) == list(range(size))


def test_a_task_may_lose_more_workers_to_freezing_than_to_crashes():
    pool, results = Processes(counting(0.002), ONE, None), []

    def poll():
        results.extend(number for report in engine.poll(0.01) for number in report.results.tolist())

    with Engine(pool, ONE, None) as engine:
        engine.submit(as_tasks([piece(0, 200, 200)]))
        for _ in range(4):
            wait_until(lambda: poll() or engine.busy)
            freeze(pool.pids[0])
            wait_until(lambda: poll() or not engine.workers)
        finish(engine, 200, results)


@pytest.mark.parametrize("when", ["starting", "idle", "in mid-report"])
def test_a_frozen_worker_is_replaced(when, monkeypatch):
    frozen, send = multiprocessing.RawValue("i"), processes.send

    def freezing_send(pipe, message, *others):
        kind = {"starting": type(None), "in mid-report": Report}.get(when, ())
        if isinstance(message, kind) and not frozen.value:
            frozen.value = os.getpid()
            os.write(pipe.fileno(), bytes(3 * (kind is Report)))
            os.kill(os.getpid(), signal.SIGSTOP)
        send(pipe, message, *others)

    monkeypatch.setattr(processes, "send", freezing_send)
    pool = Processes(counting(), ONE, None)
    with Engine(pool, ONE, None) as engine:
        if when == "idle":
            wait_until(lambda: engine.poll(0.01) or engine.workers)
            (frozen.value,) = pool.pids
            freeze(frozen.value)
        engine.submit(as_tasks([piece(0, 50, 50)]))
        finish(engine, 50)
        assert frozen.value
        assert not psutil.pid_exists(frozen.value)


def test_an_order_too_large_for_the_pipe_of_a_frozen_worker_does_not_block_the_manager():
    pool = Processes(counting(), ONE, None)
    with Engine(pool, ONE, None):
        (joined,) = wait_until(lambda: pool.poll(0.01))
        freeze(pool.pids[0])
        pool.send(joined.worker, Give([Task(1, np.zeros(5_000_000, np.int32), 1, 1)]))
        assert pool.poll(60) == [Lost(joined.worker, died=False)]


def test_a_worker_in_one_long_call_is_left_alone():
    pool = Processes(counting(pause=0.4), ONE, None)
    with Engine(pool, ONE, None) as engine:
        wait_until(lambda: engine.poll(0.01) or engine.workers)
        pids = pool.pids
        engine.submit(as_tasks([piece(0, 1, 1)]))
        finish(engine, 1)
        assert pool.pids == pids


def test_hours_in_which_the_manager_did_not_run_count_as_one_check(monkeypatch):
    """As after Ctrl-Z and `fg`, when the manager may wake a moment before its workers."""
    pool, clock = Processes(counting(), ONE, None), SimpleNamespace(monotonic=lambda: now)
    now = 0
    with Engine(pool, ONE, None):
        wait_until(lambda: pool.poll(0.01))
        monkeypatch.setattr(watchdog, "time", clock)
        dog, (pid,) = watchdog.Watchdog(), pool.pids
        for _ in range(5):
            freeze(pid)
            now += 36_000
            assert not any(dog.frozen([pid]) for _ in range(10))
            os.kill(pid, signal.SIGCONT)
            now += 1
            assert not dog.frozen([pid])


def test_a_worker_that_runs_between_its_stops_is_left_alone(monkeypatch):
    seconds = [1, 1, 2, 2, 3, 3, 3]
    monkeypatch.setattr(watchdog, "CHECK_SECONDS", 0)
    monkeypatch.setattr(watchdog, "_cpu_seconds_if_stopped", lambda pid: seconds.pop(0))
    dog = watchdog.Watchdog()
    assert [dog.frozen([7]) for _ in range(7)] == [[]] * 6 + [[7]]
