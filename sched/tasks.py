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
    """A piece of work, as an app describes it.

    Attributes
    ----------
    data : numpy.ndarray of int32
        All that `App.start` needs to do this work in any process. It has one dimension.
    weight : int
        Its size, in a unit of the app's choice. A piece that weighs more than `Schedule.tau_split`
        is big: it goes to the global queue, and is run before small ones.
    portion : float, optional
        An estimate, from 0 to 1, of its part of the work that it came from. Only progress uses it.
    """

    data: Ints
    weight: int
    portion: float = 0.0


class App(Protocol):
    """The computation that the engine runs: one task at a time, in slices of about 2 ms.

    Each worker has an app of its own. It calls `start`, and then `advance` repeatedly. Between two
    slices it may call `take_results` and `remainder`. It usually ends the task with `split`.

    Any class with these methods will do. `run` has an example.

    Notes
    -----
    If a worker is lost, its work since its last report is done again. So an app should have no
    effect but its results.
    """

    def accepts(self, data: Ints) -> bool:
        """Whether a task from another host is safe to start. `run` never calls this."""

    def start(self, data: Ints) -> None:
        """Begin the task that a piece's data describes, and drop any earlier one."""

    def advance(self, budget: int) -> bool:
        """Do some of the task, and return whether to go on.

        The time taken should be in proportion to `budget`, which the worker tunes to get slices of
        the right length. Even a budget of 1 must make progress. Return False when the task is
        done, or to have `split` hand on the rest as new tasks.
        """

    def remainder(self) -> list[Piece]:
        """Return pieces that together give the results not yet found. The task goes on."""

    def split(self) -> list[Piece]:
        """End the task, and return what is left as pieces for several workers, or [] if nothing."""

    def take_results(self) -> Ints:
        """Return the results since the last call, as int32 in a form that can be concatenated."""


@runtime_checkable
class Measured(Protocol):
    """An app that also has this method is traced."""

    def measures(self) -> Sequence[float]:
        """The measurements of the current task so far."""


class Combiner(Protocol):
    """Condenses a worker's results before they are reported, as a combiner does in MapReduce."""

    def learn(self, facts: Ints) -> None:
        """Take what the manager has told all workers. The facts come in order, but may be late."""

    def combine(self, results: Ints) -> Ints:
        """Return what to report in place of these results, in a form that can be concatenated."""


class AppSpec(NamedTuple):
    """How each worker process makes its app, as `make(arrays)`.

    Attributes
    ----------
    make : callable
        A class or function at the top level of a module that workers can import, so not `__main__`.
    arrays : mapping of str to numpy.ndarray
        The numeric data that all tasks need, such as a graph. Worker processes share one copy, and
        must not change it.
    """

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


def checked(array: Ints, what: str) -> Ints:
    """Return an app's array, or raise TypeError. Another type would be garbled on its way."""
    if not isinstance(array, np.ndarray) or array.dtype != np.int32 or array.ndim != 1:
        raise TypeError(f"{what} must be a one-dimensional NumPy array of int32, not {array!r}")
    return array


def as_tasks(pieces: Sequence[Piece]) -> list[Task]:
    ids = fresh_ids()
    return [
        Task(next(ids), checked(data, "A piece's data"), weight, portion)
        for data, weight, portion in pieces
    ]


if not TYPE_CHECKING:  # or mypy would accept any name from this module
    __getattr__ = aliases_of(__name__)
