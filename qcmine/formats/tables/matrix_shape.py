"""Recognize a matrix in the first rows of a table."""

from typing import NamedTuple

from qcmine.formats.tables.amounts import is_amount
from qcmine.formats.tables.matrix_rows import Match, are_numbered, is_same_name, match_names
from qcmine.formats.tables.names import distinctive_ends
from qcmine.formats.tables.sample import TITLES, Row, Sample
from qcmine.formats.text.numbers import FALSE, TRUE, is_missing, is_number

_WIDE = 6  # so many columns of numbers are hardly an edge list
_CORNER = 30  # the most rows and columns that are compared for symmetry


class Shape(NamedTuple):
    match: Match
    names: Row  # of the columns, or their numbers from 0
    first_row: int  # of the values, in the sample
    first_value: int  # the column after the rows' names, or 0 if they have none


def find_shape(
    sample: Sample, *, is_matrix: bool = False, header: bool | None = None
) -> Shape | None:
    """With `is_matrix`, the table is known to be one, and so less evidence is needed."""
    if header is not False and sample.rows:
        if shape := _below_comment(sample, is_matrix):
            return shape
        for place, row in enumerate(sample.rows[:TITLES]):
            if shape := _below_header(sample, place, is_matrix):
                return shape
            if is_number(row[0]) or _is_named_row(row):  # no title, so no header can follow it
                break
    return None if header or not sample.rows else _without_header(sample, is_matrix)


def _below_comment(sample: Sample, is_matrix: bool) -> Shape | None:
    """The shape of a matrix whose header starts like a comment, as with the corner `#OTU ID`."""
    row = sample.cells_of(sample.comment_above(0)[1])
    if len(row) < 3 or len(row) != max(map(len, sample.rows)):
        return None
    # A remark may have as many words as a row has cells, so words alone name no columns.
    is_matrix &= sample.delimiter != " "
    shape = _below_header(sample._replace(rows=[row, *sample.rows]), 0, is_matrix)
    return shape._replace(first_row=0) if shape and shape.first_value else None


def _below_header(sample: Sample, place: int, is_matrix: bool) -> Shape | None:
    """The shape of the matrix whose columns are named by the row at `place`, if there is one."""
    row, body = sample.rows[place], sample.rows[place + 1 :]
    if len(body) < 2:
        return None
    margin = next((i for i, cell in enumerate(body[0]) if cell), 0)
    row_names = ["".join(other[margin : margin + 1]) for other in body]
    values = [other[margin + 1 :] for other in body]
    # The corner is the header's cell above the row names, which R leaves out. If it is a number,
    # the row is more likely an edge.
    widest = max(map(len, body))
    has_corner = len(row) > margin and not is_number(row[margin])
    lacks_corner = widest == len(row) + 1 and (
        not is_number(row[0]) or (len(row) > 2 and all(len(other) == widest for other in body))
    )
    choices = [row[margin + 1 :]] * has_corner + [row[margin:]] * lacks_corner
    for names in choices if _are_values(values[:5]) else ():
        is_symmetric = not distinctive_ends(names) and _is_symmetric(values, len(names))
        match = match_names(row_names, names, is_symmetric, sample.is_whole)
        if match and (match is not Match.TRIANGLE or _is_triangle(values)):
            return Shape(match, names, place + 1, margin + 1)
    if _has_only_column_names(row, body, sample.is_whole, is_matrix):
        return Shape(Match.POSITION, row, place + 1, 0)
    if (
        is_matrix
        and choices
        and _are_values(values[:5])
        and not _is_value_row(row[1:], choices[-1])
    ):
        names = choices[-1]
        if all(names) and len(names) >= widest - margin - 1:
            match = Match.TWO_MODE if set(names).isdisjoint(row_names) else Match.NAME
            return Shape(match, names, place + 1, margin + 1)
    return None


def _is_named_row(row: Row) -> bool:
    return len(row) > 2 and bool(row[0]) and _is_value_row(row[1:], row[1:])


def is_top_of_square(sample: Sample, shape: Shape) -> bool:
    """Whether the rows start as those of a symmetric matrix or of a triangle do."""
    rows = sample.rows[shape.first_row :]
    values = [row[shape.first_value :] for row in rows]
    row_names = [_cell(rows, place, shape.first_value - 1) for place in range(len(rows))]
    is_in_order = all(map(is_same_name, shape.names, row_names))
    return is_in_order and (_is_symmetric(values, len(values)) or _is_triangle(values))


def _is_value_row(cells: Row, names: Row) -> bool:
    """Whether what could be the columns' names are values: they repeat, or are fractions."""
    return all(map(is_number, cells)) and (
        len(set(names)) < len(names) or not all(map(str.isdigit, cells))
    )


def _has_only_column_names(names: Row, body: list[Row], is_whole: bool, is_matrix: bool) -> bool:
    """Whether `names` head a square of values whose rows have no names."""
    size = len(names)
    if (
        size < 3
        or not (len(body) == size if is_whole else len(body) < size)
        or distinctive_ends(names)
    ):
        return False
    is_numbered = are_numbered(names)
    if any(len(row) > size for row in body) or (any(map(is_number, names)) and not is_numbered):
        return False
    if not all(names) or not all(
        _are_values([row[:1]]) for row in body if row[0] and not is_missing(row[0])
    ):
        return False
    if is_numbered and not is_whole and size < _WIDE:
        return False
    is_sure = is_matrix or (is_numbered and size >= _WIDE) or _is_symmetric(body, size)
    return is_sure and _are_values(body[:5])


def _without_header(sample: Sample, is_matrix: bool) -> Shape | None:
    rows = sample.rows
    if _are_steps(rows, is_matrix):
        # A diagonal holds one value throughout. Without one, the first row is the second vertex.
        has_diagonal = len({row[-1] for row in rows}) == 1
        return Shape(Match.STEPS, [] if has_diagonal else ["0"], 0, 0)
    has_names = not _are_values([row[:1] for row in rows[:5]]) and all(row[0] for row in rows)
    values = [row[has_names:] for row in rows]
    size = max(map(len, values))
    if not _are_values(values[:5]) or (has_names and len({row[0] for row in rows}) < len(rows)):
        return None
    is_square = len(rows) == size if sample.is_whole else len(rows) <= size
    is_sure = is_square and size >= _WIDE - 2 * has_names and _is_symmetric(values, size)
    if not (is_sure or (is_matrix and (is_square or not has_names))):
        return None
    return Shape(Match.POSITION, list(map(str, range(size))), 0, int(has_names))


def _are_steps(rows: list[Row], is_matrix: bool) -> bool:
    """Whether the rows are a lower triangle. Only fractions tell one from adjacency lists."""
    if len(rows) < 3 or any(len(row) != width for width, row in enumerate(rows, 1)):
        return False
    cells = [cell for row in rows[:_CORNER] for cell in row]
    return all(map(is_number, cells)) and (is_matrix or any("." in cell for cell in cells))


def _cell(rows: list[Row], row: int, column: int) -> str:
    return "".join(rows[row][column : column + 1])


def _is_symmetric(rows: list[Row], size: int) -> bool:
    """Whether the top left corner is symmetric, to six digits."""

    def value(row: int, column: int) -> str:
        cell = _cell(rows, row, column)
        return f"{float(cell.replace(',', '.')):.6g}" if is_number(cell) else cell

    count = min(len(rows), size, _CORNER)
    if count < min(size, _WIDE):
        return False
    return all(value(i, j) == value(j, i) for i in range(count) for j in range(i))


def _is_triangle(rows: list[Row]) -> bool:
    count = min(len(rows), _CORNER)
    above = (_cell(rows, j, i) for i in range(count) for j in range(i))
    below = (_cell(rows, i, j) for i in range(count) for j in range(i))
    return any(all(is_missing(c) or c in ("0", "0.0") for c in half) for half in (above, below))


def _are_values(rows: list[Row]) -> bool:
    """Whether nearly all cells are numbers, or all are marks such as TRUE or x."""
    cells = [cell for row in rows for cell in row[:100] if not is_missing(cell)]
    others = {cell for cell in cells if not is_number(cell)}
    is_logical = len(others & {*TRUE}) <= 1 and others <= {*TRUE, *FALSE}
    return bool(cells) and (is_logical or 4 * sum(map(is_amount, cells)) > 3 * len(cells))
