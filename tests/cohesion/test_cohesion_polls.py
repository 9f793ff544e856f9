"""The work between two polls is bounded, whatever the shape of the graph."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from harness import graph_of, noise

from qcmine.cohesion import score, search, strengths
from qcmine.cohesion.score import cohesion_of, cohesion_of_each
from qcmine.cohesion.search import CohesionSearch
from qcmine.job.choice import groups_job
from qcmine.sched import polling

LIMIT = 5000
TRIANGLES = [np.array([0, v, v + 1], np.int32) for v in range(1, 1001, 2)]
HUB = graph_of(1001, [pair for three in TRIANGLES for pair in itertools.combinations(three, 2)])


def clique_on(vertices):
    return list(itertools.combinations(vertices, 2))


class Meter:
    def __init__(self):
        self.pieces = [0]  # the work between one poll and the next

    def poll(self):
        self.pieces.append(0)


@pytest.fixture
def meter(monkeypatch):
    """Counts the neighbours and words that are read for triangles and for the cohesion of sets."""
    meter, fill, measure = Meter(), strengths.fill_marked, score._measure

    def counted_fill(rows, packed, ends, bitset, weight_to, filled):
        before = filled.copy()
        fill(rows, packed, ends, bitset, weight_to, filled)
        lengths = np.diff(rows.starts)
        entries = (packed.ends - packed.starts)[:-1]
        lengths[packed.vertices[entries > 0]] = entries[entries > 0]
        meter.pieces[-1] += lengths[rows.neighbours[(before < 0) & (filled >= 0)]].sum()

    def counted_measure(network, sets, *others):
        first, end = others[-2], measure(network, sets, *others)
        members = sets.members[sets.starts[first] : sets.starts[end]]
        meter.pieces[-1] += np.diff(network.starts)[members].sum()
        return end

    monkeypatch.setattr(polling, "WORK_BETWEEN_POLLS", LIMIT)
    monkeypatch.setattr(strengths, "fill_marked", counted_fill)
    monkeypatch.setattr(score, "_measure", counted_measure)
    return meter


@pytest.mark.parametrize("size", [60, 300], ids=["short rows", "packed rows"])
def test_the_triangles_of_a_clique_are_counted_in_bounded_pieces(meter, size):
    strengths.network_of(graph_of(size, clique_on(range(size))), 0, meter.poll)
    assert sum(meter.pieces) > 20 * LIMIT
    assert max(meter.pieces) <= LIMIT


def test_a_clique_is_read_in_a_few_words_a_row_however_it_is_numbered(meter):
    edges = clique_on(range(0, 30_000, 150))
    strengths.network_of(graph_of(30_000, edges), 0)
    assert len(edges) < sum(meter.pieces) <= 5 * len(edges)


def test_many_groups_on_one_hub_are_measured_in_bounded_pieces(meter):
    cohesion_of(HUB, TRIANGLES, 0, meter.poll)
    assert sum(meter.pieces) > 30 * LIMIT
    assert max(meter.pieces) <= 2 * LIMIT


def test_a_group_beside_a_clique_is_measured_without_the_clique_s_triangles(meter):
    edges = [*clique_on(range(70)), (0, 70), (70, 71), (70, 72), (71, 72)]
    cohesion_of(graph_of(73, edges), [np.array([70, 71, 72], np.int32)], 0)
    assert 0 < sum(meter.pieces) < 30


def test_groups_that_are_measured_in_turn_have_the_same_cohesion():
    edges, rng = noise(60, 0.15), np.random.default_rng(1)
    graph = graph_of(60, edges, rng.integers(4, size=len(edges)) / 3)
    groups = [rng.choice(60, 4, replace=False).astype(np.int32) for _ in range(30)]
    whole = score.cohesion_in(strengths.network_of(graph, 0), groups)
    assert list(cohesion_of_each(graph, groups)) == whole.tolist()


@pytest.mark.parametrize("threads", [0, 2])
def test_a_poll_that_raises_ends_the_choice_and_spoils_nothing(monkeypatch, threads):
    monkeypatch.setattr(polling, "WORK_BETWEEN_POLLS", LIMIT)
    found = CohesionSearch(graph_of(80, noise(80, 0.2)), groups_job("cohesion"), threads)
    outcomes, meter = [found.grow(batch) for batch in range(found.batches)], Meter()
    expected = [group.tolist() for group in found.choose(outcomes, Fraction(0), meter.poll)]
    assert len(meter.pieces) > 5
    for polls in range(len(meter.pieces) - 1):
        with pytest.raises(IndexError):
            found.choose(
                outcomes, Fraction(0), ([None] * polls).pop
            )  # fails once the list is empty
    assert [group.tolist() for group in found.choose(outcomes, Fraction(0))] == expected


def test_a_quick_choice_does_bounded_work(meter, monkeypatch):
    found = CohesionSearch(graph_of(300, noise(300, 0.1)), groups_job("cohesion"), 0)
    outcomes = [found.grow(batch) for batch in range(found.batches)]
    meter.pieces = [0]
    assert found.choose_quickly(outcomes, None)
    assert sum(meter.pieces) > 5 * LIMIT
    monkeypatch.setattr(search, "_QUICK_WORK", LIMIT)
    meter.pieces = [0]
    found.choose_quickly(outcomes, None)
    assert 0 < sum(meter.pieces) <= LIMIT
