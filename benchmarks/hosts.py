"""One local worker and a peer of one, against one worker. Run it with nothing else running.

    python benchmarks/hosts.py DATA [--case GRAPH GAMMA SIZE]... [--repeats N]

The peer starts at the same moment as the coordinator, on this machine's loopback. Each figure is
the wall time of a whole `qcmine mine`, and is given only if the answers agree.
"""

import argparse
import json
import os
import secrets
import socket
import subprocess
import tempfile
from pathlib import Path

from cases import QCMINE, SEARCH_BOUND, Case, mine_command
from timing import heading, ratio, row, seconds_of, spread

WARM_UP = ("wiki-Vote.txt.gz", "0.7", "43")


def with_a_peer(command: list[object]) -> float:
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"127.0.0.1:{server.getsockname()[1]}"
    with subprocess.Popen([*QCMINE, "peer", "--join", address, "--workers", "1", "-q"]) as peer:
        seconds = seconds_of([*command, "--listen", address])
    if peer.returncode:
        raise SystemExit("the peer failed")
    return seconds


def compare(case: Case, out: Path) -> tuple[float, float, float, float]:
    """The two times, the ratio of the CPU times, and how busy the pair's workers were, in %."""
    command = [*mine_command(case, out), "--overwrite", "--workers", 1]
    before = cpu_seconds()
    one, answer = seconds_of(command), (out / "maximal.txt").read_bytes()
    between = cpu_seconds()
    two, run = with_a_peer(command), json.loads((out / "run.json").read_text())
    if (out / "maximal.txt").read_bytes() != answer:
        raise SystemExit(f"{case}: the answers differ")
    busy = sum(host["busy_seconds"] for host in run["hosts"]) / (2 * run["seconds"]["search"])
    return one, two, (cpu_seconds() - between) / (between - before), 100 * busy


def cpu_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path, help="the folder that holds graphs/")
    parser.add_argument("--case", nargs=3, action="append", metavar=("GRAPH", "GAMMA", "SIZE"))
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    os.environ["QCMINE_TOKEN"] = secrets.token_hex()
    warm_up, *cases = (
        Case(arguments.data / "graphs" / graph, gamma, int(size))
        for graph, gamma, size in (WARM_UP, *(arguments.case or SEARCH_BOUND))
    )
    with tempfile.TemporaryDirectory() as name:
        compare(warm_up, Path(name))
        heading("case", "one worker, s", "with a peer, s", "times as fast", "CPU ratio", "busy, %")
        for case in cases:
            runs = [compare(case, Path(name)) for _ in range(arguments.repeats)]
            one, two, cpu, busy = zip(*runs, strict=True)
            row(case, spread(one), spread(two), ratio(one, two), spread(cpu), spread(busy))


if __name__ == "__main__":
    main()
