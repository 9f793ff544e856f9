"""Read a frame that is a matrix. The names of its rows are in its index or its first column."""

from typing import Any

import numpy as np

from qcmine.api import frames
from qcmine.api.frames import Frame
from qcmine.api.matrices import check_matrix_options, is_square, read_dense
from qcmine.api.vertices import Vertices
from qcmine.errors import InputError
from qcmine.formats import arrays
from qcmine.formats.arrays import Array
from qcmine.formats.edges import Edges
from qcmine.formats.options import ReadOptions
from qcmine.formats.tables.names import distinctive_ends
from qcmine.formats.text.cells import Cells


def read_if_matrix(frame: Frame, edges: Edges) -> Vertices | None:
    """Of a frame without an index. If it is square, its vertices are 0, 1, ..., as an array's."""
    options, table = edges.context.options, frame.table
    if not _may_be_matrix(options):
        return None
    width, is_told = len(frame.titles), options.format == "matrix"
    names_ends = distinctive_ends(list(map(str, frame.titles)))
    if table.length == width and (is_told or (width > 2 and not names_ends)):
        columns = [table.column(place) for place in range(width)]
        kinds = {column.dtype.kind for column in columns}
        is_of_numbers = all(isinstance(cell, int | float) for cell in table.head[0])
        if (kinds <= set("biuf") and is_told) or (len(kinds) == 1 and is_of_numbers):
            values = np.column_stack([*map(arrays.as_numbers, columns)])
            return read_dense(values, range(width), edges)
    has_room = is_told or _is_wide(table.length, width)
    return _read_if_named([frame] if has_room else [], edges)


def read_if_pandas_matrix(frame: Any, edges: Edges) -> Vertices | None:
    if not _may_be_matrix(edges.context.options):
        return None
    is_told = edges.context.options.format == "matrix"
    is_unnamed = frames.are_positions(frame.columns.tolist())
    if not is_unnamed or is_square(frame.shape) or is_told:
        order, values = _order_of_columns(frame), None
        if order is not None and (values := _numbers_in(frame)) is not None:
            is_in_order = order == sorted(order)
            return read_dense(
                values if is_in_order else values[:, order], frame.index.tolist(), edges
            )
    if not is_told and (is_unnamed or not _is_wide(*frame.shape)):
        return None
    has_row_names = frame.index.dtype.kind not in "iu" or is_told
    has_only_values = all(dtype.kind in "biuf" for dtype in frame.dtypes) or is_square(frame.shape)
    with_index = (True, False) if has_row_names and has_only_values else (False,)
    return _read_if_named([frames.of_pandas(frame, choice) for choice in with_index], edges)


def _may_be_matrix(options: ReadOptions) -> bool:
    return options.format == "matrix" or not (options.format or options.columns)


def _is_wide(height: int, width: int) -> bool:
    return width >= 3 and height <= 2 * width


def _read_if_named(candidates: list[Frame], edges: Edges) -> Vertices | None:
    """Read the first of these forms of a frame that is a matrix with names."""
    known = {arrays.as_text(title): title for frame in candidates[-1:] for title in frame.titles}

    def labels(names: Array) -> Cells:
        known.update((arrays.as_text(name), name) for name in names.tolist())
        return arrays.as_cells(names)

    for frame in candidates:
        if arrays.read_if_matrix(frame.table._replace(labels=labels), edges):
            check_matrix_options(edges.context.options)
            return known
    if edges.context.options.format == "matrix":
        raise InputError(
            "The frame is not a matrix of numbers with names for its rows and columns.\n"
            "Put the names of its rows in its index or its first column, or leave out `format`."
        )
    return None


def _order_of_columns(frame: Any) -> list[int] | None:
    """The column of each row, if rows and columns have the same names."""
    if frame.shape[0] != frame.shape[1]:
        return None
    places = {str(title): place for place, title in enumerate(frame.columns)}
    order = [places.get(str(name), -1) for name in frame.index]
    return order if len(set(order) - {-1}) == len(frame) else None


def _numbers_in(frame: Any) -> Array | None:
    dtypes = set(frame.dtypes)
    if all(dtype.kind in "biuf" for dtype in dtypes):
        if len(dtypes) == 1 and isinstance(dtypes.pop(), np.dtype):
            return np.asarray(frame.to_numpy())
        columns = (frames.pandas_values(column) for _, column in frame.items())
        return np.column_stack([*map(arrays.as_numbers, columns)])
    try:
        return np.asarray(frame.to_numpy(object, na_value=np.nan), np.float64)
    except (TypeError, ValueError):
        return None
