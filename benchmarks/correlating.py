"""Time and peak memory of building a graph of correlations, beside `numpy.corrcoef`.

    python benchmarks/correlating.py [--rows 20000] [--samples 200] [--min-weight 0.7]

Each row is noise plus one of some shared patterns, so that a row has about 50 others near it. Each
case runs in a fresh process. The time leaves out its start-up, and the memory is all of it. NumPy
has all the cores for its product, and only computes the matrix: it applies no threshold. At the
default size it needs over 3 GB.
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

MEASURE = """
import json, time
import numpy as np
import qcmine
from qcmine.memory import peak_memory

def run(name):
    return {call}

run("warm-up")
before = time.perf_counter(), time.process_time()
result = run("table")
seconds = time.perf_counter() - before[0], time.process_time() - before[1]
print(json.dumps([*seconds, peak_memory() / 1e6, getattr(result, "edge_count", 0)]))
"""
ROWS_A_PATTERN = 50
MISSING_SHARE = 0.05


def write_table(path: Path, rows: int, samples: int) -> None:
    rng = np.random.default_rng(0)
    patterns = rng.normal(size=(rows // ROWS_A_PATTERN + 1, samples))
    noise = rng.normal(size=(rows, samples)) * rng.uniform(0.3, 1, (rows, 1))
    values = (8 + patterns[rng.integers(len(patterns), size=rows)] + noise).round(3)
    np.save(f"{path}.npy", values)
    np.save(f"{path}-gaps.npy", np.where(rng.random(values.shape) < MISSING_SHARE, np.nan, values))
    header = ",".join(["gene", *(f"s{sample}" for sample in range(samples))])
    numbered = np.column_stack((np.arange(rows), values))
    np.savetxt(f"{path}.csv", numbered, "g%d" + ",%.3f" * samples, header=header, comments="")


def measure(call: str, folder: str, repeats: int) -> list[float]:
    """The least wall time, CPU time and megabytes, and the number of edges."""
    environment = dict(os.environ)
    environment.pop("OPENBLAS_NUM_THREADS", None)
    if call.startswith("qcmine"):
        environment["OPENBLAS_NUM_THREADS"] = "1"  # as the command sets it
    command = [sys.executable, "-c", MEASURE.format(call=call)]
    runs = [subprocess.check_output(command, cwd=folder, env=environment) for _ in range(repeats)]
    return np.min(list(map(json.loads, runs)), axis=0).tolist()


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--rows", type=int, default=20_000)
    parser.add_argument("--samples", type=int, default=200)
    parser.add_argument("--min-weight", type=float, default=0.7)
    parser.add_argument("--repeats", type=int, default=2, help="of which the fastest counts")
    arguments = parser.parse_args()
    tables = {
        "an array": "np.load(name + '.npy')",
        "a CSV file": "name + '.csv'",
        f"an array, {MISSING_SHARE:.0%} missing": "np.load(name + '-gaps.npy')",
    }
    calls = {"numpy.corrcoef, an array": f"np.corrcoef({tables['an array']})"}
    for method in ("pearson", "spearman"):
        options = f"correlate={method!r}, min_weight={arguments.min_weight}"
        for title, table in tables.items():
            calls[f"{method.title()}, {title}"] = f"qcmine.read_graph({table}, {options})"
    heading("case", "edges", "seconds", "of NumPy's", "CPU s", "peak MB")
    with tempfile.TemporaryDirectory() as folder:
        write_table(Path(folder, "warm-up"), 200, arguments.samples)
        write_table(Path(folder, "table"), arguments.rows, arguments.samples)
        unit = None
        for title, call in calls.items():
            seconds, cpu, megabytes, edges = measure(call, folder, arguments.repeats)
            unit = unit or seconds
            figures = f"{seconds:.3g}", f"{seconds / unit:.2f}", f"{cpu:.3g}", f"{megabytes:,.0f}"
            row(title, f"{edges:,.0f}" if edges else "", *figures)


if __name__ == "__main__":
    main()
