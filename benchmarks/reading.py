"""Time and peak memory of reading an edge list, at sizes ten times apart.

    python benchmarks/reading.py [EDGES ...]

Each file holds random pairs, in random order, over a quarter as many vertices: the worst case for
the caches. Each is read in a fresh process, and the figures leave out its start-up.
"""

import multiprocessing
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from qcmine.formats.read import read_graph

LINES = {"integer": "%d\t%d\n", "text": "9606.ENSP%011d\t9606.ENSP%011d\n"}
BATCH = 100_000
RUNS = 3  # of which the fastest counts


def write_edges(path, line, count):
    rng = np.random.default_rng(0)
    with path.open("w") as file:
        for done in range(0, count, BATCH):
            batch = min(BATCH, count - done)
            file.write(line * batch % tuple(rng.integers(count // 4, size=2 * batch).tolist()))


def peak_megabytes():
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def measure(warm_up, path):
    read_graph(warm_up)
    seconds, megabytes = time.process_time(), peak_megabytes()
    read_graph(path)
    return time.process_time() - seconds, peak_megabytes() - megabytes


def in_a_fresh_process(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main(sizes):
    print(f"{'labels':8} {'edges':>12} {'CPU s':>7} {'MB':>6} {'ns/edge':>8} {'bytes/edge':>11}")
    with tempfile.TemporaryDirectory() as folder:
        warm_up, path = Path(folder, "warm-up"), Path(folder, "edges")
        for labels, line in LINES.items():
            write_edges(warm_up, line, 100)
            in_a_fresh_process(measure, warm_up, warm_up)  # compiles, if the cache is cold
            for count in sizes:
                write_edges(path, line, count)
                runs = [in_a_fresh_process(measure, warm_up, path) for _ in range(RUNS)]
                seconds, megabytes = min(runs)
                each = f"{seconds / count * 1e9:8.0f} {megabytes / count * 1e6:11.0f}"
                print(f"{labels:8} {count:12,} {seconds:7.2f} {megabytes:6.0f} {each}", flush=True)


if __name__ == "__main__":
    main([int(size) for size in sys.argv[1:]] or [1_000_000, 10_000_000])
