"""A pool with one seat for each thread of a Dask cluster.

To the policy a seat is a worker. Its lease stays here, and goes to the cluster as one shift after
another. Dask chooses the thread, and runs a shift again if its worker is lost.

A trip through the scheduler takes some ten milliseconds, so trips are kept few: a seat gets many
tasks at once, and its shifts are long. When another seat is idle, the shift is recalled.
"""

import contextlib
import math
import queue
import time
import uuid
from collections.abc import Hashable, Iterator
from concurrent.futures import CancelledError, Future
from dataclasses import dataclass, field

from distributed import Client, KilledWorker

from qcmine.sched.codec import decode_report, encode_tasks
from qcmine.sched.dask import ClusterError
from qcmine.sched.dask.plugins import Janitor, JobPlugin, VersionError, recall_shifts, run_shift
from qcmine.sched.dask.shift import Limits, Prelude
from qcmine.sched.policy import DeadlyTaskError, Give, Order, ReleaseAll
from qcmine.sched.pool import Event, Joined, Lost, Reported
from qcmine.sched.settings import Schedule
from qcmine.sched.tasks import AppSpec, Report, Task
from qcmine.sched.worker import REPORT_SECONDS

ANSWER_SECONDS = 60  # for a scheduler that has said nothing for so long, the run ends
SHORTEST = 0.05  # seconds. Work that ends within so long is not worth the trips to share it.
_CENSUS_SECONDS = 0.5
RELEASE_SECONDS = 1.0  # a shift that must release its tasks, and has not by then, is abandoned
_PARTING_SECONDS = 5
# In integers. All shifts may end at once, and the manager must hold what they have found.
_RESULTS_AT_ONCE, _LEAST_RESULTS = 1 << 23, 1 << 20


def shift_seconds(age: float) -> float:
    """A young pool's shifts are short, so that even a run of a moment gets somewhere."""
    return min(REPORT_SECONDS, SHORTEST + age / 2)


@dataclass(eq=False)
class _Seat:
    tasks: dict[int, Task] = field(default_factory=dict)  # oldest first
    serial: int = 0
    key: str | None = None  # of the shift that is out
    began: float = 0.0
    asked: bool = False
    release_by: float | None = None  # set once it has been told to release all its tasks
    future: Future[bytes] | None = None  # of the shift that is out


class DaskPool:
    def __init__(self, client: Client, spec: AppSpec, schedule: Schedule) -> None:
        self._client, self._schedule = client, schedule
        self.handful = schedule.batch
        self._name = f"qcmine-{uuid.uuid4().hex}"
        self._executor = client.get_executor(pure=False)
        self._ended: queue.SimpleQueue[tuple[_Seat, Future[bytes]]] = queue.SimpleQueue()
        self._seats: list[_Seat] = []
        self._recalls: dict[str, float] = {}  # by a shift's key: when it is due
        self._prelude = Prelude(spec, schedule)
        self._done_here: list[Event] = []
        self._threads, self._next_census = 0, 0.0
        try:
            with self._explained():
                self._install(spec)
        except BaseException:
            self.close()
            raise
        self._born = time.monotonic()

    def poll(self, timeout: float) -> list[Event]:
        with self._explained():
            events = [*self._done_here, *self._abandon_overdue(), *self._follow_cluster()]
            self._done_here.clear()
            timeout = min(timeout, self._send_recalls())
            with contextlib.suppress(queue.Empty):
                while True:
                    seat, future = self._ended.get(timeout=0 if events else timeout)
                    if future is not seat.future:  # it was abandoned
                        continue
                    events.append(self._settle(seat, decode_report(future.result())))
                    if len(self._seats) > self._threads:
                        events.append(self._remove(seat))
        return events

    def send(self, worker: Hashable, order: Order) -> None:
        assert isinstance(worker, _Seat)
        if isinstance(order, Give):
            worker.tasks.update((task.id, task) for task in order.tasks)
            if report := self._prelude.attempt(list(worker.tasks.values())):
                self._done_here.append(self._settle(worker, report))
            else:
                with self._explained():
                    self._begin_shift(worker)
        elif isinstance(order, ReleaseAll):
            if worker.key or order.is_answer:
                worker.release_by = time.monotonic() + RELEASE_SECONDS
            if worker.key:
                self._recalls[worker.key] = 0
            elif order.is_answer:
                self._done_here.append(self._settle(worker, Report(wants_work=True)))
        elif worker.key:
            worker.asked = True
            self._recalls[worker.key] = worker.began + SHORTEST

    def private_memory(self) -> int:
        return 0  # the workers are the cluster's, wherever they run

    def close(self) -> None:
        """Leave the cluster as it was found. If it cannot be reached, the janitor does that."""
        client = self._client
        if client.status != "running" or client.scheduler is None:
            return
        with contextlib.suppress(OSError):
            self._executor.shutdown(wait=False)
            for remove in (
                client.scheduler.unregister_worker_plugin,
                client.scheduler.unregister_scheduler_plugin,
            ):
                with contextlib.suppress(ValueError):  # it was never installed
                    client.sync(remove, name=self._name, callback_timeout=_PARTING_SECONDS)

    def _install(self, spec: AppSpec) -> None:
        self._client.register_plugin(Janitor(self._name, self._client.id))
        plugin = JobPlugin(self._name, spec, self._schedule)
        for _ in range(2):
            with contextlib.suppress(OSError):  # a worker left while it was being sent
                self._client.register_plugin(plugin)
                return
        self._client.register_plugin(plugin)

    def _follow_cluster(self) -> list[Event]:
        """Keep as many seats as there are threads. One that is at work stays until it reports."""
        if time.monotonic() < self._next_census:
            return []
        threads = self._client.nthreads(callback_timeout=ANSWER_SECONDS)
        self._threads = max(1, sum(threads.values()))  # an adaptive cluster grows only for a task
        self._next_census = time.monotonic() + _CENSUS_SECONDS
        new = [_Seat() for _ in range(self._threads - len(self._seats))]
        self._seats += new
        spare = [seat for seat in self._seats if not seat.key]
        return [*map(Joined, new), *map(self._remove, spare[: len(self._seats) - self._threads])]

    def _remove(self, seat: _Seat) -> Lost:
        self._seats.remove(seat)
        return Lost(seat, died=False)

    def _begin_shift(self, seat: _Seat) -> None:
        """Not tied to a worker, even loosely: if the last one died, Dask would wait for just it."""
        seat.key, seat.began = f"qcmine_shift-{uuid.uuid4().hex}", time.monotonic()
        tasks = encode_tasks(list(seat.tasks.values()))
        results = max(_RESULTS_AT_ONCE // len(self._seats), _LEAST_RESULTS)
        limits = Limits(shift_seconds(seat.began - self._born), results)
        future = self._executor.submit(run_shift, self._name, tasks, limits, key=seat.key)
        seat.future = future
        future.add_done_callback(lambda future: self._ended.put((seat, future)))

    def _abandon_overdue(self) -> Iterator[Event]:
        """Do not wait for a shift that may have no worker. Its tasks are released as they were."""
        for seat in self._seats:
            if seat.future and seat.release_by and time.monotonic() > seat.release_by:
                seat.future.cancel()
                yield self._settle(seat, Report(wants_work=True))

    def _send_recalls(self) -> float:
        """Those that are due. Gives the seconds until the next."""
        now = time.monotonic()
        if keys := {key for key, due in self._recalls.items() if due <= now}:
            self._recalls = {key: due for key, due in self._recalls.items() if key not in keys}
            assert self._client.loop  # a running client has one
            self._client.loop.add_callback(self._recall, keys)
        return min(self._recalls.values(), default=math.inf) - now

    async def _recall(self, keys: set[str]) -> None:
        """Nobody waits for this: if it fails, the shifts still end on time."""
        with contextlib.suppress(Exception):
            processing = await self._client.processing()
            workers = [worker for worker, held in processing.items() if keys.intersection(held)]
            if workers:
                await self._client.run(recall_shifts, self._name, keys, workers=workers)

    def _settle(self, seat: _Seat, report: Report) -> Reported:
        """Bring the seat up to date with its shift, and choose what it gives up."""
        report.apply_to(seat.tasks)
        released = report.released
        if seat.release_by:
            released = list(seat.tasks)
        elif self._schedule.splits_for_idle:
            released = list(seat.tasks) if seat.asked else []  # all, to be dealt afresh
        for id_ in released:
            del seat.tasks[id_]
        self._recalls.pop(seat.key or "", None)
        seat.serial, seat.key, seat.asked = seat.serial + 1, None, False
        seat.future = seat.release_by = None
        return Reported(seat, report._replace(released=released, serial=seat.serial))

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except KilledWorker:
            raise DeadlyTaskError from None
        except (ImportError, VersionError) as error:
            raise ClusterError(
                f"The Dask cluster cannot run the job: {error}.\n"
                "Install the same qcmine for its scheduler and for all its workers."
            ) from None
        except Exception as error:
            gone = isinstance(error, (CancelledError, ConnectionError, TimeoutError))
            if not gone and self._client.status == "running":
                raise
            raise ClusterError(
                "The Dask scheduler has stopped answering, or has cancelled the job.\n"
                "See that it is running."
            ) from None
