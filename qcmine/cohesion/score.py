"""The cohesion of a set: inside / (inside + boundary + penalty × size), on strengths.

It is the cohesiveness of Nepusz, Yu and Paccanaro (2012), with strengths in place of weights.
"""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from qcmine.arrays import Floats, Ints
from qcmine.cohesion.network import UNIT, Flags, Network, degree
from qcmine.cohesion.sets import Sets, concatenated, with_sizes
from qcmine.cohesion.strengths import Strengths
from qcmine.graph.csr import Graph
from qcmine.jit import inline, kernel
from qcmine.sched.polling import Poll, never_stop, run_polled

_PENALTY = 2 * UNIT // 3  # the strength of an edge in a lone triangle
_LEAST_COHESION = 0.05
_LEAST_COHESION_WITH_LEAF = 0.25
_BATCH_GROWTH = 4  # so that the first groups are measured soon, and there are few batches


def cohesion_of(
    graph: Graph, groups: Sequence[Ints], threads: int = 1, poll: Poll = never_stop
) -> Floats:
    """The cohesion of each of these sets of vertices, from 0 to 1.

    Only the triangles at their members are counted, so a few groups of a large graph cost little.
    """
    return cohesion_in(Strengths(graph, threads, poll).at(concatenated(groups)), groups, poll)


def cohesion_of_each(
    graph: Graph, groups: Sequence[Ints], threads: int = 1, poll: Poll = never_stop
) -> Iterator[float]:
    """As `cohesion_of`, but in order, so that a run that stops has the first groups' cohesion."""
    strengths, first = Strengths(graph, threads, poll), 0
    while first < len(groups):
        batch = groups[first : _BATCH_GROWTH * first + 1]
        yield from cohesion_in(strengths.at(concatenated(batch)), batch, poll).tolist()
        first += len(batch)


def cohesion_in(network: Network, groups: Sequence[Ints], poll: Poll = never_stop) -> Floats:
    return measured(network, with_sizes(list(map(len, groups)), concatenated(groups)), poll)[0]


def measured(network: Network, sets: Sets, poll: Poll) -> tuple[Floats, Floats]:
    """The cohesion of each set, and the least that it needs to be a group."""
    scores, thresholds = np.zeros((2, len(sets.starts) - 1))
    is_member = np.zeros(len(network.totals), np.bool_)
    run_polled(partial(_measure, network, sets, is_member, scores, thresholds), len(scores), poll)
    return scores, thresholds


@inline
def cohesion(inside: int, volume: int, size: int) -> float:
    """`volume` is the sum of the members' totals, which counts each inner edge twice."""
    return inside / (volume - inside + _PENALTY * max(size, 1))


@inline
def least_cohesion(least_degree: int) -> float:
    """The least cohesion of a group. A member that hangs by one edge is often there by chance."""
    return _LEAST_COHESION if least_degree > 1 else _LEAST_COHESION_WITH_LEAF


@kernel
def _measure(
    network: Network,
    sets: Sets,
    is_member: Flags,
    scores: Floats,
    thresholds: Floats,
    done: int,
    budget: int,
) -> int:
    """Go on until the budget is spent, and return how many sets are then done."""
    for s in range(done, len(scores)):
        if budget <= 0:
            return s
        members = sets.members[sets.starts[s] : sets.starts[s + 1]]
        for v in members:
            is_member[v] = True
        twice_inside, volume, least = 0, 0, len(members)
        for v in members:
            links = 0
            for i in range(network.starts[v], network.starts[v + 1]):
                links += is_member[network.neighbours[i]]
                twice_inside += network.strengths[i] * is_member[network.neighbours[i]]
            volume += network.totals[v]
            least = min(least, links)
            budget -= 1 + degree(network.starts, v)
        for v in members:
            is_member[v] = False
        scores[s] = cohesion(twice_inside // 2, volume, len(members))
        thresholds[s] = least_cohesion(least)
    return len(scores)
