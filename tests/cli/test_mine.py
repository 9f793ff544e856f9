import gzip
import os
import random
import subprocess
import sys
from pathlib import Path

import pytest
from harness import noise, qcmine, results_in, run_in, snapshot, write_edges
from oracle import maximal_quasi_cliques

EDGES = noise(14, 0.6)
EXPECTED = [list(map(str, found)) for found in maximal_quasi_cliques(14, EDGES, "0.7")]


@pytest.fixture(autouse=True)
def graph(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_edges(tmp_path / "graph.edges", EDGES)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "results"


def mine(*options):
    return qcmine("mine", "graph.edges", "--gamma", "0.7", *options)


def test_the_folder_holds_the_results_and_says_what_they_are(out):
    outcome = mine("--min-size", 5)
    wanted = [labels for labels in EXPECTED if len(labels) >= 5]
    run = run_in(out)
    assert results_in(out) == wanted
    assert {path.name for path in out.iterdir()} == {"maximal.txt", "run.json", "graph.npz"}
    assert (run["format"], run["results"], run["complete"]) == (1, len(wanted), True)
    assert run["complete_from_size"] == 5
    assert run["tasks"]["run"] > 0
    assert run["seconds"].keys() >= {"read", "search", "filter", "write"}
    assert run["peak_memory_bytes"] > 10**7
    assert f"14 vertices, {len(EDGES)} edges" in outcome.stdout
    assert f"{len(wanted)} maximal quasi-cliques" in outcome.stdout


def test_with_no_size_it_gives_the_top_100_and_says_so(out):
    assert "top 100" in mine().stderr
    assert results_in(out) == EXPECTED[:100]


def test_ties_at_the_cut_go_by_output_order_and_are_not_called_complete(out):
    top = next(i for i in range(1, 99) if len(EXPECTED[i]) == len(EXPECTED[i - 1]))
    assert "There are more of size" in mine("--top", top).stdout
    assert results_in(out) == EXPECTED[:top]
    assert run_in(out)["complete_from_size"] == len(EXPECTED[top]) + 1


def test_with_no_result_it_says_how_to_find_the_largest(out):
    assert "--top 10" in mine("--min-size", 10**12).stdout
    assert results_in(out) == []


def test_the_advice_after_no_result_keeps_the_vertices_that_were_asked_for():
    assert "--containing 3 --top 10" in mine("--min-size", 14, "--containing", 3).stdout


def test_quiet_prints_nothing():
    assert mine("--quiet").output == ""


def test_the_output_is_the_same_bytes_whatever_the_schedule_or_the_order_of_lines(graph, out):
    names = ["007", "7", "-3", "10", "é", "B", "a", "C#", *(f"v{i}" for i in range(112))]
    edges = [(names[u], names[v]) for u, v in noise(120, 0.5)]
    outputs = set()
    for seed, options in enumerate(
        ["--workers 1", "--workers 3 --tau-time 0.001", "--workers 2 --tau-split 0 --tau-time .002"]
    ):
        rng = random.Random(seed)
        write_edges(graph, [rng.sample(edge, 2) for edge in rng.sample(edges, len(edges))])
        assert (
            mine("--gamma", 0.8, "--min-size", 15, "--overwrite", *options.split()).exit_code == 0
        )
        outputs.add(((out / "maximal.txt").read_bytes(), run_in(out)["graph"]["digest"]))
    assert len(outputs) == 1
    assert run_in(out)["tasks"]["split"] > 0
    assert run_in(out)["results"] > 0


def test_labels_come_back_as_written_and_cannot_drive_the_terminal(graph, out):
    graph.write_bytes(gzip.compress("007 7\r\n7 é\x1b[2J\r\né\x1b[2J 007\r\n".encode()))
    assert "\x1b" not in mine().stdout
    assert results_in(out) == [["7", "007", "é\x1b[2J"]]


def test_containing_keeps_to_the_results_that_hold_the_vertices(out):
    mine("--containing", 3, "--containing", 11, "--min-size", 2)
    assert results_in(out) == [labels for labels in EXPECTED if {"3", "11"} <= set(labels)] != []


def test_an_unknown_vertex_gets_its_near_matches(graph, out):
    graph.write_text("BRCA1 TP53\nTP53 MDM2\nMDM2 BRCA1\n")
    outcome = mine("--containing", "brca-1")
    assert outcome.exit_code == 2
    assert 'Did you mean "BRCA1"?' in outcome.stderr
    assert not out.exists()


def test_a_gamma_below_one_half_is_warned_of():
    assert "grows fast" in mine("--gamma", "0.4").stderr


@pytest.mark.parametrize("size", [("--min-size", 4), ("--top", 7)])
def test_postprocess_makes_of_the_candidates_what_mine_would(size, out, tmp_path):
    assert "qcmine postprocess results" in mine(*size, "--no-postprocess").stdout
    assert not (out / "maximal.txt").exists()
    assert not run_in(out)["complete"]
    mine(*size, "--out", "direct")
    (tmp_path / "graph.edges").unlink()
    assert qcmine("postprocess", out).exit_code == 0
    assert results_in(out) == results_in(tmp_path / "direct")
    assert run_in(out)["complete"]


def test_on_a_finished_folder_both_commands_change_nothing_and_print_the_summary(out):
    summary, before = mine().stdout, snapshot(out)
    assert qcmine("postprocess", "results").stdout == summary
    assert mine("--workers", 1, "--gamma", "0.70").stdout == summary
    assert snapshot(out) == before


def test_postprocess_filters_the_sets_of_other_programs(out, tmp_path):
    (tmp_path / "one").write_text("3 b a c\n2 a b\n")
    (tmp_path / "two").write_text("2 d c\n3 a b c\n")
    for _ in range(2):
        assert qcmine("postprocess", "one", "two", "--size-prefixed", "--out", out).exit_code == 0
        assert results_in(out) == [["a", "b", "c"], ["c", "d"]]
    assert "--overwrite" in qcmine("postprocess", "one", "--out", out).stderr
    assert "--overwrite" in mine().stderr


@pytest.mark.parametrize("change", ["gamma", "size", "graph", "format", "stranger"])
def test_a_folder_of_other_work_is_refused_untouched(change, graph, out):
    mine()
    options = {"gamma": ("--gamma", 0.8), "size": ("--min-size", 3)}.get(change, ())
    if change == "graph":
        write_edges(graph, EDGES[1:])
    if change in ("format", "stranger"):
        (out / "run.json").write_text('{"format": 99}' if change == "format" else "[1]")
    before = snapshot(out)
    outcome = mine(*options)
    assert outcome.exit_code == 2
    assert "--overwrite" in outcome.stderr
    reason = {"graph": "another graph", "format": "format 99", "stranger": "not qcmine's"}
    assert reason.get(change, "another job (gamma 0.7, top 100)") in outcome.stderr
    assert snapshot(out) == before


def test_overwrite_removes_only_our_own_files(out):
    mine("--no-postprocess")
    (out / "work").mkdir()
    (out / "work/notes.txt").write_text("mine")
    assert mine("--gamma", 1, "--overwrite").exit_code == 0
    assert (out / "work/notes.txt").read_text() == "mine"
    assert run_in(out)["job"]["gamma"] == "1"


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (None, [], "graph.edges"),
        (b"", [], "empty"),
        (bytes(range(256)) * 9, [], "graph.edges"),
        (b"1 2\n2 3\n4\n5 6\n", [], "line 3"),
        (b"1 2\n", ["--gamma", "1.5"], "from 0 to 1"),
        (b"1 2\n", ["--gamma", "nan"], "from 0 to 1"),
        (b"1 2\n", ["--gamma", "1e-999999999"], "from 0 to 1"),
        (b"1 2\n", ["--top", "0"], "--top"),
        (b"1 2\n", ["--tau-time", "nan"], "--tau-time"),
        (b"1 2\n", ["--out", "graph.edges"], "it is a file"),
        (b"1 2\n", ["--out", "graph.edges/below"], "cannot be written"),
    ],
)
def test_bad_input_is_named_and_changes_nothing(content, options, cause, graph, out, tmp_path):
    mine()
    graph.unlink() if content is None else graph.write_bytes(content)
    before = snapshot(tmp_path)
    for folder in (out, tmp_path / "new/deep"):
        outcome = mine("--out", folder, "--overwrite", *options)
        assert (outcome.exit_code, cause in outcome.stderr) == (2, True), outcome.stderr
        assert snapshot(tmp_path) == before


def test_a_folder_without_permission_is_refused(out, monkeypatch):
    out.mkdir()
    monkeypatch.setattr(os, "access", lambda path, mode: False)  # root may write anywhere
    outcome = mine()
    assert (outcome.exit_code, "cannot be written" in outcome.stderr) == (2, True)


@pytest.mark.parametrize("path", ["nowhere", "."])
def test_postprocess_refuses_what_is_no_results_folder(path):
    assert qcmine("postprocess", path).exit_code == 2


def test_a_run_that_finds_its_kernels_in_the_cache_does_not_import_numba():
    Path("graph.edges").write_text("a b\nb c\nc a\n")
    job = "mine graph.edges --gamma 1 --overwrite"
    command = [sys.executable, "-X", "importtime", "-m", "qcmine", *job.split()]
    for _ in range(2):
        imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "llvmlite" in imports
    assert "numba" not in imports


@pytest.mark.parametrize("arguments", ["--help", "mine --help", "mine graph.edges --gamma 2"])
def test_help_and_usage_errors_import_neither_numpy_nor_numba(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "qcmine", *arguments.split()]
    imports = subprocess.run(command, capture_output=True, text=True).stderr
    assert "click" in imports
    assert "numpy" not in imports


@pytest.mark.parametrize(
    ("options", "warnings"),
    [(("--min-size", 4), 1), (("--min-size", 5), 0), (("--top", 1), 0), (("--top", 100_000), 1)],
)
def test_plexes_of_slow_sizes_get_one_warning_if_they_are_searched(options, warnings, tmp_path):
    graph = tmp_path / "g.txt"
    graph.write_text("".join(f"{u} {v}\n" for u in range(7) for v in range(u)) + "6 7\n7 8\n")
    ended = qcmine("mine", graph, "--plex", 3, *options, "--out", tmp_path / "plexes")
    assert ended.stderr.count("below size 5, 3-plexes are many and slow") == warnings
