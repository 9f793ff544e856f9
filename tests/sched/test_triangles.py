import importlib
import runpy
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest
from harness import ALONE, SPLIT_AND_SPILL, noise, write_edges

from qcmine.sched import Schedule

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(autouse=True)
def importable_examples(monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES)


def triangles_in(edges):
    return sum(nx.triangles(nx.Graph(edges)).values()) // 3


@pytest.mark.parametrize("schedule", [ALONE, SPLIT_AND_SPILL, Schedule(workers=2)])
@pytest.mark.parametrize(("count", "density"), [(0, 0), (5, 0), (40, 0.5), (500, 0.15)])
def test_the_example_counts_the_triangles_that_networkx_does(count, density, schedule):
    count_triangles = importlib.import_module("triangles").count_triangles
    edges = noise(count, density)
    assert count_triangles(edges, schedule) == triangles_in(edges)


def test_the_example_runs_as_a_script(tmp_path, monkeypatch, capsys):
    edges = noise(30, 0.4)
    monkeypatch.setattr("sys.argv", ["triangles.py", str(write_edges(tmp_path / "g.txt", edges))])
    runpy.run_path(EXAMPLES / "triangles.py", run_name="__main__")
    assert int(capsys.readouterr().out) == triangles_in(edges)


@pytest.mark.parametrize("folder", [EXAMPLES, Path(__file__).parent / "released"])
def test_this_example_and_the_released_one_run_on_spawned_workers(folder, tmp_path):
    edges = noise(300, 0.3)
    launch = f"""
import multiprocessing, runpy, sys
from qcmine.sched import settings
multiprocessing.set_start_method("spawn")
settings.usable_cores, settings.Schedule.splits_for_idle = lambda: 2, False  # spawn at once
sys.path[0] = {str(folder)!r}
runpy.run_path(sys.path[0] + "/triangles.py", run_name="__main__")
"""
    command = [sys.executable, "-c", launch, write_edges(tmp_path / "g.txt", edges)]
    assert int(subprocess.check_output(command, cwd=tmp_path)) == triangles_in(edges)
