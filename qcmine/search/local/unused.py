"""A large quasi-clique that has few of the vertices that earlier groups have used."""

import functools
import math

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Ints
from qcmine.graph.csr import Graph
from qcmine.graph.walks import neighbours_of_all
from qcmine.job import Job
from qcmine.job.groups import SizeJob
from qcmine.sched.polling import Poll, never_stop
from qcmine.search.local.search import LocalSearch
from qcmine.search.reduced import ReducedGraph

ROUNDS, FEW_ROUNDS = 120, 10
_MOST_PASSES = 8


def largest_among_unused(
    graph: Graph,
    job: SizeJob,
    used: NDArray[np.bool_],
    at_most: int,
    rounds: int,
    poll: Poll = never_stop,
    around: Ints | None = None,
) -> Ints:
    """Search among the unused vertices, and then with as many used ones as the best allows.

    If vertices are given as `around`, the set holds one of them.
    """
    overlap, search = job.overlap, functools.partial(_search, graph, job, around)
    best = search(np.flatnonzero(~used), np.empty(0, np.int32), at_most, rounds, poll)
    for _ in range(_MOST_PASSES if overlap and len(best) else 0):
        touches = np.bincount(neighbours_of_all(graph, best), minlength=len(used))
        touches[best] = len(used)  # those that it has must stay
        allowed = ~used
        nearest = np.flatnonzero(used)[np.argsort(-touches[used], kind="stable")]
        allowed[nearest[: math.floor(overlap * len(best))]] = True
        before = best
        best = search(np.flatnonzero(allowed), best, at_most, FEW_ROUNDS, poll)
        if len(best) == len(before):
            break
    return best


def _search(
    graph: Graph,
    job: SizeJob,
    around: Ints | None,
    vertices: NDArray[np.intp],
    start: Ints,
    at_most: int,
    rounds: int,
    poll: Poll,
) -> Ints:
    subgraph = graph.induced(vertices.astype(np.int32), poll)
    if around is None:
        reduced = ReducedGraph.of(subgraph, Job(job.model), poll)
    else:
        seeds = np.flatnonzero(np.isin(vertices, around)).astype(np.int32).reshape(-1, 1)
        if not len(seeds):
            return start
        reduced = ReducedGraph.around(subgraph, Job(job.model), list(seeds), poll)
    search, at_most = LocalSearch(reduced, job), min(at_most, reduced.ceiling(job))
    if len(start):
        search.extended(vertices.searchsorted(start).astype(np.int32))
    for _ in range(rounds):
        if len(search.best) < at_most:
            poll()
            search.round(at_most)
    return vertices[search.best].astype(np.int32)
