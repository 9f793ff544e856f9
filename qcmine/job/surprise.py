"""The job of `qcmine groups` on a two-mode graph."""

from collections.abc import Iterator
from dataclasses import dataclass

from qcmine.job.base import Verdict
from qcmine.job.groups import GroupsJob
from qcmine.job.models import QuasiBiclique
from qcmine.job.outcome import Outcome
from qcmine.wording import option

DEFAULT_MIN_SIZES = (3, 2)


@dataclass(frozen=True)
class SurpriseJob(GroupsJob):
    """Take first the blocks that are far denser than their members' degrees explain."""

    model: QuasiBiclique
    min_size: int = sum(DEFAULT_MIN_SIZES)
    min_sizes: tuple[int, int] = DEFAULT_MIN_SIZES  # on the left and on the right

    by, default_gamma, aim = "surprise", "0.5", "the most surprising"

    def verdict(self, outcome: Outcome) -> Verdict:
        proved, not_proved = super().verdict(outcome)
        if "window" in outcome.graph.get("options", {}):
            proved.append("That holds for the touches within one window of each right vertex.")
        return Verdict(proved, not_proved)

    def _caveats(self, outcome: Outcome) -> Iterator[str]:
        yield "Each is a checked quasi-biclique. They are chosen by a heuristic."
        yield "A block shows that its members act alike. It does not show why."
        if not outcome.complete:
            yield "The run is not complete, so these groups may still change."

    def _advice(self, outcome: Outcome) -> Iterator[str]:
        if outcome.results:
            return
        yield "No block was found that is denser than chance explains."
        if self.min_sizes != DEFAULT_MIN_SIZES or str(self.model) != f"gamma {self.default_gamma}":
            yield f"A smaller {option('min_size')}, or a {self.model.looser}, may find some."

    def _spelled_min_size(self) -> str:
        return ",".join(map(str, self.min_sizes))
