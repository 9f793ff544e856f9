"""The kernels that find the common neighbours of each edge, and so its strength.

An edge is filled in from its end of greater degree, whose neighbours are put in a bitset. So only
the shorter row is read. Each common neighbour counts for the least weight of any edge, and what
heavier edges add to that is summed afterwards, for the edges that are in a triangle at all.
"""

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.cohesion.network import RANDOM_READ, UNIT, Flags, Singles, degree
from qcmine.cohesion.packing import LONG, Packed, Rows, bit_of, entries_of
from qcmine.jit import inline, kernel, vector_kernel
from qcmine.jit.bits import count_bits, prefetch, widen
from qcmine.jit.pointers import offset, start_of

_MARKED = -1  # in place of a strength that is to be filled in from this end
_NEAR = 32  # places. In a long row, a neighbour is seldom further from its likely place.
_AHEAD = 12  # neighbours. Fetching so far ahead hides the wait for memory.


@vector_kernel
def mark_edges(
    rows: Rows,
    packed: Packed,
    degrees: Ints,
    is_wanted: Flags,
    ends: Ints,
    strengths: Ints,
    costs: Offsets,
) -> None:
    """Mark the edges that have a wanted end, and give the work of `fill_marked` for each end."""
    for k in range(len(ends)):
        v = widen(ends[k])
        own, cost = widen(degrees[v]), 1
        for i in range(rows.starts[v], rows.starts[v + 1]):
            prefetch(degrees, rows.neighbours[min(i + 2 * _AHEAD, len(strengths) - 1)])
            u = widen(rows.neighbours[i])
            other = widen(degrees[u])
            is_marked = (is_wanted[v] or is_wanted[u]) & (other << 32 | u < own << 32 | v)
            strengths[i] |= _MARKED * is_marked
            first, _, end = entries_of(packed, u, other)
            cost += RANDOM_READ + is_marked * (end - first or other)
        costs[k] = cost


@kernel
def fill_marked(
    rows: Rows, packed: Packed, ends: Ints, bitset: Offsets, weight_to: Singles, strengths: Ints
) -> None:
    """`bitset` and, if there are weights, `weight_to` are zeros in which to spread out a row."""
    neighbours, is_weighted = start_of(rows.neighbours), len(rows.weights) > 0
    for v in ends:
        row, has_weights = range(rows.starts[v], rows.starts[v + 1]), False
        _toggle_neighbours(rows, packed, widen(v), bitset)
        for i in row:
            _fetch_ahead(rows, strengths, i, widen(v))
            if strengths[i] != _MARKED:
                continue
            u = widen(neighbours[i])
            count, excess = _count_common(rows, packed, u, bitset), 0.0
            if count and is_weighted:
                if not has_weights:
                    has_weights = True
                    for j in row:
                        weight_to[neighbours[j]] = rows.weights[j]
                excess = _excess_weight(rows, packed, u, weight_to)
            strength = _strength(rows, i, widen(v), count * rows.least_weight + excess)
            strengths[i] = strengths[_place_in_row(rows, u, widen(v))] = strength
        _toggle_neighbours(rows, packed, widen(v), bitset)
        if has_weights:
            for j in row:
                weight_to[neighbours[j]] = 0


@inline
def _toggle_neighbours(rows: Rows, packed: Packed, v: int, bitset: Offsets) -> None:
    """Only a long row meets packed ones, so only it needs the further columns."""
    words, is_long = start_of(bitset), degree(rows.starts, v) >= LONG
    for u in rows.neighbours[rows.starts[v] : rows.starts[v + 1]]:
        words[u >> 6] ^= bit_of(widen(u))
        if is_long and packed.columns[u] != u:
            words[packed.columns[u] >> 6] ^= bit_of(packed.columns[u])


@inline
def _count_common(rows: Rows, packed: Packed, u: int, bitset: Offsets) -> int:
    words, count = start_of(bitset), 0
    first, end, _ = entries_of(packed, u, degree(rows.starts, u))
    if first < end and packed.is_whole[packed.columns[u] - len(packed.columns)]:
        own_words, words = offset(start_of(packed.words), first), offset(words, packed.keys[first])
        for j in range(end - first):
            count += count_bits(words[j] & own_words[j])
    elif first < end:
        keys, own_words = start_of(packed.keys), start_of(packed.words)
        for j in range(first, end):
            count += count_bits(words[keys[j]] & own_words[j])
    else:
        for y in rows.neighbours[rows.starts[u] : rows.starts[u + 1]]:
            count += words[y >> 6] & bit_of(widen(y)) != 0
    return count


@inline
def _excess_weight(rows: Rows, packed: Packed, u: int, weight_to: Singles) -> float:
    """The sum, over the common neighbours, of how far the lesser weight is above the least."""
    start, first, end = entries_of(packed, u, degree(rows.starts, u))
    neighbours, weights = packed.keys, packed.weights
    if start == end:
        first, end = rows.starts[u], rows.starts[u + 1]
        neighbours, weights = rows.neighbours, rows.weights
    least, total = np.float32(rows.least_weight), np.float64(0)
    for j in range(np.uint64(first), np.uint64(end)):
        lesser = min(weights[j], weight_to[np.uint32(neighbours[j])])
        total += max(lesser, least)
    return float(total - (end - first) * rows.least_weight)


@inline
def _strength(rows: Rows, i: int, v: int, common: float) -> int:
    """Of v's edge at place i. The square root is in single precision."""
    u = widen(rows.neighbours[i])
    if len(rows.weights):
        w, at_u, at_v = np.float64(rows.weights[i]), rows.sums[u], rows.sums[v]
    else:
        w, at_u, at_v = np.float64(1), degree(rows.starts, u), degree(rows.starts, v)
    above = w * (common + w)
    square = above * above / ((at_u + w) * (at_v + w)) if w else 0.0
    return int(np.float32(np.float64(np.float32(square)) ** 0.5) * UNIT)


@inline
def _place_in_row(rows: Rows, u: int, v: int) -> int:
    """A binary search for v among u's neighbours."""
    neighbours, place, length = start_of(rows.neighbours), rows.starts[u], degree(rows.starts, u)
    guess, last = _likely_place(rows, u, v), place + length - 1
    low, high = max(guess - _NEAR, place), min(guess + _NEAR, last)
    if length >= LONG and neighbours[low] <= v <= neighbours[high]:
        place, length = low, high - low + 1
    while length > 1:
        half = length >> 1
        place = place + half if neighbours[place + half] <= v else place
        length -= half
    return int(place)


@inline
def _likely_place(rows: Rows, u: int, v: int) -> int:
    """Where v would be in u's row, if the neighbours' numbers were evenly spread."""
    return int(rows.starts[u] + int(degree(rows.starts, u) * (v / len(rows.starts))))


@inline
def _fetch_ahead(rows: Rows, strengths: Ints, i: int, v: int) -> None:
    """Vertex 0 stands in for the other end of an edge that is not marked."""
    far, near = i + 2 * _AHEAD, i + _AHEAD
    if far < len(strengths):
        u = rows.neighbours[far] * (strengths[far] == _MARKED)
        prefetch(rows.starts, u)
        prefetch(rows.sums, u * (len(rows.sums) > 0))
        u = widen(rows.neighbours[near]) * (strengths[near] == _MARKED)
        place = _likely_place(rows, u, v)
        prefetch(rows.neighbours, rows.starts[u])
        prefetch(strengths, place)
        reach = _NEAR * (degree(rows.starts, u) >= LONG)
        for around in range(place - reach, place + reach + 1, 16):  # a cache line at a time
            prefetch(rows.neighbours, around)
