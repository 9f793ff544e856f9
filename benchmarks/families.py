"""Score the families of `qcmine groups` against known communities, beside igraph's Infomap.

    python benchmarks/families.py known NETWORK REFERENCE [NETWORK REFERENCE]...
    python benchmarks/families.py planted
    python benchmarks/families.py cost [NETWORK]...

A reference has a known community on each line. A network has two labels and perhaps a weight.
`cost` gives the CPU seconds of the search by cohesion and of the families, on one thread.
"""

import argparse
import random
import tempfile
import time
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
from matching import known_in, scores_of, sets_in
from planted import write_planted
from timing import heading, row

import qcmine
from qcmine.cohesion.search import CohesionSearch
from qcmine.families.joining import families_in
from qcmine.formats.options import ReadOptions
from qcmine.formats.read import whole_graph
from qcmine.job.choice import groups_job
from qcmine.messages import Watcher
from qcmine.running.source import file_source

SEEDS = 5  # of Infomap on real networks, where its score varies. The mean is given.
# The mixing, the mean degree, and the least and greatest size of a community.
LFR = [(0.1, 12, 10, 50), (0.3, 12, 10, 50), (0.3, 20, 50, 200), (0.4, 20, 20, 100)]
# The number of communities, their size, and the densities within and between them.
PARTITIONS = [(40, 30, 0.3, 0.005), (8, 60, 0.4, 0.08), (5, 400, 0.04, 0.001)]


def infomap_scores(network, known, seeds):
    rows = [line.split() for line in network.read_text().splitlines() if line[:1] not in "#"]
    edges = [(u, v, float(weight[0]) if weight else 1) for u, v, *weight in rows]
    graph = igraph.Graph.TupleList(edges, weights=True).simplify(combine_edges="max")
    for seed in range(seeds):
        random.seed(seed)
        modules = graph.community_infomap("weight")
        yield scores_of([graph.vs[module]["name"] for module in modules], known)


def compare(cases, folder, seeds):
    heading("network", "known", "groups", "F", "families", "F", "Infomap", "F")
    for network, reference in cases:
        known, out = known_in(network, reference), folder / "results"
        qcmine.groups(network, shuffles=0, out=out, overwrite=True)
        ours = [scores_of(sets_in(out / name), known) for name in ("groups.txt", "families.txt")]
        scores = [*ours, np.mean(list(infomap_scores(network, known, seeds)), axis=0)]
        cells = (cell for count, *_, f in scores for cell in (f"{count:,.0f}", f"{f:.3f}"))
        row(network.stem, len(known), *cells)


def planted_graphs():
    for mixing, degree, least, most in LFR:
        sizes = {"min_community": least, "max_community": most}
        graph = nx.LFR_benchmark_graph(
            3000, 2.5, 1.5, mixing, average_degree=degree, max_degree=50, seed=7, **sizes
        )
        communities = {frozenset(graph.nodes[v]["community"]) for v in graph}
        yield f"LFR, mixing {mixing}, degree {degree}, sizes {least} to {most}", graph, communities
    for count, size, within, between in PARTITIONS:
        graph = nx.planted_partition_graph(count, size, within, between, seed=7)
        yield (
            f"{count} of {size}, densities {within} and {between}",
            graph,
            graph.graph["partition"],
        )


def planted_cases(folder):
    for name, graph, communities in planted_graphs():
        network, reference = folder / f"{name}.txt", folder / "known.txt"
        network.write_text("".join(f"{u} {v}\n" for u, v in graph.edges if u != v))
        reference.write_text("".join(" ".join(map(str, each)) + "\n" for each in communities))
        yield network, reference


def cost(networks):
    heading("network", "edges", "groups", "families", "search: seconds", "families: seconds")
    qcmine.groups(nx.karate_club_graph(), shuffles=0)  # loads the kernels
    for network in networks:
        graph = whole_graph(file_source(str(network), ReadOptions(), Watcher(), True)()[0])
        start = time.process_time()
        search = CohesionSearch(graph, groups_job("cohesion"), 0)
        groups = search.choose(map(search.grow, range(search.batches)), None)
        middle = time.process_time()
        families = families_in(search.network, groups).members
        counts = (f"{count:,}" for count in (graph.edge_count, len(groups), len(families)))
        row(network.name, *counts, f"{middle - start:.2f}", f"{time.process_time() - middle:.2f}")


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("what", choices=["known", "planted", "cost"])
    parser.add_argument("files", nargs="*", type=Path)
    options = parser.parse_args()
    files = options.files
    if options.what == "known" and (not files or len(files) % 2):
        parser.error("give a reference after each network")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if options.what == "cost":
            if not files:
                write_planted(folder / "planted.txt", 380_000, 1_650_000)
            cost(files or [folder / "planted.txt"])
        elif options.what == "planted":
            compare(planted_cases(folder), folder, 1)
        else:
            compare(zip(files[::2], files[1::2], strict=True), folder, SEEDS)


if __name__ == "__main__":
    main()
