import itertools
import random

import networkx as nx
import numpy as np
import pytest
from harness import graph_of, noise
from oracle import GAMMAS, is_quasi_clique, maximal_quasi_cliques, random_graph

from qcmine.job import Job
from qcmine.search.local.search import LocalSearch
from qcmine.search.reduced import ReducedGraph

ALL_GAMMAS = [*GAMMAS, "0", "0.1", "0.25", "0.4"]


def rounds(count, edges, job, number):
    reduced = ReducedGraph.of(graph_of(count, edges), job)
    search, names = LocalSearch(reduced, job), np.array(list(map(int, reduced.graph.labels)))
    ceiling = reduced.ceiling(job)
    return [names[search.round(ceiling)].tolist() for _ in range(number * bool(ceiling))]


def test_it_finds_only_quasi_cliques_and_nearly_always_a_largest_one():
    rng, misses = random.Random(1), 0
    for _ in range(400):
        (count, edges), gamma = random_graph(rng), rng.choice(ALL_GAMMAS)
        held = rng.sample(range(count), min(count, rng.choice([0, 0, 1, 2])))
        found = list(filter(None, rounds(count, edges, Job.of(gamma, 1, None, map(str, held)), 12)))
        for members in found:
            assert is_quasi_clique(members, edges, gamma), (edges, gamma)
            assert set(held) <= set(members)
        exact = [s for s in maximal_quasi_cliques(count, edges, gamma) if set(held) <= set(s)]
        misses += max(map(len, found), default=0) < max(map(len, exact), default=0)
    assert misses < 12


def test_a_set_is_extended_until_no_vertex_fits_and_any_other_is_rejected():
    rng, grown = random.Random(2), 0
    for _ in range(200):
        (count, edges), gamma = random_graph(rng), rng.choice(ALL_GAMMAS)
        job = Job.of(gamma, 1)
        search = LocalSearch(ReducedGraph.of(graph_of(count, edges), job), job)
        for _ in range(8):
            given = rng.sample(range(count), rng.randint(1, count))
            members = search.extended(np.array(given, np.int32)).tolist()
            assert bool(members) == is_quasi_clique(given, edges, gamma), (edges, gamma, given)
            if members:
                assert set(given) <= set(members) and is_quasi_clique(members, edges, gamma)
                outsiders = set(range(count)) - set(members)
                assert not any(is_quasi_clique([*members, v], edges, gamma) for v in outsiders)
                grown += len(members) > len(given)
    assert grown > 100


def test_it_reaches_a_size_although_those_just_below_it_have_no_quasi_clique():
    """Each vertex of the second graph misses two. At γ 0.9 only a set of 21 or more may."""
    other = nx.complement(nx.cycle_graph(range(16, 37)))
    edges = [*itertools.combinations(range(16), 2), *other.edges]
    assert max(map(len, rounds(37, edges, Job.of(0.9), 40))) == 21


@pytest.mark.parametrize("gamma", ["0.3", "0.8"])
def test_the_same_calls_give_the_same_sets(gamma):
    edges = noise(80, 0.2)
    assert rounds(80, edges, Job.of(gamma), 20) == rounds(80, edges, Job.of(gamma), 20)
