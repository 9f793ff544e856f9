"""The code of `qcmine.jit.pointers`."""

from typing import Any

from numba import types
from numba.extending import intrinsic

POINTER = types.CPointer(types.int32)


@intrinsic
def start_of(typing: Any, array: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.make_array(array)(context, builder, arguments[0]).data

    return types.CPointer(array.dtype)(array), emit


@intrinsic
def offset(typing: Any, pointer: Any, distance: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.gep(arguments[0], [arguments[1]])

    return pointer(pointer, types.int64), emit
