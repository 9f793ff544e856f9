"""Bare pointers into int32 arrays.

An array is seven machine words and checks each index for a minus sign. A pointer is one word and
checks nothing, which makes the hot loops both faster and quicker to compile.
"""

from collections.abc import Callable
from typing import Any, Protocol

from numba import types
from numba.extending import intrinsic

from qcmine.arrays import Ints

POINTER = types.CPointer(types.int32)


class Pointer(Protocol):
    def __getitem__(self, index: int) -> int: ...
    def __setitem__(self, index: int, value: int) -> None: ...


def _start_of(typing: Any, array: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.make_array(array)(context, builder, arguments[0]).data

    return (POINTER(array), emit) if array.dtype == types.int32 else None


def _ahead(typing: Any, pointer: Any, distance: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.gep(arguments[0], [arguments[1]])

    return POINTER(POINTER, types.int64), emit


start_of: Callable[[Ints], Pointer] = intrinsic(_start_of)
"""A pointer to the first item of a contiguous array."""

ahead: Callable[[Pointer, int], Pointer] = intrinsic(_ahead)
"""The pointer that many items further on."""
