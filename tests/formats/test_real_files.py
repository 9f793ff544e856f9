"""Files as people have them. Each row of three tables says what reading one must give.

The edges of a small file are written out here. Those of a large one come from another parser.
"""

import csv
import gzip
import json
import os
import re
import shlex
from collections import Counter
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import scipy.io
from click.testing import CliRunner

from qcmine.cli.main import commands
from qcmine.formats import read


def rows_of(table):
    """Without the data there is one empty row, so that the test is reported as skipped."""
    if not os.environ.get("QCMINE_DATA"):
        return [{"file": table, "options": ""}]
    with (Path(os.environ["QCMINE_DATA"]) / f"{table}.tsv").open(newline="") as file:
        rows = csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)
        return [row | {"folder": table} for row in rows]


def lines_of(path):
    data = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    return data.decode("utf-8-sig").splitlines()


def table(source=0, target=1, delimiter=None, skip=0, start=r"[^%]", sides=("", "")):
    def pairs(path, least):
        lines = [line for line in lines_of(path)[skip:] if re.match(start, line)]
        rows = csv.reader(lines, delimiter=delimiter) if delimiter else map(str.split, lines)
        kept = (row for row in rows if least is None or float(row[2]) >= least)
        return [(sides[0] + row[source].strip(), sides[1] + row[target].strip()) for row in kept]

    return pairs


def metis(step=1):
    def pairs(path, least):
        lists = [line.split() for line in lines_of(path) if not line.startswith("%")][1:]
        return [(v, u) for v, around in enumerate(lists, 1) for u in around[::step]]

    return pairs


def matrix_market(path, least):
    return np.transpose(scipy.io.mmread(path).nonzero()) + 1


def pajek(path, least):
    before, *sections = re.split(r"(?im)^\*(?:edges|arcs).*", path.read_text(errors="replace"))
    vertices = map(shlex.split, re.split(r"(?im)^\*vertices.*", before)[1].strip().splitlines())
    label = {row[0]: row[1] for row in vertices}
    rows = (line.split() for section in sections for line in section.splitlines() if line.strip())
    return [(label[row[0]], label[row[1]]) for row in rows]


def gml(path, least):
    graph = nx.parse_gml(re.sub(r"graph\s*\[", "graph [ multigraph 1", path.read_text()), "id")
    return [[graph.nodes[end].get("label", end) for end in edge] for edge in graph.edges()]


def graphml(path, least):
    return nx.read_graphml(path).edges()


def d3(path, least):
    graph = json.loads(path.read_text())
    ends = ("source", "target")
    return [[graph["nodes"][link[end]]["name"] for end in ends] for link in graph["links"]]


def recipients(path, least):
    rows = csv.DictReader(lines_of(path))
    return [(row["From"], to) for row in rows for to in row["To"].split(", ")]


def amounts(path, least):
    rows = csv.reader(lines_of(path)[1:])
    return [(u, v) for u, v, amount in rows if int(re.sub(r"[$,]", "", amount)) >= least]


def repeated(path, least):
    counts = Counter(frozenset(row[:2]) for row in csv.reader(lines_of(path)[1:]))
    return [pair for pair, count in counts.items() if count >= least]


def posts(path, least):
    with path.open(newline="") as file:
        return [row[:2] for row in csv.reader(file)][2:]


def clique_with_tail(name, without=""):
    """Several made-up files hold this graph, under other names."""
    pairs = {"12", "13", "23", "34", "14", "24", "45", "56"} - set(without.split())
    return lambda *_: [[name(int(end)) for end in pair] for pair in pairs]


def gephi(path, least):
    return clique_with_tail("gene{}".format, "12 13" if least else "")()


PARSERS = {
    "out.dolphins": table(),
    "foodweb-baydry.konect": table(),
    "out.opsahl-southernwomen": table(sides="LR"),
    "email-dnc.edges": table(delimiter=","),
    "bio-yeast_bad_header.mtx": table(start=r"\d+ \d+\s*$"),
    "soc-dolphins.mtx": matrix_market,
    "chesapeake.mtx": matrix_market,
    "Ragusa16.mtx": matrix_market,
    "queen5_5.col": table(1, 2, start="e "),
    "brock200_2.weighted.clq": table(1, 2, start="e "),
    "karate.graph": metis(),
    "lesmis.graph": metis(step=2),
    "polblogs.graph": metis(),
    "tab-body.graph": metis(),
    "k33-comment.txt": metis(),
    "USAir97.net": pajek,
    "dicty_publication.net": pajek,
    "karate.gml": gml,
    "celegansneural.gml": gml,
    "karate_club.graphml": graphml,
    "openflights_usa.graphml.gz": graphml,
    "openflights_usa.edges.gz": table(),
    "galFiltered.sif": table(0, 2, start=r"\S+\s+\S"),
    "yeastHighQuality.sif": table(0, 2, start=r"\S+\s+\S"),
    "511145.protein.physical.links.v12.0.txt.gz": table(skip=1),
    "biogrid_test.tab3.txt": table(7, 8, "\t", skip=1),
    "asoiaf-book1-edges.csv": table(0, 1, ",", skip=1),
    "sino-korean_edge_list.csv": table(2, 3, ",", skip=1),
    "languages_edge_list.csv": table(0, 1, ";", skip=1),
    "PIPS_New.txt": table(0, 2, "\t", skip=1),
    "starwars-episode-1-interactions.json": d3,
    "Baltimore_5560_connectivity_matrix_file.txt": lambda path, _: np.argwhere(np.loadtxt(path)),
    "Zachary_Karate_Club.dl": lambda *_: np.array(nx.karate_club_graph().edges()) + 1,
    "padded.xz": lambda path, _: [*["ab", "bc", "ac", "cd"], *combinations(range(6), 2)],
    "mail-recipients.csv": recipients,
    "layers.txt": table(1, 2, skip=1),
    "float32.npz": clique_with_tail(lambda end: end - 1, without="56"),
    "gephi-export.json": gephi,
    "mitab-two-bare-scores.txt": clique_with_tail("uniprotkb:X{}".format, without="56"),
    "mitab-first-row-no-terms.txt": clique_with_tail("uniprotkb:X{}".format, without="14"),
    "carriage-return.xlsx": clique_with_tail("v{}".format),
    "network.cx2": clique_with_tail("g{}".format),
    "from-to-with-source.json": clique_with_tail(str),
    "vosviewer.json": clique_with_tail("author {}".format, without="56"),
    "amounts-thousands.csv": amounts,
    "amounts-dollars.csv": amounts,
    "kinship.kin0": table(skip=1),
    "repeated-contacts.csv": repeated,
    "repeated-weight1.csv": repeated,
    "ratings.csv": table(0, 1, ",", skip=1, sides="LR"),
    "otu-matrix-numbers.tsv": lambda *_: combinations(range(8), 2),
    "nodexl-posts.csv": posts,
    "multinet.mpx": table(0, 1, ",", start=r"A\d,A\d"),
    "trailing-no-break-space.csv": table(0, 1, ",", skip=1),
    "labelled.graph": table(1, 2, start="e "),
}

EDGES = {
    "a-b b-c a-c": """name-id-name-id.tsv drug-target-source.csv visant-weight.txt
        matrix-true-false.csv matrix-lower-no-diagonal.csv matrix-x-marks.csv nodes-sheet-first.xlsx
        pathway-commons.txt pathway-commons-as-sif.txt nodes-then-edges.tgf gephi.gdf
        formula-matrix.xlsx p-values.csv unusual-header.csv jgf.json records-capitals.json""",
    "1-2 2-3 1-3": """r-rownames-filtered.txt gene1-id-gene1-name.csv time-first.tsv
        pandas-float-ids.csv matrix-r-V-names.csv neighbours-in-one-cell.tsv dimacs-no-p-line.clq
        pajek-date.net ucinet.dl pace.gr dimacs-binary.b skew.mtx neglist.net""",
    "0-1 1-2 0-2": "matrix-pandas-no-index.csv neo4j-apoc.csv matrix.npy matrix.npz triangle.g6",
    "p-q q-r p-r": "r-two-indexes.csv node-link.json weighted.lgl",
    "n1-n2 n2-n3 n1-n3": "nodes-then-edges.txt",
    "a-b": "r-na-end.csv error-cells.xlsx default.gexf directed-attribute.graphml",
    "a-b b-c": "melted-zeros.csv weight-on-second-edge.gexf plain-name.graphml padded-id.gml",
    "1-2 2-3": "out.dynamic out.multi tab-entries.mtx",
    "1-2": "late-directed.gml",
    "1-2 3-4": "stored-zeros.mtx",
    "A_B-c c-d A_B-d": "nbsp-label.csv",
    "José-b b-c José-c": "nfd-label.csv",
    "s1-u1 s1-u2 s2-u2 s2-u3": "matrix-two-mode-counts.csv",
    "uniprotkb:P1-uniprotkb:P2": "mitab-dash-end.txt mitab-miscore.txt",
    "a-b a-c a-d b-c b-d c-d": "source-attribute.gml",
    "a-b b-c c-d": "id-attribute.gml",
    "A-B B-C": "lone-name.sif gdf-line-break.gdf",
    "A,1-B,1 B,1-C,1 A,1-C,1": "commas.sif",
    "a-b #1-b %x-b": "percent.sif",
    'a-"b c-d" e-f': "quote.sif",
    "Ann_Lee-Bo_Li Bo_Li-Cy_Wu": "apos.net",
    "101-102 102-103 201-203": "two-species.tab3.txt",
    "1-2 2-3 3-1 4-1 5-4 6-5": "range-index.parquet",
    "uniprotkb:X1-uniprotkb:X2 uniprotkb:X3-uniprotkb:X4": "mitab-complex-node.txt",
    "uniprotkb:X1|intact:E1-intact:E2|uniprotkb:X2 intact:E2|uniprotkb:X2-uniprotkb:X3|intact:E3"
    " uniprotkb:X3|intact:E3-uniprotkb:X1|intact:E1": "mitab-ids-in-other-order.txt",
    "ann-bob bob-cat cat-ann cat-dan": "dl-case.dl",
    "Aland-Borra Aland-Cesk Aland-Dorn Borra-Cesk Borra-Dorn Cesk-Dorn Dorn-Elm": "side-total.xlsx",
}

# What the message of a stop, or a warning, must say.
CAUSES = {
    "unusual-header.csv": "header",
    "r-na-end.csv": "missing end",
    "error-cells.xlsx": "#N/A",
    "nbsp-label.csv": "spaces",
    "nfd-label.csv": "Unicode",
    "melted-zeros.csv": "weight 0",
    "matrix-one-name-differs-counts.csv": '"Anne".*"Ann"',
    "matrix-two-mode-counts.csv": "--format matrix",
    "neo4j-apoc.csv": "_start",
    "nodes-then-edges.txt": "several tables",
    "two-species.tab3.txt": "species",
    "out.dynamic": "removes an edge",
    "out.multi": "not added up",
    "weighted.lgl": "LGL",
    "nodes-then-edges.tgf": "TGF",
    "gephi.gdf": "GDF",
    "triangle.g6": "graph6",
    "pace.gr": "PACE",
    "dimacs-binary.b": "DIMACS",
    "formula-matrix.xlsx": "formula",
    "pathway-commons-as-sif.txt": "header|--format|--columns",
    "damaged.xz": "damaged",
    "damaged.bz2": "damaged",
    "dl-case.dl": "letter case",
    "layers.txt": "layer|--columns 2,3",
    "amounts-thousands.csv": "thousands",
    "multinet.mpx": "section|several tables",
    "side-total.xlsx": r"\A(?![\s\S]*(Quote|adjlist))[\s\S]*--columns",
    "labelled.graph": "marked|subgraph",
    "distances-no-header.tsv": "distances",
    "signed.csv": r"(?i)negative.*--min-weight",
    "evalues.abc": r"\A(?![\s\S]*--min-weight)[\s\S]*--max-weight",
}


def case_of(row):
    return pytest.param(row, id=f"{row['file']} {row['options']}".strip())


def right_edges(path, options):
    if path.name in PARSERS:
        least = float(options[-1]) if "--min-weight" in options else None
        pairs = PARSERS[path.name](path, least)
    else:
        (written,) = (edges for edges, files in EDGES.items() if path.name in files.split())
        pairs = [pair.replace("_", " ").split("-") for pair in written.split()]
    return {tuple(sorted((str(u), str(v)))) for u, v in pairs if str(u) != str(v)}


def degrees(edges):
    return sorted(Counter(end for edge in edges for end in edge).values())


@pytest.mark.parametrize(
    "row", list(map(case_of, rows_of("formats") + rows_of("misread") + rows_of("inputs")))
)
def test_a_real_file_gives_its_edges_or_else_names_the_doubt(data, row, monkeypatch, tmp_path):
    graphs, finish = [], read.finish

    def keep_graph(*arguments):
        graphs.append(finish(*arguments))
        return graphs[-1]

    monkeypatch.setattr(read, "finish", keep_graph)
    path, options = data / row["folder"] / row["file"], row["options"].split()
    must = row.get("must", "read")
    if must == "warn":
        out = ["--out", str(tmp_path / "groups")]
        result = CliRunner().invoke(commands, ["groups", str(path), "--quiet", *out, *options])
        assert result.exit_code == 0, result.output
        assert re.search(CAUSES[path.name], result.stderr.replace(str(path), ""))
        return
    result = CliRunner().invoke(commands, ["info", str(path), "--json", *options])
    if result.exit_code == 2 and "stop" in must:
        assert re.search(CAUSES[path.name], result.stderr.replace(str(path), ""))
        return
    assert result.exit_code == 0 and must != "stop", result.output
    found, graph = json.loads(result.stdout), graphs[0][0]
    if "warn" in must and re.search(CAUSES.get(path.name, "$^."), " ".join(found["warnings"])):
        return
    labels = list(graph.labels)
    edges = {tuple(sorted((a, labels[u]))) for v, a in enumerate(labels) for u in graph.around(v)}
    if "--two-mode" in options:  # a label does not tell the side
        around = sorted(len(graph.around(v)) for v in range(len(labels)))
        assert around == degrees(right_edges(path, options))
    else:
        assert edges == right_edges(path, options)
    assert row["edges"] in ("-", str(found["edges"]))
    assert row.get("vertices", "-") in ("-", str(found["vertices"]))
