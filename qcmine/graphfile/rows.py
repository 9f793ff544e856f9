"""Cut rows into batches that stay in the CPU's cache, and sort and check a batch."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Floats, Ints, Offsets, Words
from qcmine.jit import inline, kernel
from qcmine.jit.bits import prefetch

BATCH_ROWS = 1 << 13
BATCH_ITEMS = 1 << 16  # or one row, if that is longer

_AHEAD = 32  # how many neighbours ahead to prefetch
_HALF = np.uint64(32)
_ODD = np.uint64(0x9E3779B97F4A7C15)


class Rows(NamedTuple):
    """A batch of rows, one after another."""

    vertices: Ints
    lengths: Offsets
    neighbours: Ints
    weights: Floats  # empty if there are none


def slices(count: int) -> Iterator[slice]:
    """Cut so many rows into batches by their number."""
    return (slice(first, min(first + BATCH_ROWS, count)) for first in range(0, count, BATCH_ROWS))


def slices_by_length(lengths: Offsets) -> Iterator[slice]:
    """Cut one or more rows into batches by their lengths."""
    cuts = np.flatnonzero(np.diff(np.cumsum(lengths) // BATCH_ITEMS)) + 1
    return (slice(*bounds) for bounds in pairwise([0, *cuts.tolist(), len(lengths)]))


def sort_rows(rows: Rows) -> Rows:
    """Put each row's neighbours in ascending order, with their weights."""
    keys = np.repeat(np.arange(len(rows.lengths)) << 32, rows.lengths)
    keys |= rows.neighbours
    if len(rows.weights):
        order = keys.argsort()
        return rows._replace(neighbours=rows.neighbours[order], weights=rows.weights[order])
    keys.sort()
    return rows._replace(neighbours=keys.astype(np.int32))


@kernel
def are_simple(rows: Rows, vertex_count: int) -> bool:
    """Whether each row has vertices alone, ascending, with no repeat and no loop."""
    at = faults = 0
    for i, v in enumerate(rows.vertices):
        previous = np.int32(-1)
        for u in rows.neighbours[at : at + rows.lengths[i]]:
            faults += 1 if u <= previous or u == v else 0
            previous = u
        faults += 1 if previous >= vertex_count else 0
        at += rows.lengths[i]
    return faults == 0


def renamed(rows: Rows, names: Ints, balance: Words) -> Rows:
    """Call each vertex v `names[v]`, and drop the neighbours that have no name. It works in place.

    A hash of each edge, with its weight, is added to `balance[0]` at one end and taken away at the
    other. So that returns to its start after all the rows if they are symmetric, and hardly ever
    otherwise. `balance[1]` seeds the hash.
    """
    count = _rename(rows, rows.weights.view(np.uint64), names, balance)
    return Rows(names[rows.vertices], rows.lengths, rows.neighbours[:count], rows.weights[:count])


@kernel
def _rename(rows: Rows, weights: Words, names: Ints, balance: Words) -> int:
    neighbours, total, seed = rows.neighbours, balance[0], balance[1]
    end = count = 0
    for i, v in enumerate(rows.vertices):
        first, end, before = end, end + rows.lengths[i], count
        for at in range(first, end):
            prefetch(names, min(neighbours[min(at + _AHEAD, len(neighbours) - 1)], len(names) - 1))
            u = neighbours[at]
            if u < len(names) and names[u] >= 0:
                hashed = _mixed((np.uint64(min(u, v)) << _HALF | np.uint64(max(u, v))) ^ seed)
                if len(weights):
                    weights[count] = weights[at]
                    hashed = _mixed(hashed ^ weights[at])
                total = total + hashed if u < v else total - hashed
                neighbours[count] = names[u]
                count += 1
        rows.lengths[i] = count - before
    balance[0] = total
    return count


@inline
def _mixed(word: np.uint64) -> np.uint64:
    word = (word ^ word >> _HALF) * _ODD
    word = (word ^ word >> _HALF) * _ODD
    return word ^ word >> _HALF
