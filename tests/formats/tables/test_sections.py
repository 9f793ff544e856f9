import pytest

from qcmine.errors import InputError

EDGES = "\nKey\tSource\tTarget\ne1\tv1\tv2\ne2\tv2\tv3\n"


def vertices(count):
    return "Name\tColour\tTown\n" + "".join(f"v{i}\tc{i}\tt{i}\n" for i in range(count))


@pytest.mark.parametrize("count", [3, 30])
def test_a_table_of_edges_below_one_of_vertices_is_never_mixed_with_it(read, count):
    with pytest.raises(InputError, match="--columns"):
        read(vertices(count) + EDGES)
    assert read(vertices(count) + EDGES, columns=("Source", "Target")).pairs == "v1-v2 v2-v3"


def test_a_second_table_is_noticed_far_down(read):
    with pytest.raises(InputError, match="line 2003: the file holds several tables"):
        read(vertices(2000) + EDGES, columns=(1, 2))


def test_a_table_of_vertices_below_the_edges_is_refused(read):
    with pytest.raises(InputError, match="line 5: the file holds several tables"):
        read("from,to\na,b\nb,c\n\nid,label\na,Ann\n")
