"""Helpers to word a message: how it names an option, quotes the user's text and counts things.

The same message may reach a user of the command line, who has `--min-weight 0.5`, or a Python
caller, who has `min_weight=0.5`. So a message does not spell an option itself. It embeds the
option as data, with `option`, and whatever shows or stores the message spells it.
"""

import json
import re
import shlex
from collections.abc import Callable, Mapping
from typing import Any

# No path holds a NUL, and `printable` escapes one in any other text of the user's.
_EMBEDDED = re.compile(r'\0(\["\w+", [^\0]+\])\0')


def option(name: str, value: object = None) -> str:
    """An option by its keyword name, for use in a message. Without a value it is only named.

    >>> message = f"Pass {option('columns', (2, 3))} or {option('header', False)}."
    >>> with_flags(message)
    'Pass --columns 2,3 or --no-header.'
    >>> with_keywords(message)
    'Pass `columns=(2, 3)` or `header=False`.'
    """
    return f"\0{json.dumps([name, value])}\0"


def options(values: Mapping[str, object]) -> str:
    """Several options side by side, for use in a message."""
    return " ".join(option(name, value) for name, value in values.items())


def options_in(message: str) -> list[tuple[str, object]]:
    """The name and the value of each option that the message embeds, in order."""
    return [tuple(json.loads(embedded)) for embedded in _EMBEDDED.findall(message)]


def with_flags(message: str) -> str:
    """The message for the command line, and for a file that stores it."""
    return _spelled(message, _flag)


def with_flags_throughout(data: Any) -> Any:
    """Data that is to be written as JSON, with every message in it spelled by `with_flags`."""
    if isinstance(data, dict):
        return {name: with_flags_throughout(value) for name, value in data.items()}
    if isinstance(data, list | tuple):
        return list(map(with_flags_throughout, data))
    return with_flags(data) if isinstance(data, str) else data


def with_keywords(message: str) -> str:
    """The message for a Python caller."""
    return _spelled(message, _keyword)


def as_flags(values: Mapping[str, object]) -> str:
    """Options by their keyword names, as the command line has them: `--min-weight 0.5 --mutual`."""
    return " ".join(_flag(name, value) for name, value in values.items())


def _spelled(message: str, spell: Callable[[str, object], str]) -> str:
    return _EMBEDDED.sub(lambda match: spell(*json.loads(match[1])), message)


def _flag(name: str, value: object) -> str:
    name = printable(name.replace("_", "-"))
    if value is None or isinstance(value, bool):
        return f"--no-{name}" if value is False else f"--{name}"
    parts = value if isinstance(value, list | tuple) else [value]
    text = ",".join(p if isinstance(p, str) else str(p).removesuffix(".0") for p in parts)
    return f"--{name} {shlex.quote(printable(text))}"


def _keyword(name: str, value: object) -> str:
    def literal(part: object) -> str:
        if isinstance(part, list):
            return f"({', '.join(map(literal, part))})"
        if isinstance(part, str):
            return printable(json.dumps(part, ensure_ascii=False))
        return str(part).removesuffix(".0")

    return f"`{name}`" if value is None else f"`{name}={literal(value)}`"


def printable(text: str) -> str:
    """With escapes for whatever a terminal might act on."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def shown(text: str) -> str:
    """A piece of the file, as a message quotes it."""
    return f'"{printable(text[:60])}{"..." if len(text) > 60 else ""}"'


def span(least: float, greatest: float) -> str:
    """A range of numbers, without needless digits."""
    return f"{least:.10g} to {greatest:.10g}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun if count == 1 else plural(noun)}"


def plural(noun: str) -> str:
    return "families" if noun == "family" else noun + ("es" if noun.endswith("x") else "s")
