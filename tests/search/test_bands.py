import itertools
import math
import random
from collections import Counter
from fractions import Fraction

import networkx as nx
import pytest
from harness import ALONE, SPLIT_AND_SPILL, graph_of, noise, search_graph, solve
from hypothesis import given
from hypothesis import strategies as st
from oracle import GAMMAS, maximal_quasi_cliques, random_graph

from qcmine.job import Job
from qcmine.mining import largest_first
from qcmine.sched.settings import Schedule
from qcmine.search.bands import strides
from qcmine.search.reduced import ReducedGraph
from qcmine.search.registry import search_for
from qcmine.search.steps import Step


def expected(count, edges, gamma, min_size=1):
    return [found for found in maximal_quasi_cliques(count, edges, gamma) if len(found) >= min_size]


@pytest.mark.parametrize("gamma", GAMMAS)
def test_all_of_a_minimum_size_are_those_of_brute_force(gamma):
    rng = random.Random(gamma)
    for _ in range(250):
        count, edges = random_graph(rng, 14)
        size = rng.randint(1, count)
        assert solve(count, edges, gamma, size) == expected(count, edges, gamma, size), edges


@pytest.mark.parametrize("gamma", ["0", "0.01", "0.1", "0.2", "0.25", "1/3", "0.4", "0.45", "0.49"])
def test_below_one_half_the_results_are_connected_and_those_of_brute_force(gamma):
    rng = random.Random(gamma)
    for _ in range(250):
        count, edges = random_graph(rng)
        edges = rng.sample(edges, min(len(edges), rng.randint(count, 3 * count)))
        size = rng.randint(1, 5)
        assert solve(count, edges, gamma, size) == expected(count, edges, gamma, size), edges


@pytest.mark.parametrize("few_sizes", [0, 100], ids=["in strides", "size by size"])
def test_the_top_k_are_the_first_k_of_brute_force(few_sizes, monkeypatch):
    monkeypatch.setattr(strides, "FEW_SIZES", few_sizes)
    monkeypatch.setattr(strides, "_MOST_NODES", 6)
    rng = random.Random(1)
    for _ in range(1000):
        (count, edges), gamma = random_graph(rng), rng.choice(GAMMAS)
        size, top = rng.choice([1, 1, 3, 5]), rng.randint(1, 12)
        everything = expected(count, edges, gamma, size)
        found, run = search_graph(count, edges, Job.of(gamma, size, top))
        assert found == everything[:top], (edges, gamma)
        assert all(len(left) < run.complete_from_size for left in everything[top:])


def test_the_results_around_given_vertices_are_those_of_brute_force_that_hold_them():
    rng, answered = random.Random(4), 0
    for _ in range(2500):
        (count, edges), gamma = random_graph(rng), rng.choice([*GAMMAS, "0", "0.2", "0.35"])
        held = rng.sample(range(count), min(count, rng.choice([1, 1, 2, 3])))
        size, top = rng.choice([1, 1, 3, 5]), rng.choice([None, None, 3])
        schedule = SPLIT_AND_SPILL if rng.random() < 0.2 else ALONE
        found, _ = search_graph(count, edges, Job.of(gamma, size, top, map(str, held)), schedule)
        holding = [s for s in expected(count, edges, gamma, size) if set(held) <= set(s)]
        assert found == holding[:top], (edges, gamma, held)
        answered += bool(found)
    assert answered > 1200


def test_splitting_at_every_node_and_spilling_changes_nothing():
    rng, split, spilled = random.Random(2), 0, 0
    for _ in range(1000):
        (count, edges), gamma = random_graph(rng), rng.choice([*GAMMAS, "0.3"])
        size, top = rng.randint(1, 5), rng.choice([None, None, 5])
        found, run = search_graph(count, edges, Job.of(gamma, size, top), SPLIT_AND_SPILL)
        assert found == expected(count, edges, gamma, size)[:top], (edges, gamma)
        split, spilled = split + run.tally.split, spilled + run.tally.spilled
    assert split > 1000
    assert spilled > 1000


def test_large_dense_graphs_where_the_bounds_do_the_work_agree_with_brute_force():
    rng = random.Random(3)
    for seed in range(60):
        gamma = rng.choice(["0.6", "0.7", "0.75", "0.8"])
        edges = noise(19, float(gamma) - rng.uniform(0, 0.1), seed)
        everything = expected(19, edges, gamma)
        size = len(everything[0]) - rng.randint(0, 2)
        assert solve(19, edges, gamma, size) == [s for s in everything if len(s) >= size], seed


def uneven_graph(count, rng):
    """Degrees vary widely, and so do the costs that the swap bound works from."""
    weights = [rng.uniform(0.35, 1) for _ in range(count)]
    pairs = itertools.combinations(range(count), 2)
    return [(u, v) for u, v in pairs if rng.random() < weights[u] * weights[v]]


@pytest.mark.parametrize("schedule", [ALONE, SPLIT_AND_SPILL], ids=["alone", "split"])
def test_the_largest_of_uneven_graphs_where_many_may_be_missed_are_those_of_brute_force(schedule):
    rng = random.Random(5)
    for _ in range(50):
        edges, gamma = uneven_graph(16, rng), rng.choice(["0.5", "0.55", "0.6"])
        everything = expected(16, edges, gamma)
        size = len(everything[0]) - rng.randint(0, 1)
        found, _ = search_graph(16, edges, Job.of(gamma, size), schedule)
        assert found == [s for s in everything if len(s) >= size], (edges, gamma)


def test_uneven_graphs_beyond_brute_force_agree_with_quick_plus_which_has_no_prices():
    rng = random.Random(6)
    for _ in range(12):
        edges, gamma = uneven_graph(28, rng), rng.choice(["0.5", "0.6"])
        job = Job.of(gamma, len(solve(28, edges, gamma, top=1)[0]) - 1)
        assert search_graph(28, edges, job)[0] == search_graph(28, edges, job.using("quickplus"))[0]


@pytest.mark.parametrize("count", [60, 250, 600, 1100])
def test_nearly_complete_graphs_of_any_width_agree_with_brute_force_on_their_gaps(count):
    """A vertex that misses nobody is in every result, so only the few others need trying."""
    rng = random.Random(count)
    few = rng.sample(range(count), 11)
    gaps = [set(pair) for pair in itertools.combinations(few, 2) if rng.random() < 0.6]
    missing = {tuple(sorted(pair)) for pair in gaps}
    edges = [pair for pair in itertools.combinations(range(count), 2) if pair not in missing]
    gamma = 1 - Fraction(3, count - 6)

    def fits(left_out):
        misses = Counter(v for pair in gaps if not pair & left_out for v in pair)
        return max(misses.values(), default=0) <= (1 - gamma) * (count - len(left_out) - 1)

    subsets = (set(s) for size in range(12) for s in itertools.combinations(few, size))
    fitting = list(filter(fits, subsets))
    least = {frozenset(s) for s in fitting if not any(other < s for other in fitting)}
    found = solve(count, edges, gamma, count - 11)
    assert {frozenset(range(count)).difference(members) for members in found} == least
    assert len(least) > 5


@given(st.sets(st.sampled_from(list(itertools.combinations(range(9), 2)))), st.fractions(0, 1))
def test_any_fraction_will_do_for_gamma(edges, gamma):
    assert solve(9, sorted(edges), gamma) == expected(9, edges, gamma)


@pytest.mark.parametrize("size", [26, 51, 76])
@pytest.mark.parametrize("gamma", ["0.56", 0.56])
def test_the_threshold_is_exact_where_floating_point_is_not(size, gamma):
    degree = 56 * (size - 1) // 100
    assert math.ceil(0.56 * (size - 1)) == degree + 1
    edges = list(nx.circulant_graph(size, range(1, degree // 2 + 1)).edges)
    assert solve(size, edges, gamma, size) == [tuple(range(size))]


def test_below_one_half_a_result_may_reach_as_far_from_its_root_as_the_bound_allows():
    barbell = list(nx.barbell_graph(3, 2).edges)  # five hops from end to end
    assert solve(8, barbell, "2/7", 8) == [tuple(range(8))]


@pytest.fixture
def cliques_by_bands(monkeypatch):
    monkeypatch.setattr(Job, "is_for_cliques", False)


@pytest.mark.usefixtures("cliques_by_bands")
def test_cliques_in_matrices_of_several_words_are_those_of_networkx():
    edges = noise(160, 0.45)
    cliques = {tuple(sorted(c)) for c in nx.find_cliques(nx.Graph(edges)) if len(c) >= 7}
    assert set(solve(160, edges, 1, 7)) == cliques


@pytest.mark.usefixtures("cliques_by_bands")
def test_sets_that_differ_little_are_reported_as_edits_and_none_is_lost():
    edges = list(nx.complete_multipartite_graph(*[2] * 10, *[1] * 30).edges)
    job = Job.of(1, 40)
    reduced = ReducedGraph.of(graph_of(50, edges), job)
    search = search_for(job, reduced)
    app, reported = search.spec.make(search.spec.arrays), 0
    for piece in search.pieces(Step(40, 40), 1):
        app.start(piece.data)
        assert not app.advance(1 << 30)
        reported += len(app.take_results())
    assert 2**10 * 4 < reported < 2**10 * 8
    choices = itertools.product(*[(v, v + 1) for v in range(0, 20, 2)])
    assert solve(50, edges, 1, 40) == [(*choice, *range(20, 50)) for choice in choices]


def test_a_neighbourhood_of_thousands_of_vertices_works():
    """Three hubs join every vertex of two rings. Only the ring of eight is dense enough."""
    long_ring, short_ring = list(range(3, 3003)), list(range(3003, 3011))
    edges = [(hub, v) for hub in range(3) for v in long_ring + short_ring]
    for ring in (long_ring, short_ring):
        edges += itertools.pairwise([*ring, ring[0]])
    assert solve(3011, edges, 0.5, 11) == [(0, 1, 2, *short_ring)]


@pytest.mark.parametrize("gamma", ["0.6", "0.75", "0.9"])
def test_wide_matrices_give_the_same_however_the_work_is_cut(gamma):
    """A subtask gets a fresh matrix and fresh prices, and an unbroken search narrows its own."""
    edges = noise(110, float(gamma) - 0.45) + noise(24, float(gamma), 2)
    whole = solve(110, edges, gamma, top=300)
    assert len(whole) == 300
    for schedule in (Schedule(workers=1, tau_time=0.0002), Schedule(workers=1, decompose="size")):
        assert solve(110, edges, gamma, top=300, schedule=schedule) == whole


@pytest.mark.parametrize("is_for_cliques", [False, True])
def test_the_empty_sizes_below_a_large_clique_are_passed_in_strides(is_for_cliques, monkeypatch):
    monkeypatch.setattr(Job, "is_for_cliques", is_for_cliques)
    monkeypatch.setattr(strides, "_MOST_SECONDS", math.inf)
    edges = [*itertools.combinations(range(150), 2), *itertools.combinations(range(150, 190), 2)]
    found, run = search_graph(190, edges, Job.of(1, top=2))
    assert list(map(len, found)) == [150, 40]
    assert run.tally.run < 10


def test_with_too_many_ties_at_the_cut_the_search_stops_early_and_says_so(monkeypatch):
    monkeypatch.setattr(largest_first, "MOST_TIES", 50)
    edges = list(nx.complete_multipartite_graph(*[3] * 12).edges)  # 3^12 maximal cliques
    found, run = search_graph(36, edges, Job.of(1, top=10))
    assert run.arbitrary_ties
    assert run.complete_from_size == 13
    assert run.candidates < 3**12 / 2
    assert len(set(found)) == 10
    assert all(sorted(v // 3 for v in members) == list(range(12)) for members in found)
