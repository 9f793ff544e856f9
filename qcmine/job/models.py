"""What "dense" means: quasi-cliques, k-plexes, and the blocks of a two-mode graph.

A model states how many neighbours a member needs in a set of each size. The rest follows from
that: the graph is reduced to the core for the minimum size, core numbers bound the largest size,
and the searches get the needs as a table. The verifier has its own arithmetic for each model.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar

from qcmine.errors import InputError
from qcmine.job.numbers import parse_gamma, require_positive, simple_fraction_near, spell_gamma
from qcmine.wording import option


class Model(ABC):
    stricter: ClassVar[str]  # how to ask for denser sets, in words that go after "a"
    looser: ClassVar[str]
    format: ClassVar[int]  # of the first results folder that could hold it
    is_two_mode: ClassVar[bool] = False

    @abstractmethod
    def need(self, size: int) -> int:
        """The fewest neighbours that a member may have within a set of this size."""

    @abstractmethod
    def is_within_two_hops(self, size: int) -> bool:
        """Whether, from this size up, any two members are adjacent or share a neighbour."""

    @property
    @abstractmethod
    def is_clique(self) -> bool: ...

    @property
    def is_hereditary(self) -> bool:
        """If so, a set that no single vertex extends is maximal."""
        return True

    @property
    def is_any_connected_set(self) -> bool:
        """If so, the maximal sets are the graph's components."""
        return False

    @property
    @abstractmethod
    def noun(self) -> str:
        """What its sets are called."""

    @abstractmethod
    def to_json(self) -> dict[str, Any]:
        """The keys are the names of the options that choose it."""

    @abstractmethod
    def slow_search_warning(self, size: int) -> str | None:
        """What to tell a user who asks for all maximal sets down to this size."""

    def warnings(self) -> Iterator[str]:
        """Doubts that it is the model that the user meant."""
        yield from ()

    def matches(self, other: "Model") -> bool:
        """Whether the two give the same sets."""
        return self == other


@dataclass(frozen=True)
class QuasiClique(Model):
    """A connected set in which each member touches at least a share γ of the others."""

    gamma: Fraction

    stricter, looser = f"higher {option('gamma')}", f"lower {option('gamma')}"
    format = 1

    def need(self, size: int) -> int:
        return -(-self.gamma.numerator * max(size - 1, 0) // self.gamma.denominator)

    def is_within_two_hops(self, size: int) -> bool:
        return 2 * self.gamma >= 1

    @property
    def is_clique(self) -> bool:
        return self.gamma == 1

    @property
    def is_hereditary(self) -> bool:
        return self.is_clique

    @property
    def is_any_connected_set(self) -> bool:
        return self.gamma == 0

    @property
    def noun(self) -> str:
        return "quasi-clique"

    def to_json(self) -> dict[str, Any]:
        return {"gamma": spell_gamma(self.gamma)}

    def slow_search_warning(self, size: int) -> str | None:
        if self.is_any_connected_set or self.is_within_two_hops(size):
            return None
        return f"below gamma 0.5 the search grows fast. {option('time_limit')} bounds it."

    def warnings(self) -> Iterator[str]:
        if (simple := simple_fraction_near(self.gamma)) < self.gamma:
            yield (
                f"gamma is taken exactly, and is just above {spell_gamma(simple)}, which may give "
                "more results."
            )

    def matches(self, other: Model) -> bool:
        """A γ that was rounded down from a simple fraction gives the same sets as that fraction.

        Version 0.1.0 stored the float 2/3 as 0.6666666666666666.
        """
        if not isinstance(other, QuasiClique) or other.is_two_mode != self.is_two_mode:
            return False
        low, high = sorted((self.gamma, other.gamma))
        return high in (low, simple_fraction_near(low))

    def __str__(self) -> str:
        return f"gamma {spell_gamma(self.gamma)}"


@dataclass(frozen=True)
class Plex(Model):
    """A connected set in which each member misses at most k − 1 of the others."""

    k: int

    stricter, looser = f"lower {option('plex')}", f"higher {option('plex')}"
    format = 2

    def need(self, size: int) -> int:
        return max(size - self.k, 1) if size > 1 else 0  # at least 1, as the set is connected

    def is_within_two_hops(self, size: int) -> bool:
        return size >= 2 * self.k - 1

    @property
    def is_clique(self) -> bool:
        return self.k == 1

    @property
    def noun(self) -> str:
        return f"{self.k}-plex"

    def to_json(self) -> dict[str, Any]:
        return {"plex": self.k}

    def slow_search_warning(self, size: int) -> str | None:
        if self.is_within_two_hops(size):
            return None
        enough = 2 * self.k - 1
        return (
            f"below size {enough}, {self.noun}es are many and slow to find. "
            f"{option('min_size', enough)} avoids them."
        )

    def __str__(self) -> str:
        return f"plex {self.k}"


class QuasiBiclique(QuasiClique):
    """A connected block in which each member touches at least a share γ of the other side."""

    format, is_two_mode = 3, True

    def need(self, size: int) -> int:
        """Here `size` is that of the other side."""
        return -(-self.gamma.numerator * size // self.gamma.denominator)

    @property
    def noun(self) -> str:
        return "quasi-biclique"

    def slow_search_warning(self, size: int) -> str | None:
        if 2 * self.gamma > 1:
            return None
        return f"from gamma 0.5 down the search grows fast. {option('time_limit')} bounds it."


@dataclass(frozen=True)
class Biplex(Plex):
    """A connected block in which each member misses at most k − 1 of the other side."""

    format, is_two_mode = 3, True

    def need(self, size: int) -> int:
        """Here `size` is that of the other side."""
        return max(size - self.k + 1, min(size, 1))

    @property
    def noun(self) -> str:
        return f"{self.k - 1}-biplex"


def model_of(gamma: object, plex: int | None, *, two_mode: bool = False) -> Model:
    """From the options that a user gave."""
    if (gamma is None) == (plex is None):
        raise InputError(
            f"Pass either {option('gamma')}, such as 0.9, or {option('plex')}, such as 2."
        )
    if plex is None:
        return (QuasiBiclique if two_mode else QuasiClique)(parse_gamma(gamma))
    require_positive("plex", plex)
    return (Biplex if two_mode else Plex)(plex)
