"""An engine that has peers as well as its own pool."""

import time
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import NamedTuple, cast

from qcmine.sched.engine import GLANCE_SECONDS, PATIENCE_SECONDS, POLL_SECONDS, Engine
from qcmine.sched.net.hub import Hub
from qcmine.sched.net.listener import Arrived, Left, Listener, Said
from qcmine.sched.net.messages import Chunk, Fetch, Offer, Update, decode, encode
from qcmine.sched.net.offer import Description, chunks_of
from qcmine.sched.policy import Order
from qcmine.sched.pool import Event, WorkerPool
from qcmine.sched.settings import Schedule
from qcmine.sched.shares import Share
from qcmine.sched.tasks import Arrays, Report


class Hosting(NamedTuple):
    listener: Listener
    app: str
    arrays: Arrays
    is_sound: Callable[[Report], bool]  # whether its tasks and results can be the app's
    tell: Callable[[str, str], None]  # is given a peer's name, and what has become of it


class Coordinator(Engine):
    def __init__(
        self, pool: WorkerPool, schedule: Schedule, scratch: Path | None, hosting: Hosting
    ) -> None:
        super().__init__(pool, schedule, scratch)
        self._hosting, self._listener = hosting, hosting.listener
        self._offer = encode(Offer(Description.of(hosting.app, schedule, hosting.arrays).encode()))
        self._chunks = chunks_of(hosting.arrays)
        self._hub = Hub(self.policy, time.monotonic())
        self._shares: dict[str, Share] = {}  # by a peer's id
        self._names: dict[bytes, str] = {}  # of those that hold a lease, by connection

    def __exit__(self, *exception: object) -> None:
        if exception[0] is None:  # after a failure the peers wait, for the run may be resumed
            self._listener.end()
        super().__exit__(*exception)

    @property
    def workers(self) -> int:
        return self._hub.workers

    @property
    def busy(self) -> int:
        return self._hub.busy

    @property
    def shares(self) -> list[Share]:
        return [self._hub.home, *self._shares.values()]

    def poll(self, timeout: float = POLL_SECONDS) -> list[Report]:
        self.give_orders()
        events = self._listener.receive(0 if self.policy.busy else min(timeout, PATIENCE_SECONDS))
        reports = []
        for event in events:
            match event:
                case Arrived(connection, id_, name):
                    self._welcome(connection, self._shares.setdefault(id_, Share(name)))
                case Left(connection) if connection in self._names:
                    self._lose(connection, "is lost, and others take over its tasks")
                case Said(connection, message) if connection in self._names:
                    try:
                        reports += self._hear(connection, message)
                    except ValueError as error:
                        self._listener.refuse(connection, str(error))
                        self._lose(connection, f"is sent away: {error}")
        own = super().poll(GLANCE_SECONDS if self.policy.busy and not events else 0)
        self._hub.home.add(tasks=sum(report.tally.run for report in own))
        return reports + own

    def give_orders(self) -> None:
        super().give_orders()
        for connection, message in self._hub.messages(time.monotonic()):
            self._listener.send(cast(bytes, connection), encode(message))

    def _welcome(self, connection: bytes, share: Share) -> None:
        self._names[connection] = share.name
        self._hub.join(connection, share)
        self._listener.send(connection, self._offer)
        self._hosting.tell(share.name, "has joined")

    def _lose(self, connection: bytes, fate: str) -> None:
        self._hub.lose(connection)
        self._hosting.tell(self._names.pop(connection), fate)

    def _hear(self, connection: bytes, encoded: bytes) -> list[Report]:
        match decode(encoded):
            case Fetch(number) if number < len(self._chunks):
                self._listener.send(connection, encode(Chunk(bytes(self._chunks[number]))))
                return []
            case Update(report) as update:
                if not self._hosting.is_sound(report):
                    raise ValueError("a task or a result is not of this job")
                self._hub.update(connection, update)
                has_news = (
                    report.closed or report.opened or len(report.results) or any(report.tally)
                )
                return [report] if has_news else []
        raise ValueError("a message is out of place")


class NullPool:
    """The pool of a host that only coordinates."""

    handful = 1

    def poll(self, timeout: float) -> list[Event]:
        return []

    def send(self, worker: Hashable, order: Order) -> None:
        raise AssertionError("there is no worker to send to")

    def private_memory(self) -> int:
        return 0

    def close(self) -> None:
        """There is nothing to stop."""
