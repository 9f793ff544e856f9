"""Peers and Dask workers that speak over this machine's loopback."""

import itertools
import logging
import os
import secrets
import shutil
import socket
import subprocess
import sys
from pathlib import Path

from bench import EXAMPLE, Bench
from cases import QCMINE, Case, mine_command
from timing import heading, ratio, row, seconds_of, spread

from qcmine.formats.read import read_graph
from qcmine.job import Job
from qcmine.search.reduced import ReducedGraph

_LARGE_CORE = ("soc-gowalla.edges.xz", "0.9", "13")  # over ten seconds of search, on 3 MB of rows


def hosts(bench: Bench) -> None:
    """One local worker and a peer of one, which starts at the same moment, against one worker."""
    os.environ["QCMINE_TOKEN"] = secrets.token_hex()
    heading("case", "one worker, s", "with a peer, s", "times as fast", "CPU ratio", "busy, %")
    for case in bench.cases():
        one, two, cpu, busy = zip(*(_compare(bench, case) for _ in bench.repeats), strict=True)
        row(case, spread(one), spread(two), ratio(one, two), spread(cpu), spread(busy))


def cache(bench: Bench) -> None:
    """A peer with a cache of a quarter of the rows, against one that has them all."""
    os.environ["QCMINE_TOKEN"] = secrets.token_hex()
    _with_a_peer(bench, EXAMPLE, 0, "--cache", "1KB")  # compiles
    names = ("rows, MB", "whole, s", "a quarter, s", "ratio", "peer's CPU ratio", "pulled, MB")
    heading("case", *names)
    for case in bench.cases(default=_LARGE_CORE):
        job = Job.of(case.gamma, case.min_size)
        size = ReducedGraph.of(read_graph(case.graph)[0], job).graph.neighbours.nbytes
        runs = [
            (*_by_a_peer(bench, case), *_by_a_peer(bench, case, "--cache", str(size // 4)))
            for _ in bench.repeats
        ]
        whole, whole_cpu, part, part_cpu = zip(*runs, strict=True)
        pulled = bench.run["hosts"][-1]["pulled_bytes"]
        times = (spread(whole), spread(part), ratio(part, whole), ratio(part_cpu, whole_cpu))
        row(case, spread([size / 2**20]), *times, spread([pulled / 2**20]))


def dask(bench: Bench) -> None:
    """Two Dask workers of one thread, which are started first, against one local worker."""
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.ERROR,
    ) as cluster:
        option = ("--dask", cluster.scheduler_address)
        bench.mine_with(EXAMPLE, *option)  # the workers import qcmine
        heading("case", "one local worker, s", "two Dask workers, s", "times as fast")
        for case in bench.cases():
            pairs = [(bench.mine(case), bench.mine_with(case, *option)) for _ in bench.repeats]
            one, two = zip(*pairs, strict=True)
            row(case, spread(one), spread(two), ratio(one, two))


def _compare(bench: Bench, case: Case) -> tuple[float, float, float, float]:
    """The two times, the ratio of the CPU times, and how busy the pair's workers were, in %."""
    before = _cpu_seconds()
    one = bench.mine(case)
    between = _cpu_seconds()
    (two, _), run = _with_a_peer(bench, case, 1), bench.run
    busy = sum(host["busy_seconds"] for host in run["hosts"]) / (2 * run["load"][-1][0])
    return one, two, (_cpu_seconds() - between) / (between - before), 100 * busy


def _by_a_peer(bench: Bench, case: Case, *options: str) -> tuple[float, float]:
    """The time of the search alone, all of which the peer does, and the peer's CPU time."""
    _, cpu = _with_a_peer(bench, case, 0, *options)
    return bench.run["seconds"]["search"], cpu


def _with_a_peer(bench: Bench, case: Case, workers: int, *options: str) -> tuple[float, float]:
    """The time of a coordinator with so many workers, and the CPU time of its peer."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"127.0.0.1:{server.getsockname()[1]}"
    command = [*QCMINE, "peer", "--join", address, "--workers", "1", "-q", *options]
    with subprocess.Popen(command) as peer:
        seconds = bench.mine_with(case, "--workers", workers, "--listen", address)
        before = _cpu_seconds()  # a child's time is added when it is waited for
    if peer.returncode:
        raise SystemExit("the peer failed")
    return seconds, _cpu_seconds() - before


def _cpu_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


def coordinator(bench: Bench) -> None:
    """A coordinator's share of the user CPU time, with no worker of its own and a peer of one."""
    os.environ["QCMINE_TOKEN"] = secrets.token_hex()
    pythons = {"this": sys.executable, "other": bench.arguments.other}
    heading("case", "qcmine", "coordinator, s", "peer, s", "share, %")
    for case, name in itertools.product(bench.cases(), filter(pythons.get, pythons)):
        _user_seconds(bench, EXAMPLE, pythons[name])  # compiles
        runs = [_user_seconds(bench, case, pythons[name]) for _ in bench.repeats]
        shares = [100 * own / (own + peer) for own, peer in runs]
        row(case, name, *map(spread, zip(*runs, strict=True)), spread(shares))


def _user_seconds(bench: Bench, case: Case, python: str) -> tuple[float, float]:
    """Those of the coordinator and of its peer. A child counts once it has been waited for."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        address = f"127.0.0.1:{probe.getsockname()[1]}"
    qcmine = [Path(python).absolute(), "-m", "qcmine"]
    join = [*qcmine, "peer", "--join", address, "--workers", "1", "--quiet"]
    mine = [*qcmine, *mine_command(case, bench.out)[len(QCMINE) :]]
    shutil.rmtree(bench.out, ignore_errors=True)
    before = os.times().children_user
    with subprocess.Popen(join, cwd=bench.scratch):
        seconds_of([*mine, "--workers", 0, "--listen", address], bench.scratch)
        between = os.times().children_user
    return between - before, os.times().children_user - between
