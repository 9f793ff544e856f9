"""Records: sets of vertices in one flat array. Each is whole, or an edit of the one before it.

    whole:  its size, then that many distinct vertices in any order
    edit:   0, a count, then that many pairs of a position and the vertex that replaces its own

A search finds set after set that differ in a vertex or two, so edits are most of what it reports.
An array of records starts with a whole one, and so arrays can be joined.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Ints, Offsets
from qcmine.jit import inline, kernel
from qcmine.jit.pointers import offset, start_of

_PART_MEMBERS = 1 << 19
_ALL = 1 << 62


class Extent(NamedTuple):
    """How much an array of records holds."""

    length: int  # in integers
    sets: int
    members: int  # summed over the sets
    largest: int  # the size of the largest set


def extent_of(records: Ints, most_members: int = _ALL) -> Extent:
    """Measure the records, stopping at the first whole one after `most_members` members."""
    extent = Extent(*_measure(_read_only(records), most_members))
    if extent.length < 0:
        raise ValueError("a record is empty, cut short or no edit of the one before")
    return extent


def parts_of(records: Ints) -> Iterator[tuple[Ints, Extent]]:
    """Split the records into parts that each decode to only a few megabytes."""
    while len(records):
        extent = extent_of(records, _PART_MEMBERS)
        yield records[: extent.length], extent
        records = records[extent.length :]


def tables_of(records: Ints, extent: Extent) -> Iterator[Ints]:
    """For each size among the records, a table with a row of vertices for each set."""
    records, totals = _read_only(records), np.zeros(extent.largest + 1, np.int64)
    _count_members(records, totals)
    ends, vertices = totals.cumsum() - totals, np.empty(extent.members, np.int32)
    _decode(records, ends, vertices)
    for size in np.flatnonzero(totals).tolist():
        yield vertices[ends[size] - totals[size] : ends[size]].reshape(-1, size)


def are_sets(records: Ints, smallest: int, largest: int, vertex_count: int) -> bool:
    """Whether untrusted numbers are valid records, with sizes and vertices within these limits."""
    try:
        extent = extent_of(records)
    except ValueError:
        return False
    is_member, members = np.zeros(vertex_count, np.bool_), np.empty(extent.largest, np.int32)
    return extent.largest <= largest and _are_sets(
        _read_only(records), smallest, is_member, members
    )


def _read_only(records: Ints) -> Ints:
    """Return a read-only view, so that kernels are not compiled again for writable arrays."""
    records = np.ascontiguousarray(records, np.int32).view()
    records.flags.writeable = False
    return records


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
def _decode(records: Ints, ends: Offsets, vertices: Ints) -> None:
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
