"""A set of small integers for compiled code: a view of some words of 32 bits.

`bitset[w]` is word w, which is also the mask of block w of any array of lanes. `for v in bitset`
gives the members, ascending, and reads each word once, when it reaches it.
"""

from collections.abc import Callable, Iterator
from typing import Protocol

from qcmine.jit import inline
from qcmine.jit.bits import count_bits
from qcmine.jit.parts import Primitive
from qcmine.jit.pointers import Pointer


class Bitset(Protocol):
    words: int

    def __getitem__(self, index: int) -> int: ...
    def __setitem__(self, index: int, word: int) -> None: ...
    def __iter__(self) -> Iterator[int]: ...


bitset_at: Callable[[Pointer, int], Bitset] = Primitive("bitsets.bitset_at")
"""The set stored at this pointer, in the given number of words."""


@inline
def size_of(bitset: Bitset) -> int:
    size = 0
    for w in range(bitset.words):
        size += count_bits(bitset[w])
    return size


@inline
def holds(bitset: Bitset, v: int) -> bool:
    return (bitset[v >> 5] >> (v & 31)) & 1 != 0


@inline
def add(bitset: Bitset, v: int) -> None:
    bitset[v >> 5] |= 1 << (v & 31)


@inline
def remove(bitset: Bitset, v: int) -> None:
    bitset[v >> 5] &= ~(1 << (v & 31))


@inline
def list_names(vertices: Bitset, names: Pointer, out: Pointer) -> int:
    """Write `names[v]` for each v of the set, and return how many there are."""
    count = 0
    for v in vertices:
        out[count] = names[v]
        count += 1
    return count
