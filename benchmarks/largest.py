"""The benchmarks of `--largest` and `--top 1`. Run nothing beside them.

    python benchmarks/largest.py DATA --mcbrb BINARY --iterqc BINARY

DATA is the folder with cliques.tsv, largest.tsv and graphs/. Each figure is the wall time of a
whole process on one worker, with a warm cache and its result written. The rivals read their own
binary formats, which are made beforehand. So qcmine is timed on the text file, and on a .qcg too.
A time is given only once the sizes agree.
"""

import argparse
import csv
import json
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from bench import EXAMPLE
from cases import QCMINE
from planted import write_planted
from timing import heading, ratio, row, seconds_of, spread, timed_run

from qcmine.formats.read import read_graph


class Benchmark:
    def __init__(self, arguments: argparse.Namespace, scratch: Path) -> None:
        self._arguments, self._scratch = arguments, scratch
        self._repeats = range(arguments.repeats)

    def cliques(self) -> None:
        """Against MC-BRB. Its times are so short that ours on a tiny graph is taken off."""
        heading("graph", "size", "text, s", ".qcg, s", "tiny graph, s", "MC-BRB, s", "net ratio")
        for each in self._table("cliques.tsv"):
            if each["job"] != "a largest clique":
                continue
            graph, job = (
                self._arguments.data / "graphs" / each["graph"],
                ("--gamma", 1, "--largest"),
            )
            folder, size = self._converted(graph), int(each["answer"])
            rival = [self._arguments.mcbrb, "MC-BRB", folder]
            times = [
                (
                    self._mine(graph, job, size),
                    self._mine(folder / "graph.qcg", job, size),
                    self._mine(EXAMPLE.graph, job),
                    self._rival(rival, r"Maximum Clique Size: (\d+)", size),
                )
                for _ in range(3 * len(self._repeats))
            ]
            text, stored, tiny, theirs = zip(*times, strict=True)
            net = [ours - base for ours, base in zip(text, tiny, strict=True)]
            row(folder.name, size, *map(spread, (text, stored, tiny, theirs)), ratio(net, theirs))

    def quasi_cliques(self) -> None:
        """Against IterQC, on the rows that qcmine is known to finish within the limit."""
        heading(
            "graph", "γ", "size", "text, s", ".qcg, s", "IterQC, s", "ratio, text", "ratio, .qcg"
        )
        limit = self._arguments.limit
        for each in self._table("largest.tsv"):
            known = re.search(r"[\d.]+", each["exact_seconds"])
            if each["IterQC_seconds"] == "-" or not known or float(known[0]) > limit:
                continue
            graph, gamma = self._arguments.data / "graphs" / each["graph"], each["gamma"]
            folder, size, job = (
                self._converted(graph),
                int(each["known"]),
                ("--gamma", gamma, "--largest"),
            )
            text, stored, theirs = [], [], []
            for _ in self._repeats:
                text.append(self._mine(graph, job, size))
                stored.append(self._mine(folder / "graph.qcg", job, size))
                rival = [self._arguments.iterqc, folder / "graph.bin", gamma]
                theirs.append(self._rival(rival, r"res: (\d+)", size))
                if theirs[-1] > limit / 3:  # a long run is steady enough
                    break
            over, under = ("over ", "under ") if theirs[-1] >= limit else ("", "")
            ratios = (under + ratio(ours, theirs) for ours in (text, stored))
            row(
                folder.name,
                gamma,
                size,
                spread(text),
                spread(stored),
                over + spread(theirs),
                *ratios,
            )

    def sparse(self) -> None:
        """--top 1 on a planted graph, against a run that is told the size."""
        heading("file", "γ", "size", "told, s", "--top 1, s", "ratio")
        text, stored = self._scratch / "planted.edges", self._scratch / "planted.qcg"
        write_planted(text, self._arguments.vertices, 4 * self._arguments.vertices)
        seconds_of([*QCMINE, "convert", text, stored])
        results = self._scratch / "results" / "maximal.txt"
        for graph, gamma in ((text, "0.9"), (stored, "0.9"), (stored, "1")):
            told, untold = [], []
            for _ in self._repeats:
                untold.append(self._mine(graph, ("--gamma", gamma, "--top", 1)))
                first = results.read_bytes()
                size = len(first.split())
                told.append(self._mine(graph, ("--gamma", gamma, "--min-size", size), size))
                if not results.read_bytes().startswith(first):
                    raise SystemExit(f"{graph.name}: the two runs give different first results")
            row(graph.name, gamma, size, spread(told), spread(untold), ratio(untold, told))

    def warm_up(self) -> None:
        """Compile all that the timed runs need, which a job with no time and a large one do."""
        large = self._scratch / "warm.edges"
        write_planted(large, 20_000, 700_000)
        seconds_of([*QCMINE, "convert", large, large.with_suffix(".qcg")])
        for graph in (large, large.with_suffix(".qcg")):
            for job in (("0.6", "--largest", "--time-limit", 1), (1, "--largest"), (1, "--top", 1)):
                self._mine(graph, ("--gamma", *job))

    def _table(self, name: str) -> list[dict[str, str]]:
        with (self._arguments.data / name).open() as file:
            return list(csv.DictReader(file, delimiter="\t"))

    def _converted(self, path: Path) -> Path:
        """A folder with the graph as a .qcg, and in the binary form of each rival."""
        folder = self._scratch / path.name.split(".edges")[0]
        if not folder.exists():
            folder.mkdir()
            seconds_of([*QCMINE, "convert", path, folder / "graph.qcg"])
            graph = read_graph(path)[0]
            counts = (4, graph.vertex_count, len(graph.neighbours))
            head = np.concatenate((counts, np.diff(graph.starts))).astype(np.uint32).tobytes()
            (folder / "b_degree.bin").write_bytes(head)
            (folder / "b_adj.bin").write_bytes(graph.neighbours.tobytes())
            (folder / "graph.bin").write_bytes(head + graph.neighbours.tobytes())
        return folder

    def _mine(self, graph: Path, job: tuple[object, ...], size: int | None = None) -> float:
        out = self._scratch / "results"
        shutil.rmtree(out, ignore_errors=True)
        seconds = seconds_of(
            [*QCMINE, "mine", graph, *job, "--out", out, "--workers", 1, "--quiet"]
        )
        largest = json.loads((out / "run.json").read_text())["largest"]
        if size is not None and largest != {"found": size, "at_most": size}:
            raise SystemExit(f"{graph.name}: qcmine gives {largest}, and not {size}")
        return seconds

    def _rival(self, command: list[object], pattern: str, size: int) -> float:
        """Its time, or the limit if it is stopped."""
        limit = self._arguments.limit
        try:
            seconds, printed = timed_run(command, limit=limit)
        except subprocess.TimeoutExpired:
            return limit
        if re.findall(pattern, printed) != [str(size)]:
            raise SystemExit(f"{command} does not give the size {size}")
        return seconds


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("--mcbrb", type=Path, metavar="BINARY")
    parser.add_argument("--iterqc", type=Path, metavar="BINARY")
    parser.add_argument(
        "--vertices", type=int, default=2_000_000, help="of the planted graph, or 0"
    )
    parser.add_argument("--repeats", type=int, default=1)
    parser.add_argument("--limit", type=float, default=5, help="seconds for one run of a rival")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = Benchmark(arguments, Path(scratch))
        benchmark.warm_up()
        if arguments.mcbrb:
            benchmark.cliques()
        if arguments.iterqc:
            benchmark.quasi_cliques()
        if arguments.vertices:
            benchmark.sparse()


if __name__ == "__main__":
    main()
