"""Check the numbers that a user gives for a job. Shares such as γ are kept as exact fractions."""

import contextlib
import operator
import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real

from qcmine.errors import InputError
from qcmine.wording import option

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


def parse_overlap(overlap: object) -> Fraction:
    with contextlib.suppress(InputError):
        if (share := parse_gamma(overlap)) < 1:
            return share
    raise InputError(
        f"{option('overlap')} is a share from 0 to below 1, such as 0.25, not {overlap!r}."
    )


def parse_fdr(fdr: object) -> Fraction:
    with contextlib.suppress(InputError):
        if 0 < (rate := parse_gamma(fdr)) < 1:
            return rate
    raise InputError(f"{option('fdr')} is a rate between 0 and 1, such as 0.05, not {fdr!r}.")


def require_positive(name: str, value: int) -> None:
    with contextlib.suppress(TypeError):
        if operator.index(value) >= 1:
            return
    raise InputError(f"{name} must be a whole number of at least 1, not {value!r}.")


def sizes_of_sides(min_size: int | Sequence[int]) -> tuple[int, int]:
    """The fewest members on each side of a block. One number is for both."""
    sizes = tuple(min_size) if isinstance(min_size, Sequence) else (min_size, min_size)
    if len(sizes) != 2:
        raise InputError(f"{option('min_size')} is one number, or one for each of the two sides.")
    for size in sizes:
        require_positive("min_size", size)
    return sizes[0], sizes[1]
