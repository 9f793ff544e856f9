"""The filter for the blocks of a two-mode graph, which are ranked by area.

A block that holds another has the greater area, so areas can be settled from the top down, as sizes
are for sets. It also has more vertices, so the candidates of a step are still filtered by size.
What is left is stored by *shape*: its area, and then the size of its left side.
"""

import heapq
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from qcmine.arrays import Ints
from qcmine.filter.frames import HEAD, LENGTH, ROWS, SIZE, divided, rows_of, runs_in, selected
from qcmine.filter.maximal import Filter
from qcmine.filter.records import extent_of
from qcmine.filter.runs import Runs
from qcmine.jit import kernel
from qcmine.jit.bits import widen


class AreaFilter(Filter):
    """Where a `Filter` takes or gives a size, this has an area. The left vertices come first."""

    def __init__(self, left_count: int, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._left_count, self.settled_from = left_count, 1 << 62
        self._areas = Counter[int]()  # of the unsettled candidates, with their repeats

    @property
    def can_share(self) -> bool:
        return False

    def largest_in(self, frames: Ints) -> int:
        return int(self._shapes_of(frames)[0].max(initial=0))

    def area_at(self, place: int) -> int:
        """That of the unsettled candidate in this place, or 0 if there are fewer."""
        for area in sorted(self._areas, reverse=True):
            if (place := place - self._areas[area]) <= 0:
                return area
        return 0

    def settle(self, smallest: int, tell: Callable[[int, int], None] | None = None) -> None:
        self._wait_for_threads()
        final, top, counts = sum(self.counts.values()), self.area_at(1), Counter[int]()
        self._areas.clear()
        for size in sorted(self._pending, reverse=True):
            smaller = Runs(self._new_buffer, size, self._fan_in)
            smaller.add(self._keeping(self._survivors(size, is_last_use=True), smallest, counts))
            self._drop_pending(size)
            for run in smaller:
                self._store(run)
            smaller.erase()
            if tell:
                tell(top, final)
        self.counts.update(sorted(counts.items(), reverse=True))
        self.settled_from = min(self.settled_from, smallest)

    def count_pending(self, size: int) -> int:
        return sum(len(rows) for _, rows in self._pending_among(size, size))

    def sample_pending(self, count: int) -> list[Ints]:
        """Up to so many of the greatest unsettled candidates, of which none contains another."""
        tables = self._pending_among(self.area_at(count), self.settled_from - 1)
        blocks = ((area, row) for area, rows in tables for row in rows[:count].tolist())
        chosen: list[set[int]] = []
        for _, row in heapq.nlargest(count, blocks, key=lambda block: block[0]):
            if not any(other.issuperset(row) for other in chosen):
                chosen.append(set(row))
        return [np.array(sorted(block), np.int32) for block in chosen]

    def _take(self, frames: Ints) -> None:
        areas = self._shapes_of(frames)[0]
        areas, counts = np.unique(areas[areas < self.settled_from], return_counts=True)
        self._areas.update(dict(zip(areas.tolist(), counts.tolist(), strict=True)))
        for run in runs_in(frames):
            self._store(run)

    def _keeping(self, run: Iterator[Ints], smallest: int, counts: Counter[int]) -> Iterator[Ints]:
        """Keep the rows from this area up as results, and give the frames of the others."""
        for frame in run:
            (areas, lefts), size = self._shapes_of(frame), int(frame[SIZE])
            is_present = np.bincount(lefts) > 0
            present, classes = (
                np.flatnonzero(is_present).tolist(),
                is_present.cumsum(dtype=np.int32),
            )
            parts = divided(frame, classes[lefts] - 1, len(present))
            for left, part in zip(present, parts, strict=True):
                if (area := left * (size - left)) < smallest:
                    self._areas[area] += int(part[ROWS])
                elif area < self.settled_from:
                    self._keep((area, left), part)
                    counts[area] += int(part[ROWS])
            yield from selected(frame, areas < smallest) if areas.min() < smallest else ()

    def _may_be_contained(self, size: int, known_from: int) -> bool:
        return not self._are_all_maximal and bool(self._results)

    def _pending_among(self, least: int, most: int) -> Iterator[tuple[int, Ints]]:
        """The distinct candidates with these areas that no result contains, in tables by area."""
        self._wait_for_threads()
        for frame in (frame for size in self._pending for frame in self._survivors(size)):
            areas = self._shapes_of(frame)[0]
            for area in np.unique(areas[(areas >= least) & (areas <= most)]).tolist():
                yield area, rows_of(*selected(frame, areas == area))

    def _shapes_of(self, frames: Ints) -> tuple[Ints, Ints]:
        """The area and the left size of each row."""
        areas, lefts = np.empty((2, extent_of(frames).sets), np.int32)
        _measure(frames, self._left_count, areas, lefts)
        return areas, lefts


@kernel
def _measure(frames: Ints, left_count: int, areas: Ints, lefts: Ints) -> None:
    start = row = 0
    while start < len(frames):
        size, at, left = frames[start + SIZE], start + HEAD, widen(0)
        for _ in range(frames[start + ROWS]):
            shared = frames[at]
            left = min(left, shared)
            for place in range(at + 1, at + 1 + size - shared):
                left += frames[np.uint64(place)] < left_count
            areas[row], lefts[row] = left * (size - left), left
            at, row = at + 1 + size - shared, row + 1
        start += frames[start + LENGTH]
