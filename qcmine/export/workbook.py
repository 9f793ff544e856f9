"""Write a table as an Excel workbook, in which text is never a formula, a number or a date.

Nothing is lost to Excel's limits: a long cell goes on in the next row, and a long table in the
next sheet.
"""

import io
import itertools
import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, BinaryIO

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from qcmine.export.table import SEPARATOR
from qcmine.wording import shown

MOST_ROWS, MOST_CHARACTERS = 1_048_576, 32_767  # in a sheet, and in a cell
_TEXT_WIDTH, _LEAST_WIDTH = 45, 10  # of columns, in characters

# A workbook spells a character that XML cannot carry as _x000D_, and so must escape that spelling.
_NEEDS_ESCAPE = re.compile(r"[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


def write_workbook(
    file: BinaryIO,
    columns: Sequence[str],
    rows: Iterable[Sequence[Any]],
    note: Callable[[str], None],
) -> None:
    """The first column must identify a row."""
    book, lines = Workbook(write_only=True), _within_cells(rows, note)
    first = next(lines, None)
    sheet = _new_sheet(book, columns, first or columns)
    for count, line in enumerate(itertools.chain([first] if first else [], lines)):
        if count and count % (MOST_ROWS - 1) == 0:
            sheet = _new_sheet(book, columns, line)
            note(f"A sheet has at most {MOST_ROWS:,} rows, so the table goes on in {sheet.title}.")
        sheet.append([_cell(sheet, value) for value in line])
    whole = io.BytesIO()  # `file` may be a pipe
    book.save(whole)
    file.write(whole.getbuffer())


def _new_sheet(book: Workbook, columns: Sequence[str], example: Sequence[Any]) -> Any:
    sheet = book.create_sheet(f"Sheet{len(book.sheetnames) + 1}")
    sheet.freeze_panes = "B2"
    header = [_cell(sheet, name) for name in columns]
    for place, (cell, name, value) in enumerate(zip(header, columns, example, strict=True), 1):
        cell.font = Font(bold=True)
        width = _LEAST_WIDTH if isinstance(value, int | float) else _TEXT_WIDTH
        sheet.column_dimensions[get_column_letter(place)].width = max(width, len(name) + 2)
    sheet.append(header)
    return sheet


def _cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        value = str(value)
    if not isinstance(value, str):
        return value
    cell = WriteOnlyCell(sheet, _escaped(value))
    cell.data_type = "s"  # openpyxl takes "=1" for a formula, and "#N/A" for an error
    cell.quotePrefix = True  # so that it stays text when the user edits it
    return cell


def _escaped(text: str) -> str:
    return _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def _within_cells(
    rows: Iterable[Sequence[Any]], note: Callable[[str], None]
) -> Iterator[Sequence[Any]]:
    has_noted = False
    for row in rows:
        cells = (_pieces(value) if isinstance(value, str) else [value] for value in row[1:])
        lines = [(row[0], *line) for line in itertools.zip_longest(*cells)]
        if len(lines) > 1 and not has_noted:
            note(
                f"A cell holds at most {MOST_CHARACTERS:,} characters, so a longer list goes on in "
                f"further rows with the same first cell, as for {shown(str(row[0]))}."
            )
            has_noted = True
        yield from lines


def _pieces(text: str) -> Iterator[str]:
    """Each fits in a cell. Where it can, a piece ends after a whole member."""
    while not _fits(text):
        end = MOST_CHARACTERS
        while not _fits(text[:end]):
            end //= 2
        if SEPARATOR in text[:end]:
            end = text.rindex(SEPARATOR, 0, end) + len(SEPARATOR)
        yield text[:end]
        text = text[end:]
    yield text


def _fits(text: str) -> bool:
    """Excel counts the units of UTF-16, and openpyxl counts the escapes as they are spelt."""
    return len(_escaped(text).encode("utf-16-le")) <= 2 * MOST_CHARACTERS
