"""A matrix in text whose rows are one side of a two-mode graph, and whose columns are the other.

Unlike in readers/matrix.py, a row and a column are never one vertex, whatever their names.
"""

import numpy as np

from qcmine.formats.edges import Edges
from qcmine.formats.tables.matrix_rows import check_totals
from qcmine.formats.tables.matrix_shape import Shape
from qcmine.formats.tables.sample import Sample
from qcmine.formats.text.blocks import read_rows
from qcmine.formats.text.cells import Cells
from qcmine.formats.text.decoding import Text
from qcmine.formats.two_mode import OF_A_MATRIX


def read(text: Text, sample: Sample, shape: Shape, edges: Edges) -> None:
    """Rows or columns without names are numbered from 0."""
    context, width, first = edges.context, len(shape.names), shape.first_value
    columns = edges.vertices(Cells.of(shape.names))
    edges.declare_sides(right=columns, names=OF_A_MATRIX)
    text.skip_to(sample.lines[shape.first_row])
    count, last_name = 0, ""
    for rows in read_rows(text, sample.dialect._replace(hashtags=first > 0), context):
        rows = context.reject_rows(rows, rows.widths > first + width, f"{width} values")
        if first:
            rows = context.reject_rows(rows, rows.column(first - 1).lengths == 0, "a row's name")
        names = rows.column(first - 1) if first else Cells.of_numbers(count + np.arange(len(rows)))
        count, last_name = count + len(rows), names[-1] if len(rows) else last_name
        vertices = edges.vertices(names)
        edges.declare_sides(left=vertices, names=OF_A_MATRIX)
        cells, row_of = rows.from_column(first)
        present, kept = edges.weigh_matrix(cells, rows.lines[row_of])
        places = present - np.searchsorted(row_of, row_of[present])
        edges.add(vertices[row_of[present]], columns[places], kept)
    check_totals([*shape.names[-1:], last_name], context)
