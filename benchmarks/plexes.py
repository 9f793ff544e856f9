"""The benchmarks of `--plex`. Run nothing beside them.

    python benchmarks/plexes.py DATA --plexenum BINARY --kpex BINARY

DATA is the folder with graphs/. PlexEnum must be a build that prints its sets. Each figure is the
wall time of a whole process on one worker, with a warm cache and its results written. The rivals
read binary files, which are made beforehand, and qcmine reads the text. A ratio is given only once
the answers agree, or if the rival was stopped at the limit. PlexEnum numbers the vertices anew for
each root, so what is compared is the number of sets of each size.
"""

import argparse
import json
import re
import shutil
import subprocess
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np
from cases import QCMINE
from timing import heading, ratio, row, seconds_of, spread

from qcmine.formats.read import read_graph
from qcmine.jit.cache_folder import choose

# A graph, K, and a minimum size for which PlexEnum takes some seconds.
ALL = [
    ("ca-AstroPh.txt.gz", 2, 12),
    ("soc-gowalla.edges.xz", 2, 18),
    ("as-caida20071105.txt.gz", 2, 4),
    ("as-caida20071105.txt.gz", 3, 10),
    ("bio-grid-yeast.edges.xz", 3, 30),
    ("wiki-Vote.txt.gz", 3, 20),
    ("wiki-Vote.txt.gz", 4, 25),
    ("ca-GrQc.txt", 4, 9),
    ("enron.edges.gz", 5, 26),
]
MORE_ALL = [
    ("web-cnr-2000.edges.xz", 2, 40),
    ("brock200_2.edges", 2, 13),
]
# A graph and K. On the other social graphs, kPEX takes under a second for every K up to 5.
LARGEST = [
    ("brock200_2.edges", 2),
    ("biogrid-all.edges.xz", 2),
    ("biogrid-all.edges.xz", 3),
    ("p_hat300-2.edges", 5),
    ("blogcatalog.edges.xz", 5),
    ("tolokers.edges.xz", 5),
]
MORE_LARGEST = [
    ("brock200_2.edges", 3),
    ("keller4.edges", 2),
    *(("p_hat300-2.edges", k) for k in (2, 3, 4)),
    *(("blogcatalog.edges.xz", k) for k in (2, 3, 4)),
    *(("tolokers.edges.xz", k) for k in (3, 4)),
]


def sizes_in(path: Path) -> Counter[int]:
    """How many sets of each size a file has. PlexEnum prints its messages among them."""
    with path.open("rb") as file:
        return Counter(len(line.split()) for line in file if line[:1].isdigit())


class Benchmark:
    def __init__(self, arguments: argparse.Namespace, scratch: Path) -> None:
        self._arguments, self._scratch = arguments, scratch
        self._out, self._printed = scratch / "results", scratch / "printed.txt"

    def all_plexes(self, cases: list[tuple[str, int, int]]) -> None:
        heading("graph", "K", "minimum size", "results", "qcmine, s", "PlexEnum, s", "ratio")
        for name, k, size in cases:
            path = self._arguments.data / "graphs" / name
            rival = [self._arguments.plexenum, self._as_binary(path, ()), "-k", k, "-q", size]
            ours, theirs = self._race(path, ("--plex", k, "--min-size", size), rival)
            found = sizes_in(self._out / "maximal.txt")
            if theirs[-1] < self._arguments.limit:
                _require(found == sizes_in(self._printed), rival)
            row(_stem(name), k, size, f"{found.total():,}", *self._cells(ours, theirs))

    def largest(self, cases: list[tuple[str, int]]) -> None:
        heading("graph", "K", "size", "qcmine, s", "kPEX, s", "ratio")
        for name, k in cases:
            path = self._arguments.data / "graphs" / name
            rival = [self._arguments.kpex, self._as_binary(path, (4,)), k]
            ours, theirs = self._race(path, ("--plex", k, "--largest"), rival)
            size = json.loads((self._out / "run.json").read_text())["largest"]["found"]
            if theirs[-1] < self._arguments.limit:
                sizes = re.findall(r"ground truth= (\d+)", self._printed.read_text())
                _require(sizes[-1:] == [str(size)], rival)
            row(_stem(name), k, size, *self._cells(ours, theirs))

    def _race(self, graph: Path, job: tuple, rival: list) -> tuple[list[float], list[float]]:
        """Our run is repeated until it compiles nothing."""
        ours, theirs = [], []
        command = [*QCMINE, "mine", graph, *job, "--out", self._out, "--workers", 1, "--quiet"]
        while len(ours) < self._arguments.repeats:
            shutil.rmtree(self._out, ignore_errors=True)
            compiled, seconds = _compiled(), seconds_of(command)
            if compiled == _compiled():
                ours.append(seconds)
                theirs.append(self._rival(rival))
        return ours, theirs

    def _rival(self, command: list) -> float:
        """Its time, or the limit if it is stopped."""
        limit, start = self._arguments.limit, time.perf_counter()
        with self._printed.open("wb") as printed:
            try:
                # With a pipe to read, the wait does not poll.
                pipes = {"stdout": printed, "stderr": subprocess.PIPE}
                subprocess.run(list(map(str, command)), timeout=limit, check=True, **pipes)
            except subprocess.TimeoutExpired:
                return limit
        return time.perf_counter() - start

    def _as_binary(self, path: Path, head: tuple[int, ...]) -> Path:
        """The counts, the degrees and the rows, as 32-bit numbers, after the rival's own head."""
        graph, binary = read_graph(path)[0], self._scratch / "graph.bin"
        counts = (*head, graph.vertex_count, len(graph.neighbours))
        parts = (counts, np.diff(graph.starts), graph.neighbours)
        np.concatenate(parts).astype(np.uint32).tofile(binary)
        return binary

    def _cells(self, ours: list[float], theirs: list[float]) -> tuple[str, str, str]:
        over, under = ("over ", "under ") if theirs[-1] >= self._arguments.limit else ("", "")
        return spread(ours), over + spread(theirs), under + ratio(ours, theirs)


def _compiled() -> set[Path]:
    folder = choose().folder
    return set(folder.glob("qcmine.*")) if folder else set()


def _stem(name: str) -> str:
    return re.split(r"\.edges|\.txt", name)[0]


def _require(agree: bool, command: list) -> None:
    if not agree:
        raise SystemExit(f"{command} and qcmine give different answers")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("--plexenum", type=Path, metavar="BINARY")
    parser.add_argument("--kpex", type=Path, metavar="BINARY")
    parser.add_argument("--more", action="store_true", help="add cases that take some minutes")
    parser.add_argument("--repeats", type=int, default=1)
    parser.add_argument("--limit", type=float, default=15, help="seconds for one run of a rival")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = Benchmark(arguments, Path(scratch))
        if arguments.plexenum:
            benchmark.all_plexes(ALL + MORE_ALL * arguments.more)
        if arguments.kpex:
            benchmark.largest(LARGEST + MORE_LARGEST * arguments.more)


if __name__ == "__main__":
    main()
