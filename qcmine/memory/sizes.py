"""Amounts of memory and disk as people write them. A KB is 1,024 bytes, as in `ulimit`."""

import re

_UNITS = ("bytes", "KB", "MB", "GB", "TB")
_SIZE = re.compile(r"(\d{1,18}(?:\.\d*)?|\.\d+) *(?:([kmgt])(?:i?b)?|b|bytes)?", re.ASCII)


def parse_size(text: str) -> int:
    """The bytes in a size such as 500MB, 1.5g or 4096. Raises ValueError for any other text."""
    match = _SIZE.fullmatch(text.strip().lower())
    size = int(float(match[1]) * 1024 ** " kmgt".index(match[2] or " ")) if match else 0
    if size < 1:
        raise ValueError(f"{text!r} is not a size such as 500MB or 2GB.")
    return size


def spell_size(size: int) -> str:
    """For a message, to two or three digits."""
    power = min((len(str(size)) - 1) // 3, len(_UNITS) - 1)
    amount = size / 1024**power
    return f"{amount:.{int(power > 0 and amount < 10)}f} {_UNITS[power]}"
