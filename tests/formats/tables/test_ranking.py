"""Random tables give the right graph or a stop, and ordinary lists never stop."""

import random
from itertools import combinations

import pytest

from qcmine.errors import InputError

WORDS = ["".join(letters) for letters in combinations("abcdefghiklmnoprstu", 4)]
LABELS = (
    lambda rng, count: list(range(count)),
    lambda rng, count: list(range(1, count + 1)),
    lambda rng, count: rng.sample(range(1000, 10**6), count),
    lambda rng, count: [f"n{i}" for i in range(count)],
    lambda rng, count: rng.sample(WORDS, count),
)
END_NAMES = [
    *(("source", "target"), ("from", "to"), ("gene1", "gene2"), ("PARTICIPANT_A", "PARTICIPANT_B")),
    *(("Mentor", "Student"), ("buyer", "seller"), ("left", "right"), ("caller", "callee")),
]
# The names that each kind of further column may have, and its values.
EXTRAS = (
    (["", "index", "row", "line"], lambda rng, n: range((first := rng.randint(0, 1)), first + n)),
    (["", "no", "entry"], lambda rng, n: sorted(rng.sample(range(4 * n), n))),
    (["time", "seen"], lambda rng, n: sorted(rng.choices(range(16 * 10**8, 17 * 10**8), k=n))),
    (["date", "on"], lambda rng, n: [f"2020-03-{rng.randint(10, 31)}" for _ in range(n)]),
    (["year", "since"], lambda rng, n: rng.choices(range(1990, 2025), k=n)),
    (["id", "record"], lambda rng, n: [f"e{i}" for i in rng.sample(range(10 * n), n)]),
    (["pmid", "ref"], lambda rng, n: rng.sample(range(10**7, 18 * 10**6), n)),
    (["type", "how"], lambda rng, n: rng.choices(["binds", "inhibits", "activates"], k=n)),
    (["db", "lab"], lambda rng, n: ["CORUM"] * n),
    (["weight", "r"], lambda rng, n: [round(rng.random(), 3) for _ in range(n)]),
    (["count", "calls"], lambda rng, n: rng.choices(range(1, 6), k=n)),
)


def random_edges(rng, vertices, count):
    pairs = rng.sample(list(combinations(range(vertices), 2)), count)
    if rng.random() < 0.5:
        return sorted(pairs)
    return [pair[:: rng.choice([1, -1])] for pair in pairs]


def as_text(rows, delimiter):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def as_edges(rows):
    return {tuple(sorted(map(str, row[:2]))) for row in rows}


def random_table(rng, has_header):
    vertices = rng.randint(10, 60)
    labels = rng.choice(LABELS)(rng, vertices)
    pairs = random_edges(rng, vertices, rng.randint(2 * vertices, 4 * vertices))
    edges = [(labels[u], labels[v]) for u, v in pairs]
    columns = list(zip(rng.choice(END_NAMES), zip(*edges, strict=True), strict=True))
    for titles, values in rng.sample(EXTRAS, rng.randint(1, 4)):
        columns.append((rng.choice(titles), values(rng, len(edges))))
    rng.shuffle(columns)
    rows = zip(*([name] * has_header + list(values) for name, values in columns), strict=True)
    return as_text(rows, rng.choice(",;\t")), as_edges(edges)


@pytest.mark.parametrize("has_header", [True, False])
def test_the_ends_are_found_among_further_columns(read, has_header):
    rng = random.Random(has_header)
    for _ in range(200):
        text, edges = random_table(rng, has_header)
        assert read(text).edges == edges, text


@pytest.mark.parametrize("is_sorted", [True, False])
@pytest.mark.parametrize(
    "extra",
    [
        lambda rng, row: 9606,
        lambda rng, row: rng.choice([-1, 1]),
        lambda rng, row: rng.randint(1, 5),
        lambda rng, row: rng.randint(150, 999),
        lambda rng, row: row // 4,
        lambda rng, row: f"e{row}",
    ],
    ids=["taxon", "sign", "count", "score", "step", "id"],
)
def test_a_large_graph_whose_numbers_seldom_recur_is_read_rightly_or_stops(read, extra, is_sorted):
    rng = random.Random(0)
    pairs = [tuple(rng.sample(range(9000), 2)) for _ in range(30_000)]
    pairs = (sorted(set(pairs)) if is_sorted else pairs)[:700]
    for place in range(3):
        rows = [[*pair[:place], extra(rng, i), *pair[place:]] for i, pair in enumerate(pairs)]
        try:
            assert read(as_text(rows, ",")).edges == as_edges(pairs)
        except InputError as error:
            assert place < 2
            assert f"--columns {2 - place},3 " in str(error)


@pytest.mark.parametrize("separator", ",.")
def test_an_end_with_thousands_separators_is_not_passed_over_in_silence(read, separator):
    rng = random.Random(0)
    rows = [(i // 3, f"{rng.randrange(9000):,}", rng.randint(1, 5)) for i in range(700)]
    text = as_text(rows, "\t").replace(",", separator)
    assert "Column 2 was not taken for an end" in read(text).warnings


def test_words_above_many_labels_with_digits_are_a_header(read):
    rng = random.Random(0)
    pairs = [(WORDS[u], WORDS[v]) for u, v in random_edges(rng, 40, 120)]
    rows = [("left", "right", "record"), *((*p, f"{rng.getrandbits(64):x}") for p in pairs)]
    assert read(as_text(rows, ",")).edges == as_edges(pairs)


def test_a_last_column_without_a_name_does_not_shift_the_names(read):
    pairs = random_edges(random.Random(0), 30, 90)
    rows = [(f"e{i}", u, v, i // 4, i) for i, (u, v) in enumerate(pairs)]
    assert read("edge;from;to;step;\n" + as_text(rows, ";")).edges == as_edges(pairs)


SHAPES = (
    lambda rng, n: random_edges(rng, n + 1, rng.randint(1, min(3 * n, n * (n + 1) // 2))),
    lambda rng, n: [(i, i + 1) for i in range(n)],
    lambda rng, n: [(i, (i + 1) % (n + 2)) for i in range(n + 2)],
    lambda rng, n: [(rng.randrange(i), i) for i in range(1, n + 1)],
    lambda rng, n: [(i, rng.randrange(i)) for i in range(1, n + 1)],
    lambda rng, n: [(0, i) for i in range(1, n + 1)],
    lambda rng, n: [(i, 0) for i in range(1, n + 1)],
    lambda rng, n: [(2 * i, 2 * i + 1) for i in range(n)],
    lambda rng, n: sorted({(rng.randrange(n), n + rng.randrange(n)) for _ in range(3 * n)}),
    lambda rng, n: [rng.sample(range(n + 1), 2) for _ in range(4 * n)],
)
WEIGHTS = (
    lambda rng: [],
    lambda rng: [1],
    lambda rng: [rng.randint(1, 5)],
    lambda rng: [rng.randint(1, 100)],
    lambda rng: [round(rng.random(), 2)],
    lambda rng: [rng.randint(1, 5), rng.randint(10**9, 2 * 10**9)],
)


def ordinary_rows(rng):
    size = rng.choice([1, 2, 3, 5, 8, 12, 30, 100])
    labels, weight = rng.choice(LABELS)(rng, 2 * size + 2), rng.choice(WEIGHTS)
    return [[labels[u], labels[v], *weight(rng)] for u, v in rng.choice(SHAPES)(rng, size)]


def test_an_ordinary_list_has_its_ends_first(read):
    rng = random.Random(0)
    for _ in range(400):
        rows = ordinary_rows(rng)
        assert read(as_text(rows, " "), format="edgelist", header=False).edges == as_edges(rows)


@pytest.mark.parametrize(
    "text",
    [
        "0,a,b\n1,b,c\n",
        "a binds b\nb binds c\n",
        "1700000000 a b\n1700000020 b c\n",
        "2024-05-01,0.5,a,b\n2024-05-02,0.7,b,c\n",
        '"","X","one","two"\n"1",1,"a","b"\n"2",2,"b","c"\n',
        '"one" "two"\n"x" "a" "b"\n"y" "b" "c"\n',
        "Symbol,Id,Symbol,Id\na,Q1,b,Q2\nb,Q2,c,Q3\n",
        "left_name,left_key,right_name,right_key\na,1,b,2\nb,2,c,3\n",
        "compound,target,source\na,b,book\nb,c,book\n",
        "V1,V2,V3\n1700000000,a,b\n1700000020,b,c\n",
        "start,end,host,guest\n2024-05-01,2024-05-02,a,b\n2024-05-02,2024-05-03,b,c\n",
    ],
)
def test_the_ends_are_found_wherever_they_stand_and_a_note_says_so(read, text):
    found = read(text)
    assert found.pairs == "a-b b-c"
    assert "he ends are" in found.notes


def test_the_classes_of_the_ends_are_not_taken_for_the_ends(read):
    pairs = random_edges(random.Random(0), 30, 90)
    rows = [(f"class{u % 6}", f"class{v % 6}", u, v) for u, v in pairs]
    assert read(as_text(rows, "\t")).edges == as_edges(pairs)


def test_a_stop_shows_each_reading_on_the_first_rows(read):
    with pytest.raises(InputError) as error:
        read("a,k5,b,c\nb,k1,c,a\nc,k2,a,d\n")
    assert '--columns 1,3 gives "a" - "b", "b" - "c", "c" - "a"' in str(error.value)
    assert '--columns 3,4 gives "b" - "c", "c" - "a", "a" - "d"' in str(error.value)
