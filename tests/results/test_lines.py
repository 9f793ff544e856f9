import io
import random
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qcmine.graph.labels import Labels
from qcmine.results import lines as lines_module
from qcmine.results.lines import parse_line, write_lines


def written(names, *blocks, helpers=0, kind=io.BytesIO):
    file = kind()
    write_lines(file, (np.array(rows, np.int32) for rows in blocks), Labels.of(names), helpers)
    return file.getvalue()


def test_each_row_is_a_line_of_labels_between_tabs():
    names = ["007", "Ann Lee", 'a "b" \\n', "Zoë", "exactly8"]
    text = written(names, [[0, 1, 2], [1, 3, 4]], [[4]])
    assert text.decode() == '007\tAnn Lee\ta "b" \\n\nAnn Lee\tZoë\texactly8\nexactly8\n'


def test_no_results_make_an_empty_file():
    assert written([]) == written(["a"], np.empty((0, 3))) == b""


@pytest.mark.parametrize(
    ("name", "field"),
    [("", '""'), ('"a"', r'"\"a\""'), ("é\tb", r'"é\tb"'), ("a\u2028", r'"a\u2028"')],
)
def test_an_awkward_label_is_a_json_string(name, field):
    assert written(["x", name, "y"], [[0, 1, 2]]).decode() == f"x\t{field}\ty\n"


def test_only_tabs_and_line_breaks_get_a_label_quoted():
    codes = [*range(0xD800), *range(0xE000, sys.maxunicode, 97)]
    names = [f"a{chr(code)}b" for code in codes]
    lines = written(names, np.arange(len(names))[:, None]).decode().splitlines()
    quoted = [name for name, line in zip(names, lines, strict=True) if line != name]
    assert quoted == [name for name in names if "\t" in name or len(name.splitlines()) > 1]


@given(st.lists(st.text() | st.text('"\\\t\r\n \x85\u2029a'), min_size=1))
def test_a_line_parses_back_to_its_labels(names):
    line = written(names, [range(len(names))])
    assert len(line.decode().splitlines()) == 1
    assert parse_line(line) == names


def test_lines_and_labels_longer_than_the_buffer_are_whole():
    names = ["x" * 700_001, *map(str, range(200_000))]
    rows = [range(len(names)), range(len(names))[::-1]]
    expected = "".join("\t".join(names[vertex] for vertex in row) + "\n" for row in rows)
    assert written(names, rows).decode() == expected


@pytest.mark.parametrize("room", [16, 61, 200])
def test_short_and_long_labels_are_whole_wherever_the_buffer_ends(room, monkeypatch):
    monkeypatch.setattr(lines_module, "_BUFFER_BYTES", room)
    rng, names = random.Random(room), ["\0" + "x" * length for length in range(20)]
    blocks = [[rng.sample(range(20), size) for _ in range(50)] for size in (1, 3, 9)]
    expected = "".join("\t".join(names[v] for v in row) + "\n" for rows in blocks for row in rows)
    assert written(names, *blocks).decode() == expected


def test_a_helper_writes_the_lines_in_order():
    names, blocks = list(map(str, range(500))), [[[vertex]] for vertex in range(500)]
    assert written(names, *blocks, helpers=3).decode().split() == names


def test_a_failure_of_the_helpers_very_last_write_is_raised(monkeypatch):
    monkeypatch.setattr("qcmine.results.lines._BUFFER_BYTES", 25)  # for one line at a time

    class Full(io.BytesIO):
        def write(self, data):
            if self.tell() == 2 * 99:
                raise OSError("full")
            return super().write(data)

    with pytest.raises(OSError, match="full"):
        written(["a"], *[[[0]]] * 100, helpers=1, kind=Full)
