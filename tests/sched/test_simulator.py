"""The scaling simulator of benchmarks/, on a seeded tree and with fixed costs."""

import random

import pytest
from harness import graph_of, noise, solve
from simulator import trees
from simulator.costs import Costs
from simulator.hosts import simulate
from simulator.pulls import Demand, Link, measure_demand
from simulator.trees import Node, Tree, grown, record

from qcmine.filter.maximal import Filter
from qcmine.job import Job

COSTS = Costs(5e-5, 3e-5, 6e-6, 1e-5, 3e-5, 1e-9, 5e-5, 1e-5, 0)


@pytest.fixture(scope="module")
def tree():
    """Two steps, each one root of very uneven branches."""
    rng, tree = random.Random(1), Tree()

    def branch(seconds):
        parts = [rng.random() ** 4 for _ in range(12 if seconds > 0.002 else 0)]
        children = [branch((seconds - 0.002) * part / sum(parts)) for part in parts]
        return tree.add(Node(2e-5, min(seconds, 0.002), 1e-4, rng.randrange(3), 99, 50, children))

    tree.steps = [tree.add(Node(0, 0, 0, 0, 99, 5, [branch(seconds)])) for seconds in (0.2, 2)]
    return tree


def simulated(tree, hosts, workers, costs=COSTS, link=None):
    outcome = simulate(tree, costs, hosts, workers, stopwatch=lambda: 0, link=link)
    assert outcome.found == sum(tree.found[step] for step in tree.steps)
    return outcome


@pytest.mark.parametrize(("hosts", "workers"), [(1, 1), (1, 2), (2, 1), (4, 8)])
def test_all_work_is_done_once_and_nearly_all_cores_are_used(tree, hosts, workers):
    long = grown(tree, 60)
    assert 0.8 < long.seconds / simulated(long, hosts, workers).seconds / (hosts * workers) <= 1


def test_a_simulation_with_fixed_costs_repeats(tree):
    assert simulated(tree, 3, 4) == simulated(tree, 3, 4)


def test_a_slow_network_slows_the_job(tree):
    slow = simulated(tree, 3, 4, COSTS._replace(socket_delay=0.1))
    assert slow.seconds > 2 * simulated(tree, 3, 4).seconds


def test_pulled_rows_slow_the_job_only_once_they_fill_the_link(tree):
    long, demand = grown(tree, 20), Demand(bytes_per_second=1e6, bytes_per_task=1e5)
    wide, narrow = (simulated(long, 2, 4, link=Link(demand, rate, 1e-3)) for rate in (1e8, 2e6))
    assert long.seconds / wide.seconds > 6
    assert 1.5 < long.seconds / narrow.seconds < 2.1


def test_a_smaller_cache_pulls_more_for_each_task():
    graph, job = graph_of(40, noise(40, 0.5)), Job.of(0.75, 6, None)
    small, large = (measure_demand(graph, job, part).bytes_per_task for part in (0.1, 1))
    assert small > 2 * large > 0


def test_no_number_of_cores_beats_the_filter(tree):
    bound = grown(tree, 10)
    bound.filter_seconds = 1e-3
    assert simulated(bound, 2, 8).seconds > bound.filtering > 10


def test_a_grown_tree_has_the_length_asked_for_and_no_longer_piece(tree):
    long = grown(tree, 600)
    assert long.seconds == pytest.approx(600, rel=0.05)
    assert max(node.work for node in long.nodes) == max(node.work for node in tree.nodes)


def test_a_recorded_tree_holds_every_result_of_the_real_search(monkeypatch):
    """A tree keeps only the number of integers in its results, so look at those that it counts."""
    reports, add = [], Filter.add
    monkeypatch.setattr(Filter, "add", lambda self, one: reports.append(one) or add(self, one))
    monkeypatch.setattr(trees, "SLICE_SECONDS", 1e-9)
    monkeypatch.setattr(trees, "_MANY", 100)
    edges = noise(40, 0.5)
    tree = record(graph_of(40, edges), Job.of(0.75, 6, None))
    monkeypatch.undo()
    assert len(tree.nodes) > 100
    rounded_up = simulated(tree, 2, 2).found - sum(map(len, reports))
    assert 0 <= rounded_up <= sum(node.found > 0 for node in tree.nodes)
    with Filter(40, None) as maximal:
        for frames in reports:
            maximal.add(frames)
        maximal.settle(6)
        results = [tuple(row) for rows in maximal.blocks() for row in rows.tolist()]
    assert results == solve(40, edges, 0.75, 6)
