"""Arrow's columns, from a Parquet file or from a Python caller's table."""

import re
from typing import Any

import numpy as np

from qcmine.formats.arrays import Array, Table
from qcmine.formats.options import ReadOptions
from qcmine.formats.tables.names import find_key, is_attribute, sure_ends


def values(column: Any) -> Array:
    """Numbers keep their type, and all else becomes objects. A missing value is None or NaN."""
    import pyarrow as pa

    if pa.types.is_dictionary(column.type) and is_numeric(column.type.value_type):
        column = column.cast(column.type.value_type)
    if pa.types.is_floating(column.type) or (is_numeric(column.type) and not column.null_count):
        return np.asarray(column.to_numpy(zero_copy_only=False))
    return np.fromiter(column.to_pylist(), object, len(column))


def timestamps(column: Any) -> Array | None:
    """As `Table.timestamps`."""
    import pyarrow as pa

    kind = column.type
    is_time = pa.types.is_timestamp(kind) or pa.types.is_date(kind) or pa.types.is_duration(kind)
    return np.asarray(column.to_numpy(zero_copy_only=False)) if is_time else None


def is_numeric(kind: Any) -> bool:
    import pyarrow as pa

    return bool(pa.types.is_integer(kind) or pa.types.is_floating(kind) or kind == pa.bool_())


def with_pandas_index(table: Table, metadata: dict[str, Any] | None, options: ReadOptions) -> Table:
    """Put the index of a frame from pandas before its columns, as it is in a CSV file.

    pandas stores an index as the last columns. If it is a range, only its bounds are stored.
    """
    indexes, names = (metadata or {}).get("index_columns", []), list(table.names or ())
    order = sorted(range(len(names)), key=lambda place: names[place] not in indexes)
    titles = [re.sub(r"^__index_level_\d+__$", "", names[place]) for place in order]
    head = [[row[place] for place in order] for row in table.head]
    ordered = table._replace(names=titles, head=head, column=lambda at: table.column(order[at]))
    for index in indexes:
        if isinstance(index, dict) and _is_needed_as_end(index["name"], ordered, options):
            rows = range(index["start"], index["stop"], index["step"])
            if len(rows) == table.length:  # not if the table was cut after pandas wrote it
                return _with_first_column(ordered, str(index["name"]), rows)
    return ordered


def _is_needed_as_end(index: object, table: Table, options: ReadOptions) -> bool:
    """Most ranges only number the rows, and must not shift the positions of the columns."""
    names = list(table.names or ())
    if index is None:
        return False
    if options.correlate:  # it names the rows
        return True
    if options.columns is not None:
        lacking = [c for c in options.columns if isinstance(c, str) and not find_key(c, names)]
        return any(find_key(name, [str(index)]) for name in lacking)
    if sure_ends([str(index), *names]):
        return not sure_ends(names)
    rivals = [
        name
        for place, name in enumerate(names)
        if not (len(name) > 1 and is_attribute(name))
        and not any(_is_fraction(row[place]) for row in table.head)
    ]
    return len(rivals) == 1


def _is_fraction(value: object) -> bool:
    return isinstance(value, float) and value % 1 > 0


def _with_first_column(table: Table, name: str, rows: range) -> Table:
    def column(place: int) -> Array:
        return table.column(place - 1) if place else np.arange(rows.start, rows.stop, rows.step)

    head = [[number, *row] for number, row in zip(rows, table.head, strict=False)]
    return table._replace(names=[name, *(table.names or ())], head=head, column=column)
