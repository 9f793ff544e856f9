"""The benchmarks of docs/benchmarks.md. Run nothing beside them.

    python benchmarks/run.py peers DATA --dcfastqc MINER FILTER --tthinker MINER FILTER
    python benchmarks/run.py workers DATA --case brock200_2.edges 0.85 16

DATA is the folder with cases.tsv and graphs/. Each figure is the wall time of a whole process with
a warm cache and its results written, as the median and the range of the repeats. The two sides of
a ratio run in turn, and a time is given only once the answers agree.
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path

from anytime import limit, proofs, stopped
from bench import EXAMPLE, Bench, require
from cases import QCMINE, Case, fingerprint_of, mine_command
from clusters import cache, coordinator, dask, hosts
from grouping import by_size
from planted import write_planted
from timing import heading, peak_megabytes, ratio, row, seconds_of, spread

BARE_SCRIPT = "import numba\n@numba.njit(cache=True)\ndef f(x): return x + 1\nf(1)\n"


def peers(bench: Bench) -> None:
    """Against each miner whose binaries are given."""
    heading("case", "peer", "qcmine, s", "peer, s", "times as fast")
    for peer in bench.peers():
        for case in bench.cases("paper", "quick", "many", "heavy"):
            if peer.name != "DCFastQC" or float(case.gamma) > 0.5:
                bench.beside(case, peer)


def workers(bench: Bench) -> None:
    """Two workers against one."""
    heading("case", "results", "one, s", "two, s", "times as fast")
    for case in bench.cases("heavy"):
        one, two = zip(
            *[(bench.mine(case), bench.mine(case, 2)) for _ in bench.repeats], strict=True
        )
        row(case, f"{bench.run['results']:,}", spread(one), spread(two), ratio(one, two))


def frontier(bench: Bench) -> None:
    """Cases with no known answer, on two workers."""
    heading("case", "results", "seconds", "peak MB", "fingerprint")
    for case in bench.cases("frontier"):
        seconds, run = bench.mine(case, 2), bench.run
        digest = fingerprint_of(bench.out / "maximal.txt")
        row(case, f"{run['results']:,}", spread([seconds]), run["peak_memory_bytes"] >> 20, digest)


def top(bench: Bench) -> None:
    """--top 100 against a run that is told the size at the cut."""
    heading("case", "told, s", "--top 100, s", "ratio")
    for graph, gamma in dict.fromkeys(case[:2] for case in bench.cases("heavy", "many")):
        command = [*QCMINE, "mine", graph, "--gamma", gamma, "--out", bench.out, "--workers", 1]
        told, untold = [], []
        for _ in bench.repeats:
            untold.append(bench.timed([*command, "--top", 100]))
            case = Case(graph, gamma, min(bench.sizes))
            first = (bench.out / "maximal.txt").read_bytes()
            told.append(bench.mine(case))
            require((bench.out / "maximal.txt").read_bytes().startswith(first), case)
        row(case, spread(told), spread(untold), ratio(untold, told))


def large(bench: Bench) -> None:
    """A planted graph of the size of the paper's Patent, and one a tenth of that."""
    cases = [Case(bench.scratch / f"planted{scale}.edges", "0.9", 20) for scale in (1, 10)]
    heading("vertices", "edges", "results", "seconds", "peak MB")
    for case, scale in zip(cases, (1, 10), strict=True):
        write_planted(case.graph, 380_000 * scale, 1_650_000 * scale)
        seconds = spread(bench.mine(case, 2) for _ in bench.repeats)
        megabytes = peak_megabytes([*mine_command(case, bench.out), "--overwrite"])
        counts = (bench.run["graph"]["vertices"], bench.run["graph"]["edges"], bench.run["results"])
        row(*(f"{count:,}" for count in counts), seconds, f"{megabytes:.0f}")
    if bench.arguments.other:
        heading("case", "this, s", "other, s", "ratio")
        for case in cases:
            row(case, *bench.in_turn_with_other(case, 2, len(bench.repeats)))
    for peer in bench.peers():
        heading("case", "peer", "qcmine, s", "peer, s", "times as fast")
        bench.beside(cases[-1], peer)


def start(bench: Bench) -> None:
    """What any run costs."""
    bare = bench.scratch / "bare.py"
    bare.write_text(BARE_SCRIPT)
    seconds_of([sys.executable, bare])
    heading("what", "against", "qcmine, s", "that, s", "ratio")
    for what, against, command, baseline in (
        ("a tiny graph", "one cached Numba call", mine_command(EXAMPLE, bench.out), [bare]),
        ("`--help`", "`import click`", [*QCMINE, "--help"], ["-c", "import click"]),
    ):
        pairs = [(bench.timed(command), seconds_of([sys.executable, *baseline])) for _ in range(9)]
        ours, theirs = zip(*pairs, strict=True)
        row(what, against, spread(ours), spread(theirs), ratio(ours, theirs))
    if bench.arguments.other:
        row("a tiny graph", "the other qcmine", *bench.in_turn_with_other(EXAMPLE, 1, 9))
    os.environ["QCMINE_CACHE"] = str(bench.scratch / "cold")
    ours, against, theirs = [bench.mine(EXAMPLE)], "", []
    if bench.arguments.other:
        os.environ["QCMINE_CACHE"] = str(bench.scratch / "other-cold")
        against, theirs = "the other qcmine", [bench.other(mine_command(EXAMPLE, bench.out))]
    compared = [spread(theirs), ratio(ours, theirs)] if theirs else ["", ""]
    row("the first run", against, spread(ours), *compared)


def checkpoints(bench: Bench) -> None:
    """The share of a run that goes to describing open tasks and writing the journal."""
    heading("case", "run, s", "checkpoints, s", "share, %")
    for case in bench.cases("heavy"):
        script = [
            sys.executable,
            Path(__file__).with_name("checkpoints.py"),
            bench.scratch / "cost",
        ]
        whole, part = [], []
        for _ in bench.repeats:
            arguments = mine_command(case, bench.out)[len(QCMINE) :]
            whole.append(bench.timed([*script, *arguments, "--workers", 1]))
            part.append(float((bench.scratch / "cost").read_text()))
        row(case, spread(whole), spread(part), ratio([100 * each for each in part], whole))


def against(bench: Bench) -> None:
    """This checkout against another qcmine, such as the last release, given by --other."""
    heading("case", "this, s", "other, s", "ratio")
    for case in bench.cases("paper", "quick", "many", "heavy"):
        row(case, *bench.in_turn_with_other(case, 1, len(bench.repeats)))


BENCHMARKS = {
    each.__name__: each
    for each in (
        *(peers, workers, hosts, cache, dask, frontier, top, large, start, checkpoints),
        *(stopped, proofs, limit, by_size, against, coordinator),
    )
}


def main() -> None:
    listing = "\n".join(f"  {name:12} {each.__doc__}" for name, each in BENCHMARKS.items())
    parser = argparse.ArgumentParser(
        description=__doc__, epilog=listing, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("benchmark", choices=BENCHMARKS)
    parser.add_argument("data", type=Path)
    parser.add_argument("--kinds", nargs="+", help="the kinds of cases.tsv to run")
    parser.add_argument("--case", nargs=3, action="append", default=[], metavar=("GRAPH", "G", "N"))
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--limit", type=float, default=120, help="seconds for a peer, or a proof")
    parser.add_argument("--other", metavar="PYTHON", help="the Python that has the other qcmine")
    parser.add_argument("--yardstick", nargs=1, type=Path, metavar="MINER")
    parser.add_argument("--dcfastqc", nargs=2, type=Path, metavar=("MINER", "FILTER"))
    parser.add_argument("--tthinker", nargs=2, type=Path, metavar=("MINER", "FILTER"))
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments, Path(scratch))
        bench.mine(EXAMPLE)  # warms the cache
        BENCHMARKS[arguments.benchmark](bench)


if __name__ == "__main__":
    main()
