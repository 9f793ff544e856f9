"""Convert and mine a graph whose edges do not fit under a cap on memory (RLIMIT_DATA).

    python benchmarks/beyond_memory.py [EDGES] [--cap 700MB] [--file PATH]
    python benchmarks/beyond_memory.py 600000000 --cap 2GB --only-capped

The graph is seeded and heavy-tailed, with a tenth as many vertices as edges and with dense groups
planted in it. Memory is the most that any process held privately, sampled. Disk is the most that
scratch files took. They go in the temporary folder, which should be on a disk.
"""

import argparse
import contextlib
import filecmp
import json
import os
import re
import resource
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
from cases import QCMINE
from planted import planted_pairs
from timing import heading, row

from qcmine.jit import kernel
from qcmine.memory import parse_size, spell_size

JOB = ["--gamma", "0.9", "--min-size", "22"]
BATCH = 1_000_000
_PRIME = 2_147_483_659  # greater than any number of vertices, so multiplying by it permutes them


def write_graph(path: Path, vertices: int, edges: int) -> None:
    """A batch at a time, so that it needs little memory."""
    rng, text = np.random.default_rng(1), np.empty(22 * BATCH, np.uint8)
    with path.open("wb") as file:
        for done in range(0, edges, BATCH):
            ends = planted_pairs(rng, vertices, min(BATCH, edges - done)).ravel()
            file.write(text[_spell_backwards(ends * _PRIME % vertices, text) :].data)


@kernel
def _spell_backwards(ends, text):
    """Fill the end of the text with lines, and return where they start."""
    at = len(text)
    for i, end in enumerate(ends):
        at -= 1
        text[at], rest = 9 if i & 1 else 10, np.uint32(end)
        while True:
            at -= 1
            text[at], rest = 48 + rest % np.uint32(10), np.uint32(rest // np.uint32(10))
            if not rest:
                break
    return at


def run(title: str, arguments: list[object], cap: int | None, against: float = 0) -> float:
    """Run a command, print its row, and return its seconds."""

    def limit() -> None:
        if cap:
            resource.setrlimit(resource.RLIMIT_DATA, (cap, cap))

    command, peak, start = [*QCMINE, *map(str, arguments)], 0, time.perf_counter()
    cpu = sum(os.times()[2:4])
    with tempfile.TemporaryFile("w+") as log:
        process = psutil.Popen(command, stdout=log, stderr=log, preexec_fn=limit)
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                held = [each.memory_info() for each in (process, *process.children())]
                peak = max(peak, *(info.rss - getattr(info, "shared", 0) for info in held))
            time.sleep(0.02)
        seconds, cpu = time.perf_counter() - start, sum(os.times()[2:4]) - cpu
        log.seek(0)
        said = log.read()
    if process.returncode:
        raise SystemExit(f"{command} failed:\n{said}")
    disk = re.search(r"Scratch files took (.*) of disk", said)
    sizes = spell_size(cap) if cap else "none", spell_size(peak), disk[1] if disk else "none"
    row(
        title, f"{seconds:.3g}", f"{seconds / against:.2f}" if against else "", f"{cpu:.3g}", *sizes
    )
    return seconds


def measure(text: Path, folder: Path, caps: list[int | None], *, converts: bool) -> None:
    """A capped run is set against the one without a cap, and the file against the text."""
    files, outs = [folder / f"{cap}.qcg" for cap in caps], [folder / str(cap) for cap in caps]
    heading("job", "seconds", "ratio", "CPU s", "cap", "memory", "scratch")
    from_text = converting = 0.0
    for cap, out in zip(caps, outs, strict=True):
        from_text = run("mine the text", ["mine", text, *JOB, "--out", out], cap, from_text)
    if converts:
        for cap, file in zip(caps, files, strict=True):
            converting = run("convert", ["convert", text, file], cap, converting)
        require_same(files)
        outs.append(folder / "file")
        run("mine the file", ["mine", files[-1], *JOB, "--out", outs[-1]], caps[-1], from_text)
    require_same([out / "maximal.txt" for out in outs])
    found = json.loads((outs[0] / "run.json").read_text())
    print(
        f"\n{found['graph']['vertices']:,} vertices, {found['graph']['edges']:,} edges and",
        f"{found['results']:,} results. The text takes {spell_size(text.stat().st_size)}.",
    )


def require_same(paths: list[Path]) -> None:
    if not all(filecmp.cmp(paths[0], other, shallow=False) for other in paths[1:]):
        raise SystemExit(f"{paths} differ")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("edges", type=int, nargs="?", default=60_000_000)
    parser.add_argument("--cap", type=parse_size, default="700MB")
    parser.add_argument("--file", type=Path, help="keep the text here, or use the one that is here")
    parser.add_argument("--only-capped", action="store_true")
    parser.add_argument("--only-text", action="store_true", help="convert nothing")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder, small = Path(name), Path(name, "small")
        write_graph(small, 20_000, 200_000)  # to compile all that the jobs need
        for warm_up in (
            ["convert", small, f"{small}.qcg"],
            ["mine", f"{small}.qcg", *JOB, "--out", f"{small}-file"],
            ["mine", small, *JOB, "--out", f"{small}-text"],
        ):
            subprocess.run([*QCMINE, *map(str, warm_up), "--quiet"], check=True)
        text = arguments.file or folder / "edges"
        if not text.exists():
            write_graph(text, arguments.edges // 10, arguments.edges)
        caps = [arguments.cap] if arguments.only_capped else [None, arguments.cap]
        measure(text, folder, caps, converts=not arguments.only_text)


if __name__ == "__main__":
    main()
