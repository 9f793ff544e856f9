"""Arrays that lie in memory if they fit, and else in scratch files."""

import math
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from qcmine.memory.resources import affordable, available_memory, fits, require_memory
from qcmine.memory.system import free_physical_memory

_SLICE_ITEMS = 1 << 18
_LARGE_BLOCK = 24 << 20  # glibc takes no notice of one over 32 MB


def allocate(shape: int | tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """An array of zeros, in memory or mapped. If it may be large, write it in ascending order."""
    size = _bytes_in(shape, dtype)
    return np.zeros(shape, dtype) if fits(size) else _mapped(size, dtype).reshape(shape)


def allocate_table(shape: int | tuple[int, ...], dtype: DTypeLike, purpose: str) -> NDArray[Any]:
    """As `allocate`, for use at random places. It is mapped only if it can all stay cached."""
    size = _bytes_in(shape, dtype)
    if not fits(size) and available_memory() < 2 * size < free_physical_memory():
        return _mapped(size, dtype).reshape(shape)
    require_memory(size, purpose)
    return np.zeros(shape, dtype)


def slices(length: int, bytes_each: int = 32) -> list[slice]:
    """Cut a range into slices, for work whose temporary arrays take so many bytes for each item."""
    step = max(affordable(min(length, _SLICE_ITEMS) * bytes_each) // bytes_each, 1)
    return [slice(first, min(first + step, length)) for first in range(0, length, step)]


def keep_freed_memory() -> None:
    """Call this before many arrays come and go, so that each does not fault its pages in anew.

    glibc hands freed memory back to the system, unless it has once freed a larger block.
    """
    np.empty(affordable(_LARGE_BLOCK), np.uint8)


def _bytes_in(shape: int | tuple[int, ...], dtype: DTypeLike) -> int:
    return int(math.prod(shape if isinstance(shape, tuple) else [shape])) * np.dtype(dtype).itemsize


def _mapped(size: int, dtype: DTypeLike) -> NDArray[Any]:
    from qcmine.memory.files import ScratchFile

    file = ScratchFile()
    file.append_zeros(size)
    return file.mapped(dtype)
