"""An engine that has peers as well as its own pool."""

import time
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import NamedTuple, cast

from qcmine.sched.engine import BUSY_POLL_SECONDS, IDLE_POLL_SECONDS, POLL_SECONDS, Engine
from qcmine.sched.net.coordinator_state import CoordinatorState
from qcmine.sched.net.listener import Connected, Disconnected, Listener, Received
from qcmine.sched.net.messages import Chunk, Fetch, Offer, Pull, Pulled, Update, decode, encode
from qcmine.sched.net.offer import Description, chunks_of
from qcmine.sched.policy import Order
from qcmine.sched.pool import Event, WorkerPool
from qcmine.sched.settings import Schedule
from qcmine.sched.shares import Share
from qcmine.sched.tasks import Arrays, Ints, Report


class Hosting(NamedTuple):
    """What a coordinator needs to offer a job to peers."""

    listener: Listener
    app: str
    arrays: Arrays
    is_valid: Callable[[Report], bool]  # checks the tasks and results that a peer returns
    notify: Callable[[str, str], None]  # called with a peer's name and what happened to it
    read: Callable[[Pull], Ints] | None = None  # answers a pull, or raises ValueError


class Coordinator(Engine):
    def __init__(
        self, pool: WorkerPool, schedule: Schedule, scratch: Path | None, hosting: Hosting
    ) -> None:
        super().__init__(pool, schedule, scratch)
        self._hosting, self._listener = hosting, hosting.listener
        self._offer = encode(Offer(Description.of(hosting.app, schedule, hosting.arrays).encode()))
        self._chunks = chunks_of(hosting.arrays)
        self._state = CoordinatorState(self.policy, time.monotonic())
        self._shares: dict[str, Share] = {}  # by a peer's id
        self._names: dict[bytes, str] = {}  # of those that hold a lease, by connection

    def __exit__(self, *exception: object) -> None:
        if exception[0] is None:  # after a failure the peers wait, for the run may be resumed
            self._listener.end()
        super().__exit__(*exception)

    @property
    def workers(self) -> int:
        return self._state.workers

    @property
    def busy(self) -> int:
        return self._state.busy

    @property
    def shares(self) -> list[Share]:
        return [self._state.home, *self._shares.values()]

    def poll(self, timeout: float = POLL_SECONDS) -> list[Report]:
        self.give_orders()
        events = self._listener.receive(0 if self.policy.busy else min(timeout, IDLE_POLL_SECONDS))
        reports = []
        for event in events:
            match event:
                case Connected(connection, id_, name):
                    self._on_connect(connection, self._shares.setdefault(id_, Share(name)))
                case Disconnected(connection) if connection in self._names:
                    self._lose(connection, "is lost, and others take over its tasks")
                case Received(connection, message) if connection in self._names:
                    try:
                        reports += self._on_message(connection, message)
                    except ValueError as error:
                        self._listener.refuse(connection, str(error))
                        self._lose(connection, f"is rejected: {error}")
        own = super().poll(BUSY_POLL_SECONDS if self.policy.busy and not events else 0)
        self._state.home.add(tasks=sum(report.tally.run for report in own))
        return reports + own

    def give_orders(self) -> None:
        super().give_orders()
        for connection, message in self._state.messages(time.monotonic()):
            self._listener.send(cast(bytes, connection), encode(message))

    def _on_connect(self, connection: bytes, share: Share) -> None:
        self._names[connection] = share.name
        self._state.join(connection, share)
        self._listener.send(connection, self._offer)
        self._hosting.notify(share.name, "has joined")

    def _lose(self, connection: bytes, change: str) -> None:
        self._state.lose(connection)
        self._hosting.notify(self._names.pop(connection), change)

    def _on_message(self, connection: bytes, encoded: bytes) -> list[Report]:
        match decode(encoded):
            case Fetch(number) if number < len(self._chunks):
                self._listener.send(connection, encode(Chunk(bytes(self._chunks[number]))))
                return []
            case Pull() as pull if self._hosting.read:
                self._listener.send(connection, encode(Pulled(self._hosting.read(pull))))
                return []
            case Update(report) as update:
                if not self._hosting.is_valid(report):
                    raise ValueError("a task or a result is not of this job")
                self._state.update(connection, update)
                has_news = (
                    report.closed or report.opened or len(report.results) or any(report.tally)
                )
                return [report] if has_news else []
        raise ValueError("a message is out of place")


class NullPool:
    """The pool of a host that only coordinates."""

    tasks_per_order = 1

    def poll(self, timeout: float) -> list[Event]:
        return []

    def send(self, worker: Hashable, order: Order) -> None:
        raise AssertionError("there is no worker to send to")

    def private_memory(self) -> int:
        return 0

    def close(self) -> None:
        """There is nothing to stop."""
