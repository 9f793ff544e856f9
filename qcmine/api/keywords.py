"""The reading options as keyword arguments. `ReadOptions` says what they are and mean."""

import dataclasses
import difflib
import numbers
import reprlib
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, TypedDict, get_args, get_origin

import numpy as np

from qcmine.errors import InputError
from qcmine.formats.options import ReadOptions


class ReadKeywords(TypedDict, total=False):
    """The fields of `ReadOptions`, for the caller's editor and type checker."""

    format: str | None
    columns: Sequence[str | int] | None
    header: bool | None
    delimiter: str | None
    encoding: str | None
    sheet: str | None
    label_attribute: str | None
    weight_column: str | int | None
    min_weight: float | None
    max_weight: float | None
    abs_weight: bool
    mutual: bool
    skip_bad_lines: bool


TYPES: dict[str, list[Any]] = {
    option.name: [get_origin(kind) or kind for kind in get_args(option.type) or [option.type]]
    for option in dataclasses.fields(ReadOptions)
}
WEIGHING = ("min_weight", "max_weight", "abs_weight", "mutual")  # for whatever has weights
_IN_WORDS = {
    bool: "True or False",
    float: "a number",
    int: "a position from 1",
    str: "a string",
    tuple: "two names, or two positions from 1",
}


def check_names(function: str, keywords: Iterable[str]) -> None:
    """Refuse an unknown keyword as Python would."""
    for name in keywords:
        if name not in TYPES:
            near = [f" Did you mean {n!r}?" for n in difflib.get_close_matches(name, TYPES, 1, 0.8)]
            cause = f"{function}() got an unexpected keyword argument {name!r}."
            raise TypeError("".join([cause, *near]))


def options_of(keywords: Mapping[str, object], *, weighted: bool) -> ReadOptions:
    """`weighted` says whether the call uses the weights for more than a threshold."""
    options = ReadOptions(**{name: _checked(name, value) for name, value in keywords.items()})
    if keywords and not (weighted or options.threshold):
        for name in options.to_json().keys() & {"weight_column", "abs_weight"}:
            raise InputError(
                f"`{name}` has no effect here, as weights serve only to drop edges.\n"
                "Add `min_weight` or `max_weight`, or leave it out."
            )
    return options


def allow_only(names: Collection[str], options: ReadOptions, kind: str, way_out: str = "") -> None:
    """Refuse any other option for this kind of graph."""
    for name in options.to_json():
        if name not in names:
            raise InputError(f"`{name}` does not apply to {kind}.\n{way_out or 'Leave it out.'}")


def _checked(name: str, value: Any) -> Any:
    """The value as a plain Python one of the option's type."""
    types, plain = TYPES[name], _plain(value)
    if float in types and isinstance(plain, numbers.Real) and not isinstance(plain, bool):
        return float(plain)
    if tuple in types and isinstance(plain, Iterable) and not isinstance(plain, str | bytes | set):
        plain = tuple(map(_plain, plain))
        if len(plain) == 2 and {type(item) for item in plain} <= {str, int}:
            return plain
    elif type(plain) in types:
        return plain.lower() if name == "format" and plain else plain
    wanted = " or ".join(_IN_WORDS[kind] for kind in types if kind in _IN_WORDS)
    raise InputError(f"{name} must be {wanted}, not {reprlib.repr(value)}.")


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value
