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
from qcmine.sched.threads import in_order

Singles: TypeAlias = NDArray[np.float32]
Sums: TypeAlias = NDArray[np.int64]

UNIT = 1 << 28  # a strength of 1, as stored. None is over 5, so all fit in an int32.
_EDGES_A_PART = 500_000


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
    sums: Floats


def network_of(graph: Graph, threads: int, at: Ints | None = None) -> Network:
    """With `at`, only the edges at those vertices are sure to get their strengths."""
    count, weights = graph.vertex_count, _damped(graph)
    rows = _Weighted(graph.starts, graph.neighbours, weights, np.zeros(count))
    _sum_rows(graph.starts, weights, rows.sums)
    squares = allocate(len(weights), np.float32)
    is_end = np.full(count, at is None)
    if at is not None:
        for some in parts_by_arcs(graph.starts, np.unique(at)):
            is_end[some] = is_end[neighbours_of_all(graph, some)] = True

    def fill(ends: Ints) -> None:
        _square_strengths(rows, ends, np.zeros(count, np.float32), squares)

    ends = np.flatnonzero(is_end).astype(np.int32)
    list(in_order(fill, np.array_split(ends, 1 + graph.edge_count // _EDGES_A_PART), threads))
    strengths, totals = squares.view(np.int32), np.zeros(count, np.int64)
    _round(graph.starts, np.sqrt(squares, out=squares), strengths, totals)
    return Network(graph.starts, graph.neighbours, strengths, totals)


def _damped(graph: Graph) -> Singles:
    """In single precision, which hides the rounding errors of scaling all weights."""
    damped = allocate(len(graph.neighbours), np.float32)
    if graph.weights is not None and len(positive := _positive(graph.weights)):
        positive.partition(len(positive) // 2)
        _damp(graph.weights, positive[len(positive) // 2], damped)
    else:
        damped[:] = 1
    return damped


def _positive(weights: Floats) -> Floats:
    writer = ArrayWriter(np.float64, len(weights))
    for part in slices(len(weights)):
        writer.append(weights[part][weights[part] > 0])
    return writer.finish()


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
def _square_strengths(rows: _Weighted, ends: Ints, weight_to: Singles, out: Singles) -> None:
    """An edge is filled in from its end of greater degree, so only the shorter row is read."""
    starts, neighbours, weights, sums = rows
    for v in ends:
        for i in range(starts[v], starts[v + 1]):
            weight_to[neighbours[i]] = weights[i]
        for i in range(starts[v], starts[v + 1]):
            _fetch_ahead(rows, i)
            u, w = neighbours[i], np.float64(weights[i])
            if w == 0 or (degree(starts, u), u) > (degree(starts, v), v):
                continue
            common, back = 0.0, starts[u]
            for j in range(starts[u], starts[u + 1]):
                common += min(weights[j], weight_to[neighbours[j]])
                back += neighbours[j] < v
            above = w * (common + w)
            out[i] = out[back] = above * above / ((sums[u] + w) * (sums[v] + w))
        for i in range(starts[v], starts[v + 1]):
            weight_to[neighbours[i]] = 0


@inline
def _fetch_ahead(rows: _Weighted, i: int) -> None:
    if i + 8 < len(rows.neighbours):
        prefetch(rows.starts, rows.neighbours[i + 8])
        prefetch(rows.sums, rows.neighbours[i + 8])
        prefetch(rows.neighbours, rows.starts[rows.neighbours[i + 4]])
        prefetch(rows.weights, rows.starts[rows.neighbours[i + 4]])


@kernel
def _round(starts: Offsets, exact: Singles, strengths: Ints, totals: Sums) -> None:
    for v in range(len(totals)):
        for i in range(starts[v], starts[v + 1]):
            strengths[i] = int(exact[i] * UNIT)
            totals[v] += strengths[i]
