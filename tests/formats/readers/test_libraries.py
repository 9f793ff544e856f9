"""A random graph that NetworkX, igraph, SciPy or pandas wrote comes back the same."""

import io
import json
import random

import igraph
import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

WORDS = ["007", "7", "NA", "null", "1e5", "C#", "-3", str(2**70), "é", "1.50", "it's", "a;b"]
PHRASES = [*WORDS, "New York", "a,b", "R&D <lab>", "&note;", "[x]", "#tag", "%", "*star"]
ANYTHING = [*PHRASES, 'say "hi"', "北京", "back\\slash"]
NUMBERS = list(range(12))
SEEDS = range(6)


def random_graph(labels, seed, directed):
    """Its attributes have names that a reader could mistake for the format's own."""
    rng, graph = random.Random(seed), nx.DiGraph() if directed else nx.Graph()
    for label in labels if labels is NUMBERS else rng.sample(labels, len(labels)):
        graph.add_node(label, ID=rng.randrange(9))
    pairs = [(u, v) for u in labels for v in labels if u != v]
    for pair in rng.sample(pairs, len(pairs) // 3):
        graph.add_edge(*pair, Source="db", score=0.1, weight=rng.choice([0.25, 0.5, 0.75, 1.5]))
    return graph


def by(writer, **options):
    def write(graph, path):
        writer(graph, path, **options)

    return write


def as_json(convert):
    return lambda graph, path: path.write_text(json.dumps(convert(graph)))


def d3(graph):
    places = {label: place for place, label in enumerate(graph)}
    edges = graph.edges(data="weight")
    links = [{"source": places[u], "target": places[v], "value": w} for u, v, w in edges]
    nodes = [{"name": label, "value": place * 7 % len(graph)} for label, place in places.items()]
    return {"nodes": nodes, "links": links, "directed": graph.is_directed()}


def by_igraph(method, label="name"):
    def write(graph, path):
        copy = igraph.Graph.from_networkx(graph, vertex_attr_hashable=label)
        del copy.vs["ID"], copy.es["Source"]
        getattr(copy, method)(str(path))

    return write


def by_numpy(save, convert):
    def write(graph, path):
        file = io.BytesIO()
        save(file, convert(nx.to_scipy_sparse_array(graph)))
        path.write_bytes(file.getvalue())

    return write


def in_layout(layout):
    return by_numpy(scipy.sparse.save_npz, lambda matrix: matrix.asformat(layout))


def shifted(write):
    """For a format that counts from 1: leave out vertex 0."""
    return lambda graph, path: write(graph.subgraph(NUMBERS[1:]), path)


WRITERS = {
    "gml": (ANYTHING, by(nx.write_gml)),
    "graphml": (ANYTHING, by(nx.write_graphml_xml)),
    "graphml-named-keys": (ANYTHING, by(nx.write_graphml_xml, named_key_ids=True)),
    "gexf": (ANYTHING, by(nx.write_gexf)),
    "pajek": (PHRASES, by(nx.write_pajek)),
    "node-link": (ANYTHING, as_json(nx.node_link_data)),
    "node-link-numbers": (NUMBERS[::-1], as_json(nx.node_link_data)),
    "node-link-tuples": ([(i % 3, str(i)) for i in NUMBERS], as_json(nx.node_link_data)),
    "cyjs": (ANYTHING, as_json(nx.cytoscape_data)),
    "cyjs-numbers": (NUMBERS[::-1], as_json(nx.cytoscape_data)),
    "d3": (ANYTHING, as_json(d3)),
    "igraph-gml": (ANYTHING, by_igraph("write_gml")),
    "igraph-graphml": (ANYTHING, by_igraph("write_graphml")),
    "igraph-pajek": (ANYTHING, by_igraph("write_pajek")),
    "igraph-lgl": ([word for word in WORDS if word not in ("C#", "é")], by_igraph("write_lgl")),
    "npy": (NUMBERS, by_numpy(np.save, lambda matrix: matrix.toarray())),
    "npy-fortran": (NUMBERS, by_numpy(np.save, lambda m: m.toarray("F").astype(">f4"))),
    "npz-dense": (NUMBERS, by_numpy(np.savez_compressed, lambda matrix: matrix.toarray())),
    **{f"npz-{layout}": (NUMBERS, in_layout(layout)) for layout in ("csr", "csc", "coo", "dia")},
    "npz-bsr": (NUMBERS, by_numpy(scipy.sparse.save_npz, lambda matrix: matrix.tobsr((2, 3)))),
    "mtx": (NUMBERS, shifted(by_numpy(scipy.io.mmwrite, lambda matrix: matrix))),
    "mtx-dense": (NUMBERS, shifted(by_numpy(scipy.io.mmwrite, lambda matrix: matrix.toarray()))),
    "mtx-complex": (NUMBERS, shifted(by_numpy(scipy.io.mmwrite, lambda m: m.toarray() * 1j))),
}


def pairs_of(graph, keep=lambda weight: True, mutual=False):
    arcs = {(u, v) for u, v, weight in graph.to_directed().edges(data="weight") if keep(weight)}
    return {tuple(sorted((str(u), str(v)))) for u, v in arcs if not mutual or (v, u) in arcs}


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.filterwarnings("ignore:.*attribute", "ignore:Constructing a DIA")
def test_edges_weights_and_directions_come_back(read, tmp_path, kind, directed):
    labels, write = WRITERS[kind]
    for seed in SEEDS:
        graph = random_graph(labels, seed, directed and kind != "igraph-lgl")
        if kind.startswith("mtx"):
            graph.remove_edges_from([edge for edge in graph.edges if 0 in edge])
        write(graph, tmp_path / "graph")
        file = (tmp_path / "graph").read_bytes()
        assert read(file).edges == pairs_of(graph)
        assert read(file, min_weight=0.75).edges == pairs_of(graph, lambda w: w >= 0.75)
        assert read(file, max_weight=0.5).edges == pairs_of(graph, lambda w: w <= 0.5)
        assert read(file, mutual=True).edges == pairs_of(graph, mutual=True)
        heaviest = sorted(graph.edges(data="weight"), key=lambda edge: edge[2])
        weights = {"-".join(sorted((str(u), str(v)))): w for u, v, w in heaviest}
        assert read(file, weighted=True).weights == weights


@pytest.mark.parametrize("write", [nx.to_graph6_bytes, nx.to_sparse6_bytes])
@pytest.mark.parametrize("size", [2, 4, 7, 8, 16, 62, 63, 64, 130])
def test_graph6_and_sparse6_come_back(read, write, size):
    for seed in SEEDS:
        graph = nx.gnp_random_graph(size, 0.3, seed)
        found = read(write(graph, header=seed % 2 == 0))
        assert found.edges == pairs_of(graph) and len(found.labels) == size
        assert not found.reading.loops


def test_a_skew_matrix_meets_a_threshold_as_its_dense_form_does(read):
    upper = np.triu(np.random.default_rng(0).integers(-3, 4, (9, 9)), 1)
    files = [io.BytesIO() for _ in range(3)]
    scipy.io.mmwrite(files[0], upper - upper.T, symmetry="general")
    scipy.io.mmwrite(files[1], upper - upper.T, symmetry="skew-symmetric")
    scipy.io.mmwrite(files[2], scipy.sparse.coo_array(upper - upper.T), symmetry="skew-symmetric")
    strong = {(str(u + 1), str(v + 1)) for u, v in np.argwhere(abs(upper) >= 2)}
    for options in ({"min_weight": 2}, {"max_weight": -2}):
        assert [read(file.getvalue(), **options).edges for file in files] == [strong] * 3
