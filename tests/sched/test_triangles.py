import importlib
import runpy
from pathlib import Path

import networkx as nx
import pytest
from harness import ALONE, SPLIT_AND_SPILL, graph_of, noise, write_edges

from qcmine.sched.settings import Schedule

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
    assert count_triangles(graph_of(count, edges), schedule) == triangles_in(edges)


def test_the_example_runs_as_a_script(tmp_path, monkeypatch, capsys):
    edges = noise(30, 0.4)
    monkeypatch.setattr("sys.argv", ["triangles.py", str(write_edges(tmp_path / "g.txt", edges))])
    runpy.run_path(EXAMPLES / "triangles.py", run_name="__main__")
    assert int(capsys.readouterr().out) == triangles_in(edges)
