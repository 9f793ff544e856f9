"""The reading options as keywords, weights from objects, and a graph that is read once."""

import dataclasses
import io
import pickle
import random
from fractions import Fraction

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from harness import qcmine as command
from harness import run_in
from scipy import sparse

import qcmine
from qcmine.api.keywords import ReadKeywords
from qcmine.formats.options import ReadOptions

pytestmark = pytest.mark.filterwarnings(
    "error::qcmine.InputWarning", "ignore:The graph is two-mode"
)

# Two triangles of the same shape, of which the second is the heavier.
ROWS = [(0, 1, 0.2), (1, 2, 0.3), (0, 2, 0.4), (2, 3, 0.1), (3, 4, 0.9), (4, 5, 0.8), (3, 5, 0.7)]


def networkx_of(rows, kind=nx.DiGraph, weight="weight"):
    graph = kind()
    graph.add_weighted_edges_from(rows, weight)
    return graph


def igraph_of(rows, weight="weight"):
    weights = {weight: [row[2] for row in rows]}
    return igraph.Graph([row[:2] for row in rows], directed=True, edge_attrs=weights)


def sparse_of(rows):
    sources, targets, weights = zip(*rows, strict=True)
    return sparse.coo_array((weights, (sources, targets)), (max(sources + targets) + 1,) * 2)


def frame_of(rows, weight="weight"):
    return pd.DataFrame(rows, columns=["source", "target", weight])


def file_of(rows, path):
    frame_of(rows).to_csv(path, index=False)
    return path


KINDS = {
    "networkx": networkx_of,
    "igraph": igraph_of,
    "frame": frame_of,
    "unnamed frame": pd.DataFrame,
    "sparse": sparse_of,
    "dense": lambda rows: sparse_of(rows).toarray(),
    "float32": lambda rows: sparse_of(rows).toarray().astype(np.float32),
    "square frame": lambda rows: pd.DataFrame(sparse_of(rows).toarray()),
    "file": None,
}


@pytest.fixture(params=KINDS)
def make(request, tmp_path):
    return KINDS[request.param] or (lambda rows: file_of(rows, tmp_path / "rows.csv"))


def edges_in(graph, **options):
    """At gamma 1, the edges are the pairs within the results."""
    sets = [sorted(map(int, members)) for members in qcmine.mine(graph, 1, 2, **options)]
    return {(u, v) for members in sets for u in members for v in members if u < v}


def ranked(graph, **options):
    found = qcmine.groups(graph, by="size", gamma=1, **options)
    return [set(map(int, members)) for members in found], list(found.to_pandas()["mean_weight"])


def test_the_keywords_are_the_reading_options_and_each_is_documented():
    names = {option.name for option in dataclasses.fields(ReadOptions)}
    assert set(ReadKeywords.__annotations__) == names
    assert all(f"  {name}: " in qcmine.read_graph.__doc__ for name in names)


@pytest.mark.filterwarnings("ignore::qcmine.InputWarning")
def test_thresholds_and_mutual_keep_the_same_edges_of_every_kind(make):
    rng = random.Random(1)
    pairs = [(u, v) for u in range(7) for v in range(7) if u != v]
    for _ in range(15):
        rows = [(*pair, rng.choice([-7, -2, 1, 3, 7, 9]) / 10) for pair in rng.sample(pairs, 30)]
        least, greatest = rng.choice([(0.7, None), (None, 0.3), (0.3, 0.7), (-0.2, 0.1)])
        unsigned, mutual = rng.random() < 0.5, rng.random() < 0.5
        sizes = {(u, v): abs(weight) if unsigned else weight for u, v, weight in rows}
        arcs = {arc for arc, size in sizes.items() if (least or -1) <= size <= (greatest or 1)}
        kept = {(min(arc), max(arc)) for arc in arcs if not mutual or arc[::-1] in arcs}
        limits = {"min_weight": least, "max_weight": greatest}
        assert edges_in(make(rows), **limits, abs_weight=unsigned, mutual=mutual) == kept


def test_an_undirected_edge_is_mutual_and_a_pair_is_not():
    assert edges_in(nx.path_graph(3), mutual=True) == {(0, 1), (1, 2)}
    assert edges_in([(0, 1), (1, 0), (1, 2)], mutual=True) == {(0, 1)}


def test_weights_rank_the_groups_unless_they_are_left_out(make, tmp_path):
    assert ranked(make(ROWS)) == ([{3, 4, 5}, {0, 1, 2}], pytest.approx([0.8, 0.3]))
    assert ranked(make(ROWS), unweighted=True) == ([{0, 1, 2}, {3, 4, 5}], [1, 1])
    qcmine.groups(make(ROWS), out=tmp_path / "out")
    assert run_in(tmp_path / "out")["graph"]["weights"] in ("weight", "value", "column 3")


def test_a_pair_that_is_listed_twice_keeps_its_greater_weight(make):
    assert ranked(make([*ROWS, (1, 0, 0.5), (5, 4, 0.1)]))[1] == pytest.approx([0.8, 0.4])


def test_parallel_edges_keep_their_greatest_weight_of_any_numeric_type():
    rows = [*ROWS, (0, 1, Fraction(1, 2)), (0, 1, "0.1"), (4, 5, np.float32(0.25))]
    assert ranked(networkx_of(rows, nx.MultiGraph))[1] == pytest.approx([0.8, 0.4])


@pytest.mark.parametrize("kind", [networkx_of, igraph_of, frame_of])
def test_weight_column_names_the_weights_and_a_wrong_name_lists_the_right_ones(kind):
    graph = kind(ROWS, weight="affinity")
    assert ranked(graph, weight_column="affinity")[0][0] == {3, 4, 5}
    with pytest.raises(qcmine.InputError, match="affinity"):
        ranked(graph, weight_column="score")


def test_negative_weights_are_not_used_in_silence(make):
    graph = make([(u, v, -weight) for u, v, weight in ROWS])
    with pytest.warns(qcmine.InputWarning, match="negative.*`min_weight=0`.*`abs_weight=True`"):
        assert ranked(graph)[1] == [1, 1]
    assert ranked(graph, abs_weight=True)[1] == pytest.approx([0.8, 0.3])
    assert len(edges_in(graph)) == len(ROWS)


def test_an_edge_without_a_weight_is_doubted_refused_or_skipped():
    graph = networkx_of(ROWS)
    graph.add_edge(0, 5)
    with pytest.warns(qcmine.InputWarning, match="missing"):
        assert ranked(graph)[1] == [1, 1]
    with pytest.raises(qcmine.InputError, match=r"edge \(0, 5\) has no number"):
        edges_in(graph, min_weight=0.8)
    assert edges_in(graph, min_weight=0.8, skip_bad_lines=True) == {(3, 4), (4, 5)}


def test_mine_does_not_look_at_weights_that_it_does_not_need():
    class Untouchable:
        def __str__(self):
            raise AssertionError

    assert len(edges_in(networkx_of([(u, v, Untouchable()) for u, v, _ in ROWS]))) == len(ROWS)


def test_skip_bad_lines_drops_the_rows_that_lack_an_end():
    frame = frame_of([*ROWS, (None, 1, 0.9)])
    assert edges_in(frame, min_weight=0.8, skip_bad_lines=True) == {(3, 4), (4, 5)}


def test_columns_are_names_or_positions_from_one():
    table = np.array([(9, u, v, weight) for u, v, weight in ROWS])
    frame = pd.DataFrame(table, columns=["x", "2020", "2021", "y"])
    strong = {(3, 4), (4, 5)}
    assert edges_in(table, columns=(2, 3), weight_column=4, min_weight=0.8) == strong
    assert edges_in(frame, columns=["2020", "2021"], weight_column="y", min_weight=0.8) == strong
    with pytest.warns(qcmine.InputWarning, match="positions from 1"):
        assert edges_in(pd.DataFrame(table), columns=(2, 3), min_weight=0.8) == strong


def test_label_attribute_names_the_vertices():
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, dict(enumerate("abc")), "symbol")
    for given in (graph, igraph.Graph.from_networkx(graph)):
        assert qcmine.mine(given, 1, label_attribute="symbol") == [{"a", "b"}, {"b", "c"}]
        with pytest.raises(qcmine.InputError, match='its own "gene"'):
            qcmine.mine(given, 1, label_attribute="gene")


def square(names):
    matrix = sparse_of(ROWS).toarray()
    return pd.DataFrame(matrix + matrix.T + np.eye(6), names, names)


def through_csv(frame, index=True, **options):
    return pd.read_csv(io.StringIO(frame.to_csv(index=index)), **options)


@pytest.mark.parametrize("names", [list("abcdef"), [10, 20, 30, 40, 50, 60]])
@pytest.mark.parametrize(
    "form",
    [
        lambda frame: frame,
        lambda frame: frame.iloc[::-1],
        lambda frame: frame.astype("Float64").where(np.tri(6, dtype=bool)),
        lambda frame: frame.reset_index(),
        through_csv,
        lambda frame: through_csv(frame, index_col=0),
    ],
)
def test_a_frame_that_is_a_matrix_gives_the_names_of_its_rows(form, names):
    assert qcmine.mine(form(square(names)), 1, 2, min_weight=0.5) == [set(names[3:])]


def test_a_matrix_may_name_only_its_columns_or_two_different_sides():
    frame = through_csv(square(list("abcdef")), index=False)
    assert qcmine.mine(frame, 1, 2, min_weight=0.5) == [set("def")]
    sides = pd.DataFrame([[1, 0, 1], [0, 1, 0]], ["ann", "bo"], list("xyz"))
    found = qcmine.mine(sides, 1, format="matrix")
    assert found == [{"ann", "x"}, {"ann", "z"}, {"bo", "y"}]


@pytest.mark.parametrize("dtype", [object, "string"])
def test_a_matrix_may_hold_marks_but_no_other_text(dtype):
    marks = square(list("abcdef")).map(lambda value: "x" if value > 0.5 else None).astype(dtype)
    assert qcmine.mine(marks.reset_index(), 1, 2) == [set("def")]
    assert qcmine.mine(marks, 1, 2) == [set("def")]
    marks.iloc[5, 0] = "maybe"
    with pytest.raises(qcmine.InputError, match="maybe"):
        qcmine.mine(marks.reset_index(), 1, 2)


@pytest.mark.parametrize("option", [{"header": False}, {"delimiter": ";"}, {"columns": (1, 2)}])
def test_an_option_that_a_format_has_no_use_for_is_refused(option, tmp_path):
    nx.write_gml(nx.path_graph(3), tmp_path / "path.gml")
    with pytest.raises(qcmine.InputError, match=f"`{next(iter(option))}.* no effect on .* gml"):
        qcmine.read_graph(tmp_path / "path.gml", **option)


def test_a_square_of_two_is_two_edges_unless_it_is_called_a_matrix():
    for table in (np.array([[0, 5], [5, 7]]), pd.DataFrame([[0, 5], [5, 7]])):
        assert qcmine.mine(table, 1) == [{0, 5}, {5, 7}]
        assert qcmine.mine(table, 1, format="matrix") == [{0, 1}]


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        ([(1, 2)], {"min_weight": 1}, "`min_weight` does not apply to a list of pairs"),
        (np.array([(1, 2)]), {"max_weight": 1}, "`max_weight` does not apply to an array"),
        (nx.path_graph(3), {"min_weight": 1}, 'No edge has the attribute "weight"'),
        (nx.path_graph(3), {"columns": (1, 2)}, "`columns` does not apply"),
        (frame_of(ROWS), {"header": False}, "`header` does not apply to a frame"),
        (frame_of(ROWS), {"format": "gml"}, "is for files"),
        (pd.DataFrame({"a": list("xy"), "b": list("yz")}), {"format": "matrix"}, "not a matrix"),
        (frame_of(ROWS), {"weight_column": "weight"}, "`weight_column` has no effect"),
        (frame_of(ROWS).iloc[:, :2], {"min_weight": 1}, "no weights were found"),
        (square(list("abcdef")), {"weight_column": "a", "min_weight": 1}, "to a matrix"),
        (sparse_of(ROWS), {"format": "edgelist"}, "A matrix has no format"),
        ("examples/clubs.edges", {"sheet": "x"}, "`sheet` has no effect"),
        ("examples/clubs.edges", {"min_weight": "1"}, "min_weight must be a number, not '1'"),
        ("examples/clubs.edges", {"mutual": "no"}, "mutual must be True or False"),
        ("examples/clubs.edges", {"columns": "a,b"}, "columns must be two names"),
        ("examples/clubs.edges", {"delimiter": "--top"}, "^`delimiter` takes .* not '--top'"),
    ],
)
def test_an_option_that_makes_no_sense_is_refused(graph, options, message, request, monkeypatch):
    monkeypatch.chdir(request.config.rootpath)
    with pytest.raises(qcmine.InputError, match=message):
        qcmine.mine(graph, 1, **options)


def test_an_unknown_keyword_is_a_type_error():
    with pytest.raises(TypeError, match=r"groups\(\) got .* Did you mean 'min_weight'"):
        qcmine.groups([(1, 2)], minweight=1)


def test_a_graph_that_is_read_once_serves_many_calls(make):
    given = make(ROWS)
    graph = pickle.loads(pickle.dumps(qcmine.read_graph(given, min_weight=0.2)))
    assert (graph.vertex_count, graph.edge_count) == (6, 6)
    for _ in range(2):
        assert qcmine.mine(graph, 1, containing=3) == qcmine.mine(given, 1, 3, containing=3)
        assert ranked(graph) == ranked(given, min_weight=0.2)
        assert ranked(graph, unweighted=True)[1] == [1, 1]
    with pytest.raises(qcmine.InputError, match="Pass `min_weight` to read_graph"):
        qcmine.mine(graph, 1, min_weight=0.5)


def test_a_doubt_about_weights_waits_for_the_call_that_needs_them(tmp_path):
    graph = qcmine.read_graph(frame_of(ROWS, weight="distance"))
    qcmine.mine(graph, 1, out=tmp_path)
    assert graph.weights is None and run_in(tmp_path)["warnings"] == []
    with pytest.warns(qcmine.InputWarning, match="look like distances"):
        qcmine.groups(graph)


def test_the_command_line_verifies_and_reuses_what_python_wrote(tmp_path):
    path, out = file_of(ROWS, tmp_path / "rows.csv"), tmp_path / "out"
    qcmine.mine(qcmine.read_graph(path, min_weight=np.float64(0.3)), 1, out=out)
    assert "--min-weight 0.3." in command("verify", path, out).stderr
    assert "finished" in command("mine", path, "--gamma=1", "--min-weight=.3", "--out", out).stderr
    with pytest.raises(qcmine.FolderError, match=r"with `min_weight=0.3`, and this one without"):
        qcmine.mine(path, 1, out=out)


def as_written(write, suffix):
    def make(graph, folder):
        write(graph, folder / f"graph.{suffix}")
        return folder / f"graph.{suffix}"

    return make


@pytest.mark.parametrize(
    "form",
    [
        lambda graph, _: graph,
        lambda graph, _: igraph.Graph.from_networkx(graph),
        lambda graph, _: nx.to_pandas_edgelist(graph),
        as_written(nx.write_graphml, "graphml"),
        as_written(nx.write_gml, "gml"),
        as_written(nx.write_edgelist, "edges"),
    ],
)
def test_attributes_are_chosen_as_columns_are(form, tmp_path):
    graph = networkx_of(ROWS, nx.Graph, "score")
    for _, _, data in graph.edges(data=True):
        data["pvalue"] = 1 - data["score"]
    given = form(graph, tmp_path)
    assert ranked(given)[1] == pytest.approx([0.8, 0.3])
    assert edges_in(given, max_weight=0.25) == edges_in(given, min_weight=0.75) == {(3, 4), (4, 5)}
    nx.set_edge_attributes(graph, 0.5, "fdr")
    with pytest.raises(qcmine.InputError, match="the weights could be"):
        edges_in(form(graph, tmp_path), max_weight=0.25)
