"""Find the header of a table, if it has one.

A row is a header if it has the usual column names, or if its cells do not fit the columns below
them. Names such as Source and Target are always accepted. Others must not recur as labels.
"""

import re
from bisect import bisect_right
from collections.abc import Iterator
from itertools import chain, zip_longest
from typing import NamedTuple

from qcmine.formats.options import ReadOptions
from qcmine.formats.tables import names
from qcmine.formats.tables.columns import MANY_ROWS, MANY_VALUES, Column, columns_of, pattern_of
from qcmine.formats.tables.sample import TITLES, Row, Sample, column
from qcmine.formats.text.numbers import is_count, is_missing, is_number

_DEFAULT_NAME = re.compile(r"level_\d|Unnamed: \d+")  # what pandas calls an index without a name
_FAR_FROM_ZERO = 20


class Header(NamedTuple):
    names: Row
    line: int
    is_comment: bool = False


def find_header(sample: Sample, options: ReadOptions) -> Header | None:
    if options.header is False:
        return None
    wanted = _wanted_names(options)
    header = _first_header(sample, options, wanted)
    return header and (header if header.is_comment else _with_lower_rows(header, sample, wanted))


def _first_header(sample: Sample, options: ReadOptions, wanted: list[str]) -> Header | None:
    in_rows = next(_headers_in_rows(sample, wanted), None)
    if in_rows and (wanted or names.likely_ends(in_rows.names)):
        return in_rows
    in_comments = next(_commented_headers(sample, wanted, bool(options.header)), None)
    if in_comments and (in_rows is None or names.sure_ends(in_comments.names)):
        return in_comments
    if in_rows is None and (options.header or wanted) and sample.rows:
        named = (i for i, row in enumerate(sample.rows) if wanted and _has_names(row, wanted))
        wide = (i for i, row in enumerate(sample.rows[:TITLES]) if len(row) > 1)
        place = next(chain(named, wide), 0)
        return Header(sample.rows[place], sample.lines[place])
    return in_rows


def _with_lower_rows(header: Header, sample: Sample, wanted: list[str]) -> Header:
    """Join a header of several rows. A column takes its lowest name, unless a higher says more."""
    place = bisect_right(sample.lines, header.line)
    if not _continues(header.names, sample.rows[place:], sample):
        return header
    kept = {*wanted, *(header.names[end] for end in names.likely_ends(header.names) or ())}
    if len(sample.rows[place]) <= len(header.names):  # a weight may have its unit below it
        kept |= {n for n in header.names if names.is_usual_name(n) and header.names.count(n) == 1}
    cells = zip_longest(header.names, sample.rows[place], fillvalue="")
    joined = [up if up in kept or not names.plain(low) else low for up, low in cells]
    return _with_lower_rows(Header(joined, sample.lines[place]), sample, wanted)


def _continues(upper: Row, rows: list[Row], sample: Sample) -> bool:
    """Whether the first of the rows is part of the header `upper`, whose cells may be merged."""
    if len(rows) < 3 or any(map(is_number, rows[0])):
        return False
    row, *body = (row[: names.COLUMNS] for row in rows)
    has_gaps = not all(upper[1:]) or len(set(upper)) < len(row) or not row[0]
    if not has_gaps or _recurs(row, body):
        return False
    fills_gaps = all(bool(up) != bool(low) for up, low in zip_longest(upper, row))
    if (fills_gaps and sum(map(bool, upper)) > 1) or _is_header(row, body, sample):
        return True
    return any(
        c.numbers and not is_missing(row[c.place]) for c in columns_of(row, body)[: len(row)]
    )


def _wanted_names(options: ReadOptions) -> list[str]:
    """The column names, as opposed to positions, that the user gave to --columns."""
    return [c for c in options.columns or () if isinstance(c, str) and not is_count(c)]


def _has_names(row: Row, wanted: list[str]) -> bool:
    return set(map(names.plain, wanted)) <= set(map(names.plain, row))


def _headers_in_rows(sample: Sample, wanted: list[str]) -> Iterator[Header]:
    rows = [row[: names.COLUMNS] for row in sample.rows]
    for place, row in enumerate(rows[: TITLES + 1]):
        body = rows[place + 1 :]
        if not _are_titles(rows[:place], row, body):
            continue
        if _has_names(sample.rows[place], wanted) if wanted else _is_header(row, body, sample):
            yield Header(sample.rows[place], sample.lines[place])


def _commented_headers(sample: Sample, wanted: list[str], is_expected: bool) -> Iterator[Header]:
    """Comments that stand right above the data, and name its columns."""
    for place in range(min(len(sample.rows), TITLES + 1)):
        line, comment = sample.comment_above(place)
        row, body = sample.cells_of(comment), sample.rows[place:]
        widths = set(map(len, body))
        fits = len(row) in widths or (sample.delimiter != " " and len(row) > max(widths))
        if not (row and fits and _are_titles(sample.rows[:place], row, body)):
            continue
        is_tight = re.match(r"#\w", comment) is not None  # a remark has a space after its mark
        if wanted:
            is_named = _has_names(row, wanted)
        elif names.likely_ends(row) or (is_expected and is_tight):
            is_named = True
        else:
            may_be_row = len(row) > 2 and len(row) in widths
            may_be_row &= sample.delimiter == "\t" or (is_tight and sample.delimiter != " ")
            is_named = may_be_row and _is_header(row[: names.COLUMNS], body, sample)
        if is_named:
            yield Header(row, line, is_comment=True)


def _are_titles(rows: list[Row], header: Row, body: list[Row]) -> bool:
    """Whether the `rows` above a header can be skipped as titles: none of them may be an edge."""

    def is_title(row: Row) -> bool:
        pair = [cell for cell in row if cell][:2]
        if all(map(is_number, pair)):
            return False
        is_apart = len(rows) <= 2 or len(row) != len(header)
        return len(pair) < 2 or (is_apart and not _recurs(pair, [header, *body]))

    return all(map(is_title, rows))


def _is_header(row: Row, body: list[Row], sample: Sample) -> bool:
    body = [other for other in body if other != row]  # files that were joined repeat their header
    if len(row) < 2:
        return False
    if names.sure_ends(row) or _is_pandas_header(row, body):
        return True
    if not body and len(row) > 2 and not any(map(is_number, row)):  # a table without rows
        has_attribute = any(map(names.is_attribute, row[2:])) and names.likely_ends(row) is not None
        return (
            has_attribute or any(map(names.is_usual_name, row[2:])) or (not row[0] and len(row) > 3)
        )
    if body and _stands_apart(row, body, sample.quoted.issuperset(row)):
        return True
    ends = names.likely_ends(row)
    pair = [row[place] for place in ends or (0, 1)]
    if not body or any(is_number(c) or is_missing(c) for c in pair) or _recurs(pair, body):
        return False
    return (
        (ends is not None and not _has_lookalikes(pair[0], ends, body))
        or all(map(names.is_column_word, pair))
        or _differs_from_data(row, body)
    )


def _stands_apart(row: Row, body: list[Row], is_quoted: bool) -> bool:
    """Whether no cell of the row comes again, and some are column names or unlike their columns."""
    if any(is_number(cell) or cell.startswith(("#", "{")) for cell in row) or _recurs(row, body):
        return False
    if sum(map(bool, row)) < 2:
        return False
    if len(row) > 2 and sum(map(names.is_column_word, row)) > 1:
        return True
    if (is_quoted or len(body) >= MANY_ROWS) and all(len(other) == len(row) + 1 for other in body):
        return True  # an index has no name
    misfits = [c.place for c in columns_of(row, body)[: len(row)] if _is_misfit(row[c.place], c)]
    return len(misfits) > 1 or (bool(misfits) and len(row) > 2)


def _is_misfit(cell: str, column: Column) -> bool:
    if is_missing(cell) or not column.values:
        return not cell and column.rises and column.never_repeats  # an index has no name
    if column.has_dates:
        return not re.match(r"\d", cell)
    if len(column.values) < MANY_ROWS:
        return False
    if column.numbers or column.has_few_values:
        return True
    if pattern_of(cell):
        return False
    patterns = set(map(pattern_of, column.counts))  # "" for a label without a digit
    return "" not in patterns and (len(patterns) == 1 or len(column.counts) >= MANY_VALUES)


def _is_pandas_header(row: Row, body: list[Row]) -> bool:
    """Whether the row has an index without a name, or columns called 0, 1 and so on."""
    if not row[0] and sum(map(bool, row)) > 1 and body and all(other[0] for other in body):
        return True
    if len(row) > 2 and body and not any(row[:2]) and all(body[-1][:2]):  # an index of two levels
        return row[2] == "0" or (not is_number(row[2]) and any(map(is_number, body[-1][2:3])))
    if any(map(_DEFAULT_NAME.fullmatch, row)) and body:
        return not any(_DEFAULT_NAME.fullmatch(cell) for other in body for cell in other)
    return is_counting(row) and len(body) > 1 and _is_unlike_counting(row, body)


def is_counting(row: Row) -> bool:
    return row == [str(place) for place in range(len(row))]


def _is_unlike_counting(row: Row, body: list[Row]) -> bool:
    """Whether the row 0, 1, ... cannot be an edge: the labels are far greater, or a column has no
    whole number."""
    labels = [cell for other in body for cell in other[:2]]
    if not any(map(is_number, labels)):
        return True
    if len(body) < MANY_ROWS:
        return False
    if all(is_count(label) and int(label) >= _FAR_FROM_ZERO for label in labels):
        return True
    columns = (column(body, place) for place in range(len(row)))
    return any(cells and not any(is_count(c.lstrip("+-")) for c in cells) for cells in columns)


def _recurs(labels: Row, body: list[Row]) -> bool:
    wanted = set(filter(None, labels))
    return any(not wanted.isdisjoint(row) for row in body)


def _has_lookalikes(name: str, ends: tuple[int, int], body: list[Row]) -> bool:
    """Whether labels below resemble the column's name, as node7 does node1, or x does u.

    If they do, the name is probably a label too.
    """
    shape = re.compile(re.escape(name[:-1]) + r"(\d+|[a-z])" * bool(name[:-1]) or "[a-z]", re.I)
    return any(shape.fullmatch(row[end]) for row in body for end in ends if end < len(row))


def _differs_from_data(row: Row, body: list[Row]) -> bool:
    """Whether the row has a word above a column of numbers, or a column name such as Type."""

    def is_numeric(place: int) -> bool:
        cells = [other[place] for other in body if len(other) > max(place, 1)]
        return any(map(is_number, cells)) and all(is_number(c) or is_missing(c) for c in cells)

    if body and len(body[0]) > 1 and is_numeric(0) and is_numeric(1):
        return True
    if any(cell.startswith(("#", "{")) or is_number(cell) for cell in row[2:]):
        return False
    if any(names.is_usual_name(cell) and not _recurs([cell], body) for cell in row[2:]):
        return True
    places = range(0 if len(body) > 4 else 2, len(row))
    return any(not is_missing(row[place]) and is_numeric(place) for place in places)
