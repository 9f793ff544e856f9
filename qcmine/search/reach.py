"""How far from its root each search looks. A peer that pulls rows loads just that much."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from qcmine.sched.tasks import Arrays
from qcmine.search.bands.roots import diameter_bound
from qcmine.search.quick.switches import DIAMETER
from qcmine.search.steps import Step


class Reach(NamedTuple):
    """Facts about every set of a step and its root, the earliest member."""

    degree: int  # the root has at least so many neighbours in the set
    hops: int | None  # each member is within so many hops of the root, inside the set
    # If given, `hops` is 1 or 2. Each member that is not adjacent to the root has so many common
    # neighbours with it in the set, and each adjacent one has at most two fewer.
    shared: int | None = None
    # With `shared`, earlier vertices that could extend a set are loaded too, from `floor` up. Those
    # are the root's neighbours for one hop, and for two hops the vertices with `extending`
    # neighbours among the root and its later neighbours.
    extending: int = 0
    floor: int = 0
    # Whether a node needs all common neighbours of its members, besides the vertices that it lists.
    needs_common: bool = False


ReachOf: TypeAlias = Callable[[Arrays, Step], Reach]


def of_bands(arrays: Arrays, step: Step) -> Reach:
    """The bounds of bands/roots.py, which says why they hold."""
    degree, next_degree = arrays["need"][step.smallest : step.smallest + 2].tolist()
    miss = step.smallest - 1 - degree
    if step.smallest <= 2 * miss:
        return Reach(degree, diameter_bound(step.largest, degree))
    floor = int(arrays["core"].searchsorted(np.int32(degree)))
    return Reach(degree, 2 if miss else 1, step.smallest - 2 * miss, next_degree - miss, floor)


def of_cliques(arrays: Arrays, step: Step) -> Reach:
    """A vertex that extends a clique is adjacent to all its members, the root among them."""
    return of_bands(arrays, step)._replace(needs_common=True)


def of_largest_clique(arrays: Arrays, step: Step) -> Reach:
    """It does not ask whether a clique is maximal, so it needs no earlier vertex."""
    return of_bands(arrays, step)._replace(floor=len(arrays["core"]))


def of_quick(arrays: Arrays, step: Step) -> Reach:
    """All of two hops. The original Quick misses results, and on less it might miss other ones.

    Without the diameter rule a root's task has every later vertex.
    """
    _, _, rules, _ = arrays["problem"].tolist()
    return Reach(int(arrays["need"][step.smallest]), 2 if rules & DIAMETER else None)
