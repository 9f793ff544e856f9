import itertools
import math
import random
import statistics

import numpy as np
import pytest
from harness import graph_of

from qcmine.cohesion.score import cohesion_of
from qcmine.cohesion.search import CohesionSearch
from qcmine.job.choice import groups_job


def naive_cohesion(count, weights, members):
    median = statistics.median_high(weight for weight in weights.values() if weight)
    w = [{} for _ in range(count)]
    for (u, v), weight in weights.items():
        w[u][v] = w[v][u] = 5 * weight / (weight + 4 * median)
    touching = {1: 0, 2: 0}
    for u, v in weights:
        if w[u][v] and (ends := (u in members) + (v in members)):
            common = sum(min(w[u][y], w[v][y]) for y in w[u].keys() & w[v].keys())
            at_u, at_v = (sum(w[end].values()) + w[u][v] for end in (u, v))
            touching[ends] += w[u][v] * (common + w[u][v]) / math.sqrt(at_u * at_v)
    return touching[2] / (touching[2] + touching[1] + 2 / 3 * len(members))


@pytest.mark.parametrize("seed", range(40))
def test_cohesion_agrees_with_its_definition(seed):
    rng = random.Random(seed)
    count, density = rng.randint(8, 40), rng.choice([0.1, 0.3, 0.8])
    choices = rng.choice([[1], [0, 0.2, 0.5, 1], [1e-9, 3, 7, 1e12]])
    pairs = itertools.combinations(range(count), 2)
    weights = {pair: rng.choice(choices) for pair in pairs if rng.random() < density} | {(0, 1): 1}
    given = None if choices == [1] else np.array(list(weights.values()), float)
    graph = graph_of(count, list(weights), given)
    sets = [np.array(rng.sample(range(count), size), np.int32) for size in (1, 2, 3, 5, 8, count)]
    expected = [naive_cohesion(count, weights, set(members.tolist())) for members in sets]
    scores = CohesionSearch(graph, groups_job("cohesion"), 1).cohesion_of(sets).tolist()
    assert scores == pytest.approx(expected, abs=1e-6)
    assert [cohesion_of(graph, [members])[0] for members in sets] == scores


def test_a_lone_triangle_has_a_cohesion_of_one_half():
    triangle = graph_of(3, [(0, 1), (0, 2), (1, 2)])
    assert cohesion_of(triangle, [np.arange(3, dtype=np.int32)]) == pytest.approx([0.5])
    assert cohesion_of(triangle, []).tolist() == []
