"""Choose the columns of an edge table that hold the two ends and the weight."""

from bisect import bisect_right
from collections import Counter
from dataclasses import dataclass

from qcmine.formats.context import ReadContext
from qcmine.formats.tables import ambiguity, names
from qcmine.formats.tables.header import Header, find_header
from qcmine.formats.tables.sample import Row, Sample, column, counts_up
from qcmine.formats.text.numbers import is_count, is_missing, is_number
from qcmine.messages import shown


@dataclass(frozen=True)
class Layout:
    header: Header | None
    names: Row  # of the columns; empty if there is no header
    body: list[Row]  # the sample's rows below the header
    width: int  # the number of cells that a row should have
    ends: tuple[int, int]
    weight: int | None
    has_braces: bool  # whether NetworkX's attributes follow the ends

    def name(self, place: int) -> str:
        return self.names[place] if any(self.names[place : place + 1]) else str(place + 1)

    @property
    def has_numbers_for_labels(self) -> bool:
        labels = [cell for end in self.ends for cell in column(self.body, end)]
        return bool(labels) and all(map(is_number, labels))


def find_layout(sample: Sample, context: ReadContext, has_header: bool | None = None) -> Layout:
    """`has_header` says whether the first row names the columns, if that is known for sure."""
    if has_header is None:
        header = find_header(sample, context.options)
    else:
        header = Header(sample.rows[0], sample.lines[0]) if has_header else None
    body = sample.rows[bisect_right(sample.lines, header.line if header else 0) :]
    body = [row for row in body if len(row) > 1 and (header is None or row != header.names)]
    headings = _with_row_names(header.names, body, context) if header else []
    ends = _ends(headings, body, context)
    if context.options.columns is None and not names.likely_ends(headings) and ends[0] != ends[1]:
        ambiguity.check_ends(sample, body, ends, context, has_header=header is not None)
    has_braces = any(row[2].startswith("{") for row in body if len(row) > 2)
    weight = None if has_braces else _weight(headings, body, ends, context)
    widths = Counter(map(len, body)) or Counter([2])
    width = max(len(headings), widths.most_common(1)[0][0]) if headings else min(widths)
    return Layout(header, headings, body, width, ends, weight, has_braces)


def _with_row_names(headings: Row, body: list[Row], context: ReadContext) -> Row:
    """Add an empty first heading if the rows start with row names, as R and pandas write them."""
    if not body or any(len(row) != len(headings) + 1 for row in body):
        return headings
    firsts = column(body, 0)
    if len(set(firsts)) < len(body) or not all(map(is_count, firsts)):
        return headings
    if not any(map(is_number, column(body, 1))) or ambiguity.has_row_numbers(body):
        return ["", *headings]
    if context.options.columns is None and counts_up(body):
        cause = "the rows have one more column than the header, and the first may be row numbers"
        raise context.error(cause, ambiguity.IF_ROW_NUMBERS)
    return headings


def _ends(headings: Row, body: list[Row], context: ReadContext) -> tuple[int, int]:
    """The columns of the source and the target.

    Both are the same column if it holds Cytoscape's edge names, such as "a (pp) b".
    """
    if context.options.columns is not None:
        source, target = (
            _find(c, headings, body, "--columns", context) for c in context.options.columns
        )
        if source == target:
            raise context.error(
                "--columns names the same column twice", "Name both ends of an edge"
            )
        return source, target
    if ends := names.likely_ends(headings):
        return ends
    for name in ("sharedname", "name"):
        joined = names.find_name([name], headings)
        cells = [] if joined is None else column(body, joined)
        if joined is not None and cells and all(") " in c.partition(" (")[2] for c in cells):
            return joined, joined
    width = max(map(len, body), default=2)
    places = (place for place in range(width) if _may_be_end(place, headings, body))
    first, second = next(places, None), next(places, None)
    return (0, 1) if first is None or second is None else (first, second)


def _may_be_end(place: int, headings: Row, body: list[Row]) -> bool:
    cells = column(body, place)
    if not cells or place >= len(headings):
        return bool(cells)
    name = names.plain(headings[place])
    is_index = name in names.INDEXES and len(set(cells)) == len(cells)
    return not (is_index or name in names.WEIGHTS or name in names.KINDS)


def _weight(
    headings: Row, body: list[Row], ends: tuple[int, int], context: ReadContext
) -> int | None:
    if context.options.weight_column is not None:
        return _find(context.options.weight_column, headings, body, "--weight-column", context)
    named = names.find_name(names.WEIGHTS, ["" if i in ends else t for i, t in enumerate(headings)])
    if named is not None:
        is_used = context.options.threshold is not None or any(map(is_number, column(body, named)))
        return named if is_used else None
    after = max(ends) + 1
    others = [
        p for p in range(after, len(headings)) if names.plain(headings[p]) not in names.INDEXES
    ]
    places = others if headings else [after]
    numeric = [place for place in places if _holds_numbers(column(body, place))]
    if len(numeric) > 1 and context.options.threshold is not None:
        choices = " or ".join(shown(headings[place]) for place in numeric[:5])
        raise context.error(f"the weights could be {choices}", "Choose with --weight-column")
    return numeric[0] if numeric else None


def _holds_numbers(cells: Row) -> bool:
    """Whether at least half of the cells that are not missing are numbers."""
    numbers = sum(map(is_number, cells))
    return numbers > 0 and 2 * numbers >= sum(not is_missing(cell) for cell in cells)


def _find(
    given: str | int, headings: Row, body: list[Row], option: str, context: ReadContext
) -> int:
    """The index of the column that the user gave to `option`, by name or position."""
    width = max(map(len, [headings, *body]))
    if isinstance(given, int) or is_count(given):
        if 1 <= int(given) <= width:
            return int(given) - 1
        way_out = f"Give {option} positions from 1 to {width}"
        raise context.error(f"there is no column {given}", way_out)
    if given in headings:
        return headings.index(given)
    place = names.find_name([names.plain(given)], headings)
    if place is None:
        known = ", ".join(map(shown, headings[:40])) or "no names (see --header)"
        cause = f"there is no column {shown(given)}; the columns have {known}"
        raise context.error(cause, f"Give {option} one of their names, or a position")
    return place
