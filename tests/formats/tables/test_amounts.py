import random

import pandas as pd
import pytest

import qcmine
from qcmine.errors import InputError


def table(cells, delimiter=","):
    rows = [("from", "to", "Amount"), *((f"v{i}", "hub", f'"{c}"') for i, c in enumerate(cells))]
    return "".join(delimiter.join(row) + "\n" for row in rows)


def weights_of(found):
    return [found.weights[f"hub-v{i}"] for i in range(len(found.weights))]


def swapped(text):
    return text.translate(str.maketrans(",.", ".,"))


SPELLINGS = {
    "commas": (",", lambda n: f"{n:,}"),
    "commas between tabs": ("\t", lambda n: f"{n:,}"),
    "commas between semicolons": (";", lambda n: f"{n:,}"),
    "cents": (",", lambda n: f"{n:,.2f}"),
    "dollars": (",", lambda n: f"${n}"),
    "dollars with commas": (",", lambda n: f"$ {n:,}"),
    "code": (",", lambda n: f"{n:,} USD"),
    "points": (";", lambda n: swapped(f"{n:,}")),
    "euros": (";", lambda n: swapped(f"{n:,.2f}\u00a0€")),
    "spaces": (";", lambda n: f"{n:,}".replace(",", "\u202f")),
    "apostrophes": (";", lambda n: f"CHF {n:,}".replace(",", "'")),
    "percent": (",", lambda n: f"{n}%"),
}


@pytest.mark.parametrize("greatest", [9_000, 9_000_000])
@pytest.mark.parametrize(("delimiter", "spell"), SPELLINGS.values(), ids=SPELLINGS)
def test_an_amount_weighs_what_it_shows(read, delimiter, spell, greatest):
    amounts = [300, 500, *random.Random(0).sample(range(1000, greatest), 20)]
    found = read(table(map(spell, amounts), delimiter), weighted=True, min_weight=1)
    assert weights_of(found) == amounts
    assert "and the others likewise" in found.notes


@pytest.mark.parametrize(
    ("cells", "weights"),
    [
        (["2,218", "0,5", "300"], [2.218, 0.5, 300]),
        (["2,218", "0.5"], [2218, 0.5]),
        (["2.218", "0,5"], [2218, 0.5]),
        (["2.218", "300"], [2.218, 300]),
        (["2,218", "3000"], [2.218, 3000]),
        (["1,23,456", "1e3"], [123456, 1000]),
        (["($5)", "-$6", "$-7", "\u22128"], [5, 6, 7, 8]),
    ],
)
def test_the_other_cells_decide_what_a_mark_means(read, cells, weights):
    assert weights_of(read(table(cells), weighted=True, abs_weight=True)) == weights


@pytest.mark.parametrize("text", ["a;b;1,234\nb;c;5\n", 'a,b,"1,234"\nb,c,"5,678"\n'])
def test_a_comma_that_could_be_either_is_decimal_and_gets_a_warning(read, text):
    found = read(text, min_weight=2)
    assert found.pairs == "b-c" and '"1,234" was read as 1.234' in found.warnings


def test_the_first_thousands_separator_may_come_late(read):
    text = "from,to,calls\n" + "a,b,300\n" * 100_000 + 'b,c,"2,218"\n'
    assert read(text, min_weight=400).pairs == "b-c"


def test_a_late_decimal_comma_among_thousands_gets_a_warning(read):
    text = "from,to,calls\n" + 'a,b,"2,218"\na,b,300\n' * 30_000 + 'b,c,"0,5"\n'
    assert "both as a thousands separator and" in read(text, min_weight=400).warnings


def test_two_currencies_are_not_compared(read):
    with pytest.raises(InputError, match='line 4: expected a weight, found "€7"'):
        read(table(["$5", "$6", "€7"]), min_weight=6)


def test_amounts_that_go_unused_get_a_note(read):
    assert 'There are weights ("Amount")' in read(table(["$5", "$6"])).notes


def test_a_matrix_may_hold_amounts(read):
    text = ',a,b,c\na,0,"$2,218",$300\nb,"$2,218",0,0\nc,$300,0,0\n'
    assert read(text, weighted=True).weights == {"a-b": 2218, "a-c": 300}


def test_a_frame_and_a_parquet_file_may_hold_amounts(read):
    frame = pd.DataFrame({"from": ["a", "b"], "to": ["b", "c"], "Amount": ["2,218", "300"]})
    assert read(frame.to_parquet(), min_weight=400).pairs == "a-b"
    found = qcmine.mine(frame, gamma=1, min_size=2, min_weight=400)
    assert [set(members) for members in found] == [{"a", "b"}]
