"""A square adjacency or correlation matrix. A zero or a missing value is no edge."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qcmine.arrays import Offsets
from qcmine.formats.context import ReadContext
from qcmine.formats.edges import Edges
from qcmine.formats.options import ReadOptions
from qcmine.formats.readers.common.evidence import Evidence
from qcmine.formats.tables.names import likely_ends, plain
from qcmine.formats.tables.sample import TITLES, Row, Sample
from qcmine.formats.text.cells import Cells, Rows
from qcmine.formats.text.decoding import Text
from qcmine.formats.text.numbers import is_missing, is_number
from qcmine.formats.text.split import read_rows
from qcmine.messages import shown


@dataclass(frozen=True)
class _Header:
    """The row that names the columns."""

    place: int  # in the sample
    names: Row
    first_value: int  # the column after the rows' names, or 0 if they have none


def recognize(sample: Sample, suffix: str, options: ReadOptions) -> Evidence:
    has_header = options.header is not False and find_header(sample) is not None
    return Evidence.STRONG if has_header else Evidence.NONE


def read(text: Text, sample: Sample, edges: Edges) -> None:
    context = edges.context
    header = None if context.options.header is False else find_header(sample)
    if header is None and not (sample.rows and all(map(is_number, sample.rows[0]))):
        cause = "the rows of this matrix do not have the names of its columns, or hold text"
        raise context.error(cause, "Give a square table of numbers the same names on both sides")
    size = len(header.names if header else sample.rows[0])
    first_value = header.first_value if header else 0
    matcher = _RowMatcher(header.names, context) if header else None
    vertices = edges.vertices(Cells.of_numbers(np.arange(size)))
    text.skip_to(sample.lines[header.place + 1] if header else text.line)
    count = 0
    for rows in read_rows(text, sample.dialect._replace(hashtags=bool(header)), context):
        found = count + np.arange(len(rows))
        if matcher and first_value:
            found = matcher.of(rows, first_value - 1)
        count += int(np.count_nonzero(found >= 0))
        bad = (rows.widths > first_value + size) | (found >= size)
        rows = context.reject_rows(
            rows.take(found >= 0), bad[found >= 0], f"{size} rows of {size} values"
        )
        found = found[(found >= 0) & ~bad]
        cells, row_of = rows.from_column(first_value)
        present, keep = edges.weigh_matrix(cells, rows.lines[row_of])
        columns = present - np.searchsorted(row_of, row_of[present])
        edges.add(vertices[found[row_of[present]]], vertices[columns], keep)
    context.check_count("rows", size, count)
    if matcher:
        edges.set_names({str(place): name for place, name in enumerate(matcher.labels)})


def check_distinct(names: Sequence[str], context: ReadContext) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise context.error(f"two columns are called {shown(name)}", "Give each its own name")


class _RowMatcher:
    """Match each row to the column of the same name.

    If the two are spelled differently, the row's spelling becomes the label.
    """

    def __init__(self, names: Row, context: ReadContext) -> None:
        self.labels = list(names)
        self._context = context
        self._unseen = {name: place for place, name in enumerate(names)}
        check_distinct(names, context)

    def of(self, rows: Rows, column: int) -> Offsets:
        """The index of the matching column for each row, or -1 if the row is rejected."""
        named = zip(rows.column(column), rows.lines.tolist(), strict=True)
        return np.array([self._place(name, line) for name, line in named], np.int64)

    def _place(self, name: str, line: int) -> int:
        following = next(iter(self._unseen), None)
        if name in self._unseen:
            return self._unseen.pop(name)
        if name and following is not None and _is_same_name(following, name):
            place = self._unseen.pop(following)
            self.labels[place] = name
            return place
        self._context.reject(line, f"the row {shown(name)} comes twice, or has no column")
        return -1


def find_header(sample: Sample) -> _Header | None:
    for place, row in enumerate(sample.rows[:TITLES]):
        body = sample.rows[place + 1 :]
        if len(body) < 2:
            break
        margin = next(i for i, cell in enumerate(body[0]) if cell)
        row_names = ["".join(other[margin : margin + 1]) for other in body]
        # The corner is the header's cell above the row names, which R leaves out. If it is a
        # number, the row is more likely an edge.
        has_corner = len(row) > margin and not is_number(row[margin])
        lacks_corner = len(body[0]) == len(row) + 1 and (
            not is_number(row[0]) or (len(row) > 2 and all(len(r) == len(row) + 1 for r in body))
        )
        for names in [row[margin + 1 :]] * has_corner + [row[margin:]] * lacks_corner:
            if _names_match(row_names, names) and _are_values([r[margin + 1 :] for r in body[:5]]):
                return _Header(place, names, margin + 1)
        if _has_only_column_names(row, body, sample.is_whole):
            return _Header(place, row, 0)
        if is_number(row[0]):  # this row is not a title, so no header can follow it
            break
    return None


def _names_match(row_names: Row, names: Row) -> bool:
    """Whether the row names match the column names."""
    if len(names) < 2 or not all(names) or row_names[0] == row_names[1] != names[1]:
        return False
    if len(row_names) > len(names):
        # Other rows may follow a matrix. If the names are numbers, this is an index column instead.
        return not is_number(names[0]) and row_names[: len(names)] == names
    return set(row_names) <= set(names) or all(map(_is_same_name, names, row_names))


def _has_only_column_names(names: Row, body: list[Row], is_whole: bool) -> bool:
    """Whether `names` head a symmetric square of numbers whose rows have no names."""
    size = len(names)
    if size < 3 or not (len(body) == size if is_whole else len(body) < size):
        return False
    if any(len(row) != size for row in body) or any(map(is_number, names)) or likely_ends(names):
        return False
    is_symmetric = all(body[i][j] == body[j][i] for i in range(len(body)) for j in range(i))
    return is_symmetric and _are_values(body[:5])


def _is_same_name(column: str, row: str) -> bool:
    """Compare loosely, because R rewrites column names: the row `1-a` has the column `X1.a`."""
    return plain(column) in (plain(row), "x" + plain(row))


def _are_values(rows: list[Row]) -> bool:
    cells = [cell for row in rows for cell in row[:100] if not is_missing(cell)]
    return 4 * sum(map(is_number, cells)) > 3 * len(cells)
