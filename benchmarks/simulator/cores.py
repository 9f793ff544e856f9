"""Simulated time, and a core with a real Worker on it."""

import heapq
import itertools
import math
from collections.abc import Callable

from qcmine.sched.policy import Order
from qcmine.sched.settings import Schedule
from qcmine.sched.tasks import Report
from qcmine.sched.worker import SLICE_SECONDS, Worker
from simulator.costs import Costs
from simulator.replay import Replay
from simulator.trees import Tree

_LONGEST_COAST = 0.1  # so a report that is merely due may be this late


class World:
    """`stopwatch` gives CPU time: what the real code takes here is what it takes in there."""

    def __init__(self, tree: Tree, costs: Costs, stopwatch: Callable[[], float]) -> None:
        self.tree, self.costs, self.stopwatch = tree, costs, stopwatch
        self.schedule = Schedule()
        self.now = 0.0
        self._events: list[tuple[float, int, Callable[..., None], tuple]] = []
        self._serials = itertools.count()

    def at(self, time: float, action: Callable[..., None], *arguments: object) -> None:
        heapq.heappush(self._events, (time, next(self._serials), action, arguments))

    def step(self) -> None:
        self.now, _, action, arguments = heapq.heappop(self._events)
        action(*arguments)


class Alarm:
    """Rings once, at the earliest time that it has been set for."""

    def __init__(self, world: World, ring: Callable[[], None]) -> None:
        self._world, self._ring, self._time = world, ring, math.inf

    def set(self, time: float) -> None:
        if time < self._time:
            self._time = time
            self._world.at(time, self._check)

    def _check(self) -> None:
        if self._time <= self._world.now:
            self._time = math.inf
            self._ring()


class Core:
    """Slices in which nothing can happen are skipped: the core *coasts* until an order comes."""

    def __init__(self, world: World, deliver: Callable[["Core", Report], None]) -> None:
        self._world, self._deliver = world, deliver
        self._app = Replay(world.tree)
        self._worker = Worker(self._app, world.schedule, None, lambda: self._app.now)
        self._alarm = Alarm(world, self._turn)
        self._orders: list[Order] = []
        self._coasting = False

    def receive(self, order: Order) -> None:
        self._orders.append(order)
        wait = (self._app.now - self._world.now) % SLICE_SECONDS if self._coasting else 0
        self._alarm.set(max(self._app.now, self._world.now + wait))

    def close(self) -> None:
        self._worker.close()

    def _turn(self) -> None:
        world, app, worker, costs = self._world, self._app, self._worker, self._world.costs
        if self._coasting:
            app.run_for(world.now - app.now)
        app.now = max(app.now, world.now) + costs.pipe * len(self._orders)
        while self._orders:
            worker.obey(self._orders.pop(0))
        if worker.waiting:
            return
        before = world.stopwatch()
        report = worker.work()
        app.now += world.stopwatch() - before
        if report:
            app.now += costs.pipe + costs.pipe_task * len(report.opened)
            world.at(app.now + costs.pipe_delay, self._deliver, self, report)
        coast = max(0, min(app.left - 2 * SLICE_SECONDS, _LONGEST_COAST))
        self._coasting = coast > 0
        if not worker.waiting:
            self._alarm.set(app.now + coast)
