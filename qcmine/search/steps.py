"""What a search must offer. It works in steps, each of which covers a range of sizes."""

from typing import NamedTuple, Protocol

from qcmine.sched.tasks import AppSpec, Piece


class Step(NamedTuple):
    smallest: int
    largest: int


class Search(Protocol):
    """Its app gives *candidates*, as records: a size, then that many vertices of the graph.

    The candidates of a step are quasi-cliques, and among them is every maximal one of its sizes.
    For a job that wants one largest set, a largest one of those is enough.
    """

    gives_only_maximal: bool  # so that the filter need not look its candidates up

    @property
    def spec(self) -> AppSpec: ...

    def step_from(self, largest: int, smallest: int, *, cautious: bool) -> Step:
        """The next step: from `largest` down to no less than `smallest`.

        `cautious` says that the run may end before it gets to `smallest`. Steps are then short,
        because the smallest size of a step costs the most, and may not be needed.
        """

    def pieces(self, step: Step, workers: int) -> list[Piece]:
        """The work of a step, cut up to suit so many workers."""
