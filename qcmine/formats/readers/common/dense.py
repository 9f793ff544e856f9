"""A dense NumPy array: an adjacency matrix, or a table with an edge in each row or each column."""

import functools

import numpy as np

from qcmine.formats import measurements
from qcmine.formats.arrays import SAMPLE_ROWS, Array, Table, read_matrix, read_table
from qcmine.formats.context import ReadContext
from qcmine.formats.correlating import add_correlations
from qcmine.formats.edges import Edges
from qcmine.formats.readers.common.binary import SAVE_IT_AGAIN, checked_labels
from qcmine.wording import option

_NARROW = 3  # the most columns of a table: two ends and a weight


def read_array(array: Array, edges: Edges) -> None:
    context, fields = edges.context, array.dtype.names
    parts = [array[name] for name in fields] if fields else [array]
    if not array.size or any(part.ndim != (1 if fields else 2) for part in parts):
        cause = f"the NumPy array has the shape {array.shape}"
        raise context.error(cause, "Save a matrix, or an array with an edge in each row")
    parts = [_numbers_or_text(part, context) for part in parts]
    if fields:
        _read_columns(parts, list(fields), edges)
    elif context.options.correlate:
        add_correlations(measurements.of_array(parts[0], context), edges)
    elif _is_matrix(parts[0], context):
        read_matrix(parts[0], edges)
    else:
        # PyTorch Geometric keeps the sources in one row and the targets in another.
        has_two_rows = len(array) == 2 and array.shape[1] > 2 and parts[0].dtype.kind != "f"
        if has_two_rows:
            context.note("The array has two rows, so each of its columns is an edge.")
        _read_columns(list(parts[0] if has_two_rows else parts[0].T), None, edges)


def _numbers_or_text(array: Array, context: ReadContext) -> Array:
    if array.dtype.kind not in "biufSU":
        cause = f"the NumPy array holds values of the type {array.dtype.name}"
        raise context.error(cause, "Save real numbers or strings")
    try:
        if array.dtype.kind == "S":
            return np.strings.decode(array, "utf-8")
        if array.dtype.kind == "U":
            array.astype(array.dtype.newbyteorder("<")).tobytes().decode("utf-32-le")
    except UnicodeError:
        raise context.error("the NumPy array's text is not Unicode", SAVE_IT_AGAIN) from None
    return array


def _is_matrix(array: Array, context: ReadContext) -> bool:
    options, (height, width) = context.options, array.shape
    if array.dtype.kind == "U" or options.columns is not None or options.format == "edgelist":
        return False
    if options.format == "matrix" or np.isin(array, (0, 1)).all():
        return True
    if height != width and (width <= _NARROW or (height == 2 and array.dtype.kind != "f")):
        return False
    ends = array[:, :2]
    may_be_table = height != width or (width <= _NARROW and (array != array.T).any())
    if may_be_table and (ends == np.floor(ends)).all():
        context.warn(
            f"The array of {height:,} by {width:,} was read as a matrix."
            f" If it has an edge in each row, pass {option('columns', (1, 2))}."
        )
    return True


def _read_columns(columns: list[Array], names: list[str] | None, edges: Edges) -> None:
    head = list(zip(*(column[:SAMPLE_ROWS].tolist() for column in columns), strict=True))
    labels = functools.partial(checked_labels, context=edges.context)
    table = Table(names, head, len(columns[0]), columns.__getitem__, labels)
    if edges.context.options.correlate:
        add_correlations(measurements.of_table(table, edges.context), edges)
    else:
        read_table(table, edges)
