"""What a run tells the user: its progress and notes as data, and helpers to word them."""

from collections.abc import Sequence
from typing import NamedTuple

from qcmine.sched.shares import Share


class Status(NamedTuple):
    step: tuple[int, int]  # the smallest and largest size being searched
    done: float  # a guess at the share of that step
    final: int  # the results that are known to be maximal
    candidates: int
    busy: int
    workers: int
    shares: Sequence[Share] = ()  # if there are other hosts


class Watcher:
    """Is told how a run goes. This one says nothing; the command line's shows it."""

    def phase(self, name: str) -> None:
        """The run is now in this phase of those that run.json times."""

    def note(self, text: str) -> None:
        """Something that the user should know."""

    def searching(self, status: Status) -> None:
        """Called very often."""

    def filtering(self, size: int, final: int) -> None:
        """Called often while the search waits for the filter, which may be minutes."""


def printable(text: str) -> str:
    """With escapes for whatever a terminal might act on."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def shown(text: str) -> str:
    """A piece of the file, as a message quotes it."""
    return f'"{printable(text[:60])}{"..." if len(text) > 60 else ""}"'


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
