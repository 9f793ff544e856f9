"""Convert one sheet of an Excel workbook to CSV."""

import csv
import datetime
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import IO, Any
from zipfile import ZipFile

import openpyxl

from qcmine.errors import InputError
from qcmine.formats import limits
from qcmine.formats.context import ReadContext
from qcmine.formats.sheets import Sheet, choose_sheet
from qcmine.formats.text.valueless import ValuelessCells
from qcmine.wording import shown

_ROWS = 1 << 20  # Excel's own limit
_BATCH = 1000
_DATES_NOTE = "Some cells hold dates. Excel makes dates of names such as SEPT2: check them."
_ESCAPED_SPACE = re.compile("_x000([9A-Da-d])_")  # a tab, or any kind of line break


@contextmanager
def workbook_as_csv(
    file: IO[bytes], archive: ZipFile, context: ReadContext
) -> Iterator[Iterator[bytes]]:
    """Line n of the text is row n of the sheet, unless cells hold line breaks.

    Read the text inside the `with` block, whose end reports the cells that have no value.
    """
    if sum(part.file_size for part in archive.infolist()) > limits.WORKBOOK_BYTES:
        cause = f"the workbook unpacks to more than the limit of {limits.WORKBOOK_BYTES >> 20} MiB"
        raise context.error(cause, "Save the sheet as CSV")
    with archive.open("xl/workbook.xml") as part:
        if b"purl.oclc.org/ooxml/spreadsheetml" in part.read(4096):
            cause = "the workbook is in Strict Open XML, which qcmine does not read"
            raise context.error(cause, 'Save it as an ordinary "Excel Workbook", or as CSV')
    valueless = ValuelessCells(context)
    with valueless.reported():
        yield _blocks(file, archive, valueless, context)


def _blocks(
    file: IO[bytes], archive: ZipFile, valueless: ValuelessCells, context: ReadContext
) -> Iterator[bytes]:
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles that openpyxl does not know
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            sheet = _choose_sheet(book.worksheets, context)
            formulas = None
            if valueless.find_formulas(archive):
                formulas = _rows(
                    openpyxl.load_workbook(file, read_only=True, keep_links=False)[sheet.title]
                )
            rows = valueless.emptied(_rows(sheet), formulas)
        while batch := _next_batch(rows, context):
            yield batch
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        cause = f"the workbook is damaged ({shown(str(error.__cause__ or error))})"
        raise context.error(cause, "Save it again, as .xlsx or CSV") from None


def _rows(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # the size that a sheet claims is often wrong
    return islice(sheet.iter_rows(), _ROWS)


def _choose_sheet(sheets: list[Any], context: ReadContext) -> Any:
    def outline(sheet: Any) -> Sheet:
        first = islice(_rows(sheet), 100)
        rows = [["" if cell.value is None else str(cell.value) for cell in row] for row in first]
        return Sheet(sheet.title, sheet.sheet_state == "visible", rows)

    return sheets[choose_sheet(list(map(outline, sheets)), context)]


def _next_batch(rows: Iterator[Any], context: ReadContext) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\r\n")
    with warnings.catch_warnings(action="ignore"):
        writer.writerows([_as_typed(cell, context) for cell in row] for row in islice(rows, _BATCH))
    return text.getvalue().encode()


def _as_typed(cell: Any, context: ReadContext) -> str:
    value = cell.value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float) and float(value).is_integer():
        is_padded = re.fullmatch("0+", cell.number_format)  # which shows 7 as 007
        return str(int(value)).zfill(len(cell.number_format) if is_padded else 0)
    if isinstance(value, datetime.date):
        if context.options.window is None:  # or else dates are expected
            context.note(_DATES_NOTE)
        return str(value).removesuffix(" 00:00:00")
    return "" if value is None else _unescaped(str(value)).strip("\r\n")


def _unescaped(text: str) -> str:
    """A workbook stores a carriage return as `_x000D_`, and openpyxl leaves it so."""
    return _ESCAPED_SPACE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text
