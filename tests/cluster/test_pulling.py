"""Searches on pulled rows, with no socket. test_peers.py and test_loopback.py have real peers."""

import contextlib
import random
from collections import Counter

import numpy as np
import pytest
from harness import ALONE, SPLIT_AND_SPILL, graph_of, noise, search_graph
from oracle import GAMMAS, Plex, maximal_quasi_cliques, random_graph
from simulator import pulls
from simulator.pulls import PullingEngine

from qcmine.cluster.pulling import app as pulling_app
from qcmine.cluster.pulling import job as pulling_job
from qcmine.cluster.pulling import neighbourhood
from qcmine.cluster.pulling.rows import HeldRows, Table, answer
from qcmine.errors import RunError
from qcmine.job import Job
from qcmine.sched.net.messages import Pull
from qcmine.sched.net.offer import Description
from qcmine.sched.settings import Schedule
from qcmine.sched.tasks import Piece, as_tasks
from qcmine.search.reduced import ReducedGraph
from qcmine.search.registry import search_for
from qcmine.search.steps import Step
from qcmine.search.tasks import node_task

ROOT_BY_ROOT = Schedule(workers=1, decompose="size", tau_split=4)


def pulled(count, edges, job, cache, schedule=ALONE):
    """The results, and the cache's traffic."""
    engines = []

    def engine(options, spec, step):
        engines.append(PullingEngine(spec, schedule, cache))
        return engines[-1]

    found, _ = search_graph(count, edges, job, schedule, coordinator=engine)
    return found, engines and engines[0].pool.cache.traffic


def communities(count, seed):
    """A sparse graph of overlapping groups, in which a root reaches only a few vertices."""
    rng, edges = random.Random(seed), set()
    for _ in range(count // 5):
        group = sorted(rng.sample(range(count), rng.randint(3, 10)))
        edges |= {(group[i], group[j]) for i, j in noise(len(group), 0.8, rng.random())}
    return sorted(edges)


@pytest.fixture
def single_roots(monkeypatch):
    """In a batch, one root's vertices could stand in for those that another has left out."""
    monkeypatch.setattr(pulling_app, "_FEWEST_ROOTS", 1)
    monkeypatch.setattr(pulling_app, "_MOST_ROOTS", 1)


@pytest.mark.usefixtures("single_roots")
@pytest.mark.parametrize("algorithm", ["bands", "quickplus"])
def test_the_results_are_those_of_brute_force(algorithm):
    rng = random.Random(1)
    looser = (
        ["0.2", "0.35", "0.45", "1", "1", *map(Plex, (1, 2, 3))] if algorithm == "bands" else []
    )
    for _ in range(120 if looser else 40):
        (count, edges), gamma = random_graph(rng, 10), rng.choice(GAMMAS + looser)
        size, held = rng.randint(1, 5), rng.sample(range(count), rng.random() < 0.2)
        density = {"gamma": None, "plex": gamma} if isinstance(gamma, Plex) else {"gamma": gamma}
        job = Job.of(min_size=size, top=None, containing=map(str, held), **density)
        job = job.using(algorithm, () if looser or rng.random() < 0.7 else ("diameter",))
        schedule = rng.choice([ALONE, ALONE, SPLIT_AND_SPILL, ROOT_BY_ROOT])
        exact = maximal_quasi_cliques(count, edges, gamma)
        assert pulled(count, edges, job, rng.choice([24, 64]), schedule)[0] == [
            members for members in exact if len(members) >= size and set(held) <= set(members)
        ], (edges, job)


@pytest.mark.parametrize(
    "job",
    [
        Job.of("1", 2),
        Job.of("0.75", 5),
        Job.of("0.8", 4).using("quick", ()),
        Job.of("0.9", None, 5),
    ],
)
def test_batches_that_go_over_their_budget_lose_no_root(job, monkeypatch):
    monkeypatch.setattr(pulling_job, "_MOST_BATCH_VALUES", 800)
    edges = communities(400, 1)
    found, traffic = pulled(400, edges, job, 2000)
    assert found == search_graph(400, edges, job)[0] != []
    assert 0 < traffic.evicted == traffic.pulled - 2000


@pytest.mark.usefixtures("single_roots")
def test_a_largest_clique_is_as_large_as_that_of_brute_force(monkeypatch):
    monkeypatch.setattr("qcmine.mining.loop.Loop._search_locally", lambda loop: False)
    rng, searched = random.Random(1), 0
    for _ in range(40):
        (count, edges), schedule = random_graph(rng), rng.choice([ALONE, SPLIT_AND_SPILL])
        (found,), traffic = pulled(
            count, edges, Job.of("1", None, None, largest=True), 24, schedule
        )
        exact = maximal_quasi_cliques(count, edges, "1")
        assert (found in exact, len(found)) == (True, len(exact[0])), edges
        searched += bool(traffic and traffic.pulled)
    assert searched > 10


def test_a_clique_task_that_lists_no_excluded_vertex_still_gives_only_maximal_cliques():
    """The band search may have left such a task in a journal."""
    job = Job.of("1", 2)
    spec = search_for(job, ReducedGraph.of(graph_of(4, noise(4, 1)), job)).spec
    for extension, sizes in (([2, 3], []), ([0, 2, 3], [4])):
        task = node_task(Step(2, 4), np.array([1, len(extension), 0, 1, *extension]))
        with PullingEngine(spec, ALONE, 16) as engine:
            engine.submit(as_tasks([Piece(task, 1)]))
            results = []
            while not engine.policy.done:
                results += [number for report in engine.poll() for number in report.results]
        assert results[:1] == sizes


def test_with_room_enough_no_row_is_pulled_twice():
    edges = noise(60, 0.3)
    found, traffic = pulled(60, edges, Job.of("0.7", 5), 8 * len(edges))
    assert len(set(map(len, found))) > 2  # so there were several steps
    assert 0 == traffic.evicted < traffic.pulled <= 8 * len(edges)


def test_workers_in_other_processes_share_one_cache():
    edges, job = noise(70, 0.5), Job.of("0.8", 10)
    schedule = Schedule(workers=2, eager=False, tau_time=0.002)  # its processes start at once
    found, traffic = pulled(70, edges, job, 8 * len(edges), schedule)
    assert found == search_graph(70, edges, job)[0] != []
    assert 0 < traffic.pulled <= 8 * len(edges)


def test_a_row_that_was_not_pulled_does_not_pass_for_an_empty_one():
    held = HeldRows(Table(np.array([0, 0, 1, 2, 2]), is_halved=True), 10)
    with pytest.raises((RuntimeError, AssertionError)):
        neighbourhood._listed_in(held, np.array([1]))


def test_a_pull_is_answered_only_from_within_the_graph():
    neighbours = np.arange(10, dtype=np.int32)
    assert answer(neighbours, Pull(np.array([7, 0]), np.array([3, 1]))).tolist() == [7, 8, 9, 0]
    for start in (8, 10, 2**63 - 1):
        with pytest.raises(ValueError, match="beyond the graph"):
            answer(neighbours, Pull(np.array([0, start]), np.array([1, 3])))


def nudged(rng, array):
    array, at = array.copy(), rng.randrange(len(array))
    array[at] = rng.choice([-1, 0, 14, 2**31 - 1, -(2**31), array[at] + 1, array[at] - 1])
    return array


@pytest.mark.parametrize("algorithm", ["bands", "quickplus"])
def test_damaged_rows_are_refused_or_still_make_a_simple_graph(algorithm, monkeypatch):
    rng, seen, make = random.Random(1), Counter(), pulling_app.PullingApp._app_on

    def checked(app, vertices, rows):
        starts, neighbours = rows["starts"].tolist(), rows["neighbours"].tolist()
        arcs = [
            (v, u) for v in range(len(starts) - 1) for u in neighbours[starts[v] : starts[v + 1]]
        ]
        assert arcs == sorted({(u, v) for v, u in arcs if u != v})
        return make(app, vertices, rows)

    def damaged(neighbours, pull):
        values = answer(neighbours, pull)
        return nudged(rng, values) if rng.random() < 0.3 else values

    monkeypatch.setattr(pulling_app.PullingApp, "_app_on", checked)
    monkeypatch.setattr(pulls, "answer", damaged)
    for _ in range(80):
        try:
            pulled(14, noise(14, 0.5), Job.of("0.8", 5).using(algorithm, ()), 1000)
            seen["searched"] += 1
        except ValueError as error:
            seen[str(error)] += 1
    assert seen.keys() == {"searched", "a row is not one of a graph"}
    assert min(seen.values()) > 5


def test_damaged_arrays_of_the_vertices_are_refused_unless_they_still_mark_out_rows():
    job, rng, refused = Job.of("0.8", 5), random.Random(1), 0
    spec = search_for(job, ReducedGraph.of(graph_of(14, noise(14, 0.5)), job)).spec
    for name in rng.choices(list(spec.arrays), k=200):
        whole = spec.arrays[name]
        changes = [nudged(rng, whole)] * 4 + [whole[:-1], whole[:0], whole.astype(np.int16)]
        arrays = {**spec.arrays, name: rng.choice(changes)}
        with (
            contextlib.suppress(ValueError),
            PullingEngine(spec._replace(arrays=arrays), ALONE, 99),
        ):
            starts, later = arrays["starts"].tolist(), arrays["later"].tolist()
            cuts = [*(cut for pair in zip(starts, later, strict=False) for cut in pair), starts[-1]]
            assert (cuts[0], cuts[-1], cuts) == (0, len(arrays["neighbours"]), sorted(cuts))
            continue
        refused += 1
    assert 100 < refused < 200


def test_free_memory_decides_unless_a_limit_is_lower(monkeypatch):
    layout = {"starts": ("<i8", 10**6), "neighbours": ("<i4", 10**9)}
    description = Description("bands", Schedule(), layout)

    def decided(free, limit=None):
        monkeypatch.setattr("qcmine.memory.system.free_memory", lambda: free)
        has_room = pulling_job.has_room(description, limit)
        return "whole" if has_room else pulling_job.cache_size(description, limit, 2)

    assert decided(10**10) == decided(10**10, 5 * 10**9) == "whole"
    assert decided(10**10, 10**6) == decided(10**9, 10**6) == 10**6
    assert 4 * 10**8 < decided(10**9) == decided(10**9, 10**10) < 5 * 10**8
    with pytest.raises(RunError, match="too little memory for the vertices"):
        decided(10**7)
