import itertools
import math
import random

import networkx as nx
import pytest
from harness import graph_of, noise

from qcmine.report.groups.links import links_of


def all_links(groups, edges):
    graph = nx.empty_graph(len(groups))
    for (i, one), (j, other) in itertools.combinations(enumerate(groups), 2):
        between = sum((u in one and v in other) or (v in one and u in other) for u, v in edges)
        if shared := len({*one} & {*other}):
            graph.add_edge(i, j, counts=(shared, 0), strength=shared)
        elif between:
            strength = between / math.sqrt(len(one) * len(other))
            graph.add_edge(i, j, counts=(0, between), strength=strength)
    return graph


def test_links_are_those_that_the_definition_gives():
    for seed in range(60):
        rng = random.Random(seed)
        edges = noise(50, rng.choice([0.005, 0.03, 0.3]), seed)
        groups = [rng.sample(range(50), rng.randint(1, 6)) for _ in range(rng.randint(1, 25))]
        links, expected = links_of(groups, graph_of(50, edges)), all_links(groups, edges)
        assert links.totals == [degree for _, degree in expected.degree]
        for group, own in enumerate(links.strongest):
            strengths = sorted(
                (link["strength"] for link in expected[group].values()), reverse=True
            )
            assert [link.strength for link in own] == pytest.approx(strengths[:8])
        for link in itertools.chain(links.drawn, *links.strongest):
            assert (link.shared, link.edges) == expected[link.group][link.other]["counts"]
        assert links.components == sorted(map(sorted, nx.connected_components(expected)))


def test_a_link_that_is_among_no_groups_strongest_is_drawn_if_it_alone_joins_two_parts():
    groups = [[hub, 2 + 12 * hub + i] for hub in (0, 1) for i in range(12)]
    links = links_of(groups, graph_of(26, [(2, 14)]))
    assert all(link.shared for own in links.strongest for link in own)
    assert [(link.group, link.other) for link in links.drawn if link.edges] == [(0, 12)]
    assert len(links.components) == 1
