"""Operations on one 64-bit word that the CPU has and Numba does not offer."""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic


def _count_bits(typing: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.uint64), emit


def _lowest_bit(typing: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.uint64), emit


def _highest_bit(typing: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.sub(ir.IntType(64)(63), builder.ctlz(arguments[0], ir.IntType(1)(0)))

    return types.int64(types.uint64), emit


count_bits: Callable[[np.uint64 | int], int] = intrinsic(_count_bits)
"""The number of ones."""

lowest_bit: Callable[[np.uint64 | int], int] = intrinsic(_lowest_bit)
"""The place of the lowest one, or 64 if there is none."""

highest_bit: Callable[[np.uint64 | int], int] = intrinsic(_highest_bit)
"""The place of the highest one, or -1 if there is none."""
