"""Correlate the rows or the columns of a frame or an array."""

import math
import sys
from typing import Any

import numpy as np

from qcmine.api import frames
from qcmine.api.frames import Frame
from qcmine.api.keywords import WEIGHING, allow_only
from qcmine.api.vertices import Vertices
from qcmine.errors import InputError
from qcmine.formats import measurements
from qcmine.formats.arrays import Array, as_cells, as_text
from qcmine.formats.correlating import add_correlations
from qcmine.formats.edges import Edges
from qcmine.formats.text.cells import Cells
from qcmine.memory import require_memory

_OPTIONS = (*WEIGHING, "correlate", "transpose", "columns", "skip_bad_lines")


def read_measurements(table: Any, edges: Edges) -> Vertices:
    """The vertices are the caller's own names for the rows, or else their positions."""
    allow_only(_OPTIONS, edges.context.options, "a table of measurements")
    if _is(table, "pandas", "DataFrame"):
        return _read_frame(frames.of_pandas(table), _row_names(table), edges)
    if _is(table, "polars", "DataFrame") or _is(table, "polars", "LazyFrame"):
        return _read_frame(frames.of_polars(table.lazy().collect()), None, edges)
    if _is(table, "pyarrow", "Table") or _is(table, "pyarrow", "RecordBatch"):
        return _read_frame(frames.of_arrow(table, edges.context.options), None, edges)
    labels = add_correlations(measurements.of_array(_as_array(table), edges.context), edges)
    return _vertices(labels, {})


def _is(table: Any, module: str, name: str) -> bool:
    return isinstance(table, getattr(sys.modules.get(module), name, ()))


def _row_names(frame: Any) -> list[Any] | None:
    """The index, unless it only numbers the rows and a column may name them."""
    index = frame.index
    if index.name is None and index.dtype.kind in "iu":
        has_text = any(dtype.kind not in "biuf" for dtype in frame.dtypes)
        if has_text or np.array_equal(index, np.arange(len(index))):
            return None
    return list(index.tolist())


def _read_frame(frame: Frame, row_names: list[Any] | None, edges: Edges) -> Vertices:
    transpose = edges.context.options.transpose
    known = {as_text(name): name for name in (frame.titles if transpose else row_names or ())}

    def labels(names: Array) -> Cells:
        if not transpose:
            known.update((as_text(name), name) for name in names.tolist())
        return as_cells(names)

    table = frame.table._replace(labels=labels)
    if frame.is_unnamed:
        table = table._replace(names=None)
    index = None if row_names is None else list(map(as_text, row_names))
    read = measurements.of_table(table, edges.context, index)
    return _vertices(add_correlations(read, edges), known)


def _vertices(labels: list[str], known: Vertices) -> Vertices:
    return {label: known.get(label, int(label) if label.isdecimal() else label) for label in labels}


def _as_array(table: Any) -> Array:
    if hasattr(table, "toarray"):  # a sparse matrix, whose zeros are values too
        require_memory(8 * math.prod(table.shape), "to make the sparse matrix dense")
        table = table.toarray()
    try:
        array = np.asanyarray(table)
    except ValueError:  # its rows differ in length
        array = np.empty(0)
    if array.ndim != 2 or array.dtype.kind == "c":
        raise InputError(
            "`correlate` applies to a frame, or to an array of real numbers with two dimensions.\n"
            "Leave it out, or pass such a table."
        )
    if np.ma.is_masked(array) and array.dtype.kind in "biuf":
        return np.where(np.ma.getmaskarray(array), np.nan, np.ma.getdata(array))
    return np.asarray(array)
