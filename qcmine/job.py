"""What to find. Importing this costs nothing, so that a usage error comes at once."""

import math
import operator
import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, Self

from qcmine.errors import InputError

DEFAULT_TOP = 100

_NUMBER = re.compile(r"[+-]?(\d+/\d+|(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?)")


def parse_gamma(gamma: object) -> Fraction:
    """γ as the exact fraction that its text spells, such as 0.89 or 2/3.

    A float stands for its shortest decimal text: the float 0.56 is a little above 14/25, and would
    ask for one neighbour too many at size 26.
    """
    text = str(gamma).strip()
    try:
        exact = Fraction(text) if _NUMBER.fullmatch(text) else None
    except (ValueError, ZeroDivisionError):
        exact = None
    if exact is None or not 0 <= exact <= 1:
        raise InputError(f"gamma must be a number from 0 to 1, such as 0.9, not {text!r}.")
    return exact


def spell_gamma(gamma: Fraction) -> str:
    """As a decimal if that is exact, and else as a fraction."""
    decimal = format(Decimal(gamma.numerator) / gamma.denominator, "f")
    return decimal if Fraction(decimal) == gamma else str(gamma)


def need(gamma: Fraction, size: int) -> int:
    """The neighbours that each member of a γ-quasi-clique of this size has in it, at least."""
    return math.ceil(gamma * max(size - 1, 0))


@dataclass(frozen=True)
class Job:
    """Two jobs on one graph give the same results if they are equal."""

    gamma: Fraction
    min_size: int = 1
    top: int | None = None
    containing: tuple[str, ...] = ()  # labels, sorted

    @classmethod
    def of(
        cls,
        gamma: object,
        min_size: int | None = None,
        top: int | None = None,
        containing: Iterable[str] = (),
    ) -> Self:
        """From what a user gave. With neither a size nor a count, the largest DEFAULT_TOP."""
        if min_size is None and top is None:
            top = DEFAULT_TOP
        return cls(
            parse_gamma(gamma),
            1 if min_size is None else _positive("min_size", min_size),
            None if top is None else _positive("top", top),
            tuple(sorted(set(containing))),
        )

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        return cls.of(stored["gamma"], stored["min_size"], stored["top"], stored["containing"])

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "gamma": spell_gamma(self.gamma)}

    def __str__(self) -> str:
        parts = [f"gamma {spell_gamma(self.gamma)}"]
        parts += [f"minimum size {self.min_size}"] * (self.min_size > 1 or self.top is None)
        parts += [f"top {self.top}"] * (self.top is not None)
        parts += [f"containing {' and '.join(self.containing)}"] * bool(self.containing)
        return ", ".join(parts)


def _positive(name: str, value: int) -> int:
    try:
        if operator.index(value) >= 1:
            return operator.index(value)
    except TypeError:
        pass
    raise InputError(f"{name} must be a whole number of at least 1, not {value!r}.")
