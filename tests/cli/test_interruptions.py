"""Real runs, really stopped. Each is the leader of a process group of its own."""

import contextlib
import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from harness import noise, qcmine, run_in, wait_until, write_edges

LAUNCH = """
import multiprocessing, sys
multiprocessing.set_start_method(sys.argv.pop(1))
from qcmine.cli.main import main
from qcmine.sched import watchdog
watchdog.CHECK_SECONDS = 0.02
main()
"""
START_METHODS = pytest.mark.parametrize("method", ["fork", "spawn"])


@pytest.fixture(scope="module")
def graph(tmp_path_factory):
    return write_edges(tmp_path_factory.mktemp("graph") / "noise.edges", noise(140, 0.5))


@pytest.fixture(scope="module")
def job(graph):
    """It takes a second or two."""
    return ("mine", graph, "--gamma", 0.8, "--min-size", 17)


@pytest.fixture(scope="module")
def endless(graph):
    return ("mine", graph, "--gamma", 0.6, "--min-size", 30, "--tau-time", 1000)


@pytest.fixture(scope="module")
def undisturbed(job, tmp_path_factory):
    out = tmp_path_factory.mktemp("undisturbed")
    assert qcmine(*job, "--out", out).exit_code == 0
    assert run_in(out)["results"] > 100
    return (out / "maximal.txt").read_bytes()


@pytest.fixture
def out(tmp_path):
    return tmp_path / "results"


@pytest.fixture
def start(out, undisturbed):  # that run leaves the kernels compiled
    started = []

    def start(job, method="fork", **environment):
        arguments = [method, *map(str, job), "--out", out, "--workers", "2"]
        run = psutil.Popen(
            [sys.executable, "-c", LAUNCH, *arguments],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
            env={**os.environ, **environment},
        )
        started.append(run)
        return run

    yield start
    for run in started:
        if run.poll() is None:
            os.killpg(run.pid, signal.SIGKILL)
        run.wait()
        run.stderr.close()


def workers_of(run):
    """Once both have the graph mapped."""

    def both():
        assert run.poll() is None, run.stderr.read()
        with contextlib.suppress(psutil.Error):
            found = [
                child
                for child in run.children()
                if any("pym-" in area.path for area in child.memory_maps())
                and "resource_tracker" not in " ".join(child.cmdline())
            ]
            return len(found) == 2 and found

    return wait_until(both)


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def shared_memory_of(run):
    return list(Path("/dev/shm").glob(f"*-{run.pid}-*"))


@START_METHODS
@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_ends_the_run_cleanly(start, endless, method, number, status):
    run = start(endless, method)
    workers = workers_of(run)
    os.killpg(run.pid, number)
    errors = run.communicate()[1]
    assert run.returncode == status
    assert errors.endswith("Stopped. The same command carries on from here.\n")
    assert "Traceback" not in errors
    assert all(map(is_gone, workers))
    assert not shared_memory_of(run)


@START_METHODS
def test_when_the_main_process_is_killed_the_workers_go_and_the_lock_too(
    start, endless, method, out
):
    run = start(endless, method)
    workers = workers_of(run)
    refused = qcmine(*endless, "--out", out, "--overwrite")
    assert (refused.exit_code, "in use by another run" in refused.stderr) == (2, True)
    assert qcmine("postprocess", out).exit_code == 2

    wait_until(lambda: workers[0].cpu_times().user > 0.05)  # it is past its first instant
    run.suspend()  # or it might replace the worker
    workers[0].suspend()  # it outlives its manager, and must not keep the lock
    run.kill()
    run.wait()
    assert qcmine(*endless, "--out", out, "--time-limit", 0).exit_code == 0
    workers[0].resume()
    wait_until(lambda: all(map(is_gone, workers)))
    assert not shared_memory_of(run)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_run_carries_on_to_the_same_bytes(start, job, undisturbed, number, out):
    run = start(job)
    workers_of(run)
    os.killpg(run.pid, number)
    run.communicate()
    assert (out / "maximal.txt").exists() == (number == signal.SIGINT)
    outcome = qcmine(*job, "--out", out, "--workers", 1, "--tau-time", 0.05)
    assert "Resuming" in outcome.stderr
    assert (out / "maximal.txt").read_bytes() == undisturbed


def test_a_run_survives_the_death_of_a_worker(start, job, undisturbed, out):
    run = start(job)
    workers_of(run)[0].kill()
    run.communicate()
    assert run.returncode == 0
    assert (out / "maximal.txt").read_bytes() == undisturbed


def test_a_run_survives_a_frozen_worker(start, job, undisturbed, out):
    run = start(job)
    for worker in workers_of(run):
        worker.suspend()
    run.communicate(timeout=120)
    assert run.returncode == 0
    assert (out / "maximal.txt").read_bytes() == undisturbed


def test_a_task_that_kills_its_workers_leaves_a_message_and_a_folder_to_resume(
    job, undisturbed, out, monkeypatch
):
    from qcmine.sched import processes
    from qcmine.search.bands.app import BandApp

    manager, advance = os.getpid(), BandApp.advance
    with monkeypatch.context() as patch:
        patch.setattr(processes, "may_fork", lambda: True)
        patch.setattr(
            BandApp,
            "advance",
            lambda *args: advance(*args) if os.getpid() == manager else os._exit(9),
        )
        outcome = qcmine(*job, "--out", out, "--workers", 2)
    assert (outcome.exit_code, "3 workers died" in outcome.stderr) == (1, True)
    assert "Resuming" in qcmine(*job, "--out", out).stderr
    assert (out / "maximal.txt").read_bytes() == undisturbed


def test_ctrl_c_is_heard_while_compiling_and_that_is_said_once(start, job, tmp_path):
    run = start(job, QCMINE_CACHE=str(tmp_path / "cold"))
    assert "Compiling" in run.stderr.readline()
    wait_until(lambda: len(list((tmp_path / "cold").iterdir())) >= 2)
    run.send_signal(signal.SIGINT)
    assert run.stderr.read().startswith("Stopped.")
    assert run.wait() == 130
