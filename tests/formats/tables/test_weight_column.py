import random

import pytest


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("a b 0 m 0.5\nb c 0 m 0.7\n", "5"),
        ("a b 1 1700000000\nb c 1 1700000001\n", "3"),
        ("a b 1700000000 4\nb c 1700000001 2\n", "4"),
        ("0.5 a b\n0.7 b c\n", "1"),
        ("from,to,pvalue,r\na,b,0.01,0.5\nb,c,0.02,0.7\n", "r"),
        ("from,to,pubmed_id,year,calls\na,b,7,2001,3\nb,c,8,2002,4\n", "calls"),
    ],
)
def test_the_weights_are_the_column_that_is_a_strength(read, text, column):
    found = read(text, weighted=True)
    assert found.reading.weight_column == column and found.weights


def test_of_two_columns_that_may_be_strengths_neither_is_used(read):
    found = read("from,to,calls,age\na,b,1,30\nb,c,2,40\n", weighted=True)
    assert found.weights is None and '"calls" or "age"' in found.warnings


def test_max_weight_applies_to_the_p_values(read):
    assert read("from,to,score,FDR\na,b,9,0.01\nb,c,0,0.5\n", max_weight=0.05).pairs == "a-b"


def lines_of(rows):
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize("layout", ["{t} {i} {j}", "{i} {j} {t}", "{t} {i} {j} 3B 3B"])
@pytest.mark.parametrize(("start", "first_id"), [(20, 0), (140, 1100), (31220, 1400)])
def test_the_times_of_contacts_are_neither_ends_nor_strengths(read, layout, start, first_id):
    rng = random.Random(start)
    pairs = [sorted(rng.sample(range(first_id, first_id + 40), 2)) for _ in range(60)]
    times = sorted(rng.choices(range(start, start + 4000, 20), k=300))
    rows = [dict(zip("tij", (time, *rng.choice(pairs)), strict=True)) for time in times]
    found = read("".join(layout.format(**row) + "\n" for row in rows), weighted=True)
    assert found.edges == {tuple(sorted((str(row["i"]), str(row["j"])))) for row in rows}
    assert found.weights is None and "look like times" in found.warnings


def test_weights_in_rising_order_are_still_strengths(read):
    assert read(
        lines_of((f"v{i}", f"v{i + 1}", 1 + i // 2) for i in range(30)), weighted=True
    ).weights


def test_pubmed_ids_are_no_strengths(read):
    ids = random.Random(0).sample(range(10**6, 3 * 10**7), 30)
    rows = [(f"G{i % 7}", f"G{i % 11 + 3}", "Activation", id_) for i, id_ in enumerate(ids)]
    found = read(lines_of(rows), weighted=True)
    assert found.weights is None and "look like ids" in found.warnings


@pytest.mark.parametrize("order", [(0, 1, 2, 3, 4), (0, 2, 1, 3, 4)])
def test_another_id_of_an_end_is_not_offered_as_the_weight(read, order):
    rng = random.Random(0)
    ids = rng.sample(range(90000), 20)
    pairs = [rng.sample(range(20), 2) for _ in range(60)]
    rows = [(f"P{u}", ids[u], f"P{v}", ids[v], rng.randint(40, 99) / 100) for u, v in pairs]
    text = lines_of([row[place] for place in order] for row in rows)
    kept = {tuple(sorted(row[:3:2])) for row in rows if row[4] >= 0.7}
    assert read(text, min_weight=0.7).edges == kept
