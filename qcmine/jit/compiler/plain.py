"""The fallback: compile a kernel with plain `njit`, and let Numba load and call it."""

from collections.abc import Callable
from typing import Any

import numba

from qcmine.jit.compiler.parts import compiling, signature_of


def compile_with_njit(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """Return a callable that takes arguments of the same types as these."""
    with compiling():
        return numba.njit(signature_of(arguments), nogil=True, error_model="numpy")(function)
