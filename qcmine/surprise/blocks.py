"""Many blocks in three arrays."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Floats, Ints, Offsets, pack, ranges, unpack


class Blocks(NamedTuple):
    """Block i has one side from `members[starts[2 * i]]`, and the other from the next start.

    The left side comes first, except in a seed, where it is the side that takes the first turn.
    """

    starts: Offsets
    members: Ints
    surprises: Floats

    @classmethod
    def of(cls, first: Ints, second: Ints) -> "Blocks":
        """One block, with no surprise."""
        starts = np.array([0, len(first), len(first) + len(second)], np.int64)
        return cls(starts, np.concatenate((first, second), dtype=np.int32), np.zeros(1))

    @classmethod
    def with_room(cls, blocks: int, members: int) -> "Blocks":
        return cls(
            np.zeros(2 * blocks + 1, np.int64), np.empty(members, np.int32), np.empty(blocks)
        )

    def first(self, count: int) -> "Blocks":
        starts = self.starts[: 2 * count + 1]
        return Blocks(starts, self.members[: starts[-1]], self.surprises[:count])

    def taken(self, which: Offsets) -> "Blocks":
        sizes = np.diff(self.starts).reshape(-1, 2)[which]
        members = self.members[ranges(self.starts[2 * which], sizes.sum(1))]
        return Blocks(np.append(0, sizes.cumsum()), members, self.surprises[which])

    def sides(self, block: int) -> tuple[Ints, Ints]:
        first, middle, end = self.starts[2 * block : 2 * block + 3].tolist()
        return self.members[first:middle], self.members[middle:end]

    def packed(self) -> Ints:
        return pack([np.diff(self.starts), self.members, self.surprises.view(np.int32)])


def unpacked(outcomes: Iterable[Ints]) -> Blocks:
    """The blocks of all these packed arrays."""
    columns = zip([np.empty(0, np.int32)] * 3, *map(unpack, outcomes), strict=True)
    sizes, members, surprises = map(np.concatenate, columns)
    return Blocks(np.append(0, sizes.cumsum(dtype=np.int64)), members, surprises.view(np.float64))
