"""Divide the shapes of a step among boxes, which are searched one at a time.

A *box* is a range of sizes for each side. Most boxes fix the size of the thin side, and make the
wide side at least as large. The step's areas then leave that only a narrow range, so the numbers
that each side may miss are nearly fixed, and the rules are sharp. In a hereditary model those
numbers are fixed anyway, and one box may do for all shapes.

A task names its box by a number that does not depend on the step: twice the size of the thin side,
or 0 for any, plus 1 if that side is the right one.
"""

import math
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Ints
from qcmine.sched.tasks import Arrays
from qcmine.search.blocks.roots import Gathering
from qcmine.search.steps import Step


class Box(NamedTuple):
    thin: int  # 0 for the left side, and 1 for the right
    sizes: tuple[range, range]  # of the left side and the right one


class Boxes:
    def __init__(self, arrays: Arrays) -> None:
        left_count, *self.fewest, self.is_hereditary = arrays["facts"].tolist()
        degrees = np.diff(arrays["starts"])
        self.sides = range(left_count), range(left_count, len(degrees))
        self._degrees = degrees[:left_count], degrees[left_count:]
        self._anchors, self._need = arrays["anchors"].tolist(), arrays["need"]
        sizes = np.arange(len(self._need), dtype=np.int32)
        self.allowed: Ints = (sizes - self._need)[self.is_hereditary :]
        degree_range = np.arange(len(degrees) + 1, dtype=np.int32)
        self.widest: Ints = self._need.searchsorted(degree_range, "right").astype(np.int32) - 1
        self._shared = 2 * self._need - sizes
        self._most = [min(len(side), len(sizes) - 2) for side in self.sides]

    def numbers(self, step: Step) -> list[int]:
        """Boxes that have each shape of the step once."""
        number = self.cheaper_side()
        if self.is_hereditary and (box := self.box(number, step)):
            is_for_all = step.smallest <= math.prod(self.fewest)
            if not self.allowed[-1] or (is_for_all and self._shared_in(box.sizes[1 - number]) > 0):
                return [number]
        return self.by_size(step)

    def by_size(self, step: Step) -> list[int]:
        """The same, with a size of the thin side for each box."""
        numbers = range(2, 2 * min(math.isqrt(step.largest), *self._most) + 2)
        return [number for number in numbers if self.box(number, step)]

    def box(self, number: int, step: Step) -> Box | None:
        """None if the degrees rule out all its shapes."""
        size, thin = divmod(number, 2)
        low, high = max(size, self.fewest[thin]), min(size or step.largest, self._most[thin])
        if low > high:
            return None
        # A square block belongs to a box whose thin side is the left one.
        wide_low = max(self.fewest[1 - thin], size + thin, -(-step.smallest // high))
        wide_high = min(
            step.largest // low,
            self.sides[1 - thin].stop - self._first(1 - thin, low),
            self.widest[self._degrees[thin][-low]],
            self._most[1 - thin],
        )
        sizes = range(low, high + 1), range(wide_low, wide_high + 1)
        return Box(thin, (sizes[thin], sizes[1 - thin])) if sizes[1] else None

    def roots(self, box: Box) -> range:
        if self._anchors:
            return range(self._anchors[0], self._anchors[0] + 1)
        first = self._first(box.thin, box.sizes[1 - box.thin][0])
        return range(first, self.sides[box.thin].stop - box.sizes[box.thin][0] + 1)

    def may_split(self, box: Box) -> bool:
        """If any two members of one side share a neighbour, a block is connected."""
        return max(map(self._shared_in, box.sizes)) < 1

    def gathering(self, box: Box) -> Gathering:
        side = int(self._anchors[0] in self.sides[1]) if self._anchors else box.thin
        near, far = box.sizes[side], box.sizes[1 - side]
        shared = self._shared_in(far)
        return Gathering(
            first=self._first(side, far[0]),
            need=self._need[far[0]],
            far_first=self._first(1 - side, near[0]),
            far_need=self._need[near[0]],
            fewest=near[0],
            shared=max(shared, 1),
            rounds=1 if shared > 0 else near[-1],
            may_miss=self.allowed[far[-1]],
        )

    def _first(self, side: int, facing: int) -> int:
        """The side's first vertex that has the degree to face so many members."""
        return self.sides[side].start + int(self._degrees[side].searchsorted(self._need[facing]))

    def _shared_in(self, sizes: range) -> int:
        """The fewest members of a side of these sizes that two members of the other side share."""
        return int(self._shared[sizes.start : sizes.stop].min())

    def cheaper_side(self) -> int:
        """A root reads the rows of its neighbours, so the hubs should be on its own side."""
        left, right = (np.square(degrees, dtype=np.float64).sum() for degrees in self._degrees)
        return int(right > left)
