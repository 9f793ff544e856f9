"""Groups by surprise as a user meets them: the command, the folder, the exports and Python."""

import csv
import io
import itertools
import json
import pickle
import random
from pathlib import Path

import igraph
import networkx as nx
import pandas as pd
import pytest
from harness import qcmine, run_in, snapshot
from scipy import sparse

import qcmine as api

SHARES = Path(__file__).parents[2] / "examples" / "shares.csv"
SPAMMERS = {f"u{number}" for number in range(101, 113)}
BOOSTERS = {f"u{number}" for number in range(201, 211)}

# Users and items are both numbered from 0, so a label names a vertex on each side.
USERS, ITEMS = set(range(10)), set(range(5, 11))
_rng = random.Random(1)
PAIRS = sorted(
    {*itertools.product(USERS, ITEMS)}
    | {(user, item) for user in range(10, 200) for item in _rng.sample(range(11, 150), 2)}
)


def texts(numbers):
    return set(map(str, numbers))


@pytest.fixture
def log(tmp_path):
    path = tmp_path / "log.csv"
    path.write_text("user,item\n" + "".join(f"{user},{item}\n" for user, item in PAIRS))
    return path


@pytest.fixture
def folder(log):
    done = qcmine("groups", log, "--two-mode", "--out", log.with_name("out"))
    assert done.exit_code == 0, done.output
    return log.with_name("out")


def exported(folder, format_):
    done = qcmine("export", folder, "--format", format_)
    assert done.exit_code == 0, done.output
    return done.stdout


def test_a_log_goes_by_surprise_with_no_option_and_the_summary_says_why(tmp_path):
    done = qcmine("groups", SHARES, "--out", tmp_path)
    assert "by surprise, gamma 0.5, minimum size 3,2" in done.stdout
    assert "two-mode, as no label is in both columns" in done.stdout
    assert "[12 x 6] density" in done.stdout and "It does not show why" in done.stdout
    assert [block.left for block in api.load_results(tmp_path)] == [SPAMMERS]
    assert run_in(tmp_path)["format"] == 3


def test_a_window_finds_the_ring_that_only_its_timing_gives_away(tmp_path):
    assert qcmine("groups", SHARES, "--window", "60s", "--out", tmp_path).exit_code == 0
    assert [block.left for block in api.load_results(tmp_path)] == [BOOSTERS]
    assert qcmine("verify", SHARES, tmp_path).exit_code == 0
    narrower = qcmine("verify", SHARES, tmp_path, "--window", "5s")
    assert narrower.exit_code == 1 and "line 1: it is no quasi-biclique" in narrower.stderr


@pytest.mark.parametrize("window", [(), ("--window", "1m")])
def test_the_output_does_not_depend_on_the_workers_or_the_order_of_the_lines(window, tmp_path):
    header, *rows = SHARES.read_text().splitlines(keepends=True)
    random.Random(1).shuffle(rows)
    (shuffled := tmp_path / "shuffled.csv").write_text("".join([header, *rows]))
    for workers, path in ((1, SHARES), (3, shuffled)):
        qcmine("groups", path, *window, "--workers", workers, "--out", tmp_path / str(workers))
    for name in ("groups.txt", "groups.tsv"):
        assert (tmp_path / "1" / name).read_bytes() == (tmp_path / "3" / name).read_bytes() != b""


def test_a_graph_that_is_all_one_block_has_that_as_its_answer():
    accounts, links = {f"a{i}" for i in range(30)}, {f"link{i}" for i in range(5)}
    (block,) = api.groups(list(itertools.product(accounts, links)))
    assert (block.left, block.right, block) == (accounts, links, accounts | links)


def test_a_log_with_nothing_but_chance_gives_no_group_and_says_so(tmp_path):
    path = tmp_path / "noise.txt"
    path.write_text("".join(f"u{user} i{item}\n" for user, item in PAIRS if user not in USERS))
    done = qcmine("groups", path, "--out", tmp_path / "out")
    assert "0 groups" in done.stdout and "denser than chance explains" in done.stdout
    assert qcmine("verify", path, tmp_path / "out").exit_code == 0


@pytest.mark.parametrize(("sizes", "count"), [("10,6", 1), ("6", 1), ("11,2", 0), ("7", 0)])
def test_the_minimum_size_applies_to_each_side(log, sizes, count, tmp_path):
    qcmine("groups", log, "--two-mode", "--min-size", sizes, "--out", tmp_path / "out")
    assert run_in(tmp_path / "out")["results"] == count


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--by surprise", "pass --two-mode"),
        ("--min-size 3,2", "--min-size is one number"),
        ("--two-mode --min-size 3,2,1", "such as 3,2"),
        ("--two-mode --plex 2", "pass --by size"),
        ("--two-mode --by cohesion", "names a vertex on each side"),
    ],
)
def test_options_that_do_not_fit_the_graph_are_refused(log, options, cause, tmp_path):
    done = qcmine("groups", log, *options.split(), "--out", tmp_path / "out")
    assert done.exit_code == 2 and cause in done.stderr


@pytest.mark.parametrize("by", ["cohesion", "size"])
def test_the_other_ways_warn_of_a_two_mode_graph_and_keep_their_folders(by, tmp_path):
    done = qcmine("groups", SHARES, "--by", by, "--quiet", "--out", tmp_path)
    assert done.exit_code == 0 and "Pass --by surprise" in done.stderr
    before = snapshot(tmp_path)
    again = qcmine("groups", SHARES, "--out", tmp_path)  # as release 0.2.0 was run
    assert (again.exit_code, snapshot(tmp_path)) == (0 if by == "cohesion" else 2, before)


def test_times_are_refused_where_they_would_be_ignored(tmp_path):
    for command in (("groups", "--by", "cohesion"), ("groups", "--by", "size")):
        done = qcmine(*command, SHARES, "--window", "60s", "--out", tmp_path)
        assert done.exit_code == 2 and "--project left" in done.stderr


def test_the_table_has_the_evidence(folder):
    (row,) = csv.DictReader(io.StringIO((folder / "groups.tsv").read_text()), delimiter="\t")
    assert (row["left_size"], row["right_size"], row["density"]) == ("10", "6", "1")
    assert 0 < float(row["expected_density"]) < 0.2 < 10 < float(row["surprise"])


def test_each_export_keeps_the_sides_apart(folder):
    members = {(label, "left") for label in texts(USERS)} | {(v, "right") for v in texts(ITEMS)}
    block = json.loads(exported(folder, "jsonl"))
    assert {(v, side) for side in ("left", "right") for v in block[side]} == members
    for format_, column in (("csv", "vertex"), ("nodes", "label")):
        rows = list(csv.DictReader(io.StringIO(exported(folder, format_))))
        assert {(row[column], row["side"]) for row in rows} == members
    assert len({row["id"] for row in rows}) == 16
    graph = nx.parse_graphml(exported(folder, "graphml"))
    assert {(data["label"], data["side"]) for _, data in graph.nodes(data=True)} == members
    assert graph.number_of_edges() == 60
    sets = [line.split("\t") for line in exported(folder, "gmt").splitlines()]
    assert {(v, name.split("_")[-1]) for name, _, *labels in sets for v in labels} == members
    refused = qcmine("export", folder, "--format", "quick")
    assert refused.exit_code == 2 and "--format jsonl" in refused.stderr


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("0\t1\t", "150\t1\t", 'it is no quasi-biclique: "150" touches 0 of the 6'),
        ("\t10\n", "\t11\n", 'it is no quasi-biclique: "11" touches 0 of the 10'),
        ("\t10\n", "\t199\n", 'the graph has no right vertex "199"'),
        ("\t6\t7\t8\t9\t10\n", "\n", "its right side, of 1, is below the minimum of 2"),
        ("\n", "\n1\t2\n", "line 2: groups.tsv has no row for it"),
    ],
)
def test_verify_names_what_is_wrong_with_a_block(log, folder, old, new, cause):
    assert qcmine("verify", log, folder).exit_code == 0
    groups = folder / "groups.txt"
    groups.write_text(groups.read_text().replace(old, new, 1))
    done = qcmine("verify", log, folder)
    assert done.exit_code == 1 and cause in done.stderr


def test_verify_sees_a_block_that_has_fallen_in_two(log, folder):
    halves = [(user, item) for user, item in PAIRS if user > 9 or (user < 5) == (item < 8)]
    log.write_text("user,item\n" + "".join(f"{user},{item}\n" for user, item in halves))
    assert "line 1: it is not connected" in qcmine("verify", log, folder).stderr


def as_networkx():
    graph = nx.Graph((("item", item), ("user", user)) for user, item in PAIRS)
    nx.set_node_attributes(graph, {node: int(node[0] == "item") for node in graph}, "bipartite")
    return graph, {}, {("user", user) for user in USERS}, {("item", item) for item in ITEMS}


def as_igraph():
    edges = [(user, 200 + item) for user, item in PAIRS]
    graph = igraph.Graph.Bipartite([False] * 200 + [True] * 150, edges)
    return graph, {}, USERS, {200 + item for item in ITEMS}


def as_frame():
    return pd.DataFrame(PAIRS, columns=["user", "item"]), {"two_mode": True}, USERS, ITEMS


def as_sparse_matrix():
    return sparse.coo_array(([1] * len(PAIRS), tuple(zip(*PAIRS, strict=True)))), {}, USERS, ITEMS


@pytest.mark.parametrize("make", [as_networkx, as_igraph, as_frame, as_sparse_matrix])
def test_in_python_a_block_is_a_frozenset_with_sides(make):
    graph, options, left, right = make()
    found = api.groups(graph, **options)
    for block in (
        found[0],
        pickle.loads(pickle.dumps(found[0])),
        *pickle.loads(pickle.dumps(found)),
    ):
        assert isinstance(block, frozenset)
        assert (block.left, block.right, block) == (left, right, left | right)
    assert [set(found.to_pandas()[side][0]) for side in ("left", "right")] == [left, right]
    assert "[10 x 6]" in repr(found)
