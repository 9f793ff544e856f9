"""How a table spells its ends: marks for a missing one, ids as floats, and lists in one cell."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from qcmine.arrays import Offsets
from qcmine.formats.tables.sample import Row, Sample, column
from qcmine.formats.text.cells import Cells, Mask
from qcmine.formats.text.numbers import is_number
from qcmine.formats.text.split import Block
from qcmine.formats.weights import column_title

LISTS = (list, set, np.ndarray)  # none can be hashed, so none can be a vertex, as a tuple can
_SPREADSHEET_ERRORS = ("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!")
_NO_NUMBER = ("NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "None", "\\N", "<NA>")
_BRACKETS = "[](){}'\" "
_ADDRESS = re.compile(
    r"[^@]*<[^@\s]+@[^@\s]+>|[^@\s]+@[^@\s,;|]+"
)  # of mail, with or without a name


class Spelling(NamedTuple):
    missing: tuple[str, ...]  # the cells that stand for no end
    quotes_labels: bool  # as R does, so that NA without quotes is no end
    float_end: int | None  # the column that has 2.0 where the other has 2
    separator: str | None  # between several targets in one cell

    def are_missing(self, cells: Cells) -> Mask:
        """Which cells, as they come from splitting a text, stand for no end."""
        found: Mask = cells.lengths == 0
        if self.quotes_labels:
            found |= cells.equal("NA") & ~cells.are_quoted()
        text = cells.text.tobytes()  # to search it for a byte is far quicker than to compare cells
        firsts = {word[0] for word in self.missing}
        if firsts := {first for first in firsts if ord(first) in text}:
            found |= cells.among([word for word in self.missing if word[0] in firsts])
        return found


def find_spelling(sample: Sample, body: list[Row], ends: tuple[int, int]) -> Spelling:
    sources, targets = (column(body, end) for end in ends)
    labels = {*sources, *targets}.difference(_SPREADSHEET_ERRORS)
    words = {label for label in labels if not is_number(label)}
    missing: tuple[str, ...] = _SPREADSHEET_ERRORS
    if len(words) < min(2, len(labels)) and words.issubset(_NO_NUMBER):
        missing += _NO_NUMBER
    missing += sample.table_dialect.missing_ends
    quotes_labels = bool(sample.quoted) and words - {"NA"} <= sample.quoted
    floats = (
        end
        for end, cells, others in ((ends[0], sources, targets), (ends[1], targets, sources))
        if _are_floats_of(set(cells).difference(missing), set(others).difference(missing), sample)
    )
    return Spelling(
        missing, quotes_labels, next(floats, None), _separator(sources, targets, sample)
    )


def lines_with_errors(block: Block, delimiter: str) -> Offsets:
    """The lines that passed for comments, because their first cell is an error such as #N/A."""
    errors = "|".join(map(re.escape, _SPREADSHEET_ERRORS))
    text, rows = block.rows.cells.text.tobytes(), block.rows
    found = re.finditer(f"(?m)^({errors}){re.escape(delimiter)}".encode(), text[: block.length])
    breaks = np.flatnonzero(rows.cells.text == ord("\n"))
    lines = rows.lines[0] + breaks.searchsorted([match.start() for match in found])
    return np.asarray(lines[np.isin(lines, rows.lines[block.comments])])


def without_point_zero(cells: Cells) -> Cells:
    has_it = (cells.lengths > 2) & (cells.text[cells.ends - 1] == ord("0"))
    has_it &= cells.text[cells.ends - 2] == ord(".")
    return Cells(cells.text, cells.begins, cells.ends - 2 * has_it)


def split_lists(cells: Iterable[Any], separator: str | None) -> tuple[list[Any], Offsets]:
    """The labels that the cells list, and the cell of each. A missing value is no label."""
    lists = [_listed_in(cell, separator) for cell in cells]
    owners = np.repeat(np.arange(len(lists)), [len(parts) for parts in lists])
    return [part for parts in lists for part in parts], owners


def _listed_in(cell: Any, separator: str | None) -> list[Any]:
    if separator and isinstance(cell, str):
        return _parts(cell, separator)
    parts = cell.tolist() if isinstance(cell, np.ndarray) else cell
    return [part for part in (parts if isinstance(parts, LISTS) else [parts]) if _is_label(part)]


def _is_label(value: object) -> bool:
    if isinstance(value, float):
        return not np.isnan(value)
    return bool(value) if isinstance(value, str) else value is not None


def lists_note(name: str) -> str:
    return f"Each cell of {column_title(name)} was read as a list, with an edge to each label."


def likely_separator(cells: Row) -> str | None:
    """A character that seems to separate several labels in these cells, if their parts recur."""
    for separator in ";|,":
        lists = {cell for cell in cells if separator in cell and not _may_be_one_name(cell)}
        parts = [part for cell in lists for part in _parts(cell, separator)]
        if 4 * len(lists) > len(set(cells)) and len(set(parts)) < len(parts):
            return separator
    return None


def _may_be_one_name(cell: str) -> bool:
    """Whether the cell is like "Lee, Ann" or "Paris, France"."""
    return cell.count(", ") == 1 and not re.search("[;|]|@.*@", cell)


def _parts(cell: str, separator: str) -> list[str]:
    """A separator in quotes does not count, as in the address `"Lee, Ann" <ann@example.org>`."""
    is_bracketed = cell[:1] + cell[-1:] in ("[]", "()", "{}")
    if '"' in cell:
        parts = re.findall(rf'(?:"[^"]*"|[^{separator}])+', cell)
    else:
        parts = cell.split(separator)
    stripped = (part.strip(_BRACKETS if is_bracketed else None) for part in parts)
    return list(filter(None, stripped))


def _are_floats_of(cells: set[str], others: set[str], sample: Sample) -> bool:
    """Whether the cells are integers written as floats, and the others are plain integers."""
    if not cells or not all(re.fullmatch(r"-?\d+\.0", cell) for cell in cells):
        return False
    are_integers = bool(others) and all(re.fullmatch(r"-?\d+", cell) for cell in others)
    return are_integers and (not sample.is_whole or any(cell[:-2] in others for cell in cells))


def _separator(sources: Row, targets: Row, sample: Sample) -> str | None:
    """The character between the targets in a cell, if splitting at it gives whole labels.

    A source is one label. So if it holds the character too, as "Lee, Ann" does, that is none.
    """
    for separator in ";|, ":
        lists = [_parts(cell, separator) for cell in targets if separator in cell]
        if not any(lists) or any(len(_parts(cell, separator)) > 1 for cell in sources):
            continue
        if all(_ADDRESS.fullmatch(part) for parts in lists for part in parts):
            return separator
        if len(set(sources)) == len(sources) and _are_neighbours(lists, set(sources), sample):
            return separator
        singles = {*sources, *(cell for cell in targets if separator not in cell)}
        if separator != " " and _are_recipients(lists, singles):
            return separator
    return None


def _are_neighbours(lists: list[Row], sources: set[str], sample: Sample) -> bool:
    """For a table with a row for each source: whether the parts of its lists are sources too."""
    parts = [part for parts in lists for part in parts]
    found = sum(part in sources for part in parts)
    if found == len(parts) or (2 * found >= len(parts) and _are_known_anywhere(lists, sources)):
        return True
    is_long = not sample.is_whole and any(len(parts) > 2 for parts in lists)
    return is_long and all(map(str.isdigit, [*parts, *sources]))


def _are_recipients(lists: list[Row], singles: set[str]) -> bool:
    """For a log: whether most of the labels in its lists also fill a cell alone."""
    labels = {part for parts in lists for part in parts}
    return 2 * len(labels & singles) > len(labels) and _are_known_anywhere(lists, singles)


def _are_known_anywhere(lists: list[Row], known: set[str]) -> bool:
    """Whether known labels stand both first and later in the lists, unlike in "Paris, France"."""
    several = [parts for parts in lists if len(parts) > 1]
    is_first = any(parts[0] in known for parts in several)
    return is_first and any(not known.isdisjoint(parts[1:]) for parts in several)
