"""A two-mode graph as the kernels read it, and the ways in which they read it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Floats, Ints, Offsets
from qcmine.graph.subgraphs import Rows
from qcmine.jit import inline, routine
from qcmine.jit.pointers import start_of
from qcmine.sched.polling import Poll
from qcmine.surprise.odds import fitted_factors

Flags = NDArray[np.bool_]
LEFT, RIGHT = 0, 1


class Network(NamedTuple):
    starts: Offsets
    neighbours: Ints
    is_left: Flags
    factors: Floats  # the odds of an edge are the product of those of its ends
    origin: Ints  # the graph's vertex that each stands for. A block has each at most once.
    side_counts: Offsets  # by side: how many vertices a block's members are chosen from


class Tally(NamedTuple):
    """Room in which to count neighbours. `counts` is all zeros between uses."""

    counts: Ints  # by vertex
    vertices: Ints  # those that have a count
    values: Floats  # by vertex
    spare: Ints  # room for one more list

    @classmethod
    def of(cls, vertex_count: int) -> "Tally":
        room = vertex_count + 1
        counts, vertices, spare = np.zeros((3, room), np.int32)
        return cls(counts, vertices, np.zeros(room), spare)


def network_of(rows: Rows, is_left: Flags, poll: Poll) -> Network:
    degrees = np.diff(rows.starts).astype(np.int32)
    left, right = degrees[is_left], degrees[~is_left]
    factors = np.empty(len(degrees))
    factors[is_left], factors[~is_left] = fitted_factors(left, right, poll)
    origin = np.arange(len(degrees), dtype=np.int32)
    return Network(*rows, is_left, factors, origin, side_counts(left, right))


def side_counts(left_degrees: Ints, right_degrees: Ints) -> Offsets:
    return np.array([np.count_nonzero(left_degrees), np.count_nonzero(right_degrees)], np.int64)


@inline
def degree(network: Network, v: int) -> int:
    starts = start_of(network.starts)
    return starts[v + 1] - starts[v]


@inline
def edge_between(network: Network, v: int, u: int) -> int:
    """The place of the edge in the shorter of its two rows, or -1. Neither row may be empty."""
    if (degree(network, v), v) > (degree(network, u), u):
        v, u = u, v
    neighbours, place, count = start_of(network.neighbours), network.starts[v], degree(network, v)
    while count > 1:
        half = count >> 1
        place += half * (neighbours[place + half] <= u)
        count -= half
    return int(place) if neighbours[place] == u else -1


@routine
def list_affordable(network: Network, vertices: Ints, budget: int, out: Ints) -> int:
    """List those of the vertices whose rows fit in the budget together, and return how many.

    Short rows go first: a rare item says more about who touched it, and costs less to read.
    """
    count, shorter, longest = 0, 0, 0
    for v in vertices:
        longest += degree(network, v)
    longest = budget if longest <= budget else budget // len(vertices)
    while shorter < budget and count < len(vertices):
        for v in vertices:
            if shorter < degree(network, v) <= min(longest, budget):
                out[count], budget = v, budget - degree(network, v)
                count += 1
        shorter, longest = longest, 2 * longest + 1
    return count
