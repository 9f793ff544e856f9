import itertools
import math
import random
import re
import subprocess
import sys
from fractions import Fraction

import networkx
import networkx as nx
import pytest
from harness import graph_of, qcmine, results_in
from oracle import GAMMAS, maximal_quasi_cliques, random_graph

from qcmine.job import Job
from qcmine.job.choice import groups_job
from qcmine.results.manifest import RunManifest
from qcmine.verify import density, nesting
from qcmine.verify.check import first_error


def clique(*members):
    return list(itertools.combinations(members, 2))


RING = [(5, 6), (6, 7), (7, 8), (8, 5)]
EDGES = [*clique(0, 1, 2, 3, 4), *RING, *clique(9, 10, 11), (11, 12)]
RIGHT = [b"0\t1\t2\t3\t4", b"5\t6\t7\t8", b"9\t10\t11", b"11\t12"]


@pytest.fixture
def verify(mined):
    graph, out = mined(EDGES, "2/3", "--min-size", 2)
    assert (out / "maximal.txt").read_bytes().splitlines() == RIGHT

    def verify(lines):
        (out / "maximal.txt").write_bytes(b"".join(line + b"\n" for line in lines))
        return qcmine("verify", graph, out)

    return verify


def test_right_results_pass_and_it_says_what_is_not_proved(verify):
    done = verify(RIGHT)
    assert done.exit_code == 0 and "Warning" not in done.stderr
    assert "4 results" in done.stdout and "Not proved  That no result is missing" in done.stdout


@pytest.mark.parametrize(
    ("planted", "cause"),
    [
        (b"5\t6\t7", 'it is no quasi-clique: "5" touches 1 of the other 2, and needs 2'),
        (b"9\t10", 'it is not maximal: "11" extends it; it lies inside line 4'),
        (b"5\t6", "it lies inside line 2"),  # which no single vertex shows
        (b"8\t7\t6\t5", "it repeats line 2"),
        (b"9\t10\t99", 'the graph has no vertex "99"'),
        (b"9\t10\t10", 'it names "10" more than once'),
        (b"12", 'it is not maximal: "11" extends it; its size, 1, is below the minimum of 2'),
        (b"", "it is empty"),
        (b"\xff", "it is not UTF-8"),
        (b'"9\t10', 'the label ""9" is badly quoted'),
        (b"0\t1\t2\t3\t4\t5", "it is no quasi-clique"),  # and line 1 is not blamed
    ],
)
def test_a_planted_error_is_named_by_its_line(verify, planted, cause):
    done = verify([*RIGHT[:2], planted, *RIGHT[2:], b"also bad"])
    assert done.exit_code == 1
    assert f"maximal.txt, line 3: {cause}" in done.stderr


def test_a_member_dropped_from_a_result_is_caught(verify):
    done = verify([b"0\t1\t2\t3", *RIGHT[1:]])
    assert done.exit_code == 1 and 'line 1: it is not maximal: "4" extends it.' in done.stderr


def test_a_lost_line_is_caught(verify):
    done = verify(RIGHT[:-1])
    assert done.exit_code == 1 and "0 results of size 2, and run.json says 1" in done.stderr


def test_a_harmless_edit_passes_with_a_warning(verify):
    done = verify([line + b"\r" for line in reversed(RIGHT)])
    assert done.exit_code == 0 and "edited" in done.stderr


def error_in(tmp_path, count, edges, job, sets):
    path = tmp_path / "maximal.txt"
    path.write_text("".join("\t".join(map(str, members)) + "\n" for members in sets))
    sizes = [len(members) for members in sets]
    run = RunManifest(job=job, graph={}, sizes={size: sizes.count(size) for size in sizes})
    return first_error(graph_of(count, edges), run, path)


def test_a_dense_set_in_two_pieces_is_caught(tmp_path):
    edges = clique(0, 1, 2) + clique(3, 4, 5)
    assert "line 1: it is not connected" in error_in(tmp_path, 6, edges, Job.of(0.4), [range(6)])


def test_a_result_without_a_vertex_that_was_asked_for_is_caught(tmp_path):
    job = Job.of(1, containing=["1"])
    assert 'line 2: it lacks "1"' in error_in(tmp_path, 4, [(0, 1), (2, 3)], job, [(0, 1), (2, 3)])


def test_the_degree_bound_is_exact(tmp_path):
    """In floating point, 0.56 * 25 is above 14."""
    edges = [(v, (v + step) % 26) for v in range(26) for step in range(1, 8)]
    assert error_in(tmp_path, 26, edges, Job.of("0.56"), [range(26)]) is None
    above = Job.of("0.56000000000000000000000001")
    assert "needs 15" in error_in(tmp_path, 26, edges, above, [range(26)])


def first_bad_line(count, edges, gamma, sets):
    graph = networkx.empty_graph(count)
    graph.add_edges_from(edges)

    def is_sound(members):
        least = math.ceil(Fraction(gamma) * (len(members) - 1))
        dense = all(len(members.intersection(graph[v])) >= least for v in members)
        return dense and networkx.is_connected(graph.subgraph(members))

    for i, members in enumerate(sets):
        larger = [s for s in sets if s > members] + [members | {v} for v in {*graph} - members]
        if members in sets[:i] or not is_sound(members) or any(map(is_sound, larger)):
            return i + 1
    return None


@pytest.mark.parametrize("tiny_batches", [False, True])
def test_it_agrees_with_the_definitions_on_tampered_results(tmp_path, monkeypatch, tiny_batches):
    if tiny_batches:
        monkeypatch.setattr(density, "_MOST_CELLS", 80)
        monkeypatch.setattr(density, "_MOST_SETS", 5)
        monkeypatch.setattr(nesting, "_MOST_SETS", 1)
        monkeypatch.setattr(nesting, "_MOST_HOLDERS", 2)
    rng, caught = random.Random(tiny_batches), 0
    for _ in range(200):
        (count, edges), gamma = random_graph(rng, 10), rng.choice(["0", "0.2", "0.35", *GAMMAS])
        sets = [set(members) for members in maximal_quasi_cliques(count, edges, gamma)]
        assert error_in(tmp_path, count, edges, Job.of(gamma), sets) is None
        source = sorted(rng.choice([*sets, range(count)]))
        at = rng.randint(0, len(sets))
        sets[at : at + rng.randint(0, 1)] = [set(rng.sample(source, rng.randint(1, len(source))))]
        error = error_in(tmp_path, count, edges, Job.of(gamma), sets)
        line = error and int(re.search(r", line (\d+):", error)[1])
        assert line == first_bad_line(count, edges, gamma, sets)
        caught += bool(error)
    assert caught > 80


def test_another_graph_is_pointed_out_and_reading_options_apply(mined, tmp_path):
    _, out = mined(EDGES, "2/3")
    weighted = tmp_path / "weighted.txt"
    weighted.write_text("".join(f"{u} {v} 0.9\n" for u, v in EDGES) + "9 12 0.1\n")
    done = qcmine("verify", weighted, out)
    assert done.exit_code == 1 and "not the graph that was mined" in done.stderr
    done = qcmine("verify", weighted, out, "--min-weight", 0.5)
    assert done.exit_code == 0 and "Warning" not in done.stderr


def test_quoted_labels_are_read(tmp_path):
    graph = tmp_path / "graph.csv"
    graph.write_text('from,to\n"a\tb","""c"\n')
    qcmine("mine", graph, "--gamma", 1, "--workers", 1, "--out", tmp_path / "out")
    assert results_in(tmp_path / "out") == [['"\\"c"', '"a\\tb"']]
    assert qcmine("verify", graph, tmp_path / "out").exit_code == 0


def test_filtered_sets_are_checked_for_nesting_alone(mined, filtered):
    graph, _ = mined(EDGES, 1)
    out = filtered([[0, 5, 9], [1, 6]])
    assert "names no gamma" in qcmine("verify", graph, out).stdout
    (out / "maximal.txt").write_text("0\t5\t9\n0\t5\n")
    assert "line 2: it lies inside line 1" in qcmine("verify", graph, out).stderr


def test_no_results_pass_and_an_unfiltered_folder_is_refused(mined):
    assert qcmine("verify", *mined(EDGES, 1, "--min-size", 9)).exit_code == 0
    done = qcmine("verify", *mined(EDGES, 1, "--min-size", 2, "--no-postprocess"))
    assert done.exit_code == 2 and "qcmine postprocess" in done.stderr


def test_it_imports_neither_the_search_nor_the_filter():
    code = "import sys, qcmine.verify.check; print(*sys.modules)"
    modules = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    theirs = {
        m for m in modules if m.startswith(("qcmine.search", "qcmine.filter", "qcmine.results."))
    }
    assert theirs == {"qcmine.results.manifest"}


@pytest.mark.parametrize("overlap", [None, "0.4"])
def test_the_first_bad_group_is_the_one_that_the_definitions_give(overlap, tmp_path):
    rng, job, faults = random.Random(1), groups_job("cohesion", "0.4", overlap=overlap), 0
    for _ in range(150):
        graph = nx.gnp_random_graph(14, rng.uniform(0.4, 0.95), seed=rng)
        groups = [set(rng.sample(range(14), rng.randint(3, 7))) for _ in range(rng.randint(1, 4))]
        bad = [
            line
            for line, group in enumerate(groups, 1)
            if not nx.is_connected(inside := graph.subgraph(group))
            or min(degree for _, degree in inside.degree) < 0.4 * (len(group) - 1)
            or any(2 * len(group & other) > len(group | other) for other in groups[: line - 1])
            or (overlap and len(group & set().union(*groups[: line - 1])) > 0.4 * len(group))
        ]
        error = error_in(tmp_path, 14, list(graph.edges), job, groups)
        assert f"line {bad[0]}:" in error if bad else error is None
        faults += bool(bad)
    assert 20 < faults < 130
