"""A crew with one seat for each thread of a Dask cluster.

To the policy a seat is a worker. Its lease stays here, and goes to the cluster as one shift after
another. Dask chooses the thread, and runs a shift again if its worker is lost.
"""

import contextlib
import queue
import time
import uuid
from collections.abc import Hashable, Iterator
from concurrent.futures import CancelledError, Future
from dataclasses import dataclass, field

from distributed import Client, KilledWorker

from qcmine.sched.codec import decode_report, encode_tasks
from qcmine.sched.crew import Event, Joined, Lost, Reported
from qcmine.sched.dask import ClusterError
from qcmine.sched.dask.plugins import Janitor, JobPlugin, VersionError, qcmine_shift
from qcmine.sched.policy import DeadlyTaskError, Give, Order
from qcmine.sched.settings import Schedule
from qcmine.sched.tasks import Recipe, Report, Task

ANSWER_SECONDS = 60  # for a scheduler that has said nothing for so long, the run ends
_CENSUS_SECONDS = 0.5
_PARTING_SECONDS = 5
# A shift cannot be interrupted, so it is short while others are idle, and doubles while none is.
_SHORTEST, _LONGEST = 0.04, 1.0
# Small clusters stop short of the longest, where their scheduler has time to spare.
_AMPLE, _SHIFTS_A_SECOND = 0.32, 200


@dataclass(eq=False)
class _Seat:
    tasks: dict[int, Task] = field(default_factory=dict)  # oldest first
    serial: int = 0
    seconds: float = _SHORTEST
    asked: bool = False
    working: bool = False


class DaskCrew:
    def __init__(self, client: Client, recipe: Recipe, schedule: Schedule) -> None:
        self._client, self._schedule = client, schedule
        self._name = f"qcmine-{uuid.uuid4().hex}"
        self._executor = client.get_executor(pure=False)
        self._ended: queue.SimpleQueue[tuple[_Seat, Future[bytes]]] = queue.SimpleQueue()
        self._seats: list[_Seat] = []
        self._threads, self._next_census = 0, 0.0
        try:
            with self._explained():
                self._install(recipe)
        except BaseException:
            self.close()
            raise

    def poll(self, timeout: float) -> list[Event]:
        with self._explained():
            events = self._follow_cluster()
            with contextlib.suppress(queue.Empty):
                while True:
                    seat, future = self._ended.get(timeout=0 if events else timeout)
                    events.append(Reported(seat, self._settle(seat, future.result())))
                    if len(self._seats) > self._threads:
                        events.append(self._remove(seat))
        return events

    def send(self, worker: Hashable, order: Order) -> None:
        assert isinstance(worker, _Seat)
        if not isinstance(order, Give):
            worker.asked = True
            return
        worker.tasks.update((task.id, task) for task in order.tasks)
        worker.working = True
        tasks = encode_tasks(list(worker.tasks.values()))
        with self._explained():
            future = self._executor.submit(qcmine_shift, self._name, tasks, worker.seconds)
        future.add_done_callback(lambda future: self._ended.put((worker, future)))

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

    def _install(self, recipe: Recipe) -> None:
        self._client.register_plugin(Janitor(self._name, self._client.id))
        plugin = JobPlugin(self._name, recipe, self._schedule)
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
        spare = [seat for seat in self._seats if not seat.working]
        return [*map(Joined, new), *map(self._remove, spare[: len(self._seats) - self._threads])]

    def _remove(self, seat: _Seat) -> Lost:
        self._seats.remove(seat)
        return Lost(seat, died=False)

    def _settle(self, seat: _Seat, encoded: bytes) -> Report:
        """Bring the seat up to date with its shift, and choose what it gives up."""
        report = decode_report(encoded)
        report.apply_to(seat.tasks)
        released = report.released
        if self._schedule.splits_for_idle:
            # Tasks shrink along the lease, so every second one is about half of the work.
            released = list(seat.tasks)[1::2] if seat.asked else []
        for id_ in released:
            del seat.tasks[id_]
        seat.seconds = self._next_seconds(seat)
        seat.serial, seat.asked, seat.working = seat.serial + 1, False, False
        return report._replace(released=released, serial=seat.serial)

    def _next_seconds(self, seat: _Seat) -> float:
        affordable = min(len(self._seats) / _SHIFTS_A_SECOND, _LONGEST)
        if seat.asked or not seat.tasks:
            return _SHORTEST
        return min(2 * seat.seconds, max(affordable, _AMPLE))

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
