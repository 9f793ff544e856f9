"""Let a run stop in the middle of a long loop.

Such a loop takes a `poll` function, which raises if the run must stop, and calls it between pieces
of bounded work. Work is counted in elementary steps, such as reading one neighbour. A count of
vertices would not bound it, because one vertex may cost as much as a million others.
"""

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Poll: TypeAlias = Callable[[], None]

WORK_BETWEEN_POLLS = 1 << 23  # 10 ms if the steps read memory in order, and under 1 s if at random


def never_stop() -> None:
    """The poll of a run that always goes on."""


def polled_slices(work_before: NDArray[np.int64], poll: Poll) -> Iterator[slice]:
    """Cut a sequence of items into slices of bounded work, and poll before each.

    `work_before[i]` is the work of all items before item i, and its last entry is the total. So the
    starts of a graph's rows will do for a pass over its edges. An item is never divided.
    """
    first = 0
    while first < len(work_before) - 1:
        poll()
        end = int(work_before.searchsorted(work_before[first] + WORK_BETWEEN_POLLS, "right")) - 1
        end = max(end, first + 1)
        yield slice(first, end)
        first = end


def slices_by_cost(costs: NDArray[np.integer], poll: Poll) -> Iterator[slice]:
    """As `polled_slices`, given the work of each item."""
    work_before = np.zeros(len(costs) + 1, np.int64)
    np.cumsum(costs, out=work_before[1:])
    return polled_slices(work_before, poll)


def run_polled(advance: Callable[[int, int], int], count: int, poll: Poll) -> None:
    """Work through `count` items whose costs are not known beforehand.

    `advance(done, budget)` goes on from item `done` until it has spent the budget, and returns how
    many items are then done.
    """
    done = 0
    while done < count:
        poll()
        done = advance(done, WORK_BETWEEN_POLLS)
