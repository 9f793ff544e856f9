"""The types that the engine and its apps exchange.

A task is a small integer array with no pointer in it, so one encoding serves a queue, a spill file,
the journal and a socket.
"""

import functools
import itertools
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeAlias, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from qcmine.sched.aliases import aliases_of

Ints: TypeAlias = NDArray[np.int32]
Arrays: TypeAlias = Mapping[str, NDArray[Any]]

NO_RESULTS: Ints = np.empty(0, np.int32)


class Piece(NamedTuple):
    """Work, as an app describes it."""

    data: Ints
    weight: int  # compared with τ_split
    portion: float  # a guess at its part of the work that it came from; only progress uses it


class App(Protocol):
    """Computes one task at a time, a slice at a time."""

    def accepts(self, data: Ints) -> bool:
        """Whether it is safe to start this task, which has come from another host."""

    def start(self, data: Ints) -> None:
        """Drop whatever was going on, and take up this task."""

    def advance(self, budget: int) -> bool:
        """Work on, for a time in proportion to the budget, and never without progress.

        False means that the app has stopped: it is done, or wants `split` to hand on the rest.
        The latter is spawning, and does not count as a split.
        """

    def remainder(self) -> list[Piece]:
        """Pieces that together would give all the results still to come. The task goes on."""

    def split(self) -> list[Piece]:
        """Like `remainder`, but the task ends, and the pieces should suit many workers."""

    def take_results(self) -> Ints:
        """What was found since the last call, in a form that can be concatenated."""


@runtime_checkable
class Measured(Protocol):
    """An app that also has this method is traced."""

    def measures(self) -> Sequence[float]:
        """The measurements of the current task so far."""


class AppSpec(NamedTuple):
    """How any process makes the app: a function that can be imported, and what to call it with."""

    make: Callable[[Arrays], App]
    arrays: Arrays


class Task(NamedTuple):
    """Work, as the engine keeps track of it."""

    id: int
    data: Ints
    weight: int
    share: float  # of all the work that was submitted together
    crashes: int = 0  # the workers that died holding it
    parent: int = 0  # the id of the task that it came from, if any


class Span(NamedTuple):
    """A task in the trace. One that is still running is reported again, with newer measures."""

    task: int
    parent: int
    worker: int
    began: float  # by time.time()
    measures: Sequence[float]


class Tally(NamedTuple):
    run: int = 0
    split: int = 0
    spilled: int = 0
    spilled_bytes: int = 0

    def plus(self, other: "Tally") -> "Tally":
        return Tally(*(mine + theirs for mine, theirs in zip(self, other, strict=True)))


class Report(NamedTuple):
    """One atomic step of a run: the closed tasks are replaced by results and opened tasks."""

    closed: Sequence[int] = ()
    opened: Sequence[Task] = ()
    results: Ints = NO_RESULTS
    tally: Tally = Tally()
    released: Sequence[int] = ()  # open tasks that the worker gives up to the global queue
    wants_work: bool = False  # the worker now waits for an answer
    serial: int = 0  # counts a worker's reports from 1, to detect a repeated one
    spans: Sequence[Span] = ()

    def apply_to(self, open_tasks: dict[int, Task]) -> None:
        open_tasks.update((task.id, task) for task in self.opened)
        for id_ in self.closed:
            del open_tasks[id_]


def merged(reports: Sequence[Report]) -> Report:
    """Combine consecutive reports into one. A task that was opened and closed is left out."""
    opened = {task.id: task for report in reports for task in report.opened}
    closed = [id_ for report in reports for id_ in report.closed if opened.pop(id_, None) is None]
    results = np.concatenate([NO_RESULTS, *(report.results for report in reports)])
    tally = functools.reduce(Tally.plus, (report.tally for report in reports), Tally())
    return Report(closed, list(opened.values()), results, tally)


def fresh_ids() -> Iterator[int]:
    """Count up from a random 62-bit number, so that workers need not agree on their ids."""
    return itertools.count(int.from_bytes(os.urandom(8)) >> 2)


def as_tasks(pieces: Sequence[Piece]) -> list[Task]:
    ids = fresh_ids()
    return [Task(next(ids), *piece) for piece in pieces]


if not TYPE_CHECKING:  # or mypy would accept any name from this module
    __getattr__ = aliases_of(__name__)
