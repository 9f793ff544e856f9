"""Read a length of time as users write it."""

import contextlib
import math
import re

_UNITS = {"s": 1, "m": 60, "h": 3600, "d": 86400}
_PART = r"(\d+\.?\d*|\.\d+) *(sec|min|s|m|h|d) *"


def parse_duration(given: str) -> float:
    """In seconds, from a number of them, or from a text with units, as in 90s, 1h30m or 2d."""
    text, seconds = given.strip().lower(), math.nan
    if re.fullmatch(f"({_PART})+", text):
        seconds = sum(float(number) * _UNITS[unit[0]] for number, unit in re.findall(_PART, text))
    with contextlib.suppress(ValueError):
        seconds = float(text)
    if not 0 <= seconds < math.inf:
        raise ValueError(f"{given!r} is not a time such as 30, 90s, 5m or 1h30m.")
    return seconds
