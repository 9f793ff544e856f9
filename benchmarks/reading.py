"""Time and peak memory of reading a table of edges, at sizes ten times apart.

    python benchmarks/reading.py [EDGES ...] [--workers N] [--other PYTHON]

Each file holds random pairs, in random order, over a quarter as many vertices: the worst case for
the caches. Each is read in a fresh process, and the figures leave out its start-up.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from timing import heading, row

TABLES = {  # the header, and a line
    "integers": ("", "%d\t%d\n"),
    "text labels": ("", "9606.ENSP%011d\t9606.ENSP%011d\n"),
    "named, integers": ("source,target,weight\n", "%d,%d,0.5\n"),
    "named, text labels": ("protein1\tprotein2\tmethod\tscore\n", "P%d\tP%d\ttwo hybrid\t700\n"),
}
BATCH = 100_000
MEASURE = """
import json, time
from qcmine.formats.read import read_graph
from qcmine.memory import peak_memory

def figures():
    return time.perf_counter(), time.process_time(), peak_memory() / 1e6

read_graph("warm-up")
before = figures()
graph = read_graph("edges")[0]
print(json.dumps([[b - a for a, b in zip(before, figures())], graph.digest()]))
"""


def write_edges(path: Path, header: str, line: str, count: int) -> None:
    rng = np.random.default_rng(0)
    with path.open("w") as file:
        file.write(header)
        for done in range(0, count, BATCH):
            batch = min(BATCH, count - done)
            file.write(line * batch % tuple(rng.integers(count // 4, size=2 * batch).tolist()))


def measure(python: str, folder: Path) -> tuple[list[float], str]:
    """The wall time, CPU time and megabytes, and the graph's digest."""
    return json.loads(subprocess.check_output([python, "-c", MEASURE], cwd=folder))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("edges", type=int, nargs="*", default=[300_000, 3_000_000])
    parser.add_argument("--workers", help="the threads that reading may use")
    parser.add_argument("--repeats", type=int, default=3, help="of which the fastest counts")
    parser.add_argument("--other", metavar="PYTHON", help="the Python that has another qcmine")
    arguments = parser.parse_args()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    if arguments.workers:
        os.environ["SLURM_CPUS_PER_TASK"] = arguments.workers
    pythons = [sys.executable, *filter(None, [arguments.other])]
    ratios = ["time, of the other's", "CPU, of the other's"] if arguments.other else []
    heading("table", "edges", "seconds", "CPU s", "bytes an edge", *ratios)
    with tempfile.TemporaryDirectory() as name:
        for table, (header, line) in TABLES.items():
            write_edges(Path(name, "warm-up"), header, line, 1000)
            for count in arguments.edges:
                write_edges(Path(name, "edges"), header, line, count)
                runs = [[measure(p, Path(name)) for p in pythons] for _ in range(arguments.repeats)]
                if len({digest for turn in runs for _, digest in turn}) > 1:
                    raise SystemExit(f"{table}: the graphs differ")
                ours, *theirs = np.min([[figures for figures, _ in turn] for turn in runs], axis=0)
                cells = [f"{ours[0]:.3g}", f"{ours[1]:.3g}", f"{ours[2] / count * 1e6:.0f}"]
                cells += [f"{ours[i] / other[i]:.2f}" for other in theirs for i in (0, 1)]
                row(table, f"{count:,}", *cells)


if __name__ == "__main__":
    main()
