"""The graph as the searches read it: with its vertices numbered in peeling order."""

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.jit import kernel
from qcmine.memory.scratch import allocate
from qcmine.sched.tasks import Arrays
from qcmine.search.reduced import ReducedGraph


def rows_in_order(reduced: ReducedGraph) -> Arrays:
    starts, neighbours = reduced.graph.renumbered(reduced.order)
    return {"starts": starts, "later": later_in(starts, neighbours), "neighbours": neighbours}


def later_in(starts: Offsets, neighbours: Ints) -> Offsets:
    """For each vertex, where its later neighbours start."""
    later = allocate(len(starts) - 1, np.int64)
    _find_later(starts, neighbours, later)
    return later


@kernel
def _find_later(starts: Offsets, neighbours: Ints, later: Offsets) -> None:
    for v in range(len(later)):
        later[v] = starts[v + 1]
        while later[v] > starts[v] and neighbours[later[v] - 1] > v:
            later[v] -= 1
