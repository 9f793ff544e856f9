"""The codec, the spilling queues and the journal."""

import os
import random
from collections import deque

import numpy as np
import pytest

from qcmine.sched.codec import decode_report, encode_report
from qcmine.sched.journal import Entry, Journal
from qcmine.sched.queues import GlobalQueue, PrivateDeque, SpillFile
from qcmine.sched.tasks import Report, Tally, Task


def ints(rng):
    limit = rng.choice([10, 2**16 + 1, 2**31])
    return np.array([rng.randrange(-(limit > 10**6), limit) for _ in range(rng.randrange(6))], "i4")


def task(rng):
    return Task(rng.getrandbits(62), ints(rng), rng.randrange(99), rng.random(), rng.randrange(3))


def report(rng):
    opened = [task(rng) for _ in range(rng.randrange(3))]
    return Report([rng.getrandbits(62)], opened, ints(rng), Tally(1, 2, 3, 4), [7], True, 5)


def test_a_report_comes_back_from_its_bytes():
    rng = random.Random(1)
    for _ in range(300):
        sent = report(rng)
        assert repr(decode_report(encode_report(sent))) == repr(sent)


def test_damaged_bytes_give_a_report_or_a_value_error():
    rng, refused = random.Random(2), 0
    for _ in range(3000):
        encoded = bytearray(encode_report(report(rng)))
        at = rng.randrange(len(encoded))
        encoded[at : at + rng.randrange(3)] = rng.randbytes(rng.randrange(3))
        try:
            decode_report(bytes(encoded))
        except ValueError:
            refused += 1
    assert refused > 1000


@pytest.mark.parametrize("batch", [1, 3])
@pytest.mark.parametrize(
    ("kind", "put", "take"), [(GlobalQueue, "append", "popleft"), (PrivateDeque, "push", "pop")]
)
def test_a_queue_keeps_its_order_and_few_tasks_in_memory(kind, put, take, batch, tmp_path):
    rng, spill = random.Random(batch), SpillFile(tmp_path)
    queue, model = kind(spill, batch), deque()
    for turn in range(3000):
        if model and rng.random() < (0.3 if turn % 400 < 150 else 0.7):
            assert getattr(queue, take)().id == getattr(model, take)().id
        else:
            model.append(task(rng))
            getattr(queue, put)(model[-1])
        assert len(queue) == len(model) <= spill.task_count + 2 * batch
    assert spill.take_tally().spilled > 100
    assert not list(tmp_path.iterdir())
    spill.close()


def written(path, notes):
    with Journal(path) as journal:
        before = [entry.note for entry in journal.replay()]
        for note in notes:
            journal.append(Entry(report(random.Random(0)), {"n": note}))
    return [note["n"] for note in before]


def test_a_journal_cut_anywhere_gives_its_whole_entries_and_goes_on_from_them(tmp_path):
    path = tmp_path / "journal"
    written(path, range(3))
    whole = path.read_bytes()
    for length in range(0, len(whole), 7):
        path.write_bytes(whole[:length])
        kept = list(range(3 * length // len(whole)))
        assert written(path, ["more"]) == kept
        assert written(path, []) == [*kept, "more"]


def test_a_write_that_the_system_cuts_short_is_finished(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "writev", lambda file, parts: os.write(file, b"".join(parts)[:21]))
    written(tmp_path / "journal", range(3))
    assert written(tmp_path / "journal", []) == [0, 1, 2]


def test_a_journal_ends_at_any_flipped_bit_or_missing_entry(tmp_path):
    path = tmp_path / "journal"
    written(path, range(3))
    whole = path.read_bytes()
    for at in range(len(whole)):
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 16]) + whole[at + 1 :])
        assert written(path, []) == list(range(3 * at // len(whole)))
    path.write_bytes(whole[: len(whole) // 3] + whole[2 * len(whole) // 3 :])
    assert written(path, []) == [0]
