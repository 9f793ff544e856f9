"""How long a run takes beyond its time limit, on graphs whose vertices are costly.

    python benchmarks/overrun.py

Each figure is the wall time of a whole process with a warm cache, less the limit. So it includes
starting Python and writing the results. Run nothing beside it.
"""

import itertools
import tempfile
from pathlib import Path

from cases import QCMINE
from timing import heading, row, seconds_of

LIMIT = 3
GRAPHS = {
    "a star of a million leaves": lambda: ((0, leaf) for leaf in range(1, 1_000_001)),
    "a clique of 2,800": lambda: itertools.combinations(range(2800), 2),
    "100,000 triangles on one hub": lambda: (
        edge for v in range(1, 200_001, 2) for edge in ((0, v), (0, v + 1), (v, v + 1))
    ),
}
COMMANDS = ["mine --gamma 0.9", "groups", "groups --by size"]


def overrun(command: str, graph: Path) -> float:
    out = graph.with_name("results")
    options = ["--time-limit", LIMIT, "--out", out, "--overwrite"]
    arguments = [*QCMINE, *command.split(), graph, *options]
    return min(seconds_of(arguments) for _ in range(2)) - LIMIT  # the first may compile


def main() -> None:
    heading("seconds over the limit", *COMMANDS)
    with tempfile.TemporaryDirectory() as folder:
        graph = Path(folder, "graph.edges")
        for name, edges in GRAPHS.items():
            graph.write_text("".join(f"{u} {v}\n" for u, v in edges()))
            row(name, *(f"{max(overrun(command, graph), 0):.1f}" for command in COMMANDS))


if __name__ == "__main__":
    main()
