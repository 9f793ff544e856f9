"""Records: sets of vertices in one flat array. Each is whole, or an edit of the one before it.

    whole:  its size, then that many distinct vertices in any order
    edit:   0, a count, then so many pairs of a place and the vertex that now stands there

A search finds set after set that differ in a vertex or two, so edits are most of what it reports.
An array of records starts with a whole one, and so arrays can be joined.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Ints, Offsets
from qcmine.jit import inline, kernel

_PART_MEMBERS = 1 << 19
_ALL = 1 << 62


class Extent(NamedTuple):
    """Of some records."""

    length: int  # in integers
    sets: int
    members: int
    largest: int


def extent_of(records: Ints, most_members: int = _ALL) -> Extent:
    """Of them all, or of those before the first whole one that comes after so many members."""
    extent = Extent(*_measure(_read_only(records), most_members))
    if extent.length < 0:
        raise ValueError("a record is empty, cut short or no edit of the one before")
    return extent


def parts_of(records: Ints) -> Iterator[tuple[Ints, Extent]]:
    """Arrays of records, each of which takes only a few megabytes when it is spelt out."""
    while len(records):
        extent = extent_of(records, _PART_MEMBERS)
        yield records[: extent.length], extent
        records = records[extent.length :]


def tables_of(records: Ints, extent: Extent) -> Iterator[Ints]:
    """For each size among the records, a table with a row of vertices for each set."""
    records, areas = _read_only(records), np.zeros(extent.largest + 1, np.int64)
    _add_areas(records, areas)
    ends, vertices = areas.cumsum() - areas, np.empty(extent.members, np.int32)
    _spell_out(records, ends, vertices)
    for size in np.flatnonzero(areas).tolist():
        yield vertices[ends[size] - areas[size] : ends[size]].reshape(-1, size)


def are_sets(records: Ints, smallest: int, largest: int, vertex_count: int) -> bool:
    """Whether these, which may be any numbers, are records of sets with such sizes and vertices."""
    try:
        extent = extent_of(records)
    except ValueError:
        return False
    held, members = np.zeros(vertex_count, np.bool_), np.empty(extent.largest, np.int32)
    return extent.largest <= largest and _are_sets(_read_only(records), smallest, held, members)


def _read_only(records: Ints) -> Ints:
    """Or each kernel would be compiled for writable records too."""
    records = np.ascontiguousarray(records, np.int32).view()
    records.flags.writeable = False
    return records


@inline
def _end_of(records: Ints, at: int) -> int:
    return int(at + 1 + records[at] if records[at] else at + 2 + 2 * records[at + 1])


@kernel
def _measure(records: Ints, most_members: int) -> tuple[int, int, int, int]:
    """The length is -1 for records that are not safe to spell out."""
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
def _add_areas(records: Ints, areas: Offsets) -> None:
    at = size = 0
    while at < len(records):
        size = records[at] or size
        areas[size] += size
        at = _end_of(records, at)


@kernel
def _spell_out(records: Ints, ends: Offsets, vertices: Ints) -> None:
    """`ends[size]` is where that size's table ends so far. An edit's row follows its model's."""
    at = size = 0
    while at < len(records):
        size, end = records[at] or size, _end_of(records, at)
        row = vertices[ends[size] :]
        if records[at]:
            _copy(records[at + 1 :], row, size)
        else:
            _copy(vertices[ends[size] - size :], row, size)
            for pair in range(at + 2, end, 2):
                row[records[pair]] = records[pair + 1]
        ends[size] += size
        at = end


@inline
def _copy(source: Ints, target: Ints, count: int) -> None:
    for place in range(count):
        target[place] = source[place]


@kernel
def _are_sets(records: Ints, smallest: int, held: NDArray[np.bool_], members: Ints) -> bool:
    at = size = 0
    while at < len(records):
        end = _end_of(records, at)
        if records[at]:
            for place in range(size):
                held[members[place]] = False
            size = records[at]
            for place in range(size):
                if not _admit(records[at + 1 + place], place, held, members):
                    return False
        else:
            for pair in range(at + 2, end, 2):
                held[members[records[pair]]] = False
                if not _admit(records[pair + 1], records[pair], held, members):
                    return False
        if size < smallest:
            return False
        at = end
    return True


@inline
def _admit(vertex: int, place: int, held: NDArray[np.bool_], members: Ints) -> bool:
    if not 0 <= vertex < len(held) or held[vertex]:
        return False
    held[vertex], members[place] = True, vertex
    return True
