"""The job of `qcmine expand`."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Self

from qcmine.errors import InputError
from qcmine.job.mining import Job, best_so_far
from qcmine.job.models import QuasiClique
from qcmine.job.numbers import parse_gamma, require_positive, spell_gamma
from qcmine.job.outcome import Outcome
from qcmine.wording import counted, option

KERNELS_A_RESULT = 3


@dataclass(frozen=True, kw_only=True)
class ExpansionJob(Job):
    """Look only at sets that hold a kernel: one of so many largest quasi-cliques at a higher γ."""

    model: QuasiClique = field(kw_only=False)
    kernel_gamma: Fraction
    kernels: int

    command, proves_bounds = "expand", False

    @classmethod
    def of_kernels(cls, gamma: object, top: int, kernel_gamma: object, kernels: int | None) -> Self:
        """From what a user gave."""
        return cls(
            QuasiClique(parse_gamma(gamma)),
            top=top,
            kernel_gamma=parse_gamma(kernel_gamma, "The kernels' gamma"),
            kernels=KERNELS_A_RESULT * top if kernels is None else kernels,
        )

    def __post_init__(self) -> None:
        super().__post_init__()
        require_positive("kernels", self.kernels)
        gamma = self.model.gamma
        if not gamma:
            raise InputError("At gamma 0 there is no need of kernels.\nUse `qcmine mine`.")
        if self.kernel_gamma <= gamma:
            raise InputError(
                f"The kernels' gamma must be above gamma, which is {spell_gamma(gamma)}.\n"
                f"Raise {option('kernel_gamma')}, or use `qcmine mine`."
            )

    @property
    def wants_one_size(self) -> bool:
        return False

    def to_json(self) -> dict[str, Any]:
        stored = super().to_json()
        expansion = {name: stored.pop(name) for name in ("kernel_gamma", "kernels")}
        return stored | {"expansion": expansion | {"larger_may_exist": True}}

    def caveat(self, outcome: Outcome) -> str:
        return "These results were grown from kernels, so larger ones may exist."

    def summary(self, outcome: Outcome) -> Iterator[str]:
        claim = "Each is maximal. " if outcome.results else ""
        yield f"{claim}`qcmine mine --top` finds the largest for certain."
        if outcome.unproved:
            yield from best_so_far(outcome)
        if outcome.start.kernels and outcome.start.is_cut_short:
            count = counted(outcome.start.kernels["count"], "kernel")
            yield f"The search for kernels ran out of time, with {count} found."
            yield f"Give it more time, or raise {option('kernel_gamma')}."
        elif outcome.state != "finished":
            yield "The expansion is not finished."

    def _terms(self) -> Iterator[str]:
        yield from super()._terms()
        kernels = f"{counted(self.kernels, 'kernel')} at gamma {spell_gamma(self.kernel_gamma)}"
        yield f"from {kernels}, so larger ones may exist"
