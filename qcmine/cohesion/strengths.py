"""The strength of each edge: its weight, supported by the triangles that it is in.

A weight x is first damped to w = 5x / (x + 4m), where m is the median of the positive weights. So
the median becomes 1, and a few huge weights cannot drown the rest. Let W(v) be the sum of w at v.
For an edge uv, let c be the sum, over the common neighbours y, of the lesser of w(uy) and w(vy).
Its strength is

    w (c + w) / sqrt((W(u) + w) (W(v) + w))

Strengths are stored as whole numbers, so that their sums are exact in any order.
"""

import numpy as np

from qcmine.arrays import Floats, Ints, Offsets
from qcmine.cohesion.network import Flags, Network, Singles, visit_rows
from qcmine.cohesion.packing import LONG, Rows, empty_bitset, packed_rows
from qcmine.cohesion.triangles import fill_marked, mark_edges
from qcmine.graph.csr import Graph
from qcmine.graph.subgraphs import parts_by_arcs
from qcmine.graph.walks import neighbours_of_all
from qcmine.jit import kernel
from qcmine.memory.scratch import allocate, slices
from qcmine.memory.spool import ArrayWriter
from qcmine.sched.polling import Poll, never_stop, polled_slices, slices_by_cost
from qcmine.sched.threads import in_order


def network_of(graph: Graph, threads: int, poll: Poll = never_stop) -> Network:
    """The network with the strengths of all its edges."""
    return Strengths(graph, threads, poll).at(None)


class Strengths:
    """Computes strengths on demand. Making it costs a pass over the edges, and no triangle."""

    def __init__(self, graph: Graph, threads: int, poll: Poll) -> None:
        self._graph, self._threads, self._poll = graph, threads, poll
        self._rows, self._degrees = _damped_rows(graph, poll), graph.degrees()
        self._packed = packed_rows(self._rows, self._degrees, threads, poll)
        strengths = allocate(len(graph.neighbours), np.int32)
        totals = np.zeros(graph.vertex_count, np.int64)
        self._network = Network(graph.starts, graph.neighbours, strengths, totals)

    def at(self, vertices: Ints | None) -> Network:
        """The network, in which the edges and totals of these vertices (or of all) are filled in.

        It reads only their rows and those of their neighbours.
        """
        is_wanted = np.full(self._graph.vertex_count, vertices is None)
        if vertices is not None:
            is_wanted[vertices] = True
        wanted = np.flatnonzero(is_wanted).astype(np.int32)
        self._fill(is_wanted if vertices is None else self._with_neighbours(wanted), is_wanted)
        for part in slices_by_cost(self._degrees[wanted], self._poll):
            _add_up_totals(self._network, wanted[part])
        return self._network

    def _with_neighbours(self, vertices: Ints) -> Flags:
        is_near = np.zeros(self._graph.vertex_count, np.bool_)
        for some in parts_by_arcs(self._graph.starts, vertices):
            self._poll()
            is_near[some] = is_near[neighbours_of_all(self._graph, some)] = True
        return is_near

    def _fill(self, is_end: Flags, is_wanted: Flags) -> None:
        """Fill in the edges that have a wanted end. Both of their ends must be in `is_end`."""
        rows, packed, degrees = self._rows, self._packed, self._degrees
        # In the order of their columns, long rows find many of their neighbours' rows in the cache.
        short, long = np.flatnonzero(is_end & (degrees < LONG)), packed.vertices
        ends = np.concatenate([short, long[is_end[long]]], dtype=np.int32)
        strengths, costs = self._network.strengths, np.zeros(len(ends), np.int64)

        def mark(part: slice) -> None:
            mark_edges(rows, packed, degrees, is_wanted, ends[part], strengths, costs[part])

        def fill(part: slice) -> None:
            weight_to = np.zeros(len(rows.sums), np.float32)
            fill_marked(rows, packed, ends[part], empty_bitset(packed), weight_to, strengths)

        visit_rows(mark, degrees[ends], self._threads, self._poll)
        list(in_order(fill, slices_by_cost(costs, self._poll), self._threads))


def _damped_rows(graph: Graph, poll: Poll) -> Rows:
    """In single precision, which hides the rounding errors of scaling all weights."""
    median = None if graph.weights is None else _median_of_positive(graph.weights, poll)
    if graph.weights is None or median is None:
        return Rows(graph.starts, graph.neighbours, np.empty(0, np.float32), np.empty(0), 1.0)
    damped, least = allocate(len(graph.neighbours), np.float32), 1.0
    for part in slices(len(damped)):
        poll()
        _damp(graph.weights[part], median, damped[part])
        least = min(least, float(damped[part].min()))
    sums = np.zeros(graph.vertex_count)
    for part in polled_slices(graph.starts, poll):
        _sum_rows(graph.starts[part.start :], damped, sums[part])
    return Rows(graph.starts, graph.neighbours, damped, sums, least)


def _median_of_positive(weights: Floats, poll: Poll) -> float | None:
    writer = ArrayWriter(np.float64, len(weights))
    for part in slices(len(weights)):
        poll()
        writer.append(weights[part][weights[part] > 0])
    positive = writer.finish()
    if not len(positive):
        return None
    positive.partition(len(positive) // 2)
    return float(positive[len(positive) // 2])


@kernel
def _damp(weights: Floats, median: float, out: Singles) -> None:
    for i, weight in enumerate(weights):
        out[i] = 5 / (1 + 4 * (median / weight)) if weight > 0 else 0


@kernel
def _sum_rows(starts: Offsets, weights: Singles, sums: Floats) -> None:
    for v in range(len(sums)):
        for i in range(starts[v], starts[v + 1]):
            sums[v] += weights[i]


@kernel
def _add_up_totals(network: Network, vertices: Ints) -> None:
    for v in vertices:
        total = 0
        for strength in network.strengths[network.starts[v] : network.starts[v + 1]]:
            total += strength
        network.totals[v] = total
