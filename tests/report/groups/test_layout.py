import random

import networkx as nx
import numpy as np
import pytest

from qcmine.report.groups.coarsen import communities
from qcmine.report.groups.forces import Springs
from qcmine.report.groups.layout import lay_out
from qcmine.report.groups.links import Link, Links

SHAPES = {
    "one": nx.empty_graph(1),
    "pair": nx.path_graph(2),
    "unlinked": nx.empty_graph(300),
    "path": nx.path_graph(200),
    "star": nx.star_graph(600),
    "clique": nx.complete_graph(40),
    "pieces": nx.gnm_random_graph(500, 270, seed=1),
    "tangle": nx.gnm_random_graph(500, 1500, seed=1),
}


def layout_of(graph, sizes, families=None):
    drawn = [Link(one, other, 1, 0, 1.0) for one, other in graph.edges]
    totals = [graph.degree[group] for group in range(len(graph))]
    links = Links(totals, [], drawn, [*map(sorted, nx.connected_components(graph))])
    return lay_out(np.array(sizes), links, families, np.zeros(len(sizes), int))


@pytest.mark.parametrize("choices", [[3], [1, 3, 3, 4, 8, 30, 900]], ids=["alike", "mixed"])
@pytest.mark.parametrize("shape", SHAPES)
def test_discs_stay_apart_and_within_the_map_and_fill_a_fair_share_of_it(shape, choices):
    sizes = random.Random(1).choices(choices, k=len(SHAPES[shape]))
    (points, width, height, _), radii = layout_of(SHAPES[shape], sizes), np.sqrt(sizes)
    gaps = abs(points[:, None] - points) - radii[:, None] - radii
    assert (gaps[~np.eye(len(sizes), dtype=bool)] > 0.5).all()
    for centres, extent in ((points.real, width), (points.imag, height)):
        assert (radii < centres).all() and (centres < extent - radii).all()
    assert np.pi * sum(sizes) > 0.06 * width * height
    assert (layout_of(SHAPES[shape], sizes).points == points).all()


def test_linked_groups_are_much_nearer_than_others():
    graph = nx.connected_caveman_graph(30, 6)
    graph = nx.relabel_nodes(graph, dict(enumerate(random.Random(1).sample(range(180), 180))))
    points = layout_of(graph, [4] * 180).points
    linked = np.mean([abs(points[one] - points[other]) for one, other in graph.edges])
    assert linked < abs(points[:, None] - points).mean() / 5


def test_unlinked_groups_are_in_rows_below_the_others_largest_first():
    graph = nx.path_graph(5)
    graph.add_nodes_from(range(5, 65))
    sizes = [3] * 5 + [3, 5, 4] * 20
    points, _, _, unlinked_from = layout_of(graph, sizes)
    assert points[:5].imag.max() < unlinked_from < points[5:].imag.min()
    read = sorted(range(5, 65), key=lambda i: (round(points[i].imag, 6), points[i].real))
    assert read == sorted(range(5, 65), key=lambda i: -sizes[i])
    assert len(set(points[5:].imag.round(6))) < 10


def test_the_communities_of_a_ring_of_cliques_are_the_cliques():
    ends = np.array(nx.ring_of_cliques(8, 5).edges)
    homes = communities(40, Springs(ends, np.ones(len(ends))))
    assert sorted(homes.reshape(8, 5).tolist()) == [[home] * 5 for home in range(8)]


@pytest.mark.parametrize("shape", ["one", "unlinked", "path", "pieces", "tangle"])
def test_no_disc_comes_within_the_region_of_another_family(shape):
    draw, count = random.Random(1), len(SHAPES[shape])
    sizes = draw.choices([3, 4, 8, 30], k=count)
    families = np.array([draw.randrange(1, 2 + count // 3) for _ in sizes])
    points, radii = layout_of(SHAPES[shape], sizes, families).points, np.sqrt(sizes)
    gaps = abs(points[:, None] - points) - radii[:, None] - radii
    assert (gaps[~np.eye(count, dtype=bool)] > 0.5).all()
    along = (points[:, None] * np.exp(2j * np.pi * np.arange(180) / 180)).real
    for family in set(families):
        reach = (along + radii[:, None])[families == family].max(axis=0)
        assert ((along - radii[:, None] - reach)[families != family].max(axis=1) > 0.5).all()
