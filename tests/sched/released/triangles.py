"""Count triangles on qcmine's engine, which knows nothing of quasi-cliques.

    python examples/triangles.py examples/clubs.edges

As in G-thinker, a triangle belongs to its least vertex. A task is a range of those vertices.
"""

import sys
from itertools import pairwise

import numpy as np

from qcmine.formats.read import read_graph
from qcmine.sched.engine import Engine
from qcmine.sched.local import LocalCrew
from qcmine.sched.settings import Schedule
from qcmine.sched.tasks import Piece, Recipe, as_tasks


class Triangles:
    """The app. It gives, for each edge, the triangles in which that joins the least two."""

    def __init__(self, arrays):
        self.starts, self.neighbours = arrays["starts"], arrays["neighbours"]
        self.counts = []

    def later(self, v):
        row = self.neighbours[self.starts[v] : self.starts[v + 1]]
        return row[row > v]

    def accepts(self, data):
        return len(data) == 2 and 0 <= data[0] < data[1] < len(self.starts)

    def start(self, data):
        self.next, self.end = data.tolist()
        self.whole = self.end - self.next

    def advance(self, effort):
        while self.next < self.end and effort > 0:
            ring = self.later(self.next)
            self.counts += [len(np.intersect1d(ring, self.later(u), True)) for u in ring]
            self.next, effort = self.next + 1, effort - 1 - 100 * len(ring)
        return self.next < self.end

    def remainder(self):
        """The two halves of what is left, which suit a split too."""
        cuts = sorted({self.next, (self.next + self.end) // 2, self.end})
        return [piece(first, end, self.whole) for first, end in pairwise(cuts)]

    split = remainder

    def take_results(self):
        counts, self.counts = self.counts, []
        return np.array(counts, np.int32)


def piece(first, end, whole):
    return Piece(np.array([first, end], np.int32), end - first, (end - first) / whole)


def count_triangles(graph, schedule):
    recipe = Recipe(Triangles, {"starts": graph.starts, "neighbours": graph.neighbours})
    vertices, total = graph.vertex_count, 0
    with Engine(LocalCrew(recipe, schedule, None), schedule, None) as engine:
        engine.submit(as_tasks([piece(0, vertices, vertices)] if vertices else []))
        while not engine.policy.done:
            total += sum(int(report.results.sum()) for report in engine.poll())
    return total


if __name__ == "__main__":
    # Workers import the app by name, which they cannot do from __main__.
    import triangles

    print(triangles.count_triangles(read_graph(sys.argv[1])[0], Schedule()))
