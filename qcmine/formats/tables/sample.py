"""The first rows of a file, as Python lists, for detecting its format and its columns."""

import re
from typing import NamedTuple

import numpy as np

from qcmine.formats.context import ReadContext
from qcmine.formats.tables.delimiter import guess_delimiter
from qcmine.formats.tables.dialects import TableDialect, dialect_of
from qcmine.formats.text.decoding import Text
from qcmine.formats.text.split import Dialect, split

Row = list[str]

TITLES = 10  # the most rows above a header
SAMPLE_ROWS = 500
_CELLS = 50_000  # wide rows are taken only up to this many cells
_MIN_ROWS = 6  # however wide they are


class Sample(NamedTuple):
    dialect: Dialect
    rows: list[Row]  # neither blank nor comments
    lines: list[int]  # the line of each row
    comments: dict[int, str]  # by line: those above or among the first rows, with their # or %
    is_whole: bool  # whether these are all the rows of the file
    quoted: frozenset[str] = frozenset()  # the cells that stand in quotes
    head: bytes = b""  # the text that the rows came from

    @property
    def delimiter(self) -> str:
        return chr(self.dialect.delimiter)

    @property
    def table_dialect(self) -> TableDialect:
        return dialect_of(self.comments.values())

    def comment_above(self, place: int) -> tuple[int, str]:
        """The line and the text of the last comment between this row and the one before, if any."""
        after = self.lines[place - 1] if place else 0
        line = max((n for n in self.comments if after < n < self.lines[place]), default=0)
        return line, self.comments.get(line, "")

    def cells_of(self, comment: str) -> Row:
        """The comment as a row, without its mark. Its first cell may be empty."""
        return next(iter(split(comment.lstrip("#% ").encode(), self.dialect).rows), [])

    def has_comment(self, pattern: str) -> bool:
        return any(re.match(pattern, comment) for comment in self.comments.values())


def column(rows: list[Row], place: int) -> Row:
    """The cells of this column that are not empty."""
    return [row[place] for row in rows if place < len(row) and row[place]]


def counts_up(rows: list[Row]) -> bool:
    """Whether the first column numbers the rows, from 0 or from 1."""
    first = int(bool(rows) and rows[0][0] == "1")
    return all(row[0] == str(number) for number, row in enumerate(rows, first))


def take_sample(text: Text, context: ReadContext) -> Sample:
    """Split the first rows of the text, without consuming them.

    Only Excel's `sep=` line is removed from the text.
    """
    dialect = Dialect(ord(_delimiter(text, context)), hashtags=True, unicode_spaces=True)
    sample = _sample(text, dialect)
    # `#word` can start a row only if the second column has such labels too.
    if any(len(row) > 1 and re.match(r"#\w", row[1]) for row in sample.rows):
        return sample
    if any(row[0].startswith(("#", "%")) for row in sample.rows):
        return _sample(text, dialect._replace(hashtags=False))
    return sample._replace(dialect=dialect._replace(hashtags=False))


def _delimiter(text: Text, context: ReadContext) -> str:
    declared = re.match(rb'(?i)"?sep=([\t -!#-~])"?[,; ]*\n', text.head)
    if declared:
        text.skip_to(2)
    if "xlsx" in context.containers:
        return ","
    return context.options.delimiter or (
        declared[1].decode() if declared else guess_delimiter(text.head)
    )


def _sample(text: Text, dialect: Dialect) -> Sample:
    rows = split(text.head, dialect, text.line, final=text.is_short).rows
    lines_with_row, rows = rows.lines, rows.take(rows.widths > 0)
    count = max(int(np.searchsorted(np.cumsum(rows.widths[:SAMPLE_ROWS]), _CELLS)), _MIN_ROWS)
    taken = rows.take(slice(count))
    last = int(taken.lines[: TITLES + 1].max(initial=text.line))
    top = enumerate(map(bytes.strip, text.head.split(b"\n", last - text.line)[:-1]), text.line)
    unquoted = set(lines_with_row[lines_with_row < last].tolist())  # not within a cell's quotes
    comments = {n: raw.decode() for n, raw in top if n in unquoted and raw.startswith((b"#", b"%"))}
    is_whole = text.is_short and len(rows) <= count
    cells = taken.from_column(0)[0]
    quoted = frozenset(cells.take(cells.are_quoted()))
    return Sample(dialect, list(taken), taken.lines.tolist(), comments, is_whole, quoted, text.head)
