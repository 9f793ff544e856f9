"""Find the header, the column of names and the columns of values in a table of measurements."""

import re
from itertools import pairwise
from typing import NamedTuple

from qcmine.formats.context import ReadContext
from qcmine.formats.tables import names
from qcmine.formats.tables.amounts import is_amount
from qcmine.formats.tables.columns import MANY_ROWS, Column, columns_of
from qcmine.formats.tables.header import is_counting
from qcmine.formats.tables.layout import find_column
from qcmine.formats.tables.sample import TITLES, Row
from qcmine.formats.text.numbers import MISSING, is_count
from qcmine.wording import option, shown

NO_VALUE = (*MISSING, "<NA>", "#NA", "n/a", "na", "NAN", "-nan", "-NaN")  # as pandas has them
_NAME_WORDS = re.compile("(sample|probe|probeset|feature|transcript|subject|patient|ticker)s?")
_YEARS = range(1800, 2101)
_FEWEST_STEPS = 4  # fewer rising numbers may be a coincidence


class MeasurementLayout(NamedTuple):
    headings: Row  # one for each column; empty if there is no header
    names: int | None  # the column that names the rows
    values: list[int]  # the columns that may hold values. Some may turn out to hold text.

    def title(self, place: int) -> str:
        """A column as a message names it."""
        heading = self.headings[place] if self.headings else ""
        return shown(heading) if heading else f"column {place + 1}"


def find_top(rows: list[Row], has_header: bool | None) -> tuple[Row, int]:
    """The headings, if there are any, and the place of the first row of values among these rows.

    Short rows above a header are titles. R writes no heading above the names of the rows, so its
    header gets an empty one in front.
    """
    if has_header is False:
        return [], 0
    widest = max(map(len, rows))
    for place, row in enumerate(rows[: TITLES + 1]):
        body = rows[place + 1 :]
        if 2 * len(row) >= widest and len(row) > 1 and (has_header or _is_header(row, body)):
            longer = sum(len(other) == len(row) + 1 for other in body)  # others may end in gaps
            lacks_corner = bool(row[0] and body) and 2 * longer >= len(body)
            return [""] * lacks_corner + row, place + 1
        if len(row) == widest:
            break
    return [], 0


def _is_header(row: Row, body: list[Row]) -> bool:
    """Whether it has a word above numbers, or else numbers that name columns, as years do."""
    if not body:
        return True
    if all(len(other) == len(row) + 1 for other in body):  # R's header, or a last value is missing
        return _has_text(columns_of([], body)[0]) != _is_text(row[0]) or any(map(_is_text, row[1:]))
    columns = columns_of([], body)
    if any(_is_text(cell) and _holds_values(c) for cell, c in zip(row, columns, strict=False)):
        return True
    if (not row[0] and _has_text(columns[0])) or _heads_names(row[0]) or is_counting(row):
        return True
    if not _rises(row) or any(map(_rises, body)):
        return False
    return len(body) >= MANY_ROWS or all(int(cell) in _YEARS for cell in row[1:])


def _rises(row: Row) -> bool:
    """Whether all but the first cell are whole numbers, each greater than the last."""
    rest = row[1:]
    if len(rest) < _FEWEST_STEPS or not all(map(is_count, rest)):
        return False
    return all(int(one) < int(other) for one, other in pairwise(rest))


def find_measurements(
    headings: Row, body: list[Row], width: int, context: ReadContext, has_index: bool = False
) -> MeasurementLayout:
    """With `has_index` the rows have names already, and no column is needed for them."""
    columns, places = columns_of(headings, body), range(width)
    if context.options.columns is None:
        named = None if has_index else _names_column(columns, context.options.transpose)
        values = [place for place in places[_is_index(columns) :] if place != named]
        return MeasurementLayout(headings, named, values)
    first, last = (
        find_column(given, headings, body, "columns", context) for given in context.options.columns
    )
    if first >= last:
        way_out = f"With {option('correlate')}, it names the first and the last column of values"
        raise context.error(f"{option('columns')} names no range of columns", way_out)
    named = None
    if first and not has_index:
        named = _names_column(columns[:first], context.options.transpose) or 0
    return MeasurementLayout(headings, named, list(places[first : last + 1]))


def _names_column(columns: list[Column], transpose: bool) -> int | None:
    if not columns:
        return None
    first, *rest = columns
    if _is_index(columns):
        return 1
    if _has_text(first) or first.name == "" or _heads_names(first.name or ""):
        return 0
    if transpose:  # the rows need no names, and a column of whole numbers may well be a vertex
        return None
    numeric = list(filter(_holds_values, rest))
    if first.has_integers and first.never_repeats and numeric:
        are_numbered = all(re.search(r"\d", c.name or "") for c in numeric)
        has_own_name = are_numbered and not re.search(r"\d", first.name or "0")
        if has_own_name or all(column.has_fractions for column in numeric):
            return 0
    return next((c.place for c in rest if not _holds_values(c) and _could_name(c)), None)


def _is_index(columns: list[Column]) -> bool:
    """Whether R or pandas numbered the rows in the first column, and the second names them."""
    if len(columns) < 2 or columns[0].name != "" or not columns[0].has_integers:
        return False
    second = columns[1]
    return _has_text(second) and (_heads_names(second.name or "") or columns[0].counts_up)


def _heads_names(heading: str) -> bool:
    """Whether a column with this heading says which row it is, as one of genes or dates does."""
    if re.search(r"\d", heading):  # as in day1, day2, ...
        return False
    return (
        names.is_column_word(heading)
        or names.measure_of(heading) in ("ids", "times")
        or _NAME_WORDS.fullmatch(names.plain(heading)) is not None
    )


def _could_name(column: Column) -> bool:
    return len(column.values) == len(column.cells) and column.never_repeats


def _is_text(cell: str) -> bool:
    return not (is_amount(cell) or cell in NO_VALUE or cell.lstrip("+-").lower() == "inf")


def _has_text(column: Column) -> bool:
    return any(map(_is_text, column.counts))


def _holds_values(column: Column) -> bool:
    return 2 * sum(map(is_amount, column.values)) > len(column.values)
