"""Check that a set is a connected quasi-clique, and extend it until no single vertex fits."""

from typing import NamedTuple

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.graph.csr import Graph
from qcmine.jit import inline, kernel, routine
from qcmine.memory.scratch import allocate

_OUTSIDE, _WAITING, _MEMBER = 0, 1, 2
_SIZE, _TOUCHED = 0, 1


class _Growth(NamedTuple):
    starts: Offsets
    neighbours: Ints
    counts: Offsets  # of `members` and of `touched`
    members: Ints
    touched: Ints  # the vertices that have a neighbour in the set
    # These are all zero between calls.
    role: Ints
    degree: Ints  # [vertex]: its neighbours in the set
    of_degree: Ints  # [degree]: the number of members that have it


class Extender:
    def __init__(self, graph: Graph, need: Ints) -> None:
        """`need` must cover the size of every quasi-clique."""
        scratch = allocate((5, graph.vertex_count + 1), np.int32)
        self._growth = _Growth(graph.starts, graph.neighbours, np.zeros(2, np.int64), *scratch)
        self._need = need

    def extended(self, vertices: Ints) -> Ints:
        """The extended set, ascending. It is empty if the vertices are no quasi-clique."""
        size = _extend(self._growth, self._need, np.array(vertices, np.int32))
        return np.sort(self._growth.members[:size])


@kernel
def _extend(growth: _Growth, need: Ints, vertices: Ints) -> int:
    counts = growth.counts
    _add_reachable(growth, vertices)
    is_sound = counts[_SIZE] == len(vertices) and len(vertices) < len(need)
    for v in vertices:
        is_sound = is_sound and growth.degree[v] >= need[len(vertices)]

    place = failures = 0
    while is_sound and failures < counts[_TOUCHED] and counts[_SIZE] + 1 < len(need):
        failures += 1
        if _fits(growth, growth.touched[place], need[counts[_SIZE] + 1]):
            _add(growth, growth.touched[place])
            failures = 0
        place = place + 1 if place + 1 < counts[_TOUCHED] else 0

    for v in vertices:
        growth.role[v] = _OUTSIDE
    for v in growth.members[: counts[_SIZE]]:
        growth.role[v] = growth.of_degree[growth.degree[v]] = 0
    for v in growth.touched[: counts[_TOUCHED]]:
        growth.degree[v] = 0
    return int(counts[_SIZE]) if is_sound else 0


@inline
def _add_reachable(growth: _Growth, vertices: Ints) -> None:
    """Add those of the vertices that a path within them joins to the first."""
    growth.counts[_SIZE] = growth.counts[_TOUCHED] = place = 0
    for v in vertices:
        growth.role[v] = _WAITING
    _add(growth, vertices[0])
    while place < growth.counts[_TOUCHED]:
        if growth.role[growth.touched[place]] == _WAITING:
            _add(growth, growth.touched[place])
        place += 1


@routine
def _add(growth: _Growth, v: int) -> None:
    counts, degree = growth.counts, growth.degree
    growth.members[counts[_SIZE]], growth.role[v] = v, _MEMBER
    counts[_SIZE] += 1
    growth.of_degree[degree[v]] += 1
    for u in growth.neighbours[growth.starts[v] : growth.starts[v + 1]]:
        if growth.role[u] == _MEMBER:
            growth.of_degree[degree[u]] -= 1
            growth.of_degree[degree[u] + 1] += 1
        growth.touched[counts[_TOUCHED]] = u
        counts[_TOUCHED] += degree[u] == 0
        degree[u] += 1


@inline
def _fits(growth: _Growth, v: int, least: int) -> bool:
    """A newcomer needs enough neighbours, and must touch each member that would have too few."""
    if growth.role[v] == _MEMBER or growth.degree[v] < least:
        return False
    short = growth.of_degree[least - 1] if least else 0
    if short:
        for u in growth.neighbours[growth.starts[v] : growth.starts[v + 1]]:
            short -= growth.role[u] == _MEMBER and growth.degree[u] < least
    return bool(short == 0)
