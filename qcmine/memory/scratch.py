"""Arrays that lie in memory if the budget allows, and else in scratch files."""

import math
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from qcmine.memory.budget import affordable, fits

_SLICE_ITEMS = 1 << 18


def allocate(shape: int | tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """An array of zeros, in memory or mapped. If it may be large, write it in ascending order."""
    size = math.prod(shape if isinstance(shape, tuple) else [shape]) * np.dtype(dtype).itemsize
    if fits(int(size)):
        return np.zeros(shape, dtype)
    from qcmine.memory.files import ScratchFile

    file = ScratchFile()
    file.append_zeros(int(size))
    return file.mapped(dtype).reshape(shape)


def slices(length: int, bytes_each: int = 32) -> list[slice]:
    """Cut a range into slices, for work whose temporary arrays take so many bytes for each item."""
    step = max(affordable(min(length, _SLICE_ITEMS) * bytes_each) // bytes_each, 1)
    return [slice(first, min(first + step, length)) for first in range(0, length, step)]
