"""The reading options as keyword arguments. `ReadOptions` says what they are and mean."""

import difflib
import numbers
import re
import reprlib
import textwrap
from collections.abc import Callable, Collection, Iterable, Mapping
from datetime import timedelta
from typing import Any, TypeVar

import numpy as np

from qcmine.errors import InputError
from qcmine.formats.options import ABOUT, TYPES, ReadKeywords, ReadOptions

__all__ = [
    "OF_PAIRS",
    "TYPES",
    "WEIGHING",
    "ReadKeywords",
    "allow_only",
    "check_names",
    "options_of",
]

WEIGHING = tuple(name for name, about in ABOUT.items() if about.for_any_graph)
OF_PAIRS = ("mutual", "repeats", "two_mode", "project")  # for edges that have no weights
_IN_WORDS = {
    bool: "True or False",
    float: "a number",
    int: "a position from 1",
    str: "a string",
    tuple: "two names, or two positions from 1",
}


Function = TypeVar("Function", bound=Callable[..., object])


def documents_keywords(function: Function) -> Function:
    """Put a line for each reading option where the docstring has `**reading: ...`."""

    def line(name: str) -> str:
        choices = ", ".join(f'"{choice}"' for choice in ABOUT[name].choices)
        return f"{name}: {ABOUT[name].help}" + f" One of {choices}." * bool(choices)

    def lines(match: re.Match[str]) -> str:
        indent = match[1]
        return "\n".join(
            textwrap.fill(line(name), 100, initial_indent=indent, subsequent_indent=indent + "    ")
            for name in ABOUT
        )

    function.__doc__ = re.sub(r"( +)\*\*reading: .*", lines, function.__doc__ or "")
    return function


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
    if keywords and not (weighted or options.bounds):
        for name in options.to_json().keys() & {"weight_column", "abs_weight"}:
            raise InputError(
                f"`{name}` has no effect here, as weights serve only to drop edges.\n"
                "Add `min_weight` or `max_weight`, or leave it out."
            )
    return options


def allow_only(names: Collection[str], options: ReadOptions, kind: str, way_out: str = "") -> None:
    """Refuse any other option for this kind of graph."""
    if "repeats" in names and options.makes_own_weights:
        names = (*names, "min_weight", "max_weight")
    for name in options.to_json():
        if name not in names:
            if name == "window":
                way_out = "Pass a frame that has a time in each row, or leave it out."
            raise InputError(f"`{name}` does not apply to {kind}.\n{way_out or 'Leave it out.'}")


def _checked(name: str, value: Any) -> Any:
    """The value as a plain Python one of the option's type."""
    about, plain = ABOUT[name], _plain(value)
    types = list(dict.fromkeys([*TYPES[name], str])) if about.from_text else TYPES[name]
    if name == "window" and isinstance(plain, timedelta):
        return plain.total_seconds()
    if float in types and isinstance(plain, numbers.Real) and not isinstance(plain, bool):
        return float(plain)
    if tuple in types and isinstance(plain, Iterable) and not isinstance(plain, str | bytes | set):
        plain = tuple(map(_plain, plain))
        if len(plain) == 2 and {type(item) for item in plain} <= {str, int}:
            return plain
    elif type(plain) in types:
        return plain.lower() if about.choices and plain else plain
    wanted = " or ".join(_IN_WORDS[kind] for kind in types if kind in _IN_WORDS)
    raise InputError(f"{name} must be {wanted}, not {reprlib.repr(value)}.")


def _plain(value: Any) -> Any:
    if isinstance(value, np.timedelta64):  # in nanoseconds, its item would be a plain integer
        value = value.astype("m8[us]")
    return value.item() if isinstance(value, np.generic) else value
