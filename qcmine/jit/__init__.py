"""The decorators for compiled code, which "Writing a kernel" in docs/contributing.md explains.

Python calls a `kernel`, and kernels call `inline` and `routine` functions.

Compiled code runs without Numba's runtime, so it counts no references and cannot allocate or return
an array: the caller passes every buffer in. It may call only compiled code of its own subpackage
and of this one, because those are the sources that its cache is keyed on.

Importing Numba would be half of a small job's time. So only `compiler/` imports it, and only a
kernel that is not in the cache imports `compiler/`.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from qcmine.jit.kernels import Kernel
from qcmine.jit.parts import Part

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first call, keep the machine code on disk, and release the GIL.

    It takes arrays, numbers and tuples of those, and returns a number, several, or nothing.
    Its annotations say which types `qcmine compile` compiles it for.
    """
    return cast(Function, Kernel(function, short_loops=False))


def vector_kernel(function: Function) -> Function:
    """A kernel that is vectorised by hand, with lanes. LLVM does not unroll or vectorise it."""
    return cast(Function, Kernel(function, short_loops=True))


def routine(function: Function) -> Function:
    """A part of a kernel that is large or rarely run, so that inlining it would not pay."""
    return cast(Function, Part(function, inlined=False))


def inline(function: Function) -> Function:
    """A part of a kernel that is inlined into each caller."""
    return cast(Function, Part(function, inlined=True))
