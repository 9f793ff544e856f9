"""The first rows of a text as Python lists: what its format and its layout are judged by."""

import re
from dataclasses import dataclass, replace

import numpy as np

from qcmine.formats.delimiter import guess_delimiter
from qcmine.formats.log import Log
from qcmine.formats.split import Dialect, split
from qcmine.formats.text import Text

Row = list[str]

_ROWS = 500
_CELLS = 50_000  # fewer rows are taken if they are wide,
_LEAST_ROWS = 6  # but no fewer than these


@dataclass(frozen=True)
class Sample:
    dialect: Dialect
    rows: list[Row]  # neither blank nor comments
    lines: list[int]  # the line of each row
    comments: list[str]  # those above the first row, with their marks
    is_whole: bool  # whether these are all the rows of the file

    @property
    def delimiter(self) -> str:
        return chr(self.dialect.delimiter)


def take_sample(text: Text, log: Log) -> Sample:
    """This consumes Excel's `sep=` line, and nothing else."""
    dialect = Dialect(ord(_delimiter(text, log)), hashtags=True)
    sample = _sample(text, dialect)
    if any(len(row) > 1 and re.match(r"#\w", row[1]) for row in sample.rows):
        return sample
    if any(row[0].startswith(("#", "%")) for row in sample.rows):
        return _sample(text, dialect._replace(hashtags=False))
    return replace(sample, dialect=dialect._replace(hashtags=False))


def _delimiter(text: Text, log: Log) -> str:
    declared = re.match(rb'(?i)"?sep=([\t -!#-~])"?[,; ]*\n', text.head)
    if declared:
        text.skip_to(2)
    if "xlsx" in log.containers:
        return ","
    return log.options.delimiter or (
        declared[1].decode() if declared else guess_delimiter(text.head)
    )


def _sample(text: Text, dialect: Dialect) -> Sample:
    rows = split(text.head, dialect, text.line, final=text.is_short).rows
    rows = rows.take(rows.widths > 0)
    count = max(int(np.searchsorted(np.cumsum(rows.widths[:_ROWS]), _CELLS)), _LEAST_ROWS)
    taken = rows.take(slice(count))
    above = text.head.split(b"\n", rows.lines[0] - text.line)[:-1] if len(rows) else []
    comments = [line.strip().decode() for line in above if line.strip().startswith((b"#", b"%"))]
    is_whole = text.is_short and len(rows) <= count
    return Sample(dialect, list(taken), taken.lines.tolist(), comments, is_whole)
