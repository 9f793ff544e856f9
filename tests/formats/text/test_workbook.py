import datetime
import io
import zipfile

import openpyxl
import pytest

from qcmine.errors import InputError


def test_a_workbook_is_read_as_it_is_shown(read):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Id", "Label"])
    sheet = book.create_sheet("Edges")
    for row in (
        [],
        [None, "Source", "Target"],
        [None, 7, 7.0],
        [None, 7, datetime.date(2001, 9, 2)],
    ):
        sheet.append(row)
    sheet["B3"].number_format = "000"
    book.save(file)
    found = read(file.getvalue())
    assert found.pairs == "007-7 2001-09-02-7"
    assert "dates" in found.notes and '"Edges"' in found.notes


def test_a_workbook_expands_no_entity(read):
    clean, altered = io.BytesIO(), io.BytesIO()
    book = openpyxl.Workbook()
    book.active.append([1, 2])
    book.save(clean)
    with zipfile.ZipFile(clean) as old, zipfile.ZipFile(altered, "w") as new:
        for name in old.namelist():
            doctype = b'<!DOCTYPE a [<!ENTITY e "1">]>' * name.endswith("sheet1.xml")
            new.writestr(name, doctype + old.read(name))
    assert read(clean.getvalue()).pairs == "1-2"
    with pytest.raises(InputError, match="Entities"):
        read(altered.getvalue())


def test_an_escaped_line_break_around_a_label_is_no_part_of_it(read):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in (
        ["Source", "Target_x000D_"],
        ["a", "b_x000D_"],
        ["b", "c_x000d_\n"],
        ["c", "_x0041_"],
    ):
        book.active.append(row)
    book.save(file)
    assert read(file.getvalue()).pairs == "_x0041_-c a-b b-c"
