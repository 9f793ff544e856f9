"""The engine on real processes."""

import multiprocessing
import os
from types import SimpleNamespace

import numpy as np
import psutil
import pytest
from counting import counting, piece, withdraw_and_finish

from qcmine.sched import processes, settings
from qcmine.sched.engine import Engine
from qcmine.sched.local import LocalPool
from qcmine.sched.policy import RepeatedCrashError
from qcmine.sched.processes import Processes
from qcmine.sched.settings import Schedule
from qcmine.sched.shared import SharedArrays
from qcmine.sched.tasks import Tally, as_tasks

TWO = Schedule(workers=2)


@pytest.fixture(params=["fork", "spawn"])
def start_method(request, monkeypatch):
    monkeypatch.setattr(processes, "may_fork", lambda: request.param == "fork")


def count(pool, schedule, size, on_report=lambda engine, tally: None):
    results, tally = [], Tally()
    with Engine(pool, schedule, None) as engine:
        engine.submit(as_tasks([piece(0, size, size)]))
        while not engine.policy.done:
            for report in engine.poll():
                results += report.results.tolist()
                tally = tally.plus(report.tally)
                on_report(engine, tally)
    assert sorted(results) == list(range(size))
    return tally


def test_one_giant_task_is_split_for_an_idle_worker_and_no_process_stays(start_method):
    pool, pids = Processes(counting(0.002), TWO, None), set()
    tally = count(pool, TWO, 1000, lambda engine, tally: pids.update(pool.pids))
    assert tally.split > 0
    assert len(pids) == 2
    assert not any(map(psutil.pid_exists, pids))


def test_a_killed_worker_is_replaced_and_its_spilled_tasks_run_again(start_method):
    schedule = Schedule(workers=1, tau_time=0, tau_split=10**6, batch=1)
    pool, killed = Processes(counting(0.002), schedule, None), []

    def kill_once_spilled(engine, tally):
        if tally.spilled and not killed:
            killed.extend(pool.pids)
            os.kill(killed[0], 9)

    count(pool, schedule, 400, kill_once_spilled)
    assert killed


@pytest.mark.parametrize("decompose", ["time", "none"])
@pytest.mark.parametrize("workers", [1, 2])
def test_work_is_withdrawn_from_local_workers_and_they_go_on_with_other_tasks(workers, decompose):
    schedule = Schedule(workers=workers, decompose=decompose)
    with Engine(LocalPool(counting(0.001), schedule, None), schedule, None) as engine:
        withdraw_and_finish(engine, 10**5, lambda results: len(results) > 200)


def test_a_task_that_kills_three_workers_ends_the_run(start_method):
    with pytest.raises(RepeatedCrashError):
        count(Processes(counting(deadly=0), TWO, None), TWO, 10)


def test_an_error_in_a_worker_reaches_the_manager(start_method):
    with pytest.raises(ArithmeticError, match="7"):
        count(Processes(counting(failing=7), TWO, None), TWO, 10)


def test_the_manager_hands_its_own_work_over_to_the_processes(start_method):
    pool, most = LocalPool(counting(0.002), TWO, None), []
    count(pool, TWO, 600, lambda engine, tally: most.append(pool.private_memory()))
    assert max(most) > 0


def test_a_task_that_may_not_be_split_is_not_handed_over(start_method):
    schedule = Schedule(workers=2, decompose="none")
    assert count(LocalPool(counting(0.002), schedule, None), schedule, 300).run == 1


def test_starting_workers_leaves_the_callers_start_method_open(start_method):
    before = multiprocessing.get_start_method(allow_none=True)
    count(Processes(counting(), TWO, None), TWO, 10)
    assert multiprocessing.get_start_method(allow_none=True) == before


def test_a_job_that_is_over_in_a_moment_starts_no_process(monkeypatch):
    monkeypatch.setattr(processes, "Processes", None)
    assert count(LocalPool(counting(), TWO, None), TWO, 1).run == 1


def test_with_too_little_shared_memory_the_arrays_go_in_a_mapped_file(monkeypatch):
    def mapped():
        return {area.path for area in psutil.Process().memory_maps() if "pym-" in area.path}

    array = np.arange(5_000_000)
    before = mapped()
    roomy = SharedArrays({"array": array})
    (in_memory,) = mapped() - before
    monkeypatch.setattr(os, "statvfs", lambda path: SimpleNamespace(f_bavail=1, f_frsize=4096))
    cramped = SharedArrays({"array": array})
    (on_disk,) = mapped() - before - {in_memory}
    assert in_memory.startswith("/dev/shm/")
    assert not on_disk.startswith("/dev/shm/")
    assert (roomy.views()["array"] == array).all()
    assert (cramped.views()["array"] == array).all()


@pytest.mark.parametrize(
    ("line", "files", "slurm", "cores"),
    [
        ("0::/job/step", {"job/cpu.max": "250000 100000", "job/step/cpu.max": "max 1"}, "", 3),
        ("3:cpu,x:/", {"cpu,x/cpu.cfs_quota_us": "50", "cpu,x/cpu.cfs_period_us": "10"}, "", 5),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100"}, "", 16),
        ("0::/", {}, "6", 6),
    ],
)
def test_the_usable_cores_are_the_least_limit(line, files, slurm, cores, tmp_path, monkeypatch):
    for name, text in {"../../../proc/self/cgroup": line, **files}.items():
        file = (tmp_path / "sys/fs/cgroup" / name).resolve()
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text)
    monkeypatch.setattr(settings.control_groups, "__defaults__", (tmp_path,))
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: set(range(16)), raising=False)
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", slurm)
    assert settings.usable_cores() == cores
