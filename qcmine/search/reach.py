"""How far from its root each search looks. A peer that pulls rows loads just that much."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from qcmine.sched.tasks import Arrays
from qcmine.search.bands.roots import diameter_bound
from qcmine.search.rows import core_start
from qcmine.search.steps import Step


class Reach(NamedTuple):
    """Facts about every set of a step and its root, the earliest member."""

    degree: int  # the root has at least so many neighbours in the set
    hops: int | None  # each member is within so many hops of the root, inside the set
    # If given, `hops` is 1 or 2. Each member that is not adjacent to the root has so many common
    # neighbours with it in the set, and each adjacent one has at most two fewer.
    shared: int | None = None
    # With `shared`, the earlier vertices from `core_start` up that could extend a set are loaded
    # too. For one hop those are the root's neighbours. For two hops they are the vertices with
    # `extending` neighbours among the root and its later neighbours.
    extending: int = 0
    core_start: int = 0
    # Whether a node needs all common neighbours of its members, besides the vertices that it lists.
    needs_common: bool = False


ReachOf: TypeAlias = Callable[[Arrays, Step], Reach]


def reach_of_band(arrays: Arrays, step: Step) -> Reach:
    """The bounds of bands/roots.py, which says why they hold."""
    degree, next_degree = arrays["need"][step.smallest : step.smallest + 2].tolist()
    miss = step.smallest - 1 - degree
    if step.smallest <= 2 * miss:
        return Reach(degree, diameter_bound(step.largest, degree))
    first = core_start(arrays, step.smallest)
    return Reach(degree, 2 if miss else 1, step.smallest - 2 * miss, next_degree - miss, first)
