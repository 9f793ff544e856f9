"""A peer's pool of workers, joined to the cache of rows that they share."""

from collections.abc import Callable, Hashable

from qcmine.sched.local import LocalPool
from qcmine.sched.net.cache import RowCache
from qcmine.sched.net.messages import encode
from qcmine.sched.policy import Order
from qcmine.sched.pool import Asked, Event, Lost
from qcmine.sched.rows import Copied, Want
from qcmine.sched.tasks import Ints


class CachingPool:
    """`send` takes the messages for the coordinator, and `receive` its answers."""

    tasks_per_order = 1

    def __init__(self, pool: LocalPool, cache: RowCache, send: Callable[[bytes], None]) -> None:
        self._pool, self.cache, self._send = pool, cache, send
        self.app = pool.app

    @property
    def awaits_rows(self) -> bool:
        """Whether rows are on their way, and this process has nothing to do meanwhile."""
        return self.cache.is_pulling and not self._pool.has_inline_work

    def receive(self, values: Ints) -> None:
        self.cache.receive(values)
        self._pass_on()

    def poll(self, timeout: float) -> list[Event]:
        events = self._pool.poll(0 if self.cache.is_pulling else timeout)
        for event in events:
            match event:
                case Asked(worker, Want() as want):
                    self.cache.want(worker, want)
                case Asked(_, Copied(delivery)):
                    self.cache.unpin(delivery)
                case Lost(worker):
                    self.cache.lose(worker)
        if events:
            self._pass_on()
        return events

    def send(self, worker: Hashable, order: Order) -> None:
        self._pool.send(worker, order)

    def private_memory(self) -> int:
        return self._pool.private_memory()

    def close(self) -> None:
        self._pool.close()

    def _pass_on(self) -> None:
        pulls, deliveries = self.cache.messages()
        for pull in pulls:
            self._send(encode(pull))
        for worker, delivery in deliveries:
            self._pool.send(worker, delivery)
