"""Folders that were written by a release. They are never edited: every later one must open them."""

import json
import pickle
import shutil
from pathlib import Path

import pytest
from harness import qcmine, results_in, run_in, snapshot

from qcmine import load_results

RELEASED = Path(__file__).parents[1] / "folders/format-1"
SHARES = Path(__file__).parents[2] / "examples/shares.csv"
JOB = ("mine", RELEASED / "graph.edges", "--gamma", 0.7, "--min-size", 7)
ANSWER = results_in(RELEASED / "finished")


def test_a_finished_folder_of_format_1_opens_whole(tmp_path):
    out = shutil.copytree(RELEASED / "finished", tmp_path / "results")
    before = snapshot(out)
    assert "finished" in qcmine(*JOB, "--out", out).stderr
    assert qcmine("postprocess", out).exit_code == 0
    assert qcmine("verify", RELEASED / "graph.edges", out).exit_code == 0
    assert "<edge " in qcmine("export", out, "--format", "graphml").stdout
    assert list(load_results(out)) == list(map(frozenset, ANSWER))
    assert snapshot(out) == before
    assert qcmine("report", out).exit_code == 0


def test_hosts_that_have_no_figures_of_pulled_rows_are_still_shown(tmp_path):
    out = shutil.copytree(RELEASED / "finished", tmp_path / "results")
    host = {"name": "b:7", "workers": 2, "busy_seconds": 1.5, "tasks": 9, "stolen": 3, "share": 1}
    (out / "run.json").write_text(json.dumps(run_in(out) | {"hosts": [host]}))
    assert "b:7 100%; tasks stolen: 3" in qcmine(*JOB, "--out", out).stdout
    assert qcmine("report", out).exit_code == 0


@pytest.mark.parametrize(
    ("name", "algorithm"),
    [("unfinished", "bands"), ("unfinished-edits", "bands"), ("unfinished-quickplus", "quickplus")],
)
def test_an_unfinished_folder_of_format_1_is_resumed(name, algorithm, tmp_path):
    out = shutil.copytree(RELEASED / name, tmp_path / "results")
    assert "Not complete" in qcmine("postprocess", out).stdout
    assert run_in(out)["candidates"] > 0
    outcome = qcmine(*JOB, "--algorithm", algorithm, "--out", out)
    assert "Resuming" in outcome.stderr
    assert "damaged" not in outcome.stderr
    assert results_in(out) == ANSWER


def test_an_unfinished_folder_of_cliques_of_format_1_is_resumed_to_the_same_bytes(tmp_path):
    """The band search began it. The journal has its nodes, and a candidate that is not maximal."""
    out = shutil.copytree(RELEASED / "unfinished-cliques", tmp_path / "results")
    job = ("mine", RELEASED / "cliques.edges", "--gamma", 1, "--min-size", 2)
    assert "Resuming" in qcmine(*job, "--out", out).stderr
    run = run_in(out)
    assert run["maximal"] == {"bytes": 1863, "crc32": 1639345253}  # as that release finishes it
    assert (run["candidates"], run["results"]) == (261, 260)


@pytest.mark.parametrize(
    ("by", "state"), [("cohesion", "finished"), ("size", "finished"), ("size", "unfinished")]
)
def test_a_folder_of_groups_of_format_2_opens_and_is_resumed(by, state, tmp_path):
    stored, graph = RELEASED.with_name("format-2"), RELEASED / "graph.edges"
    out = shutil.copytree(stored / f"{by}-{state}", tmp_path / "results")
    assert run_in(out)["complete"] == (state == "finished")
    assert qcmine("verify", graph, out).exit_code == 0
    outcome = qcmine("groups", graph, "--by", by, "--out", out)
    assert ("finished" if state == "finished" else "Resuming") in outcome.stderr
    assert (out / "groups.txt").read_bytes() == (stored / f"{by}-finished/groups.txt").read_bytes()
    then, now = ((each / "groups.tsv").read_text() for each in (stored / f"{by}-finished", out))
    for old, new in zip(then.splitlines(), now.splitlines(), strict=True):
        assert f"{new}\t".startswith(f"{old}\t")  # later releases add columns
    assert (out / "families.txt").exists() == (state == "unfinished")
    assert len(load_results(out)) == run_in(stored / f"{by}-finished")["results"]
    assert qcmine("report", out).exit_code == 0


@pytest.mark.parametrize("state", ["finished", "unfinished"])
def test_a_folder_of_format_2_on_a_two_mode_graph_keeps_going_by_cohesion(state, tmp_path):
    stored = RELEASED.with_name("format-2")
    out = shutil.copytree(stored / f"two-mode-{state}", tmp_path / "results")
    outcome = qcmine("groups", SHARES, "--out", out)
    assert ("finished" if state == "finished" else "Resuming") in outcome.stderr
    assert load_results(out) == load_results(stored / "two-mode-finished")
    assert (run_in(out)["format"], run_in(out)["results"]) == (2, 5)


@pytest.mark.parametrize("state", ["finished", "unfinished"])
def test_a_folder_of_blocks_of_format_3_opens_and_is_resumed(state, tmp_path):
    out = shutil.copytree(RELEASED.with_name("format-3") / f"blocks-{state}", tmp_path / "results")
    outcome = qcmine("groups", SHARES, "--window", "60s", "--out", out)
    assert ("finished" if state == "finished" else "Resuming") in outcome.stderr
    (block,) = load_results(out)
    assert block.left == {f"u{number}" for number in range(201, 211)}
    assert block.right == {"link1", "link2", "link3", "link4"}
    assert qcmine("verify", SHARES, out).exit_code == qcmine("report", out).exit_code == 0


@pytest.mark.parametrize(
    ("name", "graph", "job"),
    [
        ("sets-unfinished", RELEASED / "graph.edges", "--gamma 0.7 --min-size 5"),
        ("biplexes-unfinished", SHARES, "--two-mode --plex 2 --min-size 9,4"),
        ("biplexes-finished", SHARES, "--two-mode --plex 2 --min-size 9,4"),
    ],
)
def test_a_mined_folder_of_format_3_opens_and_is_resumed(name, graph, job, tmp_path):
    out = shutil.copytree(RELEASED.with_name("format-3") / name, tmp_path / "results")
    assert run_in(out)["format"] == 3
    outcome = qcmine("mine", graph, *job.split(), "--out", out)
    assert ("Resuming" if "unfinished" in name else "finished") in outcome.stderr
    qcmine("mine", graph, *job.split(), "--out", tmp_path / "fresh")
    assert load_results(out) == load_results(tmp_path / "fresh") != []
    assert qcmine("verify", graph, out).exit_code == qcmine("report", out).exit_code == 0


def test_what_version_0_2_0_pickled_still_opens():
    stored = RELEASED.with_name("format-2") / "groups-and-results.pickle"
    groups, results = pickle.loads(stored.read_bytes())
    assert groups == [{1, 2, 3}, {4, 5, 6}] == results[:2]
    assert groups.to_pandas()["at_most"].tolist() == [3, 3]
    assert (repr(groups).splitlines()[0], results.largest) == ("<2 groups by size", (3, 3))
    assert (groups.membership[4], groups.families) == ([1], [])
    assert "4, 5, 6" in groups._repr_html_()
    with pytest.raises(ValueError, match="pickled by an earlier release"):
        results.report()
