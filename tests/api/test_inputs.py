"""Each kind of graph object, and each kind of vertex."""

import itertools
import random

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from harness import write_edges
from oracle import GAMMAS, maximal_quasi_cliques, random_graph
from scipy import sparse

import qcmine

pytestmark = pytest.mark.filterwarnings("ignore::qcmine.InputWarning")  # see test_warnings.py

KITE = [(0, 1), (1, 2), (0, 2), (2, 3)]


def cliques(graph, **options):
    return qcmine.mine(graph, 1, 1, **options)


def matrix_of(kind, count, edges):
    ends = np.array(edges, int).reshape(-1, 2)
    return kind(sparse.coo_array((np.ones(len(ends)), ends.T), (count, count)))


def networkx_of(kind, count, edges):
    graph = nx.empty_graph(count, kind)
    graph.add_edges_from(edges)
    return graph


WITH_ALL_VERTICES = {
    **{
        kind.__name__: lambda *graph, kind=kind: networkx_of(kind, *graph)
        for kind in (nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph)
    },
    **{
        name: lambda *graph, name=name: matrix_of(getattr(sparse, name), *graph)
        for name in ("csr_array", "csc_matrix", "coo_array", "dok_array", "lil_matrix", "bsr_array")
    },
    "dense": lambda *graph: matrix_of(lambda m: m.toarray(), *graph),
    "square frame": lambda *graph: matrix_of(lambda m: pd.DataFrame(m.toarray()), *graph),
    "igraph": igraph.Graph,
    "directed igraph": lambda count, edges: igraph.Graph(count, edges, directed=True),
}
OF_EDGES_ALONE = {
    "list": list,
    "generator": iter,
    "edge view": lambda edges: nx.Graph(edges).edges,
    "array": np.array,
    "transposed array": lambda edges: np.array(list(zip(*edges, strict=True)), np.uint8).T,
    "float array": lambda edges: np.array(edges, float),
    "records": lambda edges: np.array(edges, "i4,i8"),
    "series": pd.Series,
    "frame": pd.DataFrame,
    "nullable frame": lambda edges: pd.DataFrame(edges, dtype="Int64"),
    "categorical frame": lambda edges: pd.DataFrame(edges).astype("category"),
}


@pytest.mark.parametrize("kind", [*WITH_ALL_VERTICES, *OF_EDGES_ALONE])
def test_every_kind_of_graph_agrees_with_brute_force(kind):
    rng = random.Random(kind)
    for _ in range(12):
        count, edges = random_graph(rng, 9)
        gamma = rng.choice(["0", "0.3", *GAMMAS])
        expected = list(map(frozenset, maximal_quasi_cliques(count, edges, gamma)))
        untidy = [edge[:: rng.choice([1, -1])] for edge in edges + edges[:3]] + [(0, 0)]
        if kind in WITH_ALL_VERTICES:
            graph = WITH_ALL_VERTICES[kind](count, untidy)
        else:
            graph = OF_EDGES_ALONE[kind](untidy + [(v, v) for v in range(count)])
        told = {"format": "matrix"} if kind in ("dense", "square frame") and count < 4 else {}
        assert list(qcmine.mine(graph, gamma, 1, **told)) == expected


def test_at_gamma_one_the_results_are_the_cliques_that_networkx_finds():
    noise = [nx.gnp_random_graph(40, seed / 30, seed) for seed in range(20)]
    for graph in (nx.les_miserables_graph(), nx.grid_2d_graph(4, 5), *noise):
        found = cliques(graph)
        assert set(found) == set(map(frozenset, nx.find_cliques(graph)))
        assert len(found) == len(set(found))


class Plain:
    pass


ODD_VERTICES = [
    *(1, "1", "1 #2", "1 #3", 1.5, "1.5", (1, 2), "(1, 2)", (), frozenset("ab"), b"x", "b'x'"),
    *("", " ", "a\tb", "a\nb", "a\r", '"a"', "\0", "\u2028", "é", "\ud800", "\\ud800", 10**30),
    *(Plain(), Plain(), Plain, len),
]


@pytest.mark.parametrize("out", [None, "folder"])
def test_the_very_objects_come_back_whatever_their_text(out, tmp_path):
    ring = list(zip(ODD_VERTICES, ODD_VERTICES[1:] + ODD_VERTICES[:1], strict=True))
    found = cliques(ring, out=out and tmp_path / out)
    assert set(found) == set(map(frozenset, ring))
    assert {id(v) for members in found for v in members} == set(map(id, ODD_VERTICES))


def test_the_order_of_results_does_not_depend_on_that_of_the_edges():
    edges = [(1, "a"), ("1", "b"), (1.5, "c"), ("1.5", "d"), (10, 9), ((1, 2), 2)]
    orders = itertools.islice(itertools.permutations(edges), 0, None, 37)
    assert len({tuple(cliques(order)) for order in orders}) == 1


def test_labels_hold_no_address_and_list_a_set_in_order(tmp_path):
    cliques([(object(), (frozenset("dcba"), 1))], out=tmp_path)
    assert qcmine.load_results(tmp_path) == [{"<object object>", "({'a', 'b', 'c', 'd'}, 1)"}]


@pytest.mark.parametrize(
    ("graph", "kind"),
    [
        (np.array(KITE, np.int16), int),
        (np.array(KITE, np.float32), float),
        (np.array(KITE).astype(str), str),
        (pd.DataFrame(KITE), int),
        (pd.DataFrame(KITE).astype(str), str),
        (matrix_of(sparse.csr_array, 4, KITE), int),
    ],
)
def test_arrays_give_plain_python_values(graph, kind):
    assert {type(v) for members in cliques(graph) for v in members} == {kind}


def test_large_ids_in_columns_of_different_types_stay_exact():
    frame = pd.DataFrame({"a": np.array([2**63 + 1], np.uint64), "b": [-(2**60) - 1]})
    assert cliques(frame) == [{2**63 + 1, -(2**60) - 1}]


@pytest.mark.parametrize(
    "titles", [("weight", "x", "y"), ("year", "Source", "Target"), ("Unnamed: 0", "p", "q")]
)
def test_the_ends_of_a_frame_are_found_as_in_a_file(titles):
    frame = pd.DataFrame([(100 + i, *edge) for i, edge in enumerate(KITE)], columns=titles)
    assert cliques(frame) == [{0, 1, 2}, {2, 3}]


@pytest.mark.parametrize("titles", ["stc", "nmc", "pqc"])
def test_letters_that_could_name_a_measure_can_name_the_ends(titles):
    rows = [(*edge, count) for edge, count in zip(KITE, (7, 5, 7, 9), strict=True)]
    assert cliques(pd.DataFrame(rows, columns=list(titles))) == [{0, 1, 2}, {2, 3}]


def test_a_frame_of_two_edges_is_no_adjacency_matrix():
    assert cliques(pd.DataFrame([(5, 6), (6, 7)])) == [{5, 6}, {6, 7}]


def test_igraph_gives_names():
    graph = igraph.Graph.TupleList([("a", "b"), ("b", "c")])
    graph.add_vertex("alone")
    assert cliques(graph) == [{"a", "b"}, {"b", "c"}, {"alone"}]


def test_a_stored_zero_is_no_edge_and_the_matrix_is_untouched():
    matrix = sparse.csr_array(([0, 2, -2, -1], [1, 2, 2, 2], [0, 3, 4, 4]), (3, 3))
    assert cliques(matrix) == [{1, 2}, {0}]
    assert matrix.data.tolist() == [0, 2, -2, -1]


@pytest.mark.parametrize("spell", [str, bytes, lambda path: path])
def test_a_file_gives_its_labels(spell, tmp_path):
    path = write_edges(tmp_path / "kite.txt", KITE)
    assert cliques(spell(path)) == [{"0", "1", "2"}, {"2", "3"}]
    assert cliques(spell(path), containing=[3]) == cliques(path, containing="3") == [{"2", "3"}]


@pytest.mark.parametrize(
    "graph",
    [[], nx.Graph(), igraph.Graph(), np.empty((0, 2), int), np.array([]), pd.DataFrame([])],
)
def test_an_empty_graph_has_no_results(graph, tmp_path):
    for found in (cliques(graph), cliques(graph, out=tmp_path)):
        assert found == []
        assert found.complete


def named(*names):
    return igraph.Graph(len(names), vertex_attrs={"name": list(names)})


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (None, "must be a path, a NetworkX"),
        ("no-such-file.txt", "no-such-file.txt"),
        ("", "must be a path"),
        ({1: [2]}, "A dict"),
        (["ab", "bc"], "Edge 0 is not a pair"),
        ([{"from": 1, "to": 2}], "Edge 0 is not a pair"),
        ([(1, 2), (2, 3, 0.5)], "Edge 1 is not a pair"),
        ([(1, 2), (2, [3])], "Edge 1 is not a pair of hashable"),
        ([(1, 2), (2, None)], "Edge 1 has None"),
        ([(pd.NA, 2)], "Edge 0 has <NA>"),
        (np.array([(1, 2), (2, np.nan)]), "Edge 1 has nan"),
        (np.ma.masked_equal(KITE, 3), "Edge 3 has None"),
        (np.full((4, 3), 2), r"shape \(4, 3\)"),
        (np.arange(4), r"shape \(4,\)"),
        (sparse.coo_array([1, 0]), "rows and columns"),
        (sparse.csr_array([[0, np.nan], [1, 0]]), "NaN"),
        (pd.DataFrame({"a": ["x", None], "b": ["y", "z"]}), "Row 1 .* column a"),
        (pd.DataFrame({"a": [1, 2], "b": [np.nan, 3]}, ["r", "s"]), "Row r .* column b"),
        (pd.DataFrame({"a": [1]}), "two columns"),
        (np.array([(1, 2, 0.5), (2, 3, 0.7), (3, 4, 0.1)]), "3 x 3 matrix, or three edges"),
        (np.array([list("abc")] * 3), "must hold numbers"),
        (named("a", "a"), "Several vertices have the name 'a'"),
        (named("a", None), "the name None"),
        (named("a", []), "unhashable"),
    ],
)
def test_what_is_no_graph_is_refused(graph, message):
    with pytest.raises(qcmine.InputError, match=message):
        cliques(graph)


def test_an_error_in_the_callers_generator_is_not_disguised():
    with pytest.raises(ValueError, match="invalid literal"):
        cliques((int(text), 0) for text in "1x")
