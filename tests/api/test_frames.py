"""Frames of pandas, Polars and Arrow, and the Parquet files of them, give the same graph."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import qcmine

pytestmark = pytest.mark.filterwarnings("error::qcmine.InputWarning")

FORMS = {
    "pandas": lambda table: table.to_pandas(types_mapper=pd.ArrowDtype),
    "polars": pl.from_arrow,
    "lazy": lambda table: pl.from_arrow(table).lazy(),
    "arrow": lambda table: pa.concat_tables([table[:1], table[1:]]),
    "batch": lambda table: table.to_batches()[0],
}


@pytest.fixture(params=FORMS)
def frame_of(request):
    return lambda **columns: FORMS[request.param](pa.table(columns))


def pairs_in(given, **options):
    sets = qcmine.mine(given, 1, 2, **options)
    return {(u, v) for members in sets for u in members for v in members if u < v}


@pytest.mark.parametrize("options", [{}, {"columns": (1, 2)}, {"columns": ("source", "target")}])
def test_a_column_of_floats_does_not_round_the_ids(frame_of, options):
    big = 2**53
    sources, targets = [big, 1, 2, 2], [1, 2, big + 1, 3]
    frame = frame_of(source=sources, target=targets, weight=[0.5, 1.5, 2.5, 3.5])
    assert pairs_in(frame, **options) == {(1, big), (1, 2), (2, big + 1), (2, 3)}


def test_a_missing_end_is_named_and_does_not_round_the_others(frame_of):
    frame = frame_of(source=[2**53 + 1, None, 1], target=[1, 5, 2])
    with pytest.raises(qcmine.InputError, match=r"Row 1 .* column source"):
        pairs_in(frame)
    assert pairs_in(frame, skip_bad_lines=True) == {(1, 2**53 + 1), (1, 2)}


def test_the_ends_are_found_by_name_and_single_precision_meets_its_threshold(frame_of):
    weights = pa.array([0.7, 0.6, 0.9], pa.float32())
    ends = {"source": pa.array(list("abc")).dictionary_encode(), "target": list("bcd")}
    assert pairs_in(frame_of(weight=weights, **ends), min_weight=0.7) == {("a", "b"), ("c", "d")}


def test_three_numbered_edges_are_no_matrix(frame_of):
    frame = frame_of(source=[5, 6, 7], target=[6, 7, 9], weight=[1, 2, 3])
    assert pairs_in(frame, min_weight=2) == {(6, 7), (7, 9)}


def test_a_matrix_may_have_its_names_in_the_first_column(frame_of):
    frame = frame_of(gene=list("abc"), a=[0, 1, 0], b=[1, 0, 1], c=[0, 1, 0])
    assert pairs_in(frame) == {("a", "b"), ("b", "c")}


def test_a_square_polars_frame_is_read_as_its_array_is():
    matrix = np.array([[0, 0.9, 0.1], [0.9, 0, 0.8], [0.1, 0.8, 0]])
    assert pairs_in(pl.DataFrame(matrix), min_weight=0.5) == {(0, 1), (1, 2)}


def correlations():
    values = [[1, 0.7, 0.1, 0.2], [0.7, 1, 0.9, 0.3], [0.1, 0.9, 1, 0.4], [0.2, 0.3, 0.4, 1]]
    return pd.DataFrame(values, index=list("abcd"), columns=list("abcd"))


@pytest.mark.parametrize("options", [{}, {"min_weight": 0.35}])
@pytest.mark.parametrize(
    "lengthen",
    [
        lambda matrix: matrix.stack(),
        lambda matrix: matrix.stack().reset_index(),
        lambda matrix: matrix.astype("Float64").unstack(),
        lambda matrix: matrix.reset_index(names="gene").melt("gene"),
        lambda matrix: pl.from_pandas(matrix.reset_index(names="gene")).unpivot(index="gene"),
    ],
)
def test_the_masked_cells_of_a_stacked_matrix_are_no_edges(lengthen, options):
    matrix = correlations()
    masked = matrix.where(np.triu(matrix > 0.25, 1))
    weak = set() if options else {("b", "d")}
    assert pairs_in(lengthen(masked), **options) == {("a", "b"), ("b", "c"), ("c", "d")} | weak


def test_an_edge_that_only_lacks_its_weight_stays(frame_of):
    frame = frame_of(source=list("abc"), target=list("bcd"), weight=[0.5, None, 0.25])
    assert len(pairs_in(frame)) == 3


@pytest.mark.parametrize("dtype", ["Float32", "float32[pyarrow]", "Sparse[float32]"])
def test_every_single_precision_type_of_pandas_meets_its_threshold(dtype):
    matrix, strong = correlations(), {("a", "b"), ("b", "c")}
    assert pairs_in(matrix.astype(dtype), min_weight=0.7) == strong
    assert pairs_in(matrix.astype({"a": dtype, "b": "float32"}), min_weight=0.7) == strong
    assert pairs_in(matrix.stack().astype(dtype), min_weight=0.7) == strong


@pytest.mark.parametrize("ends", [("source", "target"), ("pupil", "mentor")])
def test_an_index_that_is_stored_as_a_range_may_be_an_end(tmp_path, ends):
    columns = {ends[1]: [2, 3, 1, 1], "weight": [0.5, 0.25, 0.75, 0.1]}
    frame = pd.DataFrame(columns, index=pd.RangeIndex(1, 5, name=ends[0]))
    frame.to_parquet(tmp_path / "links")
    right = {(1, 2), (2, 3), (1, 3), (1, 4)}
    for options in ({}, {"columns": ends}):
        assert pairs_in(pa.Table.from_pandas(frame), **options) == right
        assert pairs_in(tmp_path / "links", **options) == {(str(u), str(v)) for u, v in right}


def test_a_range_that_numbers_the_rows_does_not_shift_the_columns(tmp_path):
    frame = pd.DataFrame({"pupil": [7, 8], "mentor": [8, 9]}).rename_axis("edge")
    frame.to_parquet(tmp_path / "links")
    for options in ({}, {"columns": (1, 2)}):
        assert pairs_in(tmp_path / "links", **options) == {("7", "8"), ("8", "9")}
