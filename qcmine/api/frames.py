"""Present a frame of pandas, Polars or Arrow as a table, column by column.

A frame never goes through one array, in which a column of floats would round the ids beside it.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from qcmine.formats import arrays
from qcmine.formats.arrays import Array, Table
from qcmine.formats.options import ReadOptions
from qcmine.formats.readers.common import arrow

_SAMPLE_CELLS = 50_000
_FEWEST_ROWS = 30  # in the sample, however wide the frame


class Frame(NamedTuple):
    """A column of the table holds numbers in their own type, or else the caller's objects."""

    table: Table
    titles: list[Any]  # of the columns; in pandas they need not be text
    row_names: Sequence[Any]  # for messages

    @property
    def is_unnamed(self) -> bool:
        return are_positions(self.titles)


def are_positions(titles: list[Any]) -> bool:
    """Whether these are the titles 0, 1, ... that pandas gives to columns without names."""
    return list(map(repr, titles)) == list(map(str, range(len(titles))))


def of_pandas(frame: Any, with_index: bool = False) -> Frame:
    """With `with_index`, the index is the first column."""

    def column(place: int) -> Array:
        return pandas_values(
            frame.iloc[:, place - with_index] if place >= with_index else frame.index
        )

    def timestamps(name: str) -> Array | None:
        series = frame.iloc[:, names.index(name) - with_index]
        kind = series.dtype.kind
        if kind not in "mM" or str(series.dtype).startswith(("date32", "date64")):
            return None
        return np.asarray(series.to_numpy(f"{kind}8[us]", na_value=np.array("NaT", f"{kind}8[us]")))

    count = _sample_size(frame.shape[1])
    top = frame.iloc[:count].astype(object)  # or pandas fails on a mix of Arrow's types
    head = top.to_numpy(object, na_value=None).tolist()
    titles = [""] * with_index + frame.columns.tolist()
    if with_index:
        head = [[name, *row] for name, row in zip(frame.index[:count], head, strict=True)]
    names = list(map(arrays.as_text, titles))
    table = Table(names, head, len(frame), column, timestamps=timestamps)
    return Frame(table, titles, frame.index)


def pandas_values(series: Any) -> Array:
    """Floats keep their precision, which says how near to a threshold they can be."""
    dtype = series.dtype
    if isinstance(dtype, np.dtype) and dtype.kind in "biuf":
        return np.asarray(series)
    if hasattr(dtype, "categories") and dtype.categories.dtype.kind == "f":
        return np.asarray(series.astype(dtype.categories.dtype))
    if dtype.kind == "f" or (dtype.kind in "biu" and not series.hasnans):
        numpy_type = getattr(dtype, "numpy_dtype", dtype.type)
        missing = {"na_value": np.nan} if dtype.kind == "f" else {}
        return np.asarray(series.to_numpy(numpy_type, **missing))
    return np.asarray(series.to_numpy(object, na_value=None))


def of_polars(frame: Any) -> Frame:
    def column(place: int) -> Array:
        series = frame.to_series(place)
        is_whole = series.dtype.is_integer() and "128" not in str(series.dtype)  # as NumPy has
        if series.dtype.is_float() or (is_whole and not series.null_count()):
            return np.asarray(series.to_numpy())
        return np.fromiter(series.to_list(), object, len(series))

    def timestamps(name: str) -> Array | None:
        is_time = frame[name].dtype.base_type().__name__ in ("Date", "Datetime", "Duration")
        return np.asarray(frame[name].to_numpy()) if is_time else None

    head = frame.head(_sample_size(frame.width)).rows()
    table = Table(frame.columns, head, frame.height, column, timestamps=timestamps)
    return Frame(table, frame.columns, range(len(frame)))


def of_arrow(frame: Any, options: ReadOptions) -> Frame:
    top = frame.slice(0, _sample_size(frame.num_columns))
    table = Table(
        frame.schema.names,
        list(zip(*(arrow.values(column).tolist() for column in top.columns), strict=True)),
        frame.num_rows,
        lambda place: arrow.values(frame.column(place)),
        timestamps=lambda name: (
            arrow.timestamps(frame[name]) if name in frame.column_names else None
        ),
    )
    table = arrow.with_pandas_index(table, frame.schema.pandas_metadata, options)
    names = list(table.names or ())
    is_numbered = names == list(map(str, range(len(names))))
    return Frame(table, list(range(len(names))) if is_numbered else [*names], range(table.length))


def _sample_size(width: int) -> int:
    return min(max(_SAMPLE_CELLS // max(width, 1), _FEWEST_ROWS), arrays.SAMPLE_ROWS)
