"""A graph whose edges have strengths, and passes over its rows on several threads."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Ints, Offsets
from qcmine.jit import inline
from qcmine.sched.polling import Poll, slices_by_cost
from qcmine.sched.threads import in_order

Singles: TypeAlias = NDArray[np.float32]
Sums: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]

UNIT = 1 << 28  # a strength of 1, as stored. None is over 5, so all fit in an int32.
RANDOM_READ = 8  # the work of reading an item at a random place, in steps along a row


class Network(NamedTuple):
    """A graph's rows, with strengths."""

    starts: Offsets
    neighbours: Ints
    strengths: Ints  # beside `neighbours`
    totals: Sums  # the sum of the strengths at each vertex


@inline
def degree(starts: Offsets, v: int) -> int:
    return int(starts[v + 1] - starts[v])


def visit_rows(visit: Callable[[slice], None], degrees: Ints, threads: int, poll: Poll) -> None:
    """Call `visit` on slices of some vertices, to look something up for each neighbour."""
    list(in_order(visit, slices_by_cost(degrees * np.int64(RANDOM_READ), poll), threads))
