import random

import networkx as nx
import pytest
from harness import SPLIT_AND_SPILL, graph_of, noise, search_graph
from oracle import is_quasi_clique, maximal_quasi_cliques, random_graph

from qcmine.job import Job
from qcmine.search.reduced import ReducedGraph
from qcmine.search.registry import search_for
from qcmine.search.steps import Step

JOB = Job.of(1, largest=True)


def search_from(smallest, count, edges, rng=None):
    """The largest size that is found. With `rng`, tasks are cut up at random, and apps change."""
    reduced = ReducedGraph.of(graph_of(count, edges), JOB)
    search, found = search_for(JOB, reduced), []
    app = search.spec.make(search.spec.arrays)
    tasks = search.pieces(Step(smallest, max(smallest, reduced.ceiling(JOB))), 1)
    while tasks:
        task = tasks.pop(rng.choice([0, -1]) if rng else 0).data
        task[0] = max([smallest, *(len(members) + 1 for members in found)])
        app.start(task)
        if app.advance(rng.choice([1, 1, 30, 3000]) if rng else 1 << 60):
            tasks += rng.choice([app.split, app.remainder])()
        if len(record := app.take_results()):
            found.append(record[1:].tolist())
        if rng and rng.random() < 0.2:
            app = search.spec.make(search.spec.arrays)
    assert all(len(members) >= smallest and is_quasi_clique(members, edges, 1) for members in found)
    return max(map(len, found), default=0)


def test_the_size_is_that_of_brute_force_from_any_floor_however_tasks_are_split():
    rng = random.Random(1)
    for _ in range(300):
        count, edges = random_graph(rng, 13)
        size = len(maximal_quasi_cliques(count, edges, 1)[0])
        assert search_from(rng.randint(1, size), count, edges, rng) == size, edges
        assert search_from(size, count, edges) == size, edges


@pytest.mark.parametrize(("count", "density", "times"), [(30, 0.85, 60), (45, 0.7, 30)])
def test_the_bound_never_hides_the_last_clique_of_a_size(count, density, times):
    """These are dense enough for many conflicts between colour classes."""
    for seed in range(times):
        edges = noise(count, density, seed)
        size = nx.max_weight_clique(nx.Graph(edges), None)[1]
        assert (search_from(size, count, edges), search_from(size + 1, count, edges)) == (size, 0)


@pytest.mark.parametrize("parts", [31, 32, 33, 64, 65, 100])
def test_sets_may_fill_their_words_exactly_or_have_several(parts):
    """A largest clique has two vertices of each 5-cycle of non-edges, and one of each pair."""
    apart = nx.disjoint_union_all([nx.cycle_graph(5)] * 3 + [nx.path_graph(2)] * (parts - 7))
    names = random.Random(parts).sample(range(len(apart)), len(apart))
    edges = [(names[u], names[v]) for u, v in nx.complement(apart).edges]
    assert search_from(1, len(apart), edges) == parts - 1
    assert search_from(parts - 1, len(apart), edges, random.Random(1)) == parts - 1


def test_a_hidden_clique_is_found_through_the_engine():
    planted = tuple(range(3, 200, 14))
    edges = sorted({*noise(200, 0.4), *((u, v) for v in planted for u in planted if u < v)})
    found, _ = search_graph(200, edges, Job.of(None, plex=1, largest=True), SPLIT_AND_SPILL)
    assert found == [planted]


def test_a_clique_that_bounds_a_task_is_given_again_in_case_its_report_was_lost():
    reduced = ReducedGraph.of(graph_of(30, noise(30, 0.5)), JOB)
    search = search_for(JOB, reduced)
    app, (piece,) = search.spec.make(search.spec.arrays), search.pieces(Step(1, 12), 1)
    records = []
    for _ in range(2):
        app.start(piece.data)
        app.advance(1 << 60)
        records.append(app.take_results().tolist())
    assert records[0] == records[1] != []
