"""A peer that pulls rows, in one process with no socket, to measure how much it pulls."""

from collections import deque

from qcmine.cluster.pulling.job import caching_pool
from qcmine.cluster.pulling.rows import EDGES, answer
from qcmine.sched.engine import Engine
from qcmine.sched.net.messages import Pulled, decode, encode
from qcmine.sched.net.offer import Description
from qcmine.sched.settings import Schedule
from qcmine.sched.tasks import AppSpec, Report
from qcmine.search.apps import name_of


class PullingEngine(Engine):
    """It answers its own pulls, each time that it is polled."""

    def __init__(self, spec: AppSpec, schedule: Schedule, cache_bytes: int) -> None:
        description, arrays = Description.of(name_of(spec), schedule, spec.arrays), {**spec.arrays}
        self._neighbours, self._pulls = arrays.pop(EDGES), deque[bytes]()
        self.pool = caching_pool(description, arrays, schedule, cache_bytes, self._pulls.append)
        self.answers = self.answer_bytes = 0  # as they would be on the wire
        super().__init__(self.pool, schedule, None)

    def poll(self, timeout: float = 0) -> list[Report]:
        while self._pulls:
            values = answer(self._neighbours, decode(self._pulls.popleft()))
            self.answers += 1
            self.answer_bytes += len(encode(Pulled(values)))
            self.pool.receive(values)
        return super().poll(0)
