"""What every kind of job has."""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar, NamedTuple, Self

from qcmine.job.models import Model, model_of
from qcmine.job.numbers import parse_gamma, require_positive, spell_gamma
from qcmine.job.outcome import Outcome
from qcmine.wording import counted

MAXIMAL_FILE, UNPROVED_FILE = "maximal.txt", "unproved.txt"
GROUPS_FILE, TABLE_FILE = "groups.txt", "groups.tsv"
FAMILIES_FILE = "families.txt"
GRAPH_FILE = "graph.npz"


class Verdict(NamedTuple):
    """What `qcmine verify` has shown of a job's results if it finds no fault, in sentences."""

    proved: list[str]
    not_proved: list[str]


class AnyJob(ABC):
    command: ClassVar[str]  # the subcommand that runs it
    files: ClassVar[tuple[str, ...]]  # those that it always writes. The first has the sets.
    item: ClassVar[str] = "result"  # what one of its sets is called in a table
    measure: ClassVar[str] = "size"  # what `Outcome.sizes` and its bounds are of

    @property
    def format(self) -> int:
        """The first format of results folder that could hold it. Earlier releases refuse it."""
        return 1

    @property
    def unfinished_format(self) -> int:
        """The same, for as long as the folder also holds its journal."""
        return self.format

    @property
    @abstractmethod
    def noun(self) -> str:
        """What its sets are called."""

    def counted(self, count: int) -> str:
        return counted(count, f"maximal {self.noun}")

    @abstractmethod
    def to_json(self) -> dict[str, Any] | None: ...

    def matches(self, other: "AnyJob") -> bool:
        """Whether one may carry on with the other's work."""
        return self == other

    def warnings(self) -> Iterator[str]:
        """What to tell the user before it starts. Each goes after the word "Warning:"."""
        yield from ()

    def caveat(self, outcome: Outcome) -> str | None:
        """What is not proved of these results, for anything that shows or exports them."""
        return None

    def summary(self, outcome: Outcome) -> Iterator[str]:
        """The lines of the command's summary that follow the number of results."""
        yield from ()

    @abstractmethod
    def verdict(self, outcome: Outcome) -> Verdict: ...


@dataclass(frozen=True)
class SearchJob(AnyJob):
    """A job that searches a graph. Each field is an option, and is stored under its own name."""

    model: Model
    min_size: int = 1
    top: int | None = None

    def __post_init__(self) -> None:
        require_positive("min_size", self.min_size)
        if self.top is not None:
            require_positive("top", self.top)

    def need(self, size: int) -> int:
        return self.model.need(size)

    @property
    def format(self) -> int:
        return self.model.format

    @property
    def noun(self) -> str:
        return self.model.noun

    def matches(self, other: AnyJob) -> bool:
        if not (isinstance(other, SearchJob) and self.model.matches(other.model)):
            return False
        return dataclasses.replace(self, model=other.model) == other

    def warnings(self) -> Iterator[str]:
        return self.model.warnings()

    def to_json(self) -> dict[str, Any]:
        """Format 1 gave every job these keys, and programs that read run.json may rely on them."""
        stored: dict[str, Any] = {"gamma": None, **self.model.to_json(), "containing": []}
        stored |= {"expansion": None, "algorithm": "bands", "without": []}
        for name, value in vars(self).items():
            if name != "model":
                stored[name] = spell_gamma(value) if isinstance(value, Fraction) else value
        return stored

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        """An option that an earlier release lacked takes its default."""
        options: dict[str, Any] = {}
        for field in dataclasses.fields(cls):
            if (value := stored.get(field.name)) is None:
                continue
            if field.type in (Fraction, Fraction | None):
                value = parse_gamma(value)
            options[field.name] = tuple(value) if isinstance(value, list) else value
        two_mode = "min_sizes" in stored
        return cls(model_of(stored["gamma"], stored.get("plex"), two_mode=two_mode), **options)

    def __str__(self) -> str:
        return ", ".join(self._terms())

    def _terms(self) -> Iterator[str]:
        yield str(self.model)
        if self.min_size > 1 or self.top is None:
            yield f"minimum size {self._spelled_min_size()}"
        if self.top is not None:
            yield f"top {self.top}"

    def _spelled_min_size(self) -> str:
        return str(self.min_size)
