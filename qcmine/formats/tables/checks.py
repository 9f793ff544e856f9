"""Doubts about a table whose columns are chosen: on its first rows, and once all is read."""

import re
from bisect import bisect_right
from collections import Counter

from qcmine.formats.context import ReadContext, count_mismatch
from qcmine.formats.edges import Edges
from qcmine.formats.tables.layout import Layout
from qcmine.formats.tables.names import likely_ends, measure_of
from qcmine.formats.tables.sample import Row, Sample, column
from qcmine.formats.tables.spelling import likely_separator
from qcmine.formats.text.cells import Cells
from qcmine.formats.text.numbers import is_count, is_number
from qcmine.formats.weights import column_title
from qcmine.messages import shown

_SNAP = re.compile(r"(?im)^#\s*nodes:\s*\d+,?\s+edges:\s*(\d{1,18})\b")
_KONECT = re.compile(r"%\s*(?:a?sym|bip)\b.*\n%\s*(\d{1,18})\s+\d+\s+\d+")
_FEW_EDGES = 10  # with no more than these, a matching count may be a coincidence


def check_first_rows(sample: Sample, layout: Layout, context: ReadContext) -> None:
    below = sample.rows[bisect_right(sample.lines, layout.header.line if layout.header else 0) :]
    if not likely_ends(layout.names) and _is_unlike_edges(below):
        context.other_format = context.other_format or (
            "The file may not be a list of edges: see --format and --delimiter, or --header if it"
            " starts with a title"
        )
    for end in () if layout.spelling.separator else layout.ends:
        check_lists(layout.name(end), column(layout.body, end), context)
    check_zeros(layout, context)


def check_lists(name: str, cells: Row, context: ReadContext) -> None:
    if separator := likely_separator(cells):
        context.warn(
            f"Cells of {column_title(name)} may list several labels, separated by"
            f" {shown(separator)}. Each cell was read as one label."
        )


def check_zeros(layout: Layout, context: ReadContext) -> None:
    """A matrix that was melted into rows lists the pairs that are not edges too."""
    if layout.weight is None or context.options.threshold:
        return
    name, (source, target), weight = layout.name(layout.weight), layout.ends, layout.weight
    rows = [row for row in layout.body if len(row) > max(source, target, weight)]
    are_off = [_is_zero(row[weight]) for row in rows if row[source] != row[target]]
    if any(are_off) and not all(are_off) and measure_of(name) is None:
        context.warn(
            f"Some rows have the weight 0 ({column_title(name)}), and were read as edges. If 0"
            " means no edge, pass a --min-weight above 0."
        )


def _is_zero(cell: str) -> bool:
    return is_number(cell) and float(cell.replace(",", ".")) == 0


def _is_unlike_edges(rows: list[Row]) -> bool:
    """Whether the first row has a single cell, or a good share of the rows differ in width."""
    widths = Counter(len(row) for row in rows if len(row) > 1)
    odd = len(rows) - max(widths.values(), default=0)
    return any(len(row) < 2 for row in rows[:1]) or odd > max(1, len(rows) // 5)


def check_declared_edges(sample: Sample, edges: Edges) -> None:
    """Add a note if there are fewer edges than a SNAP or KONECT comment declares.

    This is not an error, because people keep the comment when they take a part of a file.
    """
    comments = "\n".join(sample.comments.values())
    declared = _SNAP.search(comments) or _KONECT.match(comments)
    if declared and edges.listed < int(declared[1]):
        cause = count_mismatch("edges", int(declared[1]), edges.listed)
        edges.context.note(f"The file may be cut short: {cause}.")


def check_first_edge(pair: Row, sample: Sample, edges: Edges) -> None:
    """Tell the user if the first row, which was read as the edge `pair`, may be a header.

    Raise an error if it matches the numbers of vertices and edges too well to be a coincidence.
    """
    line, row = sample.lines[0], shown(sample.delimiter.join(sample.rows[0]))
    if all(map(is_count, pair)) and int(pair[1]) == edges.listed - 1:
        is_doubtful = int(pair[0]) >= edges.vertex_count - _count_used_once(pair, edges)
        if is_doubtful and edges.listed > _FEW_EDGES:
            cause = f"{row} could be an edge, or the numbers of vertices and edges"
            raise edges.context.error(cause, "Pass --header to skip it, or else --no-header", line)
    elif any(map(is_number, pair)):
        is_doubtful = sample.delimiter == "," and sample.rows[0] in (["0", "1"], ["0", "1", "2"])
    else:
        has_numbers = any(map(is_number, sample.rows[0]))
        is_doubtful = not has_numbers and _count_used_once(pair, edges) == 2
    if is_doubtful:
        # In a graph whose vertices mostly recur, an edge apart from all others is a surprise.
        is_surprising = not any(map(is_number, pair)) and edges.vertex_count <= edges.listed + 2
        tell = edges.context.warn if is_surprising else edges.context.note
        tell(f"Line {line}, {row}, was read as an edge. If it is a header, pass --header.")


def _count_used_once(pair: Row, edges: Edges) -> int:
    """How many of these labels occur at most once in the edges."""
    return sum(edges.count_ends(vertex) <= 1 for vertex in edges.vertices(Cells.of(pair)))
