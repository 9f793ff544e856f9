import io

import openpyxl
import pytest

from qcmine.errors import InputError

PEOPLE = [["name", "team"], ["a", "red"], ["b", "red"]]


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize("rows", [[["from", "to"], *("ab", "bc")], ["ab", "bc"]])
def test_the_sheet_with_edges_is_found_by_what_it_holds(read, rows):
    found = read(workbook(One=PEOPLE, Two=map(list, rows)))
    assert (found.pairs, found.warnings) == ("a-b b-c", "")


def test_of_two_sheets_with_edges_the_user_can_choose(read):
    book = workbook(May=[["from", "to"], ["a", "b"]], June=[["from", "to"], ["c", "d"]])
    assert "--sheet" in read(book).warnings
    chosen = read(book, sheet="june")
    assert (chosen.pairs, chosen.warnings) == ("c-d", "")
    with pytest.raises(InputError, match=r'no sheet "July".*"May", "June"'):
        read(book, sheet="July")
