"""What counting repeats and projecting cost, on seeded logs.

    python benchmarks/building.py [--rows 20000000] [--other PATH/TO/qcmine] [--only projection]

Repeats: `qcmine info` on two logs, plainly and with --repeats, and with another installation's
command if one is given. Projection: a tenth as many rows, of users and heavy-tailed items, beside
SciPy's sparse product with a threshold. Each case runs in a fresh process. A projection's time
leaves out the start-up, and its memory is all of the process's.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from cases import QCMINE
from timing import heading, ratio, row, seconds_of, spread

from qcmine.formats.text.cells import Cells

# Each of these starts from `source`, and gives the number of edges.
PROJECTIONS = {
    "qcmine, from a matrix": "ours(sparse.load_npz(source + '.npz'))",
    "SciPy, from a matrix": "theirs(sparse.load_npz(source + '.npz'))",
    "qcmine, from text": "ours(source + '.txt')",
    "pandas and SciPy, from text": "theirs(matrix_in(source + '.txt'))",
}
MEASURE = """
import json, time, warnings
import numpy as np, pandas as pd, qcmine
from qcmine.memory import peak_memory
from scipy import sparse

def ours(graph):
    return qcmine.read_graph(graph, project="left", min_weight={least}).edge_count

def theirs(matrix):
    shared = matrix @ matrix.T
    shared.data[shared.data < {least}] = 0
    shared.eliminate_zeros()
    return int(shared.nnz - np.count_nonzero(shared.diagonal())) // 2

def matrix_in(path):
    frame = pd.read_csv(path, sep=" ", header=None).drop_duplicates()
    ends = [pd.factorize(frame[column])[0].astype(np.int32) for column in frame]
    return sparse.csr_array((np.ones(len(frame), np.int32), ends))

def run(source):
    return {call}

warnings.simplefilter("ignore")
run({small!r})
start, cpu = time.perf_counter(), time.process_time()
edges = run({large!r})
print(json.dumps([edges, time.perf_counter() - start, time.process_time() - cpu, peak_memory()]))
"""


def write_pairs(path: Path, pairs: np.ndarray) -> Path:
    """A line for each pair, without a Python object for each number."""
    with path.open("wb") as file:
        for part in np.array_split(pairs, len(pairs) // 1_000_000 + 1):
            cells = Cells.of_numbers(part.ravel())
            digits = cells.text.reshape(part.size, -1)
            after = np.tile(np.frombuffer(b" \n", np.uint8), len(part))[:, None]
            is_kept = np.arange(digits.shape[1] + 1) >= digits.shape[1] - cells.lengths[:, None]
            file.write(np.hstack((digits, after))[is_kept].tobytes())
    return path


def contacts(rows: int, pairs: int) -> np.ndarray:
    """So many rows, drawn unevenly from so many pairs of a tenth as many vertices."""
    rng = np.random.default_rng(1)
    ends = (rng.random((pairs, 2)) ** 2 * (pairs // 10)).astype(np.int32)
    return ends[(rng.random(rows) ** 2 * pairs).astype(np.int64)]


def timed(command: list[object]) -> tuple[float, float]:
    """Wall and CPU seconds."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    wall = seconds_of(command)
    return wall, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def time_repeats(arguments: argparse.Namespace, folder: Path) -> None:
    commands = {"plain": [*QCMINE, "info"], "counted": [*QCMINE, "info", "--repeats", "count"]}
    if arguments.other:
        commands["plain, other installation"] = [arguments.other, "info"]
    for command in commands.values():  # which compiles, if the cache is cold
        timed([*command, write_pairs(folder / "log", contacts(1_500_000, 100_000))])
    heading("log", "reading", "seconds", "ratio to plain", "ratio of CPU time")
    for name, share in (("few repeats", 1), ("many repeats", 20)):
        log = write_pairs(folder / "log", contacts(arguments.rows, arguments.rows // share))
        runs = [[timed([*c, log]) for c in commands.values()] for _ in range(arguments.times)]
        wall, cpu = np.transpose(runs)
        for i, reading in enumerate(commands):
            row(name, reading, spread(wall[i]), ratio(wall[i], wall[0]), ratio(cpu[i], cpu[0]))


def write_two_mode(stem: Path, rows: int) -> str:
    """A user has ten items on average. The most popular item has some thousands of users."""
    from scipy import sparse

    shape = rows // 10, rows // 10
    pairs = (np.random.default_rng(2).random((rows, 2)) ** (1.3, 2) * shape).astype(np.int32)
    write_pairs(stem.with_suffix(".txt"), pairs)
    matrix = sparse.csr_array((np.ones(rows, np.int32), pairs.T), shape=shape)
    matrix.data[:] = 1
    sparse.save_npz(stem.with_suffix(".npz"), matrix, compressed=False)
    return str(stem)


def time_projection(arguments: argparse.Namespace, folder: Path) -> None:
    small = write_two_mode(folder / "small", 2000)
    large = write_two_mode(folder / "large", arguments.rows // 10)
    heading("threshold", "program", "edges", "seconds", "CPU seconds", "peak MB")
    for least in (1, 2, 3):
        counts = set()
        for name, call in PROJECTIONS.items():
            code = MEASURE.format(call=call, least=least, small=small, large=large)
            printed = subprocess.check_output([sys.executable, "-c", code])
            edges, wall, cpu, peak = json.loads(printed)
            row(least, name, f"{edges:,}", f"{wall:.2f}", f"{cpu:.2f}", f"{peak / 1e6:,.0f}")
            counts.add(edges)
        if len(counts) > 1:
            raise SystemExit("The projections differ.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--rows", type=int, default=20_000_000)
    parser.add_argument("--times", type=int, default=3, help="how often to time each reading")
    parser.add_argument("--other", type=Path, help="the `qcmine` command of another installation")
    parser.add_argument("--only", choices=["repeats", "projection"])
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for part, measure in (("repeats", time_repeats), ("projection", time_projection)):
            if given.only in (None, part):
                measure(given, Path(scratch))
