"""How far a job has got, and what it found. These are fields of run.json."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple


def amount(size: int, measure: str) -> str:
    """A set's size, or a block's area, in words that go after "has"."""
    return f"{size:,} vertices" if measure == "size" else f"an {measure} of {size:,}"


class Largest(NamedTuple):
    """What is known of the largest result's size. It is proved when the two numbers are equal."""

    found: int
    """The size of the largest that was found, or 0 if none was."""
    at_most: int
    """No result is larger than this. That is always proved."""

    def describe(self, measure: str = "size") -> str:
        if not self.found:
            return f"None was found, and none has more than {amount(self.at_most, measure)}."
        if self.found == self.at_most:
            return f"The largest has {amount(self.found, measure)}, and that is proved."
        return (
            f"The largest found has {amount(self.found, measure)}. That is unproved: one of up to "
            f"{self.at_most:,} may exist."
        )


@dataclass(frozen=True)
class Start:
    """What a search started from, besides the job and the graph. Its journal depends on this."""

    method: int | None = None  # for groups, the version of the method
    known_size: int = 0  # of a set that was found first, so that only its core is searched
    kernels: dict[str, int] | None = None  # of an expansion: "count", "cut_short" and checksums
    # Of an expansion: no set in the whole graph is larger. Version 0.1.0 did not store it.
    ceiling: int | None = field(default=None, compare=False)

    @property
    def is_cut_short(self) -> bool:
        """Whether more time may give a better start."""
        return bool(self.kernels and self.kernels["cut_short"])


@dataclass(kw_only=True)
class Outcome:
    graph: dict[str, Any]  # its "digest", its size, and how it was read
    start: Start = field(default_factory=Start)
    state: Literal["searching", "searched", "finished"] = "searching"
    results: int | None = None  # None until the file of results is written
    complete: bool = False
    sizes: dict[int, int] = field(default_factory=dict)
    # Of maximal sets:
    complete_from_size: int | None = None
    arbitrary_ties: bool = False
    largest: Largest | None = None
    unproved: int = 0  # the lines of unproved.txt
    # Of groups: "covered", "unproved", "unsettled_size", "provisional" and "families".
    groups: dict[str, Any] = field(default_factory=dict)

    @property
    def is_final(self) -> bool:
        """Whether running the job again can add nothing."""
        return self.state == "finished" and not self.start.is_cut_short
