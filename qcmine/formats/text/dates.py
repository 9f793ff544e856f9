"""Dates and times of day in cells, as people and programs write them.

A cell is a sequence of numbers, words and separators, in any order. Numbers joined by colons are
the time of day, and a signed number right after that is the zone. The other three numbers, or two
and the name of a month, are the date. This covers ISO 8601, `31/12/2025 14:05`, `12/31/25 2:05 PM`,
`31 Dec 2025`, and the dates of mail, Twitter and web servers. A word that is not known here, such
as an unknown zone, makes the cell unreadable: ignoring it could give a wrong time.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Bytes, IntRows, OffsetRows, Offsets
from qcmine.formats.text.cells import Cells
from qcmine.jit import inline, kernel, routine

NO_DAY = -(2**31)
HAS_DATE, HAS_CLOCK, HAS_ZONE, HAS_SHORT_YEAR, HAS_DASHES = 1, 2, 4, 8, 16

_SECOND = 1_000_000  # in microseconds
_HOUR = 3600 * _SECOND
_MONTH, _HALF_DAY, _ZONE, _FILLER, _UNKNOWN = range(5)  # kinds of word
_MONTHS = "january february march april may june july august september october november december"
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"
# In hours. These are the zones of RFC 5322, and some others that have only one common meaning.
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "ut": 0, "est": -5, "edt": -4, "cst": -6, "cdt": -5}
_ZONES |= {"mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "wet": 0, "west": 1, "bst": 1, "cet": 1}
_ZONES |= {"cest": 2, "eet": 2, "eest": 3, "msk": 3, "jst": 9, "kst": 9, "aest": 10, "aedt": 11}
_LETTER_BITS, _MOST_LETTERS = 5, 12  # a word is packed into one number
_PIVOT_YEAR = 69  # as in POSIX, 69 is 1969 and 68 is 2068
_PLUS, _MINUS, _POINT, _COMMA, _COLON, _SPACE, _OPEN, _CLOSE = b"+-.,: ()"
_SEPARATORS = tuple(b" -/.,:[]_")
_ZERO, _NINE, _A, _H, _P, _Z = b"09ahpz"
_LOWER_CASE = 0x20
_DAYS_BEFORE_1970 = 719_468  # from 1 March of the year 0


def _word_table() -> Offsets:
    """A row for each word: its letters as one number, its kind, and its value."""
    words = {"t": (_FILLER, 0), "am": (_HALF_DAY, 0), "pm": (_HALF_DAY, 12)}
    words |= {name: (_ZONE, hours) for name, hours in _ZONES.items()}
    for month, name in enumerate(_MONTHS.split(), 1):
        words |= dict.fromkeys((name, name[:3], name[:4]), (_MONTH, month))
    fillers = [name[:length] for name in _WEEKDAYS.split() for length in (3, 4, 5, 9)]
    words |= dict.fromkeys([*fillers, "at", "of", "st", "nd", "rd", "th", "uhr"], (_FILLER, 0))

    def packed(word: str) -> int:
        return sum((ord(c) - _A + 1) << _LETTER_BITS * i for i, c in enumerate(reversed(word)))

    return np.array(sorted((packed(word), *meaning) for word, meaning in words.items()), np.int64)


_WORDS = _word_table()


class Dates(NamedTuple):
    """What each cell says. A time of day alone has the day 0.

    `days` has a row for each order: the day first, the month first, and the year first.
    """

    days: (
        IntRows  # shape (3, cells): since 1970, or NO_DAY if the cell cannot be read in that order
    )
    clocks: Offsets  # microseconds from the start of that day in UTC
    traits: NDArray[np.uint8]  # HAS_DATE and the other flags


def parse_dates(cells: Cells) -> Dates:
    """A date with a year of four digits in front, or with a month's name, fits all three orders."""
    count = len(cells)
    days = np.full((3, count), NO_DAY, np.int32)
    dates = Dates(days, np.zeros(count, np.int64), np.zeros(count, np.uint8))
    spans = cells.text, np.ascontiguousarray(cells.begins), np.ascontiguousarray(cells.ends)
    _parse(*spans, _WORDS, np.empty((3, 2), np.int64), dates)
    return dates


@kernel
def _parse(
    text: Bytes, begins: Offsets, ends: Offsets, words: OffsetRows, numbers: OffsetRows, out: Dates
) -> None:
    for cell in range(len(begins)):
        count, month, clock, traits = _scan(text, begins[cell], ends[cell], words, numbers)
        if count == 0 and month == 0 and traits & HAS_CLOCK:
            out.days[:, cell] = 0
        elif count == (2 if month else 3):
            by_day, by_month, by_year, has_short_year = _days(numbers, month)
            out.days[0, cell], out.days[1, cell], out.days[2, cell] = by_day, by_month, by_year
            traits |= HAS_DATE | (HAS_SHORT_YEAR if has_short_year else 0)
        out.clocks[cell], out.traits[cell] = clock, traits


@routine
def _scan(
    text: Bytes, at: int, end: int, words: Offsets, numbers: Offsets
) -> tuple[int, int, int, int]:
    """Put the value and the digits of each of the date's numbers in a row of `numbers`.

    Return their count, or -1 if the cell is unreadable; the month, if it is named; the time of
    day; and the cell's traits.
    """
    count = month = clock = zone = traits = 0
    count_at_clock = -1
    while at < end:
        byte = text[at]
        may_be_sign = byte == _PLUS or (byte == _MINUS and count == count_at_clock)
        if _is_digit(text, at, end):
            after, value = _number(text, at, end)
            digits, is_dated = after - at, count == (2 if month else 3)
            if count_at_clock < 0 and (is_dated or _starts_clock(text, after, end, digits, words)):
                after, clock = _clock(text, at, end)
                count_at_clock, traits = count, traits | HAS_CLOCK
            elif count == 0 and digits in (8, 12, 14):  # as in 20251231, perhaps with its time
                after, value = _number(text, at, at + 8)
                numbers[0, 0], numbers[0, 1] = value // 10_000, 4
                numbers[1, 0], numbers[1, 1] = value // 100 % 100, 2
                numbers[2, 0], numbers[2, 1] = value % 100, 2
                count = 3
            elif is_dated or digits == 3 or digits > 4:
                return -1, 0, 0, 0
            else:
                numbers[count, 0], numbers[count, 1] = value, digits
                count += 1
            at = after
        elif _is_letter(text, at, end):
            at, kind, value = _word(text, at, end, words)
            if kind == _MONTH and month == 0 and count < 3:
                month = value
            elif kind == _HALF_DAY and traits & HAS_CLOCK and (value or clock < 13 * _HOUR):
                clock = clock % (12 * _HOUR) + value * _HOUR
            elif kind == _ZONE:
                zone = zone if traits & HAS_ZONE else value * _HOUR
                traits |= HAS_ZONE
            elif kind != _FILLER:
                return -1, 0, 0, 0
        elif may_be_sign and _is_digit(text, at + 1, end):
            at, zone = _offset(text, at + 1, end)
            if zone < 0:
                return -1, 0, 0, 0
            zone, traits = -zone if byte == _MINUS else zone, traits | HAS_ZONE
        elif byte == _OPEN and traits & HAS_ZONE:  # a remark, as in "+0100 (CET)"
            while at < end and text[at - 1] != _CLOSE:
                at += 1
        else:
            length = _separator_length(text, at, end)
            if length == 0:
                return -1, 0, 0, 0
            traits |= HAS_DASHES if byte == _MINUS and count == 1 else 0
            at += length
        if clock < 0:
            return -1, 0, 0, 0
    return count, month, clock - zone, traits


@inline
def _is_digit(text: Bytes, at: int, end: int) -> bool:
    return bool(at < end and _ZERO <= text[at] <= _NINE)


@inline
def _is_letter(text: Bytes, at: int, end: int) -> bool:
    return bool(at < end and _A <= text[at] | _LOWER_CASE <= _Z)


@inline
def _number(text: Bytes, at: int, end: int) -> tuple[int, int]:
    value = 0
    while _is_digit(text, at, end):
        value = 10 * value + (text[at] - _ZERO)
        at += 1
    return at, value


@routine
def _separator_length(text: Bytes, at: int, end: int) -> int:
    """The length in bytes of the separator here, or 0. Spaces that do not break count too."""
    byte = text[at]
    if byte == 0xC2 and at + 1 < end and text[at + 1] == 0xA0:
        return 2
    if byte == 0xE2 and at + 2 < end and text[at + 1] == 0x80 and text[at + 2] == 0xAF:
        return 3
    return 1 if byte in _SEPARATORS else 0


@routine
def _word(text: Bytes, at: int, end: int, words: Offsets) -> tuple[int, int, int]:
    """The end of the word here, its kind and its value. `p.m.` is the word `pm`."""
    first, packed = at, 0
    while _is_letter(text, at, end):
        letter = text[at] | _LOWER_CASE
        packed = packed << _LETTER_BITS | letter - _A + 1
        at += 1
        if at == first + 1 and letter in (_A, _P) and at < end and text[at] == _POINT:
            at += 1
    low, high = 0, len(words) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if words[middle, 0] < packed else (low, middle)
    if words[low, 0] != packed or at - first > _MOST_LETTERS:
        return at, _UNKNOWN, 0
    return at, words[low, 1], words[low, 2]


@routine
def _starts_clock(text: Bytes, after: int, end: int, digits: int, words: Offsets) -> bool:
    """Whether the number that ends here is an hour, as in 14:05 or 2 PM."""
    if digits > 2 or after == end:
        return False
    if text[after] == _COLON:
        return True
    after += text[after] == _SPACE
    return _is_letter(text, after, end) and _word(text, after, end, words)[1] == _HALF_DAY


@routine
def _clock(text: Bytes, at: int, end: int) -> tuple[int, int]:
    """The end of a time of day such as 14:05:09.25, 14.05, 14h05 or 140509, and its value or -1."""
    first, minute, second = at, 0, 0
    at, hour = _number(text, at, end)
    has_seconds = at - first == 6
    if has_seconds:
        hour, minute, second = hour // 10_000, hour // 100 % 100, hour % 100
    elif at - first == 4:
        hour, minute = hour // 100, hour % 100
    elif at - first > 2:
        return at, -1
    elif _is_digit(text, at + 1, end) and text[at] in (_COLON, _POINT, _H):
        mark = _COLON if text[at] == _H else text[at]
        at, minute = _number(text, at + 1, end)
        if _is_digit(text, at + 1, end) and text[at] == mark:
            at, second = _number(text, at + 1, end)
            has_seconds = True
    clock = ((hour * 60 + minute) * 60 + second) * _SECOND
    if has_seconds and _is_digit(text, at + 1, end) and text[at] in (_POINT, _COMMA):
        at, worth = at + 1, _SECOND
        while _is_digit(text, at, end):
            worth //= 10
            clock += worth * (text[at] - _ZERO)
            at += 1
    is_valid = 0 <= minute < 60 and 0 <= second <= 60 and clock <= 24 * _HOUR  # 60 is a leap second
    return at, clock if is_valid else -1


@routine
def _offset(text: Bytes, at: int, end: int) -> tuple[int, int]:
    """The end of a zone's offset such as 1, 0530 or 05:30, and its size or -1."""
    first, minutes = at, 0
    at, hours = _number(text, at, end)
    if at - first > 2:
        hours, minutes = hours // 100, hours % 100
    elif _is_digit(text, at + 1, end) and text[at] == _COLON:
        at, minutes = _number(text, at + 1, end)
    is_valid = at - first <= 5 and hours < 24 and minutes < 60
    return at, (hours * 60 + minutes) * 60 * _SECOND if is_valid else -1


@routine
def _days(numbers: Offsets, month: int) -> tuple[int, int, int, bool]:
    """The day in each of the three orders, and whether the date may have its year at either end."""
    last = 1 if month else 2
    first, final = numbers[0, 0], numbers[last, 0]
    middle = month if month else numbers[1, 0]
    if numbers[0, 1] == 4:
        day = _day(first, middle, final)
        return day, day, day, False
    is_short = numbers[last, 1] <= 2
    year = _full_year(final) if is_short else final
    by_day = _day(year, middle, first)
    by_year = _day(_full_year(first), middle, final) if is_short else NO_DAY
    if month:
        return by_day, by_day, by_year if is_short else by_day, False
    return by_day, _day(year, first, middle), by_year, is_short


@inline
def _full_year(short: int) -> int:
    return short + (1900 if short >= _PIVOT_YEAR else 2000)


@routine
def _day(year: int, month: int, day: int) -> int:
    """The days since 1 January 1970, or NO_DAY if there is no such date."""
    if not (year >= 1 and 1 <= month <= 12 and day >= 1):
        return NO_DAY
    found = _first_day(year, month) + day - 1
    return found if found < _first_day(year + month // 12, month % 12 + 1) else NO_DAY


@inline
def _first_day(year: int, month: int) -> int:
    """Years are counted from March here, so that a leap day is the last of its year."""
    years, months = (year, month - 3) if month > 2 else (year - 1, month + 9)
    leap_days = years // 4 - years // 100 + years // 400
    return 365 * years + leap_days + (153 * months + 2) // 5 - _DAYS_BEFORE_1970
