import io
import zipfile

import openpyxl
import pytest

from qcmine.errors import InputError

HEADER = ["source", "target", "remark"]


def workbook(rows, old=b"", new=b""):
    """openpyxl stores no value with a formula. `old` is replaced by `new` in the XML."""
    book, plain, altered = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(plain)
    with zipfile.ZipFile(plain) as before, zipfile.ZipFile(altered, "w") as after:
        for name in before.namelist():
            xml = before.read(name).replace(b"<v></v>", b"<v/>").replace(b"<v />", b"<v/>")
            after.writestr(name, xml.replace(old, new))
    return altered.getvalue()


def test_an_error_cell_is_no_vertex(read):
    file = workbook([HEADER, ["a", "b"], ["a", "#REF!"]])
    with pytest.raises(InputError, match='"#REF!" in B3'):
        read(file)
    assert read(file, skip_bad_lines=True).labels == ["a", "b"]


@pytest.mark.parametrize("cell", ["#N/A", "=A2&B2"])
def test_a_cell_without_a_value_in_an_unused_column_is_only_a_warning(read, cell):
    found = read(workbook([HEADER, ["a", "b", cell], ["b", "c", "x"]]))
    assert found.pairs == "a-b b-c" and "C2" in found.warnings


@pytest.mark.parametrize("stored", [b"<v/>", b"<v>0</v>"])
@pytest.mark.parametrize(
    "rows",
    [
        [[None, "a", "b", "c"], ["a", 0, 1, "=1"], ["b", 1, 0, 1], ["c", "=1", 1, 0]],
        [HEADER, ["a", "b"], ["=B2", "c"]],
        [HEADER, ["a", "b"], ["=B2", "=A2"]],
    ],
)
def test_a_formula_that_was_never_calculated_stops_the_reading(read, rows, stored):
    for skips in (False, True):
        with pytest.raises(InputError, match="no stored value"):
            read(workbook(rows, b"<v/>", stored), skip_bad_lines=skips)


def test_a_formula_is_read_by_its_stored_value(read):
    found = read(workbook([HEADER, [1, 2], [2, "=1+2"]], b"<v/>", b"<v>3</v>"))
    assert found.pairs == "1-2 2-3" and "formula" not in found.warnings


def test_a_strict_workbook_is_not_called_damaged(read):
    usual = b"schemas.openxmlformats.org/spreadsheetml/2006/main"
    with pytest.raises(InputError, match="Strict Open XML"):
        read(workbook([[1, 2]], usual, b"purl.oclc.org/ooxml/spreadsheetml/main"))
