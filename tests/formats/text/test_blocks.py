"""Reading on several threads gives what one thread gives."""

import random
import threading

import pytest

from qcmine.errors import InputError
from qcmine.formats.text import blocks, source
from qcmine.memory import resource_limits
from qcmine.messages import Watcher

ODD_LABELS = ["two\nlines", "a, b", 'say "b"', "\n\nlines,\nmany\n,more"]


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(source, "BLOCK_BYTES", 100)
    monkeypatch.setattr(blocks, "_FIRST_BLOCKS", 20)


def table(seed=1):
    """The edges, and the lines of a table of them."""
    rng = random.Random(seed)
    labels = [*map(str, range(40)), *(f"protein {i:08}" for i in range(300)), *ODD_LABELS * 9]
    pairs = [("a", "b")] * 9 + [rng.choices(labels, k=2) for _ in range(1500)]
    quoted = {label: '"' + label.replace('"', '""') + '"' for label in ODD_LABELS}
    lines = [",".join(quoted.get(label, label) for label in pair) for pair in pairs]
    return {tuple(sorted(pair)) for pair in pairs if pair[0] != pair[1]}, ["from,to", *lines]


@pytest.mark.parametrize("workers", [1, 3])
def test_the_graph_is_that_of_the_file_on_as_many_threads_as_asked(read, workers, monkeypatch):
    def split(*arguments, plain=blocks.split, **keywords):
        threads.add(threading.current_thread())
        return plain(*arguments, **keywords)

    (edges, lines), threads = table(), set()
    monkeypatch.setattr(blocks, "split", split)
    with resource_limits(Watcher(), workers=workers):
        assert read("\r\n".join(lines)).edges == edges
    helpers = threads - {threading.current_thread()}
    assert 0 < len(helpers) <= 3 if workers > 1 else not helpers
    assert not any(thread.is_alive() for thread in helpers)


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("place", [700, 1450])
@pytest.mark.parametrize(
    ("first", "second", "cause"),
    [
        ("alone", "a,\0", "expected labels"),
        ("a,\0", "alone", "binary"),
        ('a,"b\nc"d', "\0", "quote"),
    ],
)
def test_the_first_bad_line_is_the_one_named(read, workers, place, first, second, cause):
    lines = table()[1]
    lines[place], lines[place + 30] = first, second
    line = "\n".join(lines[:place]).count("\n") + 2
    refusal = pytest.raises(InputError, match=f"line {line}: .*{cause}")
    with resource_limits(Watcher(), workers=workers), refusal:
        read("\n".join(lines))


def test_skipped_lines_are_counted_alike(read):
    lines = table()[1]
    lines[300::97] = ["alone"] * len(lines[300::97])
    accounts = []
    for workers in (1, 4):
        with resource_limits(Watcher(), workers=workers):
            accounts.append(read("\n".join(lines), skip_bad_lines=True).reading)
    assert accounts[0] == accounts[1]
    assert accounts[0].bad_lines == lines.count("alone")
