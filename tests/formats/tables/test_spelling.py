import csv
import io
from itertools import combinations

import pytest

from qcmine.errors import InputError


@pytest.mark.parametrize(
    ("text", "pairs"),
    [
        ('"from","to"\n"NA","b"\n"b",NA\n', "NA-b"),
        ("from,to\na,b\nb,#N/A\n", "a-b"),
        ("from,to\na,b\n#REF!,b\n", "a-b"),
        ("from,to\n1,2\nnan,2\n", "1-2"),
        ("from,to\n1,2\nn/a,2\n", "1-2"),
        ("from,to\n1,2\n# a remark\n#DIV/0!,2\n", "1-2"),
        ("a,b\n#N/A,b\n", "a-b"),
        ("1,2\n" * 600 + "2,NA\n", "1-2"),
    ],
    ids=range(8),
)
def test_a_mark_for_a_missing_end_is_no_vertex(read, text, pairs):
    with pytest.raises(InputError, match="missing end"):
        read(text)
    assert read(text, skip_bad_lines=True).pairs == pairs


def test_ids_that_became_floats_in_one_column_match_the_other(read):
    found = read("from,to\n10,20.0\n20,30.0\n")
    assert found.pairs == "10-20 20-30" and '".0"' in found.notes
    assert read("1.0,2.0\n2.0,3.0\n").pairs == "1.0-2.0 2.0-3.0"


@pytest.mark.parametrize(
    "text",
    [
        "a\tb,c\nb\ta\nc\ta\nd\t\n",
        "name,friends\na,b;c\nb,a\nc,a\nd,\n",
        "node,neighbours\na,\"['b', 'c']\"\nb,['a']\nc,['a']\nd,[]\n",
    ],
)
def test_neighbours_in_one_cell_are_each_an_edge(read, text):
    found = read(text)
    assert (found.pairs, found.labels) == ("a-b a-c", ["a", "b", "c", "d"])


def test_cells_that_may_be_lists_get_a_warning(read):
    assert "several labels" in read("from,to\na,x|y\nb,y|z\n").warnings


def log_of(people, separator, senders):
    """Each sender writes twice to all of the others. Return the table and its edges."""
    rows = [(u, [v for v in people if v != u]) for u in people[:senders] * 2]
    text = io.StringIO()
    csv.writer(text).writerows([("From", "To"), *((u, separator.join(to)) for u, to in rows)])
    return text.getvalue(), {tuple(sorted((u, v))) for u, to in rows for v in to}


NAMES = ["Lee, Ann", "Roe, Bob", "Lee, Bob", "Poe, Cy"]


@pytest.mark.parametrize(
    ("people", "separator", "senders"),
    [
        (["ann", "bob", "cy", "dee"], ", ", 3),
        (["Ann Lee", "Bob Roe", "Cy Poe"], "|", 3),
        ([f"p{i}@example.org" for i in range(9)], ", ", 1),
        ([f"p{i}@example.org" for i in range(9)], " ", 1),
        (NAMES, "; ", 4),
        ([f'"{name}" <p{i}@example.org>' for i, name in enumerate(NAMES)], ", ", 2),
        ([f"{name} <p{i}@example.org>" for i, name in enumerate(NAMES)], "; ", 2),
    ],
)
def test_each_recipient_in_a_cell_is_a_vertex(read, people, separator, senders):
    text, edges = log_of(people, separator, senders)
    assert read(text).edges == edges


@pytest.mark.parametrize(
    "pairs",
    [
        list(combinations(NAMES, 2)),
        [(paper, name) for paper in ("p1", "p2") for name in NAMES],
        [("Ann", "Lee, Ann"), ("Bob", "Roe, Bob"), ("Cy", "Poe, Cy")],
        [("Paris", "Lyon, France"), ("Lyon", "Paris, France"), ("Paris", "Nice, France")],
    ],
)
def test_a_name_with_a_comma_stays_one_vertex(read, pairs):
    found = read("from,to\n" + "".join(f'"{u}","{v}"\n' for u, v in pairs))
    assert found.edges == {tuple(sorted(pair)) for pair in pairs}
    assert "several" not in found.warnings


def test_a_list_that_is_not_split_gets_a_warning(read):
    assert "several labels" in read('from,to\na,"x, y, z"\na,"y, z, w"\n').warnings
    late = "from,to\n" + "a@x.org,b@x.org\n" * 600 + 'b@x.org,"a@x.org, c@x.org"\n'
    assert "several addresses" in read(late).warnings
