"""The user's options for reading a graph file. This module does not import NumPy."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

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
    max_weight: float | None = None
    sheet: str | None = None
    label_attribute: str | None = None

    def __post_init__(self) -> None:
        if self.format not in (None, *FORMATS):
            raise InputError(f"--format is one of {', '.join(FORMATS)}, not {self.format!r}.")
        if self.columns is not None and (isinstance(self.columns, str) or len(self.columns) != 2):
            raise InputError("--columns takes two names or positions, as in --columns 1,2.")
        for option, weight in (
            ("--min-weight", self.min_weight),
            ("--max-weight", self.max_weight),
        ):
            if weight is not None and math.isnan(weight):
                raise InputError(f"{option} takes a number.")
        if self.weight_range[0] > self.weight_range[1]:
            raise InputError("--min-weight is above --max-weight, so no edge would be kept.")
        if self.delimiter is not None:
            object.__setattr__(self, "delimiter", _delimiter(self.delimiter))
        if self.encoding is not None and not is_encoding(self.encoding):
            raise InputError(
                f"--encoding takes a name such as utf-8, utf-16 or cp1252, not {self.encoding!r}."
            )

    def to_json(self) -> dict[str, Any]:
        """Those that were given, by name. JSON has no infinity, so that is text."""
        values = ((option, getattr(self, option.name)) for option in fields(self))
        given = {option.name: value for option, value in values if value is not option.default}
        given |= {name: list(value) for name, value in given.items() if isinstance(value, tuple)}
        return given | {name: str(v) for name, v in given.items() if v in (math.inf, -math.inf)}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        """Raises ValueError if it makes no sense."""
        try:
            given: dict[str, Any] = {**stored}
            given |= {name: tuple(v) for name, v in stored.items() if isinstance(v, list)}
            given |= {n: float(stored[n]) for n in ("min_weight", "max_weight") if n in stored}
            return cls(**given)
        except (TypeError, AttributeError) as error:
            raise ValueError(f"an option is unknown or wrong: {error}") from error

    @property
    def threshold(self) -> str | None:
        """The options that drop edges by weight, as a message names them, if any was given."""
        given = {"--min-weight": self.min_weight, "--max-weight": self.max_weight}
        return " and ".join(name for name, value in given.items() if value is not None) or None

    @property
    def weight_range(self) -> tuple[float, float]:
        """The least and the greatest weight that an edge may have."""
        least, greatest = self.min_weight, self.max_weight
        return -math.inf if least is None else least, math.inf if greatest is None else greatest

    @property
    def may_keep_zeros(self) -> bool:
        """Whether --max-weight keeps a weight of 0, which in a matrix is otherwise no edge."""
        return self.max_weight is not None and self.weight_range[0] <= 0 <= self.max_weight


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
