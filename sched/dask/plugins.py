"""What a job puts on a Dask cluster for as long as it runs."""

import importlib.metadata
import threading

from distributed import Scheduler, SchedulerPlugin, Worker, WorkerPlugin, get_worker

from qcmine.sched.codec import decode_tasks, encode_report
from qcmine.sched.dask.shift import Limits, work_shift
from qcmine.sched.settings import Schedule
from qcmine.sched.tasks import App, AppSpec


class VersionError(Exception):
    """Another release may mean something else by the same task."""


class JobPlugin(WorkerPlugin):
    """Brings the spec to each worker, and unlike a broadcast also to those that come late."""

    def __init__(self, name: str, spec: AppSpec, schedule: Schedule) -> None:
        self.name, self.schedule = name, schedule
        self._spec, self._version = spec, _version()

    def setup(self, worker: Worker) -> None:
        self._threads = threading.local()
        self.recalled: set[str] = set()  # the keys of shifts, which may not have begun
        self.is_over = False

    def teardown(self, worker: Worker) -> None:
        self.is_over = True

    def app(self) -> App:
        """This thread's own. All threads share the spec's arrays."""
        if not hasattr(self._threads, "app"):
            if _version() != self._version:
                raise VersionError(f"a worker has qcmine {_version()}, and not {self._version}")
            self._threads.app = self._spec.make(self._spec.arrays)
        app: App = self._threads.app
        return app


class Janitor(SchedulerPlugin):
    """Takes the job's plugin off the cluster if its client is killed before it can."""

    def __init__(self, name: str, client: str) -> None:
        self.name, self._client = name, client

    def remove_client(self, scheduler: Scheduler, client: str) -> None:
        if client == self._client:
            scheduler.loop.add_callback(self._sweep, scheduler)

    async def _sweep(self, scheduler: Scheduler) -> None:
        scheduler.remove_plugin(self.name)
        if self.name in scheduler.worker_plugins:
            await scheduler.unregister_worker_plugin(None, self.name)


def run_shift(job: str, tasks: bytes, limits: Limits) -> bytes:
    """The Dask task."""
    worker = get_worker()
    plugin, key = worker.plugins[job], worker.get_current_task()
    assert isinstance(plugin, JobPlugin)

    def is_recalled() -> bool:
        return plugin.is_over or key in plugin.recalled

    report = work_shift(plugin.app(), plugin.schedule, decode_tasks(tasks), limits, is_recalled)
    plugin.recalled -= {key}
    return encode_report(report)


def recall_shifts(job: str, keys: set[str], dask_worker: Worker) -> None:
    """End them early. Dask runs this beside its tasks, so it needs no free thread."""
    plugin = dask_worker.plugins.get(job)
    if isinstance(plugin, JobPlugin):
        plugin.recalled |= keys


def _version() -> str:
    return importlib.metadata.version("qcmine")
