"""Helpers for formats in which each line lists a vertex and its neighbours."""

from collections.abc import Iterator

from qcmine.formats.edges import Edges
from qcmine.formats.tables.sample import Sample
from qcmine.formats.text.blocks import first_row, read_rows
from qcmine.formats.text.cells import Rows
from qcmine.formats.text.decoding import Text


def data_rows(text: Text, sample: Sample, edges: Edges) -> Iterator[Rows]:
    """The file's rows, without the first one if the user passed --header."""
    blocks = read_rows(text, sample.dialect, edges.context)
    return first_row(blocks)[2] if edges.context.options.header else blocks


def add_lists(rows: Rows, first_target: int, edges: Edges) -> None:
    """Join the vertex in column 0 of each row to those from column `first_target` on."""
    rows = edges.context.reject_rows(
        rows, rows.column(0).lengths == 0, "a vertex in the first column"
    )
    sources = edges.vertices(rows.column(0))
    targets, row_of = rows.from_column(first_target)
    filled = targets.lengths > 0
    edges.add(sources[row_of[filled]], edges.vertices(targets.take(filled)))
