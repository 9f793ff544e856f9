"""A graph that is forced to disk gives what it gives in memory."""

import json
import re
import shutil
from types import SimpleNamespace

import numpy as np
import pytest
from harness import qcmine

import qcmine as api
from qcmine.formats.options import ReadOptions
from qcmine.formats.read import read_graph
from qcmine.formats.text import source
from qcmine.graph.cores import core_of, peel
from qcmine.memory import parse_size, resource_limits, resources
from qcmine.messages import Watcher
from qcmine.results.graphs import load_graph, save_graph
from qcmine.sched.mapped import file_under

TIGHT = 320_000
LINES = {"integers": "{} {} {}\n", "texts": "protein-{:07} protein-{:07} {}\n"}


@pytest.fixture(scope="module", params=LINES)
def path(request, tmp_path_factory):
    """300 vertices, a hub, a dense group, loops, repeats, and a pair that is listed very often."""
    rng = np.random.default_rng(3)
    group = [(u, v) for u in range(100, 116) for v in range(100, 116) if rng.random() < 0.9]
    noise = (rng.random((5000, 2)) ** 1.5 * 300).astype(int).tolist()
    pairs = rng.permutation([*group, *noise * 2, *[(7, 8), (8, 7)] * 500, *[(9, 9)] * 99])
    file = tmp_path_factory.mktemp("large") / "edges"
    file.write_text("".join(LINES[request.param].format(*p, rng.integers(1, 99)) for p in pairs))
    return file


@pytest.fixture
def tight(monkeypatch):
    """Under --memory, an array of over a sixteenth of it goes to disk, and none is refused."""
    monkeypatch.setattr(resources.Resources, "left", lambda self: 1 << 30)
    monkeypatch.setattr(resources, "usable_cores", lambda: 1)  # more threads get smaller batches
    monkeypatch.setattr(resources, "_SHARE", 0)
    monkeypatch.setattr(resources, "_SHARE_WITH_DISK", 0)


def arrays_of(graph):
    arrays = (graph.starts, graph.neighbours, graph.weights, graph.labels.text, graph.labels.starts)
    return [None if array is None else array.tolist() for array in arrays]


@pytest.mark.parametrize(
    ("options", "weighted", "workers"),
    [({}, False, 2), ({"mutual": True}, True, 1), ({"min_weight": 30}, True, 1)],
)
def test_the_graph_and_the_account_of_it_are_the_same(path, options, weighted, workers, tight):
    graph, reading = read_graph(path, ReadOptions(**options), weighted)
    with resource_limits(Watcher(), TIGHT, workers, path):
        mapped, account = read_graph(path, ReadOptions(**options), weighted)
    assert file_under(mapped.neighbours)
    assert (graph.weights is not None) == weighted
    assert (arrays_of(mapped), account) == (arrays_of(graph), reading)


def test_cores_and_renumbered_rows_are_the_same(path, tight, monkeypatch):
    def parts(graph):
        core, order = core_of(graph, 16)[0], peel(graph).order
        starts, neighbours = graph.renumbered(order)
        weights = graph.renumbered_weights(order, starts)
        is_mapped = [bool(file_under(array)) for array in (core.neighbours, neighbours, weights)]
        return is_mapped, [arrays_of(core), order.tolist(), neighbours.tolist(), weights.tolist()]

    graph = read_graph(path, weighted=True)[0]
    is_mapped, wanted = parts(graph)
    assert is_mapped == [False] * 3
    monkeypatch.setattr("qcmine.graph.cores._WORK_A_CALL", 50)
    with resource_limits(Watcher(), TIGHT, output=path):
        assert parts(graph) == ([True] * 3, wanted)


@pytest.mark.parametrize(
    "job",
    [
        "mine --gamma 0.9 --min-size 10 --workers 2 --no-eager-split",
        "mine --gamma 0.9 --top 3 --workers 1",
        "groups --by size --gamma 0.9 --min-size 8 --workers 1",
    ],
)
def test_a_job_writes_the_same_bytes_and_leaves_no_scratch(path, job, tight, tmp_path):
    command, *options = job.split()
    folders, notes = [], []
    for memory in ([], ["--memory", TIGHT]):
        out = tmp_path / str(len(memory))
        outcome = qcmine(command, path, *options, "--out", out, *memory)
        assert outcome.exit_code == 0, outcome.output
        folders.append({f.name: f.read_bytes() for f in out.iterdir() if f.name != "run.json"})
        notes.append(re.findall(r"scratch files go on|Scratch files took \S+ KB", outcome.stderr))
    assert folders[0] == folders[1]
    assert all(folders[0].values())
    assert list(map(len, notes)) == [0, 2]


def test_info_and_python_use_the_temporary_folder(path, tight, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setattr("tempfile.tempdir", None)
    plain, limited = (qcmine("info", path, "--json", *more) for more in ([], ["--memory", TIGHT]))
    assert json.loads(limited.stdout) == json.loads(plain.stdout)
    assert f"on the disk of {tmp_path}" in limited.stderr
    graph = api.read_graph(path, unweighted=True, memory=f"{TIGHT} bytes")
    assert list(api.mine(graph, 0.9, 10, memory=TIGHT)) == list(api.mine(path, 0.9, 10)) != []
    assert not list(tmp_path.iterdir())


def test_too_little_memory_for_the_vertices_names_an_amount_that_is_enough(tmp_path):
    path, out = tmp_path / "edges", tmp_path / "out"
    path.write_text("".join(f"{v} {v // 2}\n" for v in range(5000)))
    job = ("mine", path, "--gamma", 0.9, "--min-size", 3, "--workers", 1, "--out", out, "--memory")
    outcome = qcmine(*job, "20KB")
    assert outcome.exit_code == 1
    assert not out.exists()
    advice = re.search(r"for 5,000 vertices.*\nRaise --memory to (\d+ MB)", outcome.stderr)
    assert qcmine(*job, advice[1]).exit_code == 0


def test_too_little_disk_names_what_the_whole_file_needs(path, tight, tmp_path, monkeypatch):
    """It fails within the first half of the file."""
    monkeypatch.setattr(source, "BLOCK_BYTES", 1000)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(total=1, free=70_000))
    outcome = qcmine("mine", path, "--gamma", 0.9, "--out", tmp_path / "out", "--memory", TIGHT)
    assert outcome.exit_code == 1
    needed = re.search(r"too little disk .* take about (.*), and", outcome.stderr)[1]
    assert parse_size(needed) == pytest.approx(24 * path.read_text().count("\n"), rel=0.3)


def test_each_long_step_shows_its_progress(path, tight, monkeypatch):
    monkeypatch.setattr(source, "BLOCK_BYTES", 1000)
    monkeypatch.setattr("qcmine.graph.cores._WORK_A_CALL", 500)
    watcher, shares = Watcher(), {}
    watcher.preparing = lambda activity, done: shares.setdefault(activity, []).append(done)
    with resource_limits(watcher, TIGHT, output=path):
        peel(read_graph(path)[0])
    assert list(shares) == ["Reading", "Sorting the edges", "Merging the edges", "Peeling"]
    assert all(done == sorted(done) and done[0] < 0.5 < done[-1] <= 1 for done in shares.values())


def test_a_folders_graph_is_read_within_the_memory_limit(path, tight, tmp_path):
    graph = read_graph(path)[0]
    with (tmp_path / "graph.npz").open("wb") as file:
        save_graph(file, graph)
    with resource_limits(Watcher(), TIGHT, output=tmp_path):
        loaded = load_graph(tmp_path / "graph.npz")[0]
    assert file_under(loaded.neighbours)
    assert arrays_of(loaded) == arrays_of(graph)
