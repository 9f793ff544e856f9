"""Collect the events of a log, and sort them by item and time."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.graph.build import Numbering
from qcmine.graph.events import Events
from qcmine.graph.listing import Listing
from qcmine.jit import inline, kernel, routine
from qcmine.memory.resources import in_parallel
from qcmine.memory.scratch import allocate, allocate_table, slices

_EVENTS_IN_A_PART = 1 << 18  # that a thread sorts


class Timeline(NamedTuple):
    """Events, in which a member touches an item. Once sorted, they go by item, time and member."""

    items: Ints
    members: Ints
    times: Offsets


def events_of(listing: Listing, numbering: Numbering, times: Offsets, window: int) -> Events:
    """Row i of the listing, whose ends are left and right, happened at `times[i]`."""

    def parts() -> Iterator[Timeline]:
        end = 0
        for ends in map(listing.ends.read, range(len(listing.ends))):
            first, end = end, end + len(ends) // 2
            left, right = numbering.sources[ends[::2]], numbering.targets[ends[1::2]]
            yield Timeline(right, left, times[first:end])

    right, left, times = _sorted(parts, len(times), len(numbering.labels))
    return Events(left, right, times, window)


def timeline_of(events: Events, members_are_left: bool, vertex_count: int) -> Timeline:
    """The events, sorted for the members of one side and the items of the other."""
    if members_are_left:
        return Timeline(events.right, events.left, events.times)
    unsorted = Timeline(events.left, events.right, events.times)
    return _sorted(lambda: iter([unsorted]), len(events.times), vertex_count)


def events_by_member(timeline: Timeline, vertex_count: int) -> tuple[Offsets, Offsets]:
    """The events of member v are `places[starts[v]:starts[v + 1]]`, in the timeline's order."""
    starts = _starts(iter([timeline.members]), vertex_count)
    places = allocate_table(len(timeline.members), np.int64, "for the events of each vertex")
    _list_places(timeline.members, starts[1:], places)
    return starts, places


def _sorted(parts: Callable[[], Iterator[Timeline]], count: int, vertex_count: int) -> Timeline:
    """A counting sort by item, and then a sort of each item's events. It reads the parts twice."""
    starts = _starts((part.items for part in parts()), vertex_count)
    kinds = np.int32, np.int32, np.int64
    out = Timeline(*(allocate_table(count, kind, f"to sort {count:,} events") for kind in kinds))
    for part in parts():
        _distribute(part, starts[1:], out)
    cuts = np.unique(starts.searchsorted(range(0, count, _EVENTS_IN_A_PART))).tolist()
    item_ranges = list(pairwise([*cuts, vertex_count]))
    list(in_parallel(lambda items: _sort_items(out, starts, *items), item_ranges))
    return out


def _starts(parts: Iterator[Ints], vertex_count: int) -> Offsets:
    """Cell v + 1 says where the events of vertex v start. Placing them moves it to their end."""
    starts = allocate(vertex_count + 2, np.int64)
    for vertices in parts:
        for part in slices(len(vertices)):
            np.add.at(starts[2:], vertices[part], 1)
    return np.cumsum(starts, out=starts)[:-1]


@kernel
def _distribute(part: Timeline, cursors: Offsets, out: Timeline) -> None:
    for event in range(len(part.items)):
        item = part.items[event]
        place = cursors[item]
        cursors[item] += 1
        out.items[place], out.members[place] = item, part.members[event]
        out.times[place] = part.times[event]


@kernel
def _list_places(members: Ints, cursors: Offsets, places: Offsets) -> None:
    for event in range(len(members)):
        places[cursors[members[event]]] = event
        cursors[members[event]] += 1


@kernel
def _sort_items(timeline: Timeline, starts: Offsets, first_item: int, end_item: int) -> None:
    """Heapsort, which needs no room and has no bad case. A log in order of time skips it."""
    for item in range(first_item, end_item):
        times = timeline.times[starts[item] : starts[item + 1]]
        members = timeline.members[starts[item] : starts[item + 1]]
        if _is_sorted(times, members):
            continue
        for root in range(len(times) // 2 - 1, -1, -1):
            _sift_down(times, members, root, len(times))
        for last in range(len(times) - 1, 0, -1):
            _swap(times, members, 0, last)
            _sift_down(times, members, 0, last)


@inline
def _is_before(times: Offsets, members: Ints, i: int, j: int) -> bool:
    return bool((times[i] < times[j]) | ((times[i] == times[j]) & (members[i] < members[j])))


@inline
def _is_sorted(times: Offsets, members: Ints) -> bool:
    place = 1
    while place < len(times) and not _is_before(times, members, place, place - 1):
        place += 1
    return place >= len(times)


@inline
def _swap(times: Offsets, members: Ints, i: int, j: int) -> None:
    times[i], times[j] = times[j], times[i]
    members[i], members[j] = members[j], members[i]


@routine
def _sift_down(times: Offsets, members: Ints, root: int, end: int) -> None:
    while 2 * root + 1 < end:
        child = 2 * root + 1
        if child + 1 < end:
            child += _is_before(times, members, child, child + 1)
        if not _is_before(times, members, root, child):
            return
        _swap(times, members, root, child)
        root = child
