"""The jobs of `qcmine groups`: a network's different groups, and not all its maximal sets."""

import dataclasses
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar

from qcmine.errors import InputError
from qcmine.job.around import around_summary, named
from qcmine.job.base import GRAPH_FILE, GROUPS_FILE, TABLE_FILE, SearchJob, Verdict
from qcmine.job.models import QuasiClique
from qcmine.job.numbers import spell_gamma
from qcmine.job.outcome import Outcome
from qcmine.job.trust import trust_summary, unshuffled_caveat
from qcmine.wording import counted, option

DEFAULT_MIN_SIZE = 3
_LITTLE_COVERED = 0.1  # the share of the vertices below which the summary suggests another way
_BY_SIZE = option("by", "size")


@dataclass(frozen=True)
class GroupsJob(SearchJob):
    min_size: int = DEFAULT_MIN_SIZE
    overlap: Fraction | None = None  # the greatest share of a group that earlier ones may have
    exact: bool = False  # whether to prove each group best, however long that takes
    shuffles: int | None = None  # for the q-values. None lets the size of the graph decide.
    fdr: Fraction | None = None  # the greatest q-value of a group that is kept
    around: tuple[str, ...] = ()  # labels, sorted. If there are any, each group holds one.

    command, files, item = "groups", (GROUPS_FILE, TABLE_FILE, GRAPH_FILE), "group"
    by: ClassVar[str]
    default_gamma: ClassVar[str]
    aim: ClassVar[str]  # what the method wants each group to be
    is_heuristic: ClassVar[bool] = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.is_heuristic and self.exact:
            way_out = f"For {option('exact', True)}, pass {_BY_SIZE}."
            raise InputError(f"Groups by {self.by} are found by a heuristic.\n{way_out}")
        if self.is_heuristic and not isinstance(self.model, QuasiClique):
            way_out = f"For {option('plex')}, pass {_BY_SIZE}."
            raise InputError(f"Groups by {self.by} are defined by {option('gamma')}.\n{way_out}")
        if self.fdr and self.shuffles == 0:
            raise InputError(
                f"{option('fdr')} needs q-values, and those come from shuffles.\n"
                f"Leave out {option('shuffles', 0)}."
            )

    @property
    def format(self) -> int:
        return max(super().format, 3 if self.fdr or self.around else 2)

    @property
    def unfinished_format(self) -> int:
        """Release 0.2.0 would take the shuffles in the journal for groups."""
        return self.format if self.shuffles == 0 else max(self.format, 3)

    def counted(self, count: int) -> str:
        return counted(count, "group")

    def warnings(self) -> Iterator[str]:
        if not isinstance(self.model, QuasiClique) and self.top is None:
            yield from filter(None, [self.model.slow_search_warning(self.min_size)])
        yield from super().warnings()

    def to_json(self) -> dict[str, Any]:
        stored = super().to_json()
        names = ("overlap", "exact", "shuffles", "fdr", "around")
        grouping = {"by": self.by} | {name: stored.pop(name) for name in names}
        return stored | {"grouping": grouping}

    def caveat(self, outcome: Outcome) -> str | None:
        return " ".join(self._all_caveats(outcome)) or None

    def summary(self, outcome: Outcome) -> Iterator[str]:
        covered, vertices = outcome.groups["covered"], outcome.graph["vertices"]
        if covered:
            percent = 100 * covered / vertices
            yield f"They cover {covered:,} of the {vertices:,} vertices ({percent:.3g}%)."
        if covered or not outcome.complete:
            yield from self._all_caveats(outcome)
        if outcome.complete:
            yield from trust_summary(outcome, self.shuffles, self.fdr)
            yield from self._advice(outcome)
        yield from around_summary(outcome)

    def verdict(self, outcome: Outcome) -> Verdict:
        asked = ["Each holds a vertex that the job asks for."] if self.around else []
        return Verdict(
            [f"Each is a connected {self.noun}, and keeps to the limits on overlap.", *asked],
            [f"That each is {self.aim}, or that none is missing.", "The figures in groups.tsv."],
        )

    def _all_caveats(self, outcome: Outcome) -> Iterator[str]:
        if outcome.groups.get("awaits_shuffles"):
            yield from self._caveats(dataclasses.replace(outcome, complete=True))
            yield unshuffled_caveat(self.fdr)
        elif outcome.results or outcome.complete:
            yield from self._caveats(outcome)
        else:
            yield "The run is not complete: it was stopped before its first group."

    @abstractmethod
    def _caveats(self, outcome: Outcome) -> Iterator[str]:
        """What is not proved of the groups, in sentences."""

    @abstractmethod
    def _advice(self, outcome: Outcome) -> Iterator[str]:
        """What to try after a complete run."""

    def _terms(self) -> Iterator[str]:
        yield f"groups by {self.by}"
        yield from super()._terms()
        if self.overlap is not None:
            yield f"overlap {spell_gamma(self.overlap)}"
        if self.around:
            yield f"around {named(self.around, 3)}"
        if self.exact:
            yield "exact"
        if self.shuffles is not None and self.is_heuristic:
            yield counted(self.shuffles, "shuffle")
        if self.fdr:
            yield f"FDR {spell_gamma(self.fdr)}"


class CohesionJob(GroupsJob):
    """Take first the groups that are dense inside and stand apart from the rest."""

    model: QuasiClique

    by, default_gamma, aim = "cohesion", "0.5", "the most cohesive"

    def _caveats(self, outcome: Outcome) -> Iterator[str]:
        yield "Each is a checked quasi-clique. They are chosen by a heuristic."
        if not outcome.complete:
            yield "The run is not complete, so these groups may still change."

    def _advice(self, outcome: Outcome) -> Iterator[str]:
        is_little = outcome.groups["covered"] < _LITTLE_COVERED * outcome.graph["vertices"]
        if not is_little or outcome.results == self.top or self.around or self.fdr:
            return
        if self.min_size > DEFAULT_MIN_SIZE:
            smaller = f"A smaller {option('min_size')} may find more."
            yield f"{smaller} For the largest groups, pass {_BY_SIZE}."
        else:
            yield f"Little in this network stands apart. For its densest groups, pass {_BY_SIZE}."


@dataclass(frozen=True)
class SizeJob(GroupsJob):
    """Take a largest set that is left, again and again."""

    overlap: Fraction = Fraction(0)
    shuffles: int = 0

    by, default_gamma, aim = "size", "0.7", "the largest that was left"
    is_heuristic = False

    def __post_init__(self) -> None:
        if self.shuffles or self.fdr:
            given = option("fdr" if self.fdr else "shuffles")
            way_out = f"Leave out {given}, or pass {option('by', 'cohesion')}."
            raise InputError(f"Groups by size have no q-values.\n{way_out}")
        super().__post_init__()

    def _caveats(self, outcome: Outcome) -> Iterator[str]:
        if unproved := outcome.groups["unproved"]:
            verb = "is" if unproved == 1 else "are"
            yield f"{counted(unproved, 'group')} {verb} unproved: a larger one may have been left."
        if size := outcome.groups["unsettled_size"]:
            yield f"It is unproved that no further group, of up to {size} vertices, is left."
        if provisional := outcome.groups["provisional"]:
            which = "these" if provisional == outcome.results else f"the last {provisional:,}"
            origin = f"{which} came from a quick local search"
            yield f"The run is not complete: {origin}, and may change."
        elif not outcome.complete:
            yield "The run is not complete: these are the first groups, and more may follow."

    def _advice(self, outcome: Outcome) -> Iterator[str]:
        if outcome.groups["unproved"]:
            proof = f"{option('exact', True)} proves them, given time."
            yield f"groups.tsv marks those, and has their bounds. {proof}"
        elif outcome.results:
            among = " with one of those vertices" if self.around else ""
            yield f"Each is proved to be the largest that was left{among}."
        else:
            yield f"A smaller {option('min_size')}, or a {self.model.looser}, may find some."
