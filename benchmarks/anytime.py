"""Benchmarks of runs with a time limit, and of the estimate of time left."""

import csv
import statistics
import time

from bench import Bench
from cases import QCMINE, Case
from timing import heading, ratio, row, spread

from qcmine.formats.read import read_graph
from qcmine.job import Job
from qcmine.messages import Status, Watcher
from qcmine.mining.options import RunOptions
from qcmine.mining.search import run_search
from qcmine.mining.timing import Clock
from qcmine.search.reduced import ReducedGraph

LONG_STEPS = [
    ("brock200_2.edges", "0.8", "20"),
    ("C125.9.edges", "0.95", "52"),
    ("keller4.edges", "0.85", "29"),
    ("wiki-Vote.txt.gz", "0.7", "41"),
    ("blogcatalog.edges.xz", "0.9", "53"),
]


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


class _Recorder(Watcher):
    shows_progress = True

    def __init__(self) -> None:
        self.steps: dict[tuple[int, int], list[tuple[float, float | None]]] = {}

    def searching(self, status: Status) -> None:
        moments, now = self.steps.setdefault(status.step, []), time.monotonic()
        if not moments or now - moments[-1][0] > 0.1:
            moments.append((now, status.seconds_left))


def estimates(bench: Bench) -> None:
    """The time left that is shown, over the time that the step then took."""
    heading("case", "step, s", "shown for", "median", "first to ninth decile")
    for graph, gamma, size in bench.arguments.case or LONG_STEPS:
        job, recorder = Job.of(gamma, int(size)), _Recorder()
        reduced = ReducedGraph.of(read_graph(bench.arguments.data / "graphs" / graph)[0], job)
        with run_search(reduced, job, RunOptions(), Clock(recorder)):
            moments = max(recorder.steps.values(), key=len)
        began, end = moments[0][0], moments[-1][0]
        ratios = [left / (end - now) for now, left in moments if left and end - now > 1]
        deciles = statistics.quantiles(ratios, n=10) if len(ratios) > 1 else None
        errors = (f"{deciles[4]:.2f}", f"{deciles[0]:.2f}–{deciles[8]:.2f}") if deciles else "--"
        name = f"{graph.split('.')[0]} {gamma} {size}"
        row(name, f"{end - began:.0f}", f"{len(ratios) / len(moments):.0%}", *errors)
