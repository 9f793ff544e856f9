"""If only the largest size is wanted, find a large set first, and keep only the core that it needs.

Peeling a large sparse graph takes far longer than searching its few dense parts. So the set is
sought in a high core, which is cheap to cut out, and then in lower ones until it is large enough
for the core that it was found in.
"""

import dataclasses
from bisect import bisect_left

import numpy as np

from qcmine.arrays import Ints
from qcmine.graph.csr import Graph
from qcmine.job import Job
from qcmine.running.source import Opened
from qcmine.search.reduced import ReducedGraph

LEAST_EDGES = 600_000  # a smaller graph is peeled in less time than this takes
_ROUNDS = 24  # of the local search, in each core
_WORK_AN_EDGE = 100  # about what cutting out and peeling the core has cost

# The shares of the graph that the cores may take. A graph file has its cores ready. Otherwise a
# core is cut from the vertices of high degree, and is mostly a small part of them.
_SHARES_OF_A_FILE, _SHARES_BY_DEGREE = [1 / 256, 1 / 32, 1 / 4], [1 / 4, 1 / 2]


def reduced_for(graph: Opened, job: Job, known_size: int | None = None) -> ReducedGraph:
    """The graph to search. A resumed run passes its `known_size`, and gets the same graph again."""
    if known_size is not None:
        return dataclasses.replace(_core_for(graph, job, known_size), known_size=known_size)
    is_plain = job.algorithm == "bands" and not job.containing
    if not (job.wants_one_size and is_plain and graph.edge_count >= LEAST_EDGES):
        return ReducedGraph.of(graph, job)

    reduced, known = _find_set(graph, job)
    if len(known) < job.min_size:
        return reduced
    kept = np.sort(reduced.order[reduced.core >= job.need(len(known))])
    if len(kept) < len(reduced.order):
        reduced = ReducedGraph.of(reduced.graph.induced(kept), job)
    known = kept.searchsorted(known).astype(np.int32)
    return dataclasses.replace(reduced, known_size=len(known), known=known)


def _core_for(graph: Opened, job: Job, size: int) -> ReducedGraph:
    return ReducedGraph.of(graph, dataclasses.replace(job, min_size=max(size, job.min_size)))


def _find_set(graph: Opened, job: Job) -> tuple[ReducedGraph, Ints]:
    """A set, and a core that has every result of at least its size."""
    known, count = np.empty(0, np.int32), 0
    for degree in (*_degrees_to_try(graph), 0):
        size = bisect_left(range(graph.vertex_count), degree, key=job.need)
        size = max(size, len(known), job.min_size)
        reduced = _core_for(graph, job, size)
        if len(known):  # the core before this one is the end of the peeling order
            known = np.sort(reduced.order[-count:])[known]
        known, count = _improved(reduced, job, known), len(reduced.order)
        if job.need(size) <= job.need(max(len(known), job.min_size)):
            break
    return reduced, known


def _degrees_to_try(graph: Opened) -> list[int]:
    """For each share, the least degree such that the vertices that may be in its core fit it."""
    if isinstance(graph, Graph):
        counts, shares = np.bincount(graph.degrees()), _SHARES_BY_DEGREE
    else:
        cores, shares = graph.cores(), _SHARES_OF_A_FILE
        counts = np.diff(cores.searchsorted(np.arange(cores[-1] + 2, dtype=np.int32)))
    edges_below = np.cumsum(counts * np.arange(len(counts)))
    degrees = edges_below.searchsorted([(1 - share) * edges_below[-1] for share in shares]) + 1
    return sorted(set(np.minimum(degrees, len(counts) - 1).tolist()), reverse=True)


def _improved(reduced: ReducedGraph, job: Job, known: Ints) -> Ints:
    """By a count of rounds and not a time, so that every run finds the same set."""
    from qcmine.search.local.search import LocalSearch

    search, ceiling = LocalSearch(reduced, job), reduced.ceiling(job)
    if len(known):
        search.extended(known)
    for _ in range(_ROUNDS):
        if len(search.best) < ceiling and search.work <= _WORK_AN_EDGE * reduced.graph.edge_count:
            search.round(ceiling)
    return search.best
