"""The sequence that `mine` and `load_results` return."""

import pickle
import shutil
import tempfile
import tracemalloc

import networkx as nx
import numpy as np
import psutil
import pytest
from harness import noise, results_in, solve, write_edges
from harness import qcmine as command

import qcmine
from qcmine.api import pages
from qcmine.running import output

EDGES = noise(30, 0.4)


@pytest.fixture(scope="module")
def expected():
    return list(map(frozenset, solve(30, EDGES, "0.7")))


@pytest.fixture(params=["small", "large"])
def either_size(request, monkeypatch):
    if request.param == "large":
        monkeypatch.setattr(pages, "_PAGE_BYTES", 50)
        for module in (pages, output):
            monkeypatch.setattr(module, "MOST_IN_MEMORY", 100)


@pytest.mark.parametrize("out", [None, "folder"])
def test_it_behaves_as_a_list_would(out, expected, either_size, tmp_path):
    found = qcmine.mine(EDGES, 0.7, 1, out=out and tmp_path / out)
    count = len(expected)
    assert [found[i] for i in np.arange(-count, count)] == expected * 2
    assert list(reversed(found)) == expected[::-1]
    for cut in (slice(3), slice(5, -5, 7), slice(None, None, -2), slice(count, None)):
        assert isinstance(found[cut], qcmine.Results)
        assert list(found[cut][1:]) == expected[cut][1:]
    assert found.index(expected[9]) == 9
    assert set(expected[4]) in found
    assert found != expected[::-1]
    assert found != expected[:-1]
    assert pickle.loads(pickle.dumps(found[2:])) == expected[2:]
    for index, error in ((count, IndexError), (-count - 1, IndexError), (1.0, TypeError)):
        with pytest.raises(error):
            found[index]


def test_results_outlive_their_folder(expected, either_size, tmp_path):
    found = qcmine.mine(EDGES, 0.7, 1, out=tmp_path / "out")
    shutil.rmtree(tmp_path / "out")
    qcmine.mine(EDGES, 0.9, 1, out=tmp_path / "out")
    assert found == expected


def test_no_file_has_a_name_and_none_stays_open(expected, either_size, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    before = psutil.Process().num_fds()
    part = qcmine.mine(EDGES, 0.7, 1)[1:]
    assert not list(tmp_path.iterdir())
    assert part == expected[1:]
    del part
    assert psutil.Process().num_fds() <= before


def test_opening_many_results_makes_no_object_for_each(tmp_path, monkeypatch):
    monkeypatch.setattr(pages, "MOST_IN_MEMORY", 0)
    qcmine.mine(nx.complete_multipartite_graph(*[3] * 10), 1, 1, out=tmp_path)
    tracemalloc.start()
    found = qcmine.load_results(tmp_path)
    assert (len(found[1:]), found[-1]) == (3**10 - 1, set(map(str, range(2, 30, 3))))
    assert len(repr(found)) < 400
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < (tmp_path / "maximal.txt").stat().st_size / 4


def test_a_file_that_is_cut_short_while_open_is_an_error(tmp_path, monkeypatch):
    monkeypatch.setattr(pages, "MOST_IN_MEMORY", 0)
    found = qcmine.mine(EDGES, 0.7, 1, out=tmp_path)
    (tmp_path / "maximal.txt").write_text("1\t2\n")
    with pytest.raises(qcmine.FolderError, match="edited"):
        list(found)


def test_the_frame_has_a_row_for_each_result(expected):
    found = qcmine.mine(EDGES, 0.7, 1)
    frame = found[:20].to_pandas()
    assert frame["size"].tolist() == list(map(len, expected[:20]))
    assert frame["members"].tolist() == list(map(sorted, expected[:20]))
    assert found[:0].to_pandas().dtypes.equals(frame.dtypes)


def test_the_commands_folder_is_loaded_once_it_has_results(tmp_path):
    graph, out = write_edges(tmp_path / "graph.txt", EDGES), tmp_path / "out"
    command("mine", graph, "--gamma", 0.7, "--min-size", 5, "--out", out, "--no-postprocess")
    with pytest.raises(qcmine.FolderError, match=r"no maximal\.txt yet"):
        qcmine.load_results(out)
    command("postprocess", out)
    found = qcmine.load_results(out)
    assert found == list(map(set, results_in(out))) == qcmine.mine(graph, 0.7, 5)
    assert (found.complete, found.complete_from_size) == (True, 5)


def test_a_folder_from_expand_claims_no_completeness(tmp_path):
    graph, out = write_edges(tmp_path / "graph.txt", EDGES), tmp_path / "out"
    command("expand", graph, "--gamma", 0.7, "--kernel-gamma", 0.9, "--top", 3, "--out", out)
    found = qcmine.load_results(out)
    assert (len(found), found.complete, found.complete_from_size) == (3, False, None)
    assert "larger ones may exist" in repr(found)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (shutil.rmtree, "not a folder"),
        (lambda out: (out / "run.json").unlink(), "no run.json"),
        (lambda out: (out / "maximal.txt").unlink(), "maximal.txt is missing"),
        (lambda out: (out / "maximal.txt").write_text("1\t3\n"), "damaged or edited"),
    ],
)
def test_a_damaged_folder_is_refused(damage, message, tmp_path):
    qcmine.mine([(1, 2)], 1, out=tmp_path / "out")
    damage(tmp_path / "out")
    with pytest.raises(qcmine.FolderError, match=message):
        qcmine.load_results(tmp_path / "out")
