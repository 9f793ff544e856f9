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
from simulator.pulls import Link, Loads
from simulator.replay import Replay
from simulator.trees import Tree

_LONGEST_SKIP = 0.1  # so a report that is merely due may be this late


class World:
    """The event queue. The real code is charged its CPU time, as `stopwatch` measures it."""

    def __init__(
        self, tree: Tree, costs: Costs, stopwatch: Callable[[], float], link: Link | None
    ) -> None:
        self.tree, self.costs, self.stopwatch, self.link = tree, costs, stopwatch, link
        self.schedule = Schedule()
        self.now = 0.0
        self._events: list[tuple[float, int, Callable[..., None], tuple]] = []
        self._serials = itertools.count()

    def at(self, time: float, action: Callable[..., None], *arguments: object) -> None:
        heapq.heappush(self._events, (time, next(self._serials), action, arguments))

    def step(self) -> None:
        self.now, _, action, arguments = heapq.heappop(self._events)
        action(*arguments)


class Timer:
    """Calls back once, at the earliest time that it has been set for."""

    def __init__(self, world: World, callback: Callable[[], None]) -> None:
        self._world, self._callback, self._time = world, callback, math.inf

    def set(self, time: float) -> None:
        if time < self._time:
            self._time = time
            self._world.at(time, self._check)

    def _check(self) -> None:
        if self._time <= self._world.now:
            self._time = math.inf
            self._callback()


class Core:
    """A worker's core. Slices in which nothing can happen are skipped, unless an order arrives."""

    def __init__(self, world: World, deliver: Callable[["Core", Report], None]) -> None:
        self._world, self._deliver = world, deliver
        self._app = Replay(world.tree)
        self._worker = Worker(self._app, world.schedule, None, lambda: self._app.now)
        self._timer = Timer(world, self._turn)
        self._orders: list[Order] = []
        self._skipping = False
        self._loads = world.link and Loads(world.link)

    def receive(self, order: Order) -> None:
        self._orders.append(order)
        wait = (self._app.now - self._world.now) % SLICE_SECONDS if self._skipping else 0
        self._timer.set(max(self._app.now, self._world.now + wait))

    def close(self) -> None:
        self._worker.close()

    def _turn(self) -> None:
        world, app, worker, costs = self._world, self._app, self._worker, self._world.costs
        if self._skipping:
            app.run_for(world.now - app.now)
        app.now = max(app.now, world.now) + costs.pipe * len(self._orders)
        while self._orders:
            worker.obey(self._orders.pop(0))
        if worker.waiting:
            return
        before = world.stopwatch()
        report = worker.work()
        app.now += world.stopwatch() - before
        if self._loads:
            app.now = self._loads.wait(app.now, app.worked)
        if report:
            app.now += costs.pipe + costs.pipe_task * len(report.opened)
            world.at(app.now + costs.pipe_delay, self._deliver, self, report)
        skip = max(0, min(app.left - 2 * SLICE_SECONDS, _LONGEST_SKIP))
        self._skipping = skip > 0
        if not worker.waiting:
            self._timer.set(app.now + skip)
