"""The tests and the titles, on plain data."""

import random

import numpy as np
import pytest
from scipy.stats import false_discovery_control, hypergeom

from qcmine.annotation import enrichment
from qcmine.annotation.annotator import Annotator
from qcmine.annotation.sets import Catalogue
from qcmine.annotation.statistics import upper_tails
from qcmine.errors import InputError
from qcmine.results.sides import RightLabel


def labels(*bounds):
    return [f"v{i}" for i in range(*bounds)]


def annotated(vertices, groups, sets, background=None, names=None, side=None):
    annotator = Annotator(vertices, side=side)
    if names:
        annotator.add_names("names", names)
    if background:
        annotator.set_background("background", background)
    annotator.add_sets("sets", [Catalogue("kind", sets)])
    return annotator.annotate(groups)


@pytest.mark.parametrize(
    "sizes", [(1, 1, 1), (10, 10, 4), (10, 7, 8), (1622, 25, 25), (2_000_000, 900_000, 300)]
)
def test_the_tails_agree_with_scipy(sizes):
    tails = upper_tails(*sizes)
    assert tails == pytest.approx(hypergeom.sf(np.arange(len(tails)) - 1, *sizes), rel=1e-7, abs=0)


@pytest.mark.parametrize("seed", range(12))
def test_every_pair_of_a_group_and_a_set_in_the_background_is_a_test(seed, monkeypatch):
    monkeypatch.setattr(enrichment, "_STEPS_A_PAIR", 1 << 17)  # so that there are several slices
    rng, vertices, world = random.Random(seed), labels(80), labels(100)
    groups = [rng.sample(vertices, rng.randint(1, 15)) for _ in range(12)]
    sets = {f"s{i}": rng.sample(world, rng.randint(1, 30)) for i in range(10)}
    sets |= {"like": groups[0] + groups[1], "outside": ["x", "y"]}
    background = rng.sample(world, 70) if seed % 2 else None
    found = annotated(vertices, groups, sets, background)

    universe = set(background or vertices)
    tested = {name: inside for name, members in sets.items() if (inside := universe & {*members})}
    pairs = [
        (number, name, len(members & {*group}), len(members), len(universe & {*group}))
        for number, group in enumerate(groups, 1)
        for name, members in tested.items()
    ]
    shared, sizes, drawn = np.array([pair[2:] for pair in pairs]).T
    p = np.where(shared, hypergeom.sf(shared - 1, len(universe), sizes, drawn), 1)
    expected = zip(pairs, p, false_discovery_control(p), strict=True)
    rows = list(found.rows())
    assert found.tests == len(pairs)
    assert {row[:4]: row[4:] for row in rows} == {
        pair[:4]: pytest.approx(values, rel=1e-9, abs=0) for pair, *values in expected if pair[2]
    }
    assert rows == sorted(rows, key=lambda row: (row.group, row.p_value))


def test_a_title_is_a_specific_set_though_a_vast_one_has_a_lower_p_value():
    sets = {"vast": labels(200), "specific": labels(10)}
    found = annotated(labels(5000), [labels(20), labels(1000, 1020)], sets)
    assert [row.set for row in found.rows()] == ["vast", "specific"]
    assert found.titles == {1: "specific"}


def test_a_small_part_of_a_group_titles_it_only_if_nothing_else_does():
    vertices, groups = labels(50_000), [labels(40)]
    assert annotated(vertices, groups, {"few": labels(3), "all": labels(900)}).titles == {1: "all"}
    assert annotated(vertices, groups, {"few": labels(3)}).titles == {1: "few"}


def test_a_set_with_the_whole_group_beats_a_tiny_one_with_under_half_of_it():
    sets = {"wall": labels(2) + labels(100, 103), "division": labels(40)}
    assert annotated(labels(2000), [labels(5)], sets).titles == {1: "division"}


def test_a_set_that_is_not_significant_gives_no_title():
    assert not annotated(labels(10), [labels(3)], {"most": labels(8)}).titles


def test_members_are_found_by_label_by_name_and_in_another_case():
    names = {"v0": "Abc1", "v1": "Def2", "v9": "v2", "far": "Far"}
    sets = {"s": ["Abc1", "v0", "DEF2", "v2", "Far"]}
    found = annotated(labels(10), [labels(10)], sets, names=names)
    assert (found.sets, len(found.names)) == ({"s": labels(3)}, 3)
    wider = annotated(labels(10), [labels(10)], sets, [*labels(10), "far"], names)
    assert next(wider.rows()).set_size == 4


def test_a_label_is_found_as_pandas_or_another_system_has_spelt_it():
    group = ["7", "Jos\u00e9", "ab", "AB"]
    found = annotated(group, [group], {"s": ["7.0", "Jose\u0301", "Ab"]})
    assert found.sets == {"s": group[:2]}


def test_sets_of_other_identifiers_are_refused_with_examples_of_both():
    with pytest.raises(InputError, match=r'(?s)only 1 of its 101 .*"G0".*"v0".*--names'):
        annotated(labels(100), [labels(3)], {"s": [*(f"G{i}" for i in range(100)), "v1"]})


def test_a_set_is_tested_within_its_own_side():
    left, right = labels(30), list(map(RightLabel, labels(10)))
    block = left[:5] + right[:3]
    for side, members, total, drawn in (("left", left, 30, 5), ("right", right, 10, 3)):
        found = annotated(left + right, [block], {"s": labels(4)}, side=side)
        (row,) = found.rows()
        assert row.p_value == pytest.approx(hypergeom.sf(min(drawn, 4) - 1, total, 4, drawn))
        assert found.sets == {"s": members[: min(drawn, 4)]}
