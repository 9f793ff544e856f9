import csv
import random

import networkx as nx
import numpy as np
import pytest
from harness import graph_of, noise, qcmine, results_in, run_in, solve, write_edges
from oracle import GAMMAS, maximal_quasi_cliques, random_graph

from qcmine.job import Job
from qcmine.sched.codec import decode_report, encode_report
from qcmine.sched.settings import Schedule
from qcmine.sched.tasks import Report, Span, Task
from qcmine.search import spawning
from qcmine.search.reduced import ReducedGraph
from qcmine.search.registry import search_for
from qcmine.search.steps import Step


@pytest.fixture
def mine(tmp_path):
    graph = write_edges(tmp_path / "graph.txt", noise(60, 0.5))
    job = ("--gamma", 0.8, "--min-size", 9, "--workers", 1, "--out", tmp_path / "out")
    return lambda *options: qcmine("mine", graph, *job, *options)


def rows_in(path):
    with path.open() as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(
    "options", [("--decompose", "size"), ("--tau-time", 0, "--no-eager-split"), ("--workers", 2)]
)
def test_the_trace_has_a_row_for_each_task_and_for_its_parent(mine, tmp_path, options):
    mine()
    plain, trace = results_in(tmp_path / "out"), tmp_path / "out" / "trace.csv"
    assert mine("--overwrite", "--trace", trace, "--tau-split", 25, *options).exit_code == 0
    assert results_in(tmp_path / "out") == plain
    rows = {row["task"]: row for row in rows_in(trace)}
    assert len(rows_in(trace)) == run_in(tmp_path / "out")["tasks"]["run"] > 20
    assert {row["parent"] for row in rows.values()} <= {"", *rows}
    assert sum(float(row["mine_seconds"]) + float(row["split_seconds"]) for row in rows.values())


def test_without_decomposition_each_task_is_one_root_and_spawning_is_no_split(mine, tmp_path):
    mine("--decompose", "none", "--tau-time", 0, "--trace", tmp_path / "trace.csv")
    rows = {row["task"]: row for row in rows_in(tmp_path / "trace.csv")}
    mined = [row for row in rows.values() if row["kind"] == "mine"]
    assert {(row["members"], rows[row["parent"]]["kind"]) for row in mined} == {("1", "spawn")}
    assert run_in(tmp_path / "out")["tasks"]["split"] == 0


def test_a_checkpoint_saves_the_progress_of_a_root_however_young():
    """Or short shifts on a Dask cluster, and short runs, would begin it again for ever."""
    job = Job.of(0.75, 12).using("quickplus")
    search = search_for(job, ReducedGraph.of(graph_of(42, noise(42, 0.6)), job))
    spec = spawning.root_by_root(search.spec)
    app, (roots,) = spec.make(spec.arrays), search.pieces(Step(12, 20), 1)
    app.start(roots.data)
    root = app.split()[0].data
    app.start(root)
    assert app.advance(1000)
    left = [piece.data.tolist() for piece in app.remainder()]
    assert left
    assert root.tolist() not in left


def test_the_features_of_a_task_are_those_of_its_subgraph(tmp_path):
    graph = nx.complete_graph(12)
    graph.remove_edges_from([(0, 1), (2, 3), (2, 4)])
    path, trace = write_edges(tmp_path / "graph.txt", graph.edges), tmp_path / "trace.csv"
    qcmine("mine", path, "--gamma", 0.8, "--min-size", 12, "--trace", trace, "--out", tmp_path)
    (row,) = (row for row in rows_in(trace) if row["kind"] == "mine")
    names = ("members", "candidates", "vertices", "edges", "max_degree", "mean_degree", "core")
    core = max(nx.core_number(graph).values())
    assert [float(row[name]) for name in names] == [1, 11, 12, 63, 11, 10.5, core]


@pytest.mark.parametrize("name", ["graph.txt", "graph.txt/below", "out/maximal.txt", "out"])
def test_a_trace_that_would_destroy_something_is_refused(mine, tmp_path, name):
    before = (tmp_path / "graph.txt").read_bytes()
    outcome = mine("--trace", tmp_path / name)
    assert (outcome.exit_code, "another --trace" in outcome.stderr) == (2, True)
    assert (tmp_path / "graph.txt").read_bytes() == before
    assert not (tmp_path / "out").exists()


def test_a_finished_job_says_that_it_wrote_no_trace(mine, tmp_path):
    mine()
    assert "no trace" in mine("--trace", tmp_path / "trace.csv").stderr


def test_spans_and_parents_survive_encoding():
    spans = (Span(1 << 61, 0, 7, 1.5e9, [0.25, 3.0]), Span(2, 1 << 61, 7, 1.6e9, []))
    task = Task(3, np.arange(4, dtype=np.int32), 1, 0.5, parent=2)
    report = decode_report(encode_report(Report(opened=[task], spans=spans)))
    assert (report.spans, report.opened[0].parent) == (spans, 2)


@pytest.mark.parametrize("decompose", ["time", "size", "none"])
def test_the_band_search_agrees_with_brute_force_under_the_papers_schedules(decompose):
    rng = random.Random(decompose)
    schedule = Schedule(workers=1, tau_time=0, tau_split=3, decompose=decompose, eager=False)
    for _ in range(150):
        (count, edges), gamma = random_graph(rng), rng.choice([*GAMMAS, "0", "0.3"])
        found = solve(count, edges, gamma, schedule=schedule)
        assert found == maximal_quasi_cliques(count, edges, gamma), (edges, gamma)
