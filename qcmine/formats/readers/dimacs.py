"""DIMACS: `p edge n m`, and then `e u v` for an edge or `a u v` for an arc."""

from collections.abc import Iterator

from qcmine.formats.edges import Edges
from qcmine.formats.readers.common.numbered import NumberedVertices, declared_counts
from qcmine.formats.tables.sample import Sample
from qcmine.formats.text.cells import Rows
from qcmine.formats.text.decoding import Text
from qcmine.formats.text.split import Dialect, first_row, read_rows


def read(text: Text, sample: Sample, edges: Edges) -> None:
    context = edges.context
    problem, line, blocks = first_row(_without_comments(text, edges))
    if problem[:1] not in (["p"], ["P"]):
        raise context.error('expected "p edge", and two counts', "Pass another --format", line)
    vertex_count, edge_count = declared_counts(problem[2:], line, "vertices edges", context)
    vertices = NumberedVertices(edges, vertex_count)
    for block in blocks:
        kinds = block.column(0)
        is_known = kinds.start_with(b"eanvdxsl") & (kinds.lengths == 1)  # only e and a are edges
        known = context.reject_rows(block, ~is_known, 'a line like "e 1 2"')
        for kind in "ea":
            listed = known.take(known.column(0).equal(kind))
            rows, sources, targets = vertices.pairs(listed, 1, vertices)
            if (rows.widths > 3).any():
                context.weight_column = "weight"
            keep = edges.weigh(rows.column(3), rows.lines, default=1)
            edges.add(sources, targets, keep, directed=kind == "a")
    if 2 * edges.listed == edge_count > 0:
        context.note(f"The header declares {edge_count:,} edges, twice as many as the file has.")
    else:
        context.check_count("edges", edge_count, edges.listed)
    vertices.add_unused()


def _without_comments(text: Text, edges: Edges) -> Iterator[Rows]:
    for rows in read_rows(text, Dialect(quotes=False), edges.context):
        yield rows.take(~rows.column(0).start_with(b"cC"))
