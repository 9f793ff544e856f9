"""Simulated speed-ups on many hosts. docs/scaling.md has the method and the figures.

    python benchmarks/simulate.py DATA
    python benchmarks/simulate.py DATA --case brock200_2.edges 0.85 16 --shape 4 32 --shape 64 32

DATA is the folder that holds graphs/. Only the table of real runs needs a quiet machine.
"""

import argparse
import gc
import json
import os
import tempfile
from pathlib import Path

from cases import Case, mine_command
from simulator.costs import Costs, measure_costs
from simulator.hosts import simulate
from simulator.trees import Tree, grown, record
from timing import heading, row, seconds_of

from qcmine.formats.read import read_graph
from qcmine.job import Job

PAPER = (16, 32)
PLANS = {
    ("brock200_2.edges", "0.85", "16"): [(1, 32), (4, 32), PAPER, (64, 32), (313, 32)],
    ("wiki-Vote.txt.gz", "0.6", "59"): [PAPER],
    ("enron.edges.gz", "0.7", "36"): [(1, 32), (4, 32)],  # very many results
}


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
        gc.disable()  # or one manager would be charged for sweeping the whole simulation
        outcome = simulate(tree, costs, hosts, workers)
        gc.enable()
        seconds = (outcome.seconds, tree.filtering, outcome.managing, outcome.busiest_peer)
        row(
            f"{hosts} × {workers}",
            f"{alone / outcome.seconds:,.1f}",
            *(f"{each:,.1f}" for each in seconds),
            f"{outcome.tasks:,}",
        )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("--case", nargs=3, metavar=("GRAPH", "GAMMA", "SIZE"))
    parser.add_argument("--shape", nargs=2, type=int, action="append", metavar=("HOSTS", "WORKERS"))
    parser.add_argument("--seconds", type=float, default=3600, help="of one core, for the job")
    arguments = parser.parse_args()
    plans = {tuple(arguments.case): [PAPER]} if arguments.case else PLANS
    costs = measure_costs()
    show_costs(costs)
    for (graph, gamma, size), shapes in plans.items():
        tree = recorded(Case(arguments.data / "graphs" / graph, gamma, int(size)), costs)
        predict(grown(tree, arguments.seconds), costs, arguments.shape or shapes)


if __name__ == "__main__":
    main()
