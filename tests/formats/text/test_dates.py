import datetime
import random

import numpy as np
import pytest

from qcmine.formats.text.cells import Cells
from qcmine.formats.text.dates import NO_DAY, parse_dates

DAY_FIRST, MONTH_FIRST, YEAR_FIRST = range(3)
EPOCH = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC)


def in_utc(texts, order):
    dates = parse_dates(Cells.of(texts))
    return [
        None if day == NO_DAY else EPOCH + datetime.timedelta(days=day, microseconds=clock)
        for day, clock in zip(dates.days[order].tolist(), dates.clocks.tolist(), strict=True)
    ]


@pytest.mark.parametrize(
    ("pattern", "order"),
    [
        ("%Y-%m-%dT%H:%M:%S.%f%z", MONTH_FIRST),
        ("%Y-%m-%d %H:%M:%S,%f", DAY_FIRST),
        ("%Y/%m/%d %H:%M", DAY_FIRST),
        ("%Y%m%dT%H%M%S%z", DAY_FIRST),
        ("%Y%m%d%H%M%S", DAY_FIRST),
        ("%d/%m/%Y %H:%M", DAY_FIRST),
        ("%m/%d/%y %I:%M %p", MONTH_FIRST),
        ("%m/%d/%Y, %I:%M:%S%p", MONTH_FIRST),
        ("%y-%m-%d %H:%M", YEAR_FIRST),
        ("%d.%m.%Y", DAY_FIRST),
        ("%d.%m.%Y %H.%M.%S", DAY_FIRST),
        ("%H:%M %d-%m-%Y", DAY_FIRST),
        ("%d-%m-%Y %Hh%M", DAY_FIRST),
        ("%d %b %Y", MONTH_FIRST),
        ("%d-%b-%y %H:%M", DAY_FIRST),
        ("%A, %B %d, %Y at %I %p", DAY_FIRST),
        ("%I:%M %p - %d %b %Y", DAY_FIRST),
        ("%a, %d %b %Y %H:%M:%S %z", DAY_FIRST),
        ("%a %b %d %H:%M:%S %z %Y", DAY_FIRST),
        ("[%d/%b/%Y:%H:%M:%S %z]", DAY_FIRST),
    ],
)
def test_dates_are_read_as_strptime_reads_them(pattern, order):
    rng, texts, expected = random.Random(pattern), [], []
    for _ in range(200):
        zone = datetime.timezone(datetime.timedelta(minutes=15 * rng.randint(-48, 56)))
        moment = EPOCH + datetime.timedelta(seconds=rng.uniform(-1e9, 5e9))
        texts.append(moment.astimezone(zone).strftime(pattern))
        parsed = datetime.datetime.strptime(texts[-1], pattern)
        expected.append(parsed.replace(tzinfo=parsed.tzinfo or datetime.UTC))
    assert in_utc(texts, order) == expected


@pytest.mark.parametrize(
    "text",
    [
        "2025-12-31T14:05Z",
        "2025-12-31 15:05:00+01",
        "2025-12-31 19:35:00.000000000+05:30",
        "2025-12-31 14:05:00 UTC",
        "Wed, 31 Dec 2025 06:05:00 -0800 (PST)",
        "31 Dec 2025 09:05 EST",
        "Wed Dec 31 2025 15:05:00 GMT+0100 (Central European Standard Time)",
        "December 31st, 2025 2:05\u202fp.m.",
    ],
)
def test_zones_and_words_are_understood(text):
    assert in_utc([text], DAY_FIRST) == [
        datetime.datetime(2025, 12, 31, 14, 5, tzinfo=datetime.UTC)
    ]


def test_what_is_no_date_fits_no_order():
    texts = [
        "",
        "soon",
        "2025-02-29",
        "2025-13-01",
        "2025-12-31 25:00",
        "2025-12-31 14:61",
        "12/31",
    ]
    texts += [
        "2025-12-31 14:05 IST",
        "2025-12-31 14:05 AM",
        "1 2 3 4 5",
        "Dec Jan 2025",
        "1767189900",
    ]
    assert np.all(parse_dates(Cells.of(texts)).days == NO_DAY)
