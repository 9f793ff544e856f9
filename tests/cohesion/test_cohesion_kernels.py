"""The kernels for strengths and for growth give what their plain definitions give."""

import itertools
import math
import random
import statistics
from fractions import Fraction

import numpy as np
import pytest
from harness import graph_of

from qcmine.cohesion.growth import grown, rules_for
from qcmine.cohesion.network import UNIT
from qcmine.cohesion.seeds import Seeds, batches_of
from qcmine.cohesion.sets import listed
from qcmine.cohesion.strengths import Strengths, network_of
from qcmine.job.choice import groups_job
from qcmine.sched import polling
from qcmine.sched.polling import never_stop

WEIGHTS = {
    "none": None,
    "equal": lambda rng: 7,
    "counts": lambda rng: rng.choice([1] * 20 + [2, 3, 50]),
    "counts and zeros": lambda rng: rng.choice([1] * 20 + [0, 2]),
    "mostly zeros": lambda rng: rng.choice([0] * 20 + [1, 2]),
    "all different": lambda rng: rng.lognormvariate(0, 3),
}


def projection(rng, count, sizes, draw_weight):
    """A clique for each event, and a hub that half of the vertices touch."""
    events = [sorted(rng.sample(range(1, count), size)) for size in sizes]
    edges = {pair for event in events for pair in itertools.combinations(event, 2)}
    edges = sorted(edges | {(0, v) for v in range(1, count, 2)})
    weights = draw_weight and np.array([draw_weight(rng) for _ in edges], float)
    return graph_of(count, edges, weights)


def naive_strengths(graph):
    count, given = graph.vertex_count, graph.weights
    given = np.ones(len(graph.neighbours)) if given is None else given
    damped = 5 * given / (given + 4 * statistics.median_high(given[given > 0]))
    owners, matrix = np.repeat(np.arange(count), graph.degrees()), np.zeros((count, count))
    matrix[owners, graph.neighbours] = damped
    common = [np.minimum(matrix[v], matrix[graph.around(v)]).sum(axis=1) for v in range(count)]
    at_v, at_u = (matrix.sum(axis=1)[ends] + damped for ends in (owners, graph.neighbours))
    return damped * (np.concatenate(common) + damped) / np.sqrt(np.maximum(at_v * at_u, 1e-300))


@pytest.mark.parametrize("kind", WEIGHTS)
def test_strengths_of_short_long_and_packed_rows_agree_with_their_definition(kind, monkeypatch):
    rng = random.Random(kind)
    graph = projection(rng, 400, [130, 90, 64, 63, 30, *[5, 3, 2] * 30], WEIGHTS[kind])
    whole = network_of(graph, 0)
    assert np.allclose(whole.strengths / UNIT, naive_strengths(graph), rtol=1e-6, atol=2 / UNIT)
    monkeypatch.setattr(polling, "WORK_BETWEEN_POLLS", 20_000)
    assert np.array_equal(network_of(graph, 3).strengths, whole.strengths)
    in_turn = Strengths(graph, 2, never_stop)
    for size in (1, 5, 100):
        some = np.array(rng.sample(range(400), size), np.int32)
        assert np.array_equal(in_turn.at(some).totals[some], whole.totals[some])
    packed = in_turn._packed
    is_packed = packed.ends > packed.starts
    assert is_packed.any() == (kind in ("none", "equal", "counts", "mostly zeros"))


def naive_growth(rows, seed, gamma):
    """For graphs in which no score ties, and no seed reaches the limits on work and degree."""

    def links(v):
        return len(rows[v].keys() & members)

    def touches(size):
        return max(math.ceil(Fraction(7, 10) * gamma * size), 1)

    def score(vertices):
        inside = sum(rows[v].get(u, 0) for u, v in itertools.combinations(vertices, 2))
        volume = sum(sum(rows[v].values()) for v in vertices)
        return inside / (volume - inside + 2 * UNIT // 3 * len(vertices))

    members, candidates, moved, moving = [], set(), set(), seed
    best, kept, stale, least_degree = 0, None, 0, math.ceil(2 * gamma)
    while moving is not None and len(rows[seed]) >= least_degree:
        if moving in members:
            members[members.index(moving)] = members[-1]
            members.pop()
        else:
            members.append(moving)
        moved.add(moving)
        size, least, now = len(members), min(map(links, members)), score(members)
        stale += size >= 3
        if size >= 3 and least >= gamma * (size - 1) and now > best:
            best, stale = now, 0
            kept = tuple(sorted(members)) if now >= (0.05 if least > 1 else 0.25) else kept
        if stale >= 3 + size // 8:
            break
        near = (candidates | rows[moving].keys()) - moved
        candidates = {v for v in near if links(v) >= touches(size) and len(rows[v]) >= least_degree}
        moves = {v: score([*members, v]) for v in candidates}
        for v in members[1:] if 2 * gamma >= 1 and size > 3 else ():
            if links(v) < touches(size - 1):
                moves = {v: now}
                break
            if (without := score(set(members) - {v})) > now:
                moves[v] = without
        moving = max(moves, key=moves.get, default=None)
    return kept


@pytest.mark.parametrize("count", [100, 50_000], ids=["a slot for each vertex", "hashed slots"])
@pytest.mark.parametrize("gamma", ["0.3", "0.5", "0.8"])
def test_growth_agrees_with_its_definition(gamma, count):
    rng = random.Random(gamma)
    used = sorted(rng.sample(range(count), 100))
    sets = [sorted(rng.sample(used, size)) for size in [4, 6, 9, 12] * 3 + [2] * 60]
    pairs = {pair for each in sets for pair in itertools.combinations(each, 2)}
    edges = [pair for pair in sorted(pairs) if rng.random() < 0.8]
    graph = graph_of(count, edges, np.array([rng.uniform(1, 5) for _ in edges]))
    network, job = network_of(graph, 0), groups_job("cohesion", gamma)
    seeds = Seeds(np.array(used, np.int32), np.zeros(100, np.int32), np.empty(0, np.int32))
    (batch,) = batches_of(network, seeds, 0, never_stop)
    found = listed(grown(network, batch, rules_for(job, count, len(edges))))
    arcs = list(zip(graph.neighbours.tolist(), network.strengths.tolist(), strict=True))
    rows = {v: dict(arcs[graph.starts[v] : graph.starts[v + 1]]) for v in used}
    gammas = {max(Fraction(gamma), Fraction(each)) for each in ("0", "1/2", "3/4")}
    expected = {naive_growth(rows, seed, each) for seed in used for each in gammas} - {None}
    assert {tuple(each.tolist()) for each in found} == expected
    assert len(expected) > 20
