"""The user's options for reading a graph file. This module does not import NumPy."""

import math
from dataclasses import dataclass

from qcmine.errors import InputError
from qcmine.formats.registry import FORMATS

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


@dataclass(frozen=True)
class ReadOptions:
    """An option that is None is detected from the file.

    A column is given by its name, or by its position counted from 1.
    """

    format: str | None = None
    columns: tuple[str | int, str | int] | None = None
    header: bool | None = None
    delimiter: str | None = None  # a space stands for any run of spaces and tabs
    encoding: str | None = None
    weight_column: str | int | None = None
    min_weight: float | None = None
    abs_weight: bool = False
    mutual: bool = False
    skip_bad_lines: bool = False

    def __post_init__(self) -> None:
        if self.format not in (None, *FORMATS):
            raise InputError(f"--format is one of {', '.join(FORMATS)}, not {self.format!r}.")
        if self.columns is not None and (isinstance(self.columns, str) or len(self.columns) != 2):
            raise InputError("--columns takes two names or positions, as in --columns 1,2.")
        if self.min_weight is not None and math.isnan(self.min_weight):
            raise InputError("--min-weight takes a number.")
        if self.delimiter is not None:
            object.__setattr__(self, "delimiter", _delimiter(self.delimiter))
        if self.encoding is not None and not is_encoding(self.encoding):
            raise InputError(
                f"--encoding takes a name such as utf-8, utf-16 or cp1252, not {self.encoding!r}."
            )


def is_encoding(name: str) -> bool:
    """Whether Python can decode text in an encoding of this name."""
    try:
        b"a".decode(name, "replace")
    except (LookupError, ValueError):
        return False
    return True


def _delimiter(given: str) -> str:
    delimiter = _DELIMITER_NAMES.get(given.lower(), given)
    if len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\r\n\0':
        raise InputError(f"--delimiter takes one ASCII character, tab or space, not {given!r}.")
    return delimiter
