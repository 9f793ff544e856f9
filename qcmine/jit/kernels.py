"""Calling a kernel: find the machine code that suits its arguments, and hand them over.

Arguments and results cross as rows of 8-byte slots, with tuples flattened. An array's slot is the
address of its Python object, from which the code reads the data, shape and strides.
"""

import contextlib
import ctypes
import functools
import struct
import threading
from collections.abc import Callable, Hashable, Iterator
from typing import Any

import numpy as np

from qcmine.jit import cache, machine

Wrapper = Callable[[], contextlib.AbstractContextManager[object]]

_finding = threading.RLock()
_wrappers: list[Wrapper] = []


@contextlib.contextmanager
def around_compiling(wrapper: Wrapper) -> Iterator[None]:
    """For so long, compile only inside the context that this gives."""
    _wrappers.append(wrapper)
    try:
        yield
    finally:
        _wrappers.remove(wrapper)


class Kernel:
    def __init__(self, function: Callable[..., Any], *, short_loops: bool) -> None:
        functools.update_wrapper(self, function)
        self._function, self._short_loops = function, short_loops
        self._entries: dict[Hashable, _Entry] = {}

    def __call__(self, *arguments: Any) -> Any:
        slots: list[Any] = []
        kinds = _flatten(arguments, slots)
        return (self._entries.get(kinds) or self._find(kinds, arguments)).run(slots)

    def _find(self, kinds: Hashable, arguments: tuple[Any, ...]) -> "_Entry":
        with _finding:
            if kinds not in self._entries:
                name = cache.name_for(self._function, kinds)
                code = cache.load(name) or cache.save(name, self._compile(arguments))
                self._entries[kinds] = _Entry(code, self._function.__name__)
            return self._entries[kinds]

    def _compile(self, arguments: tuple[Any, ...]) -> machine.Code:
        with contextlib.ExitStack() as stack:
            for wrapper in _wrappers:
                stack.enter_context(wrapper())
            from qcmine.jit.compiler import compile_kernel

            return compile_kernel(self._function, arguments, short_loops=self._short_loops)


class _Entry:
    """A kernel's code for one kind of arguments, ready to run."""

    def __init__(self, code: machine.Code, name: str) -> None:
        self._name = name
        self._arguments, self._results = struct.Struct(code.arguments), struct.Struct(code.results)
        self._room = ctypes.c_char * self._results.size
        self._succeeds = machine.load(code)

    def run(self, slots: list[Any]) -> Any:
        room = self._room()
        if not self._succeeds(self._arguments.pack(*slots), room):
            raise RuntimeError(f"the kernel {self._name} raised an exception")
        results = self._results.unpack(room)
        return results[0] if len(results) == 1 else results or None


def _flatten(values: tuple[Any, ...], slots: list[Any]) -> Hashable:
    """Fill the slots, and return all that decides the values' types in Numba."""
    kinds: list[Hashable] = []
    for value in values:
        if isinstance(value, np.ndarray):
            flags = value.flags
            slots.append(id(value))
            kinds.append(
                (value.dtype, value.ndim, flags.c_contiguous, flags.f_contiguous, flags.writeable)
            )
        elif isinstance(value, tuple):
            kinds.append((getattr(value, "_fields", None), _flatten(value, slots)))
        else:
            slots.append(value)
            kinds.append(np.dtype(type(value)))
    return tuple(kinds)
