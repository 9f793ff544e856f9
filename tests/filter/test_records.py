import random
from collections import Counter

import numpy as np
import pytest
from harness import sets_in

from qcmine.filter import records as records_module
from qcmine.filter.maximal import Filter
from qcmine.filter.records import are_sets, extent_of, parts_of


def naive_sets(numbers):
    """Or None, if they are no records, or some step on the way is no set."""
    sets, rest = [], list(numbers)
    while rest:
        if size := rest.pop(0):
            if not 0 < size <= len(rest):
                return None
            steps, rest = [rest[:size]], rest[size:]
        else:
            if not (sets and rest and 0 <= 2 * rest[0] < len(rest)):
                return None
            steps = [sets[-1]]
            for _ in range(rest.pop(0)):
                place, vertex, *rest = rest
                if not 0 <= place < len(sets[-1]):
                    return None
                steps.append([*steps[-1][:place], vertex, *steps[-1][place + 1 :]])
        if any(len(set(step)) < len(step) or not set(step) <= set(range(9)) for step in steps):
            return None
        sets.append(steps[-1])
    return sets


def random_records(rng, count):
    numbers, members = [], []
    for _ in range(count):
        if not members or rng.random() < 0.3:
            members = rng.sample(range(9), rng.randint(2, 5))
            numbers += [len(members), *members]
            continue
        places = rng.choices(range(len(members)), k=rng.randint(0, 2))
        numbers += [0, len(places)]
        for place in places:
            members[place] = rng.choice(sorted(set(range(9)) - set(members)))
            numbers += [place, members[place]]
    return numbers


def test_records_are_spelt_out_in_parts_as_they_are_one_by_one(monkeypatch):
    rng, cut = random.Random(1), 0
    monkeypatch.setattr(records_module, "_PART_MEMBERS", 20)
    for _ in range(300):
        numbers = random_records(rng, rng.randint(0, 30))
        sets, records = naive_sets(numbers), np.array(numbers, np.int32)
        parts = list(parts_of(records))
        assert set(sets_in(records)) == {tuple(sorted(members)) for members in sets}
        sizes = list(map(len, sets))
        assert extent_of(records) == (len(numbers), len(sets), sum(sizes), max(sizes, default=0))
        cut += len(parts) > 1
    assert cut > 100


def test_numbers_pass_just_when_they_are_sets_of_vertices_of_the_steps_sizes():
    rng, seen = random.Random(2), Counter()
    for _ in range(6000):
        numbers = random_records(rng, 4)
        numbers[rng.randrange(len(numbers))] = rng.choice([-(2**31), 2**31 - 1, *range(-1, 10)])
        del numbers[len(numbers) - rng.choice([0, 0, 0, 1, 2]) :]
        sets = naive_sets(numbers)
        verdict = are_sets(np.array(numbers, np.int32), 3, 4, 9)
        assert verdict == (sets is not None and all(3 <= len(s) <= 4 for s in sets)), numbers
        seen[verdict] += 1
    assert min(seen[True], seen[False]) > 200


@pytest.mark.parametrize(
    "malformed",
    [[0, 0], [1, 0, 0], [1, 0, 0, -1], [1, 0, 0, 1, 0], [1, 0, 0, 1, 1, 2], [1, 0, 0, 1, 0, 3]],
)
def test_the_filter_refuses_a_malformed_edit(malformed):
    with Filter(3, None) as maximal, pytest.raises(ValueError, match="a record"):
        maximal.add(np.array(malformed, np.int32))
