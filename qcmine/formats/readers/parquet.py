"""Apache Parquet, through pyarrow: a table of edges, or a matrix."""

import functools
import os
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import IO, Any

import numpy as np

from qcmine.errors import QcmineError
from qcmine.formats import measurements
from qcmine.formats.arrays import SAMPLE_ROWS, Array, Table, as_numbers, read_matrix, read_table
from qcmine.formats.context import ReadContext
from qcmine.formats.correlating import add_correlations
from qcmine.formats.edges import Edges
from qcmine.formats.readers.common import arrow
from qcmine.formats.readers.common.binary import SAVE_IT_AGAIN, checked_labels
from qcmine.formats.text.compression import check_expansion
from qcmine.memory import require_memory
from qcmine.wording import option, shown

_BATCH_ROWS = 1 << 18
_SAMPLE_ITEMS = 20  # of each list in the first rows, since a list may be of any length
_BYTES_PER_EDGE = 4  # in the shortest line of text. Parquet packs repeated rows into almost none.
_BYTES_PER_TIME = 24  # in Arrow, and in two units
_BYTES_PER_VALUE = 100  # as a Python string, and then as a cell


def read(file: IO[bytes], edges: Edges) -> None:
    context = edges.context
    try:
        import pyarrow.parquet
    except ImportError:
        cause = "the file is Parquet, and reading that needs pyarrow"
        raise context.error(cause, "Install it: pip install 'qcmine[parquet]'") from None
    with _reporting_damage(context):
        parquet = pyarrow.parquet.ParquetFile(file, pre_buffer=False)
        schema, length = parquet.schema_arrow, parquet.metadata.num_rows
        size = file.seek(0, os.SEEK_END)
        check_expansion(size, _BYTES_PER_EDGE * length, context)
        top = next(parquet.iter_batches(SAMPLE_ROWS, use_threads=False), None)
        if not top or not schema.names:
            return
        if len(set(schema.names)) < len(schema.names):
            raise context.error("two columns have the same name", "Give each its own name")
        table = Table(
            schema.names,
            list(zip(*map(_sample, top.columns), strict=True)),
            length,
            lambda place: _load(parquet, schema.names[place], size, context),
            functools.partial(checked_labels, context=context),
            lambda name: _timestamps(parquet, name, context),
        )
        table = arrow.with_pandas_index(table, schema.pandas_metadata, context.options)
    names = list(table.names or ())
    # pandas numbers the columns of a frame that has no names.
    are_numbered = names == [str(place) for place in range(len(names))]
    if context.options.correlate:
        table = table._replace(names=None) if are_numbered else table
        add_correlations(measurements.of_table(table, context), edges)
    elif are_numbered and len(names) == length > 3 and context.options.columns is None:
        read_matrix(np.column_stack([as_numbers(table.column(i)) for i in range(length)]), edges)
    else:
        read_table(table._replace(names=None) if are_numbered else table, edges)


def _load(parquet: Any, name: str, size: int, context: ReadContext) -> Array:
    """`size` is that of the file."""
    batches: list[Array] = []
    with _reporting_damage(context):
        kind = parquet.schema_arrow.field(name).type
        if is_listing := _is_plain_list(kind):
            count = _count_items(parquet.metadata, name)
            check_expansion(size, _BYTES_PER_EDGE * count, context)
            require_memory(_BYTES_PER_VALUE * count, f"to read {context.name}")
        elif kind.num_fields:
            cause = f"the column {shown(name)} holds records or lists of lists"
            raise context.error(
                cause, f"Save one edge in each row, or choose with {option('columns')}"
            )
        for batch in parquet.iter_batches(_BATCH_ROWS, columns=[name], use_threads=False):
            batches.append(_lists(batch[name]) if is_listing else _values(batch[name]))
            require_memory(_BYTES_PER_VALUE * sum(map(len, batches)), f"to read {context.name}")
        values = np.concatenate(batches)
        if len(values) != parquet.metadata.num_rows:
            raise ValueError("a column lacks rows")
    return values


def _sample(column: Any) -> list[Any]:
    if not _is_plain_list(column.type):
        return list(_values(column).tolist())
    column.validate(full=True)
    return [_values(c.values[:_SAMPLE_ITEMS]).tolist() if c.is_valid else None for c in column]


def _is_plain_list(kind: Any) -> bool:
    return hasattr(kind, "value_field") and not kind.value_type.num_fields


def _count_items(metadata: Any, name: str) -> int:
    """In all the lists of a column. Parquet stores them as a column below that name."""
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    chunks = (group.column(place) for group in groups for place in range(group.num_columns))
    return sum(chunk.num_values for chunk in chunks if chunk.path_in_schema.startswith(f"{name}."))


def _lists(column: Any) -> Array:
    """A list of values for each row, which is empty where the cell is missing."""
    column.validate(full=True)
    items = iter(_values(column.flatten()).tolist())
    lengths = column.value_lengths().fill_null(0).to_pylist()
    return np.fromiter((list(islice(items, length)) for length in lengths), object)


def _timestamps(parquet: Any, name: str, context: ReadContext) -> Array | None:
    if name not in parquet.schema_arrow.names:
        return None
    with _reporting_damage(context):
        if arrow.timestamps(parquet.schema_arrow.empty_table()[name]) is None:
            return None
        require_memory(_BYTES_PER_TIME * parquet.metadata.num_rows, f"to read {context.name}")
        return arrow.timestamps(parquet.read([name], use_threads=False)[name])


def _values(column: Any) -> Array:
    """Numbers stay numbers, and all else becomes text. A missing value is None or NaN."""
    import pyarrow as pa

    column.validate(full=True)
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    kind = column.type
    if kind.num_fields or pa.types.is_null(kind):
        return np.full(len(column), None)
    if pa.types.is_floating(kind) or (arrow.is_numeric(kind) and not column.null_count):
        return arrow.values(column)
    try:
        return arrow.values(column.cast(pa.large_string()))
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):  # such as bytes that are not text
        values = column.to_pylist()
        return np.array([v.hex() if isinstance(v, bytes) else v for v in values], object)


@contextmanager
def _reporting_damage(context: ReadContext) -> Iterator[None]:
    try:
        yield
    except QcmineError:
        raise
    except Exception as error:  # pyarrow raises many kinds, and pandas' metadata may be anything
        cause = f"the Parquet file cannot be read ({shown(str(error))})"
        raise context.error(cause, SAVE_IT_AGAIN) from None
