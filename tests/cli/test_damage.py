"""Folders that were left unfinished, torn or out of room."""

import errno
import os
import random
import shutil
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from harness import noise, qcmine, results_in, run_in, wait_until, write_edges

from qcmine import memory
from qcmine.sched import worker


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    graph = write_edges(tmp_path_factory.mktemp("graph") / "noise.edges", noise(26, 0.5))
    return ("mine", graph, "--gamma", 0.7, "--min-size", 6, "--workers", 1)


@pytest.fixture(scope="module")
def undisturbed(job, tmp_path_factory):
    out = tmp_path_factory.mktemp("undisturbed")
    qcmine(*job, "--out", out)
    return results_in(out)


@pytest.fixture(scope="module")
def searched(job, tmp_path_factory):
    """A folder whose journal has hundreds of entries."""
    out = tmp_path_factory.mktemp("searched")
    qcmine(*job, "--out", out, "--no-postprocess", "--tau-time", 0, "--tau-split", 12)
    return out


@pytest.fixture
def out(tmp_path, searched):
    return shutil.copytree(searched, tmp_path / "results")


def tear(file, share):
    os.truncate(file, int(file.stat().st_size * share))


@pytest.mark.parametrize("share", [0, 0.001, 0.1, 0.3, 0.5, 0.7, 0.9, 0.9999])
def test_any_part_of_a_journal_is_a_run_to_resume(job, undisturbed, out, share):
    tear(out / "qcmine-work/journal", share)
    assert qcmine(*job, "--out", out).exit_code == 0
    assert results_in(out) == undisturbed


def test_postprocess_writes_what_is_final_and_the_job_goes_on_after_it(job, undisturbed, out):
    sizes = set()
    for _ in range(8):
        tear(out / "qcmine-work/journal", 0.5)
        (out / "maximal.txt").unlink(missing_ok=True)  # or its results would stay
        outcome, run = qcmine("postprocess", out), run_in(out)
        size = run["complete_from_size"]
        assert not run["complete"]
        assert f"size {size} or more" in outcome.stdout
        assert results_in(out) == [labels for labels in undisturbed if len(labels) >= size]
        sizes.add(size)
    assert len(sizes) > 1
    qcmine(*job, "--out", out)
    assert (results_in(out), run_in(out)["complete"]) == (undisturbed, True)


@pytest.mark.parametrize("name", ["run.json", "qcmine-work/space.npz", "qcmine-work/journal"])
def test_a_torn_or_flipped_file_of_an_unfinished_run_is_made_good(job, undisturbed, out, name):
    kept = shutil.copytree(out, out.with_name("kept"))
    tear(out / name, 0.9)
    if name != "run.json":
        content = bytearray((kept / name).read_bytes())
        content[len(content) // 2] ^= 1
        (kept / name).write_bytes(content)
    for folder in (out, kept):
        assert qcmine(*job, "--out", folder).exit_code == 0
        assert results_in(folder) == undisturbed


def test_postprocess_gives_the_right_results_or_an_error_from_a_damaged_graph(undisturbed, out):
    rng, reduced = random.Random(1), out / "qcmine-work/space.npz"
    for turn in range(40):
        copy = shutil.copytree(out, out.with_name(str(turn)))
        content = bytearray(reduced.read_bytes())
        content[rng.randrange(len(content))] ^= 1 << rng.randrange(8)
        (copy / "qcmine-work/space.npz").write_bytes(content)
        outcome = qcmine("postprocess", copy)
        assert "damaged" in outcome.stderr or results_in(copy) == undisturbed


def test_a_pickle_in_the_folder_is_never_loaded(out, tmp_path):
    class Trap:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "sprung"),)

    np.savez(out / "qcmine-work/space.npz", starts=np.array([Trap()]))
    assert qcmine("postprocess", out).exit_code == 2
    assert not (tmp_path / "sprung").exists()


@pytest.mark.parametrize(
    ("name", "share"), [("maximal.txt", 0), ("graph.npz", 0), ("graph.npz", 0.9)]
)
def test_a_lost_file_of_a_finished_run_is_reported_and_made_again(
    job, undisturbed, out, name, share
):
    qcmine("postprocess", out)
    whole = (out / name).read_bytes()
    tear(out / name, share) if share else (out / name).unlink()
    assert qcmine("postprocess", out).exit_code == 2
    assert "cut short" in qcmine(*job, "--out", out).stderr
    assert len((out / name).read_bytes()) == len(whole)
    assert results_in(out) == undisturbed


def test_runs_that_each_reach_their_time_limit_add_up_to_a_whole_one(
    job, undisturbed, tmp_path, monkeypatch
):
    monkeypatch.setattr("qcmine.mining.loop.Loop.is_late", lambda *_: rng.random() < 0.005)
    rng, stops = random.Random(1), 0
    while True:
        outcome = qcmine(*job, "--out", tmp_path, "--time-limit", 9, "--tau-time", 0)
        run = run_in(tmp_path)
        assert outcome.exit_code == 0
        assert results_in(tmp_path) == [
            s for s in undisturbed if len(s) >= run["complete_from_size"]
        ]
        if run["complete"]:
            break
        assert ("The largest" in outcome.stdout) == (not run["results"])
        stops += 1
    assert stops > 2


def test_a_resumed_run_gets_on_even_if_starting_takes_all_its_time(job, undisturbed, tmp_path):
    qcmine(*job, "--out", tmp_path, "--time-limit", 0)
    assert not run_in(tmp_path)["complete"]
    wait_until(
        lambda: "Not complete" not in qcmine(*job, "--out", tmp_path, "--time-limit", 0).stdout
    )
    assert results_in(tmp_path) == undisturbed


@pytest.mark.parametrize("writes", [0, 1, 2, 30, -1])
def test_a_disk_that_fills_at_any_point_stops_the_run_resumably(
    job, undisturbed, tmp_path, monkeypatch, writes
):
    def disk_usage(path):
        calls.append(path)
        writing = sys._getframe(3).f_code.co_qualname == "Sealer.write"
        full = writing if writes < 0 else len(calls) > writes
        return SimpleNamespace(total=10**10, free=10**6 if full else 10**10)

    calls = []
    with monkeypatch.context() as patch:
        patch.setattr(shutil, "disk_usage", disk_usage)
        outcome = qcmine(*job, "--out", tmp_path, "--tau-time", 0, "--tau-split", 0)
    assert outcome.exit_code == 1
    assert all(words in outcome.stderr for words in ("disk is full", "MB written", "--top"))
    assert not list(tmp_path.glob("*maximal*"))
    assert qcmine(*job, "--out", tmp_path).exit_code == 0
    assert results_in(tmp_path) == undisturbed


@pytest.mark.parametrize(
    ("error", "words"), [(MemoryError(), "too little memory"), (OSError(errno.EDQUOT, ""), "full")]
)
def test_running_out_in_the_search_is_a_message(job, tmp_path, monkeypatch, error, words):
    def fail(self):
        raise error

    monkeypatch.setattr(worker.Worker, "work", fail)
    outcome = qcmine(*job, "--out", tmp_path)
    assert (outcome.exit_code, words in outcome.stderr) == (1, True)
    assert "the same command carries on" in outcome.stderr


def test_a_graph_too_large_for_memory_is_a_message(job, tmp_path, monkeypatch):
    monkeypatch.setattr(memory.resources, "_MOST_NEGLIGIBLE_BYTES", 0)
    monkeypatch.setattr(memory.system, "_available", lambda: 100)
    outcome = qcmine(*job, "--out", tmp_path / "results")
    assert (outcome.exit_code, "too little memory for the vertices" in outcome.stderr) == (1, True)
    assert not (tmp_path / "results").exists()
