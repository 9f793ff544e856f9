"""A simple undirected graph as compressed sparse rows."""

import hashlib
from dataclasses import dataclass

import numpy as np

from qcmine.arrays import Floats, Ints, Offsets
from qcmine.graph.labels import Labels
from qcmine.jit import inline, kernel
from qcmine.jit.bits import prefetch


@dataclass(frozen=True, eq=False)
class Graph:
    """The neighbours of v are `neighbours[starts[v]:starts[v + 1]]`, ascending.

    Vertices are numbered in the order of their labels, so equal graphs have equal arrays however
    their files were laid out. That is what makes the digest and the output reproducible.
    """

    starts: Offsets
    neighbours: Ints
    labels: Labels
    weights: Floats | None = None  # beside `neighbours`, if asked for. All are 0 or more.

    @property
    def vertex_count(self) -> int:
        return len(self.starts) - 1

    @property
    def edge_count(self) -> int:
        return len(self.neighbours) // 2

    def around(self, vertex: int) -> Ints:
        return self.neighbours[self.starts[vertex] : self.starts[vertex + 1]]

    def digest(self) -> str:
        """The SHA-256 of the labels and the edges, without their weights."""
        digest = hashlib.sha256()
        for array in (self.labels.starts, self.labels.text, self.starts, self.neighbours):
            digest.update(len(array).to_bytes(8, "little"))
            digest.update(array.data)
        return digest.hexdigest()

    def induced(self, vertices: Ints) -> "Graph":
        """The subgraph on these vertices, which must be ascending."""
        if len(vertices) == self.vertex_count:
            return self
        starts, neighbours = self.renumbered(vertices)
        weights = self.renumbered_weights(vertices, starts)
        return Graph(starts, neighbours, self.labels.take(vertices), weights)

    def renumbered(self, vertices: Ints) -> tuple[Offsets, Ints]:
        """Return `starts` and `neighbours` for the subgraph in which `vertices[i]` becomes i."""
        new_name = self._new_names(vertices)
        starts = np.zeros(len(vertices) + 2, np.int64)
        _count_kept(self.starts, self.neighbours, vertices, new_name, starts[2:])
        np.cumsum(starts, out=starts)
        neighbours = np.empty(starts[-1], np.int32)
        _fill_kept(self.starts, self.neighbours, vertices, new_name, starts[1:], neighbours)
        return starts[:-1], neighbours

    def renumbered_weights(self, vertices: Ints, starts: Offsets) -> Floats | None:
        """The weights that go with `renumbered(vertices)`, given its `starts`."""
        if self.weights is None:
            return None
        weights, new_name = np.empty(starts[-1]), self._new_names(vertices)
        rows = (self.starts, self.neighbours, self.weights)
        _fill_kept_weights(*rows, vertices, new_name, starts.copy(), weights)
        return weights

    def _new_names(self, vertices: Ints) -> Ints:
        new_name = np.full(self.vertex_count, -1, np.int32)
        new_name[vertices] = np.arange(len(vertices), dtype=np.int32)
        return new_name


@kernel
def _count_kept(
    starts: Offsets, neighbours: Ints, vertices: Ints, new_name: Ints, degrees: Offsets
) -> None:
    for i, v in enumerate(vertices):
        _fetch_ahead(starts, neighbours, vertices, i)
        degree = 0
        for u in neighbours[starts[v] : starts[v + 1]]:
            degree += new_name[u] >= 0
        degrees[i] = degree


@kernel
def _fill_kept(
    starts: Offsets, neighbours: Ints, vertices: Ints, new_name: Ints, ends: Offsets, out: Ints
) -> None:
    # Each vertex adds itself to its neighbours' rows, so the rows come out sorted.
    for i, v in enumerate(vertices):
        _fetch_ahead(starts, neighbours, vertices, i)
        for u in neighbours[starts[v] : starts[v + 1]]:
            row = new_name[u]
            if row >= 0:
                out[ends[row]] = i
                ends[row] += 1


@kernel
def _fill_kept_weights(
    starts: Offsets,
    neighbours: Ints,
    weights: Floats,
    vertices: Ints,
    new_name: Ints,
    ends: Offsets,
    out: Floats,
) -> None:
    for v in vertices:
        for i in range(starts[v], starts[v + 1]):
            row = new_name[neighbours[i]]
            if row >= 0:
                out[ends[row]] = weights[i]
                ends[row] += 1


@inline
def _fetch_ahead(starts: Offsets, neighbours: Ints, vertices: Ints, i: int) -> None:
    if i + 8 < len(vertices):
        prefetch(starts, vertices[i + 8])
        prefetch(neighbours, starts[vertices[i + 4]])
