"""Read a table or a matrix that is held in arrays: from a binary file, or from a Python caller.

It meets the same evidence and the same options as a text file. A binary format's reader gets its
`Edges` from `read_graph`. Any other caller makes its own, and finishes the graph itself:

    edges = Edges(ReadContext("the frame", options), weighted=True)
    read_table(table, edges)  # or read_matrix, read_entries or add_edges
    graph, reading = read.finish(edges, "frame")
"""

import dataclasses
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Floats, Ints, Offsets
from qcmine.formats.context import ReadContext
from qcmine.formats.edges import BIPARTITE, Edges, Kept
from qcmine.formats.tables.amounts import Amounts
from qcmine.formats.tables.checks import check_zeros
from qcmine.formats.tables.grids import cross_table_shape
from qcmine.formats.tables.layout import Layout, find_layout
from qcmine.formats.tables.matrix_rows import Match, RowMatcher, check_totals, match_names
from qcmine.formats.tables.matrix_shape import Shape, find_shape
from qcmine.formats.tables.sample import SAMPLE_ROWS, Row, Sample
from qcmine.formats.tables.spelling import LISTS, find_spelling, lists_note, split_lists
from qcmine.formats.text.cells import Cells, Mask
from qcmine.formats.text.numbers import parse_numbers
from qcmine.formats.text.split import Dialect
from qcmine.formats.times import TimeColumn
from qcmine.formats.two_mode import OF_A_MATRIX
from qcmine.formats.weights import column_title
from qcmine.wording import option

__all__ = [
    "SAMPLE_ROWS",
    "Table",
    "add_cells",
    "add_edges",
    "choose_columns",
    "listed_targets",
    "read_entries",
    "read_if_matrix",
    "read_matrix",
    "read_table",
    "select_edges",
    "separator_in",
]

Array = NDArray[Any]
_BLOCK_CELLS = 1 << 18


def as_text(value: object) -> str:
    """A value as a cell: empty for None and NaN, and without `.0` for a whole number."""
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else str(int(value) if value.is_integer() else value)
    return "" if value is None else str(value)


def as_cells(values: Array) -> Cells:
    if values.dtype.kind in "iu" and len(values) and 0 <= values.min() <= values.max() < 1 << 32:
        return Cells.of_numbers(values)
    return Cells.of(map(as_text, values.tolist()))


def as_numbers(values: Array, context: ReadContext | None = None) -> Floats:
    """The values as floats, with NaN for one that is missing or is not a number.

    With a `context` to say so in, text may have a currency and thousands separators, as in a file.
    """
    if values.dtype.kind == "f" and values.dtype.itemsize < 8:
        return _widened(values)
    if values.dtype.kind in "biuf":
        return values.astype(np.float64)
    cells = as_cells(values)
    if context:
        cells = Amounts(context, "\t").as_plain_numbers(cells)
    return np.where(cells.among(("True", "TRUE", "true")), 1, parse_numbers(cells))


def _widened(values: Array) -> Floats:
    """A float32 of 0.7 is 0.69999999. It becomes 0.7 again, and so meets a threshold of 0.7."""
    wide = values.astype(np.float64)
    with np.errstate(all="ignore"):
        scale = 10 ** (np.finfo(values.dtype).precision - 1 - np.floor(np.log10(np.abs(wide))))
        short = np.round(wide * scale) / scale
        return np.where(short.astype(values.dtype) == values, short, wide)


class Table(NamedTuple):
    """Columns of equal length. A missing value is None or NaN."""

    names: Sequence[str] | None  # of the columns, if they have names; "" for an index
    head: Sequence[Sequence[object]]  # the first SAMPLE_ROWS rows
    length: int
    column: Callable[[int], Array]  # a whole column; called only for those that are needed
    labels: Callable[[Array], Cells] = as_cells  # names the vertices; empty for a missing one
    # By its name, a column of datetime64 in UTC or of timedelta64. None if it has another type.
    timestamps: Callable[[str], Array | None] = lambda name: None


def read_table(table: Table, edges: Edges) -> None:
    """Add a table that has an edge in each row, or is a matrix with names."""
    if read_if_matrix(table, edges):
        return
    context, layout = edges.context, choose_columns(table, edges)
    firsts, seconds = map(table.column, layout.ends)
    listed = listed_targets(table, layout.ends, (firsts, seconds), context)
    seconds, owners = listed or (seconds, None)
    sources, targets = table.labels(firsts), table.labels(seconds)
    weights = None
    if layout.weight is not None and edges.needs_weights:
        weights = as_numbers(table.column(layout.weight), context)
    lacking = (sources.lengths == 0) | (False if listed else targets.lengths == 0)
    context.reject_where(
        lacking, np.arange(1, table.length + 1), lambda _: "an end is missing", "Fill it in"
    )
    if listed:  # a source whose list is empty is a vertex too
        edges.vertices(sources.take(~lacking))
    rows, kept = select_edges(table, ~lacking, owners, edges)
    ends = edges.vertices(sources.take(rows)), edges.vertices(targets.take(kept))
    add_edges(*ends, None if weights is None else weights[rows], edges)


def listed_targets(
    table: Table, places: tuple[int, int], ends: tuple[Array, Array], context: ReadContext
) -> tuple[Array, Offsets] | None:
    """If the cells of the second end are lists: the targets in them, and the row of each.

    A list is one of Python's, or text that would be split in a text file.
    """
    if _has_lists(ends[0]):
        cause = f"the cells of the first end, {column_title(context.columns[0])}, are lists"
        way_out = f"Only the second end may list several. Name the ends with {option('columns')}"
        raise context.error(cause, way_out)
    if ends[1].dtype.kind in "biuf":
        return None
    pairs = [[row[place] for place in places] for row in table.head]
    separator = separator_in(pairs, is_whole=len(pairs) == table.length)
    if not separator and not _has_lists(ends[1]):
        return None
    context.note(lists_note(context.columns[1]))
    targets, rows = split_lists(ends[1].tolist(), separator)
    return np.fromiter(targets, object, len(targets)), rows


def separator_in(pairs: Sequence[Sequence[object]], is_whole: bool) -> str | None:
    """What separates several targets in a text, judging by these first pairs of ends."""
    texts = [pair for pair in pairs if not isinstance(pair[1], (*LISTS, tuple, frozenset))]
    sample = _sample_of(None, texts, is_whole)
    return find_spelling(sample, sample.rows, (0, 1)).separator


def _has_lists(values: Array) -> bool:
    return values.dtype.kind == "O" and not set(map(type, values)).isdisjoint(LISTS)


def select_edges(
    table: Table, whole: Mask, owners: Offsets | None, edges: Edges
) -> tuple[Offsets | slice, Mask | slice]:
    """The row of each edge, and which targets are kept: those in whole rows that have a time.

    `owners` has the row of each target, if they came from lists. Times are read if expected.
    """
    if owners is None and not edges.times and whole.all():
        return slice(None), slice(None)  # so that no column is copied
    rows = np.arange(table.length) if owners is None else owners
    kept = whole[rows]
    if edges.times:
        kept[kept] = _read_times(table, rows[kept], edges.times)
    return rows[kept], kept


def _read_times(table: Table, rows: Offsets, times: TimeColumn) -> Mask:
    """Add the times of these rows, in their order, and return which of them have one."""
    is_one_column = len(times.places) == 1 and times.name in (table.names or ())
    typed = table.timestamps(times.name) if is_one_column else None
    columns = list(map(table.column, times.places)) if typed is None else [typed]
    kept = np.empty(len(rows), np.bool_)
    for first in range(0, len(rows), _BLOCK_CELLS):
        block = slice(first, first + _BLOCK_CELLS)
        part = rows[block]
        values, kind = columns[0][part], columns[0].dtype.kind
        if kind in "mM":
            kept[block] = times.add_instants(values.astype(f"{kind}8[us]").view(np.int64), part + 1)
        elif kind in "iuf" and not times.may_be_dates:
            kept[block] = times.add_numbers(values.astype(np.float64), part + 1)
        else:
            kept[block] = times.add_cells([as_cells(column[part]) for column in columns], part + 1)
    return kept


def read_if_matrix(table: Table, edges: Edges) -> bool:
    """Add the table if it is a matrix with names, and say whether it was."""
    options = edges.context.options
    if table.names is None or options.columns is not None or options.format == "edgelist":
        return False
    if options.window is not None:
        return False
    sample = _sample(table)
    shape = find_shape(sample, is_matrix=options.format == "matrix", header=True)
    if options.is_two_mode:
        shape = cross_table_shape(sample, dataclasses.replace(options, header=True)) or shape
    if not shape or shape.first_row != 1:
        return False
    _read_as_matrix(table, shape, edges)
    return True


def choose_columns(table: Table, edges: Edges) -> Layout:
    """Find the ends and the weights of a table that has an edge in each row."""
    context = edges.context
    layout = find_layout(_sample(table), context, table.names is not None, edges.weighted)
    context.columns = tuple(map(layout.name, layout.ends))
    context.weight_column = layout.weight_name
    edges.expect_times(layout)
    edges.require_weights()
    check_zeros(layout, context)
    return layout


def _sample(table: Table) -> Sample:
    return _sample_of(table.names, table.head, len(table.head) == table.length)


def _sample_of(
    names: Sequence[str] | None, head: Sequence[Sequence[object]], is_whole: bool
) -> Sample:
    rows = [[as_text(value) for value in row] for row in head]
    if names is not None:
        rows.insert(0, list(names))
    return Sample(Dialect(ord(",")), rows, list(range(1, len(rows) + 1)), {}, is_whole)


def _read_as_matrix(table: Table, shape: Shape, edges: Edges) -> None:
    def entries(column: Array) -> Floats:
        if column.dtype.kind in "biuf":
            return as_numbers(column)
        return edges.parse_entries(as_cells(column), np.arange(1, len(column) + 1))

    places = range(shape.first_value, shape.first_value + len(shape.names))
    values = np.column_stack([entries(table.column(place)) for place in places])
    row_names = list(map(str, range(table.length))) if edges.sides.are_apart else shape.names
    if shape.first_value:
        row_names = list(table.labels(table.column(shape.first_value - 1)))
    read_matrix(values, edges, row_names, shape.names)


def add_edges(
    sources: Ints,
    targets: Ints,
    weights: Floats | None,
    edges: Edges,
    *,
    directed: bool | Mask = True,
) -> None:
    """Add edges between numbers from `edges.vertices`.

    If there are weights, set `edges.context.weight_column` to their name first.
    """
    kept = None if weights is None else edges.weigh_values(weights)
    edges.add(sources, targets, kept, directed=directed)


def read_matrix(
    values: Array,
    edges: Edges,
    row_names: Sequence[str] | None = None,
    column_names: Sequence[str] | None = None,
) -> None:
    """Add a dense matrix of numbers or truth values. Zero and NaN are no edge.

    Give names for both sides or for neither. A row and a column of the same name are one vertex.
    Without names, a square matrix has the vertices 0, 1, ..., and any other L1, ... and R1, ...
    If the sides are kept apart, no row is a column, and each side is numbered from 0.
    """
    height, width = values.shape
    if row_names is None or column_names is None:
        sides = _numbered_sides((height, width), edges)
    else:
        sides = _named_sides(values, list(row_names), list(column_names), edges)
    add_cells(values, sides, edges)


def add_cells(values: Array, sides: tuple[Ints, Ints], edges: Edges) -> None:
    """Add a dense matrix, given the vertex of each row and of each column."""
    height, width = values.shape
    step = max(_BLOCK_CELLS // max(width, 1), 1)
    for first in range(0, height, step):
        present, kept = _weigh_entries(values[first : first + step].ravel(), edges)
        rows, columns = np.divmod(present, max(width, 1))
        edges.add(sides[0][first + rows], sides[1][columns], kept, directed=height == width)


def read_entries(
    shape: tuple[int, int], rows: Array, columns: Array, values: Array, edges: Edges
) -> None:
    """Add a sparse matrix without names, as `read_matrix` would. No cell may be listed twice."""
    sides = _numbered_sides(shape, edges)
    present, kept = _weigh_entries(values, edges)
    ends = sides[0][rows[present]], sides[1][columns[present]]
    edges.add(*ends, kept, directed=shape[0] == shape[1])


def _weigh_entries(values: Array, edges: Edges) -> tuple[Offsets, Kept | None]:
    """Floats are converted only if more is needed than which of them are zero."""
    is_ready = values.dtype.kind == "f" and not edges.needs_weights
    return edges.weigh_entries(values if is_ready else as_numbers(values))


def _named_sides(values: Array, row_names: Row, names: Row, edges: Edges) -> tuple[Ints, Ints]:
    """The vertex of each row, and of each column."""
    if edges.sides.are_apart:
        check_totals([*row_names[-1:], *names[-1:]], edges.context)
        return _declared(Cells.of(row_names), Cells.of(names), edges)
    corner = as_numbers(values[:30, :30].ravel()).reshape(values[:30, :30].shape)
    is_symmetric = len(row_names) == len(names) and np.allclose(corner, corner.T, equal_nan=True)
    match = match_names(row_names, names, is_symmetric)
    if match is None:
        match = Match.TWO_MODE if set(row_names).isdisjoint(names) else Match.NAME
    matcher = RowMatcher(match, names, edges.context)
    found = matcher.of(row_names, range(1, len(row_names) + 1))
    if (found < 0).any() or len(set(matcher.labels)) < len(matcher.labels):
        raise edges.context.error("two rows have the same name", "Give each its own name")
    matcher.describe()
    vertices = edges.vertices(Cells.of(matcher.labels))
    edges.declare_sides(vertices[found], vertices[: len(names)], names=OF_A_MATRIX)
    return vertices[found], vertices[: len(names)]


def _numbered_sides(shape: tuple[int, int], edges: Edges) -> tuple[Ints, Ints]:
    if edges.sides.are_apart:
        rows, columns = (Cells.of_numbers(np.arange(count)) for count in shape)
        return _declared(rows, columns, edges)
    if shape[0] == shape[1]:
        vertices = edges.vertices(Cells.of_numbers(np.arange(shape[0])))
        return vertices, vertices
    edges.context.note(BIPARTITE)
    left, right = (Cells.of_numbers(np.arange(1, count + 1)) for count in shape)
    return _declared(left.prefixed("L"), right.prefixed("R"), edges, prefixed=True)


def _declared(
    rows: Cells, columns: Cells, edges: Edges, prefixed: bool = False
) -> tuple[Ints, Ints]:
    """The vertices of a matrix's rows and of its columns, which are its two sides."""
    left, right = edges.vertices(rows), edges.vertices(columns)
    edges.declare_sides(left, right, names=OF_A_MATRIX, prefixed=prefixed)
    return left, right
