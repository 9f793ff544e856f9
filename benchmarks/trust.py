"""Measure the q-values of `qcmine groups`: what they keep, how often they err, and their cost.

    python benchmarks/trust.py known REFERENCE NETWORK...
    python benchmarks/trust.py null NETWORK... [--copies 50]
    python benchmarks/trust.py cost NETWORK... [--runs 3] [--clusterone JAR]

`known` asks whether the trusted groups match a reference more often than the others. `null` counts
the shuffled copies of a network in which some group is trusted. It shuffles them with its own code,
so a fault in qcmine's would show. `cost` times the whole process with the shuffles and without.
With --two-mode, the networks are read as two-mode graphs.
"""

import argparse
import random
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas
from matching import MATCH, known_in
from timing import heading, row, seconds_of, spread

import qcmine
from qcmine.formats.options import ReadOptions
from qcmine.formats.read import read_graph
from qcmine.job.trust import TRUSTED

SWAPS_AN_EDGE = 10


def known(options):
    heading("network", "groups", "trusted", "of those, matching", "of the others")
    reference, *networks = options.files
    for network in networks:
        complexes, found = known_in(network, reference), qcmine.groups(network)
        is_trusted = found.to_pandas()["q_value"].to_numpy() <= TRUSTED
        matches = np.array([is_match(set(map(str, group)), complexes) for group in found])
        parts = matches[is_trusted], matches[~is_trusted]
        shares = (f"{part.mean():.0%}" if len(part) else "-" for part in parts)
        row(network.stem, len(found), is_trusted.sum(), *shares)


def is_match(group, complexes):
    return any(len(group & each) ** 2 >= MATCH * len(group) * len(each) for each in complexes)


def null(options):
    heading("network", "copies", "groups in each", "copies with a trusted group")
    for network in options.files:
        graph, _ = read_graph(str(network), ReadOptions(two_mode=options.two_mode), weighted=True)
        counts, wrong = [], 0
        for seed in range(options.copies):
            copy = shuffled(graph, options.two_mode, random.Random(seed))
            table = qcmine.groups(copy, two_mode=options.two_mode).to_pandas()
            counts.append(len(table))
            wrong += (table["q_value"] <= TRUSTED).any()
        row(network.name, options.copies, f"{np.mean(counts):.1f}", wrong)


def shuffled(graph, has_sides, rng):
    """A frame of edges, with the graph's weights, if it has any, in a random order."""
    sources = np.repeat(np.arange(graph.vertex_count), graph.degrees())
    is_listed = graph.sides.is_left[sources] if has_sides else sources < graph.neighbours
    edges = np.column_stack((sources, graph.neighbours))[is_listed].tolist()
    present = set(map(frozenset, edges))
    for _ in range(SWAPS_AN_EDGE * len(edges)):
        one, other = rng.choice(edges), rng.choice(edges)
        if not has_sides and rng.random() < 0.5:
            other.reverse()
        new = frozenset((one[0], other[1])), frozenset((other[0], one[1]))
        if all(len(edge) == 2 and edge not in present for edge in new):
            present ^= {frozenset(one), frozenset(other), *new}
            one[1], other[1] = other[1], one[1]
    rng.shuffle(edges)
    frame = pandas.DataFrame(edges, columns=["source", "target"])
    return frame if graph.weights is None else frame.assign(weight=graph.weights[is_listed])


def cost(options):
    heading("network", "seconds", "with `--shuffles 0`", *["ClusterONE"] * bool(options.clusterone))
    for network in options.files:
        with tempfile.TemporaryDirectory() as folder:
            command = [sys.executable, "-m", "qcmine", "groups", network, "--out", folder]
            command += ["--overwrite", "--quiet", *["--two-mode"] * options.two_mode]
            commands = [command, [*command, "--shuffles", 0]]
            commands += [["java", "-jar", options.clusterone, network]] * bool(options.clusterone)
            _, *rounds = (list(map(seconds_of, commands)) for _ in range(options.runs + 1))
        row(network.name, *map(spread, zip(*rounds, strict=True)))


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    benchmarks = {each.__name__: each for each in (known, null, cost)}
    parser.add_argument("what", choices=benchmarks)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--two-mode", action="store_true")
    parser.add_argument("--copies", type=int, default=50)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--clusterone", type=Path, metavar="JAR")
    options = parser.parse_args()
    benchmarks[options.what](options)


if __name__ == "__main__":
    main()
