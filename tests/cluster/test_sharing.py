"""Workers that drop the candidates which the results so far contain."""

import os
import shutil
import signal

import pytest
from harness import noise, qcmine, search_graph, write_edges

from qcmine.filter.combiner import CandidateCombiner
from qcmine.filter.maximal import Filter
from qcmine.job import Job
from qcmine.mining import loop
from qcmine.running.options import RunOptions
from qcmine.sched import local, worker
from qcmine.sched.journal import Journal
from qcmine.sched.settings import Schedule

EDGES, JOB = noise(36, 0.55), Job.of("0.7", 8)


@pytest.fixture
def sharing(monkeypatch):
    """Any candidates are many, and reports are frequent. Lists the sizes that came looked up."""
    looked_up, survivors = set(), Filter._survivors

    def watch(self, size, **options):
        looked_up.update(size for known in self._pending.get(size, ()) if known)
        return survivors(self, size, **options)

    monkeypatch.setattr(Filter, "_survivors", watch)
    monkeypatch.setattr(loop, "_MANY_MEMBERS", 50)
    monkeypatch.setattr(loop, "_LOOKUP_SECONDS", 1e9)
    monkeypatch.setattr(worker, "_REPORT_RESULTS", 200)
    monkeypatch.setattr(worker, "SLICE_SECONDS", 2e-5)
    monkeypatch.setattr(RunOptions, "is_local", False)
    return looked_up


@pytest.fixture(scope="module")
def expected():
    return search_graph(36, EDGES, JOB)[0]


@pytest.mark.parametrize("workers", [1, 2])
def test_sizes_are_settled_in_rounds_with_the_same_results(expected, sharing, workers, monkeypatch):
    monkeypatch.setattr(local, "INLINE_SECONDS", 0)
    assert search_graph(36, EDGES, JOB, Schedule(workers))[0] == expected
    assert 8 in sharing


def test_a_worker_that_is_killed_in_its_lookups_loses_nothing(
    expected, sharing, monkeypatch, tmp_path
):
    manager, combine = os.getpid(), CandidateCombiner.combine

    def die_once(self, results):
        if os.getpid() != manager and self._index and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return combine(self, results)

    monkeypatch.setattr(CandidateCombiner, "combine", die_once)
    monkeypatch.setattr("qcmine.sched.processes.may_fork", lambda: True)
    assert search_graph(36, EDGES, JOB, Schedule(2, eager=False))[0] == expected
    assert (tmp_path / "died").exists()


def test_any_prefix_of_a_journal_with_rounds_resumes_to_the_same_bytes(
    sharing, monkeypatch, tmp_path
):
    write_edges(graph := tmp_path / "graph.txt", EDGES)
    command = ["mine", graph, "--gamma", "0.7", "--min-size", 8, "--workers", 1, "--out"]
    append, entries, copies = Journal.append, [], []

    def copy_now_and_then(self, entry):
        append(self, entry)
        entries.append(entry)
        if entry.note or (len(entries) % 40 == 0 and len(copies) < 20):
            copies.append(shutil.copytree(tmp_path / "whole", tmp_path / str(len(entries))))

    with monkeypatch.context() as patch:
        patch.setattr(Journal, "append", copy_now_and_then)
        assert qcmine(*command, tmp_path / "whole").exit_code == 0
    assert 8 in sharing and len(copies) > 5
    for copy in copies:
        assert qcmine(*command, copy).exit_code == 0
        assert (copy / "maximal.txt").read_bytes() == (tmp_path / "whole/maximal.txt").read_bytes()
