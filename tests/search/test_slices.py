"""A call of a kernel does bounded work, even beside a hub or in a large clique."""

import itertools

import networkx as nx
import numpy as np
import pytest
from harness import graph_of, noise

from qcmine.job import Job
from qcmine.sched import polling
from qcmine.search import truss
from qcmine.search.heaviest import searcher
from qcmine.search.heaviest.app import spec_for
from qcmine.search.reduced import ReducedGraph
from qcmine.search.registry import search_for
from qcmine.search.steps import Step
from qcmine.search.tasks import HEAD, is_range, range_pieces

TRIANGLES = 500  # on one vertex, whose row is just too short to be passed over as a hub's
WINDMILL = graph_of(1 + 2 * TRIANGLES, list(nx.windmill_graph(TRIANGLES, 3).edges))


def roots_in_a_slice(graph, job, step, budget):
    search = search_for(job, ReducedGraph.of(graph, job))
    app = search.spec.make(search.spec.arrays)
    app.start(range_pieces(step, 1, graph.vertex_count, 1, 1.0)[0].data)
    assert app.advance(budget)
    return next(piece.data[HEAD] for piece in app.remainder() if is_range(piece.data)) - 1


def test_the_band_search_pays_for_reading_long_rows():
    assert 0 < roots_in_a_slice(WINDMILL, Job.of("0.9", 3), Step(3, 3), 400) < 20


def test_the_clique_search_pays_for_building_a_wide_matrix():
    clique = graph_of(640, list(itertools.combinations(range(640), 2)))
    assert 0 < roots_in_a_slice(clique, Job.of(1, 3), Step(3, 640), 20_000) < 10


def test_a_scan_for_groups_by_size_ends_once_it_has_read_many_arcs(monkeypatch):
    monkeypatch.setattr(searcher, "_ARCS_A_SCAN", 20 * TRIANGLES)
    job = Job.of("0.9", 3)
    scanner = searcher.Searcher(spec_for(ReducedGraph.of(WINDMILL, job), job).arrays)
    scanned = scanner.scan(searcher.Query(3, 0, 1 << 40), np.arange(TRIANGLES, dtype=np.int32))
    assert 0 < scanned.begun < 100


@pytest.mark.parametrize("limit", [1000, 10_000])
def test_the_truss_counts_triangles_in_pieces_and_keeps_the_same_edges(monkeypatch, limit):
    job, graph = Job.of("0.8", 12), graph_of(120, noise(120, 0.3))
    monkeypatch.setattr(truss, "_LEAST_BANDS", 1)
    reduced, polls = ReducedGraph.of(graph, job), []
    expected = truss.thinned(reduced, job, 12).graph.neighbours.tolist()
    monkeypatch.setattr(polling, "WORK_BETWEEN_POLLS", limit)
    thinned = truss.thinned(reduced, job, 12, lambda: polls.append(None))
    assert thinned.graph.neighbours.tolist() == expected
    # The first round reads each path whose vertices come in peeling order.
    place = reduced.order.argsort()
    later = [np.count_nonzero(place[graph.around(v)] > place[v]) for v in range(120)]
    paths = sum(count * (len(graph.around(v)) - count) for v, count in enumerate(later))
    assert len(polls) >= paths // (2 * limit) > 0
