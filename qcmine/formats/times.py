"""Read a log's column of times, as whole microseconds since 1970.

A cell may fit several formats: 01/02/2025 has the day or the month first, and 20250102 is a date or
a number of seconds. The column has one format, which must fit all of its cells. So the times are
kept in each format that has fitted so far, and the choice is made at the end. Then the order of the
lines cannot matter.
"""

import re
from collections.abc import Callable

import numpy as np

from qcmine.arrays import Floats, Offsets
from qcmine.errors import InputError
from qcmine.formats.context import ReadContext
from qcmine.formats.options import DATE_ORDERS
from qcmine.formats.tables.layout import Layout
from qcmine.formats.tables.names import words_of
from qcmine.formats.tables.sample import column
from qcmine.formats.text import dates
from qcmine.formats.text.cells import Cells, Mask
from qcmine.formats.text.numbers import parse_numbers
from qcmine.formats.weights import column_title
from qcmine.graph.events import LATEST, SECOND
from qcmine.memory.resources import fits
from qcmine.memory.spool import ArrayWriter, Spool
from qcmine.wording import option, shown

NO_TIME = np.iinfo(np.int64).min  # as NumPy's NaT is
_DAY = 86_400 * SECOND

# The size of each unit, and the magnitudes that are taken to be in it if no format is given.
# 10**11 is 1973 in milliseconds, and the year 5138 in seconds.
_UNITS = {
    "seconds": (SECOND, 0, 1e11),
    "milliseconds": (1000, 1e11, 1e14),
    "microseconds": (1, 1e14, 1e17),
    "nanoseconds": (0.001, 1e17, 1e20),
}
_EXCEL_DAY_OF_1970 = 25_569
_EXCEL_DAYS = (30_000, 60_000)  # from 1982 to 2064
_LIKELY_DAYS = (
    -25_567,
    47_847,
)  # since 1970: a number such as 20250102 is a date from 1900 to 2100
_TIME_OF_DAY, _TYPED = "time of day", "typed"  # formats that need no option
_OTHER_UNIT = re.compile(r"[mun]s|(milli|micro|nano)(s|sec|seconds)?|min|(minute|hour|day|year)s?")

Readings = dict[str, Offsets]  # by format, the time of each cell or else NO_TIME


class TimeColumn:
    """Collects the times of a log's rows, in order."""

    def __init__(self, layout: Layout, context: ReadContext) -> None:
        self.places = layout.times  # of the times, or of dates and times of day
        self.name = layout.name(self.places[0])
        self._title = " and ".join(column_title(layout.name(place)) for place in self.places)
        sample = dates.parse_dates(Cells.of(column(layout.body, self.places[0])))
        self.may_be_dates = bool((sample.days != dates.NO_DAY).any())  # even if they are numbers
        self._context = context
        self._given = context.options.time_format
        self._arrays = Spool(np.int64)
        self._parts: list[dict[str, int]] = []  # by format, a place in `_arrays`
        self._fitting: list[str] | None = None  # the formats that fit every time so far
        self._count = 0
        self._are_whole_days = True
        self._ambiguous: str | None = None  # the first cell that the formats read differently
        self._traits: set[int] = set()  # of the dates

    def add_cells(self, columns: list[Cells], lines: Offsets) -> Mask:
        """Reject the lines that have no time, keep the others' times, and return their mask.

        `columns` has the cells at each of `places`.
        """
        cells, *clocks = columns
        numbers, parsed = parse_numbers(cells), dates.parse_dates(cells)
        for clock in map(dates.parse_dates, clocks):
            is_clock = (clock.days[0] != dates.NO_DAY) & (clock.traits & dates.HAS_DATE == 0)
            days = np.where(is_clock, parsed.days, dates.NO_DAY)
            parsed = dates.Dates(days, parsed.clocks + clock.clocks, parsed.traits | clock.traits)
        readings = _as_dates(parsed, ~np.isnan(numbers))
        if not clocks:
            readings |= self._as_numbers(numbers)
        good = self._add(readings, lambda row: " ".join(c[row] for c in columns).strip(), lines)
        self._traits.update(np.flatnonzero(np.bincount(parsed.traits[good])).tolist())
        return good

    def add_numbers(self, numbers: Floats, lines: Offsets) -> Mask:
        """As `add_cells`, for numbers that are no dates."""

        def text(row: int) -> str:
            return "" if np.isnan(numbers[row]) else f"{numbers[row]:.17g}"

        return self._add(self._as_numbers(numbers), text, lines)

    def add_instants(self, times: Offsets, lines: Offsets) -> Mask:
        """As `add_cells`, for times that are in microseconds already, and so have no format."""
        self._given = _TYPED
        return self._add({_TYPED: times}, lambda _: "", lines)

    def _as_numbers(self, numbers: Floats) -> Readings:
        if self._given == "excel":  # which keeps no more than milliseconds
            return {"excel": _whole(np.round((numbers - _EXCEL_DAY_OF_1970) * 86_400_000), 1000)}
        if self._given in _UNITS:
            return {self._given: _whole(numbers, _UNITS[self._given][0])}
        readings, sizes = {}, np.abs(numbers)
        for unit, (size, least, end) in _UNITS.items():
            are_in_unit = ((least <= sizes) & (sizes < end)) | (sizes == 0)
            if are_in_unit.any():
                readings[unit] = _whole(np.where(are_in_unit, numbers, np.nan), size)
        return readings

    def _add(self, readings: Readings, text: Callable[[int], str], lines: Offsets) -> Mask:
        def cause(row: int) -> str:
            kind = f" ({self._given})" if self._context.options.time_format else ""
            found = shown(text(row)) if text(row) else "none"
            return f"expected a time{kind} in {self._title}, found {found}"

        fit = {name: t != NO_TIME for name, t in readings.items() if self._given in (None, name)}
        good: Mask = np.any([np.zeros(len(lines), np.bool_), *fit.values()], axis=0)
        way_out = "Write it as in 2025-12-31 14:05:00"
        if self._context.options.time_format:
            way_out = f"Check {option('time_format')}"
        self._context.reject_where(~good, lines, cause, way_out)
        if not good.any():
            return good
        before = self._fitting or list(fit)
        self._fitting = [name for name in before if name in fit and fit[name][good].all()]
        if not self._fitting:
            raise self._mixed({name: fit.get(name, ~good) | ~good for name in before}, text, lines)
        first = readings[self._fitting[0]]
        part = dict.fromkeys(self._fitting, self._store(first[good]))
        for name in self._fitting[1:]:
            if (differ := (readings[name] != first) & good).any():
                part[name] = self._store(readings[name][good])
                self._ambiguous = self._ambiguous or text(int(differ.argmax()))
        self._are_whole_days = self._are_whole_days and not (first[good] % _DAY).any()
        self._parts.append(part)
        self._count += int(np.count_nonzero(good))
        return good

    def _store(self, times: Offsets) -> int:
        self._arrays.add(times)
        if not fits(self._arrays.nbytes):
            self._arrays.spill()
        return len(self._arrays) - 1

    def _mixed(
        self, fit: dict[str, Mask], text: Callable[[int], str], lines: Offsets
    ) -> InputError:
        """Name the format that fitted longest, and the row that ended it."""
        name = max(fit, key=lambda name: int(fit[name].argmin()))
        row = int(fit[name].argmin())
        cause = f"the time {shown(text(row))} is not in the format of those before it ({name})"
        way_out = "Write all the times in one way"
        if name != _TIME_OF_DAY:
            skip = f"{option('time_format', name)} {option('skip_bad_lines', True)}"
            way_out += f", or leave out the others with {skip}"
        return self._context.error(cause, way_out, int(lines[row]))

    def finish(self) -> Offsets:
        """The times of all the rows that were kept. Raises InputError if they are ambiguous."""
        writer = ArrayWriter(np.int64, self._count)
        if not self._parts:
            return writer.finish()
        chosen = self._choose()
        for part in self._parts:
            writer.append(self._arrays.pop(part[chosen]))
        self._arrays = Spool(np.int64)
        times: Offsets = writer.finish()
        self._describe(chosen, int(times.min()), int(times.max()))
        return times

    def _choose(self) -> str:
        """Dates go before numbers. A year of two digits comes last, but 25-12-31 is unclear."""
        assert self._fitting
        chosen, unclear = self._fitting[0], dates.HAS_SHORT_YEAR | dates.HAS_DASHES
        may_lead = any(traits & unclear == unclear for traits in self._traits)
        rivals = [
            name
            for name in self._fitting[1:]
            if name == "month-first" or (name == "year-first" and may_lead)
            if any(part[name] != part[chosen] for part in self._parts)
        ]
        if rivals:
            cause = (
                f"the dates in {self._title}, such as {shown(self._ambiguous or '')}, are"
                " ambiguous: none shows which number is the day and which the month"
            )
            choices = " or ".join(option("time_format", name) for name in (chosen, *rivals))
            raise self._context.error(cause, f"Pass {choices}")
        return chosen

    def _describe(self, chosen: str, first: int, last: int) -> None:
        context, subject = self._context, f"The times in {self._title}"
        if chosen in _UNITS:
            how = f" were read as {chosen} since 1970, and"
        elif chosen in DATE_ORDERS and (self._ambiguous or len(self._fitting or ()) == 1):
            how = f" were read {chosen.replace('-', ' ')}, and"
        else:
            how = ""
        context.note(f"{subject}{how} run from {_spelled(first)} to {_spelled(last)}.")
        if chosen == _TIME_OF_DAY:
            context.warn(f"{subject} have no dates, so all were taken to be on one day.")
        if self._are_whole_days and 0 < (context.options.window or 0) * SECOND < _DAY:
            context.warn(f"{subject} are whole days, so the window joins all that share a day.")
        if len({traits & dates.HAS_ZONE for traits in self._traits}) > 1:
            context.warn(f"{subject} have a zone in some rows only. The others were taken as UTC.")
        if chosen == "seconds" and not self._given:
            may_be_days = _EXCEL_DAYS[0] * SECOND <= first <= last <= _EXCEL_DAYS[1] * SECOND
            if may_be_days or any(map(_OTHER_UNIT.fullmatch, words_of(self._title))):
                context.warn(
                    f"{subject} were read as seconds, but may be in another unit. Say which with"
                    f" {option('time_format')}."
                )


def _as_dates(parsed: dates.Dates, are_numbers: Mask) -> Readings:
    readings, has_date = {}, parsed.traits & dates.HAS_DATE > 0
    for order, days in zip(DATE_ORDERS, parsed.days, strict=True):
        is_likely = ~are_numbers | ((days >= _LIKELY_DAYS[0]) & (days < _LIKELY_DAYS[1]))
        if (fit := (days != dates.NO_DAY) & has_date & is_likely).any():
            readings[order] = np.where(fit, days.astype(np.int64) * _DAY + parsed.clocks, NO_TIME)
    if (fit := (parsed.days[0] != dates.NO_DAY) & ~has_date).any():
        readings[_TIME_OF_DAY] = np.where(fit, parsed.clocks, NO_TIME)
    return readings


def _whole(numbers: Floats, unit: float) -> Offsets:
    """In whole microseconds. NaN, and a number that is too large, is no time."""
    with np.errstate(all="ignore"):
        times = np.round(numbers * unit if unit >= 1 else numbers / round(1 / unit))
        return np.where(np.abs(times) < LATEST, times.astype(np.int64), NO_TIME)


def _spelled(time: int) -> str:
    return str(np.datetime64(time // SECOND, "s")).replace("T", " ")
