"""How much a peer with a small cache pulls, and the coordinator's link that must carry it."""

import time
from collections import deque
from typing import NamedTuple

from qcmine.cluster.pulling.job import caching_pool
from qcmine.cluster.pulling.rows import EDGES, answer
from qcmine.graph.csr import Graph
from qcmine.job import Job
from qcmine.messages import Watcher
from qcmine.mining.search import run_search
from qcmine.running.options import RunOptions
from qcmine.running.timing import Clock
from qcmine.sched.engine import Engine
from qcmine.sched.loading import MOST_HELD
from qcmine.sched.net.messages import Pulled, decode, encode
from qcmine.sched.net.offer import Description
from qcmine.sched.settings import Schedule
from qcmine.sched.tasks import AppSpec, Report
from qcmine.search.reduced import ReducedGraph
from qcmine.search.registry import name_of

_ROUNDS = 4  # of pulls, for a batch of roots of the band search


class Demand(NamedTuple):
    """What one worker pulls. Bytes are counted as they are on the wire."""

    bytes_per_second: float  # of its CPU time
    bytes_per_task: float


class Link:
    """It carries one answer at a time, to all peers."""

    def __init__(self, demand: Demand, bytes_per_second: float, round_trip: float) -> None:
        self.demand, self._round_trip = demand, round_trip
        self._seconds = demand.bytes_per_task / bytes_per_second
        self._free = self.busy_seconds = 0.0

    def load(self, now: float) -> float:
        """When a task's rows will have arrived, if it asks for them now."""
        self._free = max(self._free, now) + self._seconds
        self.busy_seconds += self._seconds
        return self._free + _ROUNDS * self._round_trip


class Loads:
    """A worker's use of the link. As the real one does, it loads a few tasks ahead."""

    def __init__(self, link: Link) -> None:
        self._link, self._arrivals = link, deque[float]()
        self._paid = 0.0  # the seconds of work for which it has the rows

    def wait(self, now: float, worked: float) -> float:
        """When it can go on, after so many seconds of work in all."""
        link = self._link
        while self._paid < worked:
            while len(self._arrivals) < MOST_HELD:
                self._arrivals.append(link.load(now))
            now = max(now, self._arrivals.popleft())
            self._paid += link.demand.bytes_per_task / link.demand.bytes_per_second
        return now


def measure_demand(graph: Graph, job: Job, part: float) -> Demand:
    """Run the job on one worker, with a cache of this part of its rows."""
    reduced, engines = ReducedGraph.of(graph, job), []
    cache_bytes = int(part * reduced.graph.neighbours.nbytes)

    def engine(options: RunOptions, spec: AppSpec, step: object) -> Engine:
        engines.append(PullingEngine(spec, options.schedule, cache_bytes))
        return engines[-1]

    options = RunOptions(Schedule(workers=1), coordinator=engine)
    with run_search(reduced, job, options, Clock(Watcher())):
        (used,) = engines
    return Demand(used.answer_bytes / used.seconds, used.answer_bytes / used.tasks)


class PullingEngine(Engine):
    """A peer's real workers and cache, with no socket. It answers their pulls itself."""

    def __init__(self, spec: AppSpec, schedule: Schedule, cache_bytes: int) -> None:
        description, arrays = Description.of(name_of(spec), schedule, spec.arrays), {**spec.arrays}
        self._neighbours, self._pulls = arrays.pop(EDGES), deque[bytes]()
        self.pool = caching_pool(description, arrays, schedule, cache_bytes, self._pulls.append)
        self.answer_bytes = self.tasks = 0
        self.seconds = 0.0  # of CPU, for the manager and a worker in its process
        super().__init__(self.pool, schedule, None)

    def poll(self, timeout: float = 0) -> list[Report]:
        while self._pulls:
            values = answer(self._neighbours, decode(self._pulls.popleft()))
            self.answer_bytes += len(encode(Pulled(values)))
            self.pool.receive(values)
        before = time.thread_time()
        reports = super().poll(0)
        self.seconds += time.thread_time() - before
        self.tasks += sum(report.tally.run for report in reports)
        return reports
