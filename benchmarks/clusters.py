"""Two workers that speak over this machine's loopback, against one worker alone."""

import logging
import os
import secrets
import socket
import subprocess

from bench import EXAMPLE, Bench
from cases import QCMINE, Case
from timing import heading, ratio, row, spread


def hosts(bench: Bench) -> None:
    """One local worker and a peer of one, which starts at the same moment, against one worker."""
    os.environ["QCMINE_TOKEN"] = secrets.token_hex()
    heading("case", "one worker, s", "with a peer, s", "times as fast", "CPU ratio", "busy, %")
    for case in bench.cases():
        one, two, cpu, busy = zip(*(_compare(bench, case) for _ in bench.repeats), strict=True)
        row(case, spread(one), spread(two), ratio(one, two), spread(cpu), spread(busy))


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
    two, run = _with_a_peer(bench, case), bench.run
    busy = sum(host["busy_seconds"] for host in run["hosts"]) / (2 * run["load"][-1][0])
    return one, two, (_cpu_seconds() - between) / (between - before), 100 * busy


def _with_a_peer(bench: Bench, case: Case) -> float:
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"127.0.0.1:{server.getsockname()[1]}"
    with subprocess.Popen([*QCMINE, "peer", "--join", address, "--workers", "1", "-q"]) as peer:
        seconds = bench.mine_with(case, "--workers", 1, "--listen", address)
    if peer.returncode:
        raise SystemExit("the peer failed")
    return seconds


def _cpu_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system
