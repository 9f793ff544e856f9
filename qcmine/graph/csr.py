"""A simple undirected graph as compressed sparse rows."""

import hashlib
from dataclasses import dataclass

import numpy as np

from qcmine.arrays import Floats, Ints, Offsets
from qcmine.graph.events import Events
from qcmine.graph.labels import Labels
from qcmine.graph.sides import Sides
from qcmine.graph.subgraphs import Rows, kept_rows, kept_weights, new_names
from qcmine.sched.polling import Poll, never_stop

_ITEMS_A_DIGEST = 1 << 24  # at a time, as Ctrl-C waits for each


@dataclass(frozen=True, eq=False)
class Graph:
    """The neighbours of v are `neighbours[starts[v]:starts[v + 1]]`, ascending.

    Vertices are numbered in the order of their labels, so equal graphs have equal arrays however
    their files were laid out. That is what makes the digest and the output reproducible.

    The arrays of a large graph may be mapped files. Then copy none of them whole.
    """

    starts: Offsets
    neighbours: Ints
    labels: Labels
    weights: Floats | None = None  # beside `neighbours`, if asked for. All are 0 or more.
    sides: Sides | None = None  # if it is two-mode
    events: Events | None = None  # if it is two-mode and was read with times. A subgraph has none.

    @property
    def vertex_count(self) -> int:
        return len(self.starts) - 1

    @property
    def edge_count(self) -> int:
        return len(self.neighbours) // 2

    @property
    def rows(self) -> Rows:
        return Rows(self.starts, self.neighbours)

    def degrees(self) -> Ints:
        degrees = np.empty(self.vertex_count, np.int32)
        np.subtract(self.starts[1:], self.starts[:-1], out=degrees, casting="unsafe")
        return degrees

    def around(self, vertex: int) -> Ints:
        return self.neighbours[self.starts[vertex] : self.starts[vertex + 1]]

    def digest(self) -> str:
        """The SHA-256 of the labels and the edges, without their weights."""
        digest = hashlib.sha256()
        for array in (self.labels.starts, self.labels.text, self.starts, self.neighbours):
            digest.update(len(array).to_bytes(8, "little"))
            for first in range(0, len(array), _ITEMS_A_DIGEST):
                digest.update(array[first : first + _ITEMS_A_DIGEST].data)
        return digest.hexdigest()

    def induced(self, vertices: Ints, poll: Poll = never_stop) -> "Graph":
        """The subgraph on these vertices, which must be ascending."""
        if len(vertices) == self.vertex_count:
            return self
        starts, neighbours = self.renumbered(vertices, poll)
        weights = self.renumbered_weights(vertices, starts, poll)
        sides = self.sides and self.sides.take(vertices)
        return Graph(starts, neighbours, self.labels.take(vertices), weights, sides)

    def renumbered(self, vertices: Ints, poll: Poll = never_stop) -> tuple[Offsets, Ints]:
        """Return `starts` and `neighbours` for the subgraph in which `vertices[i]` becomes i."""
        return kept_rows(self.rows, vertices, new_names(vertices, self.vertex_count), poll)

    def renumbered_weights(
        self, vertices: Ints, starts: Offsets, poll: Poll = never_stop
    ) -> Floats | None:
        """The weights that go with `renumbered(vertices)`, given its `starts`."""
        if self.weights is None:
            return None
        new_name = new_names(vertices, self.vertex_count)
        return kept_weights(self.rows, self.weights, vertices, new_name, starts, poll)
