"""The sides of a graph: from the option, from a format, or from its labels."""

import io
import json
import random
import zipfile
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from built import bytes_of, sided_pairs, weights_of
from harness import qcmine
from scipy import sparse

import qcmine as api
from qcmine.errors import InputError
from qcmine.formats.options import ReadOptions
from qcmine.formats.read import open_graph, read_graph

VERSION_2 = Path(__file__).parent.parent / "graphfile" / "version-2"
TABLE = np.array([[1, 1, 0, 0], [0, 1, 1, 0], [1, 1, 0, 1]])
CELLS = list(zip(*(side.tolist() for side in TABLE.nonzero()), strict=True))
LISTED = "".join(f"{row + 1} {column + 1}\n" for row, column in CELLS)
FROM_0, FROM_1 = ({(str(u + first), str(v + first)) for u, v in CELLS} for first in (0, 1))


def file_of(tmp_path, content, name="graph"):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return tmp_path / name


def saved(save, array):
    save(file := io.BytesIO(), array)
    return file.getvalue()


@pytest.mark.parametrize("seed", range(10))
def test_a_label_in_both_columns_is_two_vertices_in_any_order_of_the_rows(read_rows, seed):
    rng = random.Random(seed)
    names = [*map(str, range(12)), "007", "Zoë", "a longer label"]
    rows = [(*rng.choices(names, k=2), rng.randint(1, 5)) for _ in range(60)] + [("7", "7", 5)]
    least = rng.choice([None, 3])
    graph, reading = read_rows(rows, "user,item,stars", two_mode=True, min_weight=least)
    frame = pd.DataFrame(rows, columns=["user", "item", "stars"])
    greatest = frame.groupby(["user", "item"]).stars.max()
    greatest = greatest[greatest >= (least or 0)]
    assert sided_pairs(graph) == set(greatest.index)
    assert graph.weights.sum() == 2 * greatest.sum() and not reading.loops
    assert graph.sides.counts == (frame.user.nunique(), frame.item.nunique())
    assert (graph.sides.names, graph.sides.reason) == (("user", "item"), "option")
    rng.shuffle(rows)
    again, _ = read_rows(rows, "user,item,stars", two_mode=True, min_weight=least)
    of_frame = api.read_graph(frame, two_mode=True, min_weight=least)._loaded.graph
    assert bytes_of(graph) == bytes_of(again) == bytes_of(of_frame)


def test_rows_are_counted_for_each_side_apart(read_rows):
    graph, _ = read_rows(
        [(1, 2), (1, 2), (2, 1)], "user,item", two_mode=True, repeats="count", min_weight=2
    )
    assert sided_pairs(graph) == {("1", "2")}


def test_columns_that_share_no_label_are_sides_and_change_nothing_else(read_rows):
    rows = [(f"u{u}", f"i{v}") for u, v in CELLS]
    graph, told = (read_rows(rows, "user,item", two_mode=told)[0] for told in (False, True))
    assert (graph.sides.reason, graph.sides.names) == ("labels", ("user", "item"))
    assert bytes_of(graph) == bytes_of(told) and sided_pairs(graph) == set(rows)
    assert read_rows([*rows, ("i1", "i2")], "user,item")[0].sides is None
    assert graph.induced(np.array([0, 5], np.int32)).sides.is_left.tolist() == [False, True]


DECLARED = {
    "konect": ("% bip unweighted\n" + LISTED, FROM_1),
    "mtx": (f"%%MatrixMarket matrix coordinate pattern general\n3 4 7\n{LISTED}", FROM_1),
    "dl": ("dl nr=3 nc=4 format=edgelist2\ndata:\n" + LISTED, FROM_1),
    "npy": (saved(np.save, TABLE), FROM_0),
    "npz": (saved(sparse.save_npz, sparse.csr_array(TABLE)), FROM_0),
}


@pytest.mark.parametrize("name", DECLARED)
def test_a_format_with_numbered_sides_keeps_its_letters_without_the_option(tmp_path, name):
    content, pairs = DECLARED[name]
    graph, _ = read_graph(path := file_of(tmp_path, content))
    assert sided_pairs(graph) == {(f"L{u}", f"R{v}") for u, v in FROM_1}
    assert graph.sides.reason == "format"
    assert list(graph.sides.as_typed(graph.labels)) == list("1231234")
    graph, reading = read_graph(path, ReadOptions(two_mode=True))
    assert sided_pairs(graph) == pairs and "L1" not in " ".join(reading.notes)


def test_pajek_has_two_modes_whichever_end_comes_first(tmp_path):
    text = '*Vertices 4 2\n1 "ann"\n2 "bob"\n3 "{}"\n4 "golf"\n*Edges\n1 3\n4 1\n4 2\n'
    graph, _ = read_graph(file_of(tmp_path, text.format("chess")))
    assert sided_pairs(graph) == {("ann", "chess"), ("ann", "golf"), ("bob", "golf")}
    graph, _ = read_graph(file_of(tmp_path, text.format("ann")), ReadOptions(two_mode=True))
    assert sided_pairs(graph) == {("ann", "ann"), ("ann", "golf"), ("bob", "golf")}
    wrong = file_of(tmp_path, text.format("chess") + "1 2\n")
    assert read_graph(wrong)[0].sides is None
    with pytest.raises(InputError, match="own side"):
        read_graph(wrong, ReadOptions(two_mode=True))


@pytest.mark.parametrize("form", ["file", "bare file", "pandas", "polars", "array", "sparse"])
def test_a_cross_table_needs_only_the_option(tmp_path, form):
    frame = pd.crosstab(*pd.DataFrame(CELLS, columns=["user", "item"]).T.to_numpy())
    source = {
        "file": lambda: file_of(tmp_path, frame.to_csv(), "table.csv"),
        "bare file": lambda: file_of(tmp_path, frame.to_csv(header=False, index=False)),
        "pandas": lambda: frame,
        "polars": lambda: pl.read_csv(frame.to_csv().encode()),
        "array": lambda: TABLE,
        "sparse": lambda: sparse.coo_array(TABLE),
    }[form]()
    assert sided_pairs(api.read_graph(source, two_mode=True)._loaded.graph) == FROM_0


def test_a_square_matrix_has_two_sides_if_told_so():
    graph = api.read_graph(np.eye(4, dtype=bool), two_mode=True)._loaded.graph
    assert sided_pairs(graph) == {(label, label) for label in "0123"}


def test_a_named_cross_table_is_two_mode_by_its_format(tmp_path):
    path = file_of(tmp_path, ",x,y,z\nann,1,0,1\nbob,0,1,1\n")
    graph, _ = read_graph(path, ReadOptions(format="matrix"))
    assert sided_pairs(graph) == {("ann", "x"), ("ann", "z"), ("bob", "y"), ("bob", "z")}


@pytest.mark.filterwarnings("ignore::qcmine.InputWarning")
def test_a_list_of_edges_with_flags_is_no_cross_table(tmp_path):
    frame = pd.DataFrame(
        {"user": range(1, 21), "item": range(3, 23), "seen": 0, "paid": [0, 1] * 10}
    )
    for source in (frame, file_of(tmp_path, frame.to_csv(index=False))):
        assert api.read_graph(source, two_mode=True).edge_count == 20


@pytest.mark.parametrize("matrix", [TABLE, sparse.csr_array(TABLE)])
def test_a_rectangular_matrix_is_two_mode_unasked(matrix):
    loaded = api.read_graph(matrix)._loaded
    assert sided_pairs(loaded.graph) == FROM_0 and loaded.graph.sides.reason == "format"
    assert loaded.vertices == {str(number): number for number in range(4)}
    with pytest.raises(InputError, match='`project="left"`'):
        api.mine(matrix, 1)
    assert list(api.mine(matrix, 1, project="left", min_weight=2, min_size=2)) == [{0, 2}]


def test_the_libraries_declare_sides_by_an_attribute():
    graph = nx.Graph([("chess", ("ann", 1)), (("bob", 2), "chess")])
    nx.set_node_attributes(graph, {v: int(v == "chess") for v in graph}, "bipartite")
    loaded = api.read_graph(graph)._loaded
    assert sided_pairs(loaded.graph) == {("('ann', 1)", "chess"), ("('bob', 2)", "chess")}
    assert list(api.mine(graph, 1, project="left")) == [{("ann", 1), ("bob", 2)}]
    people = nx.bipartite.projected_graph(graph, [("ann", 1), ("bob", 2)])  # keeps the attribute
    assert api.read_graph(people)._loaded.graph.sides is None
    other = igraph.Graph.Biadjacency(TABLE.tolist())
    assert api.read_graph(other)._loaded.graph.sides.counts == (3, 4)
    other.vs["name"] = list("0120123")
    assert sided_pairs(api.read_graph(other, two_mode=True)._loaded.graph) == FROM_0


def test_ends_in_no_order_cannot_be_sides():
    with pytest.raises(InputError, match="two sides cannot be told"):
        api.read_graph(nx.path_graph(4), two_mode=True)


@pytest.mark.parametrize("name", ["ratings.csv", "ratings.qcg"])
@pytest.mark.parametrize("job", ["groups --by size", "sweep --gamma 1"])
def test_a_job_on_ambiguous_labels_is_refused(tmp_path, monkeypatch, name, job):
    monkeypatch.chdir(tmp_path)
    command, *options = job.split()
    done = qcmine(command, VERSION_2 / name, "--two-mode", *options)
    assert done.exit_code == 2 and "--project left" in done.stderr


def test_info_says_why_a_graph_is_two_mode(tmp_path):
    told = qcmine("info", VERSION_2 / "ratings.csv", "--two-mode").stdout
    assert (
        '4 of "user" and 4 of "item". It is two-mode, as --two-mode or --window was given.' in told
    )
    path = file_of(tmp_path, "a x\nb x\nb y\n")
    assert "looks two-mode, as no label is in both columns" in qcmine("info", path).stdout
    found = json.loads(qcmine("info", path, "--json").stdout)["two_mode"]
    assert found == {"reason": "labels", "names": ["column 1", "column 2"], "vertices": [2, 2]}


def test_a_file_of_version_2_holds_the_sides_and_can_be_projected():
    def read(name, **options):
        return read_graph(VERSION_2 / name, ReadOptions(**options), weighted=True)[0]

    graph = read("ratings.qcg")
    assert bytes_of(graph) == bytes_of(read("ratings.csv", two_mode=True))
    assert (graph.sides.names, graph.sides.shared_label) == (("user", "item"), "1")
    core = open_graph(VERSION_2 / "ratings.qcg", ReadOptions())[0].core(2)
    assert sided_pairs(core) == {(user, item) for user in ("1", "2", "10") for item in "12"}
    projected = read("ratings.qcg", project="right", min_weight=2)
    assert weights_of(projected) == {("1", "2"): 3, ("2", "1"): 3}


@pytest.mark.parametrize(("text", "version"), [("a x\nb x\n", b"1\n"), ("1 1\n2 1\n", b"2\n")])
def test_only_a_shared_label_needs_version_2(tmp_path, text, version):
    path, out = file_of(tmp_path, text), tmp_path / "graph.qcg"
    assert qcmine("convert", path, out, "--two-mode").exit_code == 0
    with zipfile.ZipFile(out) as archive:
        assert archive.read("qcmine-graph.version") == version
    assert bytes_of(read_graph(out)[0]) == bytes_of(read_graph(path, ReadOptions(two_mode=True))[0])
