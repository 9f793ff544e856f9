"""Whether what comes from another host is safe to use. Kernels check no index, so this must.

It proves that the arrays are those of some job. That they are the right ones rests on the token.
"""

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.jit import kernel
from qcmine.sched.tasks import Arrays
from qcmine.search.rows import later_in

_GRAPH: dict[str, type] = {"starts": np.int64, "neighbours": np.int32}
_NAMED = {**_GRAPH, "order": np.int32, "need": np.int32}


def suit_components(arrays: Arrays) -> bool:
    return _are_of_kinds(arrays, _GRAPH) and _is_graph(arrays)


def suit_bands(arrays: Arrays) -> bool:
    kinds = {**_NAMED, "later": np.int64, "core": np.int32}
    if not (_are_of_kinds(arrays, kinds) and _is_graph(arrays) and _is_need(arrays["need"])):
        return False
    later = later_in(arrays["starts"], arrays["neighbours"])
    core = arrays["core"]
    return (
        len(arrays["order"]) == len(core) == len(later) >= len(arrays["need"]) - 2
        and np.array_equal(arrays["later"], later)
        and bool((core[1:] >= core[:-1]).all())
    )


def suit_quick(arrays: Arrays) -> bool:
    if not (_are_of_kinds(arrays, {**_NAMED, "problem": np.int64}) and _is_graph(arrays)):
        return False
    if len(arrays["problem"]) != 4 or not _is_need(arrays["need"]):
        return False
    above, below, _, ceiling = arrays["problem"].tolist()
    vertices, largest = len(arrays["starts"]) - 1, len(arrays["need"]) - 2
    return bool(
        len(arrays["order"]) == vertices <= largest
        and 0 < above <= below <= min(2 * above, np.iinfo(np.int32).max)
        and 0 <= ceiling <= largest
    )


def _are_of_kinds(arrays: Arrays, kinds: dict[str, type]) -> bool:
    return {name: array.dtype for name, array in arrays.items()} == kinds


def _is_need(need: Ints) -> bool:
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
