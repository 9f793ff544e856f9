"""Refuse a table of values, such as a cross table or a pivot table, that could pass for edges."""

from qcmine.formats.context import ReadContext
from qcmine.formats.tables import names
from qcmine.formats.tables.columns import Column, columns_of
from qcmine.formats.tables.sample import TITLES, Row, Sample
from qcmine.formats.text.numbers import is_missing, is_number
from qcmine.wording import option

CAUSE = "this seems to be a table of values, whose rows and columns have different names"
AS_MEASUREMENTS = (
    f"For measurements, pass {option('correlate', 'pearson')} to join the rows that correlate"
)
AS_MATRIX = (
    f"{AS_MEASUREMENTS}.\n"
    f"Pass {option('format', 'matrix')} to join each row to the columns in which it is not zero"
)


def check_grid(sample: Sample, context: ReadContext) -> None:
    """Raise an error if the rows can only be those of a matrix, whatever their header is."""
    for place, row in enumerate(sample.rows[:TITLES]):
        if is_number(row[0]) or names.sure_ends(row):
            return
        if _heads_grid(row, sample.rows[place + 1 :]):
            raise context.error(CAUSE, AS_MATRIX)


def _heads_grid(row: Row, body: list[Row]) -> bool:
    """Whether rows and columns share names, or the columns are too empty to hold the ends."""
    titles = row[1:]
    if len(body) < 2 or len(titles) < 2 or not all(titles) or len(set(titles)) < len(titles):
        return False
    row_names = {other[0] for other in body}
    if len(row_names) < len(body) or max(map(len, body)) > len(row):
        return False
    if not all(is_number(cell) or is_missing(cell) for other in body for cell in other[1:]):
        return False
    if any(not is_number(name) for name in row_names.intersection(titles)):
        return True
    values = columns_of(row, body)[1:]
    return len(values) > 2 and sum(map(_is_filled, values)) <= len(values) // 5


def _is_filled(column: Column) -> bool:
    return sum(map(bool, column.numbers)) > 0.7 * len(column.cells)


def may_be_grid(columns: list[Column]) -> bool:
    """Whether each row has a name of its own, and then only numbers."""
    first, *rest = columns
    are_values = len(rest) > 1 and all(column.numbers or not column.values for column in rest)
    return are_values and first.name is not None and not first.numbers and first.never_repeats
