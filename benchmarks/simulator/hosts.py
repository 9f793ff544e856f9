"""Simulated hosts. Each has a real Engine, and a real Hub or Spoke that talks in real bytes."""

import contextlib
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from qcmine.sched.engine import GLANCE_SECONDS, Engine
from qcmine.sched.journal import Entry, Journal
from qcmine.sched.net.hub import Hub
from qcmine.sched.net.messages import Grant, Message, decode, encode
from qcmine.sched.net.spoke import Spoke
from qcmine.sched.policy import Order
from qcmine.sched.pool import Event, Joined, Reported
from qcmine.sched.shares import Share
from qcmine.sched.tasks import Report, as_tasks
from simulator.cores import Alarm, Core, World
from simulator.costs import WIRE_BYTES_A_SECOND, WIRE_SECONDS, Costs
from simulator.replay import first_pieces
from simulator.trees import Tree


class Outcome(NamedTuple):
    seconds: float
    found: int  # integers of results
    managing: float  # the coordinator's seconds on messages, plans and the journal
    busiest_peer: float  # the seconds of its manager
    updates: int
    tasks: int


def simulate(
    tree: Tree,
    costs: Costs,
    hosts: int,
    workers: int,
    stopwatch: Callable[[], float] = time.thread_time,
) -> Outcome:
    """On so many hosts of so many workers. Several hosts are peers of one more, that has none."""
    world = World(tree, costs, stopwatch)
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        journal = stack.enter_context(Journal(Path(folder, "journal")))
        home = Coordinator(world, workers if hosts == 1 else 0, journal)
        peers = [Peer(world, workers, home) for _ in range(hosts if hosts > 1 else 0)]
        for host in (home, *peers):
            stack.enter_context(host.engine)
        while not home.finished:
            world.step()
    busiest = max((peer.spent for peer in peers), default=0)
    return Outcome(home.free, home.found, home.spent, busiest, home.updates, home.tasks)


class Host:
    """A manager on a core of its own, and the pool of its engine. It does one thing at a time."""

    handful = 1

    def __init__(self, world: World, workers: int) -> None:
        self.world = world
        self.engine = Engine(self, world.schedule, None)
        self.free = self.spent = 0.0
        self._cores = [Core(world, self._hear_worker) for _ in range(workers)]
        self._events: list[Event] = [*map(Joined, self._cores)]
        self._messages: list[tuple[Host, bytes]] = []
        self._arrivals: dict[Host, float] = {}  # so that no message overtakes another
        self._mark = 0.0
        self._alarm = Alarm(world, self._turn)
        self._alarm.set(0.0)

    def act(self, messages: list[tuple["Host", Message]]) -> float:
        """Deal with what has come, and say when to act again if nothing more does."""
        raise NotImplementedError

    def poll(self, timeout: float) -> list[Event]:
        events, self._events, costs = self._events, [], self.world.costs
        opened = sum(len(event.report.opened) for event in events if isinstance(event, Reported))
        self.spend(costs.poll + costs.pipe * len(events) + costs.pipe_task * opened)
        return events

    def send(self, core: Core, order: Order) -> None:
        self.spend(self.world.costs.pipe)
        self.world.at(self.free + self.world.costs.pipe_delay, core.receive, order)

    def close(self) -> None:
        for core in self._cores:
            core.close()

    def tell(self, host: "Host", message: Message, found: int = 0) -> None:
        encoded, costs = encode(message), self.world.costs
        size = len(encoded) + 2 * found
        self.spend(costs.socket + costs.socket_byte * size)
        arrival = self.free + costs.socket_delay + WIRE_SECONDS + size / WIRE_BYTES_A_SECOND
        self._arrivals[host] = max(arrival, self._arrivals.get(host, 0))
        self.world.at(self._arrivals[host], host._hear_host, self, encoded)

    def spend(self, seconds: float) -> None:
        """Move on by so much, and by what the real code has taken meanwhile."""
        before, self._mark = self._mark, self.world.stopwatch()
        self.free += seconds + self._mark - before
        self.spent += seconds + self._mark - before

    def _hear_worker(self, core: Core, report: Report) -> None:
        self._events.append(Reported(core, report))
        self._alarm.set(max(self.free, self.world.now))

    def _hear_host(self, host: "Host", encoded: bytes) -> None:
        """While any of its workers is busy, a manager looks at the network only now and then."""
        self._messages.append((host, encoded))
        wait = (self.free - self.world.now) % GLANCE_SECONDS if self.engine.policy.busy else 0
        self._alarm.set(max(self.free, self.world.now + wait))

    def _turn(self) -> None:
        self.free, self._mark = self.world.now, self.world.stopwatch()
        messages, self._messages, costs = self._messages, [], self.world.costs
        self.spend(sum(costs.socket + costs.socket_byte * len(encoded) for _, encoded in messages))
        again = self.act([(host, decode(encoded)) for host, encoded in messages])
        self.spend(0)
        self._alarm.set(max(self.free, again))


class Peer(Host):
    def __init__(self, world: World, workers: int, coordinator: "Coordinator") -> None:
        super().__init__(world, workers)
        self._spoke, self._coordinator = Spoke(self.engine.policy, 0.0), coordinator
        coordinator.hub.join(self, Share("peer"))

    def act(self, messages: list[tuple[Host, Message]]) -> float:
        for _, message in messages:
            if isinstance(message, Grant):
                self.spend(self.world.costs.check * len(message.tasks))
            self._spoke.obey(message)
        for report in self.engine.poll(0):
            self._spoke.add(report)
        if update := self._spoke.update(self.free):
            self.tell(self._coordinator, update, _found(update.report))
        return self._spoke.next_update


class Coordinator(Host):
    def __init__(self, world: World, workers: int, journal: Journal) -> None:
        super().__init__(world, workers)
        self.hub, self._journal = Hub(self.engine.policy, 0.0), journal
        self._steps = world.tree.steps[::-1]
        self._filtered = self.found = self.updates = self.tasks = 0
        self.finished = False

    def act(self, messages: list[tuple[Host, Message]]) -> float:
        costs = self.world.costs
        for peer, update in messages:
            self.hub.update(peer, update)
            self.spend(2 * costs.socket_byte * _found(update.report))
            self.spend(costs.check * len(update.report.opened))
        self.updates += len(messages)
        reports = [update.report for _, update in messages if _has_news(update.report)]
        reports += self.engine.poll(0)
        self._pass_on()
        for report in reports:
            self._journal.append(Entry(report))
            self.found, self.tasks = self.found + _found(report), self.tasks + report.tally.run
            self.spend(costs.result * _found(report))
        if not self.engine.policy.done:
            return self.hub.next_plan
        self._next_step()
        return self.free

    def _pass_on(self) -> None:
        for peer, message in self.hub.messages(self.free):
            self.tell(peer, message)

    def _next_step(self) -> None:
        """All wait while the results of the last one are filtered."""
        tree = self.world.tree
        self.free += (self.found - self._filtered) * tree.filter_seconds
        self._filtered, self.finished = self.found, not self._steps
        if self._steps:
            tasks = as_tasks(first_pieces(tree, self._steps.pop(), max(self.hub.workers, 1)))
            self.engine.submit(tasks)
            self._journal.append(Entry(Report(opened=tasks)))


def _found(report: Report) -> int:
    return sum(report.results.tolist())


def _has_news(report: Report) -> bool:
    return bool(report.closed or report.opened or len(report.results) or any(report.tally))
