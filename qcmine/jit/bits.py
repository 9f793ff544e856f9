"""Operations that the CPU has and Numba does not offer."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcmine.jit.parts import Primitive

widen: Callable[[int], int] = Primitive("bits.widen")
"""The same number as an int64. Numba's `int()` would leave an int32 as it is."""

count_bits: Callable[[np.uint64 | int], int] = Primitive("bits.count_bits")
"""The number of ones in a word of 64 bits."""

lowest_bit: Callable[[np.uint64 | int], int] = Primitive("bits.lowest_bit")
"""The position of the lowest one, or 64 if there is none."""

highest_bit: Callable[[np.uint64 | int], int] = Primitive("bits.highest_bit")
"""The position of the highest one, or -1 if there is none."""

prefetch: Callable[[NDArray[Any], int], None] = Primitive("bits.prefetch")
"""Ask the CPU to cache the item at this index of the flattened array."""
