"""Keep the maximal blocks, in order of area.

A block that holds another has the greater area, so areas can be settled from the top down, as sizes
are for sets. But the filter goes by the number of vertices. So each step's candidates go through a
filter of their own, with the results so far, and what comes out is stored by shape.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple, Self

import numpy as np

from qcmine.arrays import Ints
from qcmine.filter.maximal import Filter
from qcmine.jit import kernel
from qcmine.memory import available_memory
from qcmine.memory.spool import Spool

_MOST_BYTES = 1 << 30  # of blocks in memory. The rest go to a scratch file.


class _Shape(NamedTuple):
    area: int
    left: int


class AreaFilter:
    """It is used like a `Filter`, with areas for sizes. The left vertices are numbered first."""

    def __init__(self, new_filter: Callable[[], Filter], left_count: int) -> None:
        self.counts: dict[int, int] = {}
        """The number of settled results of each area that has any, greatest first."""
        self.pending = Counter[int]()
        """The number of unsettled candidates of each area. Some may be repeats."""
        self._new_filter, self._left_count = new_filter, left_count
        self._filter = new_filter()
        self.threads = self._filter.threads
        self._tables, self._most_bytes = Spool(np.int32), min(_MOST_BYTES, available_memory() // 4)
        self._parts = defaultdict[_Shape, list[int]](list)  # of `_tables`
        self._stored = Counter[_Shape]()
        self._settled_from, self._are_all_maximal = 1 << 62, True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._filter.close()
        if self._tables.file:
            self._tables.file.close()

    def add(self, records: Ints, *, are_maximal: bool = False) -> None:
        self._are_all_maximal &= are_maximal
        areas, counts = np.unique(areas_of(records, self._left_count), return_counts=True)
        self.pending.update(dict(zip(areas.tolist(), counts.tolist(), strict=True)))
        self._filter.add(records, are_maximal=are_maximal)

    def settle(self, smallest: int, tell: Callable[[int, int], None] | None = None) -> None:
        final, top = sum(self.counts.values()), self._settled_from - 1
        self._sift(smallest, lambda: tell(min(top, max(self.pending)), final) if tell else None)
        for area in sorted((area for area in self.pending if area >= smallest), reverse=True):
            self.counts[area] = self.pending.pop(area)
        self._settled_from = min(self._settled_from, smallest)

    def count_pending(self, area: int) -> int:
        """Count the distinct unsettled candidates of this area that no other block contains."""
        self._sift(area)
        return self.pending[area]

    def best_pending(self, count: int) -> list[Ints]:
        """Up to so many of the greatest unsettled candidates that no other block contains."""
        self._sift(least := self.area_at(count))
        tables = self._first(count, range(least, self._settled_from))
        return [row for rows in tables for row in rows]

    def area_at(self, place: int) -> int:
        """That of the unsettled candidate in this place, or 0 if there are fewer."""
        for area in sorted(self.pending, reverse=True):
            if (place := place - self.pending[area]) <= 0:
                return area
        return 0

    def blocks(self, limit: int | None = None) -> Iterator[Ints]:
        """The first results, in tables of one shape: by falling area and left size, then sorted."""
        count = sum(self.counts.values()) if limit is None else limit
        return self._first(count, range(self._settled_from, 1 << 62))

    def _first(self, count: int, areas: range) -> Iterator[Ints]:
        for shape in sorted((shape for shape in self._parts if shape.area in areas), reverse=True):
            for rows in self._read(shape):
                if count <= 0:
                    return
                yield rows[:count]
                count -= len(rows)

    def _read(self, shape: _Shape) -> Iterator[Ints]:
        size = shape.left + shape.area // shape.left
        return (self._tables.read(part).reshape(-1, size) for part in self._parts[shape])

    def _sift(self, smallest: int, poll: Callable[[], None] = lambda: None) -> None:
        """Filter the new candidates with the stored blocks from this area up, and store them."""
        if max(self.pending, default=-1) < smallest:
            return
        with self._filter as sieve:
            self._filter = self._new_filter()
            for shape in [shape for shape in self._parts if shape.area >= smallest]:
                is_pending = shape.area < self._settled_from
                for rows in self._read(shape) if is_pending or not self._are_all_maximal else ():
                    records = np.insert(rows, 0, rows.shape[1], axis=1).ravel()
                    sieve.add(records, are_maximal=self._are_all_maximal)
                if is_pending:
                    del self._parts[shape], self._stored[shape]
            sieve.settle(1, lambda size, count: poll())
            for rows in sieve.blocks():
                poll()
                self._store(rows)
        self.pending.clear()
        for shape, count in self._stored.items():
            if shape.area < self._settled_from:
                self.pending[shape.area] += count

    def _store(self, rows: Ints) -> None:
        lefts = np.empty(len(rows), np.int32)
        _count_left(rows, self._left_count, lefts)
        for left in np.flatnonzero(np.bincount(lefts)).tolist():
            shape = _Shape(left * (rows.shape[1] - left), left)
            if 0 < shape.area < self._settled_from:
                own = rows.compress(lefts == left, axis=0)
                self._parts[shape].append(len(self._tables))
                self._tables.add(own.ravel())
                self._stored[shape] += len(own)
        if self._tables.nbytes > self._most_bytes:
            self._tables.spill()


def areas_of(records: Ints, left_count: int) -> Ints:
    """The block search writes each record whole, and never as an edit."""
    areas = np.empty(len(records) // 2, np.int32)
    return areas[: _measure(np.require(records, np.int32, "CW"), left_count, areas)]


@kernel
def _measure(records: Ints, left_count: int, areas: Ints) -> int:
    at = count = 0
    while at < len(records) and records[at]:
        left, members = 0, records[at + 1 : at + 1 + records[at]]
        for i in range(len(members)):
            left += members[i] < left_count
        areas[count] = left * (len(members) - left)
        at, count = at + 1 + len(members), count + 1
    return count


@kernel
def _count_left(rows: Ints, left_count: int, lefts: Ints) -> None:
    for row in range(len(rows)):
        left = 0
        for place in range(rows.shape[1]):
            left += rows[row, place] < left_count
        lefts[row] = left
