"""`qcmine annotate`, and what the folder and the exports then have."""

import csv
import io
import itertools
import json
import shutil
from pathlib import Path

import networkx as nx
import pytest
from harness import qcmine, snapshot, write_edges
from scipy.stats import hypergeom

import qcmine as api
from qcmine.annotation.stored import Annotations
from qcmine.comparison.stored import Comparison
from qcmine.results import network
from qcmine.results.published import Published
from qcmine.results.sides import RightLabel

FOLDERS = Path(__file__).parent.parent / "folders"
CLIQUES = [*itertools.combinations("abcde", 2), *itertools.combinations("fghi", 2)]
EDGES = CLIQUES + [(f"x{i}", f"y{i}") for i in range(10)]  # 29 vertices
MINE = ("mine", "graph.txt", "--gamma", 1, "--min-size", 4, "--workers", 1, "--out", "out")
GROUPS = ("groups", "graph.txt", "--workers", 1, "--out", "out")
BOTH = ("--names", "names.csv", "--sets", "sets.gmt")
TITLE = '=1+1 "first"'


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_edges(tmp_path / "graph.txt", EDGES)
    Path("names.csv").write_text("label,name\na,José\nb,@Bo\nx0,Xi\n")
    Path("sets.gmt").write_text(f"{TITLE}\t\tJosé\tb\tc\td\te\tXi\nother\t\tf\tx1\n")


def ok(*arguments):
    done = qcmine(*arguments)
    assert done.exit_code == 0, done.output
    return done


def refused(*arguments):
    done = qcmine(*arguments)
    assert done.exit_code == 2, done.output
    return done.output


def annotations():
    return Annotations.of(Published.at("out"))


def assert_background(total):
    assert next(annotations().rows()).p_value == pytest.approx(hypergeom.sf(4, total, 6, 5))


@pytest.mark.parametrize("job", [MINE, GROUPS], ids=["mine", "groups"])
def test_a_new_folder_needs_no_graph(job):
    ok(*job)
    Path("graph.txt").unlink()
    assert "8 of its 8 members matched the graph" in ok("annotate", "out", *BOTH).output
    assert annotations().titles == {1: TITLE}
    assert_background(29)
    assert Path("out/annotations.tsv").read_text().splitlines()[1].startswith("1\t\"'=1+1")


def test_the_vertices_are_kept_from_python_from_a_graph_file_and_through_postprocess():
    def from_graph_file():
        ok("convert", "graph.txt", "graph.qcg")
        ok("mine", "graph.qcg", *MINE[2:])
        Path("graph.qcg").unlink()

    def postprocessed():
        ok(*MINE, "--no-postprocess")
        Path("graph.txt").unlink()
        ok("postprocess", "out")

    for make in (lambda: api.mine(EDGES, 1, 4, out="out"), from_graph_file, postprocessed):
        make()
        ok("annotate", "out", *BOTH)
        assert_background(29)
        shutil.rmtree("out")


def test_a_folder_without_the_vertices_finds_its_graph_or_asks_for_it(monkeypatch):
    monkeypatch.setattr(network, "MOST_VERTICES", 5)
    ok(*MINE)
    assert "Read the network's vertices" in ok("annotate", "out", *BOTH).output
    Path("graph.txt").rename("moved.txt")
    write_edges(Path("graph.txt"), CLIQUES)
    assert "--graph" in refused("annotate", "out", *BOTH)
    assert "is not the graph" in refused("annotate", "out", *BOTH, "--graph", "graph.txt")
    ok("annotate", "out", *BOTH, "--graph", "moved.txt")
    assert_background(29)
    Path("all.txt").write_text("\n".join([*"abcdefghi", "Xi", "far", "further"]))
    ok("annotate", "out", *BOTH, "--background", "all.txt")
    assert_background(12)


@pytest.mark.parametrize(
    "name", ["format-1/finished", "format-2/cohesion-finished", "format-2/size-finished"]
)
def test_the_folders_of_earlier_releases_are_annotated_and_compared_but_not_changed(name):
    before, graph = snapshot(shutil.copytree(FOLDERS / name, Path("out"))), "format-1/graph.edges"
    Path("hits.txt").write_text("v13\nv14\né\n")
    ok("annotate", "out", "--sets", "hits.txt", "--graph", FOLDERS / graph)
    assert " 0 weakened, 0 lost, 0 not" in ok("compare", "out", FOLDERS / graph).output
    assert {row.set_size for row in annotations().rows()} == {3}
    assert before.items() < snapshot(Path("out")).items()


def test_the_stored_annotations_and_comparison_of_this_release_still_open():
    shutil.copytree(FOLDERS / "format-2/cohesion-finished", "out")
    shutil.copytree(FOLDERS / "attachments", "out", dirs_exist_ok=True)
    assert (annotations().names, next(annotations().rows()).set) == ({"v13": "Ann"}, "hits")
    assert set(Comparison.of(Published.at("out")).verdicts["graph.edges"]) == {"kept"}


def test_filtered_sets_are_their_own_background_unless_a_graph_is_named():
    Path("found.txt").write_text("a b c d e\nf g h i x0\n")
    ok("postprocess", "found.txt", "--out", "out")
    ok("annotate", "out", *BOTH)
    assert_background(10)
    ok("annotate", "out", *BOTH, "--graph", "graph.txt")
    assert_background(29)


def test_each_side_of_a_block_has_its_own_names_and_background():
    edges = [(u, v) for u in range(8) for v in range(6)] + [(u, u - 2) for u in range(8, 200)]
    write_edges(Path("graph.txt"), edges)
    ok(*GROUPS, "--two-mode")
    Path("names.csv").write_text("0,Alien\n1,Brazil\n")
    Path("films.txt").write_text("Alien\nBrazil\n2\n3\n4\n5\n50\n")
    options = ("--names", "names.csv", "--sets", "films.txt")
    assert "--side" in ok("annotate", "out", *options).output
    ok("annotate", "out", *options, "--side", "right")
    assert annotations().names == {RightLabel("0"): "Alien", RightLabel("1"): "Brazil"}
    assert next(annotations().rows()).p_value == pytest.approx(hypergeom.sf(5, 198, 7, 6), 1e-6, 0)
    ok("annotate", "out", *options[:2], "--side", "left")
    assert len(annotations().names) == 4
    assert "1 kept" in ok("compare", "out", "graph.txt").output


def test_names_and_sets_may_be_given_one_after_the_other():
    ok(*MINE)
    ok("annotate", "out", *BOTH[:2])
    ok("annotate", "out", *BOTH[2:])
    Path("names.csv").write_text("a,Al\n")
    ok("annotate", "out", *BOTH[:2])
    assert (annotations().names, annotations().titles) == ({"a": "Al"}, {1: TITLE})
    assert_background(29)


def test_the_exports_have_the_names_and_the_titles():
    def exported(format_):
        return ok("export", "out", "--format", format_).stdout.removeprefix("\ufeff")

    ok(*MINE)
    ok("annotate", "out", *BOTH)
    rows = list(csv.reader(io.StringIO(exported("csv"))))
    assert rows[0][2:] == ["vertex", "name", "title"]
    assert (rows[2][2:], rows[-1][2:]) == (["b", "'@Bo", "'" + TITLE], ["i", "i", ""])
    node = next(csv.DictReader(io.StringIO(exported("nodes"))))
    assert (node["id"], node["label"], node["title"]) == ("a", "José", "'" + TITLE)
    first, second = map(json.loads, exported("jsonl").splitlines())
    assert (first["names"][:3], first["title"], second["title"]) == (
        ["José", "@Bo", "c"],
        TITLE,
        None,
    )
    assert exported("gmt").startswith(f"result_1\t{TITLE}\ta\t")
    node = nx.parse_graphml(exported("graphml")).nodes["a"]
    assert (node["label"], node["title"]) == ("José", TITLE)


def test_what_described_earlier_results_is_removed_and_never_shown():
    ok(*MINE)
    ok("annotate", "out", *BOTH)
    ok("compare", "out", "graph.txt")
    saved = Path("out/annotations.json").read_bytes()
    ok(*MINE, "--top", 1, "--overwrite")
    assert not [*Path("out").glob("annotations.*"), *Path("out").glob("comparison.*")]
    Path("out/annotations.json").write_bytes(saved)  # as an earlier release would leave it
    assert not annotations()


def test_a_resumed_run_drops_the_annotations_of_its_earlier_results():
    ok(*MINE, "--time-limit", 0)
    ok("annotate", "out", *BOTH)
    assert annotations()
    ok(*MINE)
    assert not annotations()


@pytest.mark.parametrize("name", ["annotations.tsv", "annotations.json"])
@pytest.mark.parametrize("is_edited", [False, True])
def test_a_file_of_the_user_is_neither_replaced_nor_removed(name, is_edited):
    ok(*MINE)
    if is_edited:
        ok("annotate", "out", *BOTH)
    with Path("out", name).open("a") as file:
        file.write("mine")
    before = snapshot(Path("out"))
    assert name in refused("annotate", "out", *BOTH)
    assert snapshot(Path("out")) == before
    ok(*MINE, "--overwrite")
    assert Path("out", name).read_text().endswith("mine")
