"""Core numbers and the peeling (degeneracy) order, in linear time."""

from bisect import bisect_left
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.graph.csr import Graph
from qcmine.jit import kernel


class Peeling(NamedTuple):
    order: Ints  # the vertices, each of least degree once those before it are gone
    core: Ints  # [vertex]: its core number, which never falls along the order

    @property
    def degeneracy(self) -> int:
        return int(self.core.max(initial=0))


def peel(graph: Graph) -> Peeling:
    degrees = np.diff(graph.starts).astype(np.int32)
    order = np.argsort(degrees, kind="stable").astype(np.int32)
    place = np.empty_like(order)
    place[order] = np.arange(len(order), dtype=np.int32)
    firsts = np.concatenate(([0], np.cumsum(np.bincount(degrees))))
    _peel(graph.starts, graph.neighbours, degrees, order, place, firsts)
    return Peeling(order, degrees)


def core_of(graph: Graph, degree: int) -> tuple[Graph, Ints]:
    """The largest subgraph in which every vertex has at least this degree, and its vertices."""
    vertices = np.arange(graph.vertex_count, dtype=np.int32)
    while not (strong := np.diff(graph.starts) >= degree).all():
        # Dropping all vertices of low degree at once is cheap, as it reads only the kept rows.
        # When that would drop under a quarter of them, finish by peeling.
        if 4 * np.count_nonzero(strong) > 3 * len(strong):
            strong = peel(graph).core >= degree
        graph, vertices = graph.induced(np.flatnonzero(strong).astype(np.int32)), vertices[strong]
    return graph, vertices


def size_ceiling(cores: Ints, need: Callable[[int], int]) -> int:
    """The largest size that a set can have if each member has `need(size)` neighbours in it.

    `cores` has the core numbers, ascending. A set of size q lies in the need(q)-core, which must
    therefore have q vertices.
    """
    return bisect_left(range(1, len(cores) + 1), True, key=lambda size: cores[-size] < need(size))


@kernel
def _peel(
    starts: Offsets, neighbours: Ints, degrees: Ints, order: Ints, place: Ints, firsts: Offsets
) -> None:
    """`order` stays sorted by degree among the unpeeled; those of degree d start at firsts[d]."""
    core = 0
    for i in range(len(order)):
        v = order[i]
        core = max(core, degrees[v])
        for u in neighbours[starts[v] : starts[v + 1]]:
            if place[u] > i:
                # Swap u to the front of its degree's bucket, then move the boundary past it.
                front = max(firsts[degrees[u]], i + 1)
                other = order[front]
                order[place[u]], place[other] = other, place[u]
                order[front], place[u] = u, front
                firsts[degrees[u]] = front + 1
                degrees[u] -= 1
        degrees[v] = core
