"""Build the canonical graph from a list of edges. Its arcs, once sorted, are its rows."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Floats, Ints, Offsets
from qcmine.graph.arcs import Arcs, Runs
from qcmine.graph.csr import Graph
from qcmine.graph.labels import Labels
from qcmine.graph.listing import Listing
from qcmine.graph.order import label_order
from qcmine.graph.subgraphs import new_names
from qcmine.jit import kernel
from qcmine.memory.resources import in_parallel
from qcmine.memory.scratch import allocate
from qcmine.memory.spool import ArrayWriter

_VERTEX_MASK = (1 << 31) - 1


@dataclass(frozen=True, eq=False)
class Built:
    """A graph, its renumbering, and counts of the listed edges that were dropped."""

    graph: Graph
    order: Ints  # vertex v of the graph is the caller's vertex order[v]
    loops: int
    repeats: int  # further listings of a pair, in either direction
    one_way: int  # pairs that `mutual` dropped


class _Rows(NamedTuple):
    """Consecutive rows. The first may have begun earlier, and the last may go on."""

    first: int
    ends: Offsets
    neighbours: Ints
    weights: Floats
    one_way: int  # the arcs that `mutual` dropped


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
    listing, order = Listing(), label_order(labels)
    listing.add(sources, targets, weights, len(labels))
    weighted = weights is not None
    return build_listed(listing, labels.take(order), order, mutual=mutual, weighted=weighted)


def build_listed(
    listing: Listing, labels: Labels, order: Ints, *, mutual: bool, weighted: bool
) -> Built:
    """As `build_graph`, given the sorted labels and the listing's number for each of them.

    The weights lose their signs. The listing is used up.
    """

    def rows_in(keys: tuple[int, int]) -> _Rows:
        arcs = runs.merged(keys)
        kept = _in_both_directions(arcs) if mutual else arcs
        first, last = keys[0] >> 32, min(keys[1] >> 32, len(labels) - 1)
        ends, neighbours = np.zeros(last + 1 - first, np.int64), np.empty(len(kept.keys), np.int32)
        _fill_rows(kept.keys, first, ends, neighbours)
        one_way = len(arcs.keys) - 2 * len(kept.keys) if mutual else 0
        return _Rows(first, ends, neighbours, kept.weights, one_way)

    listed = len(listing)
    runs = Runs(listing, new_names(order, len(order)), directed=mutual, weighted=weighted)
    listing.clear()
    most = runs.key_count // (2 if mutual else 1)
    neighbours, weights = ArrayWriter(np.int32, most), ArrayWriter(np.float64, most * weighted)
    starts, one_way = allocate(len(labels) + 1, np.int64), 0
    for rows in in_parallel(rows_in, runs.ranges(len(labels)), "Merging the edges"):
        np.add(rows.ends, neighbours.length, out=starts[rows.first + 1 :][: len(rows.ends)])
        neighbours.append(rows.neighbours)
        weights.append(rows.weights)
        one_way += rows.one_way
    graph = Graph(starts, neighbours.finish(), labels, weights.finish() if weighted else None)
    repeats = listed - runs.loops - one_way // 2 - graph.edge_count
    return Built(graph, order, runs.loops, repeats, one_way // 2)


def _in_both_directions(arcs: Arcs) -> Arcs:
    keys, weights = arcs
    firsts = np.flatnonzero(keys[:-1] == keys[1:] ^ 1)
    if len(weights):
        weights = np.maximum(weights[firsts], weights[firsts + 1])
    return Arcs(keys[firsts], weights)


@kernel
def _fill_rows(keys: Offsets, first: int, ends: Offsets, neighbours: Ints) -> None:
    for i in range(len(keys)):
        neighbours[i] = keys[i] >> 1 & _VERTEX_MASK
        ends[(keys[i] >> 32) - first] = i + 1
    for row in range(1, len(ends)):
        ends[row] = max(ends[row], ends[row - 1])
