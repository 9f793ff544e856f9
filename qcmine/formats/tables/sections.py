"""Notice a file that holds several tables, such as one of vertices and then one of edges."""

import re

import numpy as np

from qcmine.arrays import Offsets
from qcmine.formats.context import ReadContext
from qcmine.formats.tables import names
from qcmine.formats.tables.sample import Row, Sample
from qcmine.formats.text.cells import Rows
from qcmine.formats.text.numbers import is_count
from qcmine.wording import option, shown

_BREAKS = 5  # the most that are examined in one block
_OTHER_SECTION = re.compile(r"(?i)#\s*(actors|vertices|nodes|layers|\w+ attributes)")
_MARKS = {"t", "v", "e"}  # of a line with a graph's size, a vertex and an edge


def check_top(sample: Sample, context: ReadContext) -> None:
    """Raise an error if comments, or letters before the lines, mark other rows than edges."""
    for line, comment in sample.comments.items():
        if _OTHER_SECTION.fullmatch(comment.rstrip(",;")) and line + 1 in sample.lines:
            cause = f"the file holds several tables, and {shown(comment)} starts one without edges"
            raise context.error(cause, "Save the section of edges in a file of its own", line)
    marks = "".join(row[0] if row[0] in _MARKS else "?" for row in sample.rows)
    ids = [row[1] if len(row) > 2 else "" for row in sample.rows if row[0] != "t"]
    if re.fullmatch("(t?v++e*+)++t?", marks) and len(ids) > 2 and all(map(is_count, ids)):
        cause = 'the lines are marked "t", "v" and "e", as programs for subgraph matching mark them'
        raise context.error(cause, 'Keep only the lines of one graph that start with "e"')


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
