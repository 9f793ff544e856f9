"""Send a job to peers, and validate the tasks and results that they return."""

import dataclasses
import functools

from qcmine.cluster.pulling.rows import EDGES, answer
from qcmine.errors import InputError
from qcmine.filter.records import are_sets
from qcmine.messages import Watcher
from qcmine.running.options import CurrentStep, RunOptions
from qcmine.sched.local import LocalPool
from qcmine.sched.net.address import Address
from qcmine.sched.net.coordinator import Coordinator, Hosting, NullPool
from qcmine.sched.net.listener import Listener
from qcmine.sched.pool import WorkerPool
from qcmine.sched.tasks import App, AppSpec, Report
from qcmine.search.registry import name_of, result_sizes, result_vertices
from qcmine.search.steps import Step
from qcmine.wording import printable


def listen(address: Address, token: bytes) -> Listener:
    try:
        return Listener(address, token)
    except OSError as error:
        raise InputError(
            f"qcmine cannot listen on {address}: {error.strerror}.\n"
            "Pass another --listen: a free port, on 0.0.0.0 or an address of this host."
        ) from None


def with_peers(options: RunOptions, listener: Listener, watcher: Watcher) -> RunOptions:
    """Return the options with a coordinator that the listener's peers can join."""

    def coordinate(options: RunOptions, spec: AppSpec, step: CurrentStep) -> Coordinator:
        schedule, scratch = options.schedule, options.scratch
        pool: WorkerPool = NullPool()
        if schedule.worker_count:
            pool = options.pool(options.for_workers(spec), schedule, scratch)
        app = pool.app if isinstance(pool, LocalPool) else spec.make(spec.arrays)
        return Coordinator(pool, schedule, scratch, hosting(listener, spec, app, step, watcher))

    return dataclasses.replace(options, coordinator=coordinate)


def hosting(
    listener: Listener, spec: AppSpec, app: App, step: CurrentStep, watcher: Watcher
) -> Hosting:
    """Describe the job for peers. `app` checks their tasks, and `step` gives the current step."""
    arrays, accepts = spec.arrays, app.accepts
    vertices = result_vertices(arrays)

    def is_valid(report: Report) -> bool:
        sizes = step() or Step(1, 0)
        tasks = [task.data for task in report.opened]
        return all(accepts(task) and tuple(task[:2].tolist()) == sizes for task in tasks) and (
            are_sets(report.results, *result_sizes(name_of(spec), sizes), vertices)
        )

    def notify(name: str, change: str) -> None:
        watcher.note(f"The peer {printable(name)} {change}.")

    read = functools.partial(answer, arrays[EDGES])
    return Hosting(listener, name_of(spec), arrays, is_valid, notify, read)
