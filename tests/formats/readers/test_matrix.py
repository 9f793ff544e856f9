import numpy as np
import pandas as pd
import pytest

from qcmine.errors import InputError

PATH = "a-b b-c"


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,c\na,,,\nb,1,,\nc,0,1,\n",
        "Correlations\ngene;a;b;c\na;1;0,5;NA\nb;0,5;1;-0,2\nc;NA;-0,2;1\n",
        "a,b,c\n0,1,0\n1,0,1\n0,1,0\n",
        ",a,b,c\nc,0,1,0\na,0,1,0\nb,1,0,1\n",
        '"Xa","b.","c"\n"a",0,1,0\n"b",1,0,1\n"c",0,1,0\n',
        ",a,b,c\na,FALSE,TRUE,FALSE\nb,TRUE,FALSE,TRUE\nc,FALSE,TRUE,FALSE\n",
        ",a,b,c\na,,x,\nb,x,,x\nc,,x,\n",
        ",a,b\nb,0.5,\nc,0,0.5\n",
        ",b,c\na,0.5,0\nb,,0.5\n",
        ",V1,V2,V3\na,0,1,0\nb,1,0,1\nc,0,1,0\n",
        ",a,b,c\n0,0,1,0\n1,1,0,1\n2,0,1,0\n",
    ],
)
def test_a_matrix_is_read_as_it_was_meant(read, text):
    assert read(text).pairs == PATH


WRITERS = {
    "pandas": lambda frame: frame.to_csv(),
    "no index": lambda frame: frame.to_csv(index=False),
    "no header": lambda frame: frame.rename(index="v{}".format).to_csv(header=False),
    "no names": lambda frame: frame.to_csv(sep=" ", index=False, header=False),
    "R": lambda frame: frame.rename(index=lambda i: i + 1, columns=lambda i: f"V{i + 1}").to_csv(),
    "logical": lambda frame: (frame > 0).to_csv(),
    "upper": lambda frame: frame.where(np.tri(len(frame)) == 0).iloc[:-1, 1:].to_csv(),
    "lower": lambda frame: frame.where(np.tri(len(frame)).T == 0).iloc[1:, :-1].to_csv(),
    "steps": lambda frame: "".join(
        " ".join(map(str, row[: i + 1])) + "\n" for i, row in enumerate(frame.to_numpy())
    ),
}


@pytest.mark.parametrize("size", [7, 260])
@pytest.mark.parametrize("way", WRITERS)
def test_a_matrix_gives_the_same_pairs_however_it_was_written(read, way, size):
    rng = np.random.default_rng(size)
    half = np.triu(rng.random((size, size)).round(3) * (rng.random((size, size)) < 3 / size), 1)
    label = {"no header": "v{}".format, "R": lambda i: str(i + 1)}.get(way, str)
    found = read(WRITERS[way](pd.DataFrame(half + half.T)))
    assert found.edges == {tuple(sorted(map(label, pair))) for pair in np.argwhere(half).tolist()}
    assert len(found.labels) == size


def test_a_misspelled_name_is_shown_beside_the_other_spelling(read):
    with pytest.raises(InputError, match=r'"Jo".*"Joe"') as error:
        read(",Al,Joe,Ed\nAl,0,2,3\nJo,2,0,4\nEd,3,4,0\n")
    assert "--skip-bad-lines" not in str(error.value)


def test_an_upper_triangle_that_lost_its_empty_cells_is_refused(read):
    with pytest.raises(InputError, match="rows get shorter"):
        read("n a b c\na 1 0.5 0\nb 1 0.5\nc 1\n")


def test_a_row_and_its_column_may_differ_in_their_unicode_form(read):
    assert read(",a,\u00e9,c\na,0,1,0\ne\u0301,1,0,0\nc,0,0,0\n").pairs == "a-e\u0301"


@pytest.mark.parametrize("labels", ["012", "795", "abc"])
def test_a_corner_may_start_like_a_comment(read, labels):
    text = "# From a table\n#OTU ID\t{0}\t{1}\t{2}\n{0}\t1\t.9\t0\n{1}\t.9\t1\t0\n{2}\t0\t0\t1\n"
    found = read(text.format(*labels))
    assert (found.edges, found.labels) == ({tuple(sorted(labels[:2]))}, sorted(labels))
