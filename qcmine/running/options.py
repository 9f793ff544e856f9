"""How to run a job: on which workers, for how long, and with which scratch folder."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

from qcmine.running.stopping import Stop
from qcmine.sched.engine import Engine
from qcmine.sched.local import LocalPool
from qcmine.sched.pool import PoolFactory
from qcmine.sched.settings import Schedule, usable_cores
from qcmine.sched.tasks import AppSpec
from qcmine.search.spawning import root_by_root, to_suit
from qcmine.search.steps import Step

CurrentStep: TypeAlias = Callable[[], Step | None]

CoordinatorFactory: TypeAlias = Callable[["RunOptions", AppSpec, CurrentStep], Engine]
"""Makes an engine that peers can join. It checks what they return against the current step."""


@dataclass(frozen=True)
class RunOptions:
    """Nothing here changes a finished job's results, so a resumed run may choose anew."""

    schedule: Schedule = field(default_factory=Schedule)
    stop: Stop = field(default_factory=Stop)
    scratch: Path | None = None  # for spill files; None is the temporary folder
    trace: Path | None = None  # for a row about each task
    pool: PoolFactory = LocalPool
    coordinator: CoordinatorFactory | None = None
    most_members: int | None = None  # stop once the candidates have more than this in all
    search: bool = True  # False only replays the journal
    postprocess: bool = True  # False leaves the candidates in the journal

    @property
    def filter_threads(self) -> int:
        """A coordinator filters for all its peers, so it needs more than its own workers' share."""
        return usable_cores() if self.coordinator else self.schedule.worker_count

    @property
    def is_local(self) -> bool:
        return self.pool is LocalPool and not self.coordinator

    def engine(self, spec: AppSpec, step: CurrentStep) -> Engine:
        """Start an engine that runs this app."""
        if self.coordinator:
            return self.coordinator(self, spec, step)
        pool = self.pool(self.for_workers(spec), self.schedule, self.scratch)
        return Engine(pool, self.schedule, self.scratch)

    def for_workers(self, spec: AppSpec) -> AppSpec:
        """The app, wrapped as the schedule and the trace require."""
        if self.trace:
            from qcmine.running.trace import traced

            return traced(root_by_root(spec))
        return to_suit(self.schedule, spec)
