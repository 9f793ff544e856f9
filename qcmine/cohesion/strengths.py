"""The strength of each edge: its weight, supported by the triangles that it is in.

Let w be the weight of the edge uv, and W(v) the sum of the weights at v. Let c be the sum, over the
common neighbours x, of the lesser of w(ux) and w(vx). The strength of uv is

    w (c + 2w) / sqrt((W(u) + w) (W(v) + w))

Strengths are stored as whole numbers, so that their sums are exact in any order.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Floats, Ints, Offsets
from qcmine.graph.csr import Graph
from qcmine.jit import kernel

MEAN_STRENGTH = 1 << 24


class Network(NamedTuple):
    """A graph's rows, with strengths."""

    starts: Offsets
    neighbours: Ints
    strengths: NDArray[np.int64]  # beside `neighbours`
    totals: NDArray[np.int64]  # the sum of the strengths at each vertex


def network_of(graph: Graph, threads: int) -> Network:
    weights = np.ones(len(graph.neighbours), np.float32)
    if graph.weights is not None and graph.weights.any():
        weights[:] = graph.weights / graph.weights.max()
    sums, raw = np.zeros(graph.vertex_count), np.zeros(len(weights))
    _sum_rows(graph.starts, weights, sums)
    _support(graph.starts, graph.neighbours, weights, sums, np.zeros(len(sums), np.float32), raw)
    network = Network(graph.starts, graph.neighbours, raw.view(np.int64), sums.view(np.int64))
    _round(np.sqrt(raw, out=raw), network)
    return network


@kernel
def _sum_rows(starts: Offsets, weights: NDArray[np.float32], sums: Floats) -> None:
    for v in range(len(sums)):
        for i in range(starts[v], starts[v + 1]):
            sums[v] += weights[i]


@kernel
def _support(
    starts: Offsets,
    neighbours: Ints,
    weights: NDArray[np.float32],
    sums: Floats,
    weight_to: NDArray[np.float32],
    out: Floats,
) -> None:
    for v in range(len(sums)):
        for i in range(starts[v], starts[v + 1]):
            weight_to[neighbours[i]] = weights[i]
        for i in range(starts[v], starts[v + 1]):
            u, w = neighbours[i], np.float64(weights[i])
            if w == 0 or (starts[u + 1] - starts[u], u) > (starts[v + 1] - starts[v], v):
                continue
            common, back = 0.0, 0
            for j in range(starts[u], starts[u + 1]):
                common += min(weights[j], weight_to[neighbours[j]])
                back += neighbours[j] < v
            above = w * (common + 2 * w)
            out[i] = out[starts[u] + back] = above * above / ((sums[u] + w) * (sums[v] + w))
        for i in range(starts[v], starts[v + 1]):
            weight_to[neighbours[i]] = 0


@kernel
def _round(raw: Floats, network: Network) -> None:
    whole = 0.0
    for strength in raw:
        whole += strength
    for v in range(len(network.totals)):
        network.totals[v] = 0
        for i in range(network.starts[v], network.starts[v + 1]):
            network.strengths[i] = int(raw[i] * len(raw) / whole * MEAN_STRENGTH + 0.5)
            network.totals[v] += network.strengths[i]
