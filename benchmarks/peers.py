"""How to call the other miners, given their binaries, and how to read their answers."""

import gzip
import shutil
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from cases import QCMINE, Case
from timing import seconds_of, timed_run

from qcmine.formats.read import read_graph
from qcmine.graph.cores import core_of


def sizes_in(results: Path, prefix: int = 0) -> Counter[int]:
    """Results by size. Some peers renumber the vertices, so this is what can be compared."""
    with results.open("rb") as file:
        return Counter(len(line.split()) - prefix for line in file if line.strip())


def _rows(case: Case) -> list[str]:
    """Without the vertices that have only a loop: an empty row throws the peers' readers."""
    graph, _ = core_of(read_graph(case.graph)[0], 1)
    return [" ".join(map(str, graph.around(v).tolist())) for v in range(graph.vertex_count)]


@dataclass(frozen=True)
class Peer:
    """`prepare` converts the graph, untimed. `run` works in that folder, and gives its seconds."""

    miner: Path
    filter: Path | None = None

    def run_filter(self, found: str, folder: Path, limit: float | None = None) -> float:
        """A filter may exit with its number of results as the status, as T-thinker's does."""
        return timed_run([self.filter, found, "maximal"], folder, limit, any_status=True)[0]

    def answer(self, folder: Path) -> Counter[int]:
        return sizes_in(folder / "maximal", prefix=1)


class Yardstick(Peer):
    """A serial C++ band search, called as `BINARY EDGES GAMMA MIN_SIZE OUT`. It does not filter."""

    name, workers = "yardstick", 1

    def prepare(self, case: Case, folder: Path) -> None:
        opener = gzip.open if case.graph.suffix == ".gz" else open
        with opener(case.graph, "rb") as source, (folder / "graph").open("wb") as plain:
            shutil.copyfileobj(source, plain)

    def run(self, case: Case, folder: Path, limit: float) -> float:
        return seconds_of([self.miner, "graph", case.gamma, case.min_size, "found"], folder, limit)

    def answer(self, folder: Path) -> Counter[int]:
        if not (folder / "found").stat().st_size:
            return Counter()
        seconds_of([*QCMINE, "postprocess", "found", "--out", "kept", "--overwrite"], folder)
        return sizes_in(folder / "kept/maximal.txt")


class DCFastQC(Peer):
    name, workers = "DCFastQC", 1

    def prepare(self, case: Case, folder: Path) -> None:
        rows = _rows(case)
        head = f"{len(rows)} {sum(len(row.split()) for row in rows) // 2}\n"
        (folder / "graph").write_text(head + "".join(f"{v} {r}\n" for v, r in enumerate(rows)))

    def run(self, case: Case, folder: Path, limit: float) -> float:
        job = ["-f", "graph", "-g", case.gamma, "-u", case.min_size, "-q", 1]
        seconds = seconds_of([self.miner, *job], folder, limit)
        (folder / "maximal").touch()
        return seconds + self.run_filter("output", folder, limit - seconds)


class TThinker(Peer):
    name, workers = "T-thinker", 2

    def prepare(self, case: Case, folder: Path) -> None:
        (folder / "graph").write_text("".join(f"{row}\n" for row in _rows(case)))

    def run(self, case: Case, folder: Path, limit: float) -> float:
        job = ["graph", self.workers, case.gamma, case.min_size, 5]
        seconds = seconds_of([self.miner, *job], folder, limit)
        parts = [part.read_bytes() for part in sorted(folder.glob("output_*"))]
        (folder / "found").write_bytes(b"".join(parts))
        (folder / "maximal").touch()
        return seconds + self.run_filter("found", folder, limit - seconds)
