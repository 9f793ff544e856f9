"""Refuse a table of values, such as a cross table or a pivot table, that could pass for edges."""

import numpy as np

from qcmine.arrays import Floats
from qcmine.formats.context import ReadContext
from qcmine.formats.options import ReadOptions
from qcmine.formats.tables import names
from qcmine.formats.tables.columns import Column, columns_of
from qcmine.formats.tables.matrix_rows import Match
from qcmine.formats.tables.matrix_shape import Shape, find_shape
from qcmine.formats.tables.sample import TITLES, Row, Sample
from qcmine.formats.text.cells import Cells
from qcmine.formats.text.numbers import is_missing, is_number, parse_numbers
from qcmine.wording import option

_FILLED = 0.7  # the share of a column's cells that are not zero, if it holds ids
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
    return sum(map(bool, column.numbers)) > _FILLED * len(column.cells)


def cross_table_shape(sample: Sample, options: ReadOptions) -> Shape | None:
    """For input that is known to be two-mode: its shape, if it is a matrix and no list of edges."""
    if options.columns is not None or options.format not in (None, "matrix"):
        return None
    shape = find_shape(sample, is_matrix=True, header=options.header)
    if shape is None or shape.match is Match.STEPS:
        return None
    if options.format:
        return shape
    rows, width = sample.rows[shape.first_row :], len(shape.names)
    if shape.first_row and names.sure_ends(sample.rows[shape.first_row - 1]):
        return None
    if not shape.first_value:
        row_names = list(map(str, range(len(rows))))
    else:
        row_names = ["".join(row[shape.first_value - 1 :][:1]) for row in rows]
    cells = [cell for row in rows for cell in [*row[shape.first_value :], *[""] * width][:width]]
    if len(set(row_names)) < len(rows) or width + bool(shape.first_value) < 3:
        return None
    if not all(is_number(cell) or is_missing(cell) for cell in set(cells)):
        return None
    return shape if are_like_counts(parse_numbers(Cells.of(cells)).reshape(-1, width)) else None


def are_like_counts(values: Floats) -> bool:
    """Whether some cells are empty or zero, and hardly a column could hold the ids of an end."""
    values = np.nan_to_num(values)
    like_ids = sum(
        np.count_nonzero(column) > _FILLED * len(column) and len(set(column.tolist())) > 2
        for column in values.T
    )
    return not values.all() and like_ids <= values.shape[1] // 5


def may_be_grid(columns: list[Column]) -> bool:
    """Whether each row has a name of its own, and then only numbers."""
    first, *rest = columns
    are_values = len(rest) > 1 and all(column.numbers or not column.values for column in rest)
    return are_values and first.name is not None and not first.numbers and first.never_repeats
