"""The graph among a group's members, as Python integers with a bit for each member."""

from collections.abc import Iterator, Sequence

import numpy as np

from qcmine.graph.csr import Graph
from qcmine.graph.labels import Labels


def members_of(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def component(rows: Sequence[int], within: int, start: int) -> int:
    """The members of `within` that are connected to the lowest member of `start`."""
    reached = frontier = start & -start
    while frontier:
        around = 0
        for vertex in members_of(frontier):
            around |= rows[vertex]
        frontier = around & within & ~reached
        reached |= frontier
    return reached


def as_graph(rows: Sequence[int]) -> Graph:
    starts = np.cumsum([0, *map(int.bit_count, rows)], dtype=np.int64)
    neighbours = np.array([u for row in rows for u in members_of(row)], np.int32)
    return Graph(starts, neighbours, Labels.of(map(str, range(len(rows)))))
