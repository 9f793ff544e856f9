"""The reduction of a large graph to the core that a known set needs. Here every graph is large."""

import random

import pytest
from harness import SPLIT_AND_SPILL, graph_of, noise, qcmine, results_in, run_in, write_edges
from oracle import GAMMAS, Plex, maximal_quasi_cliques, random_graph

from qcmine.job import Job
from qcmine.messages import Watcher
from qcmine.mining import known_set
from qcmine.mining.search import run_search
from qcmine.running.options import RunOptions
from qcmine.running.timing import Clock
from qcmine.search import truss
from qcmine.search.reduced import ReducedGraph


@pytest.fixture(autouse=True)
def large(monkeypatch):
    monkeypatch.setattr(known_set, "LEAST_EDGES", 0)
    monkeypatch.setattr(truss, "_LEAST_BANDS", 1)


def job_of(rule, size=None, **options):
    plex = int(rule) if isinstance(rule, Plex) else None
    return Job.of(None if plex else rule, size, plex=plex, **options)


def edges_of(graph):
    names = list(map(int, graph.labels))
    return {(names[v], names[u]) for v in range(len(names)) for u in graph.around(v) if v < u}


@pytest.mark.parametrize("options", [{"top": 1}, {"largest": True}])
def test_the_set_is_a_largest_of_brute_force_however_poor_the_known_one(options, monkeypatch):
    rng, smaller = random.Random(1), 0
    for _ in range(200):
        (count, edges), rule = random_graph(rng, 13), rng.choice([*GAMMAS, "0.3", Plex(2), Plex(3)])
        monkeypatch.setattr(known_set, "_ROUNDS", rng.choice([0, 1, 1, 5]))
        graph, job = graph_of(count, edges), job_of(rule, rng.choice([None, None, 5]), **options)
        reduced = known_set.reduced_for(graph, job)
        again = known_set.reduced_for(graph, job, reduced.known_size)
        assert (again.graph.digest(), list(again.order)) == (
            reduced.graph.digest(),
            list(reduced.order),
        )

        names = list(map(int, reduced.graph.labels))
        with run_search(
            rng.choice([reduced, again]), job, RunOptions(SPLIT_AND_SPILL), Clock(Watcher())
        ) as state:
            found = [tuple(names[v] for v in rows[0]) for rows in state.maximal.blocks(1)]
        exact = [s for s in maximal_quasi_cliques(count, edges, rule) if len(s) >= job.min_size]
        assert list(map(len, found)) == list(map(len, exact[:1])), (edges, job)
        assert set(found) <= set(exact if "largest" in options else exact[:1]), (edges, job)
        smaller += len(names) < count
    assert smaller > 50


def test_thinning_keeps_every_edge_within_a_result_of_the_sizes_sought():
    rng, dropped = random.Random(2), 0
    for _ in range(200):
        (count, edges), rule = random_graph(rng, 13), rng.choice([*GAMMAS, Plex(2), Plex(3)])
        exact, job = maximal_quasi_cliques(count, edges, rule), job_of(rule, 1)
        size = rng.randint(max(len(exact[0]) - 2, 1), len(exact[0]))
        left = edges_of(
            truss.thinned(ReducedGraph.of(graph_of(count, edges), job), job, size).graph
        )
        within = {e for e in edges for s in exact if len(s) >= size and set(e) <= set(s)}
        assert within <= left <= set(edges), (edges, rule, size)
        dropped += len(left) < len(edges)
    assert dropped > 20


@pytest.fixture
def job(tmp_path):
    edges = noise(60, 0.5) + [(v, v + 1) for v in range(59, 300)]
    return (
        "mine",
        write_edges(tmp_path / "g.txt", edges),
        "--gamma",
        0.8,
        "--top",
        1,
        "--workers",
        1,
    )


@pytest.mark.parametrize(("first", "then"), [(0, 10**9), (10**9, 0)])
def test_a_run_resumes_on_the_graph_that_it_began_with(first, then, job, tmp_path, monkeypatch):
    """A folder of an earlier release is like one whose graph was too small for a known set."""
    out, whole = tmp_path / "out", tmp_path / "whole"
    monkeypatch.setattr(known_set, "LEAST_EDGES", first)
    qcmine(*job, "--out", out, "--time-limit", 0)
    assert qcmine("postprocess", out).exit_code == qcmine("verify", job[1], out).exit_code == 0
    assert run_in(out)["largest"]["found"] >= run_in(out)["graph"].get("known_size", 1)
    monkeypatch.setattr(known_set, "LEAST_EDGES", then)
    assert "Resuming" in qcmine(*job, "--out", out).stderr
    qcmine(*job, "--out", whole)
    assert results_in(out) == results_in(whole) != []
    assert ("known_size" in run_in(out)["graph"]) == (first == 0)


def test_a_graph_file_gives_the_same_result_as_its_text(job, tmp_path):
    qcmine("convert", job[1], tmp_path / "g.qcg")
    qcmine(*job, "--out", tmp_path / "text")
    qcmine("mine", tmp_path / "g.qcg", *job[2:], "--out", tmp_path / "file")
    assert results_in(tmp_path / "file") == results_in(tmp_path / "text") != []
    assert run_in(tmp_path / "file")["graph"]["known_size"] > 1
