"""Spare Numba's type inference the work that it would repeat."""

import contextlib
import functools
from collections.abc import Iterator
from typing import Any

from numba import types


@contextlib.contextmanager
def lean_inference() -> Iterator[None]:
    """Change two of Numba's methods for a while. The caller must hold Numba's compiler lock."""
    of_builtin, of_part = types.Function.get_call_type, types.Dispatcher.get_call_type

    @functools.cache
    def remembered(function: Any, context: Any, arguments: tuple[Any, ...]) -> Any:
        return of_builtin(function, context, arguments, {})

    def call_builtin(function: Any, context: Any, arguments: Any, keywords: Any) -> Any:
        """Numba would try every definition of `+` at each use, and again in each round."""
        if keywords:
            return of_builtin(function, context, arguments, keywords)
        return remembered(function, context, tuple(arguments))

    def call_part(part: Any, context: Any, arguments: Any, keywords: Any) -> Any:
        """Numba would compile a part for each constant, which LLVM folds anyway when it inlines."""
        if part.dispatcher.targetoptions.get("forceinline"):
            arguments = tuple(map(types.unliteral, arguments))
        return of_part(part, context, arguments, keywords)

    types.Function.get_call_type, types.Dispatcher.get_call_type = call_builtin, call_part
    try:
        yield
    finally:
        types.Function.get_call_type, types.Dispatcher.get_call_type = of_builtin, of_part
