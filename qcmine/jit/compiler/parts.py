"""Teach Numba to compile the parts and primitives that a kernel calls."""

import contextlib
import functools
import importlib
from collections.abc import Iterator
from contextvars import ContextVar
from typing import Any

import numba
from numba.core.registry import cpu_target
from numba.extending import typeof_impl

from qcmine.jit.compiler import bitsets, lanes  # noqa: F401 (they register their types)
from qcmine.jit.compiler.settings import default_settings
from qcmine.jit.parts import Part, Primitive

_options: ContextVar[dict[str, Any]] = ContextVar("options")


@contextlib.contextmanager
def compiling(**options: Any) -> Iterator[None]:
    """Within this context, parts are compiled with these further options of `njit`."""
    with default_settings():
        token = _options.set(options)
        try:
            yield
        finally:
            _options.reset(token)


def dispatcher_of(part: Part) -> Any:
    return _dispatcher(part, **_options.get())


def signature_of(arguments: tuple[Any, ...]) -> tuple[Any, ...]:
    return tuple(map(_type_of, arguments))


def _type_of(value: Any) -> Any:
    """An int is always int64. Numba would type it by its value, which later calls do not share."""
    if isinstance(value, tuple):
        return numba.types.BaseTuple.from_types(list(map(_type_of, value)), type(value))
    return numba.int64 if type(value) is int else numba.typeof(value)


@functools.cache
def _dispatcher(part: Part, **options: Any) -> Any:
    return numba.njit(
        part.function,
        forceinline=part.inlined,
        error_model="numpy",
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
        **options,
    )


@typeof_impl.register(Part)
def _type_of_part(part: Part, context: Any) -> Any:
    return numba.typeof(dispatcher_of(part))


@typeof_impl.register(Primitive)
def _type_of_primitive(primitive: Primitive, context: Any) -> Any:
    return _resolve(primitive.name)


@functools.cache
def _resolve(name: str) -> Any:
    module, attribute = name.split(".")
    intrinsic = getattr(importlib.import_module(f"{__package__}.{module}"), attribute)
    cpu_target.typing_context.refresh()
    return cpu_target.typing_context.resolve_value_type(intrinsic)
