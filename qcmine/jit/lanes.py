"""A vector of 32 int32 lanes, as a value for compiled code.

It is LLVM's portable vector type, so the same source gives two AVX-512 registers, four AVX2 ones
or eight of NEON. Arithmetic works lane by lane, and an int stands for itself in every lane.
A comparison gives a *mask*: an int whose bit i is the answer of lane i.
"""

from collections.abc import Callable
from typing import Protocol

from qcmine.jit.parts import Primitive
from qcmine.jit.pointers import Pointer

WIDTH = 32


class Lanes(Protocol):
    def __add__(self, other: "Lanes | int") -> "Lanes": ...
    def __sub__(self, other: "Lanes | int") -> "Lanes": ...
    def __mul__(self, other: "Lanes | int") -> "Lanes": ...
    def __and__(self, other: "Lanes | int") -> "Lanes": ...
    def __or__(self, other: "Lanes | int") -> "Lanes": ...
    def __lshift__(self, other: int) -> "Lanes": ...
    def __rshift__(self, other: int) -> "Lanes": ...
    def __lt__(self, other: "Lanes | int") -> int: ...
    def __le__(self, other: "Lanes | int") -> int: ...
    def __gt__(self, other: "Lanes | int") -> int: ...
    def __ge__(self, other: "Lanes | int") -> int: ...


load: Callable[[Pointer, int], Lanes] = Primitive("lanes.load")
"""Block b of an array: its items 32b to 32b + 31."""

store: Callable[[Pointer, int, Lanes | int], None] = Primitive("lanes.store")
"""Overwrite block b of an array."""

broadcast: Callable[[int], Lanes] = Primitive("lanes.broadcast")
"""The same number in every lane."""

where: Callable[[int, Lanes | int, Lanes | int], Lanes] = Primitive("lanes.where")
"""The first value in the lanes of the mask, and the second in the others."""

popcount: Callable[[Lanes], Lanes] = Primitive("lanes.popcount")
"""The number of one bits in each lane."""

nonzero: Callable[[Lanes], int] = Primitive("lanes.nonzero")
"""The mask of the lanes that are not zero."""

lesser: Callable[[Lanes, Lanes | int], Lanes] = Primitive("lanes.lesser")
greater: Callable[[Lanes, Lanes | int], Lanes] = Primitive("lanes.greater")

total: Callable[[Lanes], int] = Primitive("lanes.total")
"""The sum of the lanes, which may pass 32 bits."""

greatest: Callable[[Lanes], int] = Primitive("lanes.greatest")
