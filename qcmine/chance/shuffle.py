"""Copies of a graph that keep its degrees, and are otherwise random."""

import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Floats, Ints, Offsets
from qcmine.chance.swaps import Edges, enter_edges, random_bits, swap_edges
from qcmine.graph.csr import Graph
from qcmine.graph.events import Events
from qcmine.jit import kernel
from qcmine.memory.scratch import allocate, allocate_table, slices
from qcmine.sched.polling import Poll, never_stop, polled_slices

# A sweep tries two swaps for each edge, on average. After this many, the real networks tried
# had no more triangles left than after a hundred.
SWEEPS = 3
_SLOTS_AN_EDGE = 3  # at least, so that a search in the hash set is short
_PURPOSE = "Shuffling the graph"


class Shuffler:
    """A copy depends on the graph and the seed alone. Threads may ask for copies at once.

    The weights are dealt out at random. With `keep_sides`, every edge of a two-mode graph still
    joins its two sides. Any times then stay with their right vertex: an item is touched at the same
    moments as before, so it keeps its bursts, but by other accounts.
    """

    def __init__(self, graph: Graph, *, keep_sides: bool, poll: Poll = never_stop) -> None:
        self._graph, self._keep_sides = graph, keep_sides
        self._ends = allocate(2 * graph.edge_count, np.int32)
        self._weights = allocate(graph.edge_count * (graph.weights is not None), np.float64)
        self._list_edges(poll)
        self._event_edges = self._edges_of(graph.events, poll) if graph.events else None

    def shuffled(self, seed: int, poll: Poll = never_stop) -> Graph:
        graph, count = self._graph, self._graph.edge_count
        counter = seed * (SWEEPS + 1) * count  # no two sweeps share a random number
        ends = self._swapped(counter, poll)
        neighbours, weights = self._rows(ends, counter + SWEEPS * count, poll)
        events = graph.events and self._moved(graph.events, ends, poll)
        sides = graph.sides if self._keep_sides else None
        return dataclasses.replace(
            graph, neighbours=neighbours, weights=weights, sides=sides, events=events
        )

    def _list_edges(self, poll: Poll) -> None:
        """Each once, in ascending order. The first end is the right one, or else the lesser."""
        graph, degrees, listed = self._graph, self._graph.degrees(), 0
        for part in polled_slices(graph.starts, poll):
            arcs = slice(graph.starts[part.start], graph.starts[part.stop])
            firsts = np.repeat(np.arange(part.start, part.stop, dtype=np.int32), degrees[part])
            seconds = graph.neighbours[arcs]
            if graph.sides and self._keep_sides:
                kept = np.flatnonzero(graph.sides.is_left[seconds])
            else:
                kept = np.flatnonzero(firsts < seconds)
            edges, listed = slice(listed, listed + len(kept)), listed + len(kept)
            self._ends[::2][edges], self._ends[1::2][edges] = firsts[kept], seconds[kept]
            if graph.weights is not None:
                self._weights[edges] = graph.weights[arcs][kept]

    def _edges_of(self, events: Events, poll: Poll) -> Offsets:
        keys = _keys(self._ends[::2], self._ends[1::2])
        edges = allocate(len(events.times), np.int64)
        for part in _pieces(len(edges), poll):
            edges[part] = keys.searchsorted(_keys(events.right[part], events.left[part]))
        return edges

    def _swapped(self, counter: int, poll: Poll) -> Ints:
        count = self._graph.edge_count
        ends = _copy_of(self._ends)
        table = allocate_table(1 << (_SLOTS_AN_EDGE * count).bit_length(), np.int64, _PURPOSE)
        edges = Edges(ends, table, self._keep_sides)
        for part in _pieces(count, poll):
            enter_edges(edges, part.start, part.stop)
        for sweep in range(SWEEPS):
            for part in _pieces(count, poll):
                swap_edges(edges, counter + sweep * count, part.start, part.stop)
        return ends

    def _rows(self, ends: Ints, counter: int, poll: Poll) -> tuple[Ints, Floats | None]:
        """The neighbours and weights that go with the graph's own `starts`."""
        firsts, seconds = ends[::2], ends[1::2]
        keys = allocate(len(firsts), np.int64)
        for part in _pieces(len(keys), poll):
            pair = firsts[part], seconds[part]
            keys[part] = _keys(np.minimum(*pair), np.maximum(*pair))
        keys.sort()
        neighbours = allocate_table(len(ends), np.int32, _PURPOSE)
        weights = allocate_table(2 * len(self._weights), np.float64, _PURPOSE)
        cursors, deck = self._graph.starts.copy(), _copy_of(self._weights)
        for part in _pieces(len(keys), poll):
            _fill_rows(keys[: part.stop], part.start, counter, deck, cursors, neighbours, weights)
        return neighbours, None if self._graph.weights is None else weights

    def _moved(self, events: Events, ends: Ints, poll: Poll) -> Events:
        """Each event goes to the new left end of its edge. Those of one moment are sorted again."""
        is_new_moment = (np.diff(events.right) != 0) | (np.diff(events.times) != 0)
        poll()
        keys = _keys(np.append(0, is_new_moment.cumsum()), ends[1::2][self._event_edges])
        poll()
        return events._replace(left=np.sort(keys, kind="stable").astype(np.int32))


def _copy_of(array: NDArray[Any]) -> NDArray[Any]:
    copy = allocate_table(len(array), array.dtype, _PURPOSE)
    copy[:] = array
    return copy


def _pieces(length: int, poll: Poll) -> Iterator[slice]:
    for part in slices(length):
        poll()
        yield part


def _keys(firsts: Ints | Offsets, seconds: Ints) -> Offsets:
    return firsts.astype(np.int64) << 32 | seconds


@kernel
def _fill_rows(
    keys: Offsets,
    first: int,
    counter: int,
    deck: Floats,
    cursors: Offsets,
    neighbours: Ints,
    weights: Floats,
) -> None:
    """Ascending edges make ascending rows. Each draws one of the weights left in `deck`, if any."""
    for i in range(first, len(keys)):
        u, v = keys[i] >> 32, keys[i] & 0xFFFFFFFF
        neighbours[cursors[u]], neighbours[cursors[v]] = v, u
        if len(deck):
            drawn = i + random_bits(counter + i) % (len(deck) - i)
            weights[cursors[u]] = weights[cursors[v]] = deck[drawn]
            deck[drawn] = deck[i]
        cursors[u] += 1
        cursors[v] += 1
