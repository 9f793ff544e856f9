"""A random graph, written in each format and dialect, comes back the same."""

import csv
import io
import random

import networkx as nx
import openpyxl
import pytest

from qcmine.formats.text import source

WORDS = ["007", "7", "NA", "null", "1e5", "C#", "-3", str(2**70), "é", "Straße", "1.50", "it's"]
PHRASES = [*WORDS, "New York", "a,b", "x;y", "R&D <lab>"]
ANYTHING = [*PHRASES, 'say "hi"', "tab\there", "two\nlines", "北京"]
NUMBERS = [str(number) for number in range(1, 13)]
SEEDS = range(12)


def random_graph(labels, seed):
    rng = random.Random(seed)
    graph = nx.Graph()
    graph.add_nodes_from(labels if labels is NUMBERS else rng.sample(labels, len(labels)))
    pairs = [(u, v) for u in labels for v in labels if u < v]
    for pair in rng.sample(pairs, rng.randint(15, 40)):
        graph.add_edge(*rng.sample(pair, 2), weight=rng.choice([0.25, 0.5, 0.7, 1.5, -0.9]))
    return graph


def edges_of(graph, keep=lambda weight: True):
    return {tuple(sorted((u, v))) for u, v, weight in graph.edges(data="weight") if keep(weight)}


def by(writer, **options):
    def write(graph):
        file = io.BytesIO()
        writer(graph, file, **options)
        return file.getvalue()

    return write


def lines(rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def as_csv(rows, **dialect):
    file = io.StringIO()
    csv.writer(file, **dialect).writerows(rows)
    return file.getvalue()


def table(graph):
    return [("Source", "Target", "Weight"), *graph.edges(data="weight")]


def square(graph):
    rows = nx.to_numpy_array(graph).tolist()
    return [["", *graph], *([name, *row] for name, row in zip(graph, rows, strict=True))]


def workbook(rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


def mtx(graph):
    banner = f"%%MatrixMarket matrix coordinate real general\n12 12 {graph.size()}\n"
    return banner + lines(graph.edges(data="weight"))


def dense_mtx(graph, symmetry):
    rows = nx.to_numpy_array(graph)
    values = [[rows[i, j]] for j in range(12) for i in range(j * (symmetry != "general"), 12)]
    return f"%%MatrixMarket matrix array real {symmetry}\n12 12\n" + lines(values)


def pajek_lists(graph):
    return "*Vertices 12\n*Edgeslist\n" + lines([v, *graph[v]] for v in graph)


def metis(graph):
    return f"12 {graph.size()} 11 2\n" + lines(
        [5, 6, *(x for u in graph[v] for x in (u, graph[v][u]["weight"]))] for v in graph
    )


def cytoscape(graph):
    rows = [(i, "pp", f"{u} (pp) {v}", w) for i, (u, v, w) in enumerate(graph.edges(data="weight"))]
    return as_csv([("SUID", "interaction", "name", "weight"), *rows], quoting=csv.QUOTE_ALL)


WEIGHTED = {
    "networkx": (WORDS, by(nx.write_edgelist)),
    "networkx-commas": (WORDS, by(nx.write_edgelist, delimiter=",")),
    "networkx-weighted": (WORDS, by(nx.write_weighted_edgelist)),
    "csv": (ANYTHING, lambda graph: as_csv(table(graph))),
    "tsv": (ANYTHING, lambda graph: as_csv(table(graph), delimiter="\t")),
    "semicolons": (ANYTHING, lambda graph: as_csv(table(graph), delimiter=";")),
    "r": (ANYTHING, lambda graph: as_csv(table(graph), delimiter=" ", quoting=csv.QUOTE_ALL)),
    "xlsx": (ANYTHING, lambda graph: workbook(table(graph))),
    "cytoscape": ([*ANYTHING, "B (language)"], cytoscape),
    "matrix": (ANYTHING, lambda graph: as_csv(square(graph))),
    "matrix-xlsx": (ANYTHING, lambda graph: workbook(square(graph))),
    "matrix-r": (WORDS, lambda graph: lines(square(graph)).lstrip()),
    "mtx": (NUMBERS, mtx),
    "mtx-dense": (NUMBERS, lambda graph: dense_mtx(graph, "general")),
    "mtx-triangle": (NUMBERS, lambda graph: dense_mtx(graph, "symmetric")),
    "metis": (NUMBERS, metis),
    "pajek": (PHRASES, by(nx.write_pajek)),
    "pajek-matrix": (NUMBERS, lambda g: "*Vertices 12\n*Matrix\n" + lines(nx.to_numpy_array(g))),
    "gml": (ANYTHING, by(nx.write_gml)),
    "graphml": (ANYTHING, by(nx.write_graphml_xml)),
    "gexf": (ANYTHING, by(nx.write_gexf)),
}
PLAIN = {
    "edges": (WORDS, lambda graph: lines(graph.edges)),
    "pairs": (PHRASES, lambda graph: as_csv(graph.edges)),
    "adjlist": (WORDS, by(nx.write_adjlist)),
    "adjlist-bare": (WORDS, lambda graph: "\n".join(nx.generate_adjlist(graph))),
    "sif": (PHRASES, lambda g: as_csv(([u, "pp", v] for u, v in g.edges), delimiter="\t")),
    "dimacs": (NUMBERS, lambda g: f"p edge 12 {g.size()}\n" + lines(("e", *e) for e in g.edges)),
    "metis": (NUMBERS, lambda graph: f"12 {graph.size()}\n" + lines(graph[v] for v in graph)),
    "fastqc": (NUMBERS, lambda g: f"12 {g.size()}\n" + lines([v, *g[v]] for v in g)),
    "pajek-lists": (NUMBERS, pajek_lists),
}


@pytest.mark.parametrize("kind", WEIGHTED)
def test_a_weighted_graph_comes_back(read, kind):
    labels, write = WEIGHTED[kind]
    for seed in SEEDS:
        graph = random_graph(labels, seed)
        file = write(graph)
        assert read(file).edges == edges_of(graph)
        assert read(file, min_weight=0.7).edges == edges_of(graph, lambda weight: weight >= 0.7)
        strong = edges_of(graph, lambda weight: abs(weight) >= 0.7)
        assert read(file, min_weight=0.7, abs_weight=True).edges == strong


@pytest.mark.parametrize("kind", PLAIN)
def test_a_plain_graph_comes_back(read, kind):
    labels, write = PLAIN[kind]
    for seed in SEEDS:
        graph = random_graph(labels, seed)
        assert read(write(graph)).edges == edges_of(graph)


def test_quicks_lines_come_back(read):
    for seed in SEEDS:
        graph = random_graph(NUMBERS, seed)
        assert read(lines([[], *(graph[v] for v in graph)]), format="quick").edges == edges_of(
            graph
        )


def test_labels_of_every_length_come_back_from_many_blocks(read, monkeypatch):
    monkeypatch.setattr(source, "BLOCK_BYTES", 1000)
    rng = random.Random(1)
    labels = ["".join(rng.choices('ab\n",é', k=rng.randint(1, 12))) for _ in range(3000)]
    pairs = [rng.sample(labels, 2) for _ in range(5000)]
    found = read(as_csv([("from", "to"), *pairs]))
    assert found.edges == {tuple(sorted(pair)) for pair in pairs if pair[0] != pair[1]}
