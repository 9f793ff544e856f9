"""Helpers for formats that hold NumPy arrays. Nothing is ever unpickled."""

import math
import warnings
from typing import IO

import numpy as np

from qcmine.formats.arrays import Array, as_cells
from qcmine.formats.context import ReadContext
from qcmine.formats.text.cells import Cells
from qcmine.memory import require_memory

_BLOCK_BYTES = 1 << 24
SAVE_IT_AGAIN = "Get the file again, or save it again"


def load_array(file: IO[bytes], context: ReadContext) -> Array:
    """Read one array in the .npy format. It takes memory only as its bytes arrive."""
    formats = np.lib.format
    try:
        with warnings.catch_warnings(action="ignore"):  # of a header from Python 2
            is_old = formats.read_magic(file) == (1, 0)
            read_header = formats.read_array_header_1_0 if is_old else formats.read_array_header_2_0
            shape, is_fortran, dtype = read_header(file)
    except Exception:  # NumPy lets through whatever Python's own parser raises
        raise context.error("the header of the NumPy array is damaged", SAVE_IT_AGAIN) from None
    if dtype.hasobject:
        raise context.error(
            "the NumPy array holds pickled objects, which could run code, so qcmine loads none",
            "Save numbers or strings, or a sparse matrix with scipy.sparse.save_npz",
        )
    size, data = math.prod(shape) * dtype.itemsize, bytearray()
    while len(data) < size and (block := file.read(min(size - len(data), _BLOCK_BYTES))):
        require_memory(len(data), f"to read {context.name}")
        data += block
    try:
        if len(data) < size or min(shape, default=0) < 0:
            raise ValueError
        return np.frombuffer(data, dtype).reshape(shape, order="F" if is_fortran else "C")
    except ValueError:
        raise context.error("the NumPy array is cut short or damaged", SAVE_IT_AGAIN) from None


def checked_labels(values: Array, context: ReadContext) -> Cells:
    """As `as_cells`, for strings from a file, which may hold anything."""
    try:
        cells = as_cells(values)
        if not (values.dtype.kind in "UO" and (cells.text == 0).any()):
            return cells
    except UnicodeError:
        pass
    raise context.error("a label holds a character that is not text", "Remove it")
