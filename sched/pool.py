"""The interface of a worker pool: this process, processes on this host, or a Dask cluster."""

from collections.abc import Callable, Hashable
from pathlib import Path
from typing import NamedTuple, Protocol, TypeAlias

from qcmine.sched.policy import Order
from qcmine.sched.rows import Copied, Want
from qcmine.sched.settings import Schedule
from qcmine.sched.tasks import AppSpec, Report


class Joined(NamedTuple):
    worker: Hashable


class Reported(NamedTuple):
    worker: Hashable
    report: Report


class Lost(NamedTuple):
    worker: Hashable
    died: bool


class Asked(NamedTuple):
    """A message for the host's cache of rows."""

    worker: Hashable
    message: Want | Copied


Event: TypeAlias = Joined | Reported | Lost | Asked


class PoolError(RuntimeError):
    """The pool cannot provide workers."""


class WorkerPool(Protocol):
    tasks_per_order: int
    """The most tasks that an idle worker gets at once: several, if messages are slow."""

    def poll(self, timeout: float) -> list[Event]:
        """Return the new events, waiting up to `timeout` seconds if there are none."""

    def send(self, worker: Hashable, order: Order) -> None:
        """If the worker is gone the order is dropped, and `poll` tells of the loss."""

    def private_memory(self) -> int:
        """The bytes that workers in other processes of this host use and do not share."""

    def close(self) -> None:
        """Stop every worker now. What they have not reported is dropped."""


PoolFactory: TypeAlias = Callable[[AppSpec, Schedule, Path | None], WorkerPool]
"""Makes a pool, given the folder for its spill files."""
