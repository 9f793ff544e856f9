"""Shuffle edges by swapping their ends, which keeps the degree of every vertex.

A swap turns the edges a-b and c-d into a-d and c-b, unless that would make a loop or repeat an
edge. Each swap is as likely as the one that undoes it, so in the long run all graphs with these
degrees are equally likely. A sweep takes the edges in turn, and tries a random partner for each.

The random numbers are hashes of a counter. So they are the same on every machine, and the memory
that a later swap needs can be fetched ahead.
"""

from typing import NamedTuple

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.jit import inline, kernel, routine
from qcmine.jit.bits import prefetch, widen

_AHEAD = 8  # swaps. Fetching so far ahead hides the wait for memory.
# Those of SplitMix64, by Steele, Lea and Flood (2014).
_ODD = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MIX, _SECOND_MIX = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


class Edges(NamedTuple):
    """Edge i joins `ends[2 * i]` and `ends[2 * i + 1]`."""

    ends: Ints
    table: Offsets  # a hash set of their keys, with 0 for a free slot. Its length is a power of 2.
    has_sides: bool  # if so, an edge keeps its first end, and only second ends are swapped


@inline
def random_bits(counter: int) -> int:
    """63 of them."""
    bits = np.uint64(counter) * _ODD
    bits = (bits ^ bits >> np.uint64(30)) * _FIRST_MIX
    bits = (bits ^ bits >> np.uint64(27)) * _SECOND_MIX
    return int(np.int64((bits ^ bits >> np.uint64(31)) >> np.uint64(1)))


@kernel
def enter_edges(edges: Edges, first: int, end: int) -> None:
    for i in range(first, end):
        key = _key(edges.ends[2 * i], edges.ends[2 * i + 1])
        edges.table[_slot(edges.table, key)] = key


@kernel
def swap_edges(edges: Edges, counter: int, first: int, end: int) -> None:
    """Try one swap for each of these edges. Edge i takes the random number `counter + i`."""
    ends, table = edges.ends, edges.table
    for i in range(first, end):
        prefetch(ends, _partner(edges, counter + i + 2 * _AHEAD))
        if i + _AHEAD < end:
            _fetch_slots(edges, 2 * (i + _AHEAD) + 1, _partner(edges, counter + i + _AHEAD))
        place = _partner(edges, counter + i)
        a, b, c, d = ends[2 * i], ends[2 * i + 1], ends[place ^ 1], ends[place]
        if a == d or c == b or table[_slot(table, _key(a, d))] or table[_slot(table, _key(c, b))]:
            continue
        _replace(table, _key(a, b), _key(a, d))
        _replace(table, _key(c, d), _key(c, b))
        ends[2 * i + 1], ends[place] = d, b


@inline
def _partner(edges: Edges, counter: int) -> int:
    """The place of a random end that may be swapped."""
    return random_bits(counter) % len(edges.ends) | edges.has_sides


@inline
def _fetch_slots(edges: Edges, place: int, other: int) -> None:
    for staying in (edges.ends[place ^ 1], edges.ends[other ^ 1]):
        for moving in (edges.ends[place], edges.ends[other]):
            prefetch(edges.table, _home(edges.table, _key(staying, moving)))


@inline
def _key(u: int, v: int) -> int:
    return widen(min(u, v)) << 32 | max(u, v)


@inline
def _home(table: Offsets, key: int) -> int:
    return int(np.int64(np.uint64(key ^ key >> 29) * _ODD >> np.uint64(28))) & (len(table) - 1)


@routine
def _slot(table: Offsets, key: int) -> int:
    """The slot that holds the key, or else the free one in which it belongs."""
    slot = _home(table, key)
    while table[slot] and table[slot] != key:
        slot = (slot + 1) & (len(table) - 1)
    return slot


@routine
def _replace(table: Offsets, old: int, new: int) -> None:
    """The keys that follow the old one move back, so that no free slot hides them."""
    mask, free = len(table) - 1, _slot(table, old)
    slot = (free + 1) & mask
    while table[slot]:
        if (slot - _home(table, table[slot])) & mask >= (slot - free) & mask:
            table[free] = table[slot]
            free = slot
        slot = (slot + 1) & mask
    table[free] = 0
    table[_slot(table, new)] = new
