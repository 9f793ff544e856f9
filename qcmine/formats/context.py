"""The state of reading one file, its error messages, and the summary that the user gets."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Offsets
from qcmine.errors import InputError
from qcmine.formats.options import ReadOptions
from qcmine.formats.text.cells import Mask, Rows
from qcmine.wording import option, printable, shown


class WeightDoubt(str):
    """A warning that matters only to a job that ranks by the weights."""


class OneModeNote(str):
    """A note that does not apply to a search for the blocks of a two-mode graph."""


class Reading(NamedTuple):
    """How a file was read. Each note says what was done, and each warning names a doubt."""

    format: str
    container: str | None  # such as "gzip" or "xlsx"
    encoding: str | None
    delimiter: str | None
    columns: tuple[str, ...]  # of a table's two ends: their names, or else their positions
    weight_column: str | None
    weight_range: tuple[float, float] | None  # before any threshold, if the weights were parsed
    first_edges: tuple[tuple[str, str], ...]
    loops: int
    repeats: int
    light_edges: int  # outside min_weight and max_weight
    one_way_pairs: int  # dropped by mutual
    bad_lines: int
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    has_many_repeats: bool = False  # and no option says what to make of them

    @property
    def weight_name(self) -> str | None:
        """The name of the weights' column, or "column 3" if it has none."""
        name = self.weight_column
        return f"column {name}" if name and name.isdigit() else name

    def for_blocks(self) -> "Reading":
        """Without what it says of weights and prefixes, as a search for blocks uses neither."""
        warnings = tuple(text for text in self.warnings if not isinstance(text, WeightDoubt))
        notes = tuple(text for text in self.notes if not isinstance(text, OneModeNote))
        return self._replace(notes=notes, warnings=warnings, has_many_repeats=False)


@dataclass
class ReadContext:
    """The name and options of the file being read, and what has been found out about it so far."""

    name: str
    options: ReadOptions
    non_graph_advice: str | None = None  # set if the file is not a graph: see `graph_error`
    other_format: str | None = None  # advice, if bad lines would mean that the format is mistaken
    containers: list[str] = field(default_factory=list)
    encoding: str | None = None
    delimiter: str | None = None  # if the format has its own rule for it
    columns: tuple[str, ...] = ()
    weight_column: str | None = None
    weight_kind: str | None = None  # such as "times", if a table's rows show that
    warning_if_repeats: str | None = None  # to give if a pair turns out to be listed twice
    bad_lines: int = 0
    first_bad_line: int = 0
    share_read: float | None = None  # of a large file
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        """Record a line to show to the user, unless it is already recorded."""
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        """Record a doubt that the graph is the one meant, unless it is already recorded."""
        if text not in self.warnings:
            self.warnings.append(text)

    def error(self, cause: str, way_out: str, line: int | None = None) -> InputError:
        """An error that names the file and line, the cause, and what the user can do."""
        place = printable(self.name) + (f", line {line}" if line else "")
        return InputError(f"{place}: {cause}.\n{way_out}.")

    def graph_error(self, cause: str, way_out: str, line: int | None = None) -> InputError:
        """An error whose advice speaks of graphs, or of the options for reading them.

        The code in text/ also reads files of sets. For those, `non_graph_advice` is shown instead.
        """
        return self.error(cause, self.non_graph_advice or way_out, line)

    def reject(
        self, line: int, cause: str, way_out: str = "Fix the line", count: int = 1, among: int = 1
    ) -> None:
        """Raise an error for a bad line. With --skip-bad-lines, only count it.

        It may stand for `count` bad lines, of the first `among` in the file.
        """
        if not self.options.skip_bad_lines:
            advice = f"{way_out}, or pass {option('skip_bad_lines', True)}"
            if count > 2 and 2 * count > among:
                others = f"{option('format')} and {option('columns')}"
                advice = f"{way_out}.\nMost lines are like it, so see also {others}"
            raise self.graph_error(cause, self.other_format or advice, line)
        if self.other_format:
            self.warn(f"The skipped lines may not be faults. {self.other_format}.")
        self.first_bad_line = min(line, self.first_bad_line or line)
        self.bad_lines += count

    def reject_where(
        self, bad: Mask, lines: Offsets, cause: Callable[[int], str], way_out: str = "Fix the line"
    ) -> Mask:
        """Reject the lines of the items that are `bad`, and return the mask of the good items.

        `lines[i]` is the line of item i, and `cause(i)` says what is wrong with it.
        """
        if bad.any():
            first, count = int(bad.argmax()), 1 + int(np.count_nonzero(np.diff(lines[bad])))
            self.reject(int(lines[first]), cause(first), way_out, count, int(lines[-1]))
        return ~bad

    def reject_rows(
        self, rows: Rows, bad: Mask, expected: str, way_out: str = "Fix the line"
    ) -> Rows:
        """Reject the bad rows, and return the others."""

        def cause(row: int) -> str:
            return f"expected {expected}, found {shown(rows.take(slice(row, row + 1)).whole()[0])}"

        return rows.take(self.reject_where(bad, rows.lines, cause, way_out))

    def check_count(self, things: str, declared: int, found: int) -> None:
        """Compare a count in the file's header with what was read.

        Too few is an error, because the file was probably truncated. Too many is only a note.
        """
        cause = count_mismatch(things, declared, found)
        if found < declared and not self.options.skip_bad_lines:
            way_out = (
                f"It may be cut short: get it again, or pass {option('skip_bad_lines', True)} to"
                " read it as it is"
            )
            raise self.error(cause, way_out)
        if found != declared:
            self.note(f"{cause.capitalize()}.")


def count_mismatch(things: str, declared: int, found: int) -> str:
    return f"the header declares {declared:,} {things}, but the file has {found:,}"
