"""The forms in which pandas writes a frame as JSON."""

from itertools import chain
from typing import Any

import numpy as np

from qcmine.formats.arrays import SAMPLE_ROWS, Table, separator_in
from qcmine.formats.context import ReadContext
from qcmine.formats.readers.common.json_shapes import END_KEYS, as_text
from qcmine.formats.tables.names import COLUMNS, likely_ends

Columns = list[tuple[str, list[Any]]]  # the name and the values of each


def table_in(document: Any, context: ReadContext) -> Table | None:
    """The frame that the document holds, if it is one."""
    columns = _columns(document) if isinstance(document, dict) else []
    if any(isinstance(value, list | dict) for _, values in columns for value in values):
        return None
    if _all_are(dict, document):
        is_table = context.options.columns is not None or context.options.window is not None
        columns = _record_columns(document, is_table)
    lengths = {len(values) for _, values in columns}
    if len(columns) < 2 or len(lengths) > 1 or lengths == {0}:
        return None
    columns = [(as_text(name), _as_valid_text(values)) for name, values in columns]
    head = list(zip(*(values[:SAMPLE_ROWS] for _, values in columns), strict=True))
    return Table(
        [name for name, _ in columns],
        head,
        lengths.pop(),
        lambda place: np.fromiter(columns[place][1], object),
    )


def _as_valid_text(values: list[Any]) -> list[Any]:
    """JSON can spell characters that are not text. They stay escaped, as in a node's id."""
    return [
        as_text(value)
        if isinstance(value, str)
        else (_as_valid_text(value) if isinstance(value, list) else value)
        for value in values
    ]


def _columns(document: dict[str, Any]) -> Columns:
    rows, titles, parts = document.get("data"), document.get("columns"), list(document.values())
    if "schema" in document and _all_are(dict, rows):  # orient="table"
        return _of_records(document["data"])
    if isinstance(titles, list) and _all_are(list, rows):  # orient="split"
        records = [dict(enumerate(row)) for row in document["data"]]
        columns = [(str(name), [row.get(i) for row in records]) for i, name in enumerate(titles)]
        index = document.get("index")
        return [("", index), *columns] if _all_are(str, index) and index else columns
    if _all_are(list, parts):  # a list for each column
        return list(document.items()) if likely_ends(list(document)) else []
    if not _all_are(dict, parts) or any(part.keys() != parts[0].keys() for part in parts):
        return []
    index = list(parts[0])
    if likely_ends(index) and index != list(document):  # orient="index"
        return _of_records(parts)
    columns = [(name, [part[key] for key in index]) for name, part in document.items()]
    if index == list(document):  # a matrix
        return [("", index), *columns]
    # If the columns have no names either, it cannot be told from orient="index".
    is_by_column = all(map(str.isdigit, index)) and not all(map(str.isdigit, document))
    return columns if is_by_column or likely_ends(list(document)) else []


def _record_columns(records: list[dict[str, Any]], has_chosen_ends: bool) -> Columns:
    """Of orient="records". A list that has "source" and "target" may hold nodes too."""
    names = list(dict.fromkeys(chain.from_iterable(records)))
    is_of_links = any(
        set(keys) <= set(names) and not _lists_targets(records, keys) for keys in END_KEYS
    )
    if len(names) > COLUMNS or not (has_chosen_ends or (likely_ends(names) and not is_of_links)):
        return []
    return [
        (name, [None if _is_nested(value) else value for value in values])
        for name, values in _of_records(records, names)
    ]


def _lists_targets(records: list[dict[str, Any]], keys: tuple[str, str]) -> bool:
    """Whether a record may have one source and several targets, as a mail does."""
    pairs = [[record.get(key) for key in keys] for record in records]
    if not all(isinstance(source, str | int) for source, _ in pairs):
        return False
    has_lists = any(isinstance(target, list) for _, target in pairs)
    return has_lists or bool(separator_in(pairs[:SAMPLE_ROWS], len(pairs) <= SAMPLE_ROWS))


def _is_nested(value: Any) -> bool:
    """Whether it is more than a value or a plain list of values."""
    parts = value if isinstance(value, list) else [value]
    return any(isinstance(part, list | dict) for part in parts)


def _of_records(records: list[dict[str, Any]], names: list[str] | None = None) -> Columns:
    return [(name, [record.get(name) for record in records]) for name in names or records[0]]


def _all_are(kind: type, items: Any) -> bool:
    return isinstance(items, list) and bool(items) and all(isinstance(i, kind) for i in items)
