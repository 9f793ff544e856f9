"""Records: sets of vertices in one flat array. Each is whole, or an edit of the one before it.

    whole:  its size, then that many distinct vertices in any order
    edit:   0, a count, then that many pairs of a position and the vertex that replaces its own

A search finds set after set that differ in a vertex or two, so edits are most of what it reports.
An array of records starts with a whole one, and so arrays can be joined. A worker sorts its records
into frames (see frames.py) before it reports them, but older journals have records.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Ints, Offsets
from qcmine.filter.frames import ROWS, SIZE, SLACK, are_frames, are_valid_frames, frames_in
from qcmine.jit import inline, kernel
from qcmine.jit.pointers import offset, start_of

_PART_MEMBERS = 1 << 20  # larger parts are sorted more slowly, for lack of cache
_ALL = 1 << 62


class Extent(NamedTuple):
    """How much an array of records or of frames holds."""

    length: int  # in integers
    sets: int
    members: int  # summed over the sets
    largest: int  # the size of the largest set


def extent_of(records: Ints, most_members: int = _ALL) -> Extent:
    """Measure the records, stopping at the first whole one after `most_members` members."""
    if are_frames(records):
        shapes = [(int(frame[ROWS]), int(frame[SIZE])) for frame in frames_in(records)]
        sets, members = sum(rows for rows, _ in shapes), sum(rows * size for rows, size in shapes)
        return Extent(len(records), sets, members, max((size for _, size in shapes), default=0))
    extent = Extent(*_measure(records, most_members))
    if extent.length < 0:
        raise ValueError("a record is empty, cut short or no edit of the one before")
    return extent


def parts_of(records: Ints) -> Iterator[tuple[Ints, Extent]]:
    """Split the records into parts that each decode to only a few megabytes."""
    while len(records):
        extent = extent_of(records, _PART_MEMBERS)
        yield records[: extent.length], extent
        records = records[extent.length :]


def decoded(records: Ints, extent: Extent) -> tuple[Ints, Offsets]:
    """The sets as sorted rows, by ascending size, and the number of members for each size."""
    totals = np.zeros(extent.largest + 1, np.int64)
    _count_members(records, totals)
    ends, vertices = totals.cumsum() - totals, np.empty(extent.members + SLACK, np.int32)
    is_unsorted = np.zeros(len(totals), np.bool_)
    _decode(records, ends, vertices, is_unsorted)
    for size in np.flatnonzero(is_unsorted).tolist():
        vertices[ends[size] - totals[size] : ends[size]].reshape(-1, size).sort()
    return vertices, totals


def are_sets(results: Ints, smallest: int, largest: int, vertex_count: int) -> bool:
    """Whether untrusted numbers are records or frames, with sizes and vertices in these limits."""
    if are_frames(results):
        return are_valid_frames(results, smallest, largest, vertex_count)
    try:
        extent = extent_of(results)
    except ValueError:
        return False
    is_member, members = np.zeros(vertex_count, np.bool_), np.empty(extent.largest, np.int32)
    return extent.largest <= largest and _are_sets(results, smallest, is_member, members)


@inline
def _end_of(records: Ints, at: int) -> int:
    return int(at + 1 + records[at] if records[at] else at + 2 + 2 * records[at + 1])


@kernel
def _measure(records: Ints, most_members: int) -> tuple[int, int, int, int]:
    """Return the fields of an Extent. The length is -1 if the records are malformed."""
    at = sets = members = largest = size = 0
    while at < len(records) and not (records[at] and members >= most_members):
        is_edit = records[at] == 0
        if records[at] < 0 or (is_edit and not (size and at + 1 < len(records))):
            return -1, 0, 0, 0
        end = _end_of(records, at)
        if not at + 1 < end <= len(records):
            return -1, 0, 0, 0
        for pair in range(at + 2, end if is_edit else 0, 2):
            if not 0 <= records[pair] < size:
                return -1, 0, 0, 0
        size = records[at] or size
        at, sets, members, largest = end, sets + 1, members + size, max(largest, size)
    return at, sets, members, largest


@kernel
def _count_members(records: Ints, totals: Offsets) -> None:
    at = size = 0
    while at < len(records):
        size = records[at] or size
        totals[size] += size
        at = _end_of(records, at)


@kernel
def _decode(records: Ints, ends: Offsets, vertices: Ints, is_unsorted: NDArray[np.bool_]) -> None:
    """Append each set to its size's table, which ends at `ends[size]`.

    An edit has the size of the set before it, so that set is the previous row of the same table.
    """
    at = size = 0
    while at < len(records):
        size, end = records[at] or size, _end_of(records, at)
        row = offset(start_of(vertices), ends[size])
        source = offset(start_of(records), at + 1) if records[at] else offset(row, -size)
        for place in range(size):
            row[place] = source[place]
        for pair in range(end if records[at] else at + 2, end, 2):
            row[records[pair]] = records[pair + 1]
        for place in range(0 if is_unsorted[size] else size - 1):
            is_unsorted[size] |= row[place] > row[place + 1]
        ends[size] += size
        at = end


@kernel
def _are_sets(records: Ints, smallest: int, is_member: NDArray[np.bool_], members: Ints) -> bool:
    at = size = 0
    while at < len(records):
        end = _end_of(records, at)
        if records[at]:
            for place in range(size):
                is_member[members[place]] = False
            size = records[at]
            for place in range(size):
                if not _put_member(records[at + 1 + place], place, is_member, members):
                    return False
        else:
            for pair in range(at + 2, end, 2):
                is_member[members[records[pair]]] = False
                if not _put_member(records[pair + 1], records[pair], is_member, members):
                    return False
        if size < smallest:
            return False
        at = end
    return True


@inline
def _put_member(vertex: int, place: int, is_member: NDArray[np.bool_], members: Ints) -> bool:
    if not 0 <= vertex < len(is_member) or is_member[vertex]:
        return False
    is_member[vertex], members[place] = True, vertex
    return True
