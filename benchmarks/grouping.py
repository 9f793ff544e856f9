"""Benchmarks of `qcmine groups --by size`."""

from bench import Bench
from cases import QCMINE
from timing import heading, ratio, row, spread

BY_SIZE = [
    ("condmat.edges.gz", "0.8", "--min-size", 8),
    ("condmat.edges.gz", "0.7"),
    ("facebook_combined.txt.gz", "0.7"),
    ("soc-gowalla.edges.xz", "0.7"),
    ("blogcatalog.edges.xz", "0.7", "--top", 20),
]


def by_size(bench: Bench) -> None:
    """Groups by size on two workers, and `mine --top 100` if that ends within 5 s."""
    heading("graph, γ", "groups", "unproved", "seconds", "times `mine --top 100`")
    for graph, gamma, *options in BY_SIZE:
        shared = [bench.arguments.data / "graphs" / graph, "--gamma", gamma, "--out", bench.out]
        shared += ["--workers", 2, "--quiet"]
        mining, grouping = [], []
        for _ in bench.repeats:
            mining.append(bench.timed([*QCMINE, "mine", *shared, "--time-limit", 5]))
            has_ended = bench.run["complete"]
            grouping.append(bench.timed([*QCMINE, "groups", *shared, "--by", "size", *options]))
        name, run = " ".join(map(str, (graph.split(".")[0], gamma, *options))), bench.run
        times = ratio(grouping, mining) if has_ended else "-"
        row(name, f"{run['results']:,}", run["groups"]["unproved"], spread(grouping), times)
