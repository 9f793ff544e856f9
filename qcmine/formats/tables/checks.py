"""Doubts about a table whose columns are chosen: on its first rows, and once all is read."""

import re
from bisect import bisect_right
from collections import Counter
from itertools import dropwhile

import numpy as np

from qcmine.formats.context import ReadContext, WeightDoubt, count_mismatch
from qcmine.formats.edges import Edges
from qcmine.formats.tables.header import is_counting
from qcmine.formats.tables.layout import Layout
from qcmine.formats.tables.names import likely_ends
from qcmine.formats.tables.sample import Row, Sample, column
from qcmine.formats.tables.spelling import likely_separator
from qcmine.formats.text.cells import Cells
from qcmine.formats.text.numbers import is_count, is_number, is_zero, parse_numbers
from qcmine.formats.weights import column_title, kind_of_weights
from qcmine.wording import option, shown

_FEW_EDGES = 10  # with no more than these, a matching count may be a coincidence
_RARE_DELIMITERS = "|:"  # labels hold them too often for them to be guessed


def check_first_rows(sample: Sample, layout: Layout, context: ReadContext) -> None:
    below = sample.rows[bisect_right(sample.lines, layout.header.line if layout.header else 0) :]
    if _has_merged_cells(layout):
        context.other_format = context.other_format or (
            "Many rows lack their first end, as they do below merged cells. Unmerge the cells, and"
            " fill in each row"
        )
    if not likely_ends(layout.names) and _is_unlike_edges(below):
        context.other_format = context.other_format or _advice_if_unlike_edges(below)
    for end in () if layout.spelling.separator else layout.ends:
        check_lists(layout.name(end), column(layout.body, end), context)
    check_zeros(layout, context)


def _advice_if_unlike_edges(rows: list[Row]) -> str:
    for delimiter in _RARE_DELIMITERS:
        if all(len(row) == 1 and delimiter in row[0] for row in rows):
            way_out = f"pass {option('delimiter', delimiter)}"
            return f"If {shown(delimiter)} separates the columns, {way_out}"
    advice = (
        f"The file may not be a list of edges: see {option('format')} and {option('delimiter')}"
    )
    below_titles = list(dropwhile(lambda row: len(row) < 2, rows))
    if 0 < len(below_titles) < len(rows) and not _is_unlike_edges(below_titles):
        advice += f".\nIf it starts with a title and then a header, pass {option('header', True)}"
    return advice


def _has_merged_cells(layout: Layout) -> bool:
    """Whether the first row has both ends, and many rows below have only the second."""
    first, second = sorted(layout.ends)
    rows = [row for row in layout.body if any(row[second : second + 1])]
    blanks = sum(not row[first] for row in rows)
    return blanks > max(1, len(rows) // 10) and bool(rows[0][first])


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
    name, (source, target), weight = layout.weight_name or "", layout.ends, layout.weight
    rows = [row for row in layout.body if len(row) > max(source, target, weight)]
    are_off = [is_zero(row[weight]) for row in rows if row[source] != row[target]]
    if not any(are_off) or all(are_off):
        return
    values = parse_numbers(Cells.of(row[weight] for row in rows))
    if kind_of_weights(name, values[np.isfinite(values)], context) is None:
        context.warn(
            f"Some rows have the weight 0 ({column_title(name)}), and were read as edges. If 0"
            f" means no edge, pass a {option('min_weight')} above 0."
        )


def _is_unlike_edges(rows: list[Row]) -> bool:
    """Whether the first row has a single cell, or a good share of the rows differ in width."""
    widths = Counter(len(row) for row in rows if len(row) > 1)
    odd = len(rows) - max(widths.values(), default=0)
    return any(len(row) < 2 for row in rows[:1]) or odd > max(1, len(rows) // 5)


def check_dialect(sample: Sample, edges: Edges) -> None:
    """Warn if the table's dialect gives its rows a meaning that reading did not honour."""
    context, dialect = edges.context, sample.table_dialect
    if dialect.warning:
        context.warn(dialect.warning)
    is_decided = context.options.repeats or context.options.project
    if dialect.adds_up_repeats and context.weight_column and not is_decided:
        doubt = (
            "This network may list a pair several times. Its weights were not added up:"
            f" each row counts by itself. To add them, pass {option('repeats', 'sum')}."
        )
        if not context.options.threshold:
            context.warning_if_repeats = WeightDoubt(doubt) if edges.weighted else None
        elif not sample.is_whole or len({tuple(sorted(r[:2])) for r in sample.rows}) < edges.listed:
            context.warn(doubt)  # repeats are not counted among the rows that were dropped


def check_declared_edges(sample: Sample, edges: Edges) -> None:
    """Add a note if there are fewer edges than a comment declares.

    This is not an error, because people keep the comment when they take a part of a file.
    """
    pattern = sample.table_dialect.declared_edges
    declared = pattern and re.search(pattern, "\n".join(sample.comments.values()))
    if declared and edges.listed < int(declared[1]):
        cause = count_mismatch("edges", int(declared[1]), edges.listed)
        edges.context.note(f"The file may be cut short: {cause}.")


def check_first_edge(pair: Row, sample: Sample, edges: Edges) -> None:
    """Tell the user if the first row, which was read as the edge `pair`, may be a header.

    Raise an error if it matches the numbers of vertices and edges too well to be a coincidence.
    """
    line, row = sample.lines[0], shown(sample.delimiter.join(sample.rows[0]))
    first, is_surprising = sample.rows[0], False
    if is_counting(first) and sample.delimiter != " " and not sample.comments:
        is_surprising = _is_surprising_count(sample, edges)
        is_doubtful = is_surprising or sample.delimiter == ","
    elif all(map(is_count, pair)) and int(pair[1]) == edges.listed - 1:
        is_doubtful = int(pair[0]) >= edges.vertex_count - _count_used_once(pair, edges)
        if is_doubtful and edges.listed > _FEW_EDGES:
            cause = f"{row} could be an edge, or the numbers of vertices and edges"
            way_out = f"Pass {option('header', True)} to skip it, or else {option('header', False)}"
            raise edges.context.error(cause, way_out, line)
    elif any(map(is_number, pair)):
        is_doubtful = False
    else:
        # pandas calls a column of values 0 if it has no name.
        has_numbers = any(is_number(cell) and cell != "0" for cell in first)
        is_doubtful = not has_numbers and _count_used_once(pair, edges) == 2
        # In a graph whose vertices mostly recur, an edge apart from all others is a surprise.
        is_surprising = edges.vertex_count <= edges.listed + 2
    if is_doubtful:
        tell = edges.context.warn if is_surprising else edges.context.note
        way_out = f"If it is a header, pass {option('header', True)}"
        tell(f"Line {line}, {row}, was read as an edge. {way_out}.")


def _is_surprising_count(sample: Sample, edges: Edges) -> bool:
    """Whether the first row, 0 and 1, is more like pandas' header than like a first edge.

    Many lists start with that edge. They go on to vertex 2, and vertex 0 comes again.
    """
    first, second, *rest = sample.rows
    if len(first) > 2:
        return True
    if any(sorted(row) == first for row in (second, *rest)):
        return False  # the edge is there either way
    return "2" not in second or _count_used_once(first[:1], edges) > 0


def _count_used_once(pair: Row, edges: Edges) -> int:
    """How many of these labels occur at most once in the edges."""
    return sum(edges.count_ends(vertex) <= 1 for vertex in edges.vertices(Cells.of(pair)))
