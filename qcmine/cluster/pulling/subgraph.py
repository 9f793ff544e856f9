"""A task's own subgraph. Its vertices are numbered from 0, in the order that they had before."""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.cluster.pulling.rows import EDGES, HeldRows, Rows, later_rows, span
from qcmine.jit import kernel
from qcmine.sched.rows import Request
from qcmine.sched.tasks import Arrays
from qcmine.search.tasks import HEAD, is_range, vertices_of


@dataclass(frozen=True, eq=False)
class Subgraph:
    vertices: Ints  # their numbers in the whole graph
    rows: Arrays  # "starts", "later" and "neighbours"
    task: Ints  # that it was loaded for

    def covers(self, task: Ints) -> bool:
        """Whether another task can run on it."""
        if is_range(task):
            own = self.task
            is_same_kind = np.array_equal(own[:HEAD], task[:HEAD])
            return is_same_kind and bool(own[HEAD] <= task[HEAD] and task[-1] <= own[-1])
        wanted = vertices_of(task)
        places = self.vertices.searchsorted(wanted)
        return places.max() < len(self.vertices) and np.array_equal(self.vertices[places], wanted)

    def inward(self, task: Ints) -> Ints:
        """The task in the subgraph's numbers. A range loses only roots that have no result."""
        task = task.copy()
        named = task[HEAD:] if is_range(task) else vertices_of(task)
        named[:] = self.vertices.searchsorted(named)
        return task

    def outward(self, task: Ints) -> Ints:
        """The task in the graph's numbers. A range must not be empty."""
        task = task.copy()
        if is_range(task):
            task[HEAD:] = self.vertices[task[HEAD]], self.vertices[task[-1] - 1] + 1
        else:
            vertices_of(task)[:] = self.vertices[vertices_of(task)]
        return task


def no_edges(vertex_count: int) -> Arrays:
    starts = np.zeros(vertex_count + 1, np.int64)
    return {"starts": starts, "later": starts[:-1], EDGES: np.empty(0, np.int32)}


def induced(held: HeldRows, vertices: Ints) -> Generator[Request, None, Arrays]:
    """The rows of the subgraph on these vertices, which must be ascending.

    Each edge is taken from its earlier end, and is then listed at both. So they are the rows of a
    simple graph whatever the coordinator has sent, and kernels can rely on that.
    """
    numbers, table = later_rows(vertices), held.table
    yield from held.pull(numbers)
    forward = np.empty(table.lengths(numbers).sum() + 1, np.int32)
    ends, starts = np.zeros(len(vertices) + 1, np.int64), np.zeros(len(vertices) + 1, np.int64)
    with held.opened() as rows:
        _keep_forward(rows, vertices, table.marks, forward, ends, starts[1:])
    np.cumsum(starts, out=starts)
    later, neighbours = starts[:-1].copy(), np.empty(starts[-1], np.int32)
    _list_at_both_ends(forward, ends, later, neighbours)
    return {"starts": starts, "later": later, EDGES: neighbours}


@kernel
def _keep_forward(
    rows: Rows, vertices: Ints, marks: Ints, forward: Ints, ends: Offsets, degrees: Offsets
) -> None:
    """List each vertex's later neighbours in the subgraph, by their new numbers."""
    for i in range(len(vertices)):
        marks[vertices[i]] = i
    count = 0
    for i in range(len(vertices)):
        for u in rows.values[span(rows, 2 * vertices[i] + 1)]:
            forward[count] = marks[u]
            count += marks[u] > i
        ends[i + 1] = count
        degrees[i] += count - ends[i]
        for u in forward[ends[i] : count]:
            degrees[u] += 1
    for v in vertices:
        marks[v] = 0


@kernel
def _list_at_both_ends(forward: Ints, ends: Offsets, later: Offsets, neighbours: Ints) -> None:
    """`later` holds the start of each row at first, and moves past its earlier neighbours."""
    for v in range(len(later)):
        at = later[v]
        for u in forward[ends[v] : ends[v + 1]]:
            neighbours[at], neighbours[later[u]] = u, v
            at += 1
            later[u] += 1
