"""The cells of a sheet that have no value: errors such as #N/A, and formulas never calculated.

Both are read as empty. That is harmless in a column that goes unused, and a missing end is a bad
line. But in a matrix, or in a row of nothing else, a formula would silently be no edge.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import repeat
from typing import Any
from zipfile import ZipFile

from openpyxl.cell.read_only import EMPTY_CELL

from qcmine.errors import InputError
from qcmine.formats.context import ReadContext
from qcmine.wording import counted, shown

# The end of a formula, and the start of the value stored with it.
_FORMULA = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f\s[^<>]*/>)\s*(?:<(?:\w+:)?v>([^<]*)<|<)")
_BLOCK_BYTES = 1 << 20
_RECALCULATE = "Open the workbook in a spreadsheet program and save it, which stores the values"


class ValuelessCells:
    def __init__(self, context: ReadContext) -> None:
        self._context = context
        self._errors = self._formulas = 0
        self._first_error = self._first_formula = ""
        self._has_lost_row = self._zeros_are_fillers = False

    def find_formulas(self, archive: ZipFile) -> bool:
        """Whether any formula may lack its value. Finding which ones takes a second parser.

        XlsxWriter stores 0 for every formula, and asks for them to be calculated on opening.
        """
        stored = set()
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                with archive.open(name) as sheet:
                    rest = b""
                    while block := sheet.read(_BLOCK_BYTES):
                        values = set(_FORMULA.findall(rest + block))
                        stored |= {value if value in (b"", b"0") else b"1" for value in values}
                        rest = block[-500:]
        is_stale = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
        self._zeros_are_fillers = bool(is_stale) and stored == {b"0"}
        return b"" in stored or self._zeros_are_fillers

    def emptied(self, rows: Iterator[Any], formulas: Iterator[Any] | None) -> Iterator[list[Any]]:
        """`formulas` are the same rows, with each formula in place of its value."""
        for row, written in zip(rows, formulas or repeat(()), strict=False):
            cells, earlier = list(row), self._formulas
            for place, cell in enumerate(row):
                if cell.data_type == "e" and cell.value:
                    self._errors += 1
                    self._first_error = (
                        self._first_error or f"{shown(cell.value)} in {cell.coordinate}"
                    )
                    cells[place] = EMPTY_CELL
                elif written and written[place].data_type == "f" and self._lacks_value(cell):
                    self._formulas += 1
                    self._first_formula = self._first_formula or cell.coordinate
                    cells[place] = EMPTY_CELL
            if self._formulas > earlier:
                self._has_lost_row |= all(cell.value is None for cell in cells)
            yield cells

    def _lacks_value(self, cell: Any) -> bool:
        """A formula whose value is the empty text has another type than "n"."""
        is_filler = self._zeros_are_fillers and cell.value == 0
        return cell.data_type == "n" and (cell.value is None or is_filler)

    @contextmanager
    def reported(self) -> Iterator[None]:
        """Name these cells in any error from reading the sheet, or else in a warning."""
        try:
            yield
        except InputError as error:
            if self._formulas:
                cause = error.message.partition("\n")[0]
                raise InputError(
                    f"{cause}\nAlso, {self._about_formulas()}. {_RECALCULATE}."
                ) from None
            if self._errors:
                raise InputError(f"{error.message}\n{self._about_errors()}") from None
            raise
        if self._formulas:
            is_table = bool(self._context.columns)
            if self._has_lost_row or self._context.bad_lines or not is_table:
                raise self._context.error(self._about_formulas(), _RECALCULATE)
            self._context.warn(f"Read as empty: {self._about_formulas()}. {_RECALCULATE}.")
        if self._errors:
            self._context.warn(self._about_errors())

    def _about_formulas(self) -> str:
        formulas = counted(self._formulas, "formula")
        return f"the sheet has {formulas} with no stored value, from {self._first_formula} on"

    def _about_errors(self) -> str:
        errors = counted(self._errors, "cell")
        return f"Errors are read as empty: {errors}, from {self._first_error} on."
