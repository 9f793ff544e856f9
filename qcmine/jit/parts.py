"""Placeholders for what kernels call. `compiler/parts.py` tells Numba how to compile them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, eq=False)
class Part:
    """A function that is compiled into its callers. Called from Python, it is interpreted."""

    function: Callable[..., Any]
    inlined: bool

    def __call__(self, *arguments: Any) -> Any:
        return self.function(*arguments)


@dataclass(frozen=True)
class Primitive:
    """An operation written in LLVM's intermediate code. `name` is its intrinsic in `compiler/`."""

    name: str

    def __call__(self, *arguments: Any) -> Any:
        raise TypeError(f"only compiled code can call {self.name}")
