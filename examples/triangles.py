"""Count triangles on qcmine's engine, which knows nothing of quasi-cliques.

    python examples/triangles.py examples/clubs.edges

As in G-thinker, a triangle belongs to its least vertex. A task is a range of those vertices.
"""

import sys
from itertools import pairwise
from pathlib import Path

import numpy as np

from qcmine.sched import AppSpec, Piece, run


class Triangles:
    """The app. For each edge, it counts the triangles whose two least vertices the edge joins."""

    def __init__(self, arrays):
        self.starts, self.higher = arrays["starts"], arrays["higher"]
        self.counts = []

    def later(self, v):
        """The neighbours of v that have a higher number."""
        return self.higher[self.starts[v] : self.starts[v + 1]]

    def start(self, data):
        self.next, self.end = data.tolist()
        self.whole = self.end - self.next

    def advance(self, budget):
        while self.next < self.end and budget > 0:
            row = self.later(self.next)
            self.counts += [len(np.intersect1d(row, self.later(u), True)) for u in row]
            self.next, budget = self.next + 1, budget - 1 - 100 * len(row)
        return self.next < self.end

    def remainder(self):
        """What is left of the range, in two halves."""
        cuts = sorted({self.next, (self.next + self.end) // 2, self.end})
        return [piece(first, end, self.whole) for first, end in pairwise(cuts)]

    split = remainder

    def take_results(self):
        counts, self.counts = self.counts, []
        return np.array(counts, np.int32)


def piece(first, end, whole):
    return Piece(np.array([first, end], np.int32), end - first, (end - first) / whole)


def read_edges(path):
    """Read two names from each line, and number the vertices from 0."""
    with Path(path).open(encoding="utf-8") as file:
        pairs = [line.split()[:2] for line in file if line.strip() and line[0] not in "#%"]
    return np.unique(pairs, return_inverse=True)[1].reshape(-1, 2)


def count_triangles(edges, schedule=None):
    """Count the triangles among these pairs of vertex numbers."""
    edges = np.unique(np.sort(np.array(edges, np.int32).reshape(-1, 2)), axis=0)
    lower, higher = edges[edges[:, 0] < edges[:, 1]].T
    vertices = int(higher.max(initial=0)) + 1
    starts = np.searchsorted(lower, np.arange(vertices + 1))
    spec = AppSpec(Triangles, {"starts": starts, "higher": higher})
    return sum(int(counts.sum()) for counts in run(spec, [piece(0, vertices, vertices)], schedule))


if __name__ == "__main__":
    # Workers import the app by name, which they cannot do from __main__.
    import triangles

    print(triangles.count_triangles(read_edges(sys.argv[1])))
