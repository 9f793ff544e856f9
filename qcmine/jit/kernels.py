"""Call a kernel: find or compile the code for the types of its arguments, and run it.

qcmine's loader passes arguments and results as rows of 8-byte slots, with tuples flattened. An
array's slot is the address of its Python object, from which the code reads the data, shape and
strides. If any step of that fails, the kernel is compiled with plain `njit` instead.
"""

import contextlib
import ctypes
import functools
import importlib
import struct
import threading
from collections.abc import Callable, Hashable, Iterator
from typing import Any

import numpy as np

from qcmine.errors import QcmineError
from qcmine.jit import ahead, cache, cache_folder, machine, settings

Wrapper = Callable[[bool], contextlib.AbstractContextManager[object]]
_Runner = Callable[[tuple[Any, ...], list[Any]], Any]  # takes the arguments, and the same as slots

_finding = threading.RLock()
_wrappers: list[Wrapper] = []


@contextlib.contextmanager
def around_compiling(wrapper: Wrapper) -> Iterator[None]:
    """Run each compilation inside `wrapper(kept)`, where `kept` says if the code will be cached."""
    _wrappers.append(wrapper)
    try:
        yield
    finally:
        _wrappers.remove(wrapper)


class Kernel:
    def __init__(self, function: Callable[..., Any], *, short_loops: bool) -> None:
        functools.update_wrapper(self, function)
        self._function, self._short_loops = function, short_loops
        self._entries: dict[Hashable, _Runner] = {}

    def __call__(self, *arguments: Any) -> Any:
        slots: list[Any] = []
        kinds = _flatten(arguments, slots)
        return (self._entries.get(kinds) or self._find(kinds, arguments))(arguments, slots)

    def _find(self, kinds: Hashable, arguments: tuple[Any, ...]) -> _Runner:
        with _finding:
            if kinds not in self._entries:
                self._entries[kinds] = self._prepare(kinds, arguments)
            return self._entries[kinds]

    def _prepare(self, kinds: Hashable, arguments: tuple[Any, ...]) -> _Runner:
        mode = settings.mode()
        if mode == "njit":
            return self._with_njit(arguments)
        try:
            return self._with_loader(kinds, arguments)
        except Exception as error:  # a change in Numba's internals could raise anything
            if mode == "loader" or isinstance(error, QcmineError | MemoryError):
                raise
        runner = self._with_njit(arguments)  # a mistake in the kernel itself is raised here
        settings.warn_once(
            "qcmine's kernel loader does not work here, so each run compiles with plain Numba.\n"
            "The results are the same. Set QCMINE_JIT=loader to see the cause."
        )
        return runner

    def _with_loader(self, kinds: Hashable, arguments: tuple[Any, ...]) -> _Runner:
        machine.check_array_layout()
        name = cache.name_for(self._function, kinds)
        if (code := cache.load(name)) is None:
            code = self._compile(name, arguments)
        ahead.cancel()
        return _Entry(code, self._function.__name__).run

    def _compile(self, name: str, arguments: tuple[Any, ...]) -> machine.Code:
        machine.check_cpu("QCMINE_CPU")
        folder, warnings = cache_folder.choose()
        for warning in warnings:
            settings.warn_once(warning)
        if folder is not None:
            ahead.start()
        with _compiling(kept=folder is not None):
            from qcmine.jit.compiler.objects import compile_to_object

            ahead.wait_for(self._function.__module__)
            if (code := cache.load(name)) is not None:
                return code
            code = compile_to_object(self._function, arguments, short_loops=self._short_loops)
        cache.save(name, code)
        return code

    def _with_njit(self, arguments: tuple[Any, ...]) -> _Runner:
        with _compiling(kept=False):
            from qcmine.jit.compiler.plain import compile_with_njit

            compiled = compile_with_njit(self._function, arguments)
        return lambda arguments, slots: compiled(*arguments)


@contextlib.contextmanager
def _compiling(*, kept: bool) -> Iterator[None]:
    """Enter the wrappers and import Numba."""
    machine.check_cpu("NUMBA_CPU_NAME")
    with contextlib.ExitStack() as stack:
        for wrapper in _wrappers:
            stack.enter_context(wrapper(kept))
        try:
            importlib.import_module("numba")
        except Exception as error:
            raise QcmineError(
                f"Numba cannot be imported: {error}\n"
                "Check its settings (NUMBA_* and .numba_config.yaml), or install qcmine again."
            ) from error
        yield


class _Entry:
    """A kernel's loaded object file, for one combination of argument types."""

    def __init__(self, code: machine.Code, name: str) -> None:
        self._name = name
        self._arguments, self._results = struct.Struct(code.arguments), struct.Struct(code.results)
        self._buffer_type = ctypes.c_char * self._results.size
        self._succeeds = machine.load(code)

    def run(self, arguments: tuple[Any, ...], slots: list[Any]) -> Any:
        buffer = self._buffer_type()
        if not self._succeeds(self._arguments.pack(*slots), buffer):
            raise RuntimeError(f"the kernel {self._name} raised an exception")
        results = self._results.unpack(buffer)
        return results[0] if len(results) == 1 else results or None


def _flatten(values: tuple[Any, ...], slots: list[Any]) -> Hashable:
    """Append the values to `slots`, and return a key that determines their types in Numba."""
    kinds: list[Hashable] = []
    for value in values:
        if isinstance(value, np.ndarray):
            flags = value.flags
            slots.append(id(value))
            # An array of one row is in both orders, and Numba then takes it for C order.
            layout = "C" if flags.c_contiguous else "F" if flags.f_contiguous else "A"
            kinds.append((value.dtype, value.ndim, layout, flags.writeable))
        elif isinstance(value, tuple):
            kinds.append((getattr(value, "_fields", None), _flatten(value, slots)))
        else:
            slots.append(value)
            kinds.append(np.dtype(type(value)))
    return tuple(kinds)
