import io

import pandas as pd
import pytest

from qcmine.errors import InputError

PATH = "a-b b-c"


def test_a_header_that_is_a_comment_costs_no_edge(read):
    assert read("#alpha,beta\na,b\nb,c\n", header=True).pairs == PATH


def test_a_header_is_found_below_any_number_of_comments(read):
    assert read("# remark\n" * 100_000 + "from,to\na,b\nb,c\n").pairs == PATH


def test_an_edge_may_look_like_a_header_of_numbers(read):
    assert read("0,1\n1,2\n0,1\n", header=True).pairs == "0-1 1-2"


def test_no_header_makes_the_first_row_an_edge(read):
    assert read("from to\nto x\n", header=False).pairs == "from-to to-x"


RING = pd.DataFrame([(i, (i + 1) % 12) for i in range(12)])


def edges_of(frame):
    return {tuple(sorted(map(str, row))) for row in frame.iloc[:, :2].to_numpy().tolist()}


def as_workbook(frame, **options):
    file = io.BytesIO()
    frame.to_excel(file, **options)
    return file.getvalue()


@pytest.mark.parametrize("write", [pd.DataFrame.to_csv, as_workbook])
def test_the_numbers_that_pandas_gives_columns_are_no_edge_in_silence(read, write):
    for frame in (
        RING + 100,
        pd.concat([RING + 1, RING[0] / 20 + 0.01], axis=1, ignore_index=True),
    ):
        assert read(write(frame, index=False)).edges == edges_of(frame)
    for frame in (
        RING + 1,
        RING[::-1] * 5 % 12,
        pd.concat([RING, RING[0]], axis=1, ignore_index=True),
    ):
        assert "pass --header" in read(write(frame, index=False)).warnings
        assert read(write(frame, index=False), header=True).edges == edges_of(frame)


def test_a_list_may_start_with_the_edge_from_0_to_1(read):
    found = read(RING.to_csv(index=False, header=False))
    assert (found.edges, found.warnings) == (edges_of(RING), "")


@pytest.mark.parametrize("header", ["level_0,level_1,0", ",,0", ",,r", "gene,level_1,0"])
def test_the_header_of_a_stacked_frame_is_found(read, header):
    found = read(f"{header}\na,b,0.5\nb,c,0.7\nc,a,0.1\n", min_weight=0.5)
    assert found.pairs == PATH and found.reading.weight_column in ("3", "r")


def test_unknown_names_before_a_column_called_0_are_doubted(read):
    assert "pass --header" in read("mentor,pupil,0\na,b,1\nb,c,2\nc,a,1\n").warnings


@pytest.mark.parametrize(
    "header",
    [
        "Pair,,Statistics,\nGene A,Gene B,r,p",
        "Pair,Pair,Statistics,Statistics\nleft,right,r,p",
        "Source,Target,Statistics,\n,,r,p",
        ",,weight,weight\n,,r,p\nleft,right,,",
    ],
)
def test_a_header_of_several_rows_gives_no_edge(read, header):
    text = f"{header}\na,b,0.5,0.1\nb,c,0.7,0.1\nc,a,0.1,0.9\n"
    assert read(text, min_weight=0.5, weight_column="r").pairs == PATH


def test_merged_cells_are_named_and_not_offered_for_skipping(read):
    frame = pd.DataFrame({"from": list("aaabb"), "to": list("bcdcd"), "weight": 2})
    with pytest.raises(InputError, match="merged cells") as error:
        read(as_workbook(frame.set_index(["from", "to"])))
    assert "--skip-bad-lines" not in str(error.value)


@pytest.mark.parametrize("name", ["weight", "Share"])
def test_a_row_of_units_does_not_rename_the_weights(read, name):
    found = read(f"from,to,{name}\n,,%\na,b,5\nb,c,7\n", weighted=True)
    assert found.weights == {"a-b": 5, "b-c": 7}


def test_a_comment_of_unknown_names_over_numbers_is_a_header(read):
    text = "#IID1\tIID2\tNSNP\tKIN\na\tb\t43559\t0.25\nb\tc\t46901\t0.01\n"
    assert read(text, weight_column="KIN", min_weight=0.1).pairs == "a-b"
    assert read(text, weighted=True).weights is None


def test_a_remark_with_as_many_words_as_columns_is_no_header(read):
    assert read("# my first graph\na b 1\nb c 2\n").reading.columns == ("1", "2")
