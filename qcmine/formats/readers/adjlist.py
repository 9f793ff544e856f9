"""Adjacency lists: each line is a vertex and its neighbours, as in `1 2 3` or `1: 2 3`."""

from dataclasses import replace

from qcmine.formats.edges import Edges
from qcmine.formats.options import ReadOptions
from qcmine.formats.readers.common.adjacency import add_lists, data_rows
from qcmine.formats.readers.common.evidence import Evidence
from qcmine.formats.tables.sample import Sample, counts_up
from qcmine.formats.text.cells import Rows
from qcmine.formats.text.decoding import Text
from qcmine.formats.text.numbers import is_number

_NETWORKX_TIMESTAMP = r"# GMT \w{3} \w{3} "  # a comment that `write_adjlist` puts at the top


def recognize(sample: Sample, suffix: str, options: ReadOptions) -> Evidence:
    if sample.has_comment(_NETWORKX_TIMESTAMP) or _has_colons(sample):
        return Evidence.STRONG
    return Evidence.WEAK if suffix == ".adjlist" or _is_adjlist(sample) else Evidence.NONE


def read(text: Text, sample: Sample, edges: Edges) -> None:
    has_colons = _has_colons(sample)
    blocks = data_rows(text, sample, edges)
    for rows in map(_without_colons, blocks) if has_colons else blocks:
        has_attributes = rows.column(1).start_with(b"{") | rows.column(2).start_with(b"{")
        way_out = "Write the graph as an edge list or a plain adjacency list"
        valid = edges.context.reject_rows(rows, has_attributes, "only vertices", way_out)
        add_lists(valid, 1, edges)


def _without_colons(rows: Rows) -> Rows:
    ends = rows.cells.ends.copy()
    ends[rows.firsts] -= rows.cells.text[rows.column(0).ends - 1] == ord(":")
    return replace(rows, cells=replace(rows.cells, ends=ends))


def _has_colons(sample: Sample) -> bool:
    """Whether the lines are written as in `1: 2 3`."""
    marks = {(row[0].endswith(":"), row[-1].endswith(":") and len(row) > 1) for row in sample.rows}
    return marks == {(True, False)}


def _is_adjlist(sample: Sample) -> bool:
    """Whether no two lines start with the same vertex, and the lines differ in length."""
    rows = sample.rows
    heads, widths = {row[0] for row in rows}, {len(row) for row in rows}
    if len(heads) < len(rows) or max(widths) < 3 or len(widths) < 2:
        return False
    if sample.is_whole:
        is_simple = all(len(set(row)) == len(row) for row in rows)
        return is_simple and all(heads.issuperset(row) for row in rows)
    numbers = [is_number(cell) for row in rows for cell in row]
    return len(widths) > 3 and (not any(numbers) or (all(numbers) and counts_up(rows)))
