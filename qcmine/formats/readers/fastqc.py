"""FastQC's format: the line `n m`, and then a vertex and its neighbours on each line."""

from qcmine.formats.edges import Edges
from qcmine.formats.options import ReadOptions
from qcmine.formats.readers.common.adjacency import add_lists
from qcmine.formats.readers.common.evidence import Evidence
from qcmine.formats.readers.common.lines import split_at_blanks
from qcmine.formats.readers.common.numbered import declared_counts
from qcmine.formats.tables.sample import Sample, counts_up
from qcmine.formats.text.blocks import first_row, read_rows
from qcmine.formats.text.decoding import Text
from qcmine.formats.text.numbers import is_count


def recognize(sample: Sample, suffix: str, options: ReadOptions) -> Evidence:
    return Evidence.STRONG if _is_fastqc(split_at_blanks(sample)) else Evidence.NONE


def read(text: Text, sample: Sample, edges: Edges) -> None:
    header, line, blocks = first_row(read_rows(text, sample.dialect, edges.context))
    header = " ".join(header).split()  # it may have spaces where the lists have tabs
    vertex_count, edge_count = declared_counts(header, line, "vertices edges", edges.context)
    count = 0
    for rows in blocks:
        count += len(rows)
        add_lists(rows, 1, edges)
    # Some programs count each edge twice in the header, once for each direction.
    if not (edges.listed == edge_count and count == vertex_count):
        edges.context.check_count("edges", edge_count, edges.listed // 2)


def _is_fastqc(sample: Sample) -> bool:
    """Whether the first row has two counts, and the numbered rows below agree with them."""
    header, *body = sample.rows
    if len(header) != 2 or not all(map(is_count, header)) or all(len(row) == 2 for row in body):
        return False
    vertex_count, edge_count = map(int, header)
    if not counts_up(body) or vertex_count < len(body):
        return False
    listed = sum(len(row) - 1 for row in body)
    is_complete = vertex_count == len(body) and listed in (edge_count, 2 * edge_count)
    return is_complete or not sample.is_whole
