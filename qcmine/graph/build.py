"""Build the canonical graph from a list of edges. Its arcs, once sorted, are its rows."""

import math
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Floats, Ints, Offsets
from qcmine.graph.arcs import Runs
from qcmine.graph.csr import Graph
from qcmine.graph.labels import Labels
from qcmine.graph.listing import Listing
from qcmine.graph.merging import KeepGreatest, Merged, Rule
from qcmine.graph.order import label_order
from qcmine.graph.subgraphs import new_names
from qcmine.jit import kernel
from qcmine.memory.resources import in_parallel
from qcmine.memory.scratch import allocate
from qcmine.memory.spool import ArrayWriter

_VERTEX_MASK = (1 << 31) - 1


class Numbering(NamedTuple):
    """A graph's labels, in their order, and the graph's vertex for each number of a listing.

    A source and a target of the same number differ only where a label is on both of two sides.
    """

    labels: Labels
    sources: Ints
    targets: Ints

    @classmethod
    def of(cls, labels: Labels, order: Ints) -> "Numbering":
        """The sorted label i has the number `order[i]` in the listing."""
        new_name = new_names(order, len(order))
        return cls(labels, new_name, new_name)


class Built(NamedTuple):
    """A graph, and counts of the listed edges that were dropped."""

    graph: Graph
    loops: int
    repeats: int  # further listings of a pair, in either direction
    duplicates: int  # `KeepGreatest` counts those in the same direction, and may miss some
    one_way: int  # pairs that `mutual` dropped
    light: int  # pairs that the rule's threshold dropped
    weight_range: tuple[float, float] | None  # before that threshold, if the rule has one


class _Rows(NamedTuple):
    """Consecutive rows. The first may have begun earlier, and the last may go on."""

    first: int
    ends: Offsets
    neighbours: Ints
    merged: Merged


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
    rule = KeepGreatest(mutual, weighted=weights is not None)
    return build_listed(listing, Numbering.of(labels.take(order), order), rule)


def build_listed(listing: Listing, numbering: Numbering, rule: Rule) -> Built:
    """As `build_graph`, with any rule for a pair that is listed twice. The listing is used up."""

    def rows_in(keys: tuple[int, int]) -> _Rows:
        merged = rule.merge(runs.parts(keys))
        first, last = keys[0] >> 32, min(keys[1] >> 32, len(labels) - 1)
        ends = np.zeros(last + 1 - first, np.int64)
        neighbours = np.empty(len(merged.arcs.keys), np.int32)
        _fill_rows(merged.arcs.keys, first, ends, neighbours)
        return _Rows(first, ends, neighbours, merged)

    listed, labels = len(listing), numbering.labels
    runs = Runs(listing, numbering.sources, numbering.targets, rule)
    listing.clear()
    most = runs.key_count // (2 if rule.mutual else 1)
    neighbours, weights = ArrayWriter(np.int32, most), ArrayWriter(np.float64, most * rule.weighted)
    starts, one_way, light = allocate(len(labels) + 1, np.int64), 0, 0
    duplicates, extremes = runs.duplicates, list[float]()
    for rows in in_parallel(rows_in, runs.ranges(len(labels)), "Merging the edges"):
        np.add(rows.ends, neighbours.length, out=starts[rows.first + 1 :][: len(rows.ends)])
        neighbours.append(rows.neighbours)
        weights.append(rows.merged.arcs.weights)
        one_way, light = one_way + rows.merged.one_way, light + rows.merged.light
        duplicates += rows.merged.arcs.duplicates
        extremes += filter(math.isfinite, rows.merged.weight_range)
    graph = Graph(starts, neighbours.finish(), labels, weights.finish() if rule.weighted else None)
    return Built(
        graph,
        loops=runs.loops,
        repeats=listed - runs.loops - (one_way + light) // 2 - graph.edge_count,
        duplicates=duplicates // 2,
        one_way=one_way // 2,
        light=light // 2,
        weight_range=(min(extremes), max(extremes)) if extremes else None,
    )


@kernel
def _fill_rows(keys: Offsets, first: int, ends: Offsets, neighbours: Ints) -> None:
    for i in range(len(keys)):
        neighbours[i] = keys[i] >> 1 & _VERTEX_MASK
        ends[(keys[i] >> 32) - first] = i + 1
    for row in range(1, len(ends)):
        ends[row] = max(ends[row], ends[row - 1])
