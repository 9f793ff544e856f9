"""Names for the kinds of array that the package passes around. All are C-contiguous."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Bytes: TypeAlias = NDArray[np.uint8]
Ints: TypeAlias = NDArray[np.int32]  # vertices, sizes and degrees
Offsets: TypeAlias = NDArray[np.int64]  # positions in another array
Words: TypeAlias = NDArray[np.uint64]  # bitsets
