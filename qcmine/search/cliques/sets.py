"""Sets of columns of the bit matrix, as words of 64 bits.

They are twice as wide as those of `jit/bitsets.py`, so that nearly every root of a sparse graph
needs only one.
"""

import numpy as np

from qcmine.jit import inline
from qcmine.jit.bits import count_bits, lowest_bit
from qcmine.jit.pointers import Pointer


@inline
def words_for(columns: int) -> int:
    return (columns + 63) >> 6


@inline
def without_lowest(word: int) -> int:
    """The subtraction is unsigned, as a signed one may not overflow."""
    return word & int(np.int64(np.uint64(word) - np.uint64(1)))


@inline
def put(columns: Pointer, v: int) -> None:
    columns[v >> 6] |= 1 << (v & 63)


@inline
def has(columns: Pointer, v: int) -> bool:
    return (columns[v >> 6] >> (v & 63)) & 1 != 0


@inline
def count_common(one: Pointer, other: Pointer, words: int) -> int:
    count = 0
    for w in range(words):
        count += count_bits(one[w] & other[w])
    return count


@inline
def count_of(columns: Pointer, words: int) -> int:
    return count_common(columns, columns, words)


@inline
def covers(whole: Pointer, part: Pointer, words: int) -> bool:
    missing = 0
    for w in range(words):
        missing |= part[w] & ~whole[w]
    return missing == 0


@inline
def take_first(columns: Pointer, words: int) -> int:
    """Remove the least column of a set that is not empty, and return it."""
    w = 0
    while w < words - 1 and not columns[w]:
        w += 1
    v = 64 * w + lowest_bit(columns[w])
    columns[w] = without_lowest(columns[w])
    return v
