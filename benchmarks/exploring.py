"""Time report, export and verify on a results folder, and how soon the report is on the screen.

Usage: python benchmarks/exploring.py GRAPH DIR
       python benchmarks/exploring.py COUNT     the map of COUNT groups of a seeded network
"""

import os
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

FIRST_FRAME = (
    "new Promise(done => requestAnimationFrame(() => setTimeout(() => done(performance.now()))))"
)


def cpu_seconds(*arguments):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, "-m", "qcmine", *arguments], check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def seconds_to_open(page_file):
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(page_file.resolve().as_uri())
        return page.evaluate(FIRST_FRAME) / 1000


def write_cliques(path, count):
    """Cliques of 3 to 12 vertices. Half share one with the next, and each has two random edges."""
    rng = np.random.default_rng(1)
    sizes = (3 * 4.3 ** (rng.random(count) ** 2)).astype(int)
    firsts = np.cumsum([0, *(sizes - rng.integers(2, size=count))])
    pairs = [rng.integers(firsts[-1], size=(count, 2))]
    for size in np.unique(sizes):
        clique = np.column_stack(np.triu_indices(size, 1))
        pairs.append((firsts[:-1][sizes == size, None, None] + clique).reshape(-1, 2))
    np.savetxt(path, np.concatenate(pairs), "v%d v%d")


def time_report(folder):
    print(f"report: {cpu_seconds('report', folder):.1f} s of CPU")
    page_file = Path(folder, "report.html")
    print(f"  {page_file.stat().st_size / 1e6:.1f} MB, open in {seconds_to_open(page_file):.2f} s")


def time_map(count):
    with tempfile.TemporaryDirectory() as scratch:
        graph, folder = Path(scratch, "graph.txt"), Path(scratch, "groups")
        write_cliques(graph, int(count) * 11 // 10)
        cpu_seconds("groups", graph, "--top", count, "--out", folder)
        print(f"{len((folder / 'groups.txt').read_bytes().splitlines()):,} groups")
        time_report(folder)


def time_commands(graph, folder):
    time_report(folder)
    print(f"verify: {cpu_seconds('verify', graph, folder):.1f} s of CPU")
    for options in ("--format csv", "--format csv --distinct 0.9"):
        seconds = cpu_seconds("export", folder, "--output", os.devnull, *options.split())
        print(f"export {options}: {seconds:.1f} s of CPU")


if __name__ == "__main__":
    (time_map if len(sys.argv) == 2 else time_commands)(*sys.argv[1:])
