"""Jobs from a .qcg file against the same jobs from its text, on a seeded heavy-tailed graph.

    python benchmarks/graph_file.py [--edges 60000000] [--data-limit 700] [--whole]

The graph has a tenth as many vertices as edges. Each job must give the same bytes from both files.
"""

import argparse
import json
import resource
import tempfile
from pathlib import Path

from cases import QCMINE
from planted import write_planted
from timing import heading, row, seconds_of

JOBS = ["mine --gamma 0.9 --min-size 22", "mine --gamma 0.9 --containing 123 --top 5", "info"]
WHOLE_GRAPH_JOBS = ["mine --gamma 0.9 --top 100"]


def timed(*arguments: object) -> tuple[float, float]:
    """Wall and CPU seconds."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    wall = seconds_of([*QCMINE, *arguments])
    return wall, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def run(job: str, graph: Path, out: Path) -> tuple[float, float, object]:
    """Its times, and the seal of its results."""
    command, *options = job.split()
    if command == "info":
        return *timed(command, graph), None
    times = timed(command, graph, *options, "--out", out, "--overwrite")
    return *times, json.loads((out / "run.json").read_text())["maximal"]


def main(arguments: argparse.Namespace, folder: Path) -> None:
    jobs, out = JOBS + WHOLE_GRAPH_JOBS * arguments.whole, folder / "results"
    small, text, converted = folder / "small", arguments.text or folder / "text", folder / "g.qcg"
    write_planted(small, 10_000, 100_000)
    timed("convert", small, converted)
    for job in jobs:  # which compiles, if the cache is cold
        run(job, small, out), run(job, converted, out)
    if not text.exists():
        write_planted(text, arguments.edges // 10, arguments.edges)
    if arguments.data_limit:
        resource.setrlimit(resource.RLIMIT_DATA, (arguments.data_limit << 20,) * 2)

    wall, cpu = timed("convert", text, converted, "--overwrite")
    sizes = " to ".join(f"{file.stat().st_size >> 20:,} MB" for file in (text, converted))
    print(f"Converted {sizes} in {wall:.1f} s ({cpu:.1f} s of CPU).")
    heading("job", "text, s", ".qcg, s", "ratio", "ratio of CPU time")
    for job in jobs:
        (slow, slow_cpu, expected), (fast, cpu, found) = (
            run(job, g, out) for g in (text, converted)
        )
        if found != expected:
            raise SystemExit(f"{job}: the results differ")
        row(f"`{job}`", f"{slow:.2f}", f"{fast:.2f}", f"{fast / slow:.3f}", f"{cpu / slow_cpu:.3f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--edges", type=int, default=10_000_000)
    parser.add_argument("--text", type=Path, help="keep the text here, or use the one that is here")
    parser.add_argument("--data-limit", type=int, metavar="MB", help="RLIMIT_DATA for every run")
    parser.add_argument("--whole", action="store_true", help="add a job that needs the whole graph")
    with tempfile.TemporaryDirectory() as scratch:
        main(parser.parse_args(), Path(scratch))
