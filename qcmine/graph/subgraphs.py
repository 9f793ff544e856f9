"""The rows of the subgraph on some vertices.

`new_name[v]` is the number of vertex v in the subgraph, or -1 if it is left out.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Floats, Ints, Offsets, ranges
from qcmine.jit import inline, kernel
from qcmine.jit.bits import prefetch
from qcmine.memory.resources import affordable, fits, in_parallel, require_memory
from qcmine.memory.scratch import allocate, slices
from qcmine.memory.spool import ArrayWriter
from qcmine.sched.polling import Poll, never_stop, polled_slices

_ARCS_A_PART = 1 << 21
_LEAST_PART = 1 << 13  # vertices
_BYTES_TO_GATHER = 192  # for each arc, with several parts under way


class Rows(NamedTuple):
    starts: Offsets
    neighbours: Ints


def new_names(vertices: Ints, count: int) -> Ints:
    """For the subgraph in which `vertices[i]` becomes i, of a graph of `count` vertices."""
    require_memory(4 * count, f"for {count:,} vertices")
    new_name = np.full(count, -1, np.int32)
    for part in slices(len(vertices)):
        new_name[vertices[part]] = np.arange(part.start, part.stop, dtype=np.int32)
    return new_name


def degrees_within(rows: Rows, vertices: Ints, new_name: Ints, poll: Poll = never_stop) -> Ints:
    """How many neighbours each of these vertices has in the subgraph."""

    def count(first: int) -> None:
        _count_kept(rows, vertices[first : first + step], new_name, degrees[first : first + step])

    degrees = np.empty(len(vertices), np.int32)
    step = max(_LEAST_PART, len(vertices) * _ARCS_A_PART // (len(rows.neighbours) + 1))
    for _ in in_parallel(count, range(0, len(vertices), step), "Peeling"):
        poll()
    return degrees


def kept_rows(rows: Rows, vertices: Ints, new_name: Ints, poll: Poll = never_stop) -> Rows:
    degrees, starts = (
        degrees_within(rows, vertices, new_name, poll),
        allocate(len(vertices) + 1, np.int64),
    )
    for part in slices(len(vertices)):
        starts[1:][part] = starts[part.start] + degrees[part].cumsum(dtype=np.int64)
    del degrees
    if not fits(4 * int(starts[-1]) + starts.nbytes):
        return Rows(starts, _gathered(rows, None, vertices, new_name, int(starts[-1]), poll))
    neighbours, ends = np.empty(starts[-1], np.int32), starts.copy()
    for part in polled_slices(starts, poll):
        _fill_kept(rows, vertices[part], new_name, ends, neighbours)
    return Rows(starts, neighbours)


def kept_weights(
    rows: Rows,
    weights: Floats,
    vertices: Ints,
    new_name: Ints,
    starts: Offsets,
    poll: Poll = never_stop,
) -> Floats:
    """The weights that go with `kept_rows`, given its `starts`."""
    if not fits(8 * int(starts[-1]) + starts.nbytes):
        return _gathered(rows, weights, vertices, new_name, int(starts[-1]), poll)
    kept, ends = np.empty(starts[-1]), starts.copy()
    for part in polled_slices(starts, poll):
        _fill_kept_weights(rows, weights, vertices[part], new_name, ends, kept)
    return kept


def parts_by_arcs(starts: Offsets, vertices: Ints) -> Iterator[Ints]:
    """Cut the vertices into parts, each of whose rows can be copied in the free memory."""
    for part in slices(len(vertices)):
        some = vertices[part]
        arcs = np.cumsum(starts[some + 1] - starts[some])
        wanted = min(int(arcs[-1]), _ARCS_A_PART) * _BYTES_TO_GATHER
        most = affordable(wanted) // _BYTES_TO_GATHER + 1
        cuts = {0, *arcs.searchsorted(np.arange(most, arcs[-1], most)).tolist(), len(some)}
        yield from (some[first:end] for first, end in pairwise(sorted(cuts)))


def _gathered(
    rows: Rows, weights: Floats | None, vertices: Ints, new_name: Ints, length: int, poll: Poll
) -> np.ndarray:
    """The subgraph's neighbours, or else its weights, made in order. A disk needs that."""

    def gather(some: Ints) -> np.ndarray:
        lengths = rows.starts[some + 1] - rows.starts[some]
        places = ranges(rows.starts[some], lengths)
        keys = (np.arange(len(some)) << 32).repeat(lengths) | new_name[rows.neighbours[places]]
        kept = keys >= 0
        if weights is None:
            return np.sort(keys[kept]).astype(np.int32)
        return np.asarray(weights[places[kept][keys[kept].argsort()]])

    writer = ArrayWriter(np.int32 if weights is None else np.float64, length)
    for items in in_parallel(gather, list(parts_by_arcs(rows.starts, vertices)), "Copying rows"):
        poll()
        writer.append(items)
    return writer.finish()


@kernel
def _count_kept(rows: Rows, vertices: Ints, new_name: Ints, degrees: Ints) -> None:
    for i, v in enumerate(vertices):
        _fetch_ahead(rows, vertices, i)
        degree = 0
        for u in rows.neighbours[rows.starts[v] : rows.starts[v + 1]]:
            degree += new_name[u] >= 0
        degrees[i] = degree


@kernel
def _fill_kept(rows: Rows, vertices: Ints, new_name: Ints, ends: Offsets, out: Ints) -> None:
    # Each vertex adds itself to its neighbours' rows, so the rows come out sorted.
    for i, v in enumerate(vertices):
        _fetch_ahead(rows, vertices, i)
        for u in rows.neighbours[rows.starts[v] : rows.starts[v + 1]]:
            row = new_name[u]
            if row >= 0:
                out[ends[row]] = new_name[v]
                ends[row] += 1


@kernel
def _fill_kept_weights(
    rows: Rows, weights: Floats, vertices: Ints, new_name: Ints, ends: Offsets, out: Floats
) -> None:
    for v in vertices:
        for i in range(rows.starts[v], rows.starts[v + 1]):
            row = new_name[rows.neighbours[i]]
            if row >= 0:
                out[ends[row]] = weights[i]
                ends[row] += 1


@inline
def _fetch_ahead(rows: Rows, vertices: Ints, i: int) -> None:
    if i + 8 < len(vertices):
        prefetch(rows.starts, vertices[i + 8])
        prefetch(rows.neighbours, rows.starts[vertices[i + 4]])
