import pytest

from qcmine.errors import InputError


@pytest.mark.parametrize(
    ("text", "pairs"),
    [
        ('"from","to"\n"NA","b"\n"b",NA\n', "NA-b"),
        ("from,to\na,b\nb,#N/A\n", "a-b"),
        ("from,to\na,b\n#REF!,b\n", "a-b"),
        ("from,to\n1,2\nnan,2\n", "1-2"),
        ("1,2\n" * 600 + "2,NA\n", "1-2"),
    ],
    ids=range(5),
)
def test_a_mark_for_a_missing_end_is_no_vertex(read, text, pairs):
    with pytest.raises(InputError, match="missing end"):
        read(text)
    assert read(text, skip_bad_lines=True).pairs == pairs


def test_ids_that_became_floats_in_one_column_match_the_other(read):
    found = read("from,to\n10,20.0\n20,30.0\n")
    assert found.pairs == "10-20 20-30" and '".0"' in found.notes
    assert read("1.0,2.0\n2.0,3.0\n").pairs == "1.0-2.0 2.0-3.0"


@pytest.mark.parametrize(
    "text",
    [
        "a\tb,c\nb\ta\nc\ta\nd\t\n",
        "name,friends\na,b;c\nb,a\nc,a\nd,\n",
        "node,neighbours\na,\"['b', 'c']\"\nb,['a']\nc,['a']\nd,[]\n",
    ],
)
def test_neighbours_in_one_cell_are_each_an_edge(read, text):
    found = read(text)
    assert (found.pairs, found.labels) == ("a-b a-c", ["a", "b", "c", "d"])


def test_cells_that_may_be_lists_get_a_warning(read):
    assert "several labels" in read("from,to\na,x|y\nb,y|z\n").warnings
