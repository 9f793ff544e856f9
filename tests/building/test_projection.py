"""`project`, against the product of a matrix and its transpose."""

import shutil
from types import SimpleNamespace

import numpy as np
import pytest
from built import bytes_of, weights_of
from harness import qcmine, results_in, run_in
from scipy import sparse

from qcmine.building import projection
from qcmine.errors import RunError
from qcmine.memory import resource_limits
from qcmine.messages import Watcher
from qcmine.sched.mapped import file_under


def by_product(rows, project, min_weight=None, max_weight=None):
    members, items = np.unique(rows, axis=0).T[:: 1 if project == "left" else -1]
    matrix = sparse.csr_array((np.ones(len(members), int), (members, items)))
    shared = (matrix @ matrix.T).tocoo()
    kept = (shared.row != shared.col) & (shared.data >= (min_weight or 0))
    kept &= shared.data <= (max_weight or np.inf)
    cells = (array[kept].tolist() for array in (shared.row, shared.col, shared.data))
    return {(str(u), str(v)): count for u, v, count in zip(*cells, strict=True)}


def random_rows(rng, members, items, count):
    """With a few popular items, and with repeats."""
    return (rng.random((count, 2)) ** (1, 3) * (members, items)).astype(int)


@pytest.mark.parametrize("seed", range(24))
def test_the_projection_is_the_product_in_any_order_of_the_rows(read_rows, seed):
    rng = np.random.default_rng(seed)
    rows = random_rows(rng, rng.integers(2, 90), rng.integers(2, 90), rng.integers(5, 600))
    options = {
        "project": ("left", "right")[seed % 2],
        "min_weight": (None, 2, 2.5, 4)[seed // 2 % 4],
        "max_weight": (None, None, 5)[seed % 3],
    }
    graph, _ = read_rows(rows, "user,item", **options)
    assert weights_of(graph) == by_product(rows, **options)
    assert list(graph.labels) == list(map(str, np.unique(rows[:, seed % 2])))
    assert bytes_of(read_rows(rng.permutation(rows), "user,item", **options)[0]) == bytes_of(graph)


@pytest.mark.parametrize("least", [3, 4, 36])
def test_popular_items_are_counted_though_they_are_not_walked(read_rows, least):
    """Thousands share two items, and a block shares more items than can be skipped."""
    rng = np.random.default_rng(1)
    hubs = [(user, item) for user in range(2500) for item in (0, 1) if (user + item) % 7]
    rare = rng.integers((0, 50), (2500, 900), (4000, 2))
    block = [(user * 99, item) for user in range(24) for item in range(2, 42) if (user + item) % 23]
    rows = np.array([*hubs, *rare, *block])
    graph, _ = read_rows(rows, "user,item", project="left", min_weight=least)
    assert weights_of(graph) == by_product(rows, "left", least) != {}


@pytest.mark.parametrize("margin", [1.2, 0.01])
def test_a_projection_on_disk_is_the_same_however_poor_the_estimate(
    read_rows, tight, tmp_path, monkeypatch, margin
):
    monkeypatch.setattr(projection, "_MARGIN", margin)
    rows = random_rows(np.random.default_rng(2), 9000, 9000, 3000)
    with resource_limits(Watcher(), 320_000, 2, tmp_path):
        graph, _ = read_rows(rows, "user,item", project="left")
    assert file_under(graph.neighbours) and weights_of(graph) == by_product(rows, "left")


def test_a_projection_too_large_for_the_disk_names_the_popular_items(
    read_rows, tight, tmp_path, monkeypatch
):
    disk = SimpleNamespace(total=10**7, free=10**7)
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: disk)
    rows = [(user, item) for user in range(2000) for item in ("home", f"page{user // 3}")]
    with resource_limits(Watcher(), 1 << 20, 1, tmp_path):
        with pytest.raises(RunError, match=r'1,999,000 edges.* "home" \(2,000\).*\n.*--min-weight'):
            read_rows(rows, "user,item", project="left")
        assert read_rows(rows, "user,item", project="left", min_weight=2)[0].edge_count == 1999


def test_a_run_records_the_projection_and_is_verified_with_it(tmp_path):
    path, out = tmp_path / "log.csv", tmp_path / "out"
    path.write_text("user,item,stars\n1,1,1\n1,2,1\n2,1,1\n2,2,1\n3,1,1\n3,2,1\n4,2,5\n")
    options = ["--project", "left", "--min-weight", 2]
    qcmine("mine", path, "--gamma", 1, "--min-size", 2, "--workers", 1, "--out", out, *options)
    assert results_in(out) == [["1", "2", "3"]]
    assert run_in(out)["graph"]["options"] == {"min_weight": 2, "project": "left"}
    assert qcmine("verify", path, out).exit_code == 0
    assert "has no edge" in qcmine("info", path, "--project", "left", "--min-weight", 3).stdout
