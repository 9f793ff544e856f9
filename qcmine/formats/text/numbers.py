"""Numbers in cells, with a decimal point or a decimal comma."""

import math
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Bytes, Offsets
from qcmine.formats.text.cells import Cells
from qcmine.formats.text.vocabulary import Vocabulary
from qcmine.jit import inline, kernel

Floats = NDArray[np.float64]

_PLUS, _MINUS, _POINT, _COMMA, _ZERO, _NINE, _E, _SMALL_E = b"+-.,09Ee"
_NUMBER = re.compile(r"[+-]?(\d++([.,]\d*+)?|[.,]\d++)([eE][+-]?\d++)?", re.ASCII)
MISSING = ("", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "null", "NULL", "None", "-", ".")
TRUE = ("TRUE", "True", "true", "T", "yes", "Yes", "x", "X")  # in a matrix
FALSE = ("FALSE", "False", "false", "F", "no", "No")
_INFINITIES = {"inf": np.inf, "Inf": np.inf, "-inf": -np.inf, "-Inf": -np.inf}


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def is_zero(text: str) -> bool:
    return is_number(text) and float(text.replace(",", ".")) == 0


def is_missing(text: str) -> bool:
    return text in MISSING


def is_count(text: str) -> bool:
    """Whether this is a whole number that fits 64 bits, as in the header of a format."""
    return text.isascii() and text.isdigit() and len(text) <= 18


def parse_numbers(cells: Cells, exact_near: Sequence[float] = ()) -> Floats:
    """Parse the cells as floats, with NaN for a cell that is not a number.

    For speed, a value of more than 15 digits, or with a large exponent, may be wrong in its last
    digits. Those whose magnitude is close to one in `exact_near` are correctly rounded, so
    comparisons with such a threshold are exact.
    """
    digits, powers = np.empty(len(cells)), np.empty(len(cells))
    spans = cells.text, np.ascontiguousarray(cells.begins), np.ascontiguousarray(cells.ends)
    _parse(*spans, digits, powers)
    with np.errstate(all="ignore"):
        values: Floats = digits
        if powers.any():  # small powers of ten are exact, and their inverses are not
            scales = 10.0 ** np.abs(powers)
            values = np.where(powers < 0, digits / scales, digits * scales)
        unsure = (np.abs(powers) > 280) | np.isinf(digits)
        for threshold in filter(math.isfinite, exact_near):
            unsure |= np.isclose(np.abs(values), abs(threshold), rtol=1e-9, atol=0)
    if unsure.any():
        texts = Vocabulary()
        places = texts.number(cells.take(unsure))
        values[unsure] = np.array([float(t.replace(",", ".")) for t in texts.labels()])[places]
    if np.isnan(values).any():
        for word, value in _INFINITIES.items():
            values[cells.equal(word)] = value
    return values


@kernel
def _parse(text: Bytes, begins: Offsets, ends: Offsets, digits: Floats, powers: Floats) -> None:
    """Cell i is `digits[i] * 10 ** powers[i]`."""
    for i in range(len(begins)):
        end = ends[i]
        first, sign = _sign(text, begins[i], end)
        at, value = _digits(text, first, end, 0.0)
        is_valid, power = at > first, 0.0
        if at < end and (text[at] == _POINT or text[at] == _COMMA):
            first = at + 1
            at, value = _digits(text, first, end, value)
            is_valid, power = is_valid or at > first, float(first - at)
        if at < end and (text[at] == _E or text[at] == _SMALL_E):
            first, power_sign = _sign(text, at + 1, end)
            at, exponent = _digits(text, first, end, 0.0)
            is_valid, power = is_valid and at > first, power + power_sign * exponent
        digits[i], powers[i] = (sign * value, power) if is_valid and at == end else (np.nan, 0.0)


@inline
def _sign(text: Bytes, at: int, end: int) -> tuple[int, float]:
    if at < end and text[at] == _MINUS:
        return at + 1, -1.0
    return (at + 1 if at < end and text[at] == _PLUS else at), 1.0


@inline
def _digits(text: Bytes, at: int, end: int, value: float) -> tuple[int, float]:
    while at < end and _ZERO <= text[at] <= _NINE:
        value = 10 * value + (text[at] - _ZERO)
        at += 1
    return at, value
