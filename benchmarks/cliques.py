"""All maximal cliques of two or more vertices: qcmine on one worker, beside other programs.

    python benchmarks/cliques.py DATA --rmce PROGRAM --quick-cliques PROGRAM

Each time is of a whole process, which reads a plain edge list that was written for it beforehand.
qcmine and igraph write the cliques, and those must be the same. RMCE and quick-cliques only count
them, and the counts must agree. A ratio below 1 means that qcmine is ahead.
"""

import argparse
import json
import os
import re
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
from cases import Case, mine_command
from timing import heading, ratio, row, spread

from qcmine.formats.options import ReadOptions
from qcmine.formats.read import read_graph

RIVALS_ON = {
    "wiki-Vote.txt.gz": ("igraph", "RMCE"),
    "soc-Epinions1.edges.xz": ("igraph", "RMCE"),
    "soc-gowalla.edges.xz": ("igraph", "RMCE"),
    "web-cnr-2000.edges.xz": ("quick-cliques",),
}
STEADY_SECONDS = 4  # a rival that takes longer is not run again
COUNTS = {"RMCE": rb"maximal cliques: (\d+)", "quick-cliques": rb"(\d+) maximal cliques"}

# igraph imports Matplotlib if that is installed, which would not be fair to count.
IGRAPH = """
import sys
sys.modules["matplotlib"] = None
import igraph
igraph.Graph.Read_Edgelist(sys.argv[1], directed=False).maximal_cliques(2, file=sys.argv[2])
"""


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float
    output: bytes


class Contest:
    """The files of one graph, and the programs that run on them."""

    def __init__(self, folder: Path, programs: dict[str, Path]) -> None:
        self._programs = programs
        self._edges, self._arcs = folder / "edges.txt", folder / "arcs.csv"
        self._ours, self._theirs = folder / "results", folder / "cliques.txt"
        # An installed package has its bytecode, even where none is written for a checkout.
        self._environment = {**os.environ, "PYTHONPYCACHEPREFIX": str(folder / "bytecode")}
        self._environment.pop("PYTHONDONTWRITEBYTECODE", None)

    def prepare(self, sources: np.ndarray, targets: np.ndarray) -> None:
        """Takes each edge from both ends. Vertices are numbered from 0, and none is isolated."""
        pairs = list(zip(sources.tolist(), targets.tolist(), strict=True))
        self._edges.write_text("".join(f"{u} {v}\n" for u, v in pairs if u < v))
        head = f"{sources.max() + 1}\n{len(pairs)}\n"
        self._arcs.write_text(head + "".join(f"{u},{v}\n" for u, v in pairs))

    def qcmine(self) -> Run:
        shutil.rmtree(self._ours, ignore_errors=True)
        return self._run([*mine_command(Case(self._edges, "1", 2), self._ours), "--workers", 1])

    def rival(self, name: str) -> Run:
        arguments = {
            "igraph": ["-c", IGRAPH, self._edges, self._theirs],
            "RMCE": [self._arcs],
            "quick-cliques": [f"--input-file={self._arcs}", "--algorithm=degeneracy"],
        }
        return self._run([self._programs[name], *arguments[name]])

    @property
    def count(self) -> int:
        return json.loads((self._ours / "run.json").read_text())["results"]

    def agrees_with(self, name: str, run: Run) -> bool:
        if name in COUNTS:
            return re.findall(COUNTS[name], run.output) == [b"%d" % self.count]
        return digest_of(self._theirs) == digest_of(self._ours / "maximal.txt")

    def _run(self, command: list[object]) -> Run:
        before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
        ended = subprocess.run(list(map(str, command)), env=self._environment, capture_output=True)
        seconds, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
        if ended.returncode:
            raise SystemExit(f"{command} failed:\n{ended.stderr.decode()}")
        cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
        return Run(seconds, cpu, ended.stdout + ended.stderr)


def digest_of(file: Path) -> int:
    """It depends neither on the order of the lines nor on that of their members."""
    with file.open("rb") as lines:
        return sum(hash(frozenset(line.split())) for line in lines)


def arcs_of(path: Path) -> tuple[np.ndarray, np.ndarray]:
    graph, _ = read_graph(str(path), ReadOptions())
    degrees = np.diff(graph.starts)
    number = np.cumsum(degrees > 0) - 1
    return np.repeat(number, degrees), number[graph.neighbours]


def compare(contest: Contest, graph: str, rivals: list[str], repeats: int) -> None:
    """Run the programs in turn, and print a row for each rival."""
    contest.qcmine()  # it may yet compile a kernel that only a long search needs
    ours, theirs = [], {name: [] for name in rivals}
    for _ in range(repeats):
        ours.append(contest.qcmine())
        for name, runs in theirs.items():
            if not runs or runs[0].seconds < STEADY_SECONDS:
                runs.append(contest.rival(name))
    for name, runs in theirs.items():
        if not contest.agrees_with(name, runs[-1]):
            raise SystemExit(f"{graph}: qcmine and {name} do not agree")
        wall = [[run.seconds for run in each] for each in (ours, runs)]
        cpu = [[run.cpu_seconds for run in each] for each in (ours, runs)]
        row(graph, f"{contest.count:,}", name, *map(spread, wall), ratio(*wall), ratio(*cpu))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path, help="the folder that has graphs/")
    parser.add_argument("--rmce", type=Path, help="RMCE's sequential program")
    parser.add_argument("--quick-cliques", type=Path, help="its program qc")
    parser.add_argument("--graph", action="append", help="run all rivals on this file of graphs/")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    given = {"RMCE": arguments.rmce, "quick-cliques": arguments.quick_cliques}
    programs = {"igraph": Path(sys.executable)}
    programs |= {name: path.resolve() for name, path in given.items() if path}
    plan = dict.fromkeys(arguments.graph, tuple(programs)) if arguments.graph else RIVALS_ON

    heading("graph", "cliques", "rival", "qcmine, s", "rival, s", "ratio", "ratio by CPU")
    with tempfile.TemporaryDirectory() as folder:
        contest = Contest(Path(folder), programs)
        contest.prepare(np.array([0, 1]), np.array([1, 0]))
        contest.rival("igraph")  # writes its bytecode
        for file, wanted in plan.items():
            if rivals := [name for name in wanted if name in programs]:
                contest.prepare(*arcs_of(arguments.data / "graphs" / file))
                compare(contest, re.sub(r"(\.[a-z]+)+$", "", file), rivals, arguments.repeats)


if __name__ == "__main__":
    main()
