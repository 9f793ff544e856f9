"""A pool with one slot for each thread of a Dask cluster.

The policy treats a slot as a worker. The slot's tasks are kept here, and are sent to the cluster in
one batch after another. Dask chooses the thread, and runs a batch again if its worker is lost.

A round trip through the scheduler takes about 10 ms. To keep trips few, a slot gets many tasks at
once and its batches are long. When another slot is idle, a batch is recalled: it ends early.
"""

import asyncio
import contextlib
import math
import queue
import time
import uuid
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import CancelledError, Future
from dataclasses import dataclass, field
from typing import Any

from distributed import Client, KilledWorker
from distributed import Future as DaskFuture

from qcmine.sched.codec import decode_report, encode_tasks
from qcmine.sched.dask import ClusterError, explaining_blocked_handlers
from qcmine.sched.dask.batch import InlineRunner, Limits
from qcmine.sched.dask.plugins import (
    CleanupPlugin,
    JobPlugin,
    VersionError,
    add_facts,
    recall_batches,
    run_batch,
)
from qcmine.sched.policy import Combine, Give, Order, ReleaseAll
from qcmine.sched.pool import Event, Joined, Lost, Reported
from qcmine.sched.settings import Schedule
from qcmine.sched.tasks import AppSpec, Combiner, Ints, Report, Task
from qcmine.sched.worker import REPORT_SECONDS

ANSWER_SECONDS = 60  # the run ends if the scheduler is silent for this long
SHORTEST_SECONDS = 0.05  # work that ends sooner is not worth the round trips to share it
_THREAD_COUNT_SECONDS = 0.5
RELEASE_SECONDS = 1.0  # a batch that must release its tasks, and has not by then, is abandoned
_CLOSE_SECONDS = 5
# In integers. All batches may end at once, and the manager must hold what they have found.
_RESULTS_AT_ONCE, _LEAST_RESULTS = 1 << 23, 1 << 20


def batch_seconds(age: float) -> float:
    """The length of a batch. Early ones are short, so that a short run saves some progress."""
    return min(REPORT_SECONDS, SHORTEST_SECONDS + age / 2)


@dataclass(eq=False)
class _Slot:
    tasks: dict[int, Task] = field(default_factory=dict)  # oldest first
    serial: int = 0
    informed: int = 0  # the facts that it has been given
    key: str | None = None  # of the batch that is out
    began: float = 0.0
    asked: bool = False
    release_by: float | None = None  # set once it has been told to release all its tasks
    future: Future[bytes] | None = None  # of the batch that is out


class DaskPool:
    def __init__(self, client: Client, spec: AppSpec, schedule: Schedule) -> None:
        self._client, self._schedule = client, schedule
        self.tasks_per_order = schedule.batch
        self._name = f"qcmine-{uuid.uuid4().hex}"
        self._ended: queue.SimpleQueue[tuple[_Slot, Future[bytes]]] = queue.SimpleQueue()
        self._slots: list[_Slot] = []
        self._recalls: dict[str, float] = {}  # by a batch's key: when it is due
        self._inline = InlineRunner(spec, schedule)
        self._done_here: list[Event] = []
        self._threads, self._next_thread_count = 0, 0.0
        self._make_combiner: Callable[[], Combiner] | None = None
        self._facts: list[Ints] = []
        self._unsent_from = 0  # some slot has been given the facts from here on, but no worker
        try:
            with self._explained():
                self._install(spec)
        except BaseException:
            self.close()
            raise
        self._started = time.monotonic()

    def poll(self, timeout: float) -> list[Event]:
        with self._explained():
            events = [*self._done_here, *self._abandon_overdue(), *self._follow_cluster()]
            self._done_here.clear()
            self._send_facts()
            timeout = min(timeout, self._send_recalls())
            with contextlib.suppress(queue.Empty):
                while True:
                    slot, future = self._ended.get(timeout=0 if events else timeout)
                    if future is not slot.future:  # it was abandoned
                        continue
                    events.append(self._end_batch(slot, decode_report(future.result())))
                    if len(self._slots) > self._threads:
                        events.append(self._remove(slot))
        return events

    def send(self, worker: Hashable, order: Order) -> None:
        assert isinstance(worker, _Slot)
        if isinstance(order, Give):
            worker.tasks.update((task.id, task) for task in order.tasks)
            if report := self._inline.attempt(list(worker.tasks.values())):
                self._done_here.append(self._end_batch(worker, report))
            else:
                with self._explained():
                    self._begin_batch(worker)
        elif isinstance(order, Combine):
            self._make_combiner = order.make
            if order.facts is not None:
                self._facts[worker.informed : worker.informed + 1] = [order.facts]
                self._unsent_from = min(self._unsent_from, worker.informed)
                worker.informed += 1
        elif isinstance(order, ReleaseAll):
            if worker.key or order.is_answer:
                worker.release_by = time.monotonic() + RELEASE_SECONDS
            if worker.key:
                self._recalls[worker.key] = 0
            elif order.is_answer:
                self._done_here.append(self._end_batch(worker, Report(wants_work=True)))
        elif worker.key:
            worker.asked = True
            self._recalls[worker.key] = worker.began + SHORTEST_SECONDS

    def private_memory(self) -> int:
        return 0  # the workers are the cluster's, wherever they run

    def close(self) -> None:
        """Remove the job from the cluster. If that fails, `CleanupPlugin` does it later."""
        client = self._client
        if client.status != "running" or client.scheduler is None:
            return
        with contextlib.suppress(OSError):
            for slot in self._slots:
                if slot.future:
                    slot.future.cancel()
            for remove in (
                client.scheduler.unregister_worker_plugin,
                client.scheduler.unregister_scheduler_plugin,
            ):
                try:
                    client.sync(remove, name=self._name, callback_timeout=_CLOSE_SECONDS)
                except OSError:
                    raise  # the scheduler is gone, so do not wait for it twice
                except Exception:  # the plugin was never installed, or the handler is blocked
                    continue

    def _install(self, spec: AppSpec) -> None:
        self._client.register_plugin(CleanupPlugin(self._name, self._client.id))
        plugin = JobPlugin(self._name, spec, self._schedule)
        for _ in range(2):
            with contextlib.suppress(OSError):  # a worker left while it was being sent
                self._client.register_plugin(plugin)
                return
        self._client.register_plugin(plugin)

    def _follow_cluster(self) -> list[Event]:
        """Keep one slot for each thread. A busy slot is removed only after it reports."""
        if time.monotonic() < self._next_thread_count:
            return []
        threads = self._client.nthreads(callback_timeout=ANSWER_SECONDS)
        self._threads = max(1, sum(threads.values()))  # an adaptive cluster grows only for a task
        self._next_thread_count = time.monotonic() + _THREAD_COUNT_SECONDS
        new = [_Slot() for _ in range(self._threads - len(self._slots))]
        self._slots += new
        spare = [slot for slot in self._slots if not slot.key]
        return [*map(Joined, new), *map(self._remove, spare[: len(self._slots) - self._threads])]

    def _remove(self, slot: _Slot) -> Lost:
        self._slots.remove(slot)
        return Lost(slot, died=False)

    def _begin_batch(self, slot: _Slot) -> None:
        """Submit a batch. It names no worker: if that one died, Dask could wait for it alone."""
        slot.key, slot.began = f"qcmine_batch-{uuid.uuid4().hex}", time.monotonic()
        tasks = encode_tasks(list(slot.tasks.values()))
        results = max(_RESULTS_AT_ONCE // len(self._slots), _LEAST_RESULTS)
        limits = Limits(batch_seconds(slot.began - self._started), results)
        arguments = self._name, tasks, limits, self._make_combiner
        batch = self._client.submit(run_batch, *arguments, key=slot.key, pure=False)
        loop: Any = self._client.loop
        future = slot.future = asyncio.run_coroutine_threadsafe(_fetch(batch), loop.asyncio_loop)
        future.add_done_callback(lambda future: self._ended.put((slot, future)))

    def _abandon_overdue(self) -> Iterator[Event]:
        """Do not wait for a batch that may have no worker. Its tasks are released as they were."""
        for slot in self._slots:
            if slot.future and slot.release_by and time.monotonic() > slot.release_by:
                slot.future.cancel()
                yield self._end_batch(slot, Report(wants_work=True))

    def _send_facts(self) -> None:
        """A new slot stands for a new thread on some worker, so then all workers get all facts."""
        first, self._unsent_from = self._unsent_from, len(self._facts)
        if first < len(self._facts):
            assert self._client.loop
            self._client.loop.add_callback(self._inform, first, self._facts[first:])

    async def _inform(self, first: int, facts: list[Ints]) -> None:
        """Nobody waits for this: a combiner must be right without its facts."""
        with contextlib.suppress(Exception):
            await self._client.run(add_facts, self._name, first, facts)

    def _send_recalls(self) -> float:
        """Send the recalls that are due, and return the seconds until the next one."""
        now = time.monotonic()
        if keys := {key for key, due in self._recalls.items() if due <= now}:
            self._recalls = {key: due for key, due in self._recalls.items() if key not in keys}
            assert self._client.loop  # a running client has one
            self._client.loop.add_callback(self._recall, keys)
        return min(self._recalls.values(), default=math.inf) - now

    async def _recall(self, keys: set[str]) -> None:
        """Nobody waits for this: if it fails, the batches still end on time."""
        with contextlib.suppress(Exception):
            processing = await self._client.processing()
            workers = [worker for worker, held in processing.items() if keys.intersection(held)]
            if workers:
                await self._client.run(recall_batches, self._name, keys, workers=workers)

    def _end_batch(self, slot: _Slot, report: Report) -> Reported:
        """Apply a batch's report to its slot, and choose the tasks that the slot releases."""
        report.apply_to(slot.tasks)
        released = report.released
        if slot.release_by:
            released = list(slot.tasks)
        elif self._schedule.splits_for_idle:
            released = list(slot.tasks) if slot.asked else []  # all, to be dealt afresh
        for id_ in released:
            del slot.tasks[id_]
        self._recalls.pop(slot.key or "", None)
        slot.serial, slot.key, slot.asked = slot.serial + 1, None, False
        slot.future = slot.release_by = None
        return Reported(slot, report._replace(released=released, serial=slot.serial))

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            with explaining_blocked_handlers():
                yield
        except ClusterError:
            raise
        except KilledWorker as error:
            raise ClusterError(
                f"A task lost its Dask worker more often than allowed-failures "
                f"({error.allowed_failures}) permits, last at {error.last_worker.address}.\n"
                "See that worker's log. Give the workers more memory or fewer threads, or raise "
                "distributed.scheduler.allowed-failures."
            ) from None
        except (ImportError, VersionError) as error:
            raise ClusterError(
                f"The Dask cluster cannot run the job: {error}.\n"
                "Install the same qcmine for its scheduler and for all its workers."
            ) from None
        except Exception as error:
            # By name, because the oldest Dask that we support lacks these classes.
            if type(error).__name__ in ("NoWorkerError", "NoValidWorkerError"):
                raise ClusterError(
                    "The Dask cluster had no worker for longer than its no-workers-timeout.\n"
                    "Start a worker, or raise distributed.scheduler.no-workers-timeout."
                ) from None
            gone = isinstance(error, (CancelledError, ConnectionError, TimeoutError))
            if not gone and self._client.status == "running":
                raise
            raise ClusterError(
                "The Dask scheduler has stopped answering, or has cancelled the job.\n"
                "See that it is running."
            ) from None


async def _fetch(batch: "DaskFuture[bytes]") -> bytes:
    """Await a batch's report. Dask's own executor never finishes if fetching the result fails."""
    try:
        report: bytes = await batch
        return report
    finally:
        batch.release()
