"""Simulated hosts. Each runs a real Engine and state machine, and sends encoded messages."""

import contextlib
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from qcmine.sched.engine import BUSY_POLL_SECONDS, Engine
from qcmine.sched.journal import Entry, Journal
from qcmine.sched.net.coordinator_state import CoordinatorState
from qcmine.sched.net.messages import Grant, Message, decode, encode
from qcmine.sched.net.peer_state import PeerState
from qcmine.sched.policy import Order
from qcmine.sched.pool import Event, Joined, Reported
from qcmine.sched.shares import Share
from qcmine.sched.tasks import Report, as_tasks
from simulator.cores import Core, Timer, World
from simulator.costs import NETWORK_BYTES_PER_SECOND, NETWORK_SECONDS, Costs
from simulator.pulls import Link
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
    link: Link | None = None,
) -> Outcome:
    """Simulate the job. With several hosts, all are peers of an extra one that has no workers.

    With a link, the workers pull rows over it.
    """
    world = World(tree, costs, stopwatch, link)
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

    tasks_per_order = 1

    def __init__(self, world: World, workers: int) -> None:
        self.world = world
        self.engine = Engine(self, world.schedule, None)
        self.free = self.spent = 0.0
        self._cores = [Core(world, self._on_report) for _ in range(workers)]
        self._events: list[Event] = [*map(Joined, self._cores)]
        self._messages: list[tuple[Host, bytes]] = []
        self._arrivals: dict[Host, float] = {}  # so that no message overtakes another
        self._mark = 0.0
        self._timer = Timer(world, self._turn)
        self._timer.set(0.0)

    def act(self, messages: list[tuple["Host", Message]]) -> float:
        """Handle the messages, and return the time at which to act again if no more arrive."""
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
        arrival = self.free + costs.socket_delay + NETWORK_SECONDS + size / NETWORK_BYTES_PER_SECOND
        self._arrivals[host] = max(arrival, self._arrivals.get(host, 0))
        self.world.at(self._arrivals[host], host._on_message, self, encoded)

    def spend(self, seconds: float) -> None:
        """Advance this host's clock by `seconds`, plus the real code's time since the last call."""
        before, self._mark = self._mark, self.world.stopwatch()
        self.free += seconds + self._mark - before
        self.spent += seconds + self._mark - before

    def _on_report(self, core: Core, report: Report) -> None:
        self._events.append(Reported(core, report))
        self._timer.set(max(self.free, self.world.now))

    def _on_message(self, host: "Host", encoded: bytes) -> None:
        """While any of its workers is busy, a manager looks at the network only now and then."""
        self._messages.append((host, encoded))
        wait = (self.free - self.world.now) % BUSY_POLL_SECONDS if self.engine.policy.busy else 0
        self._timer.set(max(self.free, self.world.now + wait))

    def _turn(self) -> None:
        self.free, self._mark = self.world.now, self.world.stopwatch()
        messages, self._messages, costs = self._messages, [], self.world.costs
        self.spend(sum(costs.socket + costs.socket_byte * len(encoded) for _, encoded in messages))
        again = self.act([(host, decode(encoded)) for host, encoded in messages])
        self.spend(0)
        self._timer.set(max(self.free, again))


class Peer(Host):
    def __init__(self, world: World, workers: int, coordinator: "Coordinator") -> None:
        super().__init__(world, workers)
        self._state, self._coordinator = PeerState(self.engine.policy, 0.0), coordinator
        coordinator.state.join(self, Share("peer"))

    def act(self, messages: list[tuple[Host, Message]]) -> float:
        for _, message in messages:
            if isinstance(message, Grant):
                self.spend(self.world.costs.check * len(message.tasks))
            self._state.obey(message)
        for report in self.engine.poll(0):
            self._state.add(report)
        if update := self._state.update(self.free):
            self.tell(self._coordinator, update, _found(update.report))
        return self._state.next_update


class Coordinator(Host):
    def __init__(self, world: World, workers: int, journal: Journal) -> None:
        super().__init__(world, workers)
        self.state, self._journal = CoordinatorState(self.engine.policy, 0.0), journal
        self._steps = world.tree.steps[::-1]
        self._filtered = self.found = self.updates = self.tasks = 0
        self.finished = False

    def act(self, messages: list[tuple[Host, Message]]) -> float:
        costs = self.world.costs
        for peer, update in messages:
            self.state.update(peer, update)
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
            return self.state.next_plan
        self._next_step()
        return self.free

    def _pass_on(self) -> None:
        for peer, message in self.state.messages(self.free):
            self.tell(peer, message)

    def _next_step(self) -> None:
        """All wait while the results of the last one are filtered."""
        tree = self.world.tree
        self.free += (self.found - self._filtered) * tree.filter_seconds
        self._filtered, self.finished = self.found, not self._steps
        if self._steps:
            tasks = as_tasks(first_pieces(tree, self._steps.pop(), max(self.state.workers, 1)))
            self.engine.submit(tasks)
            self._journal.append(Entry(Report(opened=tasks)))


def _found(report: Report) -> int:
    return sum(report.results.tolist())


def _has_news(report: Report) -> bool:
    return bool(report.closed or report.opened or len(report.results) or any(report.tally))
