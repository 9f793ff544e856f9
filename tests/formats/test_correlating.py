import io

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import qcmine
from qcmine.errors import InputError
from qcmine.formats.options import ReadOptions
from qcmine.formats.read import read_graph
from qcmine.memory.resources import resource_limits
from qcmine.messages import Watcher
from qcmine.wording import options_in

PEARSON = {"correlate": "pearson", "min_weight": 0.9}
ROWS = ["1,2,3,4.5", "2,4,6,8.5", "4,3,2,1.5", "8,6,4,2.5"]  # the pairs are a-b and c-d


def table(header, *starts):
    return "\n".join([*filter(None, [header]), *map("".join, zip(starts, ROWS, strict=True)), ""])


def random_frame(seed, rows=40, columns=12):
    rng = np.random.default_rng(seed)
    shared = rng.normal(size=columns) + rng.normal(size=(rows, 1))
    values = (rng.normal(size=(rows, columns)) + shared).round(2)
    values[rng.random(values.shape) < 0.1] = np.nan
    names = pd.Index([f"g{i}" for i in range(rows)], name="gene")
    return pd.DataFrame(values, names, [f"s{i}" for i in range(columns)])


def by_pandas(frame, method, least):
    """The weights of the pairs of the frame's columns."""
    pairs = frame.corr(method).abs().stack()
    return {f"{u}-{v}": r for (u, v), r in pairs.items() if u < v and r >= least - 1e-10}


@pytest.mark.parametrize(
    "text",
    [
        table("gene,s1,s2,s3,s4", "a,", "b,", "c,", "d,"),
        table(",s1,s2,s3,s4", "a,", "b,", "c,", "d,"),
        table('"s1","s2","s3","s4"', '"a",', '"b",', '"c",', '"d",'),
        table("s1,s2,s3,s4", "a,", "b,", "c,", "d,").replace(",", " "),
        table("0,10,20,30", "a,", "b,", "c,", "d,"),
        table("gene,0,10,20,30", "a,", "b,", "c,", "d,"),
        table("Land,1990,1991,1992,1993", "a,", "b,", "c,", "d,"),
        table("", "a,", "b,", "c,", "d,"),
        table("#OTU ID,s1,s2,s3,s4", "a,", "b,", "c,", "d,"),
        table("#1.2\n4,4\nName,Description,s1,s2,s3,s4", "a,x,", "b,,", 'c,"y, z",', "d,w,"),
        table(",gene,s1,s2,s3,s4", "0,a,", "1,b,", "2,c,", "3,d,"),
        table("gene,s1,s2,s3,s4", "a,", "b,", "c,", "d,").replace(",", ";").replace(".", ","),
    ],
)
def test_a_table_is_read_however_it_was_saved(read, text):
    found = read(text, **PEARSON)
    assert (found.pairs, found.labels, found.warnings.count("column")) == ("a-b c-d", [*"abcd"], 0)
    assert "4 rows over 4 columns" in found.notes


def test_numbers_may_name_the_rows_and_else_the_rows_are_numbered(read):
    for header in ("entrez,s1,s2,s3,s4", "s1,s2,s3,s4", ",s1,s2,s3,s4"):
        assert read(table(header, "7,", "31,", "5,", "6,"), **PEARSON).pairs == "31-7 5-6"
    for header in ("s1,s2,s3,s4", ""):
        found = read(table(header, *[""] * 4), **PEARSON)
        assert found.pairs == "0-1 2-3"
        assert "numbered from 0" in found.notes


@pytest.mark.parametrize("transpose", [False, True])
@pytest.mark.parametrize("method", ["pearson", "spearman"])
def test_a_file_gives_what_pandas_does_in_any_order_of_lines(tmp_path, read, method, transpose):
    frame = random_frame(1)
    frame.index = frame.index.where(np.arange(40) % 9 > 0, "twin")
    options = {"correlate": method, "transpose": transpose, "min_weight": 0.5, "abs_weight": True}
    vertices = frame if transpose else frame.groupby(level=0).mean().T
    weights = read(frame.to_csv(), weighted=True, **options).weights
    assert len(weights) > 5
    assert weights == pytest.approx(by_pandas(vertices, method, 0.5), abs=1e-6)
    results = set()
    for seed, memory, workers in ((0, None, 1), (1, None, 2), (2, 1 << 20, 2)):
        frame.sample(frac=1, random_state=seed).to_csv(tmp_path / "t.csv")
        with resource_limits(Watcher(), memory, workers):
            graph, reading = read_graph(tmp_path / "t.csv", ReadOptions(**options), True)
        results.add((graph.digest(), graph.weights.tobytes(), reading))
    assert len(results) == 1


def test_workbooks_and_parquet_give_what_text_does(read):
    frame, options = random_frame(2), {**PEARSON, "min_weight": 0.6, "weighted": True}
    frame.insert(0, "about", "some text")
    book = io.BytesIO()
    frame.to_excel(book)
    expected = read(frame.to_csv(), **options).weights
    assert expected
    assert read(book.getvalue(), "t.xlsx", **options).weights == expected
    assert read(frame.to_parquet(), **options).weights == expected


def groups_of(table, **options):
    return set(qcmine.mine(table, 1, min_size=2, **PEARSON | options))


def test_frames_and_arrays_keep_their_own_vertices(tmp_path):
    frame = pd.read_csv(io.StringIO(table("id,s1,s2,s3,s4", "10,", "11,", "12,", "13,")))
    indexed = frame.set_index("id")
    by_id = {frozenset({10, 11}), frozenset({12, 13})}
    by_place = {frozenset({0, 1}), frozenset({2, 3})}
    for named in (frame, indexed, indexed.astype("Float32"), pl.from_pandas(frame).lazy()):
        assert groups_of(named) == by_id
    assert groups_of(pa.Table.from_pandas(indexed)) == groups_of(indexed.T, transpose=True) == by_id
    nested = indexed.set_index(pd.MultiIndex.from_product([["x", "y"], [1, 2]]))
    assert frozenset({("x", 1), ("x", 2)}) in groups_of(nested)
    array = indexed.to_numpy()
    assert groups_of(array) == groups_of(array.T, transpose=True) == by_place
    assert groups_of(pd.DataFrame(array)) == by_place
    assert array[0, 0] == 1  # it was not overwritten
    np.save(tmp_path / "t.npy", array)
    assert groups_of(tmp_path / "t.npy") == {frozenset("01"), frozenset("23")}


def test_notes_say_what_was_done(read):
    text = table("gene,about,s1,s2,s3,s4", "a,x,", "b,y,", "c,z,", "d,w,")
    text += "d,w,8,NA,4,2.5\nflat,v,3,3,,3\n,u,1,2,3,4\nlog,t,-Inf,7,1,7\n"
    found = read(text, **PEARSON)
    assert (found.pairs, found.labels) == ("a-b c-d", [*"abcd", "flat", "log"])
    for part in (
        'column of text: "about"',
        '1 name on several rows, such as "d"',
        '1 constant or empty row, such as "flat"',
        "1 row without a name",
        "1 infinite value",
        "lacks 2 values",
    ):
        assert part in found.notes


def test_a_header_from_r_is_found_though_rows_end_in_gaps(read):
    found = read("s1,s2,s3,s4\na,1,2,3,\nb,2,4,6,8\nc,3,2,1,\nd,8,6,4,2\n", **PEARSON)
    assert found.pairs == "a-b c-d"


def test_a_first_row_that_happens_to_rise_is_no_header(read):
    assert read("a,1,2,3,4,5\nb,2,1,3,5,4\n", correlate="spearman", min_weight=0.8).pairs == "a-b"


def test_thousands_separators_and_currencies_are_understood(read):
    text = 'item,q1,q2,q3\na,300,"1,500","2,700"\nb,$1,$5,$9\n'
    assert read(text, correlate="pearson", min_weight=1).pairs == "a-b"


def test_edges_from_two_samples_draw_a_warning(read):
    text = table("gene,s1,s2,s3,s4", "a,", "b,", "c,", "d,") + "e,1,NA,2,NA\n"
    assert "2 edges comes from only two columns" in read(text, **PEARSON).warnings


def test_text_among_numbers_is_a_bad_line(read):
    text = table("gene,s1,s2,s3,s4", "a,", "b,", "c,", "d,") + "e,1,<0.1,2,3\n"
    with pytest.raises(InputError, match=r'line 6: expected a number in "s2", found "<0\.1"'):
        read(text, **PEARSON)
    assert read(text, **PEARSON, skip_bad_lines=True).labels == [*"abcd"]


def test_a_column_of_positions_draws_a_warning_whose_advice_works(read):
    text = table("gene,start,s1,s2,s3,s4", "a,90000,", "b,80000,", "c,70000,", "d,5000,")
    assert '"start" are far larger' in read(text, **PEARSON).warnings
    assert read(text, **PEARSON, columns=("s1", "s4")).pairs == "a-b c-d"


def test_the_advice_leads_from_a_bare_table_to_its_graph(read):
    text = random_frame(3).to_csv()
    with pytest.raises(InputError) as refusal:
        read(text)
    assert ("correlate", "pearson") in options_in(refusal.value.message)
    with pytest.raises(InputError) as refusal:
        read(text, correlate="pearson")
    count = len(read(text, correlate="pearson", min_weight=0.7).edges)
    assert f"--min-weight 0.7 gives {count} edges" in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("a b\nb c\n", PEARSON, "too few to correlate"),
        ("gene,s1,s2\n", PEARSON, "too few to correlate"),
        ("*Vertices 2\n*Edges\n1 2 1\n", PEARSON, "format pajek is no table"),
        ("a b\n", {"transpose": True}, "Add --correlate pearson"),
        ("a b\n", PEARSON | {"mutual": True}, "--mutual does not apply"),
    ],
)
def test_what_cannot_be_correlated_is_refused(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)
