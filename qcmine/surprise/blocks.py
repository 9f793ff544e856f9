"""Many blocks in three arrays."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Floats, Ints, Offsets, pack, unpack


class Blocks(NamedTuple):
    sizes: Ints  # a row for each block: its left size and its right size
    members: Ints  # of each block in turn, left and then right
    surprises: Floats

    def starts(self) -> Offsets:
        """Block i has its left members from `starts[2 * i]`, and its right ones from the next."""
        return np.append(0, self.sizes.cumsum(dtype=np.int64))

    def packed(self) -> Ints:
        return pack([self.sizes.ravel(), self.members, self.surprises.view(np.int32)])


def unpacked(outcomes: Iterable[Ints]) -> Blocks:
    """The blocks of all these packed arrays."""
    nothing = [np.empty(0, np.int32)] * 3
    sizes, members, surprises = map(
        np.concatenate, zip(nothing, *map(unpack, outcomes), strict=True)
    )
    return Blocks(sizes.reshape(-1, 2), members, surprises.view(np.float64))
