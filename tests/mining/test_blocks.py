"""The maximal blocks of a two-mode graph, against brute force."""

import csv
import itertools
import json
import math
import random
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from harness import qcmine as command
from harness import run_in, write_edges

import qcmine
from qcmine.results.published import Published

pytestmark = pytest.mark.filterwarnings("ignore::qcmine.InputWarning")

MODELS = [{"gamma": gamma} for gamma in ("1", "0.9", "0.8", "3/4", "2/3", "0.6", "0.5", "0.3")]
MODELS += [{"plex": k} for k in (1, 2, 3, 4)]


def subsets(items):
    sizes = range(1, len(items) + 1)
    return [frozenset(some) for size in sizes for some in itertools.combinations(items, size)]


def is_connected(left, right, rows):
    reached = {min(left)}
    for _ in left:
        items = right & frozenset().union(*(rows[u] for u in reached))
        reached |= {u for u in left if rows[u] & items}
    return reached == left and items == right


def brute_force(edges, gamma=None, plex=None):
    """In the order of results. The two sides may have the same labels."""
    rows, columns = {u: set() for u, _ in edges}, {v: set() for _, v in edges}
    for u, v in edges:
        rows[u].add(v), columns[v].add(u)
    need = [n - plex + 1 if plex else math.ceil(Fraction(gamma) * n) for n in range(20)]
    blocks = []
    for left in subsets(rows):
        for right in subsets([v for v in columns if len(columns[v] & left) >= need[len(left)]]):
            if all(len(rows[u] & right) >= need[len(right)] for u in left):
                blocks.append((left, right))
    blocks.sort(key=lambda b: (-len(b[0]) * len(b[1]), -len(b[0]), sorted(b[0]), sorted(b[1])))
    maximal = []
    for left, right in blocks:
        if not any(left <= a and right <= b for a, b in maximal) and is_connected(
            left, right, rows
        ):
            maximal.append((left, right))
    return maximal


def mined(edges, **options):
    results = qcmine.mine(edges, two_mode=True, **{"workers": 1, **options})
    assert results.complete
    return [(block.left, block.right) for block in results]


def random_edges(rng, left, right, density):
    pairs = itertools.product(range(left), range(right))
    return [pair for pair in pairs if rng.random() < density] or [(0, 0)]


EDGES, PAIRS = random_edges(random.Random(2), 7, 7, 0.65), [*itertools.product(range(5), range(3))]
MINE = "mine", "graph.txt", "--two-mode", "--plex", 2, "--min-size", 3, "--workers", 1


def check_a_random_job(seed):
    rng = random.Random(seed)
    edges = random_edges(rng, rng.randint(1, 7), rng.randint(1, 8), rng.uniform(0.2, 0.95))
    edges = edges if rng.random() < 0.5 else [edge[::-1] for edge in edges]
    model, sizes = rng.choice(MODELS), (rng.randint(1, 4), rng.randint(1, 3))
    expected = [b for b in brute_force(edges, **model) if all(map(int.__ge__, map(len, b), sizes))]
    options = {**model, "min_size": sizes}
    if rng.random() < 0.4:
        held = [(rng.randrange(2), rng.choice(edges)) for _ in range(rng.randint(1, 3))]
        options["containing"] = [f"{('left', 'right')[side]}:{edge[side]}" for side, edge in held]
        expected = [b for b in expected if all(edge[side] in b[side] for side, edge in held)]
    assert mined(edges, **options) == expected
    top = rng.randint(1, 6)
    assert mined(edges, **options, top=top) == expected[:top]
    largest = mined(edges, **options, largest=True)
    areas = [[len(left) * len(right) for left, right in each] for each in (largest, expected[:1])]
    assert areas[0] == areas[1]
    assert set(largest) <= set(expected)


@pytest.mark.parametrize("first", range(0, 400, 50))
def test_random_jobs_agree_with_brute_force(first, monkeypatch):
    monkeypatch.setattr("qcmine.mining.blocks.state._SPARE_CANDIDATES", 1)
    for seed in range(first, first + 50):
        check_a_random_job(seed)


def closed_columns(edges):
    """All maximal bicliques, by closing the items' sets of accounts under intersection."""
    columns = {v: frozenset(u for u, w in edges if w == v) for _, v in edges}
    closed = set()
    for column in columns.values():
        closed |= {column, *(column & other for other in closed)} - {frozenset()}
    return {(left, frozenset(v for v in columns if left <= columns[v])) for left in closed}


@pytest.mark.parametrize("width", [63, 64, 65, 127, 128, 129, 200])
def test_bicliques_where_a_bitset_gains_a_word(width):
    rng = random.Random(width)
    edges = random_edges(rng, width, 7, 0.75) + [(u, 7) for u in range(width)]
    edges += [(u, 8) for u in range(width + 1) if u != 3] + [(u, 9) for u in range(1, width + 2)]
    for pairs in (edges, [edge[::-1] for edge in edges]):
        expected = {b if pairs is edges else b[::-1] for b in closed_columns(edges)}
        found = mined(pairs, gamma=1, min_size=1)
        assert len(found) == len(expected) and set(found) == expected
        assert mined(pairs, gamma=1, min_size=1, top=10**6) == found  # by the other search


@pytest.mark.parametrize("model", [{"plex": 2}, {"gamma": "0.8"}, {"gamma": "0.6"}], ids=str)
@pytest.mark.parametrize("width", [63, 64, 65, 128, 129])
def test_blocks_where_a_bitset_gains_a_word(width, model):
    """Accounts that touch every item are in every maximal block, so brute force can count them."""
    odd = random_edges(random.Random(width), 6, 5, 0.6)
    full = frozenset(range(10, 10 + width - len({u for u, _ in odd})))
    edges = odd + [(u, v) for u in full for v in range(5)]
    gamma, k = Fraction(model.get("gamma", 0)), model.get("plex")

    def need(size):
        return size - k + 1 if k else math.ceil(gamma * size)

    blocks = [
        (left, right)
        for left in (full | some for some in [frozenset(), *subsets({u for u, _ in odd})])
        for right in subsets(range(5))
        if all(sum((u, v) in odd for v in right) >= need(len(right)) for u in left - full)
        and all(len(full) + sum((u, v) in odd for u in left) >= need(len(left)) for v in right)
    ]
    expected = {b for b in blocks if sum(b[0] <= a and b[1] <= c for a, c in blocks) == 1}
    expected = {b for b in expected if len(b[1]) >= 3}
    for turn in (1, -1):
        found = mined([e[::turn] for e in edges], **model, min_size=(width - 6, 3)[::turn])
        assert {block[::turn] for block in found} == expected != set()


@pytest.mark.parametrize("model", ["--gamma=1", "--plex=2", "--gamma=0.75"])
@pytest.mark.parametrize("way", ["--tau-time=0 --workers=1", "--workers=2 --decompose=size"])
def test_split_tasks_give_the_same_bytes(model, way, tmp_path):
    write_edges(graph := tmp_path / "graph.txt", random_edges(random.Random(1), 13, 11, 0.6))
    for name, options in (("whole", ["--workers=1"]), ("split", ["--tau-split=2", *way.split()])):
        job = ["--two-mode", model, "--min-size", "1,3" if model == "--gamma=1" else "4,3"]
        assert command("mine", graph, *job, *options, "--out", tmp_path / name).exit_code == 0
    whole, split = ((tmp_path / name / "maximal.txt").read_bytes() for name in ("whole", "split"))
    assert whole == split and whole.count(b"\n") > 50


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Both sides are numbered from 0."""
    monkeypatch.chdir(tmp_path)
    write_edges(Path("graph.txt"), EDGES)
    assert command(*MINE, "--no-postprocess").exit_code == 0
    assert command("postprocess", "results").exit_code == 0
    return Path("results")


def test_a_folder_keeps_the_sides_for_python_and_the_exports(folder):
    expected = [b for b in brute_force(EDGES, plex=2) if min(map(len, b)) >= 3]
    expected = [tuple({*map(str, side)} for side in block) for block in expected]
    assert [(block.left, block.right) for block in qcmine.load_results(folder)] == expected
    rows = map(json.loads, command("export", folder, "--format", "jsonl").stdout.splitlines())
    assert [(set(row["left"]), set(row["right"])) for row in rows] == expected
    assert run_in(folder)["format"] == 3


@pytest.mark.parametrize("fault", [None, "lacks a member", "has a stranger", "is repeated"])
def test_verify_checks_the_blocks(folder, fault):
    first, *lines = (folder / "maximal.txt").read_text().splitlines(True)
    left, _ = first.split("\t\t")
    stranger = min({str(u) for u, _ in EDGES} - set(left.split("\t")))
    wrong = {
        "lacks a member": first.partition("\t")[2],
        "has a stranger": f"{stranger}\t{first}",
        "is repeated": lines[0],
    }
    (folder / "maximal.txt").write_text(wrong.get(fault, first) + "".join(lines))
    done = command("verify", "graph.txt", folder)
    assert done.exit_code == bool(fault) and (", line " in done.output) == bool(fault)


def test_a_window_keeps_only_the_touches_that_are_close_in_time(tmp_path):
    rows = [(f"a{u}", f"i{v}", 1e9 + 5000 * v + (u if u < 3 else 900 * u)) for u, v in PAIRS]
    rows.append(("a0", "other", 1e9))
    (log := tmp_path / "log.csv").write_text(
        "account,item,time\n" + "".join(f"{a},{i},{t:.0f}\n" for a, i, t in rows)
    )
    (block,) = qcmine.mine(log, 1, window="60s", out=tmp_path / "out")
    assert block.left == {"a0", "a1", "a2"}
    assert {burst.partition("@")[0] for burst in block.right} == {"i0", "i1", "i2"}
    with np.load(Published.at(str(tmp_path / "out")).arrays()) as stored:
        assert stored["degrees"].tolist() == [4, 3, 3, 3, 3, 3]
    assert command("verify", log, tmp_path / "out").exit_code == 0
    assert len(qcmine.mine(log, 1, two_mode=True)[0].left) == 5


def test_blocks_with_the_same_labels_on_other_sides_differ():
    tall, wide = qcmine.mine([*itertools.product(range(3), range(3))][:-1], 1, two_mode=True)
    assert tall != wide and len({tall, wide}) == 2 and tall == {0, 1, 2} == wide


def test_a_block_is_lost_in_a_graph_whose_sides_are_swapped():
    edges = [(1, 2), (1, 3), (4, 2), (4, 3)]
    other = [edge[::-1] for edge in edges] + [(1, 9), (4, 9), (9, 2), (9, 3)]
    assert qcmine.mine(edges, 1, two_mode=True).compare(other)[0].verdict == "lost"


def test_a_graph_that_only_looks_two_mode_is_mined_as_before_with_a_warning():
    edges = [(f"a{u}", f"i{v}") for u, v in PAIRS]
    with pytest.warns(qcmine.InputWarning, match="two_mode=True"):
        assert qcmine.mine(edges, 1) == [frozenset(edge) for edge in edges]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("mine --two-mode --gamma 0", "above 0"),
        ("mine --two-mode --gamma 1 --algorithm quick", "not for blocks"),
        ("mine --two-mode --gamma 1 --trace t.csv", "no trace"),
        ("mine --two-mode --gamma 1 --containing 1", "left:1"),
        ("mine --gamma 1 --min-size 2,3", "--two-mode"),
        ("sweep --two-mode --gamma 1", "--project"),
        ("expand --two-mode --gamma 0.8 --kernel-gamma 1 --top 1", "--project"),
    ],
)
def test_what_cannot_take_blocks_says_so(arguments, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_edges(Path("graph.txt"), EDGES)
    done = command(*arguments.split(), "graph.txt")
    assert done.exit_code == 2 and cause in done.stderr


def test_real_logs_give_their_known_counts(data):
    rows = csv.DictReader((data / "blocks.tsv").read_text().splitlines(), delimiter="\t")
    for row in (row for row in rows if int(row["results"]) < 400_000):
        model, value, _, sizes = row["options"].split()
        options = {model[2:]: int(value), "min_size": tuple(map(int, sizes.split(",")))}
        found = qcmine.mine(data / "two-mode" / row["file"], two_mode=True, **options)
        assert len(found) == int(row["results"])
