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


@pytest.mark.parametrize("options", [{}, {"columns": (1, 2)}, {"skip_bad_lines": True}])
@pytest.mark.parametrize(
    "above",
    [
        "#ACTORS\na,red\nb,red\n\n",
        "#TYPE\nmultiplex\n#LAYERS\nwork,UNDIRECTED\n",
        "# nodes\n" + "a,red\n" * 600,
    ],
    ids=range(3),
)
def test_sections_under_comments_are_not_mixed(read, above, options):
    edges = "#EDGES\na,b,work\nb,c,work\n"
    with pytest.raises(InputError, match="Save the section of edges"):
        read(above + edges, **options)
    assert read(edges, **options).pairs == "a-b b-c"


@pytest.mark.parametrize("count", [3, 600])
@pytest.mark.parametrize("first", ["t 3 2\n", "t # 0\n", ""])
def test_lines_that_are_marked_as_vertices_are_no_edges(read, first, count):
    edges = "e 0 1\ne 1 2\n"
    with pytest.raises(InputError, match='that start with "e"'):
        read(first + "".join(f"v {i} {i % 2}\n" for i in range(count)) + edges)
    assert read(edges).pairs == "0-1 1-2"
