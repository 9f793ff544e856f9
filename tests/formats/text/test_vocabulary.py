import re
from unittest import mock

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from qcmine.formats.text import vocabulary
from qcmine.formats.text.cells import Cells
from qcmine.sched.threads import in_order

LABELS = st.one_of(
    st.integers(-3, 70).map(str),
    st.integers(0, 11).flatmap(lambda n: st.integers(10**n - 2, 10**n + 1)).map(str),
    st.text("019/:é", max_size=10),
    st.text("ab", max_size=2).map("sixteen bytes ..".__add__),
)


def rank(label):
    return (0, int(label)) if re.fullmatch(r"0|-?[1-9][0-9]*", label) else (1, label)


@given(st.lists(st.lists(LABELS, max_size=20), max_size=8), st.integers(0, 3))
def test_labels_are_numbered_as_they_come_and_sorted_at_the_end(batches, ahead):
    """Integers pass from the hash table to the direct one as it grows."""
    words, numbers, cells = vocabulary.Vocabulary(), {}, list(map(Cells.of, batches))
    with mock.patch.multiple(vocabulary, _ALWAYS_DIRECT=2, _LEAST_SLOTS=2):
        for place, batch in enumerate(batches):
            for coming in cells[place : place + ahead][-1:]:
                words.look_up_ahead(coming)
            wanted = [numbers.setdefault(label, len(numbers)) for label in batch]
            assert words.number(cells[place]).tolist() == wanted
    assert list(words.labels()) == list(numbers)
    labels, order = words.finish()
    assert list(labels) == sorted(numbers, key=rank)
    assert order.tolist() == [numbers[label] for label in labels]


def test_other_threads_may_look_ahead_while_labels_are_added():
    def looked_up(batch):
        words.look_up_ahead(cells := Cells.of(batch))
        return cells

    drawn = np.random.default_rng(1).integers(30_000, size=(40, 3000)).tolist()
    batches = [[f"{i * 7919}" if i % 2 else f"a long label {i}" for i in row] for row in drawn]
    words, numbers = vocabulary.Vocabulary(), {}
    found = [words.number(cells).tolist() for cells in in_order(looked_up, batches, 4)]
    assert found == [[numbers.setdefault(x, len(numbers)) for x in batch] for batch in batches]
