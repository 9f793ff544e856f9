"""Time `qcmine groups` on graphs with long, dense rows, beside igraph's Leiden.

    python benchmarks/dense_rows.py [--scale 0.1] [--other PYTHON] [--only NAME...]

Each program is a whole process that reads the same edge list. PYTHON is the interpreter of another
installation. All graphs are seeded, and `--scale` multiplies their numbers of edges.
"""

import argparse
import math
import resource
import sys
import tempfile
from pathlib import Path

import numpy as np
from planted import planted_pairs
from timing import heading, row, seconds_of, spread

LEIDEN = """
import sys, igraph
is_weighted = len(open(sys.argv[1]).readline().split()) > 2
read = igraph.Graph.Read_Ncol if is_weighted else igraph.Graph.Read_Edgelist
graph = read(sys.argv[1], directed=False)
graph.community_leiden("modularity", weights="weight" if is_weighted else None)
"""


def pairs_within(members):
    return members[np.column_stack(np.triu_indices(len(members), 1))]


def projection(scale):
    """Each row has two people and the number of their common events, whose sizes follow Zipf."""
    rng, people = np.random.default_rng(1), round(20_000 * math.sqrt(scale))
    events, pairs_left = [], 5_100_000 * scale
    while pairs_left > 0:
        if (size := rng.zipf(2) + 1) <= people // 16:
            events.append(pairs_within(np.sort(rng.choice(people, size, replace=False))))
            pairs_left -= len(events[-1])
    keys, counts = np.unique(np.concatenate(events) @ [people, 1], return_counts=True)
    return np.column_stack([*np.divmod(keys, people), counts])


def clique(size, scale):
    return pairs_within(np.arange(round(size * math.sqrt(scale))))


def triangles(count, *, on_hub):
    corners = np.arange(3 * round(count)).reshape(-1, 3)
    if on_hub:
        corners[:, 0] = 0
    return corners[:, [0, 1, 0, 2, 1, 2]].reshape(-1, 2)


def patent_sized(scale):
    rng, vertices = np.random.default_rng(1), round(3_800_000 * scale)
    ends = planted_pairs(rng, vertices, round(16_500_000 * scale))
    return rng.permutation(rng.permutation(vertices)[ends])


GRAPHS = {
    "projection": lambda scale: projection(scale)[:, :2],
    "weighted-projection": projection,
    "clique-3000": lambda scale: clique(3000, scale),
    "clique-1400": lambda scale: clique(1400, scale),  # small enough to be shuffled for q-values
    "separate-triangles": lambda scale: triangles(1_000_000 * scale, on_hub=False),
    "triangles-on-a-hub": lambda scale: triangles(100_000 * scale, on_hub=True),
    "patent-sized": patent_sized,
}


def write_rows(path, rows):
    line = " ".join(["%d"] * rows.shape[1]) + "\n"
    with path.open("w") as file:
        for batch in np.array_split(rows, 1 + len(rows) // 500_000):
            file.write(line * len(batch) % tuple(batch.ravel().tolist()))


def wall_and_cpu(command, folder):
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    seconds = seconds_of(command, folder)
    return seconds, resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--scale", type=float, default=1)
    parser.add_argument("--other", type=Path, metavar="PYTHON")
    parser.add_argument("--only", nargs="+", choices=GRAPHS, default=GRAPHS, metavar="NAME")
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    groups = ["-m", "qcmine", "groups", "graph.txt", "--overwrite", "--quiet", "--out"]
    programs = {"qcmine": [sys.executable, *groups, "ours"]}
    if options.other:
        programs["other"] = [options.other.absolute(), *groups, "theirs"]
    programs["Leiden"] = [sys.executable, "-c", LEIDEN, "graph.txt"]
    heading("graph", "edges", "program", "seconds", "user CPU seconds")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for graph in options.only:
            write_rows(folder / "graph.txt", GRAPHS[graph](options.scale / 100))
            for command in programs.values():  # fills the caches of compiled code
                seconds_of(command, folder)
            write_rows(folder / "graph.txt", rows := GRAPHS[graph](options.scale))
            for program, command in programs.items():
                runs = [wall_and_cpu(command, folder) for _ in range(options.runs)]
                row(graph, f"{len(rows):,}", program, *map(spread, zip(*runs, strict=True)))


if __name__ == "__main__":
    main()
