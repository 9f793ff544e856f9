"""Greatest area first: the state of a search for blocks, and the best blocks that it knows."""

import functools
import math
import random
from collections.abc import Iterable
from typing import Any, cast

import numpy as np

from qcmine.arrays import Ints
from qcmine.filter.areas import AreaFilter
from qcmine.job.mining import DEFAULT_TOP
from qcmine.mining.branch_and_bound import AnyLargest
from qcmine.mining.largest_first import LargestFirst
from qcmine.search.blocks.app import BlockApp
from qcmine.search.blocks.reduced import ReducedSides
from qcmine.search.steps import Step

_SPARE_CANDIDATES = 1000  # beyond the top K, as some will lie inside others
_DIVES_A_ROUND = 4


class BestBlocks:
    """It stands in for `BestSets`. A round tries to beat the best block by a few greedy dives."""

    def __init__(self, reduced: ReducedSides) -> None:
        self._reduced, self._random = reduced, random.Random(0)
        self.held: list[Ints] = []  # greatest first
        self.size = self.rounds = self.gains = 0
        self.least_size = reduced.job.min_size

    @functools.cached_property
    def _app(self) -> BlockApp:
        return BlockApp(self._reduced.arrays(), is_greedy=True)

    def add(self, blocks: Iterable[Ints]) -> None:
        for members in sorted(blocks, key=self._area_of):
            if (area := self._area_of(members)) > self.size:
                self.held, self.size = [np.sort(members), *self.held[: DEFAULT_TOP - 1]], area
                self.gains += 1

    def search(self, at_most: int) -> None:
        """Small thin sides, and roots of high degree, are the likeliest."""
        self.rounds += 1
        for _ in range(_DIVES_A_ROUND):
            step = Step(max(self.size + 1, self.least_size), at_most)
            numbers = self._app.boxes.by_size(step)
            if step.smallest <= step.largest and numbers:
                records = self._app.dive(step, numbers[self._early(len(numbers))], self._early)
                while len(records):
                    block, records = np.split(records[1:], records[:1])
                    self.add([block])

    def _early(self, count: int) -> int:
        return int(math.pow(count + 1, self._random.random())) - 1

    def _area_of(self, members: Ints) -> int:
        left = int(np.count_nonzero(members < self._reduced.left_count))
        return left * (len(members) - left)


class LargestArea(LargestFirst):
    """All its sizes are areas."""

    reduced: ReducedSides
    maximal: AreaFilter

    def __init__(self, *arguments: Any, filtering: bool) -> None:
        super().__init__(*arguments, filtering=filtering)
        self.best = cast(Any, BestBlocks(self.reduced))

    @property
    def least_size(self) -> int:
        """Once a top K has plenty of candidates, the step gives up the areas of the last of them.

        Those may have any number of ties. If they are needed after all, a later step returns there.
        """
        if self.job.top is None:
            return self.job.min_size
        plenty = self.maximal.area_at(self.job.top + _SPARE_CANDIDATES)
        return max(self.job.min_size, min(plenty + 1, self.searched_from - 1))

    @property
    def is_least_size_tight(self) -> bool:
        return False

    def unproved(self) -> list[Ints]:
        if self.finished:
            return []
        self.search_locally()
        for members in self.best.held:
            self.maximal.add(np.append(len(members), members).astype(np.int32))
        return self.maximal.sample_pending(self.job.top or DEFAULT_TOP)


class OneLargestArea(LargestArea, AnyLargest):
    least_size = AnyLargest.least_size
