"""Choose the columns of an edge table that hold the two ends and the weight."""

from bisect import bisect_right
from collections import Counter
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from qcmine.formats.context import ReadContext
from qcmine.formats.options import ReadOptions
from qcmine.formats.tables import ambiguity, grids, names, other_shapes, sections, sides
from qcmine.formats.tables.columns import MANY_ROWS, Column, columns_of
from qcmine.formats.tables.header import Header, find_header
from qcmine.formats.tables.points import CLEAR_LEAD
from qcmine.formats.tables.ranking import rank_ends
from qcmine.formats.tables.sample import Row, Sample, column
from qcmine.formats.tables.spelling import Spelling, find_spelling
from qcmine.formats.tables.time_column import choose_times, lacks_times
from qcmine.formats.tables.weight_column import choose_weights, kind_by_rows
from qcmine.formats.text.numbers import is_count, is_number
from qcmine.wording import option, shown


class Layout(NamedTuple):
    header: Header | None
    names: Row  # of the columns; empty if there is no header
    body: list[Row]  # the sample's rows below the header
    width: int  # the number of cells that a row should have
    ends: tuple[int, int]
    weight: int | None
    has_braces: bool  # whether NetworkX's attributes follow the ends
    spelling: Spelling
    times: tuple[int, ...]  # as `choose_times` gives them, if the options need times

    def name(self, place: int) -> str:
        return self.names[place] if any(self.names[place : place + 1]) else str(place + 1)

    @property
    def weight_name(self) -> str | None:
        """A name such as pandas' 0 would pass for a position, so the true position is given."""
        if self.weight is None:
            return None
        name = self.name(self.weight)
        return str(self.weight + 1) if name.isdigit() and len(name) < 3 else name

    @property
    def has_numbers_for_labels(self) -> bool:
        labels = [cell for end in self.ends for cell in column(self.body, end)]
        return bool(labels) and all(map(is_number, labels))


def find_layout(
    sample: Sample, context: ReadContext, has_header: bool | None = None, weighted: bool = False
) -> Layout:
    """`has_header` says whether the first row names the columns, if that is known for sure."""
    if has_header is None and context.options.header is not False:
        sections.check_top(sample, context)
    if context.options.columns is None and has_header is not False:
        grids.check_grid(sample, context)
    if has_header is None:
        header = find_header(sample, _with_header_of_log(sample, context.options))
    else:
        header = Header(sample.rows[0], sample.lines[0]) if has_header else None
    body = _body(sample, header, context)
    headings = _with_row_names(header.names, body, sample, context) if header else []
    has_braces = any(row[2].startswith("{") for row in body if len(row) > 2)
    columns = columns_of(headings, [_without_remark(row, sample) for row in body])
    given = _given_ends(headings, body, context)
    times = _times(headings, body, columns, given or (), context)
    ends = given or _best_ends(sample, body, columns, times, context)
    if has_braces:
        weight = None
    elif context.options.weight_column is not None:
        weight = find_column(
            context.options.weight_column, headings, body, "weight_column", context
        )
    else:
        weight = choose_weights(columns, ends, context, weighted)
        weight = None if weight in times else weight
    if weight is not None:
        context.weight_kind = kind_by_rows(columns, weight, ends)
    if not sample.table_dialect.has_ends_first:  # KONECT declares whether there are two sides
        sides.check_sides(columns, ends, context)
    widths = Counter(map(len, body)) or Counter([2])
    width = max(len(headings), widths.most_common(1)[0][0]) if headings else min(widths)
    spelling = find_spelling(sample, body, ends)
    width = max(width, max(ends) + 1)
    return Layout(header, headings, body, width, ends, weight, has_braces, spelling, times)


def _with_header_of_log(sample: Sample, options: ReadOptions) -> ReadOptions:
    is_unknown = options.window is not None and options.header is None and sample.rows
    return replace(options, header=True) if is_unknown and lacks_times(sample.rows[0]) else options


def _times(
    headings: Row,
    body: list[Row],
    columns: list[Column],
    ends: tuple[int, ...],
    context: ReadContext,
) -> tuple[int, ...]:
    """`ends` are those that the user gave, if any."""
    options, place = context.options, None
    if options.window is None:
        return ()
    if options.time_column is not None:
        place = find_column(options.time_column, headings, body, "time_column", context)
    if place in ends:
        cause = f"{option('time_column')} names one of the {option('columns')}"
        raise context.error(cause, "Name the two ends and the times as three columns")
    return choose_times([column for column in columns if column.place not in ends], place, context)


def _body(sample: Sample, header: Header | None, context: ReadContext) -> list[Row]:
    first = bisect_right(sample.lines, header.line if header else 0)
    headings = header.names if header else []
    for place in sections.breaks_in(sample.lines, [len(row) for row in sample.rows]):
        if place >= first:
            sections.check_row(sample.rows[place], sample.lines[place], headings, context)
    return [row for row in sample.rows[first:] if len(row) > 1 and row != headings]


def _without_remark(row: Row, sample: Sample) -> Row:
    """The row without a comment or NetworkX's attributes at its end."""
    marks = ("{", "#", "%") if sample.delimiter == " " else ("{",)
    return [*row[:2], *takewhile(lambda cell: not cell.startswith(marks), row[2:])]


def _with_row_names(headings: Row, body: list[Row], sample: Sample, context: ReadContext) -> Row:
    """Add an empty first heading if the rows start with row names, as R writes them.

    The header is then one name short. So it is too if only the last column has no name.
    """
    if not body or any(len(row) != len(headings) + 1 for row in body):
        return headings
    columns = columns_of([], body)
    first, second, third, *_ = [*columns, *columns]
    if not first.never_repeats:
        return headings
    best, *others = rank_ends(columns, is_space_separated=False)
    is_clear = not others or best.total - others[0].total >= CLEAR_LEAD
    is_no_end = is_clear and first not in best.ends
    if is_no_end and set(best.places) == set(names.likely_ends(headings) or ()):
        return headings  # the names of the ends already stand above them
    is_quoted = sample.quoted.issuperset([*headings, *first.values])
    is_path = second.cells[:-1] == first.cells[1:]
    is_numbered = first.counts_up and len(body) >= MANY_ROWS and third.has_integers and not is_path
    if is_no_end or is_quoted or is_numbered or (first.has_integers and not second.numbers):
        return ["", *headings]
    may_be_numbered = first.rises and third.has_integers
    if context.options.columns is None and (may_be_numbered or not is_clear):
        raise ambiguity.choice_error([(second, third), (first, second)], context)
    return headings


def _given_ends(headings: Row, body: list[Row], context: ReadContext) -> tuple[int, int] | None:
    if context.options.columns is None:
        return None
    source, target = (
        find_column(c, headings, body, "columns", context) for c in context.options.columns
    )
    if source == target:
        cause = f"{option('columns')} names the same column twice"
        raise context.error(cause, "Name both ends of an edge")
    return source, target


def _best_ends(
    sample: Sample,
    body: list[Row],
    columns: list[Column],
    times: tuple[int, ...],
    context: ReadContext,
) -> tuple[int, int]:
    """The columns of the source and the target.

    Both are the same column if it holds Cytoscape's edge names, such as "a (pp) b".
    """
    headings = [column.name for column in columns if column.name is not None]
    named = names.distinctive_ends(headings)
    if not body or sample.table_dialect.has_ends_first:
        return names.likely_ends(headings) or (0, 1)
    others = [column.place for column in columns if column.place not in times]
    if times and len(others) < 2:
        raise context.error("a log needs two columns beside its times", "Check the file")
    if times and len(others) == 2:
        return named if named and set(named) == set(others) else (others[0], others[1])
    for name in () if named else ("sharedname", "name"):
        joined = names.find_name([name], headings)
        cells = [] if joined is None else columns[joined].values
        if joined is not None and cells and all(") " in c.partition(" (")[2] for c in cells):
            return joined, joined
    ranked = rank_ends(columns, is_space_separated=sample.delimiter == " ")
    ranked = [found for found in ranked if set(times).isdisjoint(found.places)] or ranked
    best = ranked[0]
    if best.places != named and not find_spelling(sample, body, best.places).separator:
        other_shapes.check_shape(sample, body, columns, best, context)
    if not headings:
        ambiguity.check_layers(body, best, context)
    ambiguity.check_lead(ranked, columns, context)
    return best.places


def find_column(
    given: str | int, headings: Row, body: list[Row], keyword: str, context: ReadContext
) -> int:
    """The index of the column that the user gave to the option `keyword`, by name or position."""
    width = max(map(len, [headings, *body]))
    if isinstance(given, int) or is_count(given):
        if 1 <= int(given) <= width:
            return int(given) - 1
        way_out = f"Give {option(keyword)} positions from 1 to {width}"
        raise context.error(f"there is no column {given}", way_out)
    if given in headings:
        return headings.index(given)
    place = names.find_name([names.plain(given)], headings)
    if place is None:
        known = ", ".join(map(shown, headings[:40])) or f"no names (see {option('header', True)})"
        cause = f"there is no column {shown(given)}; the columns have {known}"
        raise context.error(cause, f"Give {option(keyword)} one of their names, or a position")
    return place
