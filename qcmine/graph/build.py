"""Build the canonical graph from a list of edges.

Each edge becomes one 64-bit key: its lesser end, its greater end, and a bit for its direction.
Sorting the keys brings repeats together, and leaves them in an order that fills every row sorted.
"""

from dataclasses import dataclass

import numpy as np

from qcmine.arrays import Floats, Ints, Offsets
from qcmine.graph.csr import Graph
from qcmine.graph.labels import Labels
from qcmine.graph.order import label_order
from qcmine.jit import inline, kernel
from qcmine.jit.bits import prefetch

_AHEAD = 24  # how many edges ahead to prefetch
_VERTEX_MASK = (1 << 31) - 1


@dataclass(frozen=True, eq=False)
class Built:
    """A graph, its renumbering, and counts of the listed edges that were dropped."""

    graph: Graph
    order: Ints  # vertex v of the graph is the caller's vertex order[v]
    loops: int
    repeats: int  # further listings of a pair, in either direction
    one_way: int  # pairs that `mutual` dropped


def build_graph(
    sources: Ints,
    targets: Ints,
    labels: Labels,
    *,
    mutual: bool = False,
    weights: Floats | None = None,
) -> Built:
    """The simple graph with an edge between each `sources[i]` and `targets[i]`.

    The ends are indices into `labels`, and every label is a vertex, with or without edges. With
    `mutual`, a pair is an edge only if it is listed in both directions. `weights` has one for
    each listing, finite and not negative, and a pair that is listed twice keeps the greater.
    """
    order = label_order(labels)
    labels = labels.take(order)
    keys = _keys(sources, targets, order)
    loops = len(sources) - len(keys)
    listed = None if weights is None else (keys.copy(), weights[sources != targets])
    del sources, targets  # which frees them, if the caller kept no reference
    keys.sort()
    starts = np.zeros(len(labels) + 2, np.int64)
    pairs, edges = _keep_distinct(keys, mutual, starts[2:])
    np.cumsum(starts, out=starts)
    neighbours = np.empty(2 * edges, np.int32)
    _fill_rows(keys[:edges], starts[1:], neighbours)
    placed = None
    if listed:
        placed = np.zeros(len(neighbours))
        _place_weights(*listed, starts, neighbours, placed)
    return Built(
        Graph(starts[:-1], neighbours, labels, placed),
        order,
        loops=loops,
        repeats=len(keys) - pairs,
        one_way=pairs - edges,
    )


def _keys(sources: Ints, targets: Ints, order: Ints) -> Offsets:
    """Return a key for each edge that is not a loop."""
    new_name = np.empty_like(order)
    new_name[order] = np.arange(len(order), dtype=np.int32)
    keys = np.empty(len(sources), np.int64)
    return keys[: _fill_keys(sources, targets, new_name, keys)]


@kernel
def _fill_keys(sources: Ints, targets: Ints, new_name: Ints, keys: Offsets) -> int:
    count = 0
    for i in range(len(keys)):
        coming = min(i + _AHEAD, len(keys) - 1)
        prefetch(new_name, sources[coming])
        prefetch(new_name, targets[coming])
        u, v = np.int64(new_name[sources[i]]), np.int64(new_name[targets[i]])
        keys[count] = min(u, v) << 32 | max(u, v) << 1 | (u > v)
        count += u != v
    return count


@kernel
def _keep_distinct(keys: Offsets, mutual: bool, degrees: Offsets) -> tuple[int, int]:
    """Move one key of each edge to the front. Returns the numbers of pairs and of edges."""
    pairs = edges = 0
    previous = -1
    for i in range(len(keys)):
        prefetch(degrees, keys[min(i + _AHEAD, len(keys) - 1)] >> 1 & _VERTEX_MASK)
        key = keys[i]
        is_new = key >> 1 != previous >> 1
        pairs += is_new
        if (key != previous and not is_new) if mutual else is_new:
            keys[edges] = key
            edges += 1
            degrees[key >> 32] += 1
            degrees[key >> 1 & _VERTEX_MASK] += 1
        previous = key
    return pairs, edges


@kernel
def _fill_rows(keys: Offsets, ends: Offsets, neighbours: Ints) -> None:
    for i in range(len(keys)):
        if i + 2 * _AHEAD < len(keys):
            prefetch(ends, keys[i + 2 * _AHEAD] >> 1 & _VERTEX_MASK)
            prefetch(neighbours, ends[keys[i + _AHEAD] >> 1 & _VERTEX_MASK])
        u, v = keys[i] >> 32, keys[i] >> 1 & _VERTEX_MASK
        neighbours[ends[u]] = v
        neighbours[ends[v]] = u
        ends[u] += 1
        ends[v] += 1


@kernel
def _place_weights(
    keys: Offsets, weights: Floats, starts: Offsets, neighbours: Ints, out: Floats
) -> None:
    for i in range(len(keys)):
        u, v = keys[i] >> 32, keys[i] >> 1 & _VERTEX_MASK
        at = _place_in_row(starts, neighbours, u, v)
        if at < starts[u + 1] and neighbours[at] == v and weights[i] > out[at]:
            out[at] = out[_place_in_row(starts, neighbours, v, u)] = weights[i]


@inline
def _place_in_row(starts: Offsets, neighbours: Ints, row: int, v: int) -> int:
    """The first place in the row whose neighbour is at least v."""
    low, high = starts[row], starts[row + 1]
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if neighbours[middle] < v else (low, middle)
    return int(low)
