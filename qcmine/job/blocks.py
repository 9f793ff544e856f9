"""The jobs of `qcmine mine --two-mode`. Where a job for sets has a size, these have an area."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from qcmine.errors import InputError
from qcmine.job.base import Verdict
from qcmine.job.mining import Job, LargestJob
from qcmine.job.outcome import Outcome
from qcmine.wording import option

DEFAULT_MIN_SIZES = (2, 2)


@dataclass(frozen=True)
class BlocksJob(Job):
    """Find the maximal blocks with `min_sizes`, or only the `top` of them that have most area."""

    min_size: int = math.prod(DEFAULT_MIN_SIZES)  # the least area
    min_sizes: tuple[int, int] = DEFAULT_MIN_SIZES  # on the left and on the right

    measure = "area"

    def __post_init__(self) -> None:
        if self.algorithm != "bands":
            raise InputError(
                f"The rules of {self.algorithm} are not for blocks.\n"
                f"Leave out {option('algorithm')}."
            )
        if self.model.is_any_connected_set:
            raise InputError(
                f"For blocks, {option('gamma')} must be above 0.\nPass one such as 0.8."
            )
        super().__post_init__()

    @property
    def format(self) -> int:
        return 3

    @property
    def wants_one_size(self) -> bool:
        return False

    @property
    def wants_one_clique(self) -> bool:
        return False

    def warnings(self) -> Iterator[str]:
        if self.top is None:
            yield from filter(None, [self.model.slow_search_warning(max(self.min_sizes))])
        yield from self.model.warnings()

    @property
    def warns_at_start(self) -> bool:
        return True

    def verdict(self, outcome: Outcome) -> Verdict:
        proved, not_proved = super().verdict(outcome)
        if outcome.unproved:
            proved[-1] = "No single vertex extends a result."
        if "window" in outcome.graph.get("options", {}):
            proved.append("That holds for the bursts into which the window cuts the right side.")
        return Verdict(proved, not_proved)

    def _way_to_all(self, size: int) -> str:
        return f"a greater {option('top')}"

    def _advice_after_nothing(self) -> Iterator[str]:
        fewer = f", or fewer vertices for {option('containing')}" * bool(self.containing)
        yield f"Try a smaller {option('min_size')}, or a {self.model.looser}{fewer}."

    def _spelled_min_size(self) -> str:
        return ",".join(map(str, self.min_sizes))


@dataclass(frozen=True)
class LargestBlockJob(BlocksJob, LargestJob):
    """Find one block of the greatest area."""

    top: int | None = 1
