"""groups.tsv, which has the figures of each group. Its columns are written and read by name."""

from collections import namedtuple
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeAlias

Table: TypeAlias = dict[str, list[Any]]
"""The values of each column, with None for an empty cell. A method gives the columns it has."""


class ColumnType(NamedTuple):
    spell: Callable[[Any], str]
    parse: Callable[[str], Any]
    pandas_type: str


_COUNT = ColumnType(str, int, "int64")
_OPTIONAL_COUNT = ColumnType(str, int, "Int64")
_MEASURE = ColumnType("{:.6g}".format, float, "float64")
_TRUTH = ColumnType(lambda value: str(value).lower(), "true".__eq__, "bool")
_TEXT = ColumnType(str, str, "object")  # any column that a later release has added

COLUMNS = {
    "group": _COUNT,  # its line in groups.txt
    "size": _COUNT,
    "density": _MEASURE,
    "least_degree": _COUNT,
    "mean_weight": _MEASURE,
    "cohesion": _MEASURE,
    "proved_largest": _TRUTH,
    "at_most": _OPTIONAL_COUNT,  # by size: no set that could have been taken in its place is larger
    "left_size": _COUNT,  # a block's line in groups.txt has this many left labels, then right ones
    "right_size": _COUNT,
    "expected_density": _MEASURE,  # that the members' degrees alone would give
    "surprise": _MEASURE,
    "q_value": _MEASURE,  # the estimated share of chance groups among those at least as good
    "family": _COUNT,  # its line in families.txt
}

# Version 0.2.0 pickled the rows of a `qcmine.Groups` under this name.
GroupRow = namedtuple("GroupRow", list(COLUMNS)[:8])  # type: ignore[misc]


def type_of(column: str) -> ColumnType:
    return COLUMNS.get(column, _TEXT)


def table_text(table: Table) -> str:
    cells = (
        ["" if value is None else spell(value) for value in values]
        for spell, values in zip(
            (COLUMNS[name].spell for name in table), table.values(), strict=True
        )
    )
    return "".join("\t".join(row) + "\n" for row in (table, *zip(*cells, strict=True)))


def parse_table(text: str) -> Table:
    names, *rows = (line.split("\t") for line in text.splitlines())
    return {
        name: [type_of(name).parse(row[i]) if row[i] else None for row in rows]
        for i, name in enumerate(names)
    }


def rows_of(table: Table) -> Iterator[dict[str, Any]]:
    return (dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True))
