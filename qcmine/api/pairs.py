"""Number the vertices in pairs of Python objects."""

import itertools
import reprlib
from array import array
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from qcmine.api.vertices import Vertices, label_vertices
from qcmine.arrays import Floats, Ints
from qcmine.errors import InputError
from qcmine.formats.arrays import Array, add_edges, as_text
from qcmine.formats.edges import Edges


class EdgeList(NamedTuple):
    vertices: list[Any]  # distinct
    ends: Ints  # shape (edges, 2): places in `vertices`

    def add_to(
        self, edges: Edges, weights: Floats | None = None, *, directed: bool = True
    ) -> Vertices:
        vertices = label_vertices(self.vertices, edges)
        add_edges(self.ends[:, 0], self.ends[:, 1], weights, edges, directed=directed)
        return vertices

    def fill_a_matrix(self) -> bool:
        """Whether each source is paired once with each target, as by `stack` or `melt`."""
        height, width = (np.count_nonzero(np.bincount(side)) for side in self.ends.T)
        if min(height, width) < 2 or height * width != len(self.ends):
            return False
        return len(np.unique(self.ends, axis=0)) == len(self.ends)


def number_columns(sources: Array, targets: Array) -> EdgeList:
    if sources.dtype == targets.dtype and sources.dtype.kind in "iu":
        return number_rows(np.stack((sources, targets), 1))
    return number_pairs(zip(sources.tolist(), targets.tolist(), strict=True))


def number_listed(owners: Array, sources: Array, targets: Array) -> EdgeList:
    """Of edges that came from lists. `owners` has every source, even one whose list is empty.

    A target that was cut out of text, as "2" is out of "2;3", means the source that has this text.
    """
    distinct = dict.fromkeys(owners.tolist())
    by_text = {as_text(owner): owner for owner in distinct if not isinstance(owner, str)}
    meant = (by_text.get(end, end) if isinstance(end, str) else end for end in targets)
    pairs = number_pairs(zip(sources.tolist(), meant, strict=True))
    return pairs._replace(vertices=list(dict.fromkeys(pairs.vertices) | distinct))


def number_rows(table: Array) -> EdgeList:
    """Of an array of shape (m, 2), or of m tuples or records."""
    if type(table) is np.ndarray and table.dtype.kind in "iu":
        vertices, ends = np.unique(table, return_inverse=True)
        return EdgeList(vertices.tolist(), ends.astype(np.int32).reshape(-1, 2))
    # `tolist` would turn times in nanoseconds into integers.
    return number_pairs(table if table.dtype.kind in "mM" else table.tolist())


def number_pairs(pairs: Iterable[Any]) -> EdgeList:
    place: dict[Any, int] = defaultdict(itertools.count().__next__)
    ends = array("i")
    for pair in pairs:
        try:
            if isinstance(pair, (str, bytes, dict)):  # two letters or keys would unpack
                raise TypeError
            one, other = pair
            ends.append(place[one])
            ends.append(place[other])
        except (TypeError, ValueError):
            raise InputError(
                f"Edge {len(ends) // 2} is not a pair of hashable vertices: {reprlib.repr(pair)}.\n"
                "Give each edge as its two ends and nothing else."
            ) from None
    for i, vertex in enumerate(place):
        if is_missing(vertex):
            raise InputError(
                f"Edge {ends.index(i) // 2} has {vertex!r} for an end.\n"
                "Fill it in, or leave such edges out."
            )
    return EdgeList(list(place), np.frombuffer(ends, np.int32).reshape(-1, 2))


def is_missing(vertex: Any) -> bool:
    """None, or a value like NaN that is not equal to itself."""
    try:
        return vertex is None or bool(vertex != vertex)
    except TypeError:  # pandas.NA is neither equal nor unequal
        return True
