"""What the name and the first values of one column say about it."""

import math
import re
import statistics
from collections import Counter
from functools import cached_property
from itertools import pairwise

from qcmine.formats.tables import names
from qcmine.formats.tables.sample import Row
from qcmine.formats.text.numbers import is_missing, is_number

MANY_ROWS = 10  # a pattern in fewer rows may be a coincidence
MANY_VALUES = 100  # so many show the range of a column, and the form of its labels
_FEW_KINDS = 8
_LONG_STEP = 10
_GROUPED = re.compile(r"0|[1-9]\d{0,2}([.,]\d{3})?")
_DATE = re.compile(r"(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?:\d\d:\d\d)(?!\d)")
# Dates as in 20240131, and Unix time in seconds, and in thousandths of that down to nanoseconds.
_CLOCKS = ((19000101, 21001231), *((3e8 * 1e3**k, 4e9 * 1e3**k) for k in range(4)))


class Column:
    """`cells` has one cell for each row of the sample, which is empty if the value is missing."""

    def __init__(self, place: int, name: str | None, body: list[Row]) -> None:
        self.place = place
        self.name = name  # None if the header does not reach this column
        self.cells = [_as_label(row[place]) if place < len(row) else "" for row in body]
        self.values = [cell for cell in self.cells if cell]
        self.counts = Counter(self.values)

    @cached_property
    def numbers(self) -> list[float]:
        """The values, or [] if one of them is not a number."""
        if not all(map(is_number, self.counts)):
            return []
        return [float(value.replace(",", ".")) for value in self.values]

    @cached_property
    def has_fractions(self) -> bool:
        return any(number % 1 > 0 for number in self.numbers)

    @property
    def has_thousands(self) -> bool:
        """Whether its seeming fractions are whole numbers, written as in 1,517 or 1.517."""
        return self.has_fractions and all(map(_GROUPED.fullmatch, self.counts))

    @property
    def has_integers(self) -> bool:
        return bool(self.numbers) and not self.has_fractions

    @property
    def never_repeats(self) -> bool:
        return len(self.counts) == len(self.values)

    @cached_property
    def rises(self) -> bool:
        return len(self.numbers) > 1 and all(a <= b for a, b in pairwise(self.numbers))

    @cached_property
    def counts_up(self) -> bool:
        """Whether it goes up by one in each row."""
        return len(self.numbers) > 1 and all(b - a == 1 for a, b in pairwise(self.numbers))

    @cached_property
    def comes_in_runs(self) -> bool:
        """Whether it has several values, and the rows of each stand together."""
        return 1 < len(self.counts) == 1 + sum(a != b for a, b in pairwise(self.values))

    @property
    def has_few_values(self) -> bool:
        """Whether a few values come again and again."""
        return len(self.counts) <= min(_FEW_KINDS, len(self.values) // 2)

    @cached_property
    def has_dates(self) -> bool:
        return bool(self.values) and all(map(_DATE.match, self.counts))

    @cached_property
    def has_clock_values(self) -> bool:
        """Whether it holds numbers that could be times. They could be long ids too."""
        least, greatest = min(self.numbers, default=0), max(self.numbers, default=0)
        return any(low <= least and greatest <= min(high, 3 * least) for low, high in _CLOCKS)

    @cached_property
    def rises_in_fixed_steps(self) -> bool:
        """Whether it rises in multiples of one long step, as the times from a sensor do."""
        if not (self.rises and self.has_integers and len(self.counts) > _FEW_KINDS):
            return False
        steps = [b - a for a, b in pairwise(self.numbers)]
        return all(map(math.isfinite, steps)) and math.gcd(*map(int, steps)) >= _LONG_STEP

    @property
    def has_years(self) -> bool:
        return self.has_integers and 1900 <= min(self.numbers) <= max(self.numbers) <= 2100

    @cached_property
    def has_small_integers(self) -> bool:
        """Whether its integers lie so close together that others may equal them by chance."""
        sizes = map(abs, self.numbers)
        # np.median would import NumPy's masked arrays, which slows every start.
        return self.has_integers and statistics.median_high(sizes) < 100 * len(self.cells)

    @cached_property
    def pattern(self) -> str | None:
        """The pattern that most of its values follow, if there is one."""
        patterns = Counter(map(pattern_of, self.counts))
        pattern, count = patterns.most_common(1)[0] if patterns else (None, 0)
        return pattern if 2 * count > len(self.counts) else None

    @cached_property
    def has_attribute_name(self) -> bool:
        """Whether its name is that of an index, a kind of edge, a weight or another measure."""
        if self.name is None:
            return False
        if names.plain(self.name) in names.INDEXES:
            return self.never_repeats
        if len(self.name) == 1 and names.plain(self.name) not in names.WEIGHTS:
            # Letters such as p and q, or s and t, name the ends too. So the values must agree.
            is_time = self.place == 0 and self.rises and names.measure_of(self.name) == "times"
            return names.is_attribute(self.name) and (self.has_fractions or is_time)
        return names.is_attribute(self.name)


Pair = tuple[Column, Column]


def columns_of(headings: Row, body: list[Row]) -> list[Column]:
    width = min(max(map(len, [headings, *body])), names.COLUMNS)
    return [Column(p, headings[p] if p < len(headings) else None, body) for p in range(width)]


def pattern_of(cell: str) -> str:
    """What is left of a label such as `ENSP0001` without its digits. All words are alike."""
    if cell.isdigit():
        return "9" * len(cell)
    pattern, numbers = re.subn(r"\d+", "9", cell)
    return pattern if numbers else ""


def _as_label(cell: str) -> str:
    if is_missing(cell):
        return ""
    return cell[:-2] if cell.endswith(".0") and cell[:-2].isdigit() else cell
