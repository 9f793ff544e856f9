import itertools
import math
import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from harness import graph_of, noise
from matching import known_in, scores_of

from qcmine.cohesion.network import UNIT
from qcmine.cohesion.search import CohesionSearch
from qcmine.cohesion.strengths import network_of
from qcmine.families import modules
from qcmine.families.joining import families_among, families_in
from qcmine.families.modules import modules_of
from qcmine.job.choice import groups_job
from qcmine.sched import polling
from qcmine.sched.polling import never_stop

LOOSE = nx.planted_partition_graph(6, 40, 0.25, 0.01, seed=1)


def groups_and_network(graph):
    search = CohesionSearch(graph, groups_job("cohesion"), 1)
    return search.choose(map(search.grow, range(search.batches)), None), search.network


def as_lists(families):
    return [members.tolist() for members in families.members], families.family_of.tolist()


def code_length(network, module_of):
    """The map equation as its authors state it, but in nats, and times the total strength."""

    def entropy(rates):
        return -sum(rate * math.log(rate / sum(rates)) for rate in rates if rate)

    exits, visits = Counter(), {module: [] for module in module_of}
    for v, module in enumerate(module_of):
        row = slice(network.starts[v], network.starts[v + 1])
        for u, strength in zip(network.neighbours[row], network.strengths[row], strict=True):
            exits[module] += int(strength) / UNIT * (module_of[u] != module)
        visits[module].append(int(network.totals[v]) / UNIT)
    within = sum(entropy([exits[module], *rates]) for module, rates in visits.items())
    return entropy(list(exits.values())) + within


def test_no_move_of_a_vertex_or_merger_of_modules_shortens_the_code(monkeypatch):
    monkeypatch.setattr(modules, "_ROUNDS", 100)
    monkeypatch.setattr(modules, "_AT_REST", 0)
    rng, tried = random.Random(1), 0
    for seed in range(40):
        edges = noise(count := rng.randint(2, 22), rng.uniform(0.08, 0.3), seed)
        weights = np.array([rng.choice([0, 1, 1, 5]) for _ in edges], float)
        network = network_of(graph_of(count, edges, weights), 0)
        first = np.array([rng.randint(1, count) for _ in range(count)], np.int32)
        found = modules_of(network, first, never_stop).tolist()
        length = code_length(network, found)
        assert length <= code_length(network, first.tolist()) + 1e-9
        for pair in itertools.compress(edges, weights):
            for v, u in (pair, pair[::-1]):
                moved = [*found[:v], found[u], *found[v + 1 :]]
                merged = [found[u] if module == found[v] else module for module in found]
                assert min(code_length(network, each) for each in (moved, merged)) > length - 1e-3
                tried += found[u] != found[v]
    assert tried > 100


def test_loose_communities_that_come_out_in_pieces_are_joined():
    groups, network = groups_and_network(graph_of(240, list(LOOSE.edges)))
    assert len(groups) > 40
    found = as_lists(families_in(network, groups))[0]
    assert len(found) == 6
    assert all(any(len(each ^ set(f)) <= 4 for f in found) for each in LOOSE.graph["partition"])


def test_a_vertex_that_touches_no_group_is_in_no_family():
    edges = [*itertools.combinations(range(5), 2), (4, 5), (3, 6), (2, 6), (6, 7)]
    families = families_in(network_of(graph_of(8, edges), 0), [np.arange(5, dtype=np.int32)])
    assert as_lists(families) == ([[0, 1, 2, 3, 4, 5, 6]], [0])


def test_a_long_ring_of_cliques_is_not_joined():
    """Modularity would pair them."""
    ring = nx.ring_of_cliques(200, 5)
    groups, network = groups_and_network(graph_of(1000, list(ring.edges)))
    assert as_lists(families_in(network, groups))[0] == [group.tolist() for group in groups]


def test_each_family_holds_its_groups_and_they_are_in_the_order_of_their_first():
    rng = random.Random(2)
    for seed in range(60):
        graph = graph_of(count := rng.randint(4, 40), noise(count, rng.uniform(0, 0.3), seed))
        sets = [sorted(rng.sample(range(count), rng.randint(1, 4))) for _ in range(count // 3)]
        groups = [np.array(each, np.int32) for each in sets]
        covered = np.unique(np.concatenate(groups))
        whole, among = (
            families_in(network_of(graph, 0), groups),
            families_among(graph, covered, groups, 0),
        )
        for families in (whole, among):
            members, family_of = as_lists(families)
            assert list(dict.fromkeys(family_of)) == list(range(len(members)))
            for family, vertices in enumerate(members):
                own = {v for s, f in zip(sets, family_of, strict=True) if f == family for v in s}
                assert vertices == sorted(own if families is among else own.union(vertices))


def test_the_work_between_polls_is_bounded_and_changes_nothing(monkeypatch):
    groups, network = groups_and_network(graph_of(240, list(LOOSE.edges)))
    expected, sweep, pieces = as_lists(families_in(network, groups)), modules._sweep, [0]

    def counted(network, units, state, done, budget):
        end = sweep(network, units, state, done, budget)
        # The last unit may overspend, as a unit is never divided.
        pieces[-1] += units.starts[end - 1] - units.starts[done]
        return end

    monkeypatch.setattr(polling, "WORK_BETWEEN_POLLS", 100)
    monkeypatch.setattr(modules, "_sweep", counted)
    assert as_lists(families_in(network, groups, lambda: pieces.append(0))) == expected
    assert max(pieces) <= 100 < sum(pieces) / 5


@pytest.mark.parametrize(("name", "least"), [("amazon", 0.96), ("ego-1684", 0.65)])
def test_real_communities_are_found(data, name, least):
    path = data / "communities" / f"{name}.edges"
    labels, ends = np.unique(np.loadtxt(path, str), return_inverse=True)
    groups, network = groups_and_network(graph_of(len(labels), ends.reshape(-1, 2)))
    found = [labels[members] for members in families_in(network, groups).members]
    assert scores_of(found, known_in(path, path.with_suffix(".known"))).f >= least
