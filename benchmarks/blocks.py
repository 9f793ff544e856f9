"""The benchmarks of `mine --two-mode`. Run nothing beside them.

    python benchmarks/blocks.py DATA --adambe BINARY --bppivot BINARY --fastbb BINARY --top

DATA is the folder with two-mode/ and graphs/. A one-mode graph stands for its adjacency matrix.
Each figure is the wall time of a whole process with a warm cache. All programs read the same
numbered graph, each in its own text format. qcmine writes its results, and the rivals only count.
"""

import argparse
import json
import re
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from cases import QCMINE
from timing import heading, ratio, row, seconds_of, spread, timed_run

from qcmine.formats.options import ReadOptions
from qcmine.formats.read import read_graph

FORUM, ELECTION, MARVEL = "ucforum.csv", "election-urls.csv.xz", "marvel.csv.xz"
# A graph, and the share of its edges that is kept. All of them would give billions of results.
BICLIQUES = [
    (MARVEL, 1),
    ("as-caida20071105.txt.gz", 1),
    ("email-Eu-core.txt", 0.75),
    ("wiki-Vote.txt.gz", 0.55),
    ("enron.edges.gz", 0.6),
    ("ca-AstroPh.txt.gz", 0.55),
]
# A graph, K, and the minimum size of both sides.
BIPLEXES = [(FORUM, 2, 4), (MARVEL, 3, 14), (MARVEL, 2, 10), (FORUM, 3, 6), (MARVEL, 3, 13)]
LARGEST = [(FORUM, 2, 3), (FORUM, 3, 5), (ELECTION, 2, 3), (MARVEL, 2, 3), (MARVEL, 3, 5)]


class Benchmark:
    def __init__(self, arguments: argparse.Namespace, scratch: Path) -> None:
        self._arguments, self._out = arguments, scratch / "results"
        self._ours, self._theirs = scratch / "graph.csv", scratch / "graph.txt"

    def bicliques(self) -> None:
        heading("graph", "share", "results", "qcmine, s", "AdaMBE, s", "ratio")
        for name, share in BICLIQUES:
            _write(self._theirs, _rows(self._pairs_of(name, share)))
            rival = [self._arguments.adambe, "-i", self._theirs]
            run, printed, cells = self._race(["--gamma", 1, "--min-size", 1], rival)
            _require(printed is None or str(run["results"]) in re.findall(r"\d+", printed), name)
            row(_stem(name), share, f"{run['results']:,}", *cells)

    def biplexes(self) -> None:
        heading("graph", "K", "minimum size", "results", "qcmine, s", "BPPivot, s", "ratio")
        for name, k, size in BIPLEXES:
            pairs = self._pairs_of(name)
            _write(self._theirs, [[len(pairs), *pairs.max(0) + 1], *pairs])
            rival = [self._arguments.bppivot, "-d", self._theirs, "-k", k - 1, "-q", size]
            run, printed, cells = self._race(["--plex", k, "--min-size", size], rival)
            _require(printed is None or f"biplexes: {run['results']}\n" in printed, name)
            row(_stem(name), k, size, f"{run['results']:,}", *cells)

    def largest(self) -> None:
        """FastBB ranks by edges, so the two blocks may differ, and both shapes are shown."""
        heading(
            "graph", "K", "minimum size", "shape", "FastBB's", "qcmine, s", "FastBB, s", "ratio"
        )
        for name, k, size in LARGEST:
            pairs = self._pairs_of(name)
            lefts = pairs[:, 0].max() + 1
            pairs[:, 1] += lefts
            rows = [[v, *row] for v, row in enumerate(_rows(np.vstack((pairs, pairs[:, ::-1]))))]
            _write(self._theirs, [[len(rows), lefts, len(pairs)], *rows], "\r\n")
            rival = [self._arguments.fastbb, "-f", self._theirs, "-k", k - 1, "-K", 1]
            job = ["--plex", k, "--min-size", size, "--largest"]
            _, printed, cells = self._race(job, [*rival, "-u", size, "-v", size])
            sides = (self._out / "maximal.txt").read_text().split("\t\t")
            ours = " × ".join(str(len(side.split())) for side in sides)
            theirs = " × ".join(re.findall(r"\|[LR]\|: (\d+)", printed or ""))
            row(_stem(name), k, size, ours, theirs, *cells)

    def top(self) -> None:
        heading("graph", "proved", "largest area", "at most", "seconds")
        for name in (FORUM, ELECTION):
            self._pairs_of(name)
            job = ["--gamma", 0.8, "--min-size", 5, "--top", 20, "--time-limit", 60]
            self._mine([*job[:-1], 1], workers=2)
            seconds, run = self._mine(job, workers=2)
            row(_stem(name), run["results"], *run["largest"].values(), spread([seconds]))

    def _pairs_of(self, name: str, share: float = 1) -> np.ndarray:
        """The edges in order, with each side numbered from 0. They are also written for qcmine."""
        is_log = name in (FORUM, ELECTION, MARVEL)
        path = self._arguments.data / ("two-mode" if is_log else "graphs") / name
        graph = read_graph(path, ReadOptions(two_mode=is_log))[0]
        ends = np.repeat(np.arange(graph.vertex_count), graph.degrees()), graph.neighbours
        kept = graph.sides.is_left[ends[0]] if is_log else slice(None)
        pairs = np.column_stack([np.unique(end[kept], return_inverse=True)[1] for end in ends])
        pairs = pairs[np.random.default_rng(0).random(len(pairs)) < share]
        np.savetxt(self._ours, pairs, "%d", ",")
        return pairs

    def _mine(self, job: list, workers: int = 1) -> tuple[float, dict]:
        options = ["--out", self._out, "--overwrite", "--workers", workers, "--quiet"]
        seconds = seconds_of([*QCMINE, "mine", self._ours, "--two-mode", *job, *options])
        return seconds, json.loads((self._out / "run.json").read_text())

    def _race(self, job: list, rival: list) -> tuple[dict, str | None, list[str]]:
        """Our run.json, what the rival printed unless it was stopped, and the cells of times."""
        ours, theirs, limit = [], [], self._arguments.limit
        self._mine([*job, "--time-limit", 0.5])  # which compiles
        for _ in range(self._arguments.repeats):
            seconds, run = self._mine([*job, *["--time-limit", limit] * ("--largest" in job)])
            _require(run["complete"], f"a job that qcmine did not finish in {limit:g} s")
            ours.append(seconds)
            try:
                seconds, printed = timed_run(rival, limit=limit)
            except subprocess.TimeoutExpired:
                return run, None, [spread(ours), f"over {limit:g}", ""]
            theirs.append(seconds)
        return run, printed, [spread(ours), spread(theirs), ratio(ours, theirs)]


def _rows(pairs: np.ndarray) -> list[np.ndarray]:
    pairs = np.unique(pairs, axis=0)
    return np.split(pairs[:, 1], np.flatnonzero(np.diff(pairs[:, 0])) + 1)


def _write(path: Path, lines: Iterable[Iterable[int]], end: str = "\n") -> None:
    path.write_text("".join(" ".join(map(str, line)) + end for line in lines))


def _stem(name: str) -> str:
    return name.partition(".")[0]


def _require(agree: bool, name: str) -> None:
    if not agree:
        raise SystemExit(f"The rival and qcmine give different answers on {name}.")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path)
    for rival in ("adambe", "bppivot", "fastbb"):
        parser.add_argument(f"--{rival}", type=Path, metavar="BINARY")
    parser.add_argument("--top", action="store_true", help="prove the top 20 at gamma 0.8")
    parser.add_argument("--repeats", type=int, default=1)
    parser.add_argument("--limit", type=float, default=60, help="seconds for one run of a rival")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = Benchmark(arguments, Path(scratch))
        for is_asked, measure in (
            (arguments.adambe, benchmark.bicliques),
            (arguments.bppivot, benchmark.biplexes),
            (arguments.fastbb, benchmark.largest),
            (arguments.top, benchmark.top),
        ):
            if is_asked:
                measure()


if __name__ == "__main__":
    main()
