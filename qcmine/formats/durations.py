"""Read a length of time as users write it."""

import math
import re

_UNITS = {
    name: seconds
    for seconds, names in {
        0.001: "ms",
        1: "s sec secs second seconds",
        60: "m min mins minute minutes",
        3600: "h hour hours",
        86400: "d day days",
    }.items()
    for name in names.split()
}
_PART = rf"(\d+\.?\d*|\.\d+) *({'|'.join(_UNITS)})(?![a-z]) *"


def parse_duration(given: str) -> float:
    """In seconds, from a number of them, or from a text with units, as in 90s, 1h30m or 2d."""
    text, seconds = given.strip().lower(), math.nan
    try:
        seconds = float(text)
    except ValueError:
        if re.fullmatch(f"({_PART})+", text):
            parts = re.findall(_PART, text)
            seconds = sum(float(number) * _UNITS[unit] for number, unit in parts)
    if not 0 <= seconds < math.inf:
        raise ValueError(f"{given!r} is not a time such as 30, 90s, 5m or 1h30m.")
    return seconds
