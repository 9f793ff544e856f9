"""Read a frame, or the columns of an array, by the same evidence as a file."""

import dataclasses
import operator
from collections.abc import Collection
from itertools import repeat
from typing import Any

import numpy as np

from qcmine.api import frames
from qcmine.api.frames import Frame
from qcmine.api.indexes import levels_to_read, with_levels
from qcmine.api.keywords import WEIGHING, allow_only
from qcmine.api.matrices import read_array
from qcmine.api.pairs import number_columns, number_listed, number_pairs, number_rows
from qcmine.api.squares import read_if_matrix, read_if_pandas_matrix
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
from qcmine.formats.text.cells import Mask
from qcmine.wording import counted, options_in, shown

_OF_TIMES = ("window", "time_column", "time_format")
_OPTIONS = (*WEIGHING, "format", "columns", "weight_column", "skip_bad_lines", *_OF_TIMES)


def read_polars(frame: Any, edges: Edges) -> Vertices:
    return _read_plain_frame(frames.of_polars(frame), edges)


def read_lazy_polars(frame: Any, edges: Edges) -> Vertices:
    return read_polars(frame.collect(), edges)


def read_arrow(frame: Any, edges: Edges) -> Vertices:
    return _read_plain_frame(frames.of_arrow(frame, edges.context.options), edges)


def _read_plain_frame(frame: Frame, edges: Edges) -> Vertices:
    """Read a frame that has no index."""
    allow_only(_OPTIONS, edges.context.options, "a frame")
    if not frame.titles:
        return number_pairs([]).add_to(edges)
    vertices = read_if_matrix(frame, edges)
    return _read_rows(frame, edges) if vertices is None else vertices


def read_frame(frame: Any, edges: Edges) -> Vertices:
    """Read a pandas frame, whose index may hold the ends or the names of a matrix's rows."""
    options = edges.context.options
    allow_only(_OPTIONS, options, "a frame")
    if frame.shape == (0, 0):
        return number_pairs([]).add_to(edges)
    if options.window is not None and _has_times_in_index(frame, options.time_column):
        frame = frame.assign(**{str(frame.index.name or "time"): frame.index}).reset_index(
            drop=True
        )
    if (vertices := read_if_pandas_matrix(frame, edges)) is not None:
        return vertices
    levels = levels_to_read(frame, options)
    if not levels:
        return _read_rows(frames.of_pandas(frame), edges)
    if isinstance(weight := options.weight_column, int) and weight > 0:
        edges.context.options = dataclasses.replace(options, weight_column=weight + len(levels))
    try:
        return _read_rows(frames.of_pandas(with_levels(frame, levels)), edges)
    except InputError as error:
        if "columns" not in dict(options_in(error.message)):
            raise
        raise InputError(
            f"{error.message}\nThe index was counted among the columns. To choose by position, call"
            " reset_index() first."
        ) from None


def _has_times_in_index(frame: Any, time_column: str | int | None) -> bool:
    index = frame.index
    if (index.name or "time") in frame.columns:
        return False
    return bool(index.dtype.kind == "M" if time_column is None else index.name == time_column)


def read_series(series: Any, edges: Edges) -> Vertices:
    """Its values are pairs, or else they are weights and the ends are in its index.

    A missing weight is no edge, as in the matrix that `stack` made the Series from.
    """
    first = next(iter(series), ())
    has_pairs = isinstance(first, Collection) and not isinstance(first, str)
    if series.index.nlevels > 1 and not has_pairs:
        _note_empty_cells(int(series.isna().sum()), edges.context)
        name = "value" if series.name is None else series.name
        return read_frame(series.dropna().to_frame(name), edges)
    if not has_pairs:
        raise InputError(
            "A Series must hold pairs, or have both ends of each edge in its index.\n"
            "If its index has one end and its values the other, pass series.reset_index()."
        )
    return read_array(np.asanyarray(series), edges)


def _read_rows(frame: Frame, edges: Edges) -> Vertices:
    context, options = edges.context, edges.context.options
    if len(frame.titles) < 2:
        raise InputError(
            "The frame needs two columns, for the two ends of each edge.\n"
            "If it comes from a file, pass the file's path instead."
        )
    ends, weight = _columns(frame, edges)
    sources, targets = map(frame.table.column, ends)
    listed = arrays.listed_targets(frame.table, ends, (sources, targets), context)
    required = {ends[0]: sources} if listed else {ends[0]: sources, ends[1]: targets}
    whole = _rows_with_values(frame, required, context)
    targets, owners = listed or (targets, None)
    rows, kept = arrays.select_edges(frame.table, whole, owners, edges)
    if listed:
        pairs = number_listed(sources[whole], sources[rows], targets[kept])
    else:
        pairs = number_columns(sources[rows], targets[kept])
    weights = None
    if weight is not None:
        values = frame.table.column(weight)[rows]
        if (is_empty := _is_missing(values)).any() and pairs.fill_a_matrix():
            _note_empty_cells(int(is_empty.sum()), context)
            pairs, values = pairs._replace(ends=pairs.ends[~is_empty]), values[~is_empty]
        weights = arrays.as_numbers(values, context) if edges.needs_weights else None
    vertices = pairs.add_to(edges, weights)
    for place, end in zip(ends, (sources, targets), strict=True):
        if texts := [cell for cell in end[: arrays.SAMPLE_ROWS].tolist() if isinstance(cell, str)]:
            check_lists(str(frame.titles[place]), texts, context)
    if options.columns is None:
        _check_names([frame.titles[place] for place in ends], vertices, context)
    return vertices


def _note_empty_cells(count: int, context: ReadContext) -> None:
    if count:
        context.note(f"Left out {counted(count, 'pair')} without a value, as in a matrix.")


def read_columns(array: Array, edges: Edges) -> Vertices:
    """Of an array whose rows are edges, and whose `columns` the caller has given."""
    allow_only(set(_OPTIONS) - {"skip_bad_lines"}, edges.context.options, "an array")
    if array.ndim != 2 or edges.context.options.format == "matrix":
        raise InputError("`columns` applies to an array with an edge in each row.\nLeave it out.")
    head = array[: arrays.SAMPLE_ROWS].tolist() or [[0] * array.shape[1]]
    table = Table(None, head, len(array), lambda place: np.asarray(array[:, place]).ravel())
    layout = arrays.choose_columns(table, edges)
    weights = None if layout.weight is None else arrays.as_numbers(table.column(layout.weight))
    arrays.select_edges(table, np.ones(len(array), np.bool_), None, edges)  # to read any times
    return number_rows(array[:, list(layout.ends)]).add_to(edges, weights)


def _columns(frame: Frame, edges: Edges) -> tuple[tuple[int, int], int | None]:
    """The places of the two ends, and of the weights."""
    context, options, table = edges.context, edges.context.options, frame.table
    if len(frame.titles) == 2 and not (options.columns or options.weight_column is not None):
        one, other = (any(isinstance(row[at], float) for row in table.head) for at in (0, 1))
        if one == other:  # so neither is a measure of the other, and there is nothing to choose
            context.columns = tuple(map(str, frame.titles))
            if name_two_kinds(*context.columns):
                rows = [list(map(arrays.as_text, row)) for row in table.head]
                check_sides(columns_of(list(context.columns), rows), (0, 1), context)
            return (0, 1), None
    context.options = dataclasses.replace(
        options,
        columns=options.columns
        and (
            _position(options.columns[0], frame, context),
            _position(options.columns[1], frame, context),
        ),
        time_column=options.time_column and _position(options.time_column, frame, context),
        weight_column=options.weight_column and _position(options.weight_column, frame, context),
    )
    is_unnamed = frame.is_unnamed and table.length
    layout = arrays.choose_columns(table._replace(names=None) if is_unnamed else table, edges)
    return layout.ends, layout.weight


def _position(given: str | int, frame: Frame, context: ReadContext) -> str | int:
    """In a frame, unlike in a file, digits can be a name and no position."""
    titles = [title if isinstance(title, str | int) else None for title in frame.titles]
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


def _rows_with_values(frame: Frame, ends: dict[int, Array], context: ReadContext) -> Mask:
    """Other rows are an error, unless they may be skipped. `ends` has the columns by place."""
    bad = np.zeros(frame.table.length, bool)
    for place, values in ends.items():
        bad |= _is_missing(values)
        if bad.any() and not context.options.skip_bad_lines:
            names = map(str, (frame.row_names[int(bad.argmax())], frame.titles[place]))
            row, column = (name if name.isalnum() else shown(name) for name in names)
            raise InputError(
                f"Row {row} of the frame has no value in column {column}.\n"
                "Fill it in, or leave such rows out with dropna(), or with drop_nulls() in Polars."
            )
    if not bad.any():
        return ~bad
    return context.reject_where(bad, np.arange(1, len(bad) + 1), lambda _: "no end")


def _is_missing(values: Array) -> Mask:
    if values.dtype.kind == "O":
        return np.fromiter(map(operator.is_, values, repeat(None)), bool, len(values))
    return np.isnan(values)


def _check_names(names: list[Any], vertices: Vertices, context: ReadContext) -> None:
    """pandas takes the first row of a file for a header, even if it is an edge."""
    if not all(isinstance(name, str) for name in names) or likely_ends(names):
        return
    known = [name for name in names if name in vertices]
    is_telling = len(known) == 2 or any(len(name) > 1 or name.isdigit() for name in known)
    if (is_telling or all(map(str.isdigit, names))) and names != ["0", "1"]:
        context.warn(
            f"The names of the columns, {shown(names[0])} and {shown(names[1])}, may be an edge."
            " If they are, read the file with header=None, or pass its path."
        )
