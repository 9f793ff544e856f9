"""The plugins and functions that a job runs on a Dask cluster."""

import importlib.metadata
import threading
from collections.abc import Callable

from distributed import Scheduler, SchedulerPlugin, Worker, WorkerPlugin, get_worker

from qcmine.sched.codec import decode_tasks, encode_report
from qcmine.sched.dask.batch import Limits, work_batch
from qcmine.sched.policy import Combine
from qcmine.sched.settings import Schedule
from qcmine.sched.tasks import App, AppSpec, Combiner, Ints


class VersionError(Exception):
    """A worker has another release of qcmine, which may read tasks differently."""


class JobPlugin(WorkerPlugin):
    """Sends the app's spec to each worker. Unlike a broadcast, it reaches late workers too."""

    def __init__(self, name: str, spec: AppSpec, schedule: Schedule) -> None:
        self.name, self.schedule = name, schedule
        self._spec, self._version = spec, _version()

    def setup(self, worker: Worker) -> None:
        self._threads = threading.local()
        self.recalled: set[str] = set()  # the keys of batches, which may not have begun
        self.facts: list[Ints] = []
        self.is_over = False

    def teardown(self, worker: Worker) -> None:
        self.is_over = True

    def app(self) -> App:
        """Return this thread's app. All threads share the spec's arrays."""
        if not hasattr(self._threads, "app"):
            if _version() != self._version:
                raise VersionError(f"a worker has qcmine {_version()}, and not {self._version}")
            self._threads.app = self._spec.make(self._spec.arrays)
        app: App = self._threads.app
        return app

    def combine(self, make: Callable[[], Combiner]) -> Combine:
        """The order that gives a batch this thread's combiner, which outlives it."""
        if not hasattr(self._threads, "combiner"):
            self._threads.combiner = _Informed(make(), self.facts)
        return Combine(lambda: self._threads.combiner, None)


class _Informed:
    """A combiner that learns from a list of facts, as that grows."""

    def __init__(self, combiner: Combiner, facts: list[Ints]) -> None:
        self._combiner, self._facts, self._learnt = combiner, facts, 0

    def learn(self, facts: Ints) -> None:
        self._combiner.learn(facts)

    def combine(self, results: Ints) -> Ints:
        for facts in self._facts[self._learnt :]:
            self.learn(facts)
            self._learnt += 1
        return self._combiner.combine(results)


class CleanupPlugin(SchedulerPlugin):
    """Removes the job's plugins when its client disconnects, even if the client was killed."""

    def __init__(self, name: str, client: str) -> None:
        self.name, self._client = name, client

    def remove_client(self, scheduler: Scheduler, client: str) -> None:
        if client == self._client:
            scheduler.loop.add_callback(self._remove_plugins, scheduler)

    async def _remove_plugins(self, scheduler: Scheduler) -> None:
        scheduler.remove_plugin(self.name)
        if self.name in scheduler.worker_plugins:
            await scheduler.unregister_worker_plugin(None, self.name)


def run_batch(job: str, tasks: bytes, limits: Limits, make: Callable[[], Combiner] | None) -> bytes:
    """The function that Dask runs: one batch, from encoded tasks to an encoded report."""
    worker = get_worker()
    plugin, key = worker.plugins[job], worker.get_current_task()
    assert isinstance(plugin, JobPlugin)

    def is_recalled() -> bool:
        return plugin.is_over or key in plugin.recalled

    app, combine = plugin.app(), plugin.combine(make) if make else None
    report = work_batch(app, plugin.schedule, decode_tasks(tasks), limits, is_recalled, combine)
    plugin.recalled -= {key}
    return encode_report(report)


def recall_batches(job: str, keys: set[str], dask_worker: Worker) -> None:
    """End these batches early. Dask runs this on its event loop, so it needs no free thread."""
    plugin = dask_worker.plugins.get(job)
    if isinstance(plugin, JobPlugin):
        plugin.recalled |= keys


def add_facts(job: str, first: int, facts: list[Ints], dask_worker: Worker) -> None:
    """Add the job's facts from this number on. A worker that lacks earlier ones takes none."""
    plugin = dask_worker.plugins.get(job)
    if isinstance(plugin, JobPlugin) and first <= len(plugin.facts):
        plugin.facts += facts[len(plugin.facts) - first :]


def _version() -> str:
    return importlib.metadata.version("qcmine")
