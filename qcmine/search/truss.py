"""Core-truss reduction: drop the edges that lie within no quasi-clique of the sizes sought.

In a set of size q, each end of an edge has need(q) − 1 neighbours among the q − 2 other members. So
the ends share at least 2 need(q) − q of them. For a k-plex that is q − 2K. An edge in fewer
triangles goes, and so does each edge of a vertex with under need(q) neighbours, again and again.

A quasi-clique of those sizes keeps all its edges, and a quasi-clique of what is left is one of the
graph too. So both have the same ones, and the same maximal ones.
"""

import dataclasses
from functools import partial
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.graph.csr import Graph
from qcmine.jit import kernel
from qcmine.jit.pointers import start_of
from qcmine.job import Job
from qcmine.memory.resources import fits
from qcmine.sched.polling import Poll, never_stop, run_polled
from qcmine.search.reduced import ReducedGraph

# Counting triangles costs what the roots of one or two steps do, as each applies the rule itself.
_LEAST_BANDS = 4
_BYTES_AN_EDGE = 64  # at most, while the graph is built again


class _Edges(NamedTuple):
    """Each edge once, in the row of the end that is peeled first, so that even a hub's is short."""

    firsts: Offsets
    ends: Offsets  # of the rows, which shrink
    targets: Ints
    triangles: Ints  # beside `targets`


def thinned(
    reduced: ReducedGraph, job: Job, smallest: int, poll: Poll = never_stop
) -> ReducedGraph:
    """For sizes from `smallest` up, if it pays. Vertices keep their numbers and their places."""
    graph, sizes = reduced.graph, range(smallest, reduced.ceiling(job) + 1)
    bands = len({size - job.need(size) for size in sizes})
    shared = min((2 * job.need(size) - size for size in sizes), default=0)
    if bands < _LEAST_BANDS or shared < 1 or not fits(_BYTES_AN_EDGE * graph.edge_count):
        return reduced

    count = graph.vertex_count
    edges = _Edges(*np.zeros((2, count), np.int64), *np.zeros((2, graph.edge_count + 1), np.int32))
    place, degree, mark = np.zeros((3, count), np.int32)
    place[reduced.order] = np.arange(count, dtype=np.int32)
    _orient(graph.starts, graph.neighbours, place, edges, degree)
    before, left = 2 * graph.edge_count, graph.edge_count
    while 5 * left < 4 * before:  # a further round would gain little
        run_polled(partial(_count_triangles, edges, mark), count, poll)
        before, left = left, _drop_weak_edges(edges, degree, job.need(smallest), shared)
    poll()
    return dataclasses.replace(reduced, graph=_graph_of(edges, graph))


def _graph_of(edges: _Edges, whole: Graph) -> Graph:
    lengths = edges.ends - edges.firsts
    sources, targets = np.repeat(np.arange(len(lengths)), lengths), edges.targets[: lengths.sum()]
    arcs = np.concatenate((sources << 32 | targets, targets.astype(np.int64) << 32 | sources))
    arcs.sort()
    starts = arcs.searchsorted(np.arange(len(lengths) + 1) << 32)
    return Graph(starts, arcs.astype(np.int32), whole.labels)


@kernel
def _orient(starts: Offsets, neighbours: Ints, place: Ints, edges: _Edges, degree: Ints) -> None:
    end = 0
    for v in range(len(place)):
        edges.firsts[v], degree[v] = end, starts[v + 1] - starts[v]
        for u in neighbours[starts[v] : starts[v + 1]]:
            edges.targets[end] = u
            end += place[u] > place[v]
        edges.ends[v] = end


@kernel
def _drop_weak_edges(edges: _Edges, degree: Ints, need: int, shared: int) -> int:
    """Use and reset the counts of triangles, move the rows together, and count the edges left."""
    end = 0
    for v in range(len(degree)):
        first, edges.firsts[v] = edges.firsts[v], end
        for i in range(first, edges.ends[v]):
            u, triangles, edges.triangles[i] = edges.targets[i], edges.triangles[i], 0
            if triangles >= shared and min(degree[u], degree[v]) >= need:
                edges.targets[end] = u
                end += 1
            else:
                degree[u] -= 1
                degree[v] -= 1
        edges.ends[v] = end
    return end


@kernel
def _count_triangles(edges: _Edges, marks: Ints, done: int, budget: int) -> int:
    """Go on until the budget is spent, and return how many vertices are then done.

    Each triangle is met once, from its first vertex v, through its second u.
    """
    targets, triangles, mark = start_of(edges.targets), start_of(edges.triangles), start_of(marks)
    for v in range(done, len(marks)):
        if budget <= 0:
            return v
        first, end = edges.firsts[v], edges.ends[v]
        for i in range(first, end):
            mark[targets[i]] = 1  # and then 1 more for each triangle in which it is the third
        for i in range(first, end):
            u, found = targets[i], 0
            for j in range(edges.firsts[u], edges.ends[u]):
                closes = mark[targets[j]] != 0
                mark[targets[j]] += closes
                triangles[j] += closes
                found += closes
            triangles[i] += found
            budget -= 1 + edges.ends[u] - edges.firsts[u]
        for i in range(first, end):
            triangles[i] += mark[targets[i]] - 1
            mark[targets[i]] = 0
    return len(marks)
