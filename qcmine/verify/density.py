"""Whether each set is a connected quasi-clique that no single vertex extends.

Neighbouring lines of maximal sets share most of their members, so they are checked together,
against one small adjacency matrix. Groups share few members, so each gets a matrix of its own.
"""

import functools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Ints, Offsets
from qcmine.graph.csr import Graph
from qcmine.job.models import Model, Plex, QuasiClique
from qcmine.verify.sets import Fault, Sets, groups, spans
from qcmine.wording import shown

Mask = NDArray[np.bool_]

_MOST_SETS, _MOST_CELLS = 2048, 1 << 20


class Density:
    def __init__(self, graph: Graph, model: Model, sets: Sets, *, maximal: bool = True) -> None:
        self._maximal = maximal  # whether to look for a vertex that extends a set
        self._graph, self._model, self._sets = graph, model, sets
        self.sound = np.zeros(len(sets.sizes), np.bool_)  # is it a connected quasi-clique?

    def faults(self) -> Iterator[Fault]:
        """The first of each kind in each batch. `sound` is filled in on the way."""
        filled = np.flatnonzero(self._sets.sizes)
        for of_size in groups(self._sets.sizes[filled], filled):
            check, step = self._check_together, _MOST_SETS
            if not self._maximal:
                check, step = (
                    self._check_apart,
                    _MOST_CELLS // self._sets.sizes[of_size[0]] ** 2 + 1,
                )
            for start in range(0, len(of_size), step):
                yield from check(of_size[start : start + step])

    @functools.cached_property
    def _arcs(self) -> Offsets:
        """Each arc as one number, ascending, and then a number above them all."""
        count = self._graph.vertex_count
        sources = np.repeat(np.arange(count) * count, self._graph.degrees())
        return np.append(sources + self._graph.neighbours, count * count)

    def _least_degree(self, size: int) -> int:
        """This does not use `Model.need`, so that a fault there would show."""
        match self._model:
            case Plex(k):
                return max(size - k, 0)
            case QuasiClique(gamma):
                return -(-gamma.numerator * (size - 1) // gamma.denominator)
        raise NotImplementedError(f"there is no check for {self._model}")

    def _check_apart(self, batch: Offsets) -> Iterator[Fault]:
        members = self._sets.rows(batch).astype(np.int64)
        pairs = members[:, :, None] * self._graph.vertex_count + members[:, None, :]
        adjacent = self._arcs[np.searchsorted(self._arcs, pairs)] == pairs
        size, rows = members.shape[1], np.arange(members.size).reshape(members.shape)
        degrees = adjacent.sum(axis=2)
        torn = _are_torn(adjacent.reshape(-1, size), rows, rows % size, degrees.min(axis=1))
        yield from self._unsound(batch, degrees, torn)

    def _check_together(self, batch: Offsets) -> Iterator[Fault]:
        members = self._sets.rows(batch)
        size, inside = members.shape[1], np.unique(members)
        places, owners = spans(self._graph.starts, inside)
        near, touches = np.unique(self._graph.neighbours[places], return_counts=True)
        vertices = np.union1d(inside, near[touches >= self._least_degree(size + 1)])
        if len(batch) > 1 and (len(batch) + len(inside)) * len(vertices) > _MOST_CELLS:
            for half in np.array_split(batch, 2):
                yield from self._check_together(half)
            return

        adjacent = np.zeros((len(inside), len(vertices)), np.bool_)
        ends = self._graph.neighbours[places]
        kept = np.isin(ends, vertices)
        adjacent[owners[kept], np.searchsorted(vertices, ends[kept])] = True
        rows, columns = np.searchsorted(inside, members), np.searchsorted(vertices, members)
        counts = np.zeros((len(batch), len(vertices)), np.min_scalar_type(size))
        for row in rows.T:
            counts += adjacent[row]
        degrees = np.take_along_axis(counts, columns, axis=1)
        torn = _are_torn(adjacent, rows, columns, degrees.min(axis=1))
        yield from self._unsound(batch, degrees, torn)

        # A newcomer needs enough neighbours, and must touch each member that would have too few.
        least = self._least_degree(size + 1)
        fits = (counts >= max(least, 1)) & self.sound[batch, None]
        np.put_along_axis(fits, columns, False, axis=1)
        for row, short in zip(rows.T, (degrees < least).T, strict=True):
            fits[short] &= adjacent[row[short]]
        for i, j in np.argwhere(fits)[:1]:
            yield self._fault(batch[i], f"is not maximal: {self._name(vertices[j])} extends it")

    def _unsound(self, batch: Offsets, degrees: Offsets, torn: Mask) -> Iterator[Fault]:
        size = degrees.shape[1]
        least = self._least_degree(size)
        sparse = degrees < least
        for i, j in np.argwhere(sparse)[:1]:
            name = self._name(self._sets.one(batch[i])[j])
            cause = f"touches {degrees[i, j]} of the other {size - 1}, and needs {least}"
            yield self._fault(batch[i], f"is no {self._model.noun}: {name} {cause}")
        for i in np.flatnonzero(torn & ~sparse.any(axis=1))[:1]:
            yield self._fault(batch[i], "is not connected")
        self.sound[batch] = ~torn & ~sparse.any(axis=1)

    def _name(self, vertex: int) -> str:
        return shown(self._graph.labels[vertex])

    @staticmethod
    def _fault(index: int, predicate: str) -> Fault:
        return Fault(int(index) + 1, f"it {predicate}")


def _are_torn(adjacent: Mask, rows: Offsets, columns: Offsets, least_degrees: Ints) -> Mask:
    """Which sets are not connected. One whose members each touch half of the others is."""
    size = rows.shape[1]
    reached = np.zeros(rows.shape, np.bool_)
    reached[:, 0] = True
    reached[least_degrees >= size // 2] = True
    growing = np.flatnonzero(~reached.all(axis=1))
    while len(growing):
        before = reached[growing].sum(axis=1)
        for member in range(size):
            there = growing[reached[growing, member]]
            reached[there] |= adjacent[rows[there, member, None], columns[there]]
        after = reached[growing].sum(axis=1)
        growing = growing[(before < after) & (after < size)]
    return np.asarray(~reached.all(axis=1))
