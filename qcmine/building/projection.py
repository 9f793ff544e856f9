"""Project a two-mode graph onto one of its sides.

That side's vertices are called members here, and the other side's are items. Two members are joined
if they share an item, and the edge weighs as many as they share. A `Counter` gives whole rows that
are sorted and thresholded, so the result is written once, in order, to memory or to the disk.
"""

from itertools import pairwise
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import DTypeLike, NDArray

from qcmine.arrays import Ints, Offsets
from qcmine.building.shared import Counted
from qcmine.errors import RunError
from qcmine.graph.csr import Graph
from qcmine.graph.subgraphs import new_names
from qcmine.jit import kernel
from qcmine.memory import spell_size
from qcmine.memory.resources import affordable, fits, in_parallel, thread_count
from qcmine.memory.scratch import allocate, keep_freed_memory
from qcmine.memory.spool import ArrayWriter
from qcmine.wording import option, shown

_WORK_IN_A_PART = 1 << 18  # so that its arcs stay in the CPU's cache
_BYTES_IN_A_PART = 28  # for each arc that it may have
_SAMPLED_ROWS = 256
_MARGIN = 1.2  # on an estimate from that sample
_NAMED_ITEMS = 5
_NAMED_SHARE = 0.05  # of the greatest degree. An item with less causes hardly any of the edges.


class Counter(Protocol):
    @property
    def bounds(self) -> Offsets:
        """For each member, a bound on the length of its row, which also measures its work."""

    def rows(self, members: Ints, at_most: int) -> Counted:
        """The rows of these members, which hold `at_most` arcs. Any thread may call this."""


class Projected(NamedTuple):
    graph: Graph
    weight_range: tuple[float, float] | None  # of its edges


def project(graph: Graph, members: Ints, counter: Counter, weighted: bool) -> Projected:
    """`members` are all the vertices of one side, ascending. Raises RunError for want of room."""

    def rows_of(part: slice) -> tuple[Counted, list[int]]:
        rows = counter.rows(members[part], int(longest[part].sum()))
        extremes = [int(rows.shared.min()), int(rows.shared.max())] if len(rows.shared) else []
        _rename(rows.neighbours, new_name)
        return rows, extremes

    new_name = new_names(members, graph.vertex_count)
    longest = np.minimum(counter.bounds, len(members) - 1)
    arcs, bytes_each = int(longest.sum()), 12 if weighted else 4
    if not fits(arcs * bytes_each):
        arcs = _estimate_arcs(members, longest, counter)
        _require_room(graph, members, arcs, arcs * bytes_each)
        arcs = int(_MARGIN * arcs)
    neighbours, weights = _Growing(np.int32, arcs), _Growing(np.float64, arcs * weighted)
    starts, parts = allocate(len(members) + 1, np.int64), _parts(counter.bounds)
    extremes: list[int] = []
    keep_freed_memory()
    for part, (rows, found) in zip(parts, in_parallel(rows_of, parts, "Projecting"), strict=True):
        starts[1:][part] = starts[part.start] + rows.lengths.cumsum(dtype=np.int64)
        neighbours.append(rows.neighbours)
        if weighted:
            weights.append(rows.shared)
        extremes += found
    labels = graph.labels.take(members)
    projected = Graph(starts, neighbours.finish(), labels, weights.finish() if weighted else None)
    return Projected(projected, (float(min(extremes)), float(max(extremes))) if extremes else None)


@kernel
def _rename(vertices: Ints, new_name: Ints) -> None:
    for i in range(len(vertices)):
        vertices[i] = new_name[np.uint32(vertices[i])]


def _parts(bounds: Offsets) -> list[slice]:
    """Cut the members into parts of about equal work."""
    each = _BYTES_IN_A_PART * (thread_count() + 2)
    step, work = affordable(_WORK_IN_A_PART * each) // each + 1, (bounds + 1).cumsum()
    cuts = np.flatnonzero(np.diff(work // step)) + 1
    return [slice(*ends) for ends in pairwise([0, *cuts.tolist(), len(bounds)])]


def _estimate_arcs(members: Ints, longest: Offsets, counter: Counter) -> int:
    """From a regular sample of the rows, in which a row's chance is in proportion to its bound."""
    ends = longest.cumsum()
    sample = ends.searchsorted((np.arange(_SAMPLED_ROWS) + 0.5) * ends[-1] / _SAMPLED_ROWS)
    rows, times = np.unique(sample, return_counts=True)
    lengths = [counter.rows(members[i : i + 1], int(longest[i])).lengths[0] for i in rows]
    return int(ends[-1] * np.average(lengths / longest[rows], weights=times))


def _require_room(graph: Graph, members: Ints, arcs: int, size: int) -> None:
    from qcmine.memory.files import require_disk

    try:
        if not fits(size):
            require_disk(size)
    except RunError as error:
        degrees = graph.degrees()
        degrees[members] = 0
        items = np.argsort(-degrees, kind="stable")[:_NAMED_ITEMS].tolist()
        popular = ", ".join(
            f"{shown(graph.labels[item])} ({degrees[item]:,})"
            for item in items
            if degrees[item] > _NAMED_SHARE * degrees[items[0]]
        )
        raise RunError(
            f"The projection would have about {arcs // 2:,} edges, and take {spell_size(size)}."
            f" An item joins every two of its neighbours, and those with the most are {popular}.\n"
            f"Raise {option('min_weight')}, or remove the rows of those items.\n{error.message}"
        ) from None


class _Growing:
    """An `ArrayWriter` for when the length is only an estimate."""

    def __init__(self, dtype: DTypeLike, expected: int) -> None:
        self._dtype, self._room = dtype, expected
        self._writer = ArrayWriter(dtype, expected)

    def append(self, items: NDArray[Any]) -> None:
        if (length := self._writer.length + len(items)) > self._room:
            written, self._room = self._writer.finish(), 2 * length
            self._writer = ArrayWriter(self._dtype, self._room)
            self._writer.append(written)
        self._writer.append(items.astype(self._dtype, copy=False))

    def finish(self) -> NDArray[Any]:
        return self._writer.finish()
