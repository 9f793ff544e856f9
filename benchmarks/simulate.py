"""Simulated speed-ups on many hosts. simulation.md has the method and the figures.

    python benchmarks/simulate.py DATA
    python benchmarks/simulate.py DATA --case brock200_2.edges 0.85 15 --shape 4 32 --shape 64 32
    python benchmarks/simulate.py DATA --pull

DATA is the folder that holds graphs/. Only the table of real runs needs a quiet machine.
"""

import argparse
import gc
import json
import os
import tempfile
from pathlib import Path

from bench import EXAMPLE
from cases import Case, mine_command
from simulator.costs import NETWORK_BYTES_PER_SECOND, NETWORK_SECONDS, Costs, measure_costs
from simulator.hosts import Outcome, simulate
from simulator.pulls import Link, measure_demand
from simulator.trees import Tree, grown, record
from timing import heading, row, seconds_of

from qcmine.formats.read import read_graph
from qcmine.job import Job

PAPER = (16, 32)
PLANS = {
    ("brock200_2.edges", "0.85", "15"): [(1, 32), (4, 32), PAPER, (64, 32), (313, 32)],
    ("wiki-Vote.txt.gz", "0.5", "79"): [PAPER],
    ("enron.edges.gz", "0.7", "36"): [(1, 32), (4, 32), PAPER],  # very many results
}
PULLING_PLANS = {("blogcatalog.edges.xz", "0.8", "83"): [(4, 32), PAPER, (32, 32)]}


def show_costs(costs: Costs) -> None:
    heading(*(f"{name}, µs" for name in costs._fields))
    row(*(f"{seconds * 1e6:.3g}" for seconds in costs))


def recorded(case: Case, costs: Costs) -> Tree:
    """Record the case, and set what the simulator makes of it beside real runs."""
    tree = record(read_graph(str(case.graph))[0], Job.of(case.gamma, case.min_size, None))
    _, starting = _real_run(case, "--time-limit", 0)
    heading(f"{case}: workers", "real, s", "real CPU for each, s", "simulated, s")
    for workers in (1, 2):
        wall, cpu = _real_run(case, "--workers", workers)
        seconds = (wall, (cpu - starting) / workers, simulate(tree, costs, 1, workers).seconds)
        row(workers, *(f"{each:.2f}" for each in seconds))
    return tree


def _real_run(case: Case, *options: object) -> tuple[float, float]:
    """The wall time of its search and filter, and the CPU time of the whole command."""
    with tempfile.TemporaryDirectory() as folder:
        before = os.times()
        seconds_of([*mine_command(case, Path(folder)), *options])
        cpu = sum(os.times()[2:4]) - sum(before[2:4])
        phases = json.loads(Path(folder, "run.json").read_text())["seconds"]
    return phases["search"] + phases.get("filter", 0), cpu


def predict(tree: Tree, costs: Costs, shapes: list[tuple[int, int]]) -> None:
    alone = simulate(tree, costs, 1, 1).seconds
    heading(
        f"simulated, {alone:,.0f} s of one core: hosts × workers",
        *("speed-up", "seconds", "filter, s", "coordinator, s", "busiest peer, s", "tasks"),
    )
    for hosts, workers in shapes:
        outcome = _simulated(tree, costs, hosts, workers)
        seconds = (outcome.seconds, tree.filtering, outcome.managing, outcome.busiest_peer)
        row(
            f"{hosts} × {workers}",
            f"{alone / outcome.seconds:,.1f}",
            *(f"{each:,.1f}" for each in seconds),
            f"{outcome.tasks:,}",
        )


def predict_pulling(
    case: Case, costs: Costs, seconds: float, shapes: list[tuple[int, int]]
) -> None:
    """Each peer has a cache of a quarter of the rows. The link or CURVE limits their flow."""
    graph, job = read_graph(str(case.graph))[0], Job.of(case.gamma, case.min_size, None)
    measure_demand(read_graph(str(EXAMPLE.graph))[0], Job.of("0.8", 4), 1 / 4)  # compiles
    demand, tree = measure_demand(graph, job, 1 / 4), grown(record(graph, job), seconds)
    limits = {"link": NETWORK_BYTES_PER_SECOND, "CURVE": 1 / costs.socket_byte}
    heading(f"{case}: a worker pulls, MB/s", *(f"{name}, MB/s" for name in limits))
    row(*(f"{rate / 1e6:,.2f}" for rate in (demand.bytes_per_second, *limits.values())))
    alone, round_trip = tree.seconds, 2 * (costs.socket_delay + NETWORK_SECONDS)
    names = (f"{name}: {figure}" for name in limits for figure in ("speed-up", "busy, %"))
    heading(f"simulated, {alone:,.0f} s of one core: hosts × workers", *names)
    for hosts, workers in shapes:
        figures = []
        for rate in limits.values():
            link = Link(demand, rate, round_trip)
            taken = _simulated(tree, costs, hosts, workers, link).seconds
            figures += [alone / taken, 100 * link.busy_seconds / taken]
        row(f"{hosts} × {workers}", *(f"{figure:,.0f}" for figure in figures))


def _simulated(
    tree: Tree, costs: Costs, hosts: int, workers: int, link: Link | None = None
) -> Outcome:
    gc.disable()  # or one manager would be charged for sweeping the whole simulation
    outcome = simulate(tree, costs, hosts, workers, link=link)
    gc.enable()
    return outcome


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("--case", nargs=3, metavar=("GRAPH", "GAMMA", "SIZE"))
    parser.add_argument("--shape", nargs=2, type=int, action="append", metavar=("HOSTS", "WORKERS"))
    parser.add_argument("--seconds", type=float, default=3600, help="of one core, for the job")
    parser.add_argument("--pull", action="store_true", help="peers pull rows into a small cache")
    arguments = parser.parse_args()
    plans = PULLING_PLANS if arguments.pull else PLANS
    plans = {tuple(arguments.case): [PAPER]} if arguments.case else plans
    costs = measure_costs()
    show_costs(costs)
    for (graph, gamma, size), shapes in plans.items():
        case = Case(arguments.data / "graphs" / graph, gamma, int(size))
        if arguments.pull:
            predict_pulling(case, costs, arguments.seconds, arguments.shape or shapes)
        else:
            tree = grown(recorded(case, costs), arguments.seconds)
            predict(tree, costs, arguments.shape or shapes)


if __name__ == "__main__":
    main()
