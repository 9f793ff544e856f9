"""The graph as the searches read it: with its vertices numbered in peeling order."""

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.jit import kernel
from qcmine.job import Job
from qcmine.memory.scratch import allocate
from qcmine.sched.polling import Poll
from qcmine.sched.tasks import Arrays, Piece
from qcmine.search.reduced import ReducedGraph, need_table
from qcmine.search.steps import Step
from qcmine.search.tasks import first_pieces


def arrays_in_order(reduced: ReducedGraph, job: Job, poll: Poll) -> Arrays:
    """The arrays of the band search and the clique searches."""
    need = need_table(job, reduced.ceiling(job) + 1)
    rows = rows_in_order(reduced, poll)
    return {**rows, "order": reduced.order, "core": reduced.core, "need": need}


def core_start(arrays: Arrays, size: int) -> int:
    """The first vertex whose core number is high enough for a set of this size."""
    return int(arrays["core"].searchsorted(arrays["need"][size]))


def root_pieces(arrays: Arrays, step: Step, workers: int) -> list[Piece]:
    """All the roots that may have a set of the step's sizes."""
    end = len(arrays["core"]) - step.smallest + 1  # a root comes before its fellow members
    return first_pieces(step, core_start(arrays, step.smallest), end, workers)


def rows_in_order(reduced: ReducedGraph, poll: Poll) -> Arrays:
    starts, neighbours = reduced.graph.renumbered(reduced.order, poll)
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
