"""The edges within each of many sets of vertices."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Floats, Ints, Offsets
from qcmine.graph.csr import Graph
from qcmine.graph.subgraphs import Rows
from qcmine.jit import kernel
from qcmine.sched.polling import Poll, never_stop, run_polled


class Measures(NamedTuple):
    """Each has an item for each set."""

    edges: Offsets
    least_degree: Offsets
    mean_weight: Floats  # 0 with no edge. Each edge of a graph without weights weighs 1.


def measure(graph: Graph, sets: Sequence[Ints], poll: Poll = never_stop) -> Measures:
    bounds = np.cumsum([0, *map(len, sets)], dtype=np.int64)
    members = np.concatenate([np.empty(0, np.int32), *sets], dtype=np.int32)
    edges, least_degree = np.zeros((2, len(sets)), np.int64)
    out = Measures(edges, least_degree, np.zeros(len(sets)))
    weights, marks = (
        np.empty(0) if graph.weights is None else graph.weights,
        np.zeros(graph.vertex_count, np.int32),
    )
    run_polled(partial(_measure, graph.rows, weights, bounds, members, marks, out), len(sets), poll)
    return out


@kernel
def _measure(
    rows: Rows,
    weights: Floats,
    bounds: Offsets,
    members: Ints,
    marks: Ints,
    out: Measures,
    done: int,
    budget: int,
) -> int:
    """Go on until the budget is spent, and return how many sets are then done."""
    starts, neighbours = rows
    for i in range(done, len(bounds) - 1):
        if budget <= 0:
            return i
        for v in members[bounds[i] : bounds[i + 1]]:
            marks[v] = i + 1
        ends, least, mean = 0, len(marks), 0.0
        for v in members[bounds[i] : bounds[i + 1]]:
            degree = 0
            for at in range(starts[v], starts[v + 1]):
                if marks[neighbours[at]] == i + 1:
                    degree += 1
                    weight = weights[at] if len(weights) else 1.0
                    mean += (weight - mean) / (ends + degree)  # a sum could overflow
            ends, least = ends + degree, min(least, degree)
            budget -= 1 + starts[v + 1] - starts[v]
        out.edges[i], out.least_degree[i], out.mean_weight[i] = (ends // 2, least, mean)
    return len(bounds) - 1
