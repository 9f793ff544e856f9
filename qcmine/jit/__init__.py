"""How qcmine compiles: `kernel` is called from Python, `inline` and `routine` from kernels.

Compiled code runs without Numba's runtime, so it counts no references and cannot allocate or return
an array: the caller passes every buffer in. It may call only compiled code of its own subpackage
and of this one, because those are the sources that its cache is keyed on.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from qcmine.jit.cache import KernelCache
from qcmine.jit.compilers import PartCompiler, ShortLoopsCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_PART_OPTIONS = {**_OPTIONS, "no_cpython_wrapper": True, "pipeline_class": PartCompiler}


def kernel(function: Function) -> Function:
    """Compile on first call, keep the machine code on disk, and release the GIL."""
    return _cached(function)


def vector_kernel(function: Function) -> Function:
    """A kernel that is written in lanes already, so that its loops are short."""
    return _cached(function, pipeline_class=ShortLoopsCompiler)


def _cached(function: Function, **options: Any) -> Function:
    dispatcher = numba.njit(function, nogil=True, **_OPTIONS, **options)
    if dispatcher is not function:  # NUMBA_DISABLE_JIT gives the function back
        dispatcher._cache = KernelCache(function)
    return cast(Function, dispatcher)


def routine(function: Function) -> Function:
    """A part of a kernel that is large or rarely run, so that inlining it would not pay."""
    return cast(Function, numba.njit(function, **_PART_OPTIONS))


def inline(function: Function) -> Function:
    """A part of a kernel that costs no call."""
    return cast(Function, numba.njit(function, forceinline=True, **_PART_OPTIONS))
