import itertools
import random

import igraph
import networkx as nx
import numpy as np
import pytest
from harness import ALONE, SPLIT_AND_SPILL, graph_of, noise, search_graph, sets_in, solve
from oracle import maximal_quasi_cliques, random_graph

from qcmine.filter.index import Index
from qcmine.job import Job
from qcmine.sched.settings import Schedule
from qcmine.search.bands.app import BandApp
from qcmine.search.cliques import app
from qcmine.search.cliques.app import CliqueApp
from qcmine.search.reduced import ReducedGraph
from qcmine.search.registry import search_for
from qcmine.search.steps import Step

BY_SIZE = Schedule(workers=1, decompose="size", tau_split=2)


def in_order(cliques, smallest=1):
    large = (tuple(sorted(members)) for members in cliques if len(members) >= smallest)
    return sorted(large, key=lambda members: (-len(members), members))


@pytest.mark.parametrize("schedule", [ALONE, SPLIT_AND_SPILL, BY_SIZE])
def test_the_maximal_cliques_are_those_of_brute_force(schedule, monkeypatch):
    rng = random.Random(schedule.tau_split)
    monkeypatch.setattr(app, "_widest_for", lambda ceiling: rng.choice([1, 4, 99]))
    for _ in range(200):
        count, edges = random_graph(rng, 13)
        size, top = rng.choice([1, 1, 2, 3, 4, 5, 6]), rng.choice([None, None, None, 4])
        held = rng.sample(range(count), min(count, rng.choice([0, 0, 0, 1, 2])))
        job = Job.of(1, size, top, map(str, held))
        found, state = search_graph(count, edges, job, schedule)
        exact = maximal_quasi_cliques(count, edges, 1)
        assert found == [s for s in exact if len(s) >= size and set(held) <= set(s)][:top], edges
        assert state.candidates == state.final_count


@pytest.mark.parametrize("job", [Job.of(1, 1), Job.of(None, 1, plex=1)])
def test_all_sizes_take_one_task_and_no_look_up(job, monkeypatch):
    monkeypatch.delattr(Index, "add")
    edges = noise(30, 0.3)
    found, state = search_graph(30, edges, job)
    assert found == in_order(nx.find_cliques(nx.Graph(edges)))
    assert len(state.maximal.counts) > 2
    assert state.tally.run == 1


@pytest.mark.parametrize("smallest", [1, 7, 9])
def test_matrices_of_several_words_give_the_cliques_of_igraph(smallest):
    edges = noise(170, 0.47)
    exact = in_order(igraph.Graph(edges).maximal_cliques(smallest))
    assert exact
    assert solve(170, edges, 1, smallest) == exact
    assert solve(170, edges, 1, smallest, schedule=Schedule(workers=1, tau_time=0.002)) == exact


@pytest.mark.parametrize("size", [63, 64, 65, 129])
def test_a_nearly_complete_graph_that_fills_its_words_gives_the_cliques_of_igraph(size):
    pairs = list(itertools.combinations(range(size), 2))
    edges = sorted(set(pairs).difference(random.Random(size).sample(pairs, 5)))
    exact = in_order(igraph.Graph(edges).maximal_cliques())
    for smallest in (1, size - 5):
        assert solve(size, edges, 1, smallest, schedule=SPLIT_AND_SPILL) == exact


@pytest.mark.parametrize("held", [(), (0,), (0, 1)])
def test_a_graph_with_hubs_gives_the_cliques_of_networkx(held):
    graph = nx.powerlaw_cluster_graph(900, 5, 0.7, seed=1)
    graph.add_edges_from((hub, v) for hub in range(3) for v in range(hub + 1, 900, hub + 1))
    exact = in_order(c for c in nx.find_cliques(graph) if set(held) <= set(c))
    for top in (None, 40):
        job = Job.of(1, 3, top, map(str, held))
        assert search_graph(900, list(graph.edges), job)[0] == in_order(exact, 3)[:top]


@pytest.mark.parametrize(("first", "second"), [(BandApp, CliqueApp), (CliqueApp, BandApp)])
def test_the_band_search_and_the_clique_search_finish_each_others_tasks(first, second):
    """So a journal that either began may be resumed by the other."""
    edges, job, rng = noise(40, 0.6), Job.of(1, 1), random.Random(1)
    reduced = ReducedGraph.of(graph_of(40, edges), job)
    search, maximal = search_for(job, reduced), in_order(nx.find_cliques(nx.Graph(edges)))
    apps = {kind: kind(search.spec.arrays) for kind in (first, second)}
    found = {first: [], second: []}
    waiting = [(first, piece.data) for piece in search.pieces(Step(5, 7), 4)]
    while waiting:
        kind, task = waiting.pop()
        assert apps[kind].accepts(task)
        apps[kind].start(task)
        if apps[kind].advance(rng.randint(1, 200) if kind is first else 1 << 30):
            waiting += [(rng.choice([first, second]), rest.data) for rest in apps[kind].split()]
        found[kind] += sets_in(apps[kind].take_results())
    assert min(map(len, found.values())) > 50
    assert set(found[CliqueApp]) <= set(maximal)
    wanted = {members for members in maximal if 5 <= len(members) <= 7}
    assert set(maximal).intersection(found[first] + found[second]) == wanted


def test_a_task_that_lists_no_excluded_vertex_gives_only_maximal_cliques():
    job = Job.of(1, 1)
    search = search_for(job, ReducedGraph.of(graph_of(3, [(0, 1), (0, 2), (1, 2)]), job))
    worker = CliqueApp(search.spec.arrays)
    for extension, expected in (([1], []), ([2, 1], [(0, 1, 2)])):
        worker.start(np.array([1, 3, 1, 1, len(extension), 0, 0, *extension], np.int32))
        assert not worker.advance(100)
        assert sets_in(worker.take_results()) == expected
