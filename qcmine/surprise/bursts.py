"""With a window of time, cut each item's events into bursts, and make each burst a vertex.

The fullest windows that share no event become bursts first. What lies between two of them is
shorter than a window, and is a burst too. The search then runs on accounts and bursts.
"""

import dataclasses
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.graph.csr import Graph
from qcmine.graph.events import Events
from qcmine.graph.labels import Labels
from qcmine.graph.sides import require_sides
from qcmine.jit import kernel
from qcmine.sched.polling import Poll, never_stop, polled_slices, slices_by_cost
from qcmine.surprise.network import Flags, Network, side_counts
from qcmine.surprise.odds import fitted_factors

_WORK_AN_EVENT = 8  # it is sorted twice


class Bursts(NamedTuple):
    """The network has the graph's vertices, with no edge at an item, and then the bursts."""

    network: Network
    first_events: Offsets  # by burst
    events: Events
    lone: Ints  # by left vertex: its bursts of one account, which the network leaves out

    def starts_and_edges(self, left: Ints, bursts: Ints) -> tuple[Offsets, int]:
        """When these bursts start, and how many pairs of a left vertex and a window have a touch.

        A window may reach into the next burst, so it can have more touches than its own burst.
        """
        firsts = self.first_events[bursts - (len(self.network.origin) - len(self.first_events))]
        edges = _count_touches(self.events, firsts, left, np.full(len(left), -1))
        return self.events.times[firsts], edges


def bursts_of(events: Events, is_left: Flags, poll: Poll) -> Bursts:
    """A burst of one account counts towards the chances, but no block can use it."""
    vertices = len(is_left)
    item_starts = events.right.searchsorted(np.arange(vertices + 1, dtype=np.int32))
    degrees, none = np.zeros(vertices, np.int32), np.empty(0, np.int32)
    all_firsts, all_sizes, all_members = [none.astype(np.int64)], [none], [none]
    for items in polled_slices(_WORK_AN_EVENT * item_starts, poll):
        at = slice(item_starts[items.start], item_starts[items.stop])
        part = Events(events.left[at], events.right[at], events.times[at], events.window)
        is_first = _first_of_bursts(part)
        pairs = np.sort((is_first.cumsum() - 1) << 32 | part.left)
        pairs = pairs[np.diff(pairs, prepend=-1) > 0]
        sizes, members = np.bincount(pairs >> 32).astype(np.int32), pairs.astype(np.int32)
        np.add.at(degrees, members, np.int32(1))
        all_firsts.append(at.start + np.flatnonzero(is_first)[sizes > 1])
        all_sizes.append(sizes)
        all_members.append(members[np.repeat(sizes > 1, sizes)])
    firsts, sizes = np.concatenate(all_firsts), np.concatenate(all_sizes)
    left_factors, burst_factors = fitted_factors(degrees, sizes, poll)
    network = Network(
        *_rows(vertices, sizes[sizes > 1], np.concatenate(all_members), poll),
        np.append(is_left, np.zeros(len(firsts), np.bool_)),
        np.append(left_factors, burst_factors[sizes > 1]),
        np.append(np.arange(vertices, dtype=np.int32), events.right[firsts]),
        side_counts(degrees, sizes),
    )
    lone = (degrees - np.diff(network.starts[: vertices + 1]))[is_left].astype(np.int32)
    return Bursts(network, firsts, events, lone)


def graph_of_blocks(graph: Graph) -> tuple[Graph, Ints]:
    """The graph in which `mine` finds blocks. Its labels are as its file has them.

    With a window, its right vertices are the bursts. Each is called ITEM@TIME, by its first event.
    Also returns the degrees, in which the bursts of one account count though they are left out.
    """
    sides, events = require_sides(graph.sides), graph.events
    labels, sides = sides.as_typed(graph.labels), dataclasses.replace(sides, has_prefixes=False)
    if events is None:
        degrees = graph.degrees().astype(np.int32)
        return Graph(graph.starts, graph.neighbours, labels, sides=sides), degrees
    network, firsts, _, lone = bursts_of(events, sides.is_left, never_stop)
    names, items = list(labels), events.right[firsts].tolist()
    times = np.datetime_as_string(events.times[firsts].view("M8[us]")).tolist()
    times = [time.removesuffix(".000000") for time in times]
    names += [f"{names[item]}@{time}Z" for item, time in zip(items, times, strict=True)]
    sides = dataclasses.replace(sides, is_left=network.is_left)
    graph = Graph(network.starts, network.neighbours, Labels.of(names), sides=sides)
    is_kept = network.is_left | (np.arange(len(names)) >= len(labels))
    degrees = graph.degrees().astype(np.int32)
    degrees[network.is_left] += lone
    return graph.induced(np.flatnonzero(is_kept).astype(np.int32)), degrees[is_kept]


def _first_of_bursts(events: Events) -> Flags:
    counts = np.empty(len(events.times), np.int32)
    _count_windows(events, counts)
    is_first, is_taken = np.zeros((2, len(counts) + 1), np.bool_)
    _take_windows(np.argsort(-counts, kind="stable"), counts, is_first, is_taken)
    is_first[0] = True
    return np.asarray(is_first[:-1])


def _rows(vertices: int, sizes: Ints, members: Ints, poll: Poll) -> tuple[Offsets, Ints]:
    """The rows of the graph's vertices, and then those of the bursts, which are `members`."""
    degrees = np.append(np.bincount(members, minlength=vertices), sizes)
    starts = np.append(0, degrees.cumsum())
    neighbours, cursors = np.concatenate((members, members)), starts[:vertices].copy()
    for part in slices_by_cost(sizes, poll):
        _list_bursts(starts, neighbours, cursors, vertices + part.start, vertices + part.stop)
    return starts, neighbours


@kernel
def _count_windows(events: Events, counts: Ints) -> None:
    """Count the events of the window that starts at each event."""
    end = 0
    for first in range(len(counts)):
        while (
            end < len(counts)
            and events.right[end] == events.right[first]
            and events.times[end] - events.times[first] <= events.window
        ):
            end += 1
        counts[first] = end - first


@kernel
def _take_windows(order: Offsets, counts: Ints, is_first: Flags, is_taken: Flags) -> None:
    """An earlier window is no smaller, so if it overlaps this one, it holds one of its ends."""
    for first in order:
        end = first + counts[first]
        if not is_taken[first] and not is_taken[end - 1]:
            is_first[first] = is_first[end] = True
            for event in range(first, end):
                is_taken[event] = True


@kernel
def _list_bursts(starts: Offsets, neighbours: Ints, cursors: Offsets, first: int, end: int) -> None:
    for burst in range(first, end):
        for v in neighbours[starts[burst] : starts[burst + 1]]:
            neighbours[cursors[v]] = burst
            cursors[v] += 1


@kernel
def _count_touches(events: Events, firsts: Offsets, left: Ints, counted_for: Offsets) -> int:
    """`left` is ascending, and `counted_for` has the last window that counted each of them."""
    edges = 0
    for first in firsts:
        for event in range(first, len(events.times)):
            is_late = events.times[event] - events.times[first] > events.window
            if is_late or events.right[event] != events.right[first]:
                break
            place, count = 0, len(left)
            while count > 1:
                place += (count >> 1) * (left[place + (count >> 1)] <= events.left[event])
                count -= count >> 1
            if left[place] == events.left[event] and counted_for[place] != first:
                counted_for[place] = first
                edges += 1
    return edges
