"""The options for reading a graph. This module does not import NumPy.

The fields of `ReadOptions` are the one table of them. The command line's flags and help, the checks
and documentation of the Python keywords, and the record in run.json all follow from it. To add an
option, add a field, and repeat its type in `ReadKeywords`, since type checkers cannot derive that.
"""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields
from datetime import timedelta
from typing import Any, NamedTuple, Self, TypedDict, get_args, get_origin

from qcmine.errors import InputError
from qcmine.formats.durations import parse_duration
from qcmine.formats.registry import FORMATS
from qcmine.wording import option

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
DATE_ORDERS = ("day-first", "month-first", "year-first")
_TIME_UNITS = ("seconds", "milliseconds", "microseconds", "nanoseconds", "excel")
_NOT_WITH_CORRELATE = ("weight_column", "mutual", "repeats", "two_mode", "project", "window")


class IdleOption(str):
    """A note that an option has no effect on this file. For a Python caller it is an error."""


class About(NamedTuple):
    """What the front ends need to know of an option, besides its name and its type."""

    help: str  # one sentence, for the command line and for Python
    metavar: str | None = None  # None for a switch, and where the choices are to be shown
    choices: Collection[str] = ()
    from_text: Callable[[str], object] | None = None  # checks a value given as text, as "60s" is
    for_any_graph: bool = False  # it applies once the edges are read, so to a Python object too


def _row(about: About, default: bool | None = None) -> Any:
    return field(default=default, metadata={"about": about})


def is_encoding(name: str) -> bool:
    """Whether Python can decode text in an encoding of this name."""
    try:
        b"a".decode(name, "replace")
    except (LookupError, ValueError):
        return False
    return True


def _encoding(given: str) -> str:
    if not is_encoding(given):
        raise InputError(
            f"{option('encoding')} takes a name such as utf-8, utf-16 or cp1252, not {given!r}."
        )
    return given


def _delimiter(given: str) -> str:
    delimiter = _DELIMITER_NAMES.get(given.lower(), given)
    if len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\r\n\0':
        raise InputError(
            f"{option('delimiter')} takes one ASCII character, tab or space, not {given!r}."
        )
    return delimiter


def _window(given: str) -> float:
    try:
        return parse_duration(given)
    except ValueError:
        raise InputError(
            f"{option('window')} takes a time such as 30, 90s, 5m or 1h30m, not {given!r}."
        ) from None


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """An option that is None is detected from the file. Help lists them in this order.

    A column is given by its name, or by its position counted from 1. A delimiter that is a space
    stands for any run of spaces and tabs.
    """

    format: str | None = _row(
        About("The graph's format, if it cannot be told from the file.", "NAME", choices=FORMATS)
    )
    columns: tuple[str | int, str | int] | None = _row(
        About("The columns of an edge's two ends: names, or positions from 1.", "A,B")
    )
    header: bool | None = _row(About("Whether the first row names the columns."))
    delimiter: str | None = _row(
        About("What separates columns, such as ; or tab.", "CHAR", from_text=_delimiter)
    )
    encoding: str | None = _row(
        About("The file's encoding, such as cp1250.", "NAME", from_text=_encoding)
    )
    sheet: str | None = _row(About("The sheet of a workbook to read.", "NAME"))
    label_attribute: str | None = _row(About("The attribute that names the vertices.", "NAME"))
    weight_column: str | int | None = _row(
        About("The column or attribute that holds the weights.", "COLUMN")
    )
    min_weight: float | None = _row(
        About("Keep edges of at least this weight.", "W", for_any_graph=True)
    )
    max_weight: float | None = _row(
        About(
            "Keep edges of at most this weight, as for p-values and distances.",
            "W",
            for_any_graph=True,
        )
    )
    abs_weight: bool = _row(
        About("Take weights without their sign, as for correlations.", for_any_graph=True), False
    )
    mutual: bool = _row(
        About("Keep a pair only if both directions are there.", for_any_graph=True), False
    )
    repeats: str | None = _row(
        About(
            "The weight of a pair that is listed several times: its greatest (the default), its"
            " number of rows, or their sum.",
            choices=("max", "count", "sum"),
            for_any_graph=True,
        )
    )
    two_mode: bool = _row(
        About(
            "The two columns are two kinds of vertex, as users and items are.", for_any_graph=True
        ),
        False,
    )
    project: str | None = _row(
        About(
            "Keep one side of a two-mode graph, and weigh two of its vertices by the number of"
            " neighbours that they share.",
            choices=("left", "right"),
            for_any_graph=True,
        )
    )
    window: float | None = _row(
        About(
            "Count a shared neighbour only if the two touched it within this time of each other:"
            " seconds, or a time such as 5m.",
            "TIME",
            from_text=_window,
        )
    )
    time_column: str | int | None = _row(About("The column that holds the times.", "COLUMN"))
    time_format: str | None = _row(
        About(
            "The order of a date's parts, or the unit of times that are numbers.",
            "NAME",
            choices=(*DATE_ORDERS, *_TIME_UNITS),
        )
    )
    correlate: str | None = _row(
        About(
            "Take the rows of a table of numbers as vertices, and their correlations as weights.",
            choices=("pearson", "spearman"),
        )
    )
    transpose: bool = _row(About("Correlate the table's columns, and not its rows."), False)
    skip_bad_lines: bool = _row(About("Count malformed lines and go on."), False)

    def __post_init__(self) -> None:
        for name, about in ABOUT.items():
            value = getattr(self, name)
            if about.choices and value not in (None, *about.choices):
                choices = ", ".join(about.choices)
                raise InputError(f"{option(name)} is one of {choices}, not {value!r}.")
            if isinstance(value, float) and math.isnan(value):
                raise InputError(f"{option(name)} takes a number.")
            if about.from_text and isinstance(value, str):
                object.__setattr__(self, name, about.from_text(value))
        self._check_together()

    def _check_together(self) -> None:
        if self.columns is not None and (isinstance(self.columns, str) or len(self.columns) != 2):
            raise InputError(
                f"{option('columns')} takes two names or positions, as in"
                f" {option('columns', (1, 2))}."
            )
        if self.weight_range[0] > self.weight_range[1]:
            raise InputError(
                f"{option('min_weight')} is above {option('max_weight')}, so no edge would be kept."
            )
        self._check_correlate()
        self._check_building()
        self._check_window()

    def _check_window(self) -> None:
        if self.window is None:
            for name in sorted(self.to_json().keys() & {"time_column", "time_format"}):
                raise InputError(
                    f"{option(name)} has no effect, as times are read only for a window.\n"
                    f"Add {option('window', '60s')}, or leave it out."
                )
            return
        _window(str(self.window))

    def _check_correlate(self) -> None:
        if self.transpose and not self.correlate:
            raise InputError(
                f"{option('transpose')} applies only to a table that is correlated.\n"
                f"Add {option('correlate', 'pearson')}, or leave it out."
            )
        for name in self.to_json() if self.correlate else ():
            if name in _NOT_WITH_CORRELATE:
                raise InputError(
                    f"{option(name)} does not apply to a table that is correlated.\n"
                    f"Leave out either it or {option('correlate')}."
                )

    def _check_building(self) -> None:
        given = {name: option(name, value) for name, value in self.to_json().items()}
        if self.mutual and self.is_two_mode:
            raise InputError(
                f"The edges of a two-mode graph have no direction.\nLeave out {given['mutual']}."
            )
        if self.project and self.repeats in ("count", "sum"):
            raise InputError(
                f"With {given['project']}, a shared neighbour counts once however often it is"
                f" listed.\nLeave out {given['repeats']}."
            )
        for name in ("weight_column", "abs_weight"):
            if self.makes_own_weights and name in given:
                maker = given["project" if self.project else "repeats"]
                way_out = "" if self.project else f", or pass {option('repeats', 'sum')}"
                raise InputError(
                    f"With {maker} the weights are counts, and the listed ones are not read.\n"
                    f"Leave out {option(name)}{way_out}."
                )

    def to_json(self) -> dict[str, Any]:
        """Those that were given, by name. JSON has no infinity, so that is text."""
        values = ((row, getattr(self, row.name)) for row in fields(self))
        given = {row.name: value for row, value in values if value is not row.default}
        given |= {name: list(value) for name, value in given.items() if isinstance(value, tuple)}
        return given | {name: str(v) for name, v in given.items() if v in (math.inf, -math.inf)}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        """Raises ValueError if it makes no sense."""
        try:
            given: dict[str, Any] = {**stored}
            given |= {name: tuple(v) for name, v in stored.items() if isinstance(v, list)}
            given |= {name: float(v) for name, v in stored.items() if float in TYPES.get(name, ())}
            return cls(**given)
        except (TypeError, AttributeError) as error:
            raise ValueError(f"an option is unknown or wrong: {error}") from error

    @property
    def asks_for_blocks(self) -> bool:
        return self.is_two_mode and self.project is None

    @property
    def is_two_mode(self) -> bool:
        return self.two_mode or self.project is not None or self.window is not None

    @property
    def makes_own_weights(self) -> bool:
        """Whether the weights are counts, so that those in the file are of no use."""
        return self.repeats == "count" or self.project is not None

    @property
    def filters_rows(self) -> bool:
        """Whether a threshold applies to each row by itself, and not to a total of several."""
        return bool(self.bounds) and self.repeats != "sum" and not self.makes_own_weights

    @property
    def bounds(self) -> str | None:
        """The options that drop edges by weight, as a message names them, if any was given."""
        given = (name for name in ("min_weight", "max_weight") if getattr(self, name) is not None)
        return " and ".join(map(option, given)) or None

    @property
    def threshold(self) -> str | None:
        """For a reader: the options that need a weight in every row, as a message names them."""
        if self.repeats == "sum":
            return option("repeats", "sum")
        return self.bounds if self.filters_rows else None

    @property
    def has_only_max_weight(self) -> bool:
        return self.max_weight is not None and self.min_weight is None

    @property
    def weight_range(self) -> tuple[float, float]:
        """The least and the greatest weight that an edge may have."""
        least, greatest = self.min_weight, self.max_weight
        return -math.inf if least is None else least, math.inf if greatest is None else greatest

    @property
    def may_keep_zeros(self) -> bool:
        """Whether `max_weight` keeps a weight of 0, which in a matrix is otherwise no edge."""
        least, greatest = self.weight_range
        return self.filters_rows and self.max_weight is not None and least <= 0 <= greatest


class ReadKeywords(TypedDict, total=False):
    """The fields of `ReadOptions`, for a Python caller's editor and type checker."""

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
    repeats: str | None
    two_mode: bool
    project: str | None
    window: float | str | timedelta | None
    time_column: str | int | None
    time_format: str | None
    correlate: str | None
    transpose: bool
    skip_bad_lines: bool


ABOUT: dict[str, About] = {row.name: row.metadata["about"] for row in fields(ReadOptions)}
TYPES: dict[str, list[Any]] = {
    row.name: [get_origin(kind) or kind for kind in get_args(row.type) or [row.type]]
    for row in fields(ReadOptions)
}
