"""Names for the kinds of array that the package passes around. All are C-contiguous."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Bytes: TypeAlias = NDArray[np.uint8]
Ints: TypeAlias = NDArray[np.int32]  # vertices, sizes and degrees
Offsets: TypeAlias = NDArray[np.int64]  # positions in another array
Words: TypeAlias = NDArray[np.uint64]  # bitsets


def ranges(starts: Offsets, lengths: Offsets) -> Offsets:
    """The concatenation of `range(start, start + length)`."""
    places: Offsets = np.repeat(starts - (np.cumsum(lengths) - lengths), lengths)
    return places + np.arange(len(places))
