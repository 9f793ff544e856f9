"""The arguments of `qcmine.mine`, and the places that it can be called from."""

import os
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from harness import noise, snapshot, solve
from oracle import GAMMAS, maximal_quasi_cliques, random_graph

import qcmine

EDGES = noise(30, 0.4)


@pytest.mark.filterwarnings("ignore:Every edge is a loop")
def test_containing_and_top_agree_with_brute_force():
    rng = random.Random(4)
    for _ in range(150):
        count, edges = random_graph(rng, 10)
        gamma, top = rng.choice(["0.35", *GAMMAS]), rng.choice([1, 3, 1000])
        wanted = set(rng.sample(range(count), rng.randint(0, min(count, 2))))
        holding = [set(s) for s in maximal_quasi_cliques(count, edges, gamma) if wanted <= set(s)]
        graph = edges + [(v, v) for v in range(count)]
        assert qcmine.mine(graph, gamma, top=top, containing=iter(wanted)) == holding[:top]


@pytest.mark.parametrize(
    ("containing", "expected"),
    [
        ("ab", {"ab", 0}),
        (["a", "b"], {"a", "b"}),
        (0, {"ab", 0}),
        (np.int64(0), {"ab", 0}),
        (np.array([0]), {"ab", 0}),
        ("0", {"0", "c"}),
        (("a", "b"), {("a", "b"), "d"}),
        (("b", "a"), {"a", "b"}),
        (frozenset("ab"), {"a", "b"}),
    ],
)
def test_containing_is_one_vertex_if_it_is_one_and_else_several(containing, expected):
    graph = [("ab", 0), ("a", "b"), ("0", "c"), (("a", "b"), "d")]
    assert qcmine.mine(graph, 1, containing=containing) == [expected]


@pytest.mark.parametrize(
    ("containing", "message"),
    [("otters", 'Did you mean "otter"'), (["7"], "Did you mean the int 7"), ([[7]], "no vertex")],
)
def test_an_unknown_vertex_gets_near_matches(containing, message):
    with pytest.raises(qcmine.InputError, match=message):
        qcmine.mine([("otter", 7)], 1, containing=containing)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("gamma", value) for value in (1.1, -1, True, "x", float("nan"))),
        *((n, v) for n in ("min_size", "top", "workers") for v in (0, True, np.True_, 2.0, "2")),
        *(("time_limit", value) for value in (-1, True, "soon", "-1", float("nan"))),
        *(("out", value) for value in (1, True, "", "a\0")),
    ],
)
def test_a_bad_argument_is_refused_before_the_graph_is_used(name, value):
    pairs = iter(EDGES)
    with pytest.raises(qcmine.InputError, match=f"{name} must be"):
        qcmine.mine(pairs, **{"gamma": 0.9, name: value})
    assert list(pairs) == EDGES


@pytest.mark.parametrize("density", [{}, {"gamma": 0.9, "plex": 2}])
def test_one_of_gamma_and_plex_is_needed(density):
    with pytest.raises(qcmine.InputError, match="either `gamma`"):
        qcmine.mine(EDGES, **density)


def test_numbers_may_be_numpys_and_gamma_a_fraction(tmp_path):
    numbers = {"top": np.int32(9), "workers": np.int64(1), "time_limit": np.float32("inf")}
    found = qcmine.mine(EDGES, np.float32(0.8), np.uint8(4), out=tmp_path, **numbers)
    assert len(found) == 9
    assert found == qcmine.mine(EDGES, Fraction(4, 5), 4, top=9)


def test_with_no_size_and_no_top_it_gives_the_largest_hundred():
    everything, found = qcmine.mine(EDGES, 0.7, 1), qcmine.mine(EDGES, 0.7)
    assert found == everything[:100]
    assert found.complete
    assert found.complete_from_size == len(everything[100]) + 1


@pytest.mark.parametrize(("time_limit", "is_enough"), [("1h30m", True), ("0s", False)])
def test_a_time_limit_may_have_units(time_limit, is_enough):
    assert qcmine.mine(EDGES, 0.7, 5, time_limit=time_limit).complete == is_enough


def test_a_time_limit_keeps_what_is_final():
    graph = nx.disjoint_union(nx.complete_graph(120), nx.gnp_random_graph(150, 0.5, seed=1))
    found = qcmine.mine(graph, 0.7, 5, time_limit=0.5, workers=1)
    assert not found.complete
    assert found == [set(range(120))] * (found.complete_from_size <= 120)
    assert f"complete only from size {found.complete_from_size}" in repr(found)


def test_the_same_call_carries_on_in_its_folder_and_another_is_refused(tmp_path):
    assert not qcmine.mine(EDGES, 0.7, 5, time_limit=0, out=tmp_path).complete
    assert not qcmine.load_results(tmp_path).complete
    for _ in range(2):
        found = qcmine.mine(EDGES, 0.7, 5, out=tmp_path)
        assert found.complete
        assert found == qcmine.mine(EDGES, 0.7, 5)
    before = snapshot(tmp_path)
    with pytest.raises(qcmine.FolderError, match="another job") as refusal:
        qcmine.mine(EDGES, 0.8, 5, out=tmp_path)
    assert "Pass `overwrite=True` to replace it, or another `out`." in str(refusal.value)
    assert snapshot(tmp_path) == before


def test_threads_can_call_it_at_once():
    graphs = [noise(25, 0.4, seed) for seed in range(8)]
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda edges: qcmine.mine(edges, 0.7, 4), graphs))
    assert found == [list(map(set, solve(25, edges, "0.7", 4))) for edges in graphs]


SCRIPT = """
import itertools, multiprocessing, random, sys
from concurrent.futures import ThreadPoolExecutor

import qcmine
assert not {"numpy", "numba"} & sys.modules.keys()

from qcmine.sched import local, processes
local.INLINE_SECONDS, started, start = 0, [], processes.Processes._start
processes.Processes._start = lambda pool: started.append(start(pool))

def mine(workers):
    return qcmine.mine(edges, 0.7, 9, workers=workers)

print("ran")
rng = random.Random(1)
edges = [pair for pair in itertools.combinations(range(60), 2) if rng.random() < 0.4]
place, alone = sys.argv[1], mine(1)
if place == "thread":
    with ThreadPoolExecutor() as pool:
        found = pool.submit(mine, 2).result()
elif place == "pool":
    with multiprocessing.get_context("fork").Pool(1) as pool:
        found = pool.apply(mine, [2])
else:
    multiprocessing.set_start_method(place)
    found = mine(2)
assert alone and found == alone
assert started or place == "pool"
assert not multiprocessing.active_children()
assert not {"networkx", "igraph", "pandas", "scipy.sparse", "click"} & sys.modules.keys()
"""


@pytest.mark.parametrize("place", ["fork", "spawn", "thread", "pool"])
def test_a_script_with_no_guard_runs_once_prints_nothing_and_leaves_nothing(place, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(SCRIPT)
    ended = subprocess.run(
        [sys.executable, script, place],
        cwd=tmp_path,
        env={**os.environ, "TMPDIR": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert (ended.stderr, ended.stdout, ended.returncode) == ("", "ran\n", 0)
    assert list(tmp_path.iterdir()) == [script]


def test_every_public_name_is_there_and_no_other():
    assert all(getattr(qcmine, name).__doc__ and name in dir(qcmine) for name in qcmine.__all__)
    assert not hasattr(qcmine, "mines")
