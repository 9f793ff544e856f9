"""Quick's format: line i lists the neighbours of vertex i, counting from 0."""

import numpy as np

from qcmine.formats import limits
from qcmine.formats.edges import Edges
from qcmine.formats.readers.common.lines import number_dialect
from qcmine.formats.readers.common.numbered import NumberedVertices
from qcmine.formats.tables.sample import Sample
from qcmine.formats.text.blocks import read_rows
from qcmine.formats.text.decoding import Text


def read(text: Text, sample: Sample, edges: Edges) -> None:
    vertices = NumberedVertices(edges, limits.VERTICES, first=0)
    count = greatest = 0
    for rows in read_rows(text, number_dialect(sample), edges.context, blanks=True):
        sources = vertices.vertices(count + np.arange(len(rows)))
        count += len(rows)
        cells, row_of = rows.from_column(0)
        targets, good = vertices.parse(cells, rows.lines[row_of])
        greatest = max(greatest, int(targets.max(initial=0)))
        edges.add(sources[row_of[good]], vertices.vertices(targets[good]))
    if greatest >= count > 0:
        cause = f"vertex {greatest} has no line: the file is cut short, or does not count from 0"
        edges.context.reject(count, cause, "Fix the file")
