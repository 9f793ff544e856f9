"""Fixtures that make results folders."""

import itertools
import tempfile
from pathlib import Path

import pytest
from harness import ALONE, graph_of, qcmine

from qcmine.graph.csr import Graph
from qcmine.graph.labels import Labels
from qcmine.job import Job
from qcmine.mining.method import Mining
from qcmine.results.folder import Folder
from qcmine.running.life import run_job
from qcmine.running.options import RunOptions
from qcmine.running.output import FolderOutput


@pytest.fixture
def mined(tmp_path):
    """Mines a file of these edges, and returns it and the results folder."""

    def mine(edges, gamma, *options):
        home = Path(tempfile.mkdtemp(dir=tmp_path))
        graph, out = home / "graph.txt", home / "out"
        graph.write_text("".join(f"{u} {v}\n" for u, v in edges))
        reading = ("--format", "edgelist", "--no-header")
        asked = ("--gamma", gamma, *(options or ("--min-size", 1)))
        done = qcmine("mine", graph, *reading, *asked, "--workers", 1, "--out", out)
        assert done.exit_code == 0, done.output
        return graph, out

    return mine


@pytest.fixture
def clique_of(tmp_path):
    """Makes a results folder of one clique, with any labels at all."""

    def make(labels):
        plain = graph_of(len(labels), list(itertools.combinations(range(len(labels)), 2)))
        graph = Graph(plain.starts, plain.neighbours, Labels.of(sorted(labels)))
        folder = Folder(tempfile.mkdtemp(dir=tmp_path))
        origin = {"file": "<b>$title.txt"}
        method = Mining(lambda: (graph, origin), Job.of(1, 1), RunOptions(ALONE))
        run_job(method, FolderOutput(folder))
        return folder.path

    return make


@pytest.fixture
def filtered(tmp_path):
    """Makes a results folder of other programs' sets."""

    def make(sets):
        home = Path(tempfile.mkdtemp(dir=tmp_path))
        (home / "sets.txt").write_text("".join(" ".join(map(str, s)) + "\n" for s in sets))
        assert qcmine("postprocess", home / "sets.txt", "--out", home / "out").exit_code == 0
        return home / "out"

    return make
