"""Count the items that the members of one side of a two-mode graph share, a row at a time.

A member's row is counted in a table with a cell for each vertex, by walking through the members of
each of its items. That costs the sum of the squares of the items' degrees, so popular items
dominate. But two members who share k items also share one that is not among either's k - 1 most
popular. So those items add no candidates, and are only looked up for the candidates there are.
"""

import math
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Ints, Offsets, Words
from qcmine.graph.subgraphs import Rows
from qcmine.jit import inline, kernel
from qcmine.jit.bits import lowest_bit, prefetch, widen
from qcmine.memory.resources import require_memory, thread_count

_MOST_SKIPPED = 32  # popular items of one member. They are found by insertion.
_LOOKUP_COST = 32  # a bisection takes about as long as walking through so many members
_SHORT_ROW = 16  # up to this length a row is sorted by insertion, and beyond it through a bitmap
_FULL_ROW = 8  # if one in so many vertices is a candidate, scanning the table beats sorting
_ONE = np.uint64(1)


class Counted(NamedTuple):
    """Some rows of a projection, one after another."""

    lengths: Ints
    neighbours: Ints  # ascending in each row, as the two-mode graph numbers them
    shared: Ints  # beside them


class Table(NamedTuple):
    """One thread's workspace. Between rows, `shared` and the bitmaps are all zero."""

    shared: Ints  # for each vertex
    candidates: Ints  # the vertices whose count is not zero
    bitmap: Words  # a bit for each vertex
    summary: Words  # a bit for each word of the bitmap
    degrees: Offsets  # of the member's most popular items

    @classmethod
    def of(cls, count: int) -> "Table":
        return cls(
            np.zeros(count, np.int32),
            np.empty(count + 1, np.int32),
            np.zeros((count >> 6) + 1, np.uint64),
            np.zeros((count >> 12) + 1, np.uint64),
            np.zeros(_MOST_SKIPPED + 1, np.int64),
        )


def whole_range(weight_range: tuple[float, float], most: int) -> tuple[int, int]:
    """The counts of shared items that give an edge, where no count can reach `most`."""
    least, greatest = (min(max(bound, 0), most) for bound in weight_range)
    return max(math.ceil(least), 1), math.floor(greatest)


class SharedItems:
    """The `Counter` of a plain projection: see projection.py."""

    def __init__(self, rows: Rows, members: Ints, weight_range: tuple[float, float]) -> None:
        self._rows = rows
        self._vertex_count = count = len(rows.starts) - 1
        self._range = whole_range(weight_range, count)
        require_memory((24 + 8 * max(thread_count(), 1)) * count, "to project the graph")
        self._idle_tables = [Table.of(count)]
        self.bounds: Offsets = np.empty(len(members), np.int64)
        _find_bounds(rows, members, self._range[0], self._idle_tables[0].degrees, self.bounds)

    def rows(self, members: Ints, at_most: int) -> Counted:
        try:
            table = self._idle_tables.pop()
        except IndexError:
            table = Table.of(self._vertex_count)
        out = Counted(*(np.empty(size, np.int32) for size in (len(members), at_most, at_most)))
        end = _count_rows(self._rows, members, self._range, table, out)
        self._idle_tables.append(table)
        return Counted(out.lengths, out.neighbours[:end], out.shared[:end])


@kernel
def _find_bounds(rows: Rows, members: Ints, least: int, degrees: Offsets, bounds: Offsets) -> None:
    starts, neighbours = rows
    for i in range(len(members)):
        items = neighbours[starts[members[i]] : starts[members[i] + 1]]
        cutoff, bound = _greatest_degree_to_walk(rows, items, least, degrees), 0
        for item in items:
            degree = starts[item + 1] - starts[item]
            bound += (degree - 1) * (degree <= cutoff)
        bounds[i] = bound


@kernel
def _count_rows(
    rows: Rows, members: Ints, weight_range: tuple[int, int], table: Table, out: Counted
) -> int:
    shared, candidates, end = table.shared, table.candidates, 0
    starts, neighbours = rows
    for i in range(len(members)):
        items = neighbours[starts[members[i]] : starts[members[i] + 1]]
        cutoff, count = _greatest_degree_to_walk(rows, items, weight_range[0], table.degrees), 0
        for item in items:
            prefetch(neighbours, starts[item])
        for item in items:
            others = neighbours[starts[item] : starts[item + 1]]
            if len(others) <= cutoff:
                for other in others:
                    cell = np.uint32(other)  # an unsigned index needs no test of its sign
                    candidates[np.uint64(count)] = other
                    count += shared[cell] == 0
                    shared[cell] += 1
        for item in items:
            others = neighbours[starts[item] : starts[item + 1]]
            if len(others) > cutoff:
                _count_among_candidates(others, table, count)
        shared[members[i]] = 0
        first, end = end, emit_row(table, count, weight_range, out, end)
        out.lengths[i] = end - first
    return end


@inline
def _greatest_degree_to_walk(rows: Rows, items: Ints, least: int, degrees: Offsets) -> int:
    """A degree that fewer than `least` of these items exceed, or 0 if they are too few."""
    if len(items) < least:
        return 0
    last = min(least, len(degrees)) - 1
    for place in range(last + 1):
        degrees[place] = 0
    for item in items:
        degree, place = rows.starts[item + 1] - rows.starts[item], last
        if degree > degrees[last]:
            while place and degrees[place - 1] < degree:
                degrees[place] = degrees[place - 1]
                place -= 1
            degrees[place] = degree
    return widen(degrees[last])


@inline
def _count_among_candidates(others: Ints, table: Table, count: int) -> None:
    """Count a popular item for those of its members that are candidates."""
    if len(others) <= _LOOKUP_COST * count:
        for other in others:
            table.shared[np.uint32(other)] += table.shared[np.uint32(other)] != 0
        return
    for candidate in table.candidates[:count]:
        place, length = 0, len(others)
        while length > 1:
            half = length >> 1
            place += half * (others[place + half] <= candidate)
            length -= half
        table.shared[candidate] += others[place] == candidate


@inline
def emit_row(table: Table, count: int, weight_range: tuple[int, int], out: Counted, at: int) -> int:
    """Write the candidates whose count is in range from `at` on, and return where they end.

    This leaves the table clear for the next row.
    """
    shared, candidates, kept = table.shared, table.candidates, 0
    if _FULL_ROW * count > len(shared):
        return _emit_by_scanning(table, weight_range, out, at)
    for other in candidates[:count]:
        cell = np.uint32(other)
        is_kept = (shared[cell] >= weight_range[0]) & (shared[cell] <= weight_range[1])
        shared[cell] *= is_kept
        candidates[np.uint64(kept)] = other
        kept += is_kept
    row, counts = out.neighbours[at : at + kept], out.shared[at : at + kept]
    if kept <= _SHORT_ROW:
        _sort_by_insertion(candidates, row)
    else:
        _sort_by_bitmap(table, row)
    for i in range(kept):
        counts[i], shared[np.uint32(row[i])] = shared[np.uint32(row[i])], 0
    return at + kept


@inline
def _emit_by_scanning(table: Table, weight_range: tuple[int, int], out: Counted, at: int) -> int:
    shared, candidates, kept = table.shared, table.candidates, 0
    for vertex in range(len(shared)):
        candidates[np.uint64(kept)] = vertex
        kept += (shared[vertex] >= weight_range[0]) & (shared[vertex] <= weight_range[1])
    row, counts = out.neighbours[at : at + kept], out.shared[at : at + kept]
    for i in range(kept):
        row[i], counts[i] = candidates[i], shared[np.uint32(candidates[i])]
    for vertex in range(len(shared)):
        shared[vertex] = 0
    return at + kept


@inline
def _sort_by_insertion(candidates: Ints, row: Ints) -> None:
    for i in range(len(row)):
        place = i
        while place and row[place - 1] > candidates[i]:
            row[place] = row[place - 1]
            place -= 1
        row[place] = candidates[i]


@inline
def _sort_by_bitmap(table: Table, row: Ints) -> None:
    bitmap, summary, count = table.bitmap, table.summary, 0
    for vertex in table.candidates[: len(row)]:
        bitmap[np.uint32(vertex >> 6)] |= _ONE << np.uint64(vertex & 63)
        summary[np.uint32(vertex >> 12)] |= _ONE << np.uint64(vertex >> 6 & 63)
    for block in range(len(summary)):
        words, summary[block] = summary[block], 0
        while words:
            place = block << 6 | lowest_bit(words)
            words &= words - _ONE
            word, bitmap[place] = bitmap[place], 0
            while word:
                row[np.uint64(count)] = place << 6 | lowest_bit(word)
                word &= word - _ONE
                count += 1
