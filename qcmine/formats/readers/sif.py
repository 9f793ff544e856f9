"""Cytoscape's SIF: each line is a single vertex, or a source, a kind of edge and its targets."""

from qcmine.formats.edges import Edges
from qcmine.formats.options import ReadOptions
from qcmine.formats.readers.common.adjacency import add_lists, data_rows
from qcmine.formats.readers.common.evidence import Evidence
from qcmine.formats.tables.sample import Row, Sample
from qcmine.formats.text.decoding import Text
from qcmine.formats.text.numbers import is_number

_KINDS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "interacts with", "--", "->"}


def recognize(sample: Sample, suffix: str, options: ReadOptions) -> Evidence:
    return Evidence.WEAK if _is_sif(sample.rows, has_suffix=suffix == ".sif") else Evidence.NONE


def read(text: Text, sample: Sample, edges: Edges) -> None:
    for rows in data_rows(text, sample, edges):
        valid = edges.context.reject_rows(rows, rows.widths == 2, "a source, a kind and targets")
        add_lists(valid, 2, edges)


def _is_sif(rows: list[Row], has_suffix: bool) -> bool:
    """Whether the second column holds kinds of edge. A .sif file needs only enough columns."""
    full = [row for row in rows if len(row) > 2]
    if has_suffix:
        return 2 * len(full) > sum(len(row) == 2 for row in rows)
    kinds = {row[1] for row in full}
    is_apart = kinds.isdisjoint(row[0] for row in rows) and all(len(row) != 2 for row in rows)
    thirds = {row[2] for row in full}
    are_weights = all(map(is_number, thirds)) and thirds.isdisjoint(row[0] for row in rows)
    return kinds <= _KINDS and is_apart and not are_weights
