import csv
import io
import itertools
import json
import random
import signal
from pathlib import Path

import networkx as nx
import pytest
from harness import noise, qcmine, run_in, snapshot, write_edges
from oracle import is_quasi_clique

import qcmine as api
from qcmine.grouping import rounds, sizes
from qcmine.grouping.sizes import SizeSearch

NETWORK = nx.planted_partition_graph(8, 8, 0.8, 0.04, seed=1)
WEIGHTED = [(u, v, 1 + (u * v) % 7) for u, v in NETWORK.edges]
OUT = Path("results")
BOTH = pytest.mark.parametrize("by", ["cohesion", "size"])


@pytest.fixture(autouse=True)
def graph(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(WEIGHTED)


def write(rows):
    Path("g.txt").write_text("".join(f"{u} {v} {weight}\n" for u, v, weight in rows))


def groups(*options):
    return qcmine("groups", "g.txt", "--workers", 1, *options)


def found():
    return [list(map(int, line.split())) for line in (OUT / "groups.txt").read_text().splitlines()]


def table():
    return list(csv.DictReader((OUT / "groups.tsv").read_text().splitlines(), delimiter="\t"))


@BOTH
def test_the_table_and_the_summary_describe_the_groups(by):
    summary = groups("--by", by).stdout
    network = nx.Graph()
    network.add_weighted_edges_from(WEIGHTED)
    assert len(found()) >= 8
    for number, (members, row) in enumerate(zip(found(), table(), strict=True), 1):
        part = network.subgraph(members)
        assert is_quasi_clique(members, NETWORK.edges, {"cohesion": 0.5, "size": 0.7}[by])
        assert (int(row["group"]), int(row["size"])) == (number, len(members))
        assert float(row["density"]) == pytest.approx(nx.density(part), 1e-5)
        assert int(row["least_degree"]) == min(degree for _, degree in part.degree)
        assert float(row["mean_weight"]) == pytest.approx(part.size("weight") / part.size(), 1e-5)
        assert 0 < float(row["cohesion"]) < 1
        assert row["proved_largest"] == str(by == "size").lower()
    assert f"{len(found())} groups (by {by}" in summary
    assert f"cover {len(set().union(*found()))} of the 64 vertices" in summary
    assert "Weights  column 3" in summary
    assert ("heuristic" in summary) == (by == "cohesion")
    assert {path.name for path in OUT.iterdir()} == {
        "groups.txt",
        "groups.tsv",
        "families.txt",
        "run.json",
        "graph.npz",
    }


@BOTH
def test_the_bytes_do_not_depend_on_the_workers_or_the_order_of_lines(by):
    outputs, rng = set(), random.Random(1)
    for workers in (1, 2, 3):
        write([(*rng.sample(row[:2], 2), row[2]) for row in rng.sample(WEIGHTED, len(WEIGHTED))])
        groups("--by", by, "--overlap", 0.3, "--overwrite", "--workers", workers)
        outputs.add(((OUT / "groups.txt").read_bytes(), (OUT / "groups.tsv").read_bytes()))
    assert len(outputs) == 1


def test_weights_break_ties_unless_they_are_left_out():
    write(
        [(1, 2, 0.1), (2, 3, 0.1), (1, 3, 0.1), (3, 4, 0.1), (4, 5, 0.05), (3, 5, 0.1), (5, 4, 0.9)]
    )
    groups("--by", "size")
    assert found() == [[3, 4, 5]]
    assert "with other weights" in groups("--by", "size", "--unweighted").stderr
    assert "none used" in groups("--by", "size", "--unweighted", "--overwrite").stdout
    assert found() == [[1, 2, 3]]


@BOTH
def test_top_gives_the_first_groups(by):
    groups("--by", by)
    whole = found()
    groups("--by", by, "--top", 3, "--overwrite")
    assert found() == whole[:3]


@BOTH
def test_runs_that_are_stopped_anywhere_add_up_to_the_same_bytes(by, monkeypatch):
    monkeypatch.setattr(sizes, "BUDGET", 0)
    monkeypatch.setattr(sizes, "_TURNS_A_MARK", 2)
    monkeypatch.setattr(rounds, "_INLINE_WORK", 500)
    monkeypatch.setattr("qcmine.running.stopping.RESUMED_SECONDS", 0)
    if by == "cohesion":
        write_edges(Path("g.txt"), nx.connected_caveman_graph(12_000, 5).edges)
    groups("--by", by, "--out", "whole")
    for stops in itertools.count():
        outcome = groups("--by", by, "--time-limit", 0)
        if stops == 1:
            assert qcmine("verify", "g.txt", OUT).exit_code == 0
        if run_in(OUT)["complete"]:
            break
        assert "carries on" in outcome.stdout
    assert stops > 1
    for name in ("groups.txt", "groups.tsv"):
        assert (OUT / name).read_bytes() == Path("whole", name).read_bytes()


def test_a_time_limit_by_size_gives_a_provisional_group_with_a_sound_bound():
    write_edges(Path("g.txt"), noise(30, 0.5))
    summary = groups("--by", "size", "--time-limit", 0).stdout
    assert "not complete: these came from a quick local search" in summary
    assert qcmine("verify", "g.txt", OUT).exit_code == 0
    (row,) = table()
    groups("--by", "size")
    assert int(row["size"]) <= len(found()[0]) <= int(row["at_most"])
    assert run_in(OUT)["groups"]["provisional"] == 0


def test_the_advice_after_no_group_names_the_minimum_size():
    assert "A smaller --min-size" in groups("--min-size", 40).stdout


def test_the_mean_of_huge_weights_is_finite():
    write([(1, 2, 1e308), (2, 3, 1e308), (1, 3, 1e308)])
    groups("--by", "size")
    assert float(table()[0]["mean_weight"]) == 1e308


def test_graphml_carries_the_weights_that_were_used():
    groups()
    qcmine("export", OUT, "--output", "groups.graphml")
    exported = nx.read_graphml("groups.graphml", int).edges(data="weight")
    assert len(exported) > 100
    assert {(min(u, v), max(u, v), weight) for u, v, weight in exported} <= set(WEIGHTED)


def test_verify_names_a_table_that_was_edited():
    groups()
    with (OUT / "groups.tsv").open("a") as file:
        file.write("\n")
    assert "groups.tsv has been edited" in qcmine("verify", "g.txt", OUT).stderr


def test_a_signal_leaves_the_groups_so_far(monkeypatch):
    checks, check = itertools.count(), SizeSearch._tick

    def interrupt(self):
        if next(checks) == 6:
            signal.raise_signal(signal.SIGTERM)
        check(self)

    monkeypatch.setattr(SizeSearch, "_tick", interrupt)
    assert groups("--by", "size").exit_code == 143
    first = found()
    assert "holds unfinished groups" in qcmine("postprocess", OUT).stderr
    assert "Resuming" in groups("--by", "size").stderr
    assert [] != first == found()[: len(first)] != found()


def test_unproved_groups_are_marked_wherever_they_are_shown(monkeypatch):
    monkeypatch.setattr(sizes, "BUDGET", 1)
    monkeypatch.setattr(sizes, "_BUDGET_AN_EDGE", 0)
    write_edges(Path("g.txt"), noise(60, 0.5))
    assert "1 group is unproved" in groups("--by", "size", "--top", 1).stdout
    (row,) = table()
    assert (row["proved_largest"], int(row["at_most"]) > int(row["size"])) == ("false", True)
    exported = qcmine("export", OUT, "--format", "jsonl")
    assert (json.loads(exported.stdout)["proved"], "unproved" in exported.stderr) == (False, True)
    assert "unproved" in qcmine("verify", "g.txt", OUT).stderr
    assert "1 unproved" in repr(api.load_results(OUT))


def test_mine_and_groups_keep_out_of_each_others_folders():
    groups()
    assert run_in(OUT)["format"] == 2  # which a release that knows only `mine` refuses
    before = snapshot(OUT)
    assert "groups by cohesion" in qcmine("mine", "g.txt", "--gamma", 0.5).stderr
    assert groups().stdout == qcmine("postprocess", OUT).stdout
    assert snapshot(OUT) == before
    qcmine("mine", "g.txt", "--gamma", 0.9, "--overwrite")
    assert {path.name for path in OUT.iterdir()} == {"maximal.txt", "run.json", "graph.npz"}
    assert (run_in(OUT)["format"], groups().exit_code) == (1, 2)


@pytest.mark.parametrize(
    ("by", "lines", "cause"),
    [
        ("size", ["0 1 2", "2 3 4"], "line 2: earlier groups have 1 of its 3 members"),
        ("cohesion", ["0 1 2 3", "0 1 2"], "line 2: it has a Jaccard index over 0.5 with line 1"),
        ("cohesion", ["0 1 9"], "line 1: it is no quasi-clique"),
    ],
)
def test_verify_finds_a_wrong_group(by, lines, cause):
    write_edges(Path("g.txt"), [*itertools.combinations(range(5), 2), (8, 9)])
    groups("--by", by)
    assert qcmine("verify", "g.txt", OUT).exit_code == 0
    (OUT / "groups.txt").write_text("".join(line.replace(" ", "\t") + "\n" for line in lines))
    outcome = qcmine("verify", "g.txt", OUT)
    assert (outcome.exit_code, cause in outcome.stderr) == (1, True), outcome.stderr


def test_the_node_table_has_a_row_for_each_vertex_with_its_groups():
    groups("--by", "size", "--overlap", 0.5)
    rows = list(csv.DictReader(io.StringIO(qcmine("export", OUT, "--format", "nodes").stdout)))
    assert sorted(int(row["id"]) for row in rows) == sorted(set().union(*found()))
    for row in rows:
        numbers = [str(i) for i, members in enumerate(found(), 1) if int(row["id"]) in members]
        assert (row["groups"], row["first_group"]) == ("|".join(numbers), numbers[0])
    assert any("|" in row["groups"] for row in rows)


@pytest.mark.parametrize("most", [0, 0.1, 0.3])
def test_distinct_works_on_groups_of_any_order_of_size(most):
    write_edges(Path("g.txt"), nx.powerlaw_cluster_graph(200, 3, 0.9, seed=1).edges)
    groups()
    kept = []
    for members in map(set, found()):
        kept += [members] * all(len(members & s) <= most * len(members | s) + 1e-9 for s in kept)
    exported = qcmine("export", OUT, "--format", "quick", "--distinct", most).stdout
    assert [set(map(int, line.split()[1:])) for line in exported.splitlines()] == kept


def test_each_command_points_to_the_one_that_suits_better():
    write_edges(Path("g.txt"), nx.complete_multipartite_graph(*[2] * 8, *[1] * 20).edges)
    assert "`qcmine groups`" in qcmine("mine", "g.txt", "--gamma", 1, "--out", "copies").stdout
    write_edges(Path("g.txt"), nx.connected_caveman_graph(20, 5).edges)
    assert (
        "`qcmine groups`"
        not in qcmine("mine", "g.txt", "--gamma", 0.7, "--top", 20, "--out", "caves").stdout
    )
    assert "--by size" not in groups().stdout
    write_edges(Path("g.txt"), nx.complete_bipartite_graph(3, 200).edges)
    assert "--by size" in groups("--overwrite", "--by", "cohesion", "--gamma", 0.9).stdout


@pytest.mark.parametrize(
    "options", ["--overlap 1", "--overlap -0.1", "--overlap x", "--exact", "--gamma 2"]
)
def test_a_wrong_option_is_named(options):
    outcome = groups(*options.split())
    assert (outcome.exit_code, options.split()[0].strip("-") in outcome.stderr) == (2, True)
    assert not OUT.exists()


@BOTH
def test_python_gives_the_callers_vertices_and_the_same_groups_as_the_command(by):
    groups("--by", by, "--unweighted")
    direct, loaded = api.groups(NETWORK, by=by), api.load_results(OUT)
    assert direct == list(map(frozenset, found())) == list(api.groups(NETWORK, by=by, out="python"))
    assert isinstance(loaded, api.Groups) and loaded.complete
    assert loaded == [frozenset(map(str, members)) for members in found()]
    frame = direct[1:3].to_pandas()
    assert list(frame.columns) == [*table()[0], "members"]
    assert (frame["group"].tolist(), frame["members"].tolist()) == ([2, 3], found()[1:3])
    assert len(api.groups([(1, 2)], by=by).to_pandas()) == len(api.groups([], by=by)) == 0
