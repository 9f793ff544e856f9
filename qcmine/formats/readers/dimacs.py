"""DIMACS: `p edge n m`, and then `e u v` for an edge or `a u v` for an arc.

PACE's format is the same, with `u v` for an edge.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from qcmine.formats import limits
from qcmine.formats.edges import Edges
from qcmine.formats.options import ReadOptions
from qcmine.formats.readers.common.evidence import Evidence
from qcmine.formats.readers.common.lines import split_at_blanks
from qcmine.formats.readers.common.numbered import NumberedVertices, declared_counts
from qcmine.formats.tables.sample import Sample
from qcmine.formats.text.blocks import first_row, read_rows
from qcmine.formats.text.cells import Rows
from qcmine.formats.text.decoding import Text
from qcmine.formats.text.numbers import is_count
from qcmine.formats.text.split import Dialect
from qcmine.wording import option

_OTHER_PROBLEMS = {
    "cnf": "a formula in DIMACS CNF",
    "wcnf": "a formula in DIMACS CNF",
    "hs": "a hypergraph in PACE's format",
    "htd": "a hypergraph in PACE's format",
    "ocr": "an instance of PACE's crossing minimization",
}


def recognize(sample: Sample, suffix: str, options: ReadOptions) -> Evidence:
    """Recognize a file that lacks the `p` line, which is the signature."""
    if sample.delimiter not in " \t" or not sample.rows[0][0].startswith(("c", "e")):
        return Evidence.NONE
    rows = split_at_blanks(sample).rows
    start = next((place for place, row in enumerate(rows) if row[0] != "c"), len(rows))
    are_edges = [
        row[0] == "e" and len(row) > 2 and is_count(row[1] + row[2]) for row in rows[start:]
    ]
    return Evidence.STRONG if len(are_edges) > 1 and all(are_edges) else Evidence.NONE


def read(text: Text, sample: Sample, edges: Edges) -> None:
    context, blocks = edges.context, _without_comments(text, edges)
    top = next(blocks, None)
    blocks = chain([top] if top else [], blocks)
    if top and top[0][0] == "e":
        context.note('There is no "p" line, so only the ends of edges are vertices.')
        _read_edges(blocks, NumberedVertices(edges, limits.VERTICES, first=0), edges)
        return
    problem, line, blocks = first_row(blocks)
    if problem[:1] not in (["p"], ["P"]):
        raise context.error(
            'expected "p edge", and two counts', f"Pass another {option('format')}", line
        )
    if kind := _OTHER_PROBLEMS.get("".join(problem[1:2]).lower()):
        raise context.error(f"the file is {kind}", "Save its graph as an edge list", line)
    vertex_count, edge_count = declared_counts(problem[2:], line, "vertices edges", context)
    vertices = NumberedVertices(edges, vertex_count)
    _read_edges(blocks, vertices, edges)
    if 2 * edges.listed == edge_count > 0:
        context.note(f"The header declares {edge_count:,} edges, twice as many as the file has.")
    else:
        context.check_count("edges", edge_count, edges.listed)
    vertices.add_unused()


def _read_edges(blocks: Iterator[Rows], vertices: NumberedVertices, edges: Edges) -> None:
    for block in blocks:
        kinds = block.column(0)
        is_letter = kinds.lengths == 1
        is_bare = kinds.start_with(b"0123456789") & (block.widths <= 3)
        is_edge, is_arc = (kinds.start_with(letters) & is_letter for letters in (b"eE", b"aA"))
        is_other = kinds.start_with(b"nvdxsl") & is_letter
        edges.context.reject_rows(
            block, ~(is_bare | is_edge | is_arc | is_other), 'a line like "e 1 2"'
        )
        block = replace(block, firsts=block.firsts + ~is_bare, widths=block.widths - ~is_bare)
        for chosen, directed in ((is_bare | is_edge, False), (is_arc, True)):
            rows, sources, targets = vertices.pairs(block.take(chosen), 0, vertices)
            if (rows.widths > 2).any():
                edges.context.weight_column = "weight"
            keep = edges.weigh(rows.column(2), rows.lines, default=1)
            edges.add(sources, targets, keep, directed=directed)


def _without_comments(text: Text, edges: Edges) -> Iterator[Rows]:
    for block in read_rows(text, Dialect(quotes=False), edges.context):
        if rows := block.take(~block.column(0).start_with(b"cC")):
            yield rows
