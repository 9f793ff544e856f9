"""The two ways in which paper.py measures: the search alone, and the whole command."""

import csv
import json
import os
import subprocess
import time
from pathlib import Path
from typing import NamedTuple

from cases import Case

from qcmine.formats.read import read_graph
from qcmine.job import Job
from qcmine.mining.search import new_filter
from qcmine.search.reduced import ReducedGraph
from qcmine.search.registry import search_for

_SLICE = 1 << 18


class Searched(NamedTuple):
    seconds: float  # of CPU
    nodes: int
    sizes: dict[int, int]  # the number of maximal results of each


def search_alone(case: Case, algorithm: str, without: list[str], limit: float) -> Searched | None:
    """One app in this process, with no engine. None if it takes more CPU time than the limit."""
    job = Job.of(case.gamma, case.min_size).using(algorithm, without)
    reduced = ReducedGraph.of(read_graph(case.graph)[0], job)
    search, largest = search_for(job, reduced), reduced.ceiling(job)
    app, seconds = search.spec.make(search.spec.arrays), 0.0
    with new_filter(reduced.graph.vertex_count, None) as maximal:
        while largest >= job.min_size:
            step = search.step_from(largest, job.min_size, cautious=False)
            largest = step.smallest - 1
            for piece in search.pieces(step, 1):
                app.start(piece.data)
                going = True
                while going:
                    before = time.process_time()
                    going = app.advance(_SLICE)
                    seconds += time.process_time() - before
                    if seconds > limit:
                        return None
                    maximal.add(app.take_results())
        maximal.settle(job.min_size)
        return Searched(seconds, app.nodes, maximal.counts)


class Ran(NamedTuple):
    wall: float  # the seconds of the search phase
    cpu: float  # the seconds of all the command's processes, start-up included
    run: dict  # run.json


def run_command(command: list[object], out: Path) -> Ran:
    before = os.times()
    subprocess.run([*map(str, command), "--overwrite"], check=True)
    after = os.times()
    cpu = sum(after[2:4]) - sum(before[2:4])  # of children, user and system
    run = json.loads((out / "run.json").read_text())
    return Ran(run["seconds"]["search"], cpu, run)


def mining_tasks(trace: Path) -> list[dict[str, float]]:
    with trace.open() as file:
        rows = [row for row in csv.DictReader(file) if row.pop("kind") == "mine"]
    return [{name: float(cell or 0) for name, cell in row.items()} for row in rows]
