"""The strength of each edge: its weight, supported by the triangles that it is in.

A weight x is first damped to w = 5x / (x + 4m), where m is the median of the positive weights. So
the median becomes 1, and a few huge weights cannot drown the rest. Let W(v) be the sum of w at v.
For an edge uv, let c be the sum, over the common neighbours y, of the lesser of w(uy) and w(vy).
Its strength is

    w (c + w) / sqrt((W(u) + w) (W(v) + w))

Strengths are stored as whole numbers, so that their sums are exact in any order.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Floats, Ints, Offsets
from qcmine.graph.csr import Graph
from qcmine.graph.subgraphs import parts_by_arcs
from qcmine.graph.walks import neighbours_of_all
from qcmine.jit import inline, kernel
from qcmine.jit.bits import prefetch
from qcmine.memory.scratch import allocate, slices
from qcmine.memory.spool import ArrayWriter
from qcmine.sched.polling import Poll, never_stop, polled_slices, slices_by_cost
from qcmine.sched.threads import in_order

Singles: TypeAlias = NDArray[np.float32]
Sums: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]

UNIT = 1 << 28  # a strength of 1, as stored. None is over 5, so all fit in an int32.


class Network(NamedTuple):
    """A graph's rows, with strengths."""

    starts: Offsets
    neighbours: Ints
    strengths: Ints  # beside `neighbours`
    totals: Sums  # the sum of the strengths at each vertex


class _Weighted(NamedTuple):
    starts: Offsets
    neighbours: Ints
    weights: Singles  # damped
    sums: Floats  # W(v)


def network_of(graph: Graph, threads: int, poll: Poll = never_stop) -> Network:
    """The network with the strengths of all its edges."""
    return Strengths(graph, threads, poll).at(None)


class Strengths:
    """Computes strengths on demand. Making it costs a pass over the edges, and no triangle."""

    def __init__(self, graph: Graph, threads: int, poll: Poll) -> None:
        self._graph, self._threads, self._poll = graph, threads, poll
        starts, count, weights = graph.starts, graph.vertex_count, _damped(graph, poll)
        self._rows = _Weighted(starts, graph.neighbours, weights, np.zeros(count))
        for part in polled_slices(starts, poll):
            _sum_rows(starts[part.start :], weights, self._rows.sums[part])
        strengths, totals = allocate(len(weights), np.int32), np.zeros(count, np.int64)
        self._network = Network(starts, graph.neighbours, strengths, totals)

    def at(self, vertices: Ints | None) -> Network:
        """The network, in which the edges and totals of these vertices (or of all) are filled in.

        It reads only their rows and those of their neighbours.
        """
        graph, poll = self._graph, self._poll
        is_wanted = np.full(graph.vertex_count, vertices is None)
        if vertices is not None:
            is_wanted[vertices] = True
        wanted = np.flatnonzero(is_wanted).astype(np.int32)
        self._fill(wanted if vertices is None else self._with_neighbours(wanted), is_wanted)
        for part in slices_by_cost(graph.degrees()[wanted], poll):
            _add_up_totals(self._network, wanted[part])
        return self._network

    def _with_neighbours(self, vertices: Ints) -> Ints:
        is_near = np.zeros(self._graph.vertex_count, np.bool_)
        for some in parts_by_arcs(self._graph.starts, vertices):
            self._poll()
            is_near[some] = is_near[neighbours_of_all(self._graph, some)] = True
        return np.flatnonzero(is_near).astype(np.int32)

    def _fill(self, ends: Ints, is_wanted: Flags) -> None:
        """Fill in the edges that have a wanted end, from whichever of `ends` is their greater."""
        rows, degrees, costs = self._rows, self._graph.degrees(), np.zeros(len(ends), np.int64)
        for part in slices_by_cost(degrees[ends], self._poll):
            _estimate_costs(rows, degrees, is_wanted, ends[part], costs[part])

        def fill(part: slice) -> None:
            weight_to = np.zeros(len(degrees), np.float32)
            _fill_strengths(rows, is_wanted, ends[part], weight_to, self._network.strengths)

        list(in_order(fill, slices_by_cost(costs, self._poll), self._threads))


def _damped(graph: Graph, poll: Poll) -> Singles:
    """In single precision, which hides the rounding errors of scaling all weights."""
    damped = allocate(len(graph.neighbours), np.float32)
    median = None if graph.weights is None else _median_of_positive(graph.weights, poll)
    for part in slices(len(damped)):
        poll()
        if graph.weights is None or median is None:
            damped[part] = 1
        else:
            _damp(graph.weights[part], median, damped[part])
    return damped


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


@inline
def degree(starts: Offsets, v: int) -> int:
    return int(starts[v + 1] - starts[v])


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
def _estimate_costs(
    rows: _Weighted, degrees: Ints, is_wanted: Flags, ends: Ints, costs: Offsets
) -> None:
    """A bound on the neighbours that `_fill_strengths` reads for each of the ends."""
    for k, v in enumerate(ends):
        cost = 1 + 3 * degree(rows.starts, v)
        for u in rows.neighbours[rows.starts[v] : rows.starts[v + 1]]:
            cost += degrees[u] * ((is_wanted[v] or is_wanted[u]) and degrees[u] <= degrees[v])
        costs[k] = cost


@kernel
def _fill_strengths(
    rows: _Weighted, is_wanted: Flags, ends: Ints, weight_to: Singles, strengths: Ints
) -> None:
    """An edge is filled in from its end of greater degree, so only the shorter row is read."""
    starts, neighbours, weights, sums = rows
    for v in ends:
        for i in range(starts[v], starts[v + 1]):
            weight_to[neighbours[i]] = weights[i]
        for i in range(starts[v], starts[v + 1]):
            _fetch_ahead(rows, i)
            u, w = neighbours[i], np.float64(weights[i])
            if w == 0 or not (is_wanted[v] or is_wanted[u]):
                continue
            if (degree(starts, u), u) > (degree(starts, v), v):
                continue
            common, back = 0.0, starts[u]
            for j in range(starts[u], starts[u + 1]):
                common += min(weights[j], weight_to[neighbours[j]])
                back += neighbours[j] < v
            above = w * (common + w)
            square = above * above / ((sums[u] + w) * (sums[v] + w))
            strengths[i] = strengths[back] = _stored_root(square)
        for i in range(starts[v], starts[v + 1]):
            weight_to[neighbours[i]] = 0


@inline
def _stored_root(square: float) -> int:
    """The square root in single precision, as a multiple of 1 / UNIT."""
    return int(np.float32(np.float64(np.float32(square)) ** 0.5) * UNIT)


@inline
def _fetch_ahead(rows: _Weighted, i: int) -> None:
    if i + 8 < len(rows.neighbours):
        prefetch(rows.starts, rows.neighbours[i + 8])
        prefetch(rows.sums, rows.neighbours[i + 8])
        prefetch(rows.neighbours, rows.starts[rows.neighbours[i + 4]])
        prefetch(rows.weights, rows.starts[rows.neighbours[i + 4]])


@kernel
def _add_up_totals(network: Network, vertices: Ints) -> None:
    for v in vertices:
        total = 0
        for strength in network.strengths[network.starts[v] : network.starts[v + 1]]:
            total += strength
        network.totals[v] = total
