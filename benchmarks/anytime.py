"""Benchmarks of runs with a time limit."""

import csv

from bench import Bench
from cases import QCMINE, Case
from timing import heading, ratio, row, spread


def stopped(bench: Bench) -> None:
    """The best found and the bound after 5 s on two workers, for each row of largest.tsv."""
    data = bench.arguments.data
    heading("graph", "γ", "best known", "found", "at most", "seconds")
    with (data / "largest.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    for each in rows:
        command = [*QCMINE, "mine", data / "graphs" / each["graph"], "--gamma", each["gamma"]]
        seconds = bench.timed([*command, "--out", bench.out, "--workers", 2, "--time-limit", 5])
        name, largest = each["graph"].split(".")[0], bench.run["largest"]
        row(name, each["gamma"], each["known"], *largest.values(), spread([seconds]))


def proofs(bench: Bench) -> None:
    """--largest on two workers, for the rows of largest.tsv that it calls open, within --limit."""
    data = bench.arguments.data
    heading("graph", "γ", "found", "at most", "seconds")
    with (data / "largest.tsv").open() as file:
        rows = [r for r in csv.DictReader(file, delimiter="\t") if r["exact_seconds"] == "open"]
    given = [(graph, gamma) for graph, gamma, _ in bench.arguments.case]
    for graph, gamma in given or [(each["graph"], each["gamma"]) for each in rows]:
        command = [*QCMINE, "mine", data / "graphs" / graph, "--gamma", gamma, "--largest"]
        command += ["--out", bench.out, "--workers", 2, "--time-limit", bench.arguments.limit]
        seconds = bench.timed(command)
        row(graph.split(".")[0], gamma, *bench.run["largest"].values(), spread([seconds]))


def limit(bench: Bench) -> None:
    """A time limit that is not reached, against none."""
    graphs = bench.arguments.data / "graphs"
    heading("case", "no limit, s", "--time-limit 600, s", "ratio")
    for case in [Case(graphs / "soc-Epinions1.edges.xz", "1", 1), *bench.cases("many", "heavy")]:
        pairs = [
            (bench.mine(case), bench.mine_with(case, "--workers", 1, "--time-limit", 600))
            for _ in bench.repeats
        ]
        without, limited = zip(*pairs, strict=True)
        row(case, spread(without), spread(limited), ratio(limited, without))
