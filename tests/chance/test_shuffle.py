"""A shuffled copy keeps what it promises to keep, and nothing else."""

import collections
import itertools
import random

import numpy as np
import pytest
from harness import graph_of, noise

from qcmine.chance import shuffle
from qcmine.chance.shuffle import Shuffler
from qcmine.formats.options import ReadOptions
from qcmine.formats.read import open_graph
from qcmine.memory import scratch


def arcs_of(graph):
    sources = np.repeat(np.arange(graph.vertex_count), graph.degrees())
    return list(zip(sources.tolist(), graph.neighbours.tolist(), strict=True))


def require_simple(graph):
    arcs = arcs_of(graph)
    assert arcs == sorted({(v, u) for u, v in arcs if u != v})


def log_of(tmp_path, **options):
    rng = random.Random(1)
    rows = (f"a{rng.randrange(40)},i{rng.randrange(15)},{rng.randrange(20)}\n" for _ in range(300))
    (path := tmp_path / "log.csv").write_text("account,item,time\n" + "".join(rows))
    return open_graph(str(path), ReadOptions(two_mode=True, **options), False)[0]


@pytest.mark.parametrize("density", [0.02, 0.3, 0.9, 1])
def test_a_copy_is_a_simple_graph_with_the_same_degrees_and_weights(density):
    edges = noise(50, density)
    graph = graph_of(50, edges, np.arange(len(edges), dtype=np.float64))
    for seed in range(5):
        copy = Shuffler(graph, keep_sides=False).shuffled(seed)
        require_simple(copy)
        assert np.array_equal(copy.degrees(), graph.degrees())
        weight_of = dict(zip(arcs_of(copy), copy.weights.tolist(), strict=True))
        assert all(weight_of[v, u] == weight for (u, v), weight in weight_of.items())
        assert sorted(copy.weights) == sorted(graph.weights)
        assert abs(np.corrcoef(copy.weights, graph.weights)[0, 1]) < 0.5


def test_every_graph_with_the_same_degrees_is_about_as_likely():
    edges = [(0, 1), (0, 2), (1, 2), (0, 3), (3, 4), (4, 5)]
    degrees, pairs = collections.Counter(sum(edges, ())), itertools.combinations(range(6), 2)
    possible = {
        some
        for some in itertools.combinations(pairs, len(edges))
        if collections.Counter(sum(some, ())) == degrees
    }
    shuffler, each = Shuffler(graph_of(6, edges), keep_sides=False), 100
    copies = map(shuffler.shuffled, range(each * len(possible)))
    counts = collections.Counter(tuple((u, v) for u, v in arcs_of(g) if u < v) for g in copies)
    assert counts.keys() == possible
    assert all(0.6 * each < count < 1.4 * each for count in counts.values())


def test_few_edges_of_a_sparse_graph_stay():
    graph = graph_of(600, [(u, v) for u in range(600) for v in range(u + 1, u // 6 * 6 + 6)])
    copy = Shuffler(graph, keep_sides=False).shuffled(0)
    assert len(set(arcs_of(copy)) & set(arcs_of(graph))) < 0.03 * len(graph.neighbours)


def test_a_copy_of_a_two_mode_graph_keeps_its_sides(tmp_path):
    graph = log_of(tmp_path)
    copy = Shuffler(graph, keep_sides=True).shuffled(0)
    require_simple(copy)
    assert all(graph.sides.is_left[u] != graph.sides.is_left[v] for u, v in arcs_of(copy))
    assert len(set(arcs_of(copy)) & set(arcs_of(graph))) < 0.6 * len(graph.neighbours)


def test_an_item_keeps_its_times_and_gets_other_accounts(tmp_path):
    graph = log_of(tmp_path, window=5, time_column="time")
    copy = Shuffler(graph, keep_sides=True).shuffled(0)

    def visits(events):
        """The times of each pair of an item and an account."""
        times = collections.defaultdict(list)
        rows = list(
            zip(*(x.tolist() for x in (events.right, events.times, events.left)), strict=True)
        )
        assert rows == sorted(rows)
        for item, time, account in rows:
            times[item, account].append(time)
        return times

    before, after = visits(graph.events), visits(copy.events)
    assert after.keys() == {(u, v) for u, v in arcs_of(copy) if graph.sides.is_left[v]}
    assert after.keys() != before.keys()
    assert sorted((item, times) for (item, _), times in before.items()) == sorted(
        (item, times) for (item, _), times in after.items()
    )


def test_a_copy_depends_on_its_seed_and_not_on_the_pieces_between_polls(monkeypatch):
    edges = noise(60, 0.3)
    shuffler = Shuffler(graph_of(60, edges, np.arange(len(edges)) / 7), keep_sides=False)
    whole, polls = shuffler.shuffled(3), itertools.count()
    monkeypatch.setattr(scratch, "_SLICE_ITEMS", 10)
    pieced = shuffler.shuffled(3, polls.__next__)
    assert next(polls) > shuffle.SWEEPS * len(edges) / 10
    assert (arcs_of(pieced), pieced.weights.tolist()) == (arcs_of(whole), whole.weights.tolist())
    assert arcs_of(shuffler.shuffled(4)) != arcs_of(whole)
