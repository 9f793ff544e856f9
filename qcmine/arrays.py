"""Names for the kinds of array that the package passes around.

An array is C-contiguous and has one axis, unless its type is marked otherwise. The marks matter in
the annotations of a kernel, from which it is compiled.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Bytes: TypeAlias = NDArray[np.uint8]
Ints: TypeAlias = NDArray[np.int32]  # vertices, sizes and degrees
Floats: TypeAlias = NDArray[np.float64]  # weights and scores
Offsets: TypeAlias = NDArray[np.int64]  # positions in another array
Words: TypeAlias = NDArray[np.uint64]  # bitsets

TWO_AXES, STRIDED = "two axes", "strided"
IntRows: TypeAlias = Annotated[Ints, TWO_AXES]
FloatRows: TypeAlias = Annotated[Floats, TWO_AXES]
OffsetRows: TypeAlias = Annotated[Offsets, TWO_AXES]
WordRows: TypeAlias = Annotated[Words, TWO_AXES]
TextWords: TypeAlias = Annotated[Words, STRIDED]  # from `words_at_each_byte`


def ranges(starts: Offsets, lengths: Offsets) -> Offsets:
    """The concatenation of `range(start, start + length)`."""
    places: Offsets = np.repeat(starts - (np.cumsum(lengths) - lengths), lengths)
    return places + np.arange(len(places))


def with_room(array: NDArray[Any], length: int) -> NDArray[Any]:
    """The array if it is so long, or else a copy that is, with zeros to spare at its end."""
    if length <= len(array):
        return array
    longer = np.zeros(1 << length.bit_length(), array.dtype)
    longer[: len(array)] = array
    return longer


def words_at_each_byte(text: Bytes) -> TextWords:
    """A view of overlapping words, through which text is handled eight bytes at a time."""
    return np.ndarray(len(text) - 7, "<u8", text, strides=(1,))


def pack(parts: Sequence[Any]) -> Ints:
    """Several arrays of integers as one, for a task, its outcome or the journal."""
    head = [len(parts), *map(len, parts)]
    return np.concatenate([head, *(part for part in parts if len(part))], dtype=np.int32)


def unpack(packed: Ints) -> list[Ints]:
    ends = (1 + packed[0] + np.cumsum([0, *packed[1 : 1 + packed[0]]])).tolist()
    return [packed[first:end] for first, end in pairwise(ends)]
