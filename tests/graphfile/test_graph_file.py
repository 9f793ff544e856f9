"""The format, and the parts that are read from it."""

import itertools
import os
import random
import struct
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pytest
from graph_files import arrays_of, opened, random_graph, saved
from harness import graph_of

from qcmine.errors import InputError
from qcmine.formats.options import ReadOptions
from qcmine.formats.read import read_graph
from qcmine.graph.cores import peel
from qcmine.graph.labels import Labels
from qcmine.graph.order import find_label, label_order
from qcmine.graphfile import archive, moves, rows
from qcmine.graphfile.write import file_size
from qcmine.job import Job
from qcmine.memory import resource_limits, scratch
from qcmine.messages import Watcher
from qcmine.sched.mapped import file_under
from qcmine.search.reduced import ReducedGraph

VERSION_1 = Path(__file__).with_name("version-1")  # never edited: every release must read it


@pytest.fixture(params=["large batches", "small batches"])
def batches(request, monkeypatch):
    if request.param == "small batches":
        monkeypatch.setattr(rows, "BATCH_ROWS", 139)
        monkeypatch.setattr(rows, "BATCH_ITEMS", 500)


def test_a_file_of_version_1_holds_the_graph_of_its_source():
    graph, reading = read_graph(VERSION_1 / "links.qcg", weighted=True)
    source, expected = read_graph(VERSION_1 / "links.csv", ReadOptions(min_weight=0.1), True)
    assert arrays_of(graph) == arrays_of(source)
    assert np.array_equal(opened(VERSION_1 / "links.qcg").peeling(), peel(source))
    assert opened(VERSION_1 / "links.qcg").digest() == source.digest()
    assert (reading.weight_column, reading.light_edges) == ("score", expected.light_edges)
    assert reading.notes[0] == 'Converted from "links.csv" with --min-weight 0.1.'
    assert "'7' and '7.0'" in reading.warnings[0]


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("count", [1, 2, 40, 1500])
def test_the_whole_graph_comes_back(count, weighted, batches, tmp_path):
    graph = random_graph(random.Random(count), count, weighted)
    path = saved(graph, tmp_path / "g")
    assert arrays_of(opened(path).whole()) == arrays_of(graph)
    assert np.array_equal(opened(path).peeling(), peel(graph))
    assert opened(path, weighted=False).whole().weights is None
    assert file_size(graph) - 8192 < path.stat().st_size <= file_size(graph)


@pytest.mark.parametrize("weighted", [False, True])
def test_a_graph_beyond_the_budget_is_mapped(weighted, batches, tmp_path, monkeypatch):
    monkeypatch.setattr(moves, "WINDOW_ITEMS", 100)  # shorter than the longest rows
    graph = random_graph(random.Random(3), 1500, weighted)
    expected, core = saved(graph, tmp_path / "g").read_bytes(), opened(tmp_path / "g").core(5)
    monkeypatch.setattr(scratch, "fits", lambda size: not size)
    with resource_limits(Watcher(), output=tmp_path):
        mapped, mapped_core = opened(tmp_path / "g").whole(), opened(tmp_path / "g").core(5)
        assert saved(mapped, tmp_path / "again").read_bytes() == expected
    assert file_under(mapped.neighbours) and file_under(mapped_core.neighbours)
    assert (arrays_of(mapped), arrays_of(mapped_core)) == (arrays_of(graph), arrays_of(core))


def test_numpy_reads_the_file_as_the_docs_describe_it(tmp_path):
    graph = random_graph(random.Random(1), 700, weighted=True)
    path = saved(graph, tmp_path / "g")
    data = path.read_bytes()
    with np.load(path) as file, zipfile.ZipFile(path) as members:
        assert members.testzip() is None
        stored = {name: file[name] for name in archive.TYPES if name in file}
        for name, array in stored.items():
            at = members.getinfo(f"{name}.npy").header_offset
            at += 30 + sum(struct.unpack_from("<HH", data, at + 26)) + 128
            assert at % 64 == 0
            assert (np.memmap(path, array.dtype, "r", at, array.shape) == array).all()
            content = array.tobytes()
            sums = [zlib.crc32(content[i : i + 4096]) for i in range(0, len(content), 4096)]
            assert file[f"{name}.crc32"].tolist() == sums
    ranks, cores = stored["label_ranks"], stored["cores"]
    assert stored["label_order"][ranks].tolist() == list(range(700))
    assert list(Labels(stored["label_text"], stored["label_starts"])) == [
        graph.labels[v] for v in ranks
    ]
    for v, row in enumerate(np.split(stored["neighbours"], stored["starts"][1:-1])):
        assert row.tolist() == sorted(stored["label_order"][graph.around(ranks[v])])
        assert np.count_nonzero(row < v) <= cores[v] <= np.count_nonzero(cores[row] >= cores[v])


@pytest.mark.parametrize("count", [12, 150, 1500])
def test_a_job_reduces_the_file_to_just_what_it_reduces_the_graph_to(count, batches, tmp_path):
    rng, sizes = random.Random(count), set()
    graph = random_graph(rng, count, weighted=count == 150)
    file = opened(saved(graph, tmp_path / "g"))
    for _ in range(25):
        first = rng.choice([rng.randrange(count), np.diff(graph.starts).argmax()])
        near = [first, *graph.around(first), rng.randrange(count)]
        containing = [graph.labels[v] for v in rng.choices(near, k=rng.choice([0, 1, 1, 2]))]
        gamma, plex = rng.choice([("0.3", None), ("0.6", None), (1, None), (None, 2)])
        job = Job.of(gamma, rng.randint(1, 9), containing=containing, plex=plex)
        if gamma == "0.6" and rng.random() < 0.5:
            job = job.using("quick", [rng.choice(["size", "diameter"])])
        found, expected = ReducedGraph.of(file, job), ReducedGraph.of(graph, job)
        assert arrays_of(found.graph) == arrays_of(expected.graph), job
        assert found.order.tolist() == expected.order.tolist()
        assert found.core.tolist() == expected.core.tolist()
        assert repr(found.seeds) == repr(expected.seeds)
        sizes.add(len(found.order))
    assert len(sizes) > 3


def test_a_job_reads_little_of_a_large_sparse_graph(tmp_path, monkeypatch):
    count = 60_000
    clique = list(itertools.combinations(range(0, count, count // 10), 2))
    ring = [(v, (v + 1) % count) for v in range(count)]
    path, sizes, preadv = saved(graph_of(count, ring + clique), tmp_path / "g"), [], os.preadv
    monkeypatch.setattr(os, "preadv", lambda *given: sizes.append(preadv(*given)) or sizes[-1])
    for job, vertices in ((Job.of(1, 5), 10), (Job.of(1, containing=["77"]), 5)):
        sizes.clear()
        assert ReducedGraph.of(opened(path), job).graph.vertex_count == vertices
        assert 0 < sum(sizes) < path.stat().st_size / 5


def test_an_unknown_label_gets_the_same_advice():
    with pytest.raises(InputError, match=r'no vertex "gene-12"\.\nDid you mean "gène-12"'):
        opened(VERSION_1 / "links.qcg").core(3, ["gene-12"])


def test_bisection_finds_every_label():
    names = ["", "-", "-0", "007", "a", "é", "0", "9", "10", "-9", "-10", "-11", "1" * 5000]
    labels = Labels.of([*names, "9" * 19, "-" + "8" * 19, "-" + "9" * 19, "1 "])
    ordered = list(labels.take(label_order(labels)))
    places = [find_label(label, len(ordered), ordered.__getitem__) for label in [*ordered, "5"]]
    assert places == [*range(len(ordered)), None]
