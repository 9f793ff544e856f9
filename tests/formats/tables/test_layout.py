import pytest

from qcmine.errors import InputError


def test_row_numbers_without_a_name_are_skipped(read):
    assert read("from to\n" + "".join(f"{i} 5 7\n" for i in range(10))).pairs == "5-7"


def test_one_of_several_numeric_columns_must_be_chosen(read):
    text = "from,to,year,calls\na,b,2001,9\nb,c,2002,1\n"
    with pytest.raises(InputError, match="--weight-column"):
        read(text, min_weight=5)
    for column in ("Calls", "4", 4):
        assert read(text, min_weight=5, weight_column=column).pairs == "a-b"


def test_a_missing_column_is_reported_with_those_that_exist(read):
    with pytest.raises(InputError, match='no column "x"; the columns have "from", "to"'):
        read("from,to\na,b\n", columns=("x", "to"))
    with pytest.raises(InputError, match="from 1 to 2"):
        read("a,b\n", columns=(0, 1))
