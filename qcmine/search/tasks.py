"""The tasks of the searches that branch. A task is its step's two sizes, and then one of:

    ROOTS, first, end                    the roots from `first` up to `end`
    NODE, |S|, |C|, |X|, *S, *C, *X      one node: its members, extension set and excluded vertices

What follows NODE is the node's *listing*.
"""

import math
from itertools import pairwise

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.sched.tasks import Piece
from qcmine.search.steps import Step

ROOTS, NODE = 0, 1
HEAD = 3  # the sizes and the kind
VERTICES = 3  # where a listing's vertices start, after the three counts
NO_VERTICES: Ints = np.empty(0, np.int32)
RANGE_WEIGHT = int(np.iinfo(np.int32).max)
_RANGES_A_WORKER = 4


def listing_of(members: Ints, extension: Ints | Offsets, excluded: Ints = NO_VERTICES) -> Ints:
    counts = (len(members), len(extension), len(excluded))
    return np.concatenate((counts, members, extension, excluded), dtype=np.int32)


def listing_in(buffer: Ints) -> Ints:
    """The listing with which a longer array begins, as a view."""
    return buffer[: VERTICES + buffer[:VERTICES].sum()]


def node_task(step: Step, listing: Ints) -> Ints:
    return np.concatenate(((*step, NODE), listing), dtype=np.int32)


def node_pieces(tasks: list[Ints], portion: float) -> list[Piece]:
    """A node weighs as much as it has extension vertices."""
    return [Piece(task, int(task[HEAD + 1]), portion / len(tasks)) for task in tasks]


def range_pieces(step: Step, first: int, end: int, count: int, portion: float) -> list[Piece]:
    """The roots in at most so many ranges. Each counts as a big task, since any root may be one."""
    count = min(count, end - first)
    if count <= 0:
        return []
    cuts = [first + (end - first) * i // count for i in range(count + 1)]
    return [
        Piece(np.array([*step, ROOTS, *cut], np.int32), RANGE_WEIGHT, portion / count)
        for cut in pairwise(cuts)
    ]


def first_pieces(
    step: Step, first: int, end: int, workers: int, portion: float = 1.0
) -> list[Piece]:
    """This portion of the roots of a step, cut up to suit so many workers."""
    count = 1 if workers == 1 else math.ceil(_RANGES_A_WORKER * workers * portion)
    return range_pieces(step, first, end, count, portion)


def is_range(task: Ints) -> bool:
    return len(task) == HEAD + 2 and bool(task[HEAD - 1] == ROOTS)


def vertices_of(task: Ints) -> Ints:
    """All the vertices of a node, as a view."""
    return task[HEAD + VERTICES :]


def sets_of(task: Ints) -> list[Ints]:
    """S, C and X of a node."""
    return np.split(vertices_of(task), task[HEAD : HEAD + VERTICES - 1].cumsum())


def is_well_formed(task: Ints, vertex_count: int, ceiling: int) -> bool:
    """Whether it is a task of a graph with so many vertices, and no size above the ceiling."""
    if len(task) < HEAD + 2 or not 1 <= task[0] <= task[1] <= ceiling:
        return False
    if is_range(task):
        return bool(0 <= task[HEAD] <= task[HEAD + 1] <= vertex_count)
    counts, vertices = task[HEAD : HEAD + VERTICES].tolist(), vertices_of(task)
    return bool(
        task[HEAD - 1] == NODE
        and min(counts) >= 0
        and 1 <= counts[0] <= sum(counts) == len(vertices) == len(np.unique(vertices))
        and 0 <= vertices.min() <= vertices.max() < vertex_count
    )
