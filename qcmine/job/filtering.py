"""The job of `qcmine postprocess FILE...`."""

from dataclasses import dataclass

from qcmine.job.base import MAXIMAL_FILE, AnyJob, Verdict
from qcmine.job.outcome import Outcome


@dataclass(frozen=True)
class FilterJob(AnyJob):
    """Keep the maximal ones among the sets that other programs wrote. It has no graph."""

    command, files = "postprocess", (MAXIMAL_FILE,)

    @property
    def noun(self) -> str:
        return "set"

    def to_json(self) -> None:
        return None

    def verdict(self, outcome: Outcome) -> Verdict:
        return Verdict(
            ["Each is a set of the graph's vertices, and none lies inside another."],
            ["That they are quasi-cliques: the folder names no gamma."],
        )

    def __str__(self) -> str:
        return "sets filtered from files"
