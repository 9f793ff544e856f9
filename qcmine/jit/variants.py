"""A kernel with one combination of argument types, which is the unit of compiling and caching."""

from collections.abc import Callable
from typing import Any

from qcmine.jit import cache
from qcmine.jit.machine import Code
from qcmine.jit.signatures import Arguments, flatten


class Variant:
    def __init__(
        self, function: Callable[..., Any], examples: Arguments, *, short_loops: bool
    ) -> None:
        self._function, self._examples, self._short_loops = function, examples, short_loops
        self.name = cache.name_for(function, flatten(examples, []))

    def cached(self) -> Code | None:
        return cache.load(self.name)

    def code(self) -> Code:
        """Take it from the cache, or else compile it and put it there."""
        if (code := self.cached()) is None:
            from qcmine.jit.compiler.objects import compile_to_object

            code = compile_to_object(self._function, self._examples, short_loops=self._short_loops)
            cache.save(self.name, code)
        return code
