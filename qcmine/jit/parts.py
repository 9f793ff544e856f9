"""What kernels call. These only stand in: `compiler/parts.py` tells Numba what they mean."""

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
    """An operation that is written in LLVM's code: the intrinsic of this name in `compiler/`."""

    name: str

    def __call__(self, *arguments: Any) -> Any:
        raise TypeError(f"only compiled code can call {self.name}")
