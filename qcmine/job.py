"""What to find. Importing this costs nothing, so that a usage error comes at once."""

import contextlib
import dataclasses
import operator
import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import Any, NamedTuple, Self

from qcmine.errors import InputError

DEFAULT_TOP = 100
KERNELS_A_RESULT = 3
GROUP_GAMMAS = {"cohesion": "0.5", "size": "0.7"}  # the default for each way to find groups
GROUP_MIN_SIZE = 3

# The rules that can be turned off, and which algorithm has which. docs/paper.md explains them.
_QUICK_RULES = (
    *("diameter", "size", "degree", "upper-bound", "lower-bound", "critical-vertex"),
    *("cover-vertex", "iteration", "lookahead"),
)
RULES = (*_QUICK_RULES, "all-critical", "empty-bounds", "root-cover", "ordering", "recoding")
ALGORITHMS = {"bands": (), "quickplus": RULES, "quick": _QUICK_RULES}

_NUMBER = re.compile(r"[+-]?(\d+/\d+|(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?)")


def parse_gamma(gamma: object, name: str = "gamma") -> Fraction:
    """γ as an exact fraction. Text, such as "0.89" or "2/3", means just what it spells.

    A float stands for the simple fraction that it is within rounding of, or else for its shortest
    decimal text. Taken at its exact value, 0.56 would ask for one neighbour too many at size 26.
    """
    text = str(gamma).strip()
    try:
        exact = Fraction(text) if _NUMBER.fullmatch(text) else None
    except (ValueError, ZeroDivisionError):
        exact = None
    if exact is not None and isinstance(gamma, Real) and not isinstance(gamma, Rational):
        exact = simple_fraction_near(exact, getattr(gamma, "itemsize", 8))
    if exact is None or not 0 <= exact <= 1:
        raise InputError(f"{name} must be a number from 0 to 1, such as 0.9, not {text!r}.")
    return exact


def simple_fraction_near(value: Fraction, float_bytes: int = 8) -> Fraction:
    """The fraction that a float of this width may have been meant as, or else the value itself."""
    most_denominator, tolerance = (10_000, 1e-12) if float_bytes >= 8 else (100, 5e-7)
    simple = value.limit_denominator(most_denominator)
    return simple if abs(simple - value) <= tolerance else value


def spell_gamma(gamma: Fraction) -> str:
    """As a decimal if that is exact, and else as a fraction."""
    decimal = format(Decimal(gamma.numerator) / gamma.denominator, "f")
    return decimal if Fraction(decimal) == gamma else str(gamma)


class Largest(NamedTuple):
    """What is known of the largest result's size. It is proved when the two numbers are equal."""

    found: int
    """The size of the largest that was found, or 0 if none was."""
    at_most: int
    """No result is larger than this. That is always proved."""


class Expansion(NamedTuple):
    """Look only at sets that hold a kernel: one of so many largest quasi-cliques at a higher γ."""

    kernel_gamma: Fraction
    kernels: int


class Grouping(NamedTuple):
    """Find a network's different groups, and not all its maximal sets. docs/groups.md says how."""

    by: str  # a key of GROUP_GAMMAS
    overlap: Fraction | None  # the greatest share of a group that earlier ones may have
    exact: bool  # by size: no budget


@dataclass(frozen=True)
class Job:
    """Two jobs on one graph give the same results if they are equal."""

    gamma: Fraction
    min_size: int = 1
    top: int | None = None
    containing: tuple[str, ...] = ()  # labels, sorted
    expansion: Expansion | None = None
    grouping: Grouping | None = None
    plex: int | None = None  # K: a member may miss K − 1 others. `gamma` is then 1.
    largest: bool = False  # `top` is 1, and any of the largest will do
    # These change no result, but the tasks in a journal depend on them.
    algorithm: str = "bands"
    without: tuple[str, ...] = ()  # rules, sorted

    @classmethod
    def of(
        cls,
        gamma: object,
        min_size: int | None = None,
        top: int | None = None,
        containing: Iterable[str] = (),
        *,
        plex: int | None = None,
        largest: bool = False,
    ) -> Self:
        """From what a user gave. With neither a size nor a count, the largest DEFAULT_TOP."""
        if (gamma is None) == (plex is None):
            raise InputError("Pass either --gamma, such as 0.9, or --plex, such as 2.")
        if largest and top is not None:
            raise InputError("--largest finds one set.\nLeave out --top, or --largest.")
        if largest or (min_size is None and top is None):
            top = 1 if largest else DEFAULT_TOP
        return cls(
            parse_gamma(gamma) if plex is None else Fraction(1),
            1 if min_size is None else _positive("min_size", min_size),
            None if top is None else _positive("top", top),
            tuple(sorted(set(containing))),
            plex=None if plex is None else _positive("plex", plex),
            largest=largest,
        )

    @classmethod
    def of_groups(
        cls,
        by: str,
        gamma: object = None,
        min_size: int = GROUP_MIN_SIZE,
        top: int | None = None,
        overlap: object = None,
        exact: bool = False,
        plex: int | None = None,
    ) -> Self:
        if not isinstance(by, str) or by not in GROUP_GAMMAS:
            raise InputError(f"--by is {' or '.join(GROUP_GAMMAS)}, not {by!r}.")
        if exact and by != "size":
            raise InputError(
                "Groups by cohesion are found by a heuristic.\nFor --exact, pass --by size."
            )
        if plex is not None and by != "size":
            raise InputError("Groups by cohesion are quasi-cliques.\nFor --plex, pass --by size.")
        default = Fraction(0) if by == "size" else None
        share = default if overlap is None else _share(overlap)
        gamma = GROUP_GAMMAS[by] if gamma is None and plex is None else gamma
        job = cls.of(gamma, min_size, top, plex=plex)
        return dataclasses.replace(job, grouping=Grouping(by, share, exact))

    def need(self, size: int) -> int:
        """The fewest neighbours that a member may have within a result of this size."""
        if self.plex and size > 1:
            return max(size - self.plex, 1)  # at least 1, as the set is connected
        return -(-self.gamma.numerator * max(size - 1, 0) // self.gamma.denominator)

    @property
    def is_for_cliques(self) -> bool:
        return self.plex == 1 if self.plex else self.gamma == 1

    @property
    def is_within_two_hops(self) -> bool:
        """Whether any two members of a result are adjacent or share a neighbour."""
        return self.min_size >= 2 * self.plex - 1 if self.plex else 2 * self.gamma >= 1

    @property
    def wants_one_size(self) -> bool:
        """Whether only the largest size counts, so that any set found rules out smaller ones."""
        return self.top == 1 and self.gamma > 0 and not (self.expansion or self.grouping)

    @property
    def wants_one_clique(self) -> bool:
        """Whether it asks for one largest clique of the whole graph, which has its own search."""
        return (
            self.largest
            and self.is_for_cliques
            and not self.containing
            and self.algorithm == "bands"
        )

    @property
    def noun(self) -> str:
        """What its sets are called."""
        return f"{self.plex}-plex" if self.plex else "quasi-clique"

    @property
    def density_option(self) -> str:
        return f"--plex {self.plex}" if self.plex else f"--gamma {spell_gamma(self.gamma)}"

    def matches(self, other: "Job") -> bool:
        """Whether the jobs are equal, but for a γ that was rounded down from a simple fraction.

        That changes no result. Version 0.1.0 stored the float 2/3 as 0.6666666666666666.
        """
        low, high = sorted((self.gamma, other.gamma))
        is_same_gamma = high in (low, simple_fraction_near(low))
        return is_same_gamma and dataclasses.replace(self, gamma=other.gamma) == other

    def using(self, algorithm: str, without: Iterable[str] = ()) -> Self:
        """This job by that algorithm, with those rules turned off."""
        if algorithm not in ALGORITHMS:
            raise InputError(f"The algorithm is one of {', '.join(ALGORITHMS)}, not {algorithm!r}.")
        job = dataclasses.replace(self, algorithm=algorithm, without=tuple(sorted(set(without))))
        for rule in job.without:
            if rule not in ALGORITHMS[algorithm]:
                way_out = "Pass --algorithm quickplus, or leave it out."
                way_out = way_out if rule in RULES else f"The rules are {', '.join(RULES)}."
                raise InputError(f"{algorithm} has no rule {rule!r} to turn off.\n{way_out}")
        if algorithm != "bands" and self.plex:
            raise InputError(
                f"The rules of {algorithm} are not for --plex.\nPass --algorithm bands."
            )
        if algorithm != "bands" and 2 * self.gamma < 1:
            raise InputError(
                f"The rules of {algorithm} hold only from gamma 0.5 up.\nPass --algorithm bands."
            )
        return job

    @property
    def rules(self) -> list[str]:
        """Those that are on."""
        return [rule for rule in ALGORITHMS[self.algorithm] if rule not in self.without]

    def expanding(self, kernel_gamma: object, kernels: int | None = None) -> Self:
        """This job for the top K, but by kernel expansion."""
        higher = parse_gamma(kernel_gamma, "The kernels' gamma")
        if not self.gamma:
            raise InputError("At gamma 0 there is no need of kernels.\nUse `qcmine mine`.")
        if higher <= self.gamma:
            raise InputError(
                f"The kernels' gamma must be above gamma, which is {spell_gamma(self.gamma)}.\n"
                "Raise --kernel-gamma, or use `qcmine mine`."
            )
        count = KERNELS_A_RESULT * (self.top or 0) if kernels is None else kernels
        return dataclasses.replace(self, expansion=Expansion(higher, _positive("kernels", count)))

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        plex, largest = stored.get("plex"), stored.get("largest", False)
        if grouping := stored.get("grouping"):
            asked = (stored["gamma"], stored["min_size"], stored["top"])
            return cls.of_groups(
                grouping["by"], *asked, grouping["overlap"], grouping["exact"], plex
            )
        asked = (stored["gamma"], stored["min_size"], None if largest else stored["top"])
        job = cls.of(*asked, stored["containing"], plex=plex, largest=largest)
        job, expansion = job.using(stored["algorithm"], stored["without"]), stored["expansion"]
        return job.expanding(expansion["kernel_gamma"], expansion["kernels"]) if expansion else job

    def to_json(self) -> dict[str, Any]:
        expansion = self.expansion and {
            "kernel_gamma": spell_gamma(self.expansion.kernel_gamma),
            "kernels": self.expansion.kernels,
            "larger_may_exist": True,
        }
        gamma = None if self.plex else spell_gamma(self.gamma)
        stored = {**vars(self), "gamma": gamma, "expansion": expansion}
        stored = {name: v for name, v in stored.items() if v or name not in ("plex", "largest")}
        if grouping := stored.pop("grouping"):
            overlap = None if grouping.overlap is None else spell_gamma(grouping.overlap)
            stored["grouping"] = {**grouping._asdict(), "overlap": overlap}
        return stored

    def __str__(self) -> str:
        parts = [f"groups by {self.grouping.by}"] if self.grouping else []
        parts += [self.density_option.removeprefix("--")]
        parts += [f"minimum size {self.min_size}"] * (self.min_size > 1 or self.top is None)
        parts += ["one largest" if self.largest else f"top {self.top}"] * (self.top is not None)
        parts += [f"containing {' and '.join(self.containing)}"] * bool(self.containing)
        parts += [f"by {self.algorithm}"] * (self.algorithm != "bands")
        parts += [f"without {' and '.join(self.without)}"] * bool(self.without)
        if self.grouping and self.grouping.overlap is not None:
            parts += [f"overlap {spell_gamma(self.grouping.overlap)}"]
            parts += ["exact"] * self.grouping.exact
        if self.expansion:
            higher, count = self.expansion
            kernels = f"{count} kernel{'s' * (count > 1)} at gamma {spell_gamma(higher)}"
            parts += [f"from {kernels}, so larger ones may exist"]
        return ", ".join(parts)


def slow_plex_warning(job: Job, reached: int | None = None) -> str | None:
    """A job for the largest is warned only once its search has `reached` down to such sizes."""
    if not job.plex or job.is_within_two_hops:
        return None
    size = 2 * job.plex - 1
    if job.top is not None and (reached is None or reached >= size):
        return None
    return (
        f"below size {size}, {job.noun}es are many and slow to find. --min-size {size} avoids them."
    )


def _share(overlap: object) -> Fraction:
    with contextlib.suppress(InputError):
        if (share := parse_gamma(overlap)) < 1:
            return share
    raise InputError(f"--overlap is a share from 0 to below 1, such as 0.25, not {overlap!r}.")


def _positive(name: str, value: int) -> int:
    try:
        if operator.index(value) >= 1:
            return operator.index(value)
    except TypeError:
        pass
    raise InputError(f"{name} must be a whole number of at least 1, not {value!r}.")
