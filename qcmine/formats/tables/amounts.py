"""Weights as a spreadsheet displays them: `$2,218`, `1.234,50 €` or `(300)`.

Most such cells have one reading. `2,218` has two, and the other cells of its column decide.
"""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from qcmine.formats.context import ReadContext, WeightDoubt
from qcmine.formats.tables.columns import MANY_ROWS
from qcmine.formats.text.cells import Cells
from qcmine.formats.text.numbers import is_number
from qcmine.formats.text.vocabulary import Vocabulary
from qcmine.wording import shown

_EXAMPLES = 200  # cells from each part of a block, by which the spelling of a column is judged
_UNIT = r"[A-Z]{0,2}[$€£¥₹₩₽]|%|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD"
_AMOUNT = rf"""(?x)
    (?P<bracket>\()?
    (?P<minus>[-\u2212])? (?P<before>{_UNIT})? \s* (?P<inner_minus>[-\u2212])?
    (?P<whole>[1-9]\d{{0,2}} (?P<group>[.,'\u2019\s]) (\d{{2,3}}(?P=group))* \d{{3}} | \d+)
    ((?!(?P=group)) (?P<point>[.,]) (?P<fraction>\d+))?
    \s* (?P<after>{_UNIT})? (?(bracket)\))"""
_OTHER_MARK = {",": ".", ".": ","}


class _Amount(NamedTuple):
    text: str
    sign: str
    whole: str  # with its thousands separators
    group: str | None  # the separator, or what may be one
    point: str | None  # the mark before the fraction
    fraction: str
    unit: str | None

    @property
    def is_ambiguous(self) -> bool:
        """Whether its only mark may be a thousands separator or a decimal point."""
        return self.group in _OTHER_MARK and not self.point and self.whole.count(self.group) == 1

    @property
    def decimal_mark(self) -> str | None:
        """The decimal mark of whoever wrote this, if it shows."""
        return None if self.is_ambiguous else self.point or _OTHER_MARK.get(self.group or "")


def _parse(text: str) -> _Amount | None:
    if not (found := re.fullmatch(_AMOUNT, text)):
        return None
    sign = "-" if any(found.group("bracket", "minus", "inner_minus")) else ""
    digits = found["whole"], found["group"], found["point"], found["fraction"] or ""
    return _Amount(text, sign, *digits, found["before"] or found["after"])


def is_amount(text: str) -> bool:
    """Whether this is a number, with or without a currency and thousands separators."""
    return is_number(text) or re.fullmatch(_AMOUNT, text) is not None


class Amounts:
    """Rewrites the weights of one table as plain numbers, a block at a time."""

    def __init__(self, context: ReadContext, delimiter: str, noun: str = "weight") -> None:
        self._context, self._delimiter, self._noun = context, delimiter, noun
        self._is_first_block, self._awaits_comma, self._rewrites = True, True, False
        self._thousands: str | None = None  # the mark that an ambiguous cell has as a separator
        self._unit: str | None = None

    def as_plain_numbers(self, cells: Cells) -> Cells:
        """A cell that is no amount, or is in another currency than the rest, stays as it is."""
        if self._awaits_comma and len(cells.text) and len(cells):
            grouped = self._with_thousands(cells)
            if self._is_first_block or len(grouped):
                spread = cells.take(slice(None, None, len(cells) // _EXAMPLES + 1))
                self._learn(
                    [*grouped.take(slice(_EXAMPLES)), *cells.take(slice(_EXAMPLES)), *spread]
                )
        if not self._rewrites:
            return cells
        distinct = Vocabulary()
        places = distinct.number(cells).astype(np.int64)
        return Cells.of(map(self._plain, distinct.labels())).take(places)

    def _with_thousands(self, cells: Cells) -> Cells:
        """The cells that have a comma where 1,234 or 1,234.56 has it. Most blocks have none."""
        found = np.zeros(len(cells), np.bool_)
        needed = b'"' if self._delimiter == "," else b","
        for tail in (",234", ",234.56") if needed in cells.text.tobytes() else ():
            places = cells.ends - len(tail)
            found |= (cells.text.take(places, mode="clip") == ord(",")) & (places > cells.begins)
        return cells.take(found)

    def _learn(self, examples: list[str]) -> None:
        amounts = list(filter(None, map(_parse, dict.fromkeys(examples))))
        self._is_first_block = False
        self._awaits_comma = not any("," in amount.text for amount in amounts)
        if units := Counter(amount.unit for amount in amounts if amount.unit):
            self._unit = self._unit or units.most_common(1)[0][0]
        self._thousands = self._thousands or self._thousands_mark(amounts)
        changed = (a for a in amounts if not is_number(a.text) or self._is_grouped(a))
        if not self._rewrites and (example := next(changed, None)):
            self._rewrites = True
            self._context.note(
                f"The {self._noun} {shown(example.text)} was read as {self._plain(example.text)},"
                " and the others likewise."
            )

    def _thousands_mark(self, amounts: list[_Amount]) -> str | None:
        decimal_marks = {amount.decimal_mark for amount in amounts if amount.decimal_mark}
        if decimal_marks:
            return _OTHER_MARK[decimal_marks.pop()] if len(decimal_marks) == 1 else None
        ambiguous = [amount for amount in amounts if amount.is_ambiguous]
        integers = [a.whole.lstrip("0") for a in amounts if not a.group]
        if not ambiguous or any(len(digits) > 3 for digits in integers):
            return None
        example = next((amount for amount in ambiguous if amount.group == ","), ambiguous[0])
        # A writer of three decimals would give 300 as 300,000, or else would at times give fewer.
        has_integers, are_many = any(integers), len(ambiguous) >= MANY_ROWS
        is_money = self._unit not in (None, "%")
        if self._delimiter == ";":  # usual where the comma is the decimal mark
            is_separator = has_integers and are_many
        else:
            is_separator = has_integers and example.group == ","
        if is_money or is_separator:
            return example.group
        if example.group == "," or (has_integers and are_many):
            number = example.text.replace(",", ".")
            self._doubt(
                f"The {self._noun} {shown(example.text)} was read as {number}, with three decimals."
                f" If it has a thousands separator, save the {self._noun}s without."
            )
        return None

    def _is_grouped(self, amount: _Amount) -> bool:
        return bool(amount.group) and (not amount.is_ambiguous or amount.group == self._thousands)

    def _plain(self, text: str) -> str:
        amount = _parse(text)
        if amount is None or amount.unit not in (None, self._unit):
            return text
        if self._thousands and amount.decimal_mark == self._thousands:
            self._doubt(
                f"The {self._noun}s have {shown(self._thousands)} both as a thousands separator and"
                " as a decimal mark. Save them without thousands separators."
            )
        whole = amount.whole.replace(amount.group or " ", "" if self._is_grouped(amount) else ".")
        return amount.sign + whole + (f".{amount.fraction}" if amount.fraction else "")

    def _doubt(self, text: str) -> None:
        self._context.warn(text if self._context.options.threshold else WeightDoubt(text))
