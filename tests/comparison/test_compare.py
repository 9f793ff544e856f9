"""What became of each group in other graphs."""

import itertools
import random
from fractions import Fraction
from pathlib import Path

import networkx as nx
import oracle
import pytest
from harness import graph_of, noise, qcmine, write_edges

from qcmine import load_results
from qcmine.comparison import blocks, largest
from qcmine.comparison.fates import fates_in
from qcmine.comparison.stored import Comparison
from qcmine.job.models import Plex, QuasiBiclique, QuasiClique
from qcmine.results.published import Published
from qcmine.results.sides import with_sides


def fate_of(count, edges, model, members=None):
    members = [str(v) for v in range(count)] if members is None else members
    return next(fates_in(graph_of(count, edges), "other", [members], model))


@pytest.mark.parametrize(
    "gamma", ["0", "0.2", "0.4", "0.5", "2/3", "0.9", "1", *map(oracle.Plex, (2, 3))]
)
def test_kept_agrees_with_brute_force(gamma):
    model, rng = (
        QuasiClique(Fraction(gamma)) if isinstance(gamma, str) else Plex(gamma),
        random.Random(1),
    )
    for seed in range(60):
        count = rng.randint(1, 11)
        edges = noise(count, rng.random(), seed)
        fate = fate_of(count, edges, model)
        best = oracle.maximal_quasi_cliques(count, edges, gamma)[0]
        assert (fate.kept, fate.proved) == (len(best), True), (count, edges)


def test_a_search_that_runs_out_of_work_is_marked_and_never_says_too_much(monkeypatch):
    edges, model = noise(40, 0.4), QuasiClique(Fraction(3, 5))
    whole = fate_of(40, edges, model)
    monkeypatch.setattr(largest, "MOST_NODES", 1)
    cut = fate_of(40, edges, model)
    assert (whole.proved, cut.proved) == (True, False)
    assert 3 <= cut.kept <= whole.kept


def block_sizes(left, right, edges, gamma):
    """Of each side, for every connected quasi-biclique."""
    graph = nx.Graph(edges)

    def subsets(side):
        return [{*c} for n in range(len(side)) for c in itertools.combinations(side, n + 1)]

    def are_dense(some, others):
        return all(v in graph and len(others & {*graph[v]}) >= gamma * len(others) for v in some)

    return {
        (len(a), len(b))
        for a, b in itertools.product(subsets(left), subsets(right))
        if are_dense(a, b) and are_dense(b, a) and nx.is_connected(graph.subgraph(a | b))
    }


@pytest.mark.parametrize("gamma", [Fraction(n, 4) for n in range(1, 5)])
def test_the_fate_of_a_block_agrees_with_brute_force(gamma):
    rng = random.Random(2)
    for _ in range(40):
        m, n, density = rng.randint(1, 6), rng.randint(1, 4), rng.random()
        left, right = range(m), range(m, m + n)
        edges = [pair for pair in itertools.product(left, right) if rng.random() < density]
        block = with_sides([str(v) for v in range(m + n)], m)
        fate = fate_of(m + n, edges, QuasiBiclique(gamma), block)
        half = [
            (a, b) for a, b in block_sizes(left, right, edges, gamma) if a >= m / 2 and b >= n / 2
        ]
        is_kept = any(a >= 0.75 * m and b >= 0.75 * n for a, b in half)
        assert (fate.kept, fate.proved) == (max(map(sum, half), default=0), True)
        assert fate.verdict == ("kept" if is_kept else "weakened" if half else "lost")
        assert fate.density == len(edges) / (m * n)


def test_a_block_search_that_runs_out_of_work_is_marked(monkeypatch):
    monkeypatch.setattr(blocks, "MOST_WORK", 1)
    edges = [(u, v) for u, v in noise(30, 0.55) if u < 15 <= v]
    block = with_sides([str(v) for v in range(30)], 15)
    assert not fate_of(30, edges, QuasiBiclique(Fraction(3, 5)), block).proved


@pytest.mark.parametrize(
    ("present", "dense", "verdict"),
    [
        (8, 6, "kept"),
        (8, 5, "weakened"),
        (8, 4, "weakened"),
        (8, 3, "lost"),
        (4, 3, "kept"),
        (4, 2, "lost"),
        (3, 3, "not measured"),
    ],
)
def test_the_verdict_on_a_group_of_eight(present, dense, verdict):
    edges = list(itertools.combinations(range(dense), 2))
    fate = fate_of(present, edges, QuasiClique(Fraction(1)), list("01234567"))
    assert (fate.present, fate.kept, fate.verdict, fate.size) == (present, dense, verdict, 8)


@pytest.fixture
def out(mined, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("=b.csv").write_text("a,b,w\n0,1,1\n0,2,1\n1,2,1\n2,3,0.1\n")
    write_edges(Path("far.txt"), [("x", "y"), ("y", "z")])
    return mined(itertools.combinations(range(4), 2), 1)[1]


def test_the_command_prints_counts_and_the_folder_keeps_the_table(out):
    done = qcmine("compare", out, "=b.csv", "far.txt", "--output", "-")
    assert done.stdout == (out / "comparison.tsv").read_text()
    assert done.stdout.splitlines() == [
        "group\tgraph\tpresent\tdensity\tkept\tverdict\tsize\tproved",
        "1\t'=b.csv\t4\t0.66666667\t3\tkept\t4\ttrue",
        "1\tfar.txt\t0\t\t0\tnot measured\t4\ttrue",
    ]
    assert "=b.csv: 1 kept, 0 weakened, 0 lost, 0 not measured" in done.stderr
    assert "No member is a vertex of far.txt" in done.stderr
    qcmine("compare", out, "=b.csv", "--min-weight", 0.5)
    (fate,) = Comparison.of(Published.at(str(out))).rows()
    assert (fate.graph, fate.density) == ("=b.csv", 0.5)


def test_python_takes_a_list_of_paths(out):
    rows = load_results(out).compare(["=b.csv", Path("=b.csv").resolve()])
    assert [row.verdict for row in rows] == ["kept", "kept"]


def test_no_input_and_no_table_of_the_user_is_replaced(out):
    assert qcmine("compare", out, "far.txt", "--output", "far.txt").exit_code == 2
    (out / "comparison.tsv").write_text("mine")
    assert qcmine("compare", out, "far.txt").exit_code == 2
    assert qcmine("compare", out, "far.txt", "--output", "table.tsv").exit_code == 0
    assert Path("table.tsv").read_text().startswith("group")
    assert ((out / "comparison.tsv").read_text(), Path("far.txt").read_text()) == (
        "mine",
        "x y\ny z\n",
    )


def test_filtered_sets_need_a_gamma(out, filtered):
    folder = filtered([range(4)])
    assert "--gamma" in qcmine("compare", folder, "=b.csv").output
    assert "1 kept" in qcmine("compare", folder, "=b.csv", "--gamma", 1).output
