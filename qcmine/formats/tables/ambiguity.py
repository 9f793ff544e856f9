"""Refuse a table that could be read in two ways, or that may not be a list of edges at all."""

from qcmine.errors import InputError
from qcmine.formats.context import ReadContext
from qcmine.formats.tables import grids, names
from qcmine.formats.tables.columns import MANY_ROWS, Column, Pair, columns_of
from qcmine.formats.tables.delimiter import is_badly_split
from qcmine.formats.tables.points import CLEAR_LEAD, STRONG_SUPPORT, WEAK_SUPPORT
from qcmine.formats.tables.ranking import Candidate
from qcmine.formats.tables.sample import Row, Sample
from qcmine.formats.text.numbers import is_count, is_number
from qcmine.wording import option, shown

_IF_ADJACENCY = (
    f"{option('format', 'adjlist')} (a vertex, then its neighbours), {option('format', 'quick')},"
    f" {option('format', 'fastqc')} or {option('format', 'metis')}"
)
_SHOWN = 3  # readings, and edges of each


def check_lead(ranked: list[Candidate], columns: list[Column], context: ReadContext) -> None:
    """Raise an error unless the best reading is clearly ahead. Warn if it leads by position."""
    best, *others = ranked
    close = [found for found in ranked if found.total > best.total - CLEAR_LEAD]
    if len(close) > 1:
        raise choice_error(
            [found.ends for found in close[:_SHOWN]], context, grids.may_be_grid(columns)
        )
    if best.support < CLEAR_LEAD:
        _check_thousands([column for column in columns if column not in best.ends], context)
    for other in others[:1]:
        is_near = other.total > best.total - 2 * CLEAR_LEAD
        are_alike = bool(other.ends[0].numbers) == bool(other.ends[1].numbers)
        is_unlike_ends = are_alike and best.cost >= max(best.support, other.cost, CLEAR_LEAD)
        if (is_near and other.support > best.support + WEAK_SUPPORT) or is_unlike_ends:
            first, second = (place + 1 for place in best.places)
            context.warn(
                f"Columns {first} and {second} were taken for the ends, but by their values others"
                f" could be: {_described(other.ends)}."
            )


def check_layers(body: list[Row], ends: tuple[int, int], context: ReadContext) -> None:
    """Raise an error if the first of two ends may number the layers of a multiplex network.

    Sorted rows of "layer u v" look like those of "u v time". But they have loops where a vertex
    has the number of its layer, and they may follow a line with the sizes.
    """
    has_sizes = _starts_with_sizes(body)
    columns = columns_of([], body[has_sizes:])
    if ends != (0, 1) or len(columns) < 3 or len(body) <= MANY_ROWS:
        return
    layer, source, target = columns[:3]
    if not all(column.has_integers for column in columns[:3]) or target.has_clock_values:
        return
    rows = list(zip(layer.cells, source.cells, target.cells, strict=True))
    as_read, shifted = (len({row[first : first + 2] for row in rows}) for first in (0, 1))
    has_loops = any(row[0] == row[1] for row in rows)
    is_layer = layer.has_few_values and layer.rises and (has_loops or has_sizes)
    if is_layer and 2 * as_read < shifted:
        raise choice_error([(source, target), (layer, source)], context, skips_first=has_sizes)


def _starts_with_sizes(body: list[Row]) -> bool:
    """Whether the first row bounds each column below it, and is out of order among sorted rows."""
    first, *rest = body
    columns = columns_of([], rest)
    if not (all(map(is_count, first)) and columns and all(c.has_integers for c in columns)):
        return False
    are_bounds = all(int(n) >= max(c.numbers) for n, c in zip(first, columns, strict=False))
    return are_bounds and columns[0].rises and int(first[0]) > columns[0].numbers[0]


def _check_thousands(passed_over: list[Column], context: ReadContext) -> None:
    for column in passed_over:
        if column.has_thousands and not column.has_attribute_name:
            context.warn(
                f"Column {column.place + 1} was not taken for an end, as it seems to hold"
                " fractions. If they are whole numbers, save them without thousands separators."
            )


def choice_error(
    readings: list[Pair], context: ReadContext, or_matrix: bool = False, skips_first: bool = False
) -> InputError:
    """An error that shows each reading on the first rows, with the options that choose it."""
    listed = "".join(f"\n  {_described(pair, skips_first)}" for pair in readings)
    cause = f"it is not clear which columns are the ends of the edges:{listed}"
    way_out = f"Pass the {option('columns')} that you mean"
    if or_matrix:
        way_out += f", or {option('format', 'matrix')} for a table of values"
    return context.error(cause, way_out)


def _described(pair: Pair, skips_first: bool = False) -> str:
    one, other = pair
    rows = [row for row in zip(one.cells, other.cells, strict=True) if all(row)][:_SHOWN]
    edges = ", ".join(f"{shown(source)} - {shown(target)}" for source, target in rows)
    titles = f" ({shown(one.name)} and {shown(other.name)})" if one.name and other.name else ""
    chosen = option("columns", (one.place + 1, other.place + 1))
    if skips_first:
        chosen += f" {option('header', True)}"
    return f"{chosen}{titles} gives {edges}"


def check_shape(
    sample: Sample, body: list[Row], columns: list[Column], best: Candidate, context: ReadContext
) -> None:
    """Raise an error if a table whose ends have no usual names may not be a list of edges."""
    first, last = sorted(best.places)
    as_edges = option("columns", (first + 1, last + 1))
    has_header = columns[0].name is not None
    if 2 * sum(is_badly_split(row[: last + 1]) for row in body) > len(body):
        cause = f"the columns cannot be told apart in {shown(sample.delimiter.join(body[0]))}"
        raise context.error(cause, f"Put each label in quotes, or pass {option('delimiter')}")
    if not has_header and _is_bare_matrix(body, sample.is_whole):
        cause = "this could be an edge list, or a matrix without names"
        raise context.error(cause, f"Pass {option('format', 'matrix')} or {as_edges}")
    if not has_header and _is_like_adjacency(sample, body):
        line = sample.lines[sample.rows.index(max(body, key=len))]
        cause = "this could be an adjacency list, or edges with further columns"
        raise context.error(cause, f"Pass {_IF_ADJACENCY}; or for edges, {as_edges}", line)
    if _is_grid(columns, best):
        way_out = (
            f"{grids.AS_MATRIX}.\nIf each row is an edge, name its ends with {option('columns')}"
        )
        raise context.error(grids.CAUSE, way_out)
    measures = [column for column in best.ends if column.has_fractions]
    if measures and (len(columns) > 2 or (len(measures) == 1 and len(body) >= MANY_ROWS)):
        cause = f"column {measures[0].place + 1} seems to hold measures, not vertices"
        way_out = f"Name the ends with {option('columns')}, or pass {option('format', 'matrix')}"
        raise context.error(cause, way_out)


def _is_grid(columns: list[Column], best: Candidate) -> bool:
    """Whether each row has a name of its own and then only numbers, as in a two-mode matrix."""
    first, *rest = columns
    if len(first.cells) < 2 or len(rest) < 2 or not all(c.numbers or not c.values for c in rest):
        return False
    if len(rest) > 3 and any(end.counts.keys() <= {"0", "1"} for end in best.ends):
        return len(first.cells) > 2
    if not grids.may_be_grid(columns):
        return False
    has_known_names = any(names.is_attribute(column.name or "") for column in rest)
    return (
        not has_known_names and (len(rest) > 2 or not first.name) and best.support < STRONG_SUPPORT
    )


def _is_bare_matrix(body: list[Row], is_whole: bool) -> bool:
    """Whether the rows could be a square matrix with no row or column names."""
    width = len(body[0])
    if width < 3 or len(body) < 3 or (len(body) != width if is_whole else len(body) > width):
        return False
    if not all(len(row) == width and all(map(is_number, row)) for row in body):
        return False
    is_symmetric = all(body[i][j] == body[j][i] for i in range(len(body)) for j in range(i))
    return is_symmetric or width > 5 or {cell for row in body for cell in row} <= {"0", "1"}


def _is_like_adjacency(sample: Sample, body: list[Row]) -> bool:
    """Whether the rows could be adjacency lists."""
    widths = {len(row) for row in body}
    if max(widths) < 3:
        return False
    cells = {cell for row in body for cell in row}
    if len(widths) == 1:
        return sample.is_whole and len(cells) == len(body) > 3 and _is_regular_graph(body)
    if not all(is_count(cell) and len(cell) < 10 for cell in cells):
        return False  # rows of text that are too wide are rejected one by one
    has_a_line_each = sample.is_whole and max(map(int, cells)) == sample.lines[-1] - 1
    return len(widths) > 2 or has_a_line_each or len({row[0] for row in body}) == len(body)


def _is_regular_graph(body: list[Row]) -> bool:
    """Whether the rows are symmetric adjacency lists, with or without their vertex in front."""
    headed = {(row[0], other) for row in body for other in row[1:]}
    bare = {(str(vertex), other) for vertex, row in enumerate(body) for other in row}
    return any(all(u != v and (v, u) in arcs for u, v in arcs) for arcs in (headed, bare))
