"""Count the items that two members touched within a window of time of each other, ends included.

An item counts once for a pair, however often either touched it. A member's row is counted by
walking outwards from each of its events, through the events of the same item. Its own events come
in order of time, so no event is visited twice for one row.
"""

from typing import NamedTuple

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.building.events import Timeline, events_by_member
from qcmine.building.shared import Counted, Table, emit_row, whole_range
from qcmine.jit import inline, kernel
from qcmine.memory.resources import require_memory, thread_count


class _Log(NamedTuple):
    timeline: Timeline
    starts: Offsets  # with `places`, as `events_by_member` gives them
    places: Offsets
    window: int


class _Workspace(NamedTuple):
    """One thread's. Each pair of a member and an item gets the next number, as its stamp."""

    table: Table
    stamps: Offsets  # for each vertex, the last stamp that counted it
    last_stamp: Offsets  # one cell


class SharedInWindow:
    """The `Counter` of a projection with a window: see projection.py."""

    def __init__(
        self,
        timeline: Timeline,
        window: int,
        members: Ints,
        vertex_count: int,
        weight_range: tuple[float, float],
    ) -> None:
        require_memory((24 + 16 * max(thread_count(), 1)) * vertex_count, "to project the graph")
        self._log = _Log(timeline, *events_by_member(timeline, vertex_count), window)
        self._vertex_count, self._range = vertex_count, whole_range(weight_range, vertex_count)
        self._idle: list[_Workspace] = []
        nearby = np.zeros(vertex_count, np.int64)
        _count_nearby(timeline, window, nearby)
        self.bounds: Offsets = nearby[members]

    def rows(self, members: Ints, at_most: int) -> Counted:
        try:
            work = self._idle.pop()
        except IndexError:
            stamps = np.zeros(self._vertex_count, np.int64)
            work = _Workspace(Table.of(self._vertex_count), stamps, np.zeros(1, np.int64))
        out = Counted(*(np.empty(size, np.int32) for size in (len(members), at_most, at_most)))
        end = _count_rows(self._log, members, self._range, work, out)
        self._idle.append(work)
        return Counted(out.lengths, out.neighbours[:end], out.shared[:end])


@kernel
def _count_nearby(timeline: Timeline, window: int, nearby: Offsets) -> None:
    """For each member, add up the other events that are within the window of each of its own."""
    first = end = 0
    for event in range(len(timeline.times)):
        while not _is_near(timeline, event, first, window):
            first += 1
        while end < len(timeline.times) and _is_near(timeline, event, end, window):
            end += 1
        nearby[timeline.members[event]] += end - first - 1


@kernel
def _count_rows(
    log: _Log, members: Ints, weight_range: tuple[int, int], work: _Workspace, out: Counted
) -> int:
    timeline, table, written = log.timeline, work.table, 0
    for row in range(len(members)):
        member, count, item, end = members[row], 0, -1, 0
        for event in log.places[log.starts[member] : log.starts[member + 1]]:
            if timeline.items[event] != item:
                item = timeline.items[event]
                work.last_stamp[0] += 1
            first = max(event, end)  # those before `end` have been visited
            while first > end and _is_near(timeline, event, first - 1, log.window):
                first -= 1
            end = max(event, end)
            while end < len(timeline.times) and _is_near(timeline, event, end, log.window):
                end += 1
            count = _count_once(timeline.members[first:end], work, count)
        table.shared[member] = 0
        before, written = written, emit_row(table, count, weight_range, out, written)
        out.lengths[row] = written - before
    return written


@inline
def _is_near(timeline: Timeline, event: int, other: int, window: int) -> bool:
    is_same_item = timeline.items[event] == timeline.items[other]
    return bool(is_same_item & (abs(timeline.times[event] - timeline.times[other]) <= window))


@inline
def _count_once(others: Ints, work: _Workspace, count: int) -> int:
    """Count the current item for those who lack its stamp. Return the number of candidates."""
    shared, stamp = work.table.shared, work.last_stamp[0]
    for other in others:
        cell = np.uint32(other)  # an unsigned index needs no test of its sign
        work.table.candidates[np.uint64(count)] = other
        count += shared[cell] == 0
        shared[cell] += work.stamps[cell] != stamp
        work.stamps[cell] = stamp
    return count
