import itertools
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from harness import ALONE, graph_of, noise
from oracle import (
    GAMMAS,
    Plex,
    groups_by_size,
    is_quasi_clique,
    maximal_quasi_cliques,
    random_graph,
)

from qcmine.grouping import rounds, sizes
from qcmine.grouping.replay import Replay
from qcmine.grouping.sizes import SizeSearch
from qcmine.job import Job
from qcmine.job.choice import groups_job
from qcmine.messages import Watcher
from qcmine.running.options import RunOptions
from qcmine.running.stopping import Stop
from qcmine.sched.settings import Schedule
from qcmine.search.heaviest import searcher
from qcmine.search.reduced import ReducedGraph

OVERLAPS = ["0", "0", "0.2", "1/3", "0.5", "0.9"]


def solve(count, edges, job, weights=None, schedule=ALONE, around=None):
    """Each group as a tuple, with its bound."""
    reduced = ReducedGraph.of(graph_of(count, edges, weights), Job(job.model, job.min_size))
    names = np.array(list(map(int, reduced.graph.labels)), int)
    roots = None if around is None else np.flatnonzero(np.isin(names, around))
    search = SizeSearch(reduced, job, RunOptions(schedule), Replay(Stop()), Watcher(), around=roots)
    return [(tuple(names[members].tolist()), at_most) for members, at_most in search.groups()]


def check_against_brute_force(rng, most, asked=None):
    (count, edges), gamma = random_graph(rng, most), rng.choice([*GAMMAS, "0", "0.25", "0.4"])
    size, overlap = rng.choice([1, 2, 3, 3, 4]), rng.choice(OVERLAPS)
    tenths = [rng.choice([0, 1, 2, 3, 17]) for _ in edges] if rng.random() < 0.5 else None
    weights = None if tenths is None else np.array(tenths) / 10
    job = groups_job("size", gamma, min_size=size, overlap=overlap)
    around = asked and rng.sample(range(count), min(asked, count))
    found = solve(count, edges, job, weights, around=around)
    exact = dict(zip(edges, tenths or [1] * len(edges), strict=True))
    expected = groups_by_size(count, exact, gamma, size, overlap, around)
    assert found == [(members, len(members)) for members in expected], (exact, gamma, overlap)


def test_the_groups_are_those_of_brute_force():
    rng = random.Random(1)
    for _ in range(2500):
        check_against_brute_force(rng, 10)


def test_the_groups_around_some_vertices_are_those_of_brute_force():
    rng = random.Random(4)
    for _ in range(700):
        check_against_brute_force(rng, 10, asked=rng.choice([1, 1, 2, 4]))


def test_of_many_sets_of_one_size_and_weight_the_first_in_label_order_is_taken():
    """In a regular graph nearly every choice is a tie, so faults are far likelier to show."""
    rng = random.Random(1)
    for _ in range(400):
        missing = nx.random_regular_graph(rng.choice([4, 5, 5]), 10, rng)
        edges = [pair for pair in itertools.combinations(range(10), 2) if pair not in missing.edges]
        k = rng.choice([2, 2, 3])
        expected = groups_by_size(10, dict.fromkeys(edges, 1), Plex(k), 4, "0.5")
        found = solve(10, edges, groups_job("size", None, plex=k, min_size=4, overlap="0.5"))
        assert [members for members, _ in found] == expected, (edges, k)


def test_they_are_the_same_when_every_root_is_hard_and_tasks_are_tiny(monkeypatch):
    monkeypatch.setattr(searcher, "_ROOT_WORK", 1)
    monkeypatch.setattr(rounds, "_INLINE_WORK", 1)
    monkeypatch.setattr(rounds, "_MOST_WORK", 200)
    monkeypatch.setattr(rounds, "TASKS", 3)
    rng = random.Random(2)
    for _ in range(300):
        check_against_brute_force(rng, 11)


@pytest.mark.parametrize("overlap", ["0", "0.4"])
def test_dense_graphs_where_the_bounds_do_the_work_agree_with_brute_force(overlap):
    for seed, gamma in enumerate(["0.6", "0.7", "0.8"] * 2):
        edges = noise(17, float(gamma) - 0.08, seed)
        weights = np.random.default_rng(seed).integers(1, 2 + seed // 3 * 9, len(edges))
        found = solve(
            17, edges, groups_job("size", gamma, min_size=5, overlap=overlap), weights * 1.0
        )
        exact = groups_by_size(17, dict(zip(edges, weights, strict=True)), gamma, 5, overlap)
        assert [members for members, _ in found] == exact


@pytest.mark.parametrize("around", [None, [1, 4, 7]])
def test_with_too_small_a_budget_each_group_is_sound_and_its_bound_is_true(monkeypatch, around):
    monkeypatch.setattr(sizes, "_BUDGET_AN_EDGE", 0)
    monkeypatch.setattr(searcher, "_ROOT_WORK", 1)
    monkeypatch.setattr(rounds, "_INLINE_WORK", 1)
    monkeypatch.setattr(sizes, "ROUNDS", 3)
    rng, unproved = random.Random(3), 0
    for seed in range(60):
        monkeypatch.setattr(sizes, "BUDGET", rng.choice([1, 1, 300]))
        count, edges, gamma = 10, noise(10, 0.5, seed), rng.choice([*GAMMAS, "0.3"])
        overlap, used = rng.choice(OVERLAPS), set()
        subsets = (s for n in range(3, count + 1) for s in itertools.combinations(range(count), n))
        sets = [
            s for s in subsets if set(around or s) & set(s) and is_quasi_clique(s, edges, gamma)
        ]
        job = groups_job("size", gamma, overlap=overlap)
        for members, at_most in solve(count, edges, job, around=around):
            sets = [s for s in sets if len(used.intersection(s)) <= Fraction(overlap) * len(s)]
            assert members in sets
            assert len(sets[-1]) <= at_most
            unproved += len(members) < at_most
            used.update(members)
    assert unproved > 20


def test_exact_lifts_the_budget(monkeypatch):
    monkeypatch.setattr(sizes, "BUDGET", 1)
    monkeypatch.setattr(sizes, "_BUDGET_AN_EDGE", 0)
    edges = noise(15, 0.5)
    size = len(maximal_quasi_cliques(15, edges, "0.7")[0])
    assert solve(15, edges, groups_job("size"))[0][1] > size
    assert solve(15, edges, groups_job("size", exact=True))[0][1] == size


def test_of_billions_of_ties_the_first_is_found_within_the_budget():
    edges = list(nx.complete_multipartite_graph(*[2] * 33).edges)
    found = solve(66, edges, groups_job("size", 1))
    assert found == [(tuple(range(first, 66, 2)), 33) for first in range(2)]


def test_unproved_groups_do_not_depend_on_the_workers(monkeypatch):
    monkeypatch.setattr(sizes, "BUDGET", 2_000_000)
    edges, job = noise(130, 0.5), groups_job("size", min_size=15)
    alone = solve(130, edges, job)
    assert any(len(members) < at_most for members, at_most in alone)
    assert solve(130, edges, job, schedule=Schedule(workers=2)) == alone
