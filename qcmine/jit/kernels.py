"""Call a kernel: find or compile the code for the types of its arguments, and run it.

Arguments that fit the kernel's annotations use the code for the declared types, which `qcmine
compile` can make in advance. Any others get code of their own.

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

from qcmine.errors import QcmineError
from qcmine.jit import ahead, cache_folder, machine, settings
from qcmine.jit.signatures import Arguments, declared_by, fits, flatten
from qcmine.jit.variants import Variant

Wrapper = Callable[[bool], contextlib.AbstractContextManager[object]]
_Runner = Callable[[Arguments, list[Any]], Any]  # takes the arguments, and the same as slots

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
        self._loaded: dict[str, _Entry] = {}

    def __call__(self, *arguments: Any) -> Any:
        slots: list[Any] = []
        kinds = flatten(arguments, slots)
        return (self._entries.get(kinds) or self._find(kinds, arguments))(arguments, slots)

    def declared_variants(self) -> list[Variant]:
        return list(map(self._variant, self._declared))

    def declared_for(self, arguments: Arguments) -> Arguments | None:
        """The examples of the declared types that these arguments fit, if there are any."""
        return next((examples for examples in self._declared if fits(arguments, examples)), None)

    @functools.cached_property
    def _declared(self) -> list[Arguments]:
        return declared_by(self._function)

    def _variant(self, examples: Arguments) -> Variant:
        return Variant(self._function, examples, short_loops=self._short_loops)

    def _find(self, kinds: Hashable, arguments: Arguments) -> _Runner:
        with _finding:
            if kinds not in self._entries:
                self._entries[kinds] = self._prepare(arguments)
            return self._entries[kinds]

    def _prepare(self, arguments: Arguments) -> _Runner:
        if settings.mode() == "njit":
            return self._with_njit(arguments)
        try:
            return self._with_loader(arguments)
        except Exception as error:  # a change in Numba's internals could raise anything
            if settings.should_raise(error):
                raise
        runner = self._with_njit(arguments)  # a mistake in the kernel itself is raised here
        settings.warn_once(
            "qcmine's kernel loader does not work here, so each run compiles with plain Numba.\n"
            "The results are the same. Set QCMINE_JIT=loader to see the cause."
        )
        return runner

    def _with_loader(self, arguments: Arguments) -> _Runner:
        machine.check_array_layout()
        variant = self._variant(self.declared_for(arguments) or arguments)
        if variant.name not in self._loaded:
            self._loaded[variant.name] = _Entry(code_of(variant), self._function.__name__)
        return self._loaded[variant.name].run

    def _with_njit(self, arguments: Arguments) -> _Runner:
        with _compiling(kept=False):
            from qcmine.jit.compiler.plain import compile_with_njit

            compiled = compile_with_njit(self._function, arguments)
        return lambda arguments, slots: compiled(*arguments)


def code_of(variant: Variant) -> machine.Code:
    """Take it from the cache, or else say that it is being compiled, and compile it."""
    if (code := variant.cached()) is not None:
        return code
    machine.check_cpu("QCMINE_CPU")
    folder, warnings = cache_folder.choose()
    for warning in warnings:
        settings.warn_once(warning)
    if folder is not None:
        ahead.start(variant)
    with _compiling(kept=folder is not None):
        return ahead.obtain(variant)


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

    def run(self, arguments: Arguments, slots: list[Any]) -> Any:
        buffer = self._buffer_type()
        if not self._succeeds(self._arguments.pack(*slots), buffer):
            raise RuntimeError(f"the kernel {self._name} raised an exception")
        results = self._results.unpack(buffer)
        return results[0] if len(results) == 1 else results or None
