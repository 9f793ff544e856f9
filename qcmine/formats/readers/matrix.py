"""An adjacency, correlation or two-mode matrix. A zero or a missing value is no edge."""

from itertools import pairwise

import numpy as np

from qcmine.arrays import Ints
from qcmine.formats.context import ReadContext, count_mismatch
from qcmine.formats.edges import Edges
from qcmine.formats.options import ReadOptions
from qcmine.formats.readers.common.evidence import Evidence
from qcmine.formats.tables.amounts import Amounts
from qcmine.formats.tables.matrix_rows import IF_CROSS_TABLE, Match, RowMatcher
from qcmine.formats.tables.matrix_shape import Shape, find_shape, is_top_of_square
from qcmine.formats.tables.sample import Sample
from qcmine.formats.text.blocks import read_rows
from qcmine.formats.text.cells import Cells, Rows
from qcmine.formats.text.decoding import Text
from qcmine.formats.two_mode import OF_A_MATRIX
from qcmine.wording import option


def recognize(sample: Sample, suffix: str, options: ReadOptions) -> Evidence:
    return Evidence.STRONG if find_shape(sample, header=options.header) else Evidence.NONE


def read(text: Text, sample: Sample, edges: Edges) -> None:
    context = edges.context
    shape = _shape(sample, context)
    size, is_steps = len(shape.names), shape.match is Match.STEPS
    matcher = RowMatcher(shape.match, shape.names, context)
    has_names = shape.first_row > 0 or shape.first_value > 0
    text.skip_to(sample.lines[shape.first_row])
    count, amounts = 0, Amounts(context, sample.delimiter)
    for block in read_rows(text, sample.dialect._replace(hashtags=has_names), context):
        if shape.first_value:
            found = matcher.of(block.column(shape.first_value - 1), block.lines.tolist())
        else:
            found = np.arange(len(block), dtype=np.int32) + (count + size * is_steps)
        count += int(np.count_nonzero(found >= 0))
        rows, found = _well_formed(block.take(found >= 0), found[found >= 0], shape, context)
        vertex_count = max(len(matcher.labels), int(found.max(initial=-1)) + 1)
        edges.vertices(Cells.of_numbers(np.arange(edges.vertex_count, vertex_count)))
        cells, row_of = rows.from_column(shape.first_value)
        present, kept = edges.weigh_matrix(amounts.as_plain_numbers(cells), rows.lines[row_of])
        columns = (present - np.searchsorted(row_of, row_of[present])).astype(np.int32)
        is_half = shape.match in (Match.TRIANGLE, Match.STEPS, Match.TWO_MODE)
        edges.add(found[row_of[present]], columns, kept, directed=not is_half)
    if shape.match is Match.POSITION or (
        count < size and _lacks_rows(sample, shape, count, context)
    ):
        context.check_count("rows", size, count)
    elif not is_steps:
        matcher.describe()
    if shape.match is Match.TWO_MODE:
        vertices = np.arange(edges.vertex_count, dtype=np.int32)
        edges.declare_sides(vertices[size:], vertices[:size], names=OF_A_MATRIX)
    if has_names:
        edges.set_names({str(place): name for place, name in enumerate(matcher.labels)})


def _lacks_rows(sample: Sample, shape: Shape, count: int, context: ReadContext) -> bool:
    """Whether a matrix of `count` rows, and more columns, was meant to be square."""
    if shape.match in (Match.TWO_MODE, Match.STEPS):
        return False
    if shape.match is Match.TRIANGLE or is_top_of_square(sample, shape):
        return True
    if context.options.format != "matrix" and not context.options.skip_bad_lines:
        cause = count_mismatch("rows", len(shape.names), count)
        raise context.error(cause, f"It may be cut short: get it again.\n{IF_CROSS_TABLE}")
    return context.options.format != "matrix"


def _shape(sample: Sample, context: ReadContext) -> Shape:
    header = context.options.header
    shape = find_shape(sample, header=header) or find_shape(sample, is_matrix=True, header=header)
    if shape is None:
        cause = "this is neither a square of numbers, nor a table of them with names on both sides"
        way_out = f"Give each row and each column a name, or leave out {option('format')}"
        raise context.error(cause, way_out)
    widths = [len(row) for row in sample.rows[shape.first_row :]]
    if sample.delimiter == " " and len(widths) > 1 and all(a > b for a, b in pairwise(widths)):
        cause = "the rows get shorter, and spaces do not show which cells are empty"
        raise context.error(cause, "Save the matrix as CSV, or with both of its triangles")
    return shape


def _well_formed(rows: Rows, found: Ints, shape: Shape, context: ReadContext) -> tuple[Rows, Ints]:
    size = len(shape.names)
    if shape.match is Match.STEPS:
        bad, expected = rows.widths != found + 1 - size, "one value more than in the last row"
    else:
        bad, expected = rows.widths > shape.first_value + size, f"{size} rows of {size} values"
        bad |= (found >= size) & (shape.first_value == 0)
    return context.reject_rows(rows, bad, expected), found[~bad]
