"""Choose the column of a log that holds the times."""

from collections.abc import Callable

import numpy as np

from qcmine.formats.context import ReadContext
from qcmine.formats.tables import names
from qcmine.formats.tables.columns import Column
from qcmine.formats.tables.sample import Row
from qcmine.formats.text.cells import Cells
from qcmine.formats.text.dates import HAS_CLOCK, HAS_DATE, NO_DAY, parse_dates
from qcmine.formats.text.numbers import is_number
from qcmine.wording import option

_TIME_WORDS = {"at", "created", "posted", "published", "sent", "sec", "seconds", "ms", "utc"}


def lacks_times(row: Row) -> bool:
    """Whether none of the cells could be a time, which makes a log's first row a header."""
    return not (any(map(is_number, row)) or (parse_dates(Cells.of(row)).days != NO_DAY).any())


def choose_times(columns: list[Column], given: int | None, context: ReadContext) -> tuple[int, ...]:
    """The place of the times, or else the places of a date and a time of day that go together."""
    traits = {column.place: _traits(column) for column in columns}
    dates, clocks = ([p for p in traits if traits[p] == only] for only in (HAS_DATE, HAS_CLOCK))
    is_split = len(dates) == len(clocks) == 1
    if (place := given) is None:
        candidates = [c for c in columns if not (is_split and c.place == dates[0])]
        place = _likely_times(candidates, traits, context)
    return (dates[0], place) if is_split and place == clocks[0] else (place,)


def _likely_times(columns: list[Column], traits: dict[int, int], context: ReadContext) -> int:
    """The one column for which the strongest kind of evidence speaks."""

    def has_times(column: Column) -> bool:
        return bool(traits[column.place]) or column.has_clock_values

    # The column beside the two ends, which may have been left out of `columns` already.
    only_other = columns[-1] if len(columns) == (1 if context.options.columns else 3) else None
    kinds_of_evidence: list[Callable[[Column], bool]] = [
        lambda column: _is_named_time(column) and has_times(column),
        lambda column: bool(traits[column.place]),
        _is_named_time,
        lambda column: has_times(column) and not column.has_attribute_name and not _is_id(column),
        lambda column: bool(column.numbers) and not column.name and column is only_other,
    ]
    for speaks_for in kinds_of_evidence:
        found = list(filter(speaks_for, columns))
        if len(found) == 1:
            return found[0].place
        if found:
            choices = " or ".join(option("time_column", c.name or c.place + 1) for c in found)
            raise context.error("several columns could hold the times", f"Pass {choices}")
    way_out = f"Name it with {option('time_column')}, or leave out {option('window')}"
    raise context.error("no column of times was found", way_out)


def _is_named_time(column: Column) -> bool:
    name = column.name or ""
    has_word = not _TIME_WORDS.isdisjoint(names.words_of(name)[-1:])
    return names.measure_of(name) == "times" or has_word


def _is_id(column: Column) -> bool:
    return names.measure_of(column.name or "") == "ids"


def _traits(column: Column) -> int:
    """Whether its cells have dates and times of day, as flags. It is 0 unless most have either."""
    if not column.values or (column.numbers and not _is_named_time(column)):
        return 0
    dates = parse_dates(Cells.of(column.values))
    traits = dates.traits[(dates.days != NO_DAY).any(0)]
    if 2 * len(traits) <= len(column.values):
        return 0
    if not dates.clocks.any() and (traits & HAS_DATE).all():  # as in a frame's column of dates
        return HAS_DATE
    return int(np.bitwise_or.reduce(traits)) & (HAS_DATE | HAS_CLOCK)
