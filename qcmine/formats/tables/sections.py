"""Notice a file that holds several tables, such as one of vertices and then one of edges."""

import numpy as np

from qcmine.arrays import Offsets
from qcmine.formats.context import ReadContext
from qcmine.formats.tables import names
from qcmine.formats.tables.sample import Row
from qcmine.formats.text.cells import Rows
from qcmine.wording import option, shown

_BREAKS = 5  # the most that are examined in one block


def breaks_in(lines: list[int] | Offsets, widths: list[int] | Offsets) -> list[int]:
    """The first rows that follow a gap, or differ in width from the row above."""
    found = np.flatnonzero((np.diff(lines) > 1) | (np.diff(widths) != 0)) + 1
    return [int(place) for place in found[:_BREAKS]]


def check_block(rows: Rows, headings: Row, context: ReadContext) -> None:
    if len(rows) < 2 or (rows.lines[-1] - rows.lines[0] < len(rows) and not np.ptp(rows.widths)):
        return
    for place in breaks_in(rows.lines, rows.widths):
        check_row(rows[place], int(rows.lines[place]), headings, context, is_near_top=False)


def check_row(
    row: Row, line: int, headings: Row, context: ReadContext, *, is_near_top: bool = True
) -> None:
    """Raise an error if this row, which follows a break, is the header of another table."""
    if len(row) < 2 or row == headings[-len(row) :] or context.options.header is False:
        return
    ends = names.sure_ends(row)
    are_names = all(names.is_column_word(cell) or names.is_usual_name(cell) for cell in row[:2])
    if not (ends or (are_names and headings)):
        return
    way_out = "Save the table of edges in a file of its own"
    if ends and is_near_top:  # only there does --columns look for a header
        columns = option("columns", [row[end] for end in ends])
        way_out += f", or pass {columns} to skip what is above"
    cause = f"the file holds several tables: another starts with {shown(', '.join(row))}"
    raise context.error(cause, way_out, line)
