"""A list for each vertex in a graph file: its neighbours, or the bytes of its label."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.graphfile.archive import Array, StoredArray
from qcmine.graphfile.rows import slices, slices_by_length
from qcmine.memory.scratch import allocate


@dataclass(frozen=True)
class StoredLists:
    """Vertex v has `items[starts[v]:starts[v + 1]]`. Arrays of vertices must be ascending."""

    starts: StoredArray
    items: StoredArray

    def __getitem__(self, vertex: int) -> Array:
        return self.items.read(self.starts[vertex], self.starts[vertex + 1])

    def batches(self, vertices: Ints) -> Iterator[tuple[Ints, Offsets, Offsets]]:
        """For each batch of these vertices: its vertices, and where their items start and end."""
        for part in slices(len(vertices)):
            some = vertices[part]
            if some[-1] - some[0] < len(some):
                bounds = self.starts.read(int(some[0]), int(some[-1]) + 2)
                firsts, ends = bounds[:-1], bounds[1:]
            else:
                firsts, ends = self.starts.take(some), self.starts.take(some + 1)
            self.starts.require(firsts[0] >= 0 and ends[-1] <= len(self.items))
            self.starts.require((firsts <= ends).all() and (ends[:-1] <= firsts[1:]).all())
            for batch in slices_by_length(ends - firsts):
                yield some[batch], firsts[batch], ends[batch]

    def starts_by_name(self, vertices: Ints, names: Ints) -> Offsets:
        """Where these vertices' lists start, once they are in the order of their `names`."""
        starts = allocate(len(vertices) + 1, np.int64)
        for batch, firsts, ends in self.batches(vertices):
            starts[1:][names[batch]] = ends - firsts
        return np.cumsum(starts, out=starts)
