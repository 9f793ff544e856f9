"""Whether a table has a header, and where.

A row is a header if its names are the usual ones, or if it has words above columns of numbers.
Unless the names leave no doubt, they must also not come back as labels further down.
"""

import re
from dataclasses import dataclass

from qcmine.formats import names
from qcmine.formats.numbers import is_count, is_missing, is_number
from qcmine.formats.options import ReadOptions
from qcmine.formats.sample import Row, Sample
from qcmine.formats.split import split

TITLES = 10  # the most rows above a header
_COLUMNS = 100  # that are looked at


@dataclass(frozen=True)
class Header:
    names: Row
    row: int | None  # its place in the sample, or None if it is a comment


def find_header(sample: Sample, options: ReadOptions) -> Header | None:
    if options.header is False:
        return None
    rows = [row[:_COLUMNS] for row in sample.rows]
    wanted = _wanted_names(options)
    for place, row in enumerate(rows[: TITLES + 1]):
        body = rows[place + 1 :]
        if not all(_is_title(above, place, row, body) for above in rows[:place]):
            continue
        if _has_names(sample.rows[place], wanted) if wanted else _is_header(row, body):
            return Header(sample.rows[place], place)
    commented = _commented_names(sample)
    if commented and (_has_names(commented, wanted) if wanted else names.likely_ends(commented)):
        return Header(commented, None)
    if (options.header or wanted) and rows:
        place = next((i for i, row in enumerate(rows[:TITLES]) if len(row) > 1), 0)
        return Header(sample.rows[place], place)
    return None


def _wanted_names(options: ReadOptions) -> list[str]:
    """The columns that the user called by name. A weight in braces is not a column."""
    return [c for c in options.columns or () if isinstance(c, str) and not is_count(c)]


def _has_names(row: Row, wanted: list[str]) -> bool:
    return set(map(names.plain, wanted)) <= set(map(names.plain, row))


def _commented_names(sample: Sample) -> Row:
    """The last comment, if it has as many cells as the rows below."""
    for comment in sample.comments[-1:]:
        for row in split(comment.lstrip("#% ").encode(), sample.dialect).rows:
            widths = {len(data) for data in sample.rows}
            if len(row) in widths or (sample.delimiter != " " and len(row) > max(widths)):
                return row
    return []


def _is_title(row: Row, count: int, header: Row, body: list[Row]) -> bool:
    """Whether this, one of `count` rows above a header, could not be an edge."""
    filled = [cell for cell in row if cell]
    if all(map(is_number, filled[:2])):
        return False
    return len(filled) < 2 or (
        not _recurs(filled[:2], body) and (count <= 2 or len(row) != len(header))
    )


def _is_header(row: Row, body: list[Row]) -> bool:
    body = [other for other in body if other != row]  # files that were joined repeat their header
    if len(row) < 2:
        return False
    if names.sure_ends(row) or _is_pandas_header(row, body):
        return True
    ends = names.likely_ends(row)
    pair = [row[place] for place in ends or (0, 1)]
    if any(map(is_number, pair)) or _recurs(pair, body):
        return False
    return (
        (ends is not None and not _has_lookalikes(pair[0], ends, body))
        or all(map(names.is_column_word, pair))
        or _has_words_above_numbers(row, body)
    )


def _is_pandas_header(row: Row, body: list[Row]) -> bool:
    """An unnamed index, or columns that are called 0, 1 and so on."""
    if not row[0] and sum(map(bool, row)) > 1 and body and all(other[0] for other in body):
        return True
    is_counting = row == [str(place) for place in range(len(row))]
    labels = [cell for other in body for cell in other[:2]]
    return is_counting and len(body) > 1 and not any(map(is_number, labels))


def _recurs(labels: Row, body: list[Row]) -> bool:
    wanted = set(filter(None, labels))
    return any(not wanted.isdisjoint(row) for row in body)


def _has_lookalikes(name: str, ends: tuple[int, int], body: list[Row]) -> bool:
    """Whether node1 stands above a node7, or u above an x."""
    shape = re.compile(re.escape(name[:-1]) + r"(\d+|[a-z])" * bool(name[:-1]) or "[a-z]", re.I)
    return any(shape.fullmatch(row[end]) for row in body for end in ends if end < len(row))


def _has_words_above_numbers(row: Row, body: list[Row]) -> bool:
    def is_numeric(place: int) -> bool:
        cells = [other[place] for other in body if len(other) > max(place, 1)]
        return any(map(is_number, cells)) and all(is_number(c) or is_missing(c) for c in cells)

    if body and len(body[0]) > 1 and is_numeric(0) and is_numeric(1):
        return True
    if any(cell.startswith(("#", "{")) or is_number(cell) for cell in row[2:]):
        return False
    return any(not is_missing(row[place]) and is_numeric(place) for place in range(2, len(row)))
