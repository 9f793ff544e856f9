"""Match the rows of a matrix to its columns, by their names."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from enum import Enum, auto

import numpy as np

from qcmine.arrays import Ints
from qcmine.formats.context import ReadContext
from qcmine.formats.tables.names import plain
from qcmine.formats.tables.sample import Row
from qcmine.formats.text.numbers import is_number
from qcmine.wording import counted, option, shown

IF_CROSS_TABLE = (
    f"If rows and columns differ on purpose, as in a cross table, pass {option('format', 'matrix')}"
)


class Match(Enum):
    """How the rows of a matrix relate to its columns."""

    NAME = auto()  # a row and a column of the same name are one vertex
    POSITION = auto()  # row i is column i, and at most one side has names
    TRIANGLE = auto()  # as NAME, but without the diagonal: one row and one column have no partner
    STEPS = auto()  # no names, and each row is one longer than the last
    TWO_MODE = auto()  # rows and columns are different vertices


def match_names(
    row_names: Row, names: Row, is_symmetric: bool, is_whole: bool = True
) -> Match | None:
    """How these rows relate to these columns, if their names show that they are the same things."""
    if (
        len(names) < 2
        or not all(names)
        or (row_names[1:] and row_names[0] == row_names[1] != names[1])
    ):
        return None
    if len(row_names) > len(names):
        # Other rows may follow a matrix. If the names are numbers, this is an index column instead.
        is_followed = not is_number(names[0]) and row_names[: len(names)] == names
        return Match.NAME if is_followed else None
    if set(row_names) <= set(names) or all(map(is_same_name, names, row_names)):
        return Match.NAME
    if is_whole and len(row_names) < len(names):
        return None
    if row_names[: len(names) - 1] == names[1:][: len(row_names)]:
        return Match.TRIANGLE
    if row_names[1:] == names[: len(row_names) - 1]:
        return Match.TRIANGLE
    if is_symmetric and len(names) > 2 and (are_numbered(row_names) or are_numbered(names)):
        return Match.POSITION
    is_misspelled = 2 * len(set(row_names) & set(names)) > len(row_names) and not is_number(
        names[0]
    )
    return Match.NAME if is_misspelled else None


class RowMatcher:
    """Give each row its vertex. Vertex i is column i, and further ones are rows without a column.

    If a row and its column are spelled differently, the row's spelling becomes the label. Under
    --format matrix, any row may lack a column.
    """

    def __init__(self, match: Match, names: Sequence[str], context: ReadContext) -> None:
        self.labels = list(names)
        self._match, self._context = match, context
        self._takes_row_names = are_numbered(self.labels)
        self._unseen = {name: place for place, name in enumerate(names)}
        self._known = set(names)
        self._spare = int(match is Match.TRIANGLE)
        self._is_declared_matrix, self._size = context.options.format == "matrix", len(names)
        for name, count in Counter(names).items():
            if count > 1:
                raise context.error(
                    f"two columns are called {shown(name)}", "Give each its own name"
                )

    def of(self, names: Iterable[str], lines: Iterable[int]) -> Ints:
        """The vertex of each row, or -1 if the row is rejected."""
        return np.array(list(map(self._vertex, names, lines)), np.int32)

    def describe(self) -> None:
        """Once all rows are matched, say how they differ from the columns."""
        context, added = self._context, self.labels[self._size :]
        shared = self._size - len(self._unseen)
        check_totals([*self.labels[: self._size][-1:], *added[-1:]], context)
        if not shared:
            context.note("The matrix is two-mode: each row is joined to columns, never to rows.")
            return
        if len(added) + len(self._unseen) <= 2 * (self._match is Match.TRIANGLE):
            return
        context.note(
            f"Rows and columns share {counted(shared, 'name')}, and each of those is one vertex."
        )
        if all(map(is_number, self.labels)):
            context.warn(
                "A number that names a row and a column was read as one vertex. If they number"
                f" different things, pass {option('two_mode', True)}."
            )
        elif 0 < len(added) == len(self._unseen) <= shared // 2:
            context.warn(
                f"The row {shown(added[0])} has no column, and the column"
                f" {shown(next(iter(self._unseen)))} no row. If they are one, spell them alike."
            )
        elif not added:
            context.warn("Some columns have no row, so the matrix may be cut short.")

    def _vertex(self, name: str, line: int) -> int:
        following = next(iter(self._unseen), None)
        is_new = bool(name) and name not in self._known
        if self._match is Match.TWO_MODE and is_new:
            return self._add(name)
        if self._match is Match.POSITION and following is not None:
            if not self._takes_row_names:
                return self._unseen.pop(following)
            return self._rename(following, name)
        if name in self._unseen:
            return self._unseen.pop(name)
        if name and following is not None and is_same_name(following, name):
            return self._rename(following, name)
        if is_new and self._spare:
            self._spare = 0
            return self._add(name)
        # Rows below a whole square are remarks or totals, which --skip-bad-lines skips.
        is_below = following is None and len(self.labels) == self._size
        if (
            is_new
            and self._is_declared_matrix
            and not (is_below and self._context.options.skip_bad_lines)
        ):
            return self._add(name)
        if is_new and following is not None:
            cause = f"the row {shown(name)} has no column, where {shown(following)} was expected"
            way_out = f"Give the rows and the columns the same names.\n{IF_CROSS_TABLE}"
            raise self._context.error(cause, way_out, line)
        if is_new:
            way_out = "Remove the row"
            if not _is_total(name):
                way_out = f"{IF_CROSS_TABLE}.\nOtherwise remove the row"
            self._context.reject(line, f"the row {shown(name)} has no column", way_out)
            return -1
        return self._reject(name, line)

    def _add(self, name: str) -> int:
        self._known.add(name)
        self.labels.append(name)
        return len(self.labels) - 1

    def _rename(self, column: str, name: str) -> int:
        place = self._unseen.pop(column)
        self.labels[place] = name
        return place

    def _reject(self, name: str, line: int) -> int:
        self._context.reject(line, f"the row {shown(name)} comes twice, or has no name")
        return -1


def check_totals(last_names: Row, context: ReadContext) -> None:
    """Warn if the last row or column of a table seems to be its margin."""
    for last in filter(_is_total, last_names):
        context.warn(f"{shown(last)} was read as a vertex. If it holds totals, remove it.")


def _is_total(name: str) -> bool:
    return name == "All" or re.fullmatch("(grand)?totals?|sum", plain(name)) is not None


def are_numbered(names: Row) -> bool:
    """Whether these are the names that pandas or R gives by default: 0, 1, ... or V1, V2, ..."""
    return any(
        all(name == f"{letter}{number}" for number, name in enumerate(names, first))
        for letter, first in (("", 0), ("", 1), ("V", 1), ("X", 1))
    )


def is_same_name(column: str, row: str) -> bool:
    """Compare loosely, because R rewrites column names: the row `1-a` has the column `X1.a`."""
    column, row = (unicodedata.normalize("NFC", name) for name in (column, row))
    return plain(column) in (plain(row), "x" + plain(row)) or (
        row.isdigit() and column == "V" + row
    )
