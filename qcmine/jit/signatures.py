"""The types of a kernel's arguments: those that it is given, and those that it declares.

A kernel's annotations say which code to compile before it is ever called. Each combination of types
that they allow is represented by *examples*: a tuple with one small value for each parameter.
"""

import functools
import itertools
import types
import typing
from collections.abc import Callable, Hashable, Iterable
from typing import Annotated, Any, get_args, get_origin

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import STRIDED, TWO_AXES

Arguments = tuple[Any, ...]


def flatten(values: Arguments, slots: list[Any]) -> Hashable:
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
            kinds.append((getattr(value, "_fields", None), flatten(value, slots)))
        else:
            slots.append(value)
            kinds.append(np.dtype(type(value)))
    return tuple(kinds)


def declared_by(function: Callable[..., Any]) -> list[Arguments]:
    """Examples for each combination of types. There are none if an annotation is too vague."""
    hints, code = function.__annotations__, function.__code__
    return _combinations(hints.get(name) for name in code.co_varnames[: code.co_argcount])


def fits(value: Any, example: Any) -> bool:
    """Whether the code for the example's type can take this value.

    It can take a narrower number, and a read-only array, for which the code would be the same.
    """
    if isinstance(example, np.ndarray):
        return (
            isinstance(value, np.ndarray)
            and (value.dtype, value.ndim) == (example.dtype, example.ndim)
            and (value.flags.c_contiguous or not example.flags.c_contiguous)
        )
    if isinstance(example, tuple):
        return (
            isinstance(value, tuple)
            and getattr(value, "_fields", None) == getattr(example, "_fields", None)
            and len(value) == len(example)
            and all(map(fits, value, example))
        )
    if isinstance(value, bool | np.bool_):
        return isinstance(example, bool | np.bool_)
    return isinstance(value, int | float | np.number) and np.can_cast(type(value), type(example))


def _combinations(annotations: Iterable[Any]) -> list[Arguments]:
    return list(itertools.product(*map(_examples_of, annotations)))


@functools.cache
def _examples_of(annotation: Any) -> list[Any]:
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin in (typing.Union, types.UnionType):
        return [example for part in parts for example in _examples_of(part)]
    if origin is Annotated:
        shape, step = (2, 2) if TWO_AXES in parts else (4,), 2 if STRIDED in parts else 1
        return [np.zeros(shape, array.dtype)[..., ::step] for array in _examples_of(parts[0])]
    if origin in (np.ndarray, NDArray):  # the latter where NumPy defines it by a `type` statement
        (items,) = get_args(parts[1]) if origin is np.ndarray else parts
        return [np.zeros(2, type(item)) for item in _examples_of(items)]
    if origin is tuple:
        return _combinations(parts)
    if hasattr(annotation, "_fields"):
        hints = annotation.__annotations__
        return [annotation(*fields) for fields in _combinations(hints.values())]
    if annotation in (bool, int, float) or annotation in np.sctypeDict.values():
        return [annotation(0)]
    return []
