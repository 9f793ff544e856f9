"""A square adjacency or correlation matrix. A zero or a missing value is no edge."""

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
class _Top:
    """The row that names the columns."""

    place: int  # in the sample
    names: Row
    first_value: int  # the column after the rows' names, or 0 if they have none


def recognize(sample: Sample, suffix: str, options: ReadOptions) -> Evidence:
    has_header = options.header is not False and _find_top(sample) is not None
    return Evidence.STRONG if has_header else Evidence.NONE


def read(text: Text, sample: Sample, edges: Edges) -> None:
    context = edges.context
    top = None if context.options.header is False else _find_top(sample)
    if top is None and not (sample.rows and all(map(is_number, sample.rows[0]))):
        cause = "the rows of this matrix do not have the names of its columns, or hold text"
        raise context.error(cause, "Give a square table of numbers the same names on both sides")
    size = len(top.names if top else sample.rows[0])
    first_value = top.first_value if top else 0
    places = _Places(top.names, context) if top else None
    vertices = edges.vertices(Cells.of_numbers(np.arange(size)))
    text.skip_to(sample.lines[top.place + 1] if top else text.line)
    count = 0
    for rows in read_rows(text, sample.dialect._replace(hashtags=bool(top)), context):
        found = count + np.arange(len(rows))
        if places and first_value:
            found = places.of(rows, first_value - 1)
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
    if places:
        edges.name({str(place): name for place, name in enumerate(places.labels)})


class _Places:
    """Which column each row belongs to. A row's own spelling of the name is the label."""

    def __init__(self, names: Row, context: ReadContext) -> None:
        self.labels = list(names)
        self._context = context
        self._unseen = {name: place for place, name in enumerate(names)}
        if len(self._unseen) < len(names):
            twice = next(name for place, name in enumerate(names) if self._unseen[name] != place)
            raise context.error(f"two columns are called {shown(twice)}", "Give each its own name")

    def of(self, rows: Rows, column: int) -> Offsets:
        """It is -1 for a row that is rejected."""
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


def _find_top(sample: Sample) -> _Top | None:
    for place, row in enumerate(sample.rows[:TITLES]):
        body = sample.rows[place + 1 :]
        if len(body) < 2:
            break
        margin = next(i for i, cell in enumerate(body[0]) if cell)
        sides = ["".join(other[margin : margin + 1]) for other in body]
        # R leaves out the corner. A corner that is a number would make this a row of an edge list.
        has_corner = len(row) > margin and not is_number(row[margin])
        lacks_corner = len(body[0]) == len(row) + 1 and (
            not is_number(row[0]) or (len(row) > 2 and all(len(r) == len(row) + 1 for r in body))
        )
        for names in [row[margin + 1 :]] * has_corner + [row[margin:]] * lacks_corner:
            if _are_sides(sides, names) and _are_values([r[margin + 1 :] for r in body[:5]]):
                return _Top(place, names, margin + 1)
        if _lacks_only_sides(row, body, sample.is_whole):
            return _Top(place, row, 0)
        if is_number(row[0]):  # so it is no title
            break
    return None


def _are_sides(sides: Row, names: Row) -> bool:
    """Whether these first cells of some rows are names of the columns."""
    if len(names) < 2 or not all(names) or sides[0] == sides[1] != names[1]:
        return False
    if len(sides) > len(names):  # a matrix with rows below it, unless the first is an index
        return not is_number(names[0]) and sides[: len(names)] == names
    return set(sides) <= set(names) or all(map(_is_same_name, names, sides))


def _lacks_only_sides(names: Row, body: list[Row], is_whole: bool) -> bool:
    """Whether names stand above a symmetric square of numbers."""
    size = len(names)
    if size < 3 or not (len(body) == size if is_whole else len(body) < size):
        return False
    if any(len(row) != size for row in body) or any(map(is_number, names)) or likely_ends(names):
        return False
    is_symmetric = all(body[i][j] == body[j][i] for i in range(len(body)) for j in range(i))
    return is_symmetric and _are_values(body[:5])


def _is_same_name(column: str, row: str) -> bool:
    """R turns `1-a` into `X1.a` at the top of a column."""
    return plain(column) in (plain(row), "x" + plain(row))


def _are_values(rows: list[Row]) -> bool:
    cells = [cell for row in rows for cell in row[:100] if not is_missing(cell)]
    return 4 * sum(map(is_number, cells)) > 3 * len(cells)
