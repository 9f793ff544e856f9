"""Adjacency lists: NetworkX's, Quick's, FastQC's, and Cytoscape's SIF."""

from collections.abc import Iterator

import numpy as np

from qcmine.formats import limits
from qcmine.formats.edges import Edges
from qcmine.formats.readers.numbered import Numbered, declared_counts
from qcmine.formats.tables.sample import Sample
from qcmine.formats.text.cells import Rows
from qcmine.formats.text.decoding import Text
from qcmine.formats.text.split import first_row, read_rows


def has_colons(sample: Sample) -> bool:
    """Whether the lines are written as in `1: 2 3`."""
    marks = {(row[0].endswith(":"), row[-1].endswith(":") and len(row) > 1) for row in sample.rows}
    return marks == {(True, False)}


def read_adjlist(text: Text, sample: Sample, edges: Edges) -> None:
    """Each line is a vertex and its neighbours."""
    is_marked = has_colons(sample)
    for rows in _rows(text, sample, edges):
        if is_marked:
            rows.cells.ends[rows.firsts] -= rows.cells.text[rows.column(0).ends - 1] == ord(":")
        has_attributes = rows.column(1).start_with(b"{") | rows.column(2).start_with(b"{")
        way_out = "Write the graph as an edge list or a plain adjacency list"
        _add_lists(edges.log.sift(rows, has_attributes, "only vertices", way_out), 1, edges)


def read_sif(text: Text, sample: Sample, edges: Edges) -> None:
    """Each line is a lone vertex, or a vertex, a kind of edge and its targets."""
    for rows in _rows(text, sample, edges):
        _add_lists(edges.log.sift(rows, rows.widths == 2, "a source, a kind and targets"), 2, edges)


def read_fastqc(text: Text, sample: Sample, edges: Edges) -> None:
    """The line `n m`, and then an adjacency list."""
    header, line, blocks = first_row(read_rows(text, sample.dialect, edges.log))
    vertex_count, edge_count = declared_counts(header, line, "vertices edges", edges.log)
    count = 0
    for rows in blocks:
        count += len(rows)
        _add_lists(rows, 1, edges)
    if not (edges.listed == edge_count and count == vertex_count):  # some count both directions
        edges.log.check_count("edges", edge_count, edges.listed // 2)


def read_quick(text: Text, sample: Sample, edges: Edges) -> None:
    """Line i lists the neighbours of vertex i, from 0."""
    vertices = Numbered(edges, limits.VERTICES, first=0)
    count = greatest = 0
    for rows in read_rows(text, sample.dialect, edges.log, blanks=True):
        sources = vertices.vertices(count + np.arange(len(rows)))
        count += len(rows)
        cells, row_of = rows.from_column(0)
        targets, good = vertices.parse(cells, rows.lines[row_of])
        greatest = max(greatest, int(targets.max(initial=0)))
        edges.add(sources[row_of[good]], vertices.vertices(targets[good]))
    if greatest >= count > 0:
        cause = f"vertex {greatest} has no line: the file is cut short, or does not count from 0"
        edges.log.reject(count, cause, "Fix the file")


def _rows(text: Text, sample: Sample, edges: Edges) -> Iterator[Rows]:
    blocks = read_rows(text, sample.dialect, edges.log)
    return first_row(blocks)[2] if edges.log.options.header else blocks


def _add_lists(rows: Rows, first_target: int, edges: Edges) -> None:
    rows = edges.log.sift(rows, rows.column(0).lengths == 0, "a vertex in the first column")
    sources = edges.vertices(rows.column(0))
    targets, row_of = rows.from_column(first_target)
    filled = targets.lengths > 0
    edges.add(sources[row_of[filled]], edges.vertices(targets.take(filled)))
