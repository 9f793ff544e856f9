"""The rules that pass over large cliques, twins and hubs lose nothing, and do save the work."""

import itertools
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from harness import ALONE, SPLIT_AND_SPILL, graph_of, search_graph, sets_in
from oracle import GAMMAS, Plex, maximal_quasi_cliques

from qcmine.job import Job
from qcmine.mining import largest_first
from qcmine.sched.polling import never_stop
from qcmine.search import waves
from qcmine.search.bands import ceilings
from qcmine.search.bands.app import BandSearch
from qcmine.search.bands.tallies import HUB_DEGREE
from qcmine.search.reduced import ReducedGraph
from qcmine.search.steps import Step

MODELS = [*GAMMAS[:-1], "0.3", "0.45", Plex(2), Plex(3)]


def job_of(model, *arguments, **options):
    if isinstance(model, Plex):
        return Job.of(None, *arguments, plex=int(model), **options)
    return Job.of(model, *arguments, **options)


def shapes(rng, count=13):
    """A few cliques, bicliques and stars, which may overlap, with some edges added and removed."""
    edges, start = set(), 0
    while start < count - 1:
        part = range(start, min(start + rng.randint(2, 9), count))
        sides = rng.choice([count, count, 2, 3])
        hubs = rng.choice([0, 0, 0, 1, 3])
        pairs = itertools.combinations(part, 2)
        edges |= {(u, v) for u, v in pairs if (u < start + hubs if hubs else (u - v) % sides)}
        start = max(part.stop - rng.choice([0, 0, 1, 2]), start + 1)
    edges ^= set(rng.sample(list(itertools.combinations(range(count), 2)), rng.randint(0, 5)))
    return count, sorted(edges)


def with_leaves(count, edges, hubs):
    """Make these vertices hubs, by giving each its own leaves."""
    leaves = itertools.count(count)
    added = [(hub, next(leaves)) for hub in hubs for _ in range(HUB_DEGREE + 1)]
    return count + len(added), edges + added


@pytest.fixture
def every_root_bounded(monkeypatch):
    monkeypatch.setattr(ceilings, "LEAST_HOP", 0)
    monkeypatch.setattr(ceilings, "_ARCS_A_TASK", 0)


def band_search(count, edges, job):
    reduced = ReducedGraph.of(graph_of(count, edges), job)
    return BandSearch(reduced, job, never_stop), reduced


@pytest.mark.usefixtures("every_root_bounded")
@pytest.mark.parametrize("hubs", [0, 2])
def test_no_root_of_a_maximal_set_is_passed_over(hubs):
    rng, passed_over = random.Random(hubs), 0
    for _ in range(60 if hubs else 400):
        (count, edges), model = shapes(rng), rng.choice(MODELS)
        search, reduced = band_search(
            *with_leaves(count, edges, rng.sample(range(count), hubs)), job_of(model, 1)
        )
        bounds = ceilings.Ceilings(search.spec.arrays, never_stop)
        bounds.counts_triangles = True
        place = reduced.order.argsort()
        for members in maximal_quasi_cliques(count, edges, model):
            size, root = len(members), place[list(members)].min()
            if hubs and job_of(model).need(size + 1) < 2:
                continue  # a leaf might extend it
            ranges = bounds.root_ranges(Step(size, size))
            assert any(first <= root < end for first, end in ranges), (edges, model, members)
            assert bounds.next_size(size, size) == size
            passed_over += len(ranges) > 1
    assert passed_over > 20


@pytest.mark.usefixtures("every_root_bounded")
def test_the_results_among_cliques_twins_and_hubs_are_those_of_brute_force(monkeypatch):
    monkeypatch.setattr(waves, "HUB_DEGREE", 1)
    rng = random.Random(1)
    for _ in range(150):
        (count, edges), model = shapes(rng), rng.choice(MODELS)
        size, top = rng.choice([1, 1, 3, 5]), rng.choice([None, 1, 4, 100])
        expected = [s for s in maximal_quasi_cliques(count, edges, model) if len(s) >= size]
        schedule = SPLIT_AND_SPILL if rng.random() < 0.2 else ALONE
        found, _ = search_graph(count, edges, job_of(model, size, top), schedule)
        assert found == expected[:top], (edges, model)
        largest, _ = search_graph(count, edges, job_of(model, size, largest=True))
        assert list(map(len, largest)) == list(map(len, expected[:1])), (edges, model)


def test_the_rows_of_hubs_are_looked_up_and_no_result_is_lost():
    """Steps are run on the whole graph, as a job's own reduction would drop the leaves."""
    rng, checked = random.Random(2), 0
    for _ in range(150):
        (count, edges), model = shapes(rng), rng.choice([*GAMMAS[:-1], Plex(2)])
        job = job_of(model, 1)
        hubs = rng.sample(range(count), rng.randint(1, 6))
        search, _ = band_search(*with_leaves(count, edges, hubs), job)
        app = search.spec.make({**search.spec.arrays, "core": _cores_for(search, rng)})
        for members in maximal_quasi_cliques(count, edges, model)[:3]:
            if job.need(len(members)) >= 2:
                assert members in candidates(search, app, len(members)), (edges, model, hubs)
                checked += 1
    assert checked > 200


def _cores_for(search, rng):
    """With the leaves out of the core, what is left of a hub's row is short, and is walked."""
    core = search.spec.arrays["core"]
    return rng.choice([core, np.full_like(core, core[-1])])


def candidates(search, app, size):
    found = set()
    for piece in search.pieces(Step(size, size), 1):
        app.start(piece.data)
        assert not app.advance(1 << 30)
        if len(records := app.take_results()):
            found |= set(sets_in(records))
    return found


def joined(*graphs):
    """Side by side, with three edges from each to the next."""
    whole = nx.disjoint_union_all(graphs)
    for end in list(itertools.accumulate(map(len, graphs)))[:-1]:
        whole.add_edges_from((end - k, end + k) for k in (1, 2, 3))
    return len(whole), list(whole.edges)


@pytest.mark.parametrize("model", ["0.9", "0.6", "0.5", Plex(3)])
def test_the_roots_inside_large_sets_are_not_searched_for_smaller_sizes(model):
    nearly_complete = nx.complete_graph(150)
    nearly_complete.remove_edges_from((v, v + 1) for v in range(0, 100, 2))
    graph = joined(nx.complete_graph(200), nearly_complete, nx.complete_graph(100))
    found, run = search_graph(*graph, job_of(model, 20))
    assert list(map(len, found)) == [200, 150, 100]
    assert run.tally.run == 3


@pytest.mark.parametrize(
    "graph",
    [nx.complete_multipartite_graph(60, 60, 60), nx.kneser_graph(14, 5)],
    ids=["three colours", "no triangle"],
)
def test_sizes_that_only_the_core_numbers_allow_are_not_searched(graph):
    edges = list(nx.convert_node_labels_to_integers(graph).edges)
    search, _ = band_search(len(graph), edges, Job.of("0.9", 1))
    assert search.step_from(100, 1, cautious=True).smallest <= 17


def test_the_work_for_the_roots_beside_a_hub_does_not_grow_with_its_degree():
    def slices(count):
        search, _ = band_search(2 * count + 1, list(nx.windmill_graph(count, 3).edges), job)
        app = search.spec.make(search.spec.arrays)
        app.start(search.pieces(Step(4, 4), 1)[0].data)
        return sum(1 for _ in iter(lambda: app.advance(200), False))

    job = Job.of("0.6", 4)
    assert slices(10_000) < 12 * slices(1000)


@pytest.mark.parametrize("top", [1, 10])
def test_a_top_k_among_countless_twins_ends_before_it_builds_a_wide_matrix(top, monkeypatch):
    monkeypatch.setattr(largest_first, "MOST_TIES", 5000)
    edges = list(itertools.product(range(3), range(3, 8000)))
    found, run = search_graph(8000, edges, Job.of(Fraction(3, 5), top=top))
    assert list(map(len, found)) == [6] * top
    assert run.arbitrary_ties
    assert max(max(members[3:]) - min(members[3:]) for members in found) < 2 * HUB_DEGREE
