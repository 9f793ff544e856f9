"""The jobs of `qcmine mine`: all maximal sets, the largest few, or one largest."""

import dataclasses
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from qcmine.errors import InputError
from qcmine.job.base import GRAPH_FILE, MAXIMAL_FILE, SearchJob, Verdict
from qcmine.job.models import QuasiClique, model_of
from qcmine.job.outcome import Outcome
from qcmine.wording import option, options

DEFAULT_TOP = 100
MOST_TIES = 100_000  # with more results than this at the cut of a top K, any will do

# The rules that can be turned off, and which algorithm has which. See benchmarks/paper.md.
_QUICK_RULES = (
    *("diameter", "size", "degree", "upper-bound", "lower-bound", "critical-vertex"),
    *("cover-vertex", "iteration", "lookahead"),
)
RULES = (*_QUICK_RULES, "all-critical", "empty-bounds", "root-cover", "ordering", "recoding")
ALGORITHMS = {"bands": (), "quickplus": RULES, "quick": _QUICK_RULES}


@dataclass(frozen=True)
class Job(SearchJob):
    """Find the maximal sets of at least `min_size`, or only the `top` largest of them."""

    containing: tuple[str, ...] = ()  # labels, sorted
    # These change no result, but the tasks in a journal depend on them.
    algorithm: str = "bands"
    without: tuple[str, ...] = ()  # rules, sorted

    command, files = "mine", (MAXIMAL_FILE, GRAPH_FILE)
    proves_bounds: ClassVar[bool] = True  # whether its bounds on the size hold for the whole graph

    @staticmethod
    def of(
        gamma: object,
        min_size: int | None = None,
        top: int | None = None,
        containing: Iterable[str] = (),
        *,
        plex: int | None = None,
        largest: bool = False,
    ) -> "Job":
        """From what a user gave. With neither a size nor a count, the largest DEFAULT_TOP."""
        model = model_of(gamma, plex)
        if largest and top is not None:
            flag = option("largest", True)
            raise InputError(f"{flag} finds one set.\nLeave out {option('top')}, or {flag}.")
        if largest or (min_size is None and top is None):
            top = 1 if largest else DEFAULT_TOP
        kind = LargestJob if largest else Job
        return kind(model, 1 if min_size is None else min_size, top, tuple(sorted(set(containing))))

    def using(self, algorithm: str, without: Iterable[str] = ()) -> Self:
        """This job by that algorithm, with those rules turned off."""
        return dataclasses.replace(self, algorithm=algorithm, without=tuple(sorted(set(without))))

    def __post_init__(self) -> None:
        super().__post_init__()
        algorithm, way_out = self.algorithm, f"Pass {option('algorithm', 'bands')}."
        if algorithm not in ALGORITHMS:
            raise InputError(f"The algorithm is one of {', '.join(ALGORITHMS)}, not {algorithm!r}.")
        for rule in self.without:
            if rule not in ALGORITHMS[algorithm]:
                way_out = f"Pass {option('algorithm', 'quickplus')}, or leave it out."
                way_out = way_out if rule in RULES else f"The rules are {', '.join(RULES)}."
                raise InputError(f"{algorithm} has no rule {rule!r} to turn off.\n{way_out}")
        if algorithm != "bands" and not isinstance(self.model, QuasiClique):
            raise InputError(f"The rules of {algorithm} are not for {option('plex')}.\n{way_out}")
        if algorithm != "bands" and not self.is_within_two_hops:
            raise InputError(f"The rules of {algorithm} hold only from gamma 0.5 up.\n{way_out}")

    @property
    def rules(self) -> list[str]:
        """Those that are on."""
        return [rule for rule in ALGORITHMS[self.algorithm] if rule not in self.without]

    @property
    def unfinished_format(self) -> int:
        """Its journal holds frames."""
        return 3

    @property
    def is_for_cliques(self) -> bool:
        return self.model.is_clique

    @property
    def is_within_two_hops(self) -> bool:
        """Whether any two members of a result are adjacent or share a neighbour."""
        return self.model.is_within_two_hops(self.min_size)

    @property
    def wants_one_size(self) -> bool:
        """Whether only the largest size counts, so that any set found rules out smaller ones."""
        return self.top == 1 and not self.model.is_any_connected_set

    @property
    def wants_one_clique(self) -> bool:
        """Whether it asks for one largest clique of the whole graph, which has its own search."""
        return False

    @property
    def warns_at_start(self) -> bool:
        """A job for the top K may never reach the slow sizes, so its search warns if it does."""
        return self.top is None or isinstance(self.model, QuasiClique)

    def warnings(self) -> Iterator[str]:
        if self.warns_at_start:
            yield from filter(None, [self.model.slow_search_warning(self.min_size)])
        yield from super().warnings()

    def caveat(self, outcome: Outcome) -> str | None:
        if outcome.complete:
            return None
        if not outcome.results and outcome.largest:
            return f"The run is not complete. {outcome.largest.describe(self.measure)}"
        size = f"{self.measure} {outcome.complete_from_size}"
        return f"The run is not complete: it has only the results of {size} or more."

    def summary(self, outcome: Outcome) -> Iterator[str]:
        size = f"{self.measure} {outcome.complete_from_size}"
        if not outcome.complete and outcome.results:
            yield f"Not complete: it has every result of {size} or more, and no smaller one."
        elif not outcome.complete:
            which = "none with those vertices" if self.containing else "none"
            yield f"Not complete: it has proved that {which} has {size} or more."
            yield from best_so_far(outcome, self.measure)
        elif not outcome.results:
            yield from self._advice_after_nothing()
        else:
            yield from self._what_is_left_out(outcome)

    def verdict(self, outcome: Outcome) -> Verdict:
        proved = [f"Each is a connected {self.noun}, and none lies inside another."]
        not_proved = ["That no result is missing."]
        if self.top is not None:
            not_proved.append("That no larger one exists.")
        if outcome.unproved:
            not_proved.append("That the unproved sets are maximal, or among the largest.")
        if not self.model.is_hereditary:
            not_proved.append("That no two or more vertices, added together, extend one.")
        return Verdict([*proved, "No single vertex extends one."], not_proved)

    def _what_is_left_out(self, outcome: Outcome) -> Iterator[str]:
        size, least = outcome.complete_from_size, min(outcome.sizes)
        if outcome.arbitrary_ties:
            ties = f"{self.measure.capitalize()} {least} has over {MOST_TIES:,} results"
            yield f"{ties}: those ties were picked arbitrarily."
        elif size and size > least:
            way = self._way_to_all(size - 1)
            yield f"There are more of {self.measure} {size - 1}: {way} gives them all."

    def _way_to_all(self, size: int) -> str:
        return option("min_size", size)

    def _advice_after_nothing(self) -> Iterator[str]:
        if self.min_size > 1:
            held = [option("containing", label) for label in self.containing]
            asked = " ".join([options(self.model.to_json()), *held, option("top", 10)])
            yield f"For the largest that exist, run with {asked}"
            yield f"and no {option('min_size')}."
        elif self.containing:
            fewer = f"name fewer with {option('containing')}"
            yield f"None holds all of those vertices. Try a {self.model.looser}, or {fewer}."

    def _terms(self) -> Iterator[str]:
        yield from super()._terms()
        if self.containing:
            yield f"containing {' and '.join(self.containing)}"
        if self.algorithm != "bands":
            yield f"by {self.algorithm}"
        if self.without:
            yield f"without {' and '.join(self.without)}"


@dataclass(frozen=True)
class LargestJob(Job):
    """Find one largest set. Any will do, so two runs may give different sets of that size."""

    top: int | None = 1

    @property
    def format(self) -> int:
        return max(super().format, 2)

    @property
    def wants_one_clique(self) -> bool:
        return self.is_for_cliques and not self.containing and self.algorithm == "bands"

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | {"largest": True}

    def _what_is_left_out(self, outcome: Outcome) -> Iterator[str]:
        others = f"Others of its {self.measure} may exist"
        yield f"None is larger. {others}, and another run may give one of those."

    def _terms(self) -> Iterator[str]:
        return ("one largest" if term == "top 1" else term for term in super()._terms())


def best_so_far(outcome: Outcome, measure: str = "size") -> Iterator[str]:
    """A line for each sentence."""
    if outcome.largest and outcome.largest.found:
        yield from outcome.largest.describe(measure).replace(". ", ".\n").splitlines()
