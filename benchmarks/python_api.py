"""The cost of a call on a small graph, and of using a million and a half results.

python benchmarks/python_api.py
"""

import random
import tempfile
import time

import networkx as nx

import qcmine


def report(name, count, work):
    work()  # loads the kernels
    start = time.process_time()
    work()
    print(f"{name:48} {(time.process_time() - start) / count * 1e6:10,.1f} µs")


def main():
    graphs = [nx.gnp_random_graph(15, 0.4, seed) for seed in range(1000)]
    report("a call on 15 vertices", 1000, lambda: [list(qcmine.mine(g, 0.8, 3)) for g in graphs])
    frames = [nx.to_pandas_edgelist(g).assign(weight=0.5) for g in graphs[:100]]
    report("the same on a frame", 100, lambda: [list(qcmine.mine(f, 0.8, 3)) for f in frames])
    with tempfile.TemporaryDirectory() as folder:
        count = len(qcmine.mine(nx.complete_multipartite_graph(*[3] * 13), 1, 1, out=folder))
        report(f"opening {count:,} results of 13 vertices", 1, lambda: qcmine.load_results(folder))
        results = qcmine.load_results(folder)
    places = random.Random(0).sample(range(count), 10_000)
    report("one of them, in order", count, lambda: sum(map(len, results)))
    report("one of them, at random", len(places), lambda: [results[i] for i in places])


if __name__ == "__main__":
    main()
