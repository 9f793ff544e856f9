"""What a run tells the user: its progress and its notes, as data."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from qcmine.sched.shares import Share


class Status(NamedTuple):
    step: tuple[int, int]  # the smallest and largest size being searched
    step_seconds: float  # spent on that step so far
    final: int  # the results that are known to be maximal
    candidates: int
    busy: int
    workers: int
    previous_step_seconds: float | None = None  # if this run has finished a step
    largest: tuple[int, int] | None = None  # the size found, and the proved bound
    shares: Sequence["Share"] = ()  # if there are other hosts
    measure: str = "size"  # for blocks, the step and the bounds are areas


class Watcher:
    """Receives a run's progress and notes. This one ignores them; progress.py shows them."""

    shows_progress = False  # False if nobody sees the notes and the progress

    def phase(self, name: str) -> None:
        """The run is now in this phase of those that run.json times."""

    def note(self, text: str) -> None:
        """Something that the user should know."""

    def warn(self, text: str) -> None:
        """A doubt about the input, which the user should see even if notes are not wanted."""

    def preparing(self, activity: str, done: float | None) -> None:
        """Called often while a large graph is read, sorted or peeled, with the share done."""

    def searching(self, status: Status) -> None:
        """Called very often."""

    def grouping(self, groups: int, size: int | None = None, done: float | None = None) -> None:
        """Called very often by `groups`, with the size being searched or else the share done."""

    def shuffling(self, done: int, planned: int) -> None:
        """Called by `groups` as it searches shuffled copies of the graph."""

    def filtering(self, size: int, final: int) -> None:
        """Called often while the search waits for the filter, which may be minutes."""

    def close(self) -> None:
        """Take down any live line, so that other text can be printed. It may come back."""
