"""The life of a run, which is the same for every kind of job.

The input is read. If the folder holds this job finished, that is all. Otherwise the job starts or
carries on from the folder's journal, until it is done or must stop. Then what it has is published,
unless the folder has more already.
"""

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

from qcmine.messages import Watcher
from qcmine.results.manifest import RunManifest
from qcmine.running.failures import explained
from qcmine.running.options import RunOptions
from qcmine.running.output import Output
from qcmine.running.stopping import StopRequested
from qcmine.running.timing import Clock


class Findings(NamedTuple):
    """What a search has when it ends or is stopped."""

    results: int
    is_final: bool  # whether running the job again can add nothing
    publish: Callable[[], None]  # writes the job's files, and describes them in the manifest


class Method(ABC):
    """The part of a run that depends on the kind of job. `run_job` calls these in order."""

    def __init__(self, options: RunOptions) -> None:
        self.options = options
        self.resources = contextlib.ExitStack()  # released when the run ends

    @abstractmethod
    def read(self, watcher: Watcher) -> RunManifest:
        """Read the input, and describe a new run on it."""

    @abstractmethod
    def prepare(self, run: RunManifest, earlier: RunManifest | None, clock: Clock) -> None:
        """Get ready to search, and set `run.start`. The folder has not been changed yet."""

    @abstractmethod
    def search(
        self, run: RunManifest, output: Output, clock: Clock
    ) -> contextlib.AbstractContextManager[Findings | None]:
        """Search until the job is done or `options.stop` says so, carrying on from any journal.

        It gives None, or raises StopRequested, if there is nothing to publish.
        """


def run_job(method: Method, output: Output) -> RunManifest:
    clock = Clock(output.watcher)
    with output.held(), explained(output), method.resources:
        with clock.phase("read"):
            run = method.read(output.watcher)
        earlier = output.earlier_run(run)
        if earlier and earlier.is_final:
            if method.options.trace:
                output.watcher.note("No task ran, so there is no trace. --overwrite runs them.")
            return earlier
        with clock.phase("prepare"):
            method.prepare(run, earlier, clock)
            run = output.open(run, earlier)
        search_and_publish(method, run, output, clock)
        return run


def search_and_publish(method: Method, run: RunManifest, output: Output, clock: Clock) -> None:
    """With a folder, the first Ctrl-C or SIGTERM only stops the search, and takes effect last."""
    stop = method.options.stop
    stop.watcher = output.watcher
    with stop.signals.deferred() if output.folder else contextlib.nullcontext():
        try:
            with contextlib.suppress(StopRequested), method.search(run, output, clock) as findings:
                if findings and (findings.is_final or not output.has_more(run, findings.results)):
                    with clock.phase("write"):
                        output.before_publishing(run)
                        findings.publish()
        except BaseException:
            with contextlib.suppress(OSError):
                output.close(run, clock)
            raise
        output.close(run, clock)
