"""Easy shapes that a search must not stall on: large cliques, hubs, twins and bicliques.

    python benchmarks/shapes.py [--beside PYTHON] [--joined GRAPH] [--scale 0.1] [--jobs ...]

Each figure is the user CPU time of a whole process and its workers with a warm cache, and in
brackets the wall time. `--beside` names the Python of another installation. `--joined` adds a real
network, given as a list of edges, and a few random edges between it and the shape. `--scale`
multiplies the number of edges.
"""

import argparse
import gzip
import itertools
import lzma
import math
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from pathlib import Path

from timing import heading, require_success, row

Edges = Iterable[tuple[object, object]]

JOINING_EDGES = 20
JOBS = ["mine --gamma 1", "mine --gamma 0.9"]


def clique(scale: float) -> Edges:
    return itertools.combinations(range(round(600 * math.sqrt(scale))), 2)


def triangles_on_a_hub(scale: float) -> Edges:
    for v in range(1, round(200_000 * scale), 2):
        yield from ((0, v), (0, v + 1), (v, v + 1))


def three_hubs(scale: float) -> Edges:
    return itertools.product(range(3), range(3, 3 + round(120_000 * scale)))


def biclique(scale: float) -> Edges:
    side = round(1000 * math.sqrt(scale))
    return itertools.product(range(side), range(side, 2 * side))


def separate_triangles(scale: float) -> Edges:
    for v in range(0, round(3_000_000 * scale), 3):
        yield from ((v, v + 1), (v, v + 2), (v + 1, v + 2))


SHAPES = {
    shape.__name__: shape
    for shape in (clique, triangles_on_a_hub, three_hubs, biclique, separate_triangles)
}


def joined(shape: Edges, network: Path) -> Edges:
    ours = [(f"s{u}", f"s{v}") for u, v in shape]
    with {".gz": gzip.open, ".xz": lzma.open}.get(network.suffix, open)(network, "rt") as file:
        theirs = [tuple(line.split()[:2]) for line in file if line[0] not in "#%\n"]
    rng = random.Random(0)
    ends = ([rng.choice(rng.choice(part)) for _ in range(JOINING_EDGES)] for part in (ours, theirs))
    return [*ours, *theirs, *zip(*ends, strict=True)]


def timed(python: str, job: str, graph: Path, limit: float) -> str:
    out = ["--out", str(graph.with_name("results")), "--overwrite", "--quiet"]
    command = [python, "-P", "-m", "qcmine", *job.split(), str(graph), *out]
    began, before = time.perf_counter(), os.times().children_user
    with subprocess.Popen(command, stderr=subprocess.PIPE, start_new_session=True) as run:
        try:
            errors = run.communicate(timeout=limit)[1].decode()
        except subprocess.TimeoutExpired:
            os.killpg(run.pid, signal.SIGKILL)
            return f"over {limit:g}"
    require_success(command, run.returncode, errors)
    return f"{os.times().children_user - before:.2f} ({time.perf_counter() - began:.2f})"


def write(path: Path, edges: Edges) -> None:
    with path.open("w") as file:
        file.writelines(f"{u} {v}\n" for u, v in edges)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", metavar="PYTHON")
    parser.add_argument("--joined", type=Path, metavar="GRAPH")
    parser.add_argument("--scale", type=float, nargs="+", default=[1.0])
    parser.add_argument("--shapes", nargs="+", choices=SHAPES, default=list(SHAPES)[:4])
    parser.add_argument("--jobs", nargs="+", default=JOBS)
    parser.add_argument("--limit", type=float, default=30, help="seconds for each run")
    given = parser.parse_args()
    pythons = {"": sys.executable} | ({", beside": given.beside} if given.beside else {})
    runs = list(itertools.product(given.jobs, pythons))
    with tempfile.TemporaryDirectory() as folder:
        graph = Path(folder, "graph.edges")
        write(graph, clique(0.01))
        for job, which in runs:  # these fill the caches
            timed(pythons[which], job, graph, 600)
        heading("shape", "scale", *(job + which for job, which in runs))
        for name, scale in itertools.product(given.shapes, given.scale):
            edges = SHAPES[name](scale)
            write(graph, joined(edges, given.joined) if given.joined else edges)
            times = (timed(pythons[which], job, graph, given.limit) for job, which in runs)
            row(name.replace("_", " "), f"{scale:g}", *times)


if __name__ == "__main__":
    main()
