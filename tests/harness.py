"""Short ways for tests to run qcmine."""

import csv
import itertools
import json
import os
import random
import time
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from qcmine.cli.main import commands
from qcmine.filter.frames import frames_in, rows_of
from qcmine.filter.sorting import as_frames
from qcmine.graph.build import build_graph
from qcmine.graph.labels import Labels
from qcmine.job import Job
from qcmine.messages import Watcher
from qcmine.mining.search import run_search
from qcmine.running.options import RunOptions
from qcmine.running.timing import Clock
from qcmine.sched.settings import Schedule
from qcmine.search.reduced import ReducedGraph

ALONE = Schedule(workers=1)
SPLIT_AND_SPILL = Schedule(workers=1, tau_time=0, tau_split=3, batch=1)


def graph_of(count, edges, weights=None):
    ends = np.array(edges, np.int32).reshape(-1, 2)
    labels = Labels.of(map(str, range(count)))
    return build_graph(ends[:, 0].copy(), ends[:, 1].copy(), labels, weights=weights).graph


def search_graph(count, edges, job, schedule=ALONE, **options):
    """The results as tuples of vertices, and the search's last state."""
    reduced = ReducedGraph.of(graph_of(count, edges), job)
    with run_search(reduced, job, RunOptions(schedule, **options), Clock(Watcher())) as state:
        names = np.array([int(label) for label in reduced.graph.labels])
        blocks = state.maximal.blocks(job.top)
        return [tuple(row) for rows in blocks for row in names[rows].tolist()], state


def solve(count, edges, gamma, min_size=1, top=None, schedule=ALONE):
    return search_graph(count, edges, Job.of(gamma, min_size, top), schedule)[0]


def qcmine(*arguments):
    """Run the command line in this process."""
    return CliRunner().invoke(commands, list(map(str, arguments)), catch_exceptions=False)


def results_in(folder):
    return [line.split("\t") for line in (folder / "maximal.txt").read_text().splitlines()]


def run_in(folder):
    return json.loads((folder / "run.json").read_text())


def snapshot(folder):
    return {str(path): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def noise(count, density, seed=1):
    rng = random.Random(seed)
    return [pair for pair in itertools.combinations(range(count), 2) if rng.random() < density]


def write_edges(path, edges):
    path.write_text("".join(f"{u} {v}\n" for u, v in edges))
    return path


def cases(*kinds):
    """The rows of cases.tsv of these kinds, as test parameters."""
    if not os.environ.get("QCMINE_DATA"):
        return [None]  # the `data` fixture skips the test, and says why
    with Path(os.environ["QCMINE_DATA"], "cases.tsv").open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["kind"] in kinds]
    return [pytest.param(row, id="{graph}-{gamma}-{min_size}".format(**row)) for row in rows]


def wait_until(condition, seconds=120):
    """The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.005)
    return outcome


def records_of(sets):
    return np.array([item for members in sets for item in (len(members), *members)], np.int32)


def sets_in(results):
    """The sets of an app's records or of frames, as sorted tuples."""
    frames = frames_in(as_frames(results, 1 << 20))
    return [tuple(row) for frame in frames for row in rows_of(frame).tolist()]
