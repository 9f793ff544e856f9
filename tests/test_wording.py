import shlex

import pytest

from qcmine.errors import InputError
from qcmine.wording import option, options_in, shown, with_flags, with_keywords


@pytest.mark.parametrize(
    ("name", "value", "flag", "keyword"),
    [
        ("min_size", None, "--min-size", "`min_size`"),
        ("min_weight", 5.0, "--min-weight 5", "`min_weight=5`"),
        ("min_weight", -1e-05, "--min-weight -1e-05", "`min_weight=-1e-05`"),
        ("header", True, "--header", "`header=True`"),
        ("header", False, "--no-header", "`header=False`"),
        ("by", "size", "--by size", '`by="size"`'),
        ("columns", (1, 2), "--columns 1,2", "`columns=(1, 2)`"),
        ("columns", ["a b", "c"], "--columns 'a b,c'", '`columns=("a b", "c")`'),
    ],
)
def test_each_front_end_spells_an_option_its_own_way(name, value, flag, keyword):
    message = f"Pass {option(name, value)}."
    assert with_flags(message) == f"Pass {flag}."
    assert with_keywords(message) == f"Pass {keyword}."


@pytest.mark.parametrize("name", ["$(touch x)", "it's", 'a "b"', "`x`", "é; ls"])
def test_a_shell_reads_an_advised_value_as_the_users_text(name):
    assert shlex.split(with_flags(option("sheet", name))) == ["--sheet", name]
    assert with_flags(option("sheet", name)).startswith("--sheet '")


def test_the_users_text_is_never_taken_for_an_option():
    message = f"Found {shown('--top ' + option('top', 3))}: see {option('min_size')}."
    assert options_in(message) == [("min_size", None)]
    assert with_keywords(message).startswith('Found "--top \\x00')


def test_an_error_reads_as_flags_and_keeps_its_options_as_data():
    error = InputError(f"Pass {option('columns', (2, 3))}.")
    assert str(error) == "Pass --columns 2,3."
    assert options_in(error.message) == [("columns", [2, 3])]
