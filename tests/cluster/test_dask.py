"""Jobs on a real Dask scheduler and worker processes, on loopback."""

import functools
import itertools
import json
import os
import random
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from counting import Counting, counting, piece, withdraw_and_finish
from distributed import Client
from harness import noise, qcmine, results_in, run_in, search_graph, wait_until, write_edges
from oracle import GAMMAS, maximal_quasi_cliques, random_graph

from qcmine import InputError, RunError, mine
from qcmine.cluster import dask as dask_module
from qcmine.filter.frames import KNOWN_FROM
from qcmine.filter.maximal import Filter
from qcmine.job import Job
from qcmine.mining import loop
from qcmine.sched.dask import ClusterError, batch, plugins
from qcmine.sched.dask import pool as pool_module
from qcmine.sched.dask.pool import DaskPool
from qcmine.sched.engine import Engine
from qcmine.sched.policy import Combine
from qcmine.sched.pool import Joined, Reported
from qcmine.sched.settings import Schedule
from qcmine.sched.tasks import as_tasks

EDGES = noise(40, 0.5)
JOB = ("--gamma", 0.75, "--min-size", 6)


class Cluster:
    def __init__(self, folder, **settings):
        self.folder, self.processes = folder, []
        self.settings = {
            f"DASK_DISTRIBUTED__SCHEDULER__{name.upper()}": str(value)
            for name, value in settings.items()
        }
        file = folder / "scheduler.json"
        self.scheduler = self.start("scheduler", "--port", 0, "--scheduler-file", file)
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]
        self.client = Client(self.address, set_as_default=False)

    def start(self, role, *arguments):
        quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *quiet, *arguments]
        self.processes.append(
            subprocess.Popen(
                list(map(str, command)),
                env={**os.environ, **self.settings, "PYTHONPATH": str(Path(__file__).parents[1])},
                cwd=self.folder,
                stderr=subprocess.DEVNULL,
            )
        )
        return self.processes[-1]

    def add_worker(self, threads=1):
        options = ["--no-nanny", "--nthreads", threads, "--local-directory", self.folder]
        return self.start("worker", self.address, *options)

    def leftovers(self):
        def names(dask_scheduler):
            return [*dask_scheduler.plugins, *dask_scheduler.worker_plugins, *dask_scheduler.tasks]

        on_workers = self.client.run(lambda dask_worker: list(dask_worker.plugins)).values()
        lists = [self.client.run_on_scheduler(names), *on_workers]
        return [name for each in lists for name in each if "qcmine" in name]

    def executing(self):
        counts = self.client.run(lambda dask_worker: dask_worker.state.executing_count)
        return sum(counts.values())

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.client.close(timeout=2)
        for process in self.processes:
            process.kill()
            process.wait()


class BatchesHere:
    """A pool of one slot, with no cluster."""

    tasks_per_order = 3

    def __init__(self, rng, spec, schedule, scratch):
        self.rng, self.app, self.schedule = rng, spec.make(spec.arrays), schedule
        self.events, self.tasks, self.serials = [Joined("slot")], {}, itertools.count(1)

    def poll(self, timeout):
        events, self.events = self.events, []
        return events

    def send(self, slot, order):
        if isinstance(order, Combine):
            self.combine = order
            return
        self.tasks.update((task.id, task) for task in order.tasks)
        tasks, recalled = list(self.tasks.values()), self.rng.random() < 0.5
        report = batch.work_batch(
            self.app, self.schedule, tasks, batch.Limits(0, 1), lambda: recalled, self.combine
        )
        report.apply_to(self.tasks)
        self.events = [Reported(slot, report._replace(released=(), serial=next(self.serials)))]

    def private_memory(self):
        return 0

    def close(self):
        """There is nothing to stop."""


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    """One worker process of three threads."""
    with Cluster(tmp_path_factory.mktemp("dask")) as running:
        running.add_worker(threads=3)
        running.client.wait_for_workers(1, timeout=120)
        yield running


@pytest.fixture
def graph(tmp_path):
    return write_edges(tmp_path / "noise.edges", EDGES)


@pytest.fixture
def nothing_inline(monkeypatch):
    monkeypatch.setattr(batch, "INLINE_SECONDS", 0)


def count(client, spec, size, on_poll=lambda engine, results: None):
    results, schedule = [], Schedule()
    with Engine(DaskPool(client, spec, schedule), schedule, None) as engine:
        engine.submit(as_tasks([piece(0, size, size)]))
        while not engine.policy.done:
            results += [number for report in engine.poll() for number in report.results.tolist()]
            on_poll(engine, results)
    assert sorted(results) == list(range(size))


@pytest.mark.parametrize("asked", [{"min_size": 6}, {"top": 20}, {"containing": [3], "top": 9}])
def test_a_client_gives_the_local_results_and_its_cluster_is_left_clean(running, asked):
    assert mine(EDGES, 0.75, client=running.client, **asked) == mine(EDGES, 0.75, **asked)
    wait_until(lambda: not running.leftovers())


@pytest.mark.parametrize("asked", [{"gamma": 1, "min_size": 2}, {"plex": 2, "top": 9}])
def test_a_cluster_gives_the_local_blocks(running, nothing_inline, asked):
    found = mine(EDGES, two_mode=True, client=running.client, **asked)
    assert found == mine(EDGES, two_mode=True, **asked) != []


def test_a_cluster_s_workers_look_up_their_candidates(running, nothing_inline, monkeypatch):
    known, store = set(), Filter._store
    expected, begin = mine(edges := noise(40, 0.5), 0.75, 5, workers=1), loop.Loop._begin

    def share_and_wait(self, entry):
        """The job is too small to share its results by itself, and to outlast their journey."""
        self._send_news()
        self._engine.poll(0)
        facts = len(self._engine.policy.standing) - 1
        name = self._engine._pool._name

        def count(dask_worker):
            return len(dask_worker.plugins[name].facts)

        wait_until(lambda: set(running.client.run(count).values()) == {facts})
        begin(self, entry)

    monkeypatch.setattr(loop.Loop, "_begin", share_and_wait)
    monkeypatch.setattr(
        Filter, "_store", lambda self, run: known.add(run[0][KNOWN_FROM]) or store(self, run)
    )
    assert mine(edges, 0.75, 5, client=running.client) == expected
    assert known - {0}


@pytest.mark.parametrize("asked", [{"min_size": 7}, {"containing": [3], "top": 9}])
def test_a_cluster_gives_the_local_plexes(running, nothing_inline, asked):
    found = mine(EDGES, plex=2, client=running.client, **asked)
    assert found == mine(EDGES, plex=2, **asked)
    assert len(found) >= 9


@pytest.mark.parametrize("gamma", [0.75, 1])
def test_a_cluster_finds_a_largest_set(running, nothing_inline, gamma):
    (found,) = mine(EDGES, gamma, largest=True, client=running.client)
    assert found in mine(EDGES, gamma, len(mine(EDGES, gamma, top=1)[0]))


@pytest.mark.parametrize(
    "how",
    [
        (),
        ("--tau-time", 0, "--no-eager-split"),
        ("--decompose", "size", "--tau-split", 20),
        ("--decompose", "none"),
    ],
)
def test_the_command_gives_the_local_results_under_every_schedule(running, graph, tmp_path, how):
    qcmine("mine", graph, *JOB, "--out", tmp_path / "here", "--workers", 1)
    ended = qcmine("mine", graph, *JOB, *how, "--out", tmp_path / "far", "--dask", running.address)
    assert ended.exit_code == 0
    assert results_in(tmp_path / "far") == results_in(tmp_path / "here") != []
    assert run_in(tmp_path / "far")["schedule"]["workers"] == 3


def test_only_steps_that_find_nothing_are_kept_from_the_cluster(running, monkeypatch):
    monkeypatch.setattr(batch, "INLINE_SECONDS", 1e6)
    begin, sent = DaskPool._begin_batch, []

    def watched(pool, slot):
        sent.extend(int(task.data[0]) for task in slot.tasks.values())  # its band's least size
        begin(pool, slot)

    monkeypatch.setattr(DaskPool, "_begin_batch", watched)
    results = mine(EDGES, 0.75, 6, client=running.client)
    assert results == mine(EDGES, 0.75, 6)
    assert 6 == min(sent) <= max(sent) <= len(results[0])


def test_two_jobs_share_a_cluster(running):
    with ThreadPoolExecutor() as pool:
        jobs = {g: pool.submit(mine, EDGES, g, 6, client=running.client) for g in (0.7, 0.8)}
    assert all(job.result() == mine(EDGES, gamma, 6) for gamma, job in jobs.items())


def test_one_giant_task_comes_to_keep_all_threads_busy(running):
    busy = []
    count(running.client, counting(0.002), 600, lambda engine, _: busy.append(engine.policy.busy))
    assert max(busy) == 3


def test_an_endless_batch_is_recalled_for_an_idle_thread_and_ends_with_its_job(
    running, monkeypatch
):
    monkeypatch.setattr(pool_module, "batch_seconds", lambda age: 1e6)
    schedule, reports = Schedule(), []
    with Engine(DaskPool(running.client, counting(0.01), schedule), schedule, None) as engine:
        engine.submit(as_tasks([piece(0, 10**8, 10**8)]))
        wait_until(lambda: reports.extend(engine.poll()) or engine.busy == 3)
        assert sum(report.tally.split for report in reports) == 1
        wait_until(lambda: running.executing() == 3)
    wait_until(lambda: running.executing() == 0)


@pytest.mark.parametrize("decompose", ["time", "none"])
@pytest.mark.parametrize("seconds", [0, 60], ids=["abandoned", "recalled"])
def test_work_is_withdrawn_from_a_cluster_and_it_goes_on_with_other_tasks(
    running, monkeypatch, seconds, decompose
):
    monkeypatch.setattr(pool_module, "RELEASE_SECONDS", seconds)
    schedule = Schedule(decompose=decompose)
    with Engine(DaskPool(running.client, counting(0.001), schedule), schedule, None) as engine:
        withdraw_and_finish(engine, 10**5, lambda results: len(results) > 100)


def test_many_small_tasks_make_one_trip_to_each_thread(running, monkeypatch):
    monkeypatch.setattr(pool_module, "batch_seconds", lambda age: 1e6)
    monkeypatch.setattr(pool_module, "SHORTEST_SECONDS", 1e6)
    schedule, reports = Schedule(), []
    with Engine(DaskPool(running.client, counting(), schedule), schedule, None) as engine:
        engine.submit(as_tasks([piece(first, first + 1, 300) for first in range(300)]))
        wait_until(lambda: reports.extend(engine.poll()) or engine.policy.done)
    assert [len(report.results) for report in reports] == [100, 100, 100]


def test_an_error_in_a_worker_reaches_the_manager(running, nothing_inline):
    with pytest.raises(ArithmeticError, match="7"):
        count(running.client, counting(failing=7), 10)


def test_a_worker_with_another_release_is_refused(running, monkeypatch):
    monkeypatch.setattr(plugins, "_version", lambda: "0.0.other")
    with pytest.raises(RunError, match="Install the same qcmine"):
        mine(EDGES, 0.75, client=running.client)


def test_the_graph_is_taken_off_the_cluster_when_its_client_vanishes(running):
    with Client(running.address, set_as_default=False) as client:
        DaskPool(client, counting(), Schedule())
        assert running.leftovers()
    wait_until(lambda: not running.leftovers())


def test_workers_come_and_are_killed_and_nothing_is_lost_or_repeated(tmp_path):
    """There is none at first, and none again after the kill. At last the scheduler is killed."""
    with Cluster(tmp_path) as own:
        workers = []

        def come_and_go(engine, results):
            if not workers:
                workers.append(own.add_worker(threads=2))
            elif len(workers) == 1 and results and engine.policy.busy == 2:
                workers[0].kill()
                workers.append(own.add_worker())

        count(own.client, counting(0.002), 1500, come_and_go)
        assert len(workers) == 2
        with pytest.raises(ClusterError, match="stopped answering"):
            count(own.client, counting(0.002), 10**6, lambda *_: own.scheduler.kill())


def test_dasks_limits_on_waiting_and_on_failures_end_the_run_with_its_own_terms(
    graph, tmp_path, nothing_inline
):
    with Cluster(tmp_path, no_workers_timeout="10ms", allowed_failures=0) as own:
        ended = qcmine("mine", graph, *JOB, "--out", tmp_path / "out", "--dask", own.address)
        assert (ended.exit_code, "no-workers-timeout" in ended.stderr) == (1, True)
        own.add_worker()
        own.client.wait_for_workers(1, timeout=120)
        with pytest.raises(ClusterError, match=r"allowed-failures \(0\)") as caught:
            count(own.client, counting(deadly=0), 10)
        assert "--workers" not in str(caught.value)


def test_a_job_ends_well_if_its_plugin_may_not_be_removed(tmp_path):
    with Cluster(tmp_path) as own:
        own.add_worker()
        own.client.wait_for_workers(1, timeout=120)
        own.client.run(lambda dask_worker: dask_worker.blocked_handlers.append("plugin-remove"))
        count(own.client, counting(), 10)


@pytest.mark.parametrize(
    "handler",
    [
        "identity",
        "ncores",
        "register_scheduler_plugin",
        "register_worker_plugin",
        "gather",
        "plugin-add",
    ],
)
def test_a_blocked_handler_is_named(running, graph, tmp_path, nothing_inline, handler):
    def block(dask_scheduler=None, dask_worker=None):
        server = dask_scheduler or dask_worker
        server.blocked_handlers = [] if server.blocked_handlers else [handler]

    toggle = running.client.run if handler == "plugin-add" else running.client.run_on_scheduler
    toggle(block)
    try:
        ended = qcmine("mine", graph, *JOB, "--out", tmp_path / "out", "--dask", running.address)
    finally:
        toggle(block)
    assert (ended.exit_code, f"blocks the handler '{handler}'" in ended.stderr) == (1, True)
    wait_until(lambda: not running.leftovers())


def test_a_job_that_fails_on_the_cluster_is_resumed_on_it(
    running, nothing_inline, graph, tmp_path, monkeypatch
):
    arguments = ("mine", graph, *JOB, "--out", tmp_path / "far", "--dask", running.address)
    end_batch, batches = DaskPool._end_batch, []

    def fail_on_the_second(*given):
        batches.append(None)
        if len(batches) == 2:
            raise ConnectionResetError
        return end_batch(*given)

    monkeypatch.setattr(DaskPool, "_end_batch", fail_on_the_second)
    failed = qcmine(*arguments)
    assert (failed.exit_code, run_in(tmp_path / "far")["state"]) == (1, "searching")
    assert "Resuming" in qcmine(*arguments).output
    qcmine("mine", graph, *JOB, "--out", tmp_path / "here")
    assert results_in(tmp_path / "far") == results_in(tmp_path / "here")


@pytest.mark.parametrize("bound", ["time", "results", "recall"])
def test_a_batch_is_bounded_and_accounts_for_all_it_was_given(bound):
    limits = batch.Limits(0.02 if bound == "time" else 1e6, 1 if bound == "results" else 10**6)
    app, (task,) = Counting(counting(0.001).arrays), as_tasks([piece(0, 10**5, 10**5)])
    report = batch.work_batch(app, Schedule(), [task], limits, lambda: bound == "recall")
    left = [np.arange(*opened.data) for opened in report.opened]
    assert left
    assert report.closed == [task.id]
    assert (np.sort(np.concatenate([report.results, *left])) == np.arange(10**5)).all()


@pytest.mark.parametrize("algorithm", ["bands", "quickplus"])
def test_batches_of_one_slice_that_are_recalled_at_random_agree_with_brute_force(algorithm):
    rng = random.Random(algorithm)
    for _ in range(100):
        (count, edges), gamma = random_graph(rng), rng.choice(GAMMAS)
        decompose = rng.choice(["time", "size", "none"])
        schedule = Schedule(tau_time=1e-7, tau_split=3, decompose=decompose)
        job = Job.of(gamma, 1).using(algorithm)
        found, _ = search_graph(
            count, edges, job, schedule, pool=functools.partial(BatchesHere, rng)
        )
        assert found == maximal_quasi_cliques(count, edges, gamma)


def test_a_scheduler_that_is_not_there_is_named(graph, tmp_path, monkeypatch):
    monkeypatch.setattr(dask_module, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{deaf.getsockname()[1]}"
        ended = qcmine("mine", graph, *JOB, "--out", tmp_path / "out", "--dask", address)
    assert ended.exit_code == 1
    assert f"No Dask scheduler answers at '{address}'" in ended.output
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--dask", ""), "is empty"),
        (("--dask", "pigeon://127.0.0.1:1"), "Dask cannot use"),
        (("--dask", "pigeon://127.0.0.1:1", "--workers", 2), "Leave out --workers"),
    ],
)
def test_wrong_options_are_refused(graph, tmp_path, options, message):
    ended = qcmine("mine", graph, *JOB, "--out", tmp_path / "out", *options)
    assert (ended.exit_code, message in ended.output) == (2, True)


def test_without_the_extra_the_command_says_how_to_get_it(graph, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    ended = qcmine("mine", graph, *JOB, "--out", tmp_path / "out", "--dask", "pigeon://x")
    assert (ended.exit_code, "qcmine[dask]" in ended.output) == (2, True)


def test_a_wrong_client_is_refused(running):
    with pytest.raises(InputError, match="must be a distributed"):
        mine(EDGES, 0.75, client=running.address)
    with pytest.raises(InputError, match="Leave out workers"):
        mine(EDGES, 0.75, client=running.client, workers=2)
    with Client(running.address, set_as_default=False) as closed:
        pass
    with pytest.raises(InputError, match="closed"):
        mine(EDGES, 0.75, client=closed)
