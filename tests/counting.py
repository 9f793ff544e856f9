"""The simplest app: a task is a range of numbers, and the results are those numbers."""

import os
import signal
import time

import numpy as np

from qcmine.sched.settings import Schedule
from qcmine.sched.tasks import AppSpec, Piece, as_tasks


def piece(first, end, whole):
    return Piece(np.array([first, end], np.int32), end - first, (end - first) / whole)


def counting(pause=0.0, deadly=-1, failing=-1):
    """A number takes `pause` seconds. One may kill any worker process, and one may raise."""
    return AppSpec(Counting, {"settings": np.array([pause, deadly, failing, os.getpid()])})


class Counting:
    def __init__(self, arrays):
        self.pause, self.deadly, self.failing, self.manager = arrays["settings"].tolist()
        self.results = []

    def accepts(self, data):
        return len(data) == 2 and data[0] < data[1]

    def start(self, data):
        self.next, self.end = data.tolist()
        self.whole = self.end - self.next

    def advance(self, budget):
        if self.next == self.deadly and os.getpid() != self.manager:
            os.kill(os.getpid(), signal.SIGKILL)
        if self.next == self.failing:
            raise ArithmeticError(self.next)
        if self.pause:
            time.sleep(self.pause)
        self.results.append(self.next)
        self.next += 1
        return self.next < self.end

    def remainder(self):
        cuts = sorted({self.next + (self.end - self.next) * i // 4 for i in range(5)})
        return [piece(cuts[i - 1], cuts[i], self.whole) for i in range(1, len(cuts))]

    split = remainder

    def take_results(self):
        results, self.results = self.results, []
        return np.array(results, np.int32)


def random_schedule(rng, **others):
    return Schedule(
        tau_time=rng.choice([0, 0.3, 100]),
        tau_split=rng.choice([0, 3, 100]),
        decompose=rng.choice(["time", "time", "size", "none"]),
        eager=rng.random() < 0.7,
        **others,
    )


def numbers_in(tasks):
    return [number for task in tasks for number in range(*task.data)]


def withdraw_and_finish(engine, size, is_time):
    """Withdraw a count to `size` once `is_time(results)`, and run a short one in its place."""
    results = []

    def take(reports):
        results.extend(number for report in reports for number in report.results.tolist())

    engine.submit(as_tasks([piece(100, size, size)]))
    while not is_time(results):
        assert not engine.policy.done
        take(engine.poll())
    reports, tasks = engine.withdraw()
    take(reports)
    assert (engine.policy.done, len(tasks) > 0) == (True, True)
    engine.submit(as_tasks([piece(0, 100, 100)]))
    while not engine.policy.done:
        take(engine.poll())
    assert sorted(results + numbers_in(tasks)) == list(range(size))
