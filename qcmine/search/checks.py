"""Whether what comes from another host is safe to use. Kernels check no index, so this must.

The checks prove that the arrays belong to some job. Only the shared token shows that the sender
may be trusted to send the right ones.
"""

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.jit import kernel
from qcmine.sched.tasks import Arrays
from qcmine.search.rows import later_in


def are_ordered_arrays(arrays: Arrays) -> bool:
    """Whether `arrays_in_order` could have made them."""
    if not is_graph_with(arrays, order=np.int32, need=np.int32, later=np.int64, core=np.int32):
        return False
    later = later_in(arrays["starts"], arrays["neighbours"])
    core = arrays["core"]
    return (
        is_need_table(arrays["need"])
        and len(arrays["order"]) == len(core) == len(later) >= len(arrays["need"]) - 2
        and np.array_equal(arrays["later"], later)
        and bool((core[1:] >= core[:-1]).all())
    )


def is_graph_with(arrays: Arrays, **other_types: type) -> bool:
    """Whether they are the rows of a graph and just these other arrays, of these types."""
    types = {"starts": np.int64, "neighbours": np.int32, **other_types}
    return {name: array.dtype for name, array in arrays.items()} == types and _is_graph(arrays)


def is_need_table(need: Ints) -> bool:
    """One more member never asks for less, nor for more than one more neighbour."""
    return need[:3].tolist() == [0, 0, 1] and bool(np.isin(np.diff(need), (0, 1)).all())


def _is_graph(arrays: Arrays) -> bool:
    starts, neighbours = arrays["starts"], arrays["neighbours"]
    return (
        0 < len(starts) <= np.iinfo(np.int32).max
        and (starts[0], starts[-1]) == (0, len(neighbours))
        and bool((starts[1:] >= starts[:-1]).all())
        and _rows_agree(starts, neighbours, starts[:-1].copy())
    )


@kernel
def _rows_agree(starts: Offsets, neighbours: Ints, unmatched: Offsets) -> bool:
    """Whether the rows ascend, have no loops, and list each edge from both ends."""
    for v in range(len(unmatched)):
        previous = -1
        for i in range(starts[v], starts[v + 1]):
            u = neighbours[i]
            if u <= previous or u >= len(unmatched) or u == v:
                return False
            if unmatched[u] == starts[u + 1] or neighbours[unmatched[u]] != v:
                return False
            unmatched[u] += 1
            previous = u
    return True
