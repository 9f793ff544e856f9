"""What a run gives when it is stopped before it has its answer."""

import json
import os
import random
import signal

import pytest
from harness import ALONE, SPLIT_AND_SPILL, graph_of, noise, qcmine, results_in, run_in, write_edges
from oracle import GAMMAS, is_quasi_clique, maximal_quasi_cliques, random_graph

import qcmine as api
from qcmine.job import Job
from qcmine.messages import Watcher
from qcmine.mining import largest_first, loop, time_share
from qcmine.mining.loop import Loop
from qcmine.mining.search import run_search
from qcmine.running.options import RunOptions
from qcmine.running.stopping import Stop
from qcmine.running.timing import Clock
from qcmine.search.reduced import ReducedGraph

HARD = ("--gamma", 0.6, "--workers", 1)


@pytest.fixture
def graph(tmp_path):
    return write_edges(tmp_path / "noise.txt", noise(140, 0.5))


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def unproved_in(folder):
    return [line.split("\t") for line in (folder / "unproved.txt").read_text().splitlines()]


def stop_after(monkeypatch, turns):
    left = iter(range(turns))
    monkeypatch.setattr(Loop, "is_late", lambda self: next(left, None) is None)


def test_at_any_moment_the_bounds_and_the_unproved_sets_agree_with_brute_force(monkeypatch):
    rng, stopped, gaps = random.Random(1), 0, 0
    for _ in range(700):
        (count, edges), gamma = random_graph(rng), rng.choice([*GAMMAS, "0", "0.2", "0.4"])
        held = rng.sample(range(count), rng.choice([0, 0, 0, 1]))
        job = Job.of(gamma, rng.choice([1, 1, 4]), rng.choice([None, 2, 5]), map(str, held))
        stop_after(monkeypatch, rng.choice([0, 1, 2, 3, 5, 8, 13, 30]))
        monkeypatch.setattr(largest_first, "_LEAST_ROUNDS", rng.choice([0, 3]))
        monkeypatch.setattr(time_share, "JOIN_SECONDS", rng.choice([0, 9]))
        reduced = ReducedGraph.of(graph_of(count, edges), job)
        names = list(map(int, reduced.graph.labels))
        with run_search(reduced, job, RunOptions(SPLIT_AND_SPILL), Clock(Watcher())) as state:
            unproved = [{names[v] for v in members} for members in state.unproved()]
            results = [{names[v] for v in row} for rows in state.maximal.blocks() for row in rows]

        exact = [set(s) for s in maximal_quasi_cliques(count, edges, gamma) if set(held) <= set(s)]
        found, at_most = state.largest
        assert found <= max(map(len, exact), default=0) <= at_most, (edges, job)
        assert found == max(map(len, results + unproved), default=0)
        assert results == exact[: len(results)] or job.top
        assert len(unproved) <= (job.top or 100) * (not state.finished)
        assert unproved == sorted(unproved, key=lambda members: (-len(members), sorted(members)))
        for members in unproved:
            assert is_quasi_clique(members, edges, gamma), (edges, job)
            assert len(members) >= job.min_size and set(held) <= members
            assert not any(
                is_quasi_clique(members | {v}, edges, gamma) for v in set(names) - members
            )
            assert sum(members <= other for other in results + unproved) == 1
        stopped, gaps = stopped + bool(unproved), gaps + (found < at_most)
    assert stopped > 100 and gaps > 50


@pytest.mark.parametrize("algorithm", ["bands", "quickplus"])
def test_narrowing_a_step_at_any_moment_loses_no_result(algorithm, monkeypatch):
    rng, narrowed = random.Random(2), []

    def sometimes(self):
        narrowed.append(self._may_narrow() and rng.random() < 0.2)
        return narrowed[-1]

    monkeypatch.setattr(Loop, "_should_narrow", sometimes)
    for _ in range(300):
        (count, edges), gamma = random_graph(rng), rng.choice(GAMMAS)
        job = Job.of(gamma, 1).using(algorithm)
        options = RunOptions(SPLIT_AND_SPILL, Stop(1e12))
        reduced = ReducedGraph.of(graph_of(count, edges), job)
        with run_search(reduced, job, options, Clock(Watcher())) as state:
            found = [tuple(row) for rows in state.maximal.blocks() for row in rows.tolist()]
        assert found == maximal_quasi_cliques(count, edges, gamma), (edges, gamma)
    assert sum(narrowed) > 100


def test_narrowed_runs_resume_with_or_without_a_time_limit(tmp_path, monkeypatch):
    rng, edges = random.Random(3), noise(17, 0.7)
    exact = [list(map(str, s)) for s in maximal_quasi_cliques(17, edges, "0.85")]
    job = ("mine", write_edges(tmp_path / "g.txt", edges), "--gamma", 0.85, "--min-size", 1)
    monkeypatch.setattr(Loop, "_should_narrow", lambda s: s._may_narrow() and rng.random() < 0.1)
    for turn in range(4):
        out = tmp_path / str(turn)
        while not (out.exists() and run_in(out)["complete"]):
            stop_after(monkeypatch, rng.randrange(80))
            limit = rng.choice([(), ("--time-limit", 999), ("--time-limit", 999)])
            qcmine(*job, "--out", out, "--workers", 1, "--tau-time", 0, *limit)
            size = run_in(out)["complete_from_size"]
            assert results_in(out) == [labels for labels in exact if len(labels) >= size]


def test_a_time_limit_that_is_far_off_changes_no_step():
    job, runs = Job.of(1, 1), []
    reduced = ReducedGraph.of(graph_of(40, noise(40, 0.5)), job)
    for deadline in (None, 1e12):
        with run_search(reduced, job, RunOptions(ALONE, Stop(deadline)), Clock(Watcher())) as state:
            runs.append(state.tally.run)
    assert runs == [1, 1]


def test_every_command_shows_a_stopped_runs_sets_as_unproved(graph, out):
    summary = qcmine("mine", graph, *HARD, "--top", 5, "--time-limit", 0, "--out", out).stdout
    sets, largest = unproved_in(out), run_in(out)["largest"]
    assert (results_in(out), len(sets)) == ([], 5)
    assert len(sets[0]) == largest["found"] < largest["at_most"]
    sentence = f"has {len(sets[0])} vertices. That is unproved: one of up to {largest['at_most']}"
    assert sentence in " ".join(summary.split()) and "carries on" in summary

    assert "5 unproved sets" in qcmine("verify", graph, out).stdout
    unasked = qcmine("export", out, "--format", "jsonl")
    assert (unasked.stdout, "only 5 unproved sets" in unasked.stderr) == ("", True)
    asked = {
        f: qcmine("export", out, "--format", f, "--unproved").stdout
        for f in ("jsonl", "csv", "gmt", "graphml")
    }
    rows = list(map(json.loads, asked["jsonl"].splitlines()))
    assert [(row["vertices"], row["proved"]) for row in rows] == [(s, False) for s in sets]
    assert asked["csv"].splitlines()[:2] == [
        "result,size,vertex,proved",
        f"1,{len(sets[0])},{sets[0][0]},false",
    ]
    assert asked["gmt"].startswith("unproved_1\t")
    assert '<data key="unproved">1' in asked["graphml"]

    loaded = api.load_results(out)
    assert (list(loaded), loaded.unproved) == ([], list(map(frozenset, sets)))
    assert loaded.largest._asdict() == largest
    assert "5 unproved quasi-cliques" in repr(loaded.unproved)


def test_verify_finds_a_wrong_unproved_set(graph, out):
    qcmine("mine", graph, *HARD, "--top", 2, "--time-limit", 0, "--out", out)
    first = "\t".join(unproved_in(out)[0])
    for second, cause in (
        (first, "it repeats line 1"),
        ("\t".join(map(str, range(30))), "no quasi"),
    ):
        (out / "unproved.txt").write_text(f"{first}\n{second}\n")
        outcome = qcmine("verify", graph, out)
        assert (outcome.exit_code, "unproved.txt, line 2" in outcome.stderr) == (1, True)
        assert cause in outcome.stderr


def test_a_resumed_run_keeps_its_best_and_the_file_goes_at_the_end(tmp_path, out, monkeypatch):
    job = ("mine", write_edges(tmp_path / "g.txt", noise(40, 0.5)), *HARD, "--top", 3, "--out", out)
    with monkeypatch.context() as patch:
        stop_after(patch, 0)
        qcmine(*job)
        best = unproved_in(out)
        patch.setattr(largest_first, "_LEAST_ROUNDS", 0)
        assert "Resuming" in qcmine(*job).stderr
        assert unproved_in(out) == best
        qcmine("postprocess", out)
        assert unproved_in(out) == best
    qcmine(*job)
    size = len(results_in(out)[0])
    assert run_in(out)["largest"] == {"found": size, "at_most": size}
    assert {path.name for path in out.iterdir()} == {"maximal.txt", "run.json", "graph.npz"}


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_the_best_so_far_and_its_own_status(graph, out, number, monkeypatch):
    monkeypatch.setattr(Loop, "is_late", lambda self: os.kill(os.getpid(), number))
    outcome = qcmine("mine", graph, *HARD, "--out", out)
    assert outcome.exit_code == 128 + number
    assert f"has {len(unproved_in(out)[0])} vertices.\n" in outcome.stdout
    assert "carries on from here" in outcome.stderr


def test_a_signal_during_sweep_or_the_search_for_kernels_leaves_an_answer(graph, out, monkeypatch):
    def interrupt(self):
        if not self._options.stop.signals.has_come:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr("qcmine.mining.sweep._compile", lambda gammas: None)
    monkeypatch.setattr(Loop, "is_late", interrupt)
    swept = qcmine("sweep", graph, *HARD)
    assert (swept.exit_code, "That is unproved" in swept.stdout) == (130, True)
    grown = qcmine("expand", graph, *HARD, "--kernel-gamma", 0.7, "--top", 2, "--out", out)
    assert (grown.exit_code, len(unproved_in(out))) == (130, 2)


def test_a_second_signal_ends_the_run_at_once(graph, out, monkeypatch):
    monkeypatch.setattr(
        Loop, "is_late", lambda self: [signal.raise_signal(signal.SIGINT) for _ in "12"]
    )
    assert qcmine("mine", graph, *HARD, "--out", out).exit_code == 130
    assert not (out / "maximal.txt").exists()


def test_the_user_is_told_when_the_bounds_meet_and_once_what_would_help(tmp_path, out, monkeypatch):
    monkeypatch.setattr(time_share, "JOIN_SECONDS", 0)
    monkeypatch.setattr(loop, "_ADVICE_SECONDS", 0)
    graph = write_edges(tmp_path / "g.txt", noise(30, 0.5))
    told = qcmine("mine", graph, *HARD, "--top", 2, "--out", out).stderr
    assert told.count(f"Proved: the largest has {len(results_in(out)[0])} vertices") == 1
    assert told.count("Ctrl-C keeps the best so far") == 1


def test_an_easy_job_does_not_start_the_local_search(monkeypatch):
    monkeypatch.setattr(time_share, "JOIN_SECONDS", 999)
    monkeypatch.delattr("qcmine.search.local.search.LocalSearch")
    assert api.mine(noise(12, 0.5), 0.7).complete


def test_sweep_and_expand_give_an_answer_with_no_time_at_all(graph, out):
    swept = qcmine("sweep", graph, *HARD, "--time-limit", 0, "--json").stdout
    largest = json.loads(swept)["gammas"][0]["largest"]
    assert 20 < largest["found"] < largest["at_most"]
    qcmine(
        "expand", graph, *HARD, "--kernel-gamma", 0.9, "--top", 2, "--time-limit", 0, "--out", out
    )
    assert len(unproved_in(out)[0]) > 20
    assert run_in(out)["largest"]["at_most"] == largest["at_most"]
    assert qcmine("verify", graph, out).exit_code == 0
