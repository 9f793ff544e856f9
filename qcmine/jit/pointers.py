"""Bare pointers into arrays of integers.

An array is seven machine words and checks each index for a minus sign. A pointer is one word and
checks nothing, which makes the hot loops both faster and quicker to compile.
"""

from collections.abc import Callable
from typing import Protocol

from qcmine.arrays import Ints, Offsets
from qcmine.jit.parts import Primitive


class Pointer(Protocol):
    def __getitem__(self, index: int) -> int: ...
    def __setitem__(self, index: int, value: int) -> None: ...


start_of: Callable[[Ints | Offsets], Pointer] = Primitive("pointers.start_of")
"""A pointer to the first item of a contiguous array."""

offset: Callable[[Pointer, int], Pointer] = Primitive("pointers.offset")
"""The pointer that many items further on."""
