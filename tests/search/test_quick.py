import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from harness import (
    ALONE,
    cases,
    graph_of,
    noise,
    qcmine,
    results_in,
    search_graph,
    solve,
    write_edges,
)
from oracle import GAMMAS, fingerprint, maximal_quasi_cliques, random_graph

from qcmine.job import Job
from qcmine.job.mining import ALGORITHMS, RULES
from qcmine.sched.settings import Schedule
from qcmine.search.quick.app import QuickSearch
from qcmine.search.reduced import ReducedGraph

SCHEDULES = {
    "time": Schedule(workers=1, tau_time=0, tau_split=3, batch=1, eager=False),
    "size": Schedule(workers=1, tau_split=3, decompose="size"),
    "none": Schedule(workers=1, decompose="none"),
    "eager": Schedule(workers=1, tau_time=0, tau_split=3, batch=1),
}
BOTH = ["quickplus", "quick"]


def expected(count, edges, job):
    held = set(map(int, job.containing))
    everything = maximal_quasi_cliques(count, edges, job.model.gamma)
    return [s for s in everything if len(s) >= job.min_size and held <= set(s)][: job.top]


def check_random_jobs(rng, rounds, algorithm, without=(), schedule=ALONE):
    split = 0
    for _ in range(rounds):
        count, edges = random_graph(rng, 13)
        job = Job.of(rng.choice(GAMMAS), rng.randint(1, count // 2 + 1)).using(algorithm, without)
        found, run = search_graph(count, edges, job, schedule)
        assert found == expected(count, edges, job), (edges, job)
        split += run.tally.split
    return split


def started(count, edges, job):
    """An app, the first task of the job, and the space whose vertices its results name."""
    reduced = ReducedGraph.of(graph_of(count, edges), job)
    search = QuickSearch(reduced, job)
    step = search.step_from(reduced.ceiling(job), job.min_size, cautious=False)
    app, (piece,) = search.spec.make(search.spec.arrays), search.pieces(step, 1)
    app.start(piece.data)
    return app, piece.data


def finish(app):
    """The sets that it finds from here on."""
    while app.advance(1 << 20):
        pass
    return sets_in(app.take_results())


def sets_in(records):
    sets, rest = set(), iter(records.tolist())
    for size in rest:
        sets.add(frozenset(next(rest) for _ in range(size)))
    return sets


@pytest.mark.parametrize("algorithm", BOTH)
@pytest.mark.parametrize("name", SCHEDULES)
def test_each_schedule_gives_the_results_of_brute_force(algorithm, name):
    split = check_random_jobs(random.Random(name + algorithm), 200, algorithm, (), SCHEDULES[name])
    assert (split > 100) == (name != "none")


@pytest.mark.parametrize(("algorithm", "rule"), [(a, r) for a in BOTH for r in ALGORITHMS[a]])
def test_with_one_rule_off_the_results_are_those_of_brute_force(algorithm, rule):
    check_random_jobs(random.Random(rule + algorithm), 70, algorithm, [rule])


def test_any_rules_off_and_any_kind_of_job_give_the_results_of_brute_force():
    rng = random.Random(1)
    for _ in range(400):
        count, edges = random_graph(rng)
        held = rng.sample(range(count), min(count, rng.choice([0, 0, 1, 2])))
        gamma = rng.choice([*GAMMAS, Fraction(rng.randint(10**15, 2 * 10**15), 2 * 10**15)])
        job = Job.of(gamma, rng.choice([1, 3, 5]), rng.choice([None, 3]), map(str, held))
        job = job.using("quickplus", rng.sample(RULES, rng.randint(0, len(RULES))))
        found, _ = search_graph(count, edges, job, rng.choice([ALONE, ALONE, *SCHEDULES.values()]))
        assert found == expected(count, edges, job), (edges, job)


def nodes_without(edges, gamma, size, rules):
    job = Job.of(gamma, size).using("quickplus", rules)
    app, _ = started(1 + max(map(max, edges)), edges, job)
    finish(app)
    return app.nodes


@pytest.mark.parametrize("rule", [rule for rule in RULES if not rule.startswith(("cover", "root"))])
def test_each_rule_prunes(rule):
    jobs = [(noise(22, 0.15, 0), 0.5, 4), (noise(22, 0.5, 1), 0.7, 8), (noise(22, 0.8, 2), 0.8, 6)]
    on, off = (sum(nodes_without(*job, rules) for job in jobs) for rules in ([], [rule]))
    assert on < off


def test_each_cover_rule_prunes_a_clique_that_lookahead_is_not_there_to_see():
    """The cover at the root leaves one root, and the cover vertex one chain below it."""
    edges, covers = list(nx.complete_graph(10).edges), ["cover-vertex", "root-cover"]
    counts = [nodes_without(edges, 1, 1, ["lookahead", *covers[:off]]) for off in range(3)]
    assert counts == [10, 2**9, 2**10 - 1]


@pytest.mark.parametrize(("gamma", "density"), [(0.6, 0.07), (0.75, 0.16), (0.9, 0.4)])
def test_in_matrices_of_several_words_it_agrees_with_the_band_search(gamma, density):
    edges = noise(110, density) + noise(14, gamma, 2)
    size = len(solve(110, edges, gamma, top=100)[-1])
    for algorithm, schedule in (("quickplus", ALONE), ("quick", Schedule(1, tau_time=0.001))):
        found, _ = search_graph(110, edges, Job.of(gamma, size).using(algorithm), schedule)
        assert found == solve(110, edges, gamma, size)


def test_more_results_than_fit_the_buffer_are_all_kept():
    edges = list(nx.complete_multipartite_graph(*[3] * 10).edges)
    app, _ = started(30, edges, Job.of(1, 10).using("quickplus"))
    assert len(finish(app)) == 3**10


def test_at_every_pause_the_remainder_holds_all_the_results_still_to_come():
    count, edges, job = 14, noise(14, 0.6), Job.of(0.7, 1).using("quickplus")
    (app, _), (other, _) = started(count, edges, job), started(count, edges, job)
    wanted, so_far, pauses = set(map(frozenset, expected(count, edges, job))), set(), 0
    while app.advance(1):
        so_far |= sets_in(app.take_results())
        to_come = set()
        for piece in app.remainder():
            assert other.accepts(piece.data)
            other.start(piece.data)
            to_come |= finish(other)
        assert wanted <= so_far | to_come
        pauses += 1
    assert pauses > 100


@pytest.mark.parametrize(
    "task",
    [
        [],
        [3, 5, 0, 0],
        [3, 5, 0, -1, 4],
        [3, 5, 0, 0, 13],
        [3, 5, 2, 0, 4],
        [0, 5, 0, 0, 4],
        [5, 3, 0, 0, 4],
        [3, 99, 0, 0, 4],
        [3, 5, 1, 1, 0],
        [3, 5, 1, 0, 2, 0, 1, 2],
        [3, 5, 1, 1, 2, 0, 1, 2],
        [3, 5, 1, 1, 1, 0, 1, 1],
        [3, 5, 1, 1, 1, 0, 1, 12],
        [3, 5, 1, 1, 1, 0, -1, 2],
        [3, 5, 1, 3, -1, 0, 1, 2],
        [3, 5, 1, 1, 0, 1, 1, 2],
    ],
)
def test_a_malformed_task_is_not_accepted(task):
    app, first = started(12, noise(12, 0.9), Job.of(0.7, 3).using("quickplus"))
    assert app.accepts(first)
    assert app.accepts(np.array([3, 5, 1, 1, 1, 0, 1, 11], np.int32))
    assert not app.accepts(np.array(task, np.int32))


@pytest.mark.parametrize(
    ("options", "way_out"),
    [
        (("--gamma", 0.4, "--algorithm", "quickplus"), "--algorithm bands"),
        (("--gamma", 0, "--algorithm", "quick"), "--algorithm bands"),
        (("--gamma", 0.8, "--without", "degree"), "--algorithm quickplus"),
        (("--gamma", 0.8, "--algorithm", "quick", "--without", "ordering"), "quickplus"),
        (("--gamma", 0.8, "--algorithm", "quick", "--without", "luck"), "lookahead"),
    ],
)
def test_what_an_algorithm_cannot_do_is_refused(tmp_path, options, way_out):
    graph = write_edges(tmp_path / "graph.txt", noise(9, 0.5))
    outcome = qcmine("mine", graph, *options, "--out", tmp_path / "out")
    assert (outcome.exit_code, way_out in outcome.stderr) == (2, True)
    assert not (tmp_path / "out").exists()


def test_one_algorithm_does_not_resume_the_tasks_of_another(tmp_path):
    graph = write_edges(tmp_path / "graph.txt", noise(20, 0.5))
    job = ("mine", graph, "--gamma", 0.8, "--min-size", 4, "--out", tmp_path / "out")
    qcmine(*job, "--algorithm", "quick", "--without", "size", "--time-limit", 0)
    assert "by quick, without size" in qcmine(*job).stderr
    assert "Resuming" in qcmine(*job, "--algorithm", "quick", "--without", "size").stderr


@pytest.mark.parametrize("case", cases("paper"))
def test_quick_plus_gives_the_known_fingerprint(data, case, tmp_path):
    job = ("--gamma", case["gamma"], "--min-size", case["min_size"], "--algorithm", "quickplus")
    assert qcmine("mine", data / "graphs" / case["graph"], *job, "--out", tmp_path).exit_code == 0
    assert fingerprint(results_in(tmp_path)) == case["fingerprint"]
