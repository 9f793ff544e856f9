import gzip
import itertools
import json
import random
import shutil
from pathlib import Path

import networkx as nx
import openpyxl
import pytest
from harness import noise, qcmine, run_in, write_edges
from oracle import is_quasi_clique

import qcmine as api

KARATE = nx.karate_club_graph()
CLUB = [(f"m{u}", f"m{v}") for u, v in KARATE.edges] + [("Ann Lee", "José")]
OUT = Path("results")


@pytest.fixture(autouse=True)
def graph(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("g.txt").write_text("".join(f"{u}\t{v}\n" for u, v in CLUB))


def groups(*options):
    return qcmine("groups", "g.txt", "--workers", 1, "--shuffles", 0, *options)


def found():
    return [set(line.split("\t")) for line in (OUT / "groups.txt").read_text().splitlines()]


@pytest.mark.filterwarnings("ignore:In none of these groups")
def test_the_whole_run_s_groups_stay_and_further_ones_keep_every_guarantee():
    rng, further = random.Random(1), 0
    for seed in range(40):
        edges = noise(30, rng.uniform(0.08, 0.25), seed)
        asked = set(rng.sample(sorted(set(itertools.chain(*edges))), rng.choice([1, 3, 12])))
        gamma, overlap = rng.choice(["0.3", "0.5", "0.8"]), rng.choice([None, None, 0, 0.4])
        options = {"gamma": gamma, "overlap": overlap, "shuffles": 0, "workers": 1}
        whole = [group for group in api.groups(edges, **options) if group & asked]
        around, used = api.groups(edges, around=asked, **options), set()
        assert [group for group in around if group in whole] == whole
        for group in around:
            assert group in whole or (group & asked).difference(*whole)
            assert len(group) >= 3 and is_quasi_clique(group, edges, gamma)
            assert overlap is None or len(group & used) <= overlap * len(group)
            used |= group
        assert all(2 * len(a & b) <= len(a | b) for a, b in itertools.combinations(around, 2))
        assert around.to_pandas()["cohesion"].is_monotonic_decreasing
        further += len(around) - len(whole)
    assert further > 20


@pytest.mark.parametrize("by", ["cohesion", "size"])
def test_a_vertex_that_is_left_out_gets_a_group_and_the_others_are_named(by):
    groups("--by", by)
    assert not any("m20" in group for group in found())
    asked = ("--around", "m20", "--around", "José", "--around", "nobody")
    summary = groups("--by", by, "--overwrite", *asked).stdout
    assert len(found()) == 1 and {"m20", "m32", "m33"} <= found()[0]
    assert 'In none of these groups: "José".' in summary
    assert 'Not in the graph: "nobody".' in summary
    assert run_in(OUT)["format"] == 3
    assert qcmine("verify", "g.txt", OUT).exit_code == 0
    assert "another job" in groups("--by", by, "--around", "m20").stderr


def test_q_values_are_those_of_the_whole_run_and_top_counts_the_groups_around():
    whole = api.groups(KARATE, shuffles=3, workers=1).to_pandas()
    around = api.groups(KARATE, shuffles=3, workers=1, around=33, top=1).to_pandas()
    first = whole[[33 in group for group in api.groups(KARATE, shuffles=0)]].head(1)
    columns = ["size", "cohesion", "q_value"]
    assert around[columns].values.tolist() == first[columns].values.tolist()


def test_blocks_are_found_around_a_vertex_of_either_side():
    rings = [(f"{r}{u}", f"item-{r}{v}") for r in "ab" for u in range(8) for v in range(6)]
    write_edges(Path("g.txt"), rings + [(f"u{v}", f"item{v}") for v in range(400)])
    for vertex, ring in [("a3", "a"), ("item-b1", "b")]:
        summary = groups("--around", vertex, "--around", "u7", "--overwrite", "--top", 1).stdout
        assert found() == [{label for pair in rings if pair[0][0] == ring for label in pair}]
        assert 'In none of these groups: "u7".' in summary
        assert qcmine("verify", "g.txt", OUT).exit_code == 0


def test_a_block_that_a_better_one_kept_out_is_found_around_its_own_members():
    first = [(f"a{u}", f"x{v}") for u in range(12) for v in range(8)]
    second = [(u, f"y{v}") for u in ("a0", "a1", "a2", "a3", "b0", "b1") for v in range(6)]
    write_edges(Path("g.txt"), first + second + [(f"u{v}", f"item{v}") for v in range(400)])
    groups("--overlap", 0)
    assert not any("b0" in block for block in found())
    groups("--overlap", 0, "--around", "b0", "--overwrite")
    assert found() == [set(itertools.chain(*second))]


def workbook(path):
    book = openpyxl.Workbook()
    for row in [("Name", "Score"), ("m5", 1.5), ("Ann Lee", 2), ("José", 3), ("m99", 4)]:
        book.active.append(row)
    book.save(path)


LINES = "m5\nAnn Lee\nJosé\nm99\n"


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("plain.txt", LINES.encode()),
        ("windows.txt", LINES.replace("\n", " \r\n\r\n").encode("utf-16")),
        ("zipped.txt.gz", gzip.compress(f"# hits\n{LINES}m5".encode("utf-8-sig"))),
        ("header.csv", f"gene\n{LINES}".encode()),
        ("one-line.txt", "m5, Ann Lee, José, m99".encode()),
        ("table.csv", "score,id\n0.5,m5\n0.1,Ann Lee\n0.2,José\n0.3,m99\n".encode("cp1252")),
        ("hits.xlsx", None),
    ],
)
def test_a_file_of_vertices_may_be_saved_in_any_ordinary_way(name, content):
    Path(name).write_bytes(content) if content else workbook(name)
    assert groups("--around-file", name, "--around", "m24").exit_code == 0
    assert run_in(OUT)["job"]["grouping"]["around"] == ["Ann Lee", "José", "m24", "m5", "m99"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--around", "jose", "--around", "x"), 'Nor has it "x".\nDid you mean "José"?'),
        (("--around-file", "absent.txt"), "absent.txt"),
        (("--around-file", "empty.txt"), "empty"),
    ],
)
def test_a_job_around_nothing_is_refused(options, cause):
    Path("empty.txt").touch()
    outcome = groups(*options)
    assert outcome.exit_code and cause in outcome.stderr and not OUT.exists()


def test_python_takes_the_graph_s_own_vertices_and_warns_of_the_others():
    graph = nx.relabel_nodes(KARATE, lambda v: (v, "x"))
    graph.add_node("alone")
    assert api.groups(graph, around=(24, "x"), shuffles=0) == [{(24, "x"), (25, "x"), (31, "x")}]
    with pytest.warns(api.InputWarning) as caught:
        assert len(api.groups(graph, around=[(24, "x"), "alone", 99], shuffles=0)) == 1
    assert [str(each.message).split(":")[0] for each in caught] == [
        "Not in the graph",
        "In none of these groups",
    ]
    with pytest.raises(api.InputError, match="has no vertex"):
        api.groups(graph, around=[])


def test_verify_finds_a_group_that_is_around_none_of_them():
    groups("--around", "m5")
    run = run_in(OUT)
    run["job"]["grouping"]["around"] = ["m24"]
    (OUT / "run.json").write_text(json.dumps(run))
    assert "holds none of the vertices" in qcmine("verify", "g.txt", OUT).output


def test_a_stored_folder_of_groups_around_vertices_opens():
    stored = Path(__file__).parent.parent / "folders"
    shutil.copytree(stored / "format-3" / "around-finished", OUT)
    shutil.copy(stored / "format-1" / "graph.edges", "g.txt")
    assert qcmine("verify", "g.txt", OUT).exit_code == 0
    asked = itertools.chain(*(("--around", v) for v in run_in(OUT)["job"]["grouping"]["around"]))
    assert "finished" in groups(*asked).stderr
    assert qcmine("export", OUT, "--families", "--format", "gmt").stdout.startswith("family_1")


def test_a_strict_fdr_is_not_blamed_on_the_network():
    outcome = groups("--fdr", "0.00001", "--shuffles", 2)
    assert "Found    0 groups" in outcome.stdout and "stands apart" not in outcome.stdout


def test_a_size_that_is_no_number_shows_the_spelling_for_two():
    assert "such as 3,2" in groups("--min-size", "3x2").stderr
