"""Operations that the CPU has and Numba does not offer."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcmine.jit.parts import Primitive

count_bits: Callable[[np.uint64 | int], int] = Primitive("bits.count_bits")
"""The number of ones in a word of 64 bits."""

lowest_bit: Callable[[np.uint64 | int], int] = Primitive("bits.lowest_bit")
"""The place of the lowest one, or 64 if there is none."""

highest_bit: Callable[[np.uint64 | int], int] = Primitive("bits.highest_bit")
"""The place of the highest one, or -1 if there is none."""

prefetch: Callable[[NDArray[Any], int], None] = Primitive("bits.prefetch")
"""Start to fetch the item at this place in the flattened array."""
