"""Core numbers and the peeling (degeneracy) order, in linear time."""

from bisect import bisect_left
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Ints
from qcmine.graph.csr import Graph
from qcmine.graph.subgraphs import Rows, degrees_within
from qcmine.jit import inline, kernel
from qcmine.jit.bits import prefetch
from qcmine.memory.resources import require_memory, show_progress
from qcmine.sched.polling import Poll, never_stop

_WORK_A_CALL = 1 << 22  # vertices and arcs, between polls


class Peeling(NamedTuple):
    order: Ints  # the vertices, each of least degree once those before it are gone
    core: Ints  # [vertex]: its core number, which never falls along the order

    @property
    def degeneracy(self) -> int:
        return int(self.core.max(initial=0))


class _Queue(NamedTuple):
    """`order` stays sorted by degree among the unpeeled; those of degree d start at firsts[d]."""

    degrees: Ints
    order: Ints
    place: Ints
    firsts: Ints


def peel(graph: Graph, poll: Poll = never_stop) -> Peeling:
    count = graph.vertex_count
    require_memory(12 * count, f"to peel {count:,} vertices")
    degrees = graph.degrees()
    order, place = np.empty_like(degrees), np.empty_like(degrees)
    queue = _Queue(degrees, order, place, np.zeros(int(degrees.max(initial=0)) + 3, np.int32))
    peeled = 0
    while (peeled := _peel(graph.rows, queue, peeled, _WORK_A_CALL)) < count:
        poll()
        show_progress("Peeling", peeled / count)
    return Peeling(order, degrees)


def core_of(graph: Graph, degree: int, poll: Poll = never_stop) -> tuple[Graph, Ints]:
    """The largest subgraph in which every vertex has at least this degree, and its vertices."""
    count = graph.vertex_count
    require_memory(14 * count, f"to peel {count:,} vertices")
    vertices, strong = np.arange(count, dtype=np.int32), graph.degrees() >= degree
    # Dropping all vertices of low degree at once is cheap, as it reads only the kept rows, and in
    # order. When that would drop under a quarter of them, finish by peeling.
    new_name = np.where(strong, vertices, -1)
    while len(strong) and 4 * np.count_nonzero(strong) <= 3 * len(strong):
        vertices = vertices[strong]
        strong = degrees_within(graph.rows, vertices, new_name, poll) >= degree
        new_name[vertices[~strong]] = -1
    del new_name
    graph = graph.induced(vertices, poll)
    if strong.all():
        return graph, vertices
    strong = peel(graph, poll).core >= degree
    return graph.induced(np.arange(len(strong), dtype=np.int32)[strong], poll), vertices[strong]


def size_ceiling(cores: Ints, need: Callable[[int], int]) -> int:
    """The largest size that a set can have if each member has `need(size)` neighbours in it.

    `cores` has the core numbers, ascending. A set of size q lies in the need(q)-core, which must
    therefore have q vertices.
    """
    return bisect_left(range(1, len(cores) + 1), True, key=lambda size: cores[-size] < need(size))


@kernel
def _peel(rows: Rows, queue: _Queue, peeled: int, most_work: int) -> int:
    """Go on for a while, and return how many vertices are then peeled."""
    degrees, order, place, firsts = queue
    if not peeled:
        _sort_by_degree(queue)
    core, work = degrees[order[peeled - 1]] if peeled else 0, 0
    for i in range(peeled, len(order)):
        if work > most_work:
            return i
        _fetch_ahead(rows, queue, i)
        v = order[i]
        core, work = max(core, degrees[v]), work + 1 + rows.starts[v + 1] - rows.starts[v]
        for at in range(rows.starts[v], rows.starts[v + 1]):
            u = rows.neighbours[at]
            if place[u] > i:
                # Swap u to the front of its degree's bucket, then move the boundary past it.
                front = max(firsts[degrees[u]], i + 1)
                other = order[front]
                order[place[u]], place[other] = other, place[u]
                order[front], place[u] = u, front
                firsts[degrees[u]] = front + 1
                degrees[u] -= 1
        degrees[v] = core
    return len(order)


@inline
def _sort_by_degree(queue: _Queue) -> None:
    """A stable counting sort."""
    degrees, order, place, firsts = queue
    for v in range(len(degrees)):
        firsts[degrees[v] + 2] += 1
    for degree in range(2, len(firsts)):
        firsts[degree] += firsts[degree - 1]
    for v in range(len(degrees)):
        at = place[v] = firsts[degrees[v] + 1]
        order[at], firsts[degrees[v] + 1] = v, at + 1


@inline
def _fetch_ahead(rows: Rows, queue: _Queue, i: int) -> None:
    """For the vertices that are likely to come next."""
    if i + 8 < len(queue.order):
        prefetch(rows.starts, queue.order[i + 8])
        prefetch(rows.neighbours, rows.starts[queue.order[i + 4]])
        v = queue.order[i + 1]
        for at in range(rows.starts[v], min(rows.starts[v + 1], rows.starts[v] + 32)):
            prefetch(queue.place, rows.neighbours[at])
            prefetch(queue.degrees, rows.neighbours[at])
