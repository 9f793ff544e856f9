"""Jobs in which only the largest size counts: --largest and --top 1."""

import random

import pytest
from harness import (
    ALONE,
    SPLIT_AND_SPILL,
    noise,
    qcmine,
    results_in,
    run_in,
    search_graph,
    write_edges,
)
from oracle import GAMMAS, Plex, is_quasi_clique, maximal_quasi_cliques, random_graph

from qcmine.job import Job
from qcmine.mining import largest_first, time_share
from qcmine.mining.best_sets import BestSets
from qcmine.mining.branch_and_bound import LargestSize
from qcmine.mining.largest_first import LargestFirst
from qcmine.mining.loop import Loop
from qcmine.sched.settings import Schedule

RULES = [*GAMMAS, "0", "0.3", Plex(1), Plex(2), Plex(3)]
REPORTING = Schedule(workers=1, tau_time=0, tau_split=0)  # the manager hears of each set at once
SCHEDULES = [ALONE, SPLIT_AND_SPILL, REPORTING, REPORTING]


def job_of(rule, size=None, top=None, held=()):
    gamma, plex = (None, int(rule)) if isinstance(rule, Plex) else (rule, None)
    return Job.of(gamma, size, top, map(str, held), plex=plex, largest=top is None)


def vary_the_local_search(monkeypatch, rng, search=BestSets.search):
    """It joins at once or never, and it may find nothing, which leaves the bound far too low."""

    def find_nothing(best, at_most):
        best.rounds += 1

    monkeypatch.setattr(time_share, "BOUND_JOIN_SECONDS", rng.choice([0, 0, 0, 9]))
    monkeypatch.setattr(time_share, "_FIRST_SECONDS", rng.choice([1e-9, 1e-4]))
    monkeypatch.setattr(BestSets, "search", rng.choice([search, find_nothing]))


@pytest.mark.parametrize("top", [None, 1])
def test_the_one_set_is_a_largest_of_brute_force(top, monkeypatch):
    rng = random.Random(1)
    for _ in range(300):
        (count, edges), rule = random_graph(rng, 14), rng.choice(RULES)
        size, held = rng.choice([None, None, 5]), rng.sample(range(count), rng.choice([0, 0, 1]))
        vary_the_local_search(monkeypatch, rng)
        job = job_of(rule, size, top, held)
        found, state = search_graph(count, edges, job, rng.choice(SCHEDULES))
        exact = maximal_quasi_cliques(count, edges, rule)
        exact = [s for s in exact if len(s) >= (size or 1) and set(held) <= set(s)]
        assert list(map(len, found)) == list(map(len, exact[:1])), (edges, job)
        assert found == exact[:1] if top else set(found) <= set(exact)
        assert state.finished and state.largest.found == max(map(len, found), default=0)
        assert {s for s in exact if len(s) >= state.complete_from_size} <= set(found)


@pytest.mark.parametrize("top", [None, 1])
def test_raising_a_bound_that_was_far_too_low_loses_no_larger_set(top, monkeypatch):
    rng, raised, drop_small_sizes = random.Random(3), [], LargestFirst.drop_small_sizes
    monkeypatch.setattr(
        LargestFirst, "drop_small_sizes", lambda *a: raised.append(1) or drop_small_sizes(*a)
    )
    monkeypatch.setattr(LargestSize, "is_least_size_tight", True)
    for seed in range(40):
        edges, rule = noise(14, 0.6, seed), rng.choice(["0.85", "1", Plex(2), Plex(3)])
        (found,), _ = search_graph(14, edges, job_of(rule, top=top), REPORTING)
        exact = maximal_quasi_cliques(14, edges, rule)
        assert len(found) == len(exact[0]) and found in exact[: top or len(exact)]
    assert len(raised) > 20


def test_a_set_that_reaches_the_bound_needs_no_search_of_its_size(monkeypatch):
    monkeypatch.setattr(time_share, "BOUND_JOIN_SECONDS", 0)
    found, state = search_graph(40, noise(40, 0.5), job_of("0.7"), SPLIT_AND_SPILL)
    assert state.candidates == 0 and is_quasi_clique(found[0], noise(40, 0.5), "0.7")


def test_a_top_1_with_very_many_ties_stops_at_enough(monkeypatch):
    """Its 3**12 largest cliques take one vertex of each part."""
    edges = [(u, v) for v in range(36) for u in range(v) if u // 3 != v // 3]
    monkeypatch.setattr(time_share, "BOUND_JOIN_SECONDS", 0)
    monkeypatch.setattr(largest_first, "MOST_TIES", 50)
    found, state = search_graph(36, edges, job_of(1, top=1), SPLIT_AND_SPILL)
    assert (len(found[0]), state.arbitrary_ties) == (12, True)
    assert state.candidates < 5000


@pytest.mark.parametrize("option", [["--largest"], ["--top", 1]])
@pytest.mark.parametrize("rule", ["0.7", "1", Plex(2)])
def test_a_run_resumes_at_any_moment_even_without_its_best_set(option, rule, tmp_path, monkeypatch):
    rng, edges, out = random.Random(2), noise(17, 0.6), tmp_path / "out"
    exact = [list(map(str, s)) for s in maximal_quasi_cliques(17, edges, rule)]
    job = ["mine", write_edges(tmp_path / "g.txt", edges), *option, "--out", out, "--tau-time", 0]
    job += [
        "--plex" if isinstance(rule, Plex) else "--gamma",
        rule,
        "--workers",
        1,
        "--tau-split",
        0,
    ]
    monkeypatch.setattr(largest_first, "_LEAST_ROUNDS", 0)
    monkeypatch.setattr(Loop, "_should_narrow", lambda s: s._may_narrow() and rng.random() < 0.2)
    while not (out.exists() and run_in(out)["complete"]):
        vary_the_local_search(monkeypatch, rng)
        left = iter(range(rng.randrange(12)))
        monkeypatch.setattr(Loop, "is_late", lambda self, left=left: next(left, None) is None)
        for best in out.glob("*/best.npz") if rng.random() < 0.5 else ():
            best.unlink()
        qcmine(*job, *rng.choice([(), ("--time-limit", 999)]))
        assert run_in(out)["largest"]["found"] <= len(exact[0]) <= run_in(out)["largest"]["at_most"]
    (found,) = results_in(out)
    assert len(found) == len(exact[0]) and found in (exact[:1] if "--top" in option else exact)
    assert qcmine("verify", tmp_path / "g.txt", out).exit_code == 0


def test_postprocess_keeps_to_the_vertices_that_the_set_must_hold(tmp_path, monkeypatch):
    """Vertex 0 has core number 4, but lies in no triangle."""
    edges = [(u, v) for u in range(4) for v in range(4, 8)] + [(7, 8)]
    edges += [(u, v) for v in range(8, 13) for u in range(8, v)] + [(4, v) for v in range(8, 13)]
    graph, out = (
        write_edges(tmp_path / "g.txt", [*edges, *((5, v) for v in range(8, 13))]),
        tmp_path / "o",
    )
    with monkeypatch.context() as patch:
        patch.setattr(largest_first, "_LEAST_ROUNDS", 0)
        job = ("--gamma", 1, "--largest", "--containing", 0, "--time-limit", 0)
        qcmine("mine", graph, *job, "--out", out)
    qcmine("postprocess", out)
    sets = (out / "unproved.txt").read_text().splitlines()
    assert (results_in(out), run_in(out)["largest"]["found"]) == ([], 2)
    assert all("0" in line.split() for line in sets)
