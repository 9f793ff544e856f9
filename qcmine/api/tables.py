"""Read a pandas frame, or the columns of an array, by the same evidence as a file."""

import dataclasses
from collections.abc import Collection
from typing import Any

import numpy as np

from qcmine.api.indexes import levels_to_read, with_levels
from qcmine.api.keywords import WEIGHING, allow_only
from qcmine.api.matrices import check_matrix_options, is_square, read_array, read_dense
from qcmine.api.pairs import EdgeList, number_pairs, number_rows
from qcmine.api.vertices import Vertices
from qcmine.errors import InputError
from qcmine.formats import arrays
from qcmine.formats.arrays import Array, Table
from qcmine.formats.context import ReadContext
from qcmine.formats.edges import Edges
from qcmine.formats.tables.checks import check_lists
from qcmine.formats.tables.columns import columns_of
from qcmine.formats.tables.names import likely_ends
from qcmine.formats.tables.sides import check_sides, name_two_kinds
from qcmine.formats.text.cells import Cells
from qcmine.wording import options_in, shown

_OPTIONS = (*WEIGHING, "format", "columns", "weight_column", "skip_bad_lines")
_SAMPLE_CELLS = 50_000
_FEWEST_ROWS = 30  # in the sample, however wide the frame


def read_frame(frame: Any, edges: Edges) -> Vertices:
    options = edges.context.options
    allow_only(_OPTIONS, options, "a frame")
    if frame.shape == (0, 0):
        return number_pairs([]).add_to(edges)
    if options.format == "matrix" or not (options.format or options.columns):
        if (vertices := _read_if_matrix(frame, edges)) is not None:
            check_matrix_options(options)
            return vertices
        if options.format:
            raise InputError(
                "The frame is not a matrix of numbers with names for its rows and columns.\n"
                "Put the names of its rows in its index, or leave out `format`."
            )
    levels = levels_to_read(frame, options)
    if not levels:
        return _read_rows(frame, edges)
    if isinstance(weight := options.weight_column, int) and weight > 0:
        edges.context.options = dataclasses.replace(options, weight_column=weight + len(levels))
    try:
        return _read_rows(with_levels(frame, levels), edges)
    except InputError as error:
        if "columns" not in dict(options_in(error.message)):
            raise
        raise InputError(
            f"{error.message}\nThe index was counted among the columns. To choose by position, call"
            " reset_index() first."
        ) from None


def read_series(series: Any, edges: Edges) -> Vertices:
    """Its values are pairs, or else they are weights and the ends are in its index."""
    first = next(iter(series), ())
    has_pairs = isinstance(first, Collection) and not isinstance(first, str)
    if series.index.nlevels > 1 and not has_pairs:
        return read_frame(series.to_frame("value" if series.name is None else series.name), edges)
    if not has_pairs:
        raise InputError(
            "A Series must hold pairs, or have both ends of each edge in its index.\n"
            "If its index has one end and its values the other, pass series.reset_index()."
        )
    return read_array(np.asanyarray(series), edges)


def _read_rows(frame: Any, edges: Edges) -> Vertices:
    options = edges.context.options
    if frame.shape[1] < 2:
        raise InputError(
            "The frame needs two columns, for the two ends of each edge.\n"
            "If it comes from a file, pass the file's path instead."
        )
    ends, weight = _columns(frame, edges)
    frame = _with_whole_edges(frame, ends, edges.context)
    weights = None
    if weight is not None and edges.needs_weights:
        weights = arrays.as_numbers(frame.iloc[:, weight].to_numpy())
    sources, targets = (frame.iloc[:, place] for place in ends)
    vertices = _number_ends(sources, targets).add_to(edges, weights)
    for end in (end for end in (sources, targets) if end.dtype.kind == "O"):
        texts = [cell for cell in end.iloc[: arrays.SAMPLE_ROWS].tolist() if isinstance(cell, str)]
        check_lists(str(end.name), texts, edges.context)
    if options.columns is None:
        _check_names(frame, ends, vertices, edges.context)
    return vertices


def read_columns(array: Array, edges: Edges) -> Vertices:
    """Of an array whose rows are edges, and whose `columns` the caller has given."""
    allow_only(set(_OPTIONS) - {"skip_bad_lines"}, edges.context.options, "an array")
    if array.ndim != 2 or edges.context.options.format == "matrix":
        raise InputError("`columns` applies to an array with an edge in each row.\nLeave it out.")
    head = array[: arrays.SAMPLE_ROWS].tolist() or [[0] * array.shape[1]]
    table = Table(None, head, len(array), lambda place: np.asarray(array[:, place]).ravel())
    layout = arrays.choose_columns(table, edges)
    weights = None if layout.weight is None else arrays.as_numbers(table.column(layout.weight))
    return number_rows(array[:, list(layout.ends)]).add_to(edges, weights)


def _read_if_matrix(frame: Any, edges: Edges) -> Vertices | None:
    """The names of the rows may be in the index, or in the first column."""
    is_told = edges.context.options.format == "matrix"
    if not _is_unnamed(frame) or is_square(frame.shape) or is_told:
        order, values = _order_of_columns(frame), None
        if order is not None and (values := _numbers_in(frame)) is not None:
            is_in_order = order == sorted(order)
            return read_dense(
                values if is_in_order else values[:, order], frame.index.tolist(), edges
            )
    if _is_unnamed(frame) and not is_told:
        return None
    kinds = [dtype.kind for dtype in frame.dtypes]
    if not is_told and (len(kinds) < 3 or len(frame) > 2 * len(kinds)):
        return None
    known = {arrays.as_text(title): title for title in frame.columns.tolist()}

    def labels(names: Array) -> Cells:
        known.update((arrays.as_text(name), name) for name in names.tolist())
        return arrays.as_cells(names)

    has_row_names = frame.index.dtype.kind not in "iu" or is_told
    for with_index in [True] * (
        has_row_names and (set(kinds) <= set("biuf") or is_square(frame.shape))
    ) + [False]:
        if arrays.read_if_matrix(_as_table(frame, with_index)._replace(labels=labels), edges):
            return known
    return None


def _order_of_columns(frame: Any) -> list[int] | None:
    """The column of each row, if rows and columns have the same names."""
    if frame.shape[0] != frame.shape[1]:
        return None
    places = {str(title): place for place, title in enumerate(frame.columns)}
    order = [places.get(str(name), -1) for name in frame.index]
    return order if len(set(order) - {-1}) == len(frame) else None


def _numbers_in(frame: Any) -> Array | None:
    if all(isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in set(frame.dtypes)):
        return np.asarray(frame.to_numpy())
    try:
        return np.asarray(frame.to_numpy(object, na_value=np.nan), np.float64)
    except (TypeError, ValueError):
        return None


def _is_unnamed(frame: Any) -> bool:
    return list(map(repr, frame.columns.tolist())) == list(map(str, range(frame.shape[1])))


def _as_table(frame: Any, with_index: bool = False) -> Table:
    def column(place: int) -> Array:
        values = frame.iloc[:, place - with_index] if place >= with_index else frame.index
        is_numeric = isinstance(values.dtype, np.dtype) and values.dtype.kind in "biuf"
        return np.asarray(values if is_numeric else values.to_numpy(object, na_value=None))

    count = min(max(_SAMPLE_CELLS // max(frame.shape[1], 1), _FEWEST_ROWS), arrays.SAMPLE_ROWS)
    head = frame.iloc[:count].to_numpy(object, na_value=None).tolist()
    names = list(map(arrays.as_text, frame.columns.tolist()))
    if with_index:
        head = [[name, *row] for name, row in zip(frame.index[:count], head, strict=True)]
        return Table(["", *names], head, len(frame), column)
    return Table(names, head, len(frame), column)


def _columns(frame: Any, edges: Edges) -> tuple[tuple[int, int], int | None]:
    """The places of the two ends, and of the weights."""
    context, options = edges.context, edges.context.options
    if frame.shape[1] == 2 and not (options.columns or options.weight_column is not None):
        one, other = (dtype.kind == "f" for dtype in frame.dtypes)
        if one == other:  # so neither is a measure of the other, and there is nothing to choose
            context.columns = tuple(map(str, frame.columns))
            if name_two_kinds(*context.columns):
                rows = [list(map(arrays.as_text, row)) for row in _as_table(frame).head]
                check_sides(columns_of(list(context.columns), rows), (0, 1), context)
            return (0, 1), None
    context.options = dataclasses.replace(
        options,
        columns=options.columns
        and (
            _position(options.columns[0], frame, context),
            _position(options.columns[1], frame, context),
        ),
        weight_column=options.weight_column and _position(options.weight_column, frame, context),
    )
    table = _as_table(frame)
    is_unnamed = _is_unnamed(frame) and len(frame)
    layout = arrays.choose_columns(table._replace(names=None) if is_unnamed else table, edges)
    return layout.ends, layout.weight


def _position(given: str | int, frame: Any, context: ReadContext) -> str | int:
    """In a frame, unlike in a file, digits can be a name and no position."""
    titles = [title if isinstance(title, str | int) else None for title in frame.columns.tolist()]
    if given not in titles:
        return given
    if isinstance(given, str):
        return titles.index(given) + 1
    if titles.index(given) + 1 != given:
        context.warn(
            "Numbers for columns are positions from 1, and not the labels that this frame has."
            " To leave no doubt, give its columns names."
        )
    return given


def _with_whole_edges(frame: Any, ends: tuple[int, int], context: ReadContext) -> Any:
    """The rows that have both ends. Others are an error, unless they may be skipped."""
    lacking = [frame.iloc[:, place].isna().to_numpy() for place in ends]
    for place, missing in zip(ends, lacking, strict=True):
        if missing.any() and not context.options.skip_bad_lines:
            names = map(str, (frame.index[missing][0], frame.columns[place]))
            row, column = (name if name.isalnum() else shown(name) for name in names)
            raise InputError(
                f"Row {row} of the frame has no value in column {column}.\n"
                "Fill it in, or leave such rows out with dropna()."
            )
    if not (bad := lacking[0] | lacking[1]).any():
        return frame
    return frame[context.reject_where(bad, np.arange(1, len(bad) + 1), lambda _: "no end")]


def _number_ends(sources: Any, targets: Any) -> EdgeList:
    if sources.dtype == targets.dtype and sources.dtype.kind in "iu":
        return number_rows(np.stack((sources.to_numpy(), targets.to_numpy()), 1))
    return number_pairs(zip(sources.tolist(), targets.tolist(), strict=True))


def _check_names(
    frame: Any, ends: tuple[int, int], vertices: Vertices, context: ReadContext
) -> None:
    """pandas takes the first row of a file for a header, even if it is an edge."""
    names = [frame.columns[place] for place in ends]
    if not all(isinstance(name, str) for name in names) or likely_ends(names):
        return
    known = [name for name in names if name in vertices]
    is_telling = len(known) == 2 or any(len(name) > 1 or name.isdigit() for name in known)
    if (is_telling or all(map(str.isdigit, names))) and names != ["0", "1"]:
        context.warn(
            f"The names of the columns, {shown(names[0])} and {shown(names[1])}, may be an edge."
            " If they are, read the file with header=None, or pass its path."
        )
