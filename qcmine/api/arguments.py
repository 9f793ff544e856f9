"""The checks that the command line leaves to its option parser."""

import contextlib
import numbers
import os
import time
from typing import Any, TypeGuard

from qcmine.errors import InputError
from qcmine.formats.durations import parse_duration
from qcmine.memory import parse_size
from qcmine.results.paths import expand_home


def count_of(name: str, value: Any, least: int = 1) -> int | None:
    if value is None:
        return None
    if not _is_number(value, numbers.Integral) or value < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def sizes_of(name: str, value: Any) -> int | tuple[int, ...] | None:
    """A count, or one for each side of a two-mode graph."""
    if isinstance(value, tuple | list):
        return tuple(count_of(name, each) or 0 for each in value)
    return count_of(name, value)


def flag_of(name: str, value: Any) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{name} must be True or False, not {value!r}.")
    return value


def size_of(name: str, value: Any) -> int | None:
    """In bytes, from a number of them or a text such as "2GB"."""
    if value is None:
        return None
    try:
        return parse_size(str(value))
    except ValueError:
        raise InputError(f'{name} must be bytes, or a size such as "2GB", not {value!r}.') from None


def deadline_after(time_limit: Any) -> float | None:
    if time_limit is None:
        return None
    if isinstance(time_limit, str):
        with contextlib.suppress(ValueError):
            time_limit = parse_duration(time_limit)
    if not (_is_number(time_limit, numbers.Real) and time_limit >= 0):
        raise InputError(
            f'time_limit must be a number of seconds from 0 up, or a time such as "5m",'
            f" not {time_limit!r}."
        )
    return time.monotonic() + float(time_limit)


def is_path(value: Any) -> TypeGuard[str | bytes | os.PathLike[str]]:
    return isinstance(value, (str, bytes, os.PathLike))


def path_of(name: str, value: Any) -> str:
    path = os.fsdecode(value) if is_path(value) else ""
    if not path or "\0" in path:
        raise InputError(f"{name} must be a path, not {value!r}.")
    return expand_home(path)


def _is_number(value: Any, kind: type) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool)
