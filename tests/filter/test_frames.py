"""Frames, their merging and the workers' combiner, against plain lists of sets."""

import itertools
import random

import numpy as np
import pytest
from harness import records_of, sets_in

from qcmine.filter.combiner import CandidateCombiner, combining
from qcmine.filter.frames import (
    CONTINUES,
    FULL_LENGTH,
    KNOWN_FROM,
    LENGTH,
    ROWS,
    SIZE,
    are_valid_frames,
    divided,
    frames_in,
    runs_in,
)
from qcmine.filter.index import Index
from qcmine.filter.maximal import Filter
from qcmine.filter.merging import merged
from qcmine.filter.sorting import as_frames


def some_sets(rng, count, size, vertices):
    return [tuple(sorted(rng.sample(range(vertices), size))) for _ in range(count)]


def joined(frames):
    return np.concatenate([np.empty(0, np.int32), *frames])


@pytest.mark.parametrize("seed", range(20))
def test_merged_runs_are_their_distinct_sets_in_order(seed):
    rng = random.Random(seed)
    size, most = rng.choice([1, 2, 5, 12]), 9000 if seed < 3 else 30
    vertices = size + rng.choice([1, 4, 40])
    runs = [some_sets(rng, rng.randrange(most), size, vertices) for _ in range(rng.randint(1, 9))]
    frames = [list(frames_in(as_frames(records_of(run), vertices))) for run in runs]
    assert sets_in(joined(merged(frames, size))) == sorted(set(itertools.chain(*runs)))


def test_a_long_run_is_cut_into_valid_frames_that_must_stay_in_order():
    sets = some_sets(random.Random(0), 20_000, 12, 500)
    frames = as_frames(records_of(sets), 500)
    (run,) = runs_in(frames)
    assert len(run) > 2 and all(len(frame) < FULL_LENGTH + 20 for frame in run)
    assert are_valid_frames(frames, 12, 12, 500) and sets_in(frames) == sorted(set(sets))
    assert not are_valid_frames(joined([run[0], run[2], run[1]]), 12, 12, 500)
    assert not are_valid_frames(joined(run[1:]), 12, 12, 500)


def test_a_frame_is_divided_by_class():
    rng = random.Random(0)
    sets = sorted(set(some_sets(rng, 300, 6, 11)))
    classes = np.array([rng.randrange(4) for _ in sets], np.int32)
    for own, part in enumerate(divided(as_frames(records_of(sets), 11), classes, 4)):
        assert sets_in(part) == list(itertools.compress(sets, classes == own))
        assert are_valid_frames(part, 6, 6, 11)


def is_well_formed(numbers):
    """For sizes 2 to 4 and 9 vertices, by the words of the format."""
    before = None
    while numbers:
        head, length = numbers[:6], numbers[LENGTH] if len(numbers) > 5 else 0
        if not 6 < length <= len(numbers) or head[0] or not 2 <= head[SIZE] <= 4:
            return False
        body, numbers, rows = numbers[6:length], numbers[length:], []
        while body:
            if not 0 <= body[0] < (head[SIZE] if rows else 1):
                return False
            end = 1 + head[SIZE] - body[0]
            row = (rows[-1] if rows else [])[: body[0]] + body[1:end]
            if row != sorted(set(row) & set(range(9))) or len(row) != head[SIZE]:
                return False
            if rows and row[body[0]] <= rows[-1][body[0]]:
                return False
            rows, body = [*rows, row], body[end:]
        kind = head[SIZE], head[KNOWN_FROM]
        is_out_of_turn = not before or before[0] != kind or before[1] >= rows[0]
        if len(rows) != head[ROWS] or (head[CONTINUES] and is_out_of_turn):
            return False
        before = kind, rows[-1]
    return True


def test_damaged_frames_pass_just_when_they_are_still_runs_of_sets():
    rng, passed = random.Random(0), 0
    for _ in range(4000):
        batches = [some_sets(rng, rng.randint(1, 4), rng.randint(2, 4), 9) for _ in "ab"]
        frames = joined(as_frames(records_of(sets), 9) for sets in batches)
        frames[rng.randrange(len(frames))] = rng.choice([-1, 0, 1, 1, 2, 3, 5, 8, 9, 2**31 - 1])
        frames = frames[: len(frames) - (rng.random() < 0.1)]
        assert are_valid_frames(frames, 2, 4, 9) == is_well_formed(frames.tolist())
        passed += is_well_formed(frames.tolist())
    assert 400 < passed < 3600


@pytest.mark.parametrize("seed", range(20))
def test_the_filter_is_right_whatever_each_worker_knows(seed):
    rng, everything = random.Random(seed), set()
    workers, facts = {CandidateCombiner(14): 0 for _ in range(3)}, []
    with Filter(14, None) as maximal:
        for size in range(9, 2, -1):
            for worker, learnt in workers.items():
                workers[worker] = rng.randint(learnt, len(facts))
                for message in facts[learnt : workers[worker]]:
                    worker.learn(message)
                sets = some_sets(rng, (10 - size) ** 2, size, 14)
                everything.update(map(frozenset, sets))
                maximal.add(worker.combine(records_of(sets)))
            maximal.settle(size)
            facts += maximal.news()
        found = [frozenset(row) for row in sets_in(joined(maximal.frames()))]
    assert len(found) == len(set(found))
    assert set(found) == {s for s in everything if not any(s < other for other in everything)}


def test_the_filter_does_not_repeat_a_worker_s_lookups(monkeypatch):
    worker = CandidateCombiner(9)
    with Filter(9, None) as maximal:
        maximal.add(records_of([(1, 2, 3)]))
        maximal.settle(3)
        worker.learn(*maximal.news())
        maximal.add(worker.combine(records_of([(1, 2), (4, 3)])))
        monkeypatch.delattr(Index, "add")
        maximal.settle(2)
        assert sets_in(joined(maximal.frames())) == [(1, 2, 3), (3, 4)]


@pytest.mark.parametrize("facts", [[], [3, 0, 1, 0, 0, 1, 8, 0, 9], [3, 2, 0, 1]])
def test_a_peer_refuses_malformed_facts(facts):
    with pytest.raises(ValueError, match="malformed"):
        combining(9, np.array(facts, np.int32))
