"""Logs with times, read with `window`."""

import datetime
import io
import json

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import qcmine
from qcmine.errors import InputError
from qcmine.formats import two_mode
from qcmine.formats.options import ReadOptions
from qcmine.formats.read import read_graph
from qcmine.formats.text import source
from qcmine.memory.resources import resource_limits
from qcmine.messages import Watcher
from qcmine.wording import options_in

MINUTE = {"project": "left", "window": "60s"}
# Only a and b are within a minute of each other, and their times lie in two years.
MOMENTS = pd.to_datetime(["2025-12-31 23:59:30", "2026-01-01 00:00:30", "2026-01-01 00:01:31"])
LOG = pd.DataFrame({"account": [*"abc"], "url": "x", "time": MOMENTS})
SECONDS = (MOMENTS - pd.Timestamp(0)) // pd.Timedelta("1s")


def log_of(times, heading="time"):
    return LOG[["account", "url"]].assign(**{heading: times}).to_csv(index=False)


def random_log(rng):
    size = rng.integers(2, 150)
    return pd.DataFrame(
        {
            "account": rng.integers(rng.integers(2, 25), size=size),
            "url": rng.integers(rng.integers(1, 12), size=size),
            "time": 1_700_000_000 + 10 * rng.integers(rng.choice([5, 100]), size=size),
        }
    )


def by_pandas(log, member, item, seconds, least):
    both = log.merge(log, on=item)
    near = both[(both.time_x - both.time_y).abs() <= seconds]
    shared = near.groupby([f"{member}_x", f"{member}_y"])[item].nunique()
    return {f"{u}-{v}": n for (u, v), n in shared.items() if str(u) < str(v) and n >= least}


def test_a_projection_counts_what_pandas_does(read):
    rng, total = np.random.default_rng(1), 0
    for _ in range(40):
        log, seconds, least = random_log(rng), rng.choice([0, 10, 35, 60, 1e30]), rng.integers(1, 3)
        for side, ends in (("left", ("account", "url")), ("right", ("url", "account"))):
            options = {"project": side, "window": float(seconds), "min_weight": int(least)}
            found = read(log.to_csv(index=False), weighted=True, columns=(1, 2), **options)
            assert found.weights == by_pandas(log, *ends, seconds, least)
            total += len(found.weights)
    assert total > 500


def test_the_order_of_lines_and_the_resources_change_nothing(tmp_path):
    rng, results = np.random.default_rng(2), set()
    log = pd.DataFrame(rng.integers([900, 300, 9000], size=(40_000, 3)), columns=LOG.columns)
    for seed, memory, workers in ((0, None, 1), (1, None, 2), (2, 3 << 20, 2)):
        log.sample(frac=1, random_state=seed).to_csv(tmp_path / "log.csv", index=False)
        with resource_limits(Watcher(), memory, workers):
            graph, _ = read_graph(tmp_path / "log.csv", ReadOptions(**MINUTE), True)
        results.add((graph.digest(), graph.weights.tobytes()))
    assert len(results) == 1
    assert graph.edge_count > 10_000


def test_the_two_mode_graph_has_every_event_in_order(read, monkeypatch):
    graphs, projected = [], two_mode.projected
    monkeypatch.setattr(
        "qcmine.formats.edges.projected", lambda g, *rest: graphs.append(g) or projected(g, *rest)
    )
    log = random_log(np.random.default_rng(3))
    read(log.to_csv(index=False), columns=(1, 2), **MINUTE)
    labels, events = np.array(list(graphs[0].labels), int), graphs[0].events
    found = np.column_stack((labels[events.left], labels[events.right], events.times / 1e6))
    assert found.tolist() == log.sort_values(["url", "time", "account"]).to_numpy().tolist()
    assert graphs[0].sides.is_left[events.left].all()


@pytest.mark.parametrize(
    "times",
    [
        SECONDS,
        SECONDS + 0.123,
        SECONDS * 10**3,
        SECONDS * 10**6,
        SECONDS * 10**9,
        SECONDS - SECONDS[0],
        MOMENTS.strftime("%Y%m%d%H%M%S"),
        MOMENTS.strftime("%Y-%m-%dT%H:%M:%SZ"),
        MOMENTS.strftime("%d/%m/%Y %H:%M:%S"),
        MOMENTS.strftime("%d.%m.%y %H:%M:%S"),
        MOMENTS.strftime("%m/%d/%y %I:%M:%S %p"),
        MOMENTS.strftime("%a %b %d %H:%M:%S +0000 %Y"),
        ["2026-01-01T00:59:30+01:00", "2025-12-31T19:00:30-05:00", "2026-01-01T00:01:31Z"],
    ],
)
def test_the_usual_spellings_give_one_graph(read, times):
    found = read(log_of(times), **MINUTE)
    assert found.pairs == "a-b"
    assert "times" not in found.warnings


def test_workbooks_parquet_and_json_have_times_too(read):
    book = io.BytesIO()
    LOG.to_excel(book, index=False)
    found = read(book.getvalue(), "log.xlsx", **MINUTE)
    assert found.pairs == "a-b"
    assert "SEPT2" not in found.notes
    zoned = LOG.assign(time=MOMENTS.tz_localize("Asia/Tokyo"))
    found = read(zoned.to_parquet(), **MINUTE)
    assert found.pairs == "a-b"
    assert "from 2025-12-31 14:59:30 to 2025-12-31 15:01:31" in found.notes
    assert read(LOG.to_json(orient="records", date_format="iso"), **MINUTE).pairs == "a-b"


@pytest.mark.parametrize(
    "window", ["1m", 60, datetime.timedelta(minutes=1), np.timedelta64(1, "m")]
)
def test_frames_of_every_kind_have_times(window):
    zoned = LOG.assign(time=MOMENTS.tz_localize("Europe/Paris"))
    frames = [LOG, zoned, LOG.set_index("time"), pl.from_pandas(zoned), pa.Table.from_pandas(zoned)]
    frames += [
        LOG.assign(time=times) for times in (SECONDS, MOMENTS.astype(str), MOMENTS - MOMENTS[0])
    ]
    frames.append(LOG.assign(time=MOMENTS.strftime("%Y%m%d%H%M%S").astype(int)))
    frames.append(zoned.convert_dtypes(dtype_backend="pyarrow"))
    frames.append(LOG.assign(date=MOMENTS.normalize(), time=MOMENTS.time))
    frames.append(frames[-1].astype({"date": "date32[pyarrow]"}))
    for frame in frames:
        found = qcmine.mine(frame, 1, min_size=2, project="left", window=window)
        assert list(found) == [{"a", "b"}]


def test_the_options_are_recorded(tmp_path):
    qcmine.mine(LOG, 1, min_size=2, out=tmp_path / "out", time_column="time", **MINUTE)
    recorded = json.dumps(json.loads((tmp_path / "out/run.json").read_text()))
    assert '"window": 60.0, "time_column": "time"' in recorded


def follow(read, text, **options):
    """The graph that each option in the refusal gives."""
    with pytest.raises(InputError) as refusal:
        read(text, **options)
    advice = options_in(refusal.value.message)
    return {value: read(text, **options, **{name: value}).pairs for name, value in advice}


def test_ambiguous_dates_stop_and_either_way_out_works(read):
    text = log_of(["01/02/2025 23:59:30", "02/02/2025 00:00:10", "01/03/2025 00:00:10"])
    assert follow(read, text, **MINUTE) == {"day-first": "a-b", "month-first": "a-c"}
    text = log_of(["25-12-30 23:59:30", "25-12-31 00:00:10", "26-12-30 00:00:10"])
    assert follow(read, text, **MINUTE) == {"day-first": "a-c", "year-first": "a-b"}
    assert read(log_of(["02/02/2025"] * 3), **MINUTE).pairs == "a-b a-c b-c"


def test_the_last_line_can_settle_the_order_of_day_and_month(read):
    text = log_of(["01/02/2025 23:59:30", "02/02/2025 00:00:10", "01/03/2025 00:00:10"])
    text += "d,y,03/04/2025 12:00:00\n" * (source.BLOCK_BYTES // 10)
    assert read(text + "d,y,13/04/2025\n", **MINUTE).pairs == "a-b"
    assert read(text + "d,y,04/13/2025\n", **MINUTE).pairs == "a-c"


@pytest.mark.parametrize(
    "times", [["13/01/2025", "13/01/2025", "01/13/2025"], [1767225570, 1767225571, 1767225572000]]
)
def test_mixed_formats_stop_and_the_way_out_works(read, times):
    with pytest.raises(InputError, match=r"line 4: the time .* is not in the format") as refusal:
        read(log_of(times), **MINUTE)
    assert read(log_of(times), **MINUTE, **dict(options_in(refusal.value.message))).pairs == "a-b"


def test_dates_without_a_time_of_day_draw_a_warning(read):
    assert "are whole days" in read(log_of(MOMENTS.date), **MINUTE).warnings
    assert "whole days" not in read(log_of(MOMENTS.date), project="left", window="1d").warnings


def test_a_time_of_zero_is_not_taken_for_a_weight(read):
    found = read("a x 0\nb x 60\nc x 121\nd y 0\ne y 9\nf y 9\n", **MINUTE)
    assert (found.pairs, found.warnings) == ("a-b d-e d-f e-f", "")


def test_a_row_without_a_time_is_a_bad_line(read):
    text = log_of(SECONDS).replace("b,", "d,x,\ne,x,soon\nb,")
    with pytest.raises(InputError, match='line 3: expected a time in "time", found none'):
        read(text, **MINUTE)
    found = read(text, **MINUTE, skip_bad_lines=True)
    assert (found.pairs, found.reading.bad_lines) == ("a-b", 2)
    frame = LOG.assign(time=[pd.NaT, MOMENTS[0], MOMENTS[0]])
    found = qcmine.mine(frame, 1, min_size=2, skip_bad_lines=True, **MINUTE)
    assert list(found) == [{"b", "c"}]


def test_the_column_of_times_is_found_or_asked_for(read):
    log = LOG.assign(post_id=SECONDS * 7 * 10**8, likes=[3, 900, 4])
    assert read(log.to_csv(index=False), columns=(1, 2), **MINUTE).pairs == "a-b"
    assert read(LOG.assign(time=SECONDS).to_csv(index=False, header=False), **MINUTE).pairs == "a-b"
    text = LOG.assign(date=MOMENTS.date, time=MOMENTS.time).to_csv(index=False)
    assert read(text, **MINUTE).pairs == "a-b"
    text = LOG.assign(created_at=MOMENTS[::-1]).to_csv(index=False)
    assert follow(read, text, **MINUTE) == {"time": "a-b", "created_at": "b-c"}


@pytest.mark.parametrize(
    ("times", "heading", "time_format"),
    [
        ([0, 60_000, 121_000], "time_ms", "milliseconds"),
        (SECONDS / 86_400 + 25_569, "time", "excel"),
    ],
)
def test_a_doubtful_unit_draws_a_warning(read, times, heading, time_format):
    assert "may be in another unit" in read(log_of(times, heading), **MINUTE).warnings
    assert read(log_of(times, heading), time_format=time_format, **MINUTE).pairs == "a-b"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("a x\nb x\n", MINUTE, "no column of times"),
        ("*Vertices 2\n*Edges\n1 2\n", MINUTE, "no column of times"),
        (log_of(SECONDS), MINUTE | {"time_column": 2, "columns": (1, 2)}, "names one of the"),
        ("", {"project": "left", "window": "soon"}, "--window takes a time such as"),
        ("", {"project": "left", "window": -1.0}, "--window takes a time such as"),
        ("", {"project": "left", "time_column": "t"}, "Add --window 60s"),
    ],
)
def test_a_window_that_cannot_apply_is_refused(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


def test_a_window_on_pairs_asks_for_a_frame():
    with pytest.raises(InputError, match="Pass a frame that has a time"):
        qcmine.read_graph([("a", "x"), ("b", "x")], project="left", window=60)
