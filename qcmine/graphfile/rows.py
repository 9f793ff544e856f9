"""Cut rows into batches that stay in the CPU's cache, and check, rename and sort a batch."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Floats, Ints, Offsets, Words
from qcmine.jit import inline, kernel, vector_kernel
from qcmine.jit.bits import prefetch
from qcmine.jit.lanes import WIDTH, broadcast, load, store, where
from qcmine.jit.pointers import offset, start_of

BATCH_ROWS = 1 << 13
BATCH_ITEMS = 1 << 17  # or one row, if that is longer

_AHEAD = 32  # how many neighbours ahead to prefetch
_SHORT = 8 * WIDTH  # a row up to this length is sorted by counting
_HALF = np.uint64(32)
_ODD = np.uint64(0x9E3779B97F4A7C15)


class Rows(NamedTuple):
    """A batch of rows, one after another."""

    vertices: Ints
    lengths: Offsets
    neighbours: Ints
    weights: Floats  # empty if there are none


def slices(count: int) -> list[slice]:
    """Cut so many rows into batches by their number."""
    return [slice(first, min(first + BATCH_ROWS, count)) for first in range(0, count, BATCH_ROWS)]


def slices_by_length(lengths: Offsets) -> Iterator[slice]:
    """Cut one or more rows into batches by their lengths."""
    cuts = np.flatnonzero(np.diff(np.cumsum(lengths) // BATCH_ITEMS)) + 1
    return (slice(*bounds) for bounds in pairwise([0, *cuts.tolist(), len(lengths)]))


def sort_rows(rows: Rows) -> Rows:
    """Put each row's neighbours, which are distinct, in ascending order. It works in place."""
    _sort_short_rows(rows, np.empty(2 * _SHORT, np.int32), np.empty(_SHORT))
    long, ends = rows.lengths > _SHORT, np.cumsum(rows.lengths)
    for row in map(slice, (ends - rows.lengths)[long].tolist(), ends[long].tolist()):
        if len(rows.weights):
            rows.weights[row] = rows.weights[row][rows.neighbours[row].argsort()]
        rows.neighbours[row].sort()
    return rows


@vector_kernel
def _sort_short_rows(rows: Rows, room: Ints, row_weights: Floats) -> None:
    """A neighbour's place is the number of smaller ones. Counting them needs no branch."""
    neighbours, weights = start_of(rows.neighbours), rows.weights
    row, places = start_of(room), offset(start_of(room), _SHORT)
    first = 0
    for length in rows.lengths:
        if length <= _SHORT:
            for i in range(length):
                row[i] = neighbours[first + i]
            for block in range((length + WIDTH - 1) // WIDTH):
                some, smaller = load(row, block), broadcast(0)
                for i in range(length):
                    smaller += where(some > row[i], 1, 0)
                store(places, block, smaller)
            for i in range(length):
                neighbours[first + places[i]] = row[i]
            if len(weights):
                for i in range(length):
                    row_weights[places[i]] = weights[first + i]
                for i in range(length):
                    weights[first + i] = row_weights[i]
        first += length


@kernel
def are_valid(rows: Rows, cores: Ints, vertex_count: int) -> bool:
    """Whether each row has vertices alone, ascending, with no repeat and no loop.

    And no vertex may have more neighbours before it than its core number, given in `cores`.
    """
    at = faults = 0
    for i, v in enumerate(rows.vertices):
        previous, before = np.int32(-1), 0
        for u in rows.neighbours[at : at + rows.lengths[i]]:
            faults += 1 if u <= previous or u == v else 0
            previous, before = u, before + (1 if u < v else 0)
        faults += 1 if previous >= vertex_count or before > cores[i] else 0
        at += rows.lengths[i]
    return faults == 0


def renamed(rows: Rows, names: Ints, seed: int = 0) -> tuple[Rows, int]:
    """Call each vertex v `names[v]`, and drop the neighbours that have no name. It works in place.

    It also gives a *balance*. A hash of each edge, with its weight, is added to that at one end and
    taken away at the other. So the balances of all rows add up to 0 modulo 2**64 if the rows are
    symmetric, and hardly ever otherwise.
    """
    count, balance = _rename(rows, rows.weights.view(np.uint64), names, np.uint64(seed))
    kept = Rows(names[rows.vertices], rows.lengths, rows.neighbours[:count], rows.weights[:count])
    return kept, balance


@kernel
def _rename(rows: Rows, weights: Words, names: Ints, seed: np.uint64) -> tuple[int, int]:
    neighbours, total = rows.neighbours, np.uint64(0)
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
    return count, int(np.int64(total))


@inline
def _mixed(word: np.uint64) -> np.uint64:
    word = (word ^ word >> _HALF) * _ODD
    word = (word ^ word >> _HALF) * _ODD
    return word ^ word >> _HALF
