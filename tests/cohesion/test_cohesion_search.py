import itertools
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from harness import graph_of
from matching import known_in, scores_of
from oracle import is_quasi_clique
from overlapping import overlapping_groups

from qcmine.cohesion import seeds
from qcmine.cohesion.score import cohesion_of
from qcmine.cohesion.search import CohesionSearch
from qcmine.job.choice import groups_job
from qcmine.sched import polling

YEAST = ["collins2007", "gavin2006", "krogan2006_core", "krogan2006_extended"]


def groups_of(graph, gamma="0.5", min_size=3, overlap=None, top=None):
    search = CohesionSearch(graph, groups_job("cohesion", gamma, min_size=min_size, top=top), 1)
    return [g.tolist() for g in search.choose(map(search.grow, range(search.batches)), overlap)]


def graph_from(edges, weights=None):
    count = 1 + max(map(max, edges))
    return graph_of(count, list(edges), None if weights is None else np.array(list(weights), float))


def clique(*bounds):
    return list(itertools.combinations(range(*bounds), 2))


@pytest.fixture(scope="module")
def planted():
    return overlapping_groups(100, 0.8, 1, seed=3)


@pytest.mark.parametrize("gamma", ["0", "0.1", "1/3", "0.49", "0.5", "0.6", "0.75", "0.9", "1"])
def test_groups_keep_every_guarantee(gamma):
    rng, found = random.Random(gamma), 0
    for seed in range(40):
        edges, _ = overlapping_groups(6, rng.uniform(0.3, 1), rng.choice([0, 0.3, 2]), seed)
        zeros = [rng.choice([0, weight]) for weight in edges.values()]
        graph = graph_from(edges, rng.choice([None, edges.values(), zeros]))
        min_size = rng.choice([1, 2, 3, 3, 5, 12])
        overlap = rng.choice([None, Fraction(0), Fraction(1, 4), Fraction(2, 3)])
        groups, used = groups_of(graph, gamma, min_size, overlap), set()
        for group in groups:
            assert group == sorted(set(group)) and len(group) >= min_size
            assert is_quasi_clique(group, edges, Fraction(gamma))
            assert overlap is None or len(used.intersection(group)) <= overlap * len(group)
            used.update(group)
        for a, b in itertools.combinations(map(set, groups), 2):
            assert 2 * len(a & b) <= len(a | b)
        scores = cohesion_of(graph, [np.array(group, np.int32) for group in groups]).tolist()
        assert scores == sorted(scores, reverse=True)
        found += len(groups)
    assert found > 100


@pytest.mark.parametrize("overlap", [None, Fraction(0)])
def test_threads_and_batches_change_nothing(planted, monkeypatch, overlap):
    graph = graph_from(planted[0], planted[0].values())
    expected = groups_of(graph, overlap=overlap)
    monkeypatch.setattr(seeds, "_COST_A_BATCH", 5000)
    monkeypatch.setattr(polling, "WORK_BETWEEN_POLLS", 500)
    search = CohesionSearch(graph, groups_job("cohesion"), 3)
    backwards = [search.grow(batch) for batch in reversed(range(search.batches))]
    assert len(backwards) > 20
    assert [group.tolist() for group in search.choose(backwards, overlap)] == expected
    assert search.choose([], overlap) == []
    assert search.choose(backwards[-len(backwards) // 4 :], overlap)[0].tolist() == expected[0]


def test_top_cuts_the_list(planted):
    graph = graph_from(planted[0])
    assert groups_of(graph, top=5) == groups_of(graph)[:5]


@pytest.mark.parametrize("factor", [1e-300, 0.1, 1000, 1e308])
def test_scaling_the_weights_changes_nothing(planted, factor):
    edges = planted[0]
    scaled = graph_from(edges, [factor * weight for weight in edges.values()])
    assert groups_of(scaled) == groups_of(graph_from(edges, edges.values()))


@pytest.mark.parametrize("weight", [0, 0.3, 1e300])
def test_equal_weights_are_the_same_as_none(planted, weight):
    edges = planted[0]
    assert groups_of(graph_from(edges, [weight] * len(edges))) == groups_of(graph_from(edges))


def test_weights_split_a_clique():
    edges = clique(10)
    weights = [1 if (u < 5) == (v < 5) else 0 for u, v in edges]
    assert groups_of(graph_from(edges, weights)) == [[0, 1, 2, 3, 4], [5, 6, 7, 8, 9]]


@pytest.mark.parametrize("size", [200, 1000])
def test_a_large_clique_is_found_whole(size):
    noise = np.random.default_rng(1).integers(5 * size, size=(20 * size, 2)).tolist()
    assert groups_of(graph_from(clique(size) + noise))[0] == list(range(size))


def test_a_large_loose_group_is_found_at_a_large_minimum_size():
    rng = random.Random(1)
    inside = [pair for pair in clique(120) if rng.random() < 0.7]
    noise = [(rng.randrange(1000), rng.randrange(1000)) for _ in range(10_000)]
    assert groups_of(graph_from(inside + noise), min_size=50)[0] == list(range(120))


@pytest.mark.parametrize("gamma", ["0", "0.5"])
def test_a_hub_hides_no_group(gamma):
    spokes = [(100_000, v) for v in range(100_000)]
    assert groups_of(graph_from(spokes + clique(6)), gamma)[0] == list(range(6))


def test_a_pair_of_hubs_does_not_give_a_group_with_each_of_their_neighbours():
    groups = groups_of(graph_from(list(nx.karate_club_graph().edges)))
    assert [len(group) for group in groups if {32, 33} <= set(group)] == [5, 5]


def test_a_blocked_group_is_grown_again_among_the_free_vertices():
    graph = graph_from(clique(12) + clique(10, 20))
    assert groups_of(graph) == [list(range(12)), list(range(10, 20))]
    assert groups_of(graph, overlap=Fraction(1, 5)) == groups_of(graph)
    assert groups_of(graph, overlap=Fraction(0)) == [list(range(12)), list(range(12, 20))]


@pytest.mark.parametrize(
    ("count", "edges", "min_size"), [(0, [], 1), (3, [], 1), (4, clique(4), 10**30)]
)
def test_there_may_be_no_groups(count, edges, min_size):
    assert groups_of(graph_of(count, edges), min_size=min_size, overlap=Fraction(0)) == []


@pytest.mark.parametrize("weigh", [None, lambda w: w, lambda w: 10 ** (12 * w)])
def test_planted_groups_are_found(planted, weigh):
    edges, known = planted
    scores = scores_of(groups_of(graph_from(edges, weigh and map(weigh, edges.values()))), known)
    assert scores.matched >= 90 and scores.f >= 0.85


def test_scores_agree_with_a_case_worked_by_hand():
    scores = scores_of([{1, 2, 3}, {4, 7, 8}, {1, 2}], [{1, 2, 3, 4}, {5, 6, 9}])
    assert scores == pytest.approx((2, 1, 1 / 2 + (3 / 7) ** 0.5 + 3 / 8, 1 / 2))


@pytest.mark.parametrize(("weighted", "composite", "f"), [(True, 2.1, 0.61), (False, 2.0, 0.61)])
def test_yeast_complexes_are_found(data, weighted, composite, f):
    scores = []
    for name in YEAST:
        network = data / "complexes" / f"{name}.txt"
        table = np.loadtxt(network, str)
        labels, ends = np.unique(table[:, :2], return_inverse=True)
        graph = graph_from(ends.reshape(-1, 2).tolist(), table[:, 2] if weighted else None)
        known = known_in(network, network.with_name("CYC2008.txt"))
        scores.append(scores_of([labels[group] for group in groups_of(graph)], known))
    assert np.mean([each.composite for each in scores]) >= composite
    assert np.mean([each.f for each in scores]) >= f
