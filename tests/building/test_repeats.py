"""`repeats`, against pandas and exact fractions."""

import lzma
import math
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from built import bytes_of, weights_of
from harness import qcmine, run_in

import qcmine as api
from qcmine.errors import InputError
from qcmine.formats.options import ReadOptions
from qcmine.memory import resource_limits
from qcmine.messages import Watcher
from qcmine.sched.mapped import file_under
from qcmine.wording import with_flags


def by_pandas(rows, repeats, mutual=False, min_weight=None, max_weight=None, abs_weight=False):
    frame = pd.DataFrame(rows, columns=["u", "v", "w"]).astype({"u": str, "v": str})
    frame = frame[frame.u != frame.v]
    frame = frame.assign(w=frame.w.abs()) if abs_weight else frame
    if not mutual:
        frame = pd.concat([frame, frame.rename(columns={"u": "v", "v": "u"})])
    totals = frame.groupby(["u", "v"]).w.agg(repeats)
    kept = totals[totals.between(min_weight or -math.inf, max_weight or math.inf)].to_dict()
    if not mutual:
        return kept
    return {(u, v): total + kept[v, u] for (u, v), total in kept.items() if (v, u) in kept}


def random_rows(rng, vertices, count):
    return [(*rng.choices(range(vertices), k=2), rng.randint(1, 24) / 8) for _ in range(count)]


@pytest.mark.filterwarnings("ignore::qcmine.InputWarning")
@pytest.mark.parametrize("seed", range(24))
def test_the_weights_are_those_that_pandas_gives(read_rows, seed):
    rng = random.Random(seed)
    rows = random_rows(rng, rng.randint(3, 12), rng.randint(20, 200))
    options = {
        "repeats": ("count", "sum")[seed % 2],
        "mutual": seed % 4 > 1,
        "min_weight": rng.choice([None, 2, 3.5]),
    }
    if seed % 2 and seed % 3 == 0:
        rows = [(u, v, weight * rng.choice((1, -1))) for u, v, weight in rows]
        options["abs_weight"] = True
    elif not seed % 2:
        options["max_weight"] = rng.choice([None, 4])
    graph, reading = read_rows(rows, **options)
    assert weights_of(graph) == by_pandas(rows, **options)
    dropped = reading.loops + reading.repeats + reading.light_edges + reading.one_way_pairs
    assert graph.edge_count + dropped == len(rows)
    frame = pd.DataFrame(rows, columns=["source", "target", "weight"])
    assert bytes_of(api.read_graph(frame, **options)._loaded.graph) == bytes_of(graph)


@pytest.mark.parametrize("mutual", [False, True])
@pytest.mark.parametrize("repeats", ["count", "sum"])
def test_many_runs_on_disk_give_the_same(read_rows, tight, tmp_path, repeats, mutual):
    rows = random_rows(random.Random(1), 90, 6000) + [(7, 8, 1), (8, 7, 2)] * 300
    options = {"repeats": repeats, "mutual": mutual, "min_weight": 2}
    with resource_limits(Watcher(), 320_000, 2, tmp_path):
        graph, _ = read_rows(rows, **options)
    assert file_under(graph.neighbours)
    assert weights_of(graph) == by_pandas(rows, **options)


def test_a_sum_is_exact_to_the_last_bits_in_any_order(read_rows, tight, tmp_path):
    rng = random.Random(2)
    rows = [
        (rng.randrange(4), rng.randrange(4, 8), f"{rng.random():.6f}e{rng.randint(-6, 6)}")
        for _ in range(3000)
    ]
    graph, _ = read_rows(rows, repeats="sum")
    for (u, v), found in weights_of(graph).items():
        exact = sum(Fraction(w) for *ends, w in rows if {*ends} == {int(u), int(v)})
        assert found == pytest.approx(float(exact), rel=1e-15)
    for memory in (None, 320_000):
        rng.shuffle(rows)
        with resource_limits(Watcher(), memory, 1, tmp_path):
            assert bytes_of(read_rows(rows, repeats="sum")[0]) == bytes_of(graph)


def test_a_sum_meets_a_threshold_as_its_decimals_do(read_rows):
    rows = [("a", "b", 0.7), ("b", "a", 0.1), ("b", "c", 0.7), ("b", "c", 0.0999999)]
    assert weights_of(read_rows(rows, repeats="sum", min_weight=0.8)[0]).keys() == {
        *zip("ab", "ba", strict=True)
    }


def test_negative_rows_may_add_up_to_strengths(read_rows):
    rows = [("a", "b", 5), ("a", "b", -2), ("b", "c", 1)]
    assert weights_of(read_rows(rows, repeats="sum")[0])["a", "b"] == 3
    graph, reading = read_rows([*rows, ("c", "b", -4)], repeats="sum")
    assert graph.weights is None and "negative" in reading.warnings[0]


def test_a_sum_needs_every_weight(read_rows):
    rows = [("a", "b", 5), ("a", "b", ""), ("b", "c", 1)]
    with pytest.raises(InputError, match="line 3: expected a weight"):
        read_rows(rows, repeats="sum")
    assert weights_of(read_rows(rows, repeats="sum", skip_bad_lines=True)[0])["a", "b"] == 5
    with pytest.raises(InputError, match=r"(?s)no weights.*--repeats count"):
        read_rows([row[:2] for row in rows], "source,target", repeats="sum")


def test_a_sum_of_times_draws_a_warning(read_rows):
    def warnings(first, **options):
        rows = [(f"u{row % 5}", f"u{row % 7}", first + row * 37 % 101) for row in range(100)]
        return " ".join(read_rows(rows, "from,to,seen", repeats="sum", **options)[1].warnings)

    assert "look like times, but were added up" in warnings(1_700_000_000)
    assert "added up" not in warnings(1_700_000_000, weight_column="seen")


def test_many_repeats_are_noted_but_not_both_directions(read_rows):
    def notes(rows, **options):
        return with_flags(" ".join(read_rows(rows, "source,target", **options)[1].notes))

    once = list(nx.karate_club_graph().edges)
    both_ways = once + [(v, u) for u, v in once]
    assert "78 of the 156 rows repeat a pair" in notes(once * 2)
    assert "--repeats count" in notes(both_ways * 2, mutual=True)
    assert "repeat" not in notes(both_ways) + notes(both_ways, mutual=True) + notes(once + once[:6])
    assert "repeat" not in notes(once * 2, repeats="max")


def test_the_summary_names_the_option_until_it_is_given(tmp_path):
    (path := tmp_path / "log").write_text("a b\nb c\na c\n" * 4)
    command = ["groups", path, "--workers", 1, "--out", tmp_path / "out", "--overwrite"]
    assert "--repeats count" in qcmine(*command).stdout
    assert "repeat" not in qcmine(*command, "--repeats", "count").stdout.replace(str(path), "")


@pytest.mark.parametrize("kind", [list, np.array, nx.MultiGraph])
def test_python_objects_are_counted_too(kind):
    pairs = [(0, 1), (1, 0), (1, 2), (1, 2), (0, 2), (0, 2), (2, 3)]
    assert list(api.mine(kind(pairs), 1, repeats="count", min_weight=2, min_size=2)) == [{0, 1, 2}]


@pytest.mark.parametrize("other", [{"weight_column": 3}, {"abs_weight": True}, {"project": "left"}])
def test_an_option_that_counting_would_ignore_is_refused(other):
    with pytest.raises(InputError, match="Leave out"):
        ReadOptions(repeats="count", **other)


def test_the_counted_contacts_of_a_school_give_its_classes(data, tmp_path):
    path = data / "logs" / "primary-school.tsv.xz"
    with lzma.open(path) as file:
        log = pd.read_csv(file, sep="\t", dtype=str)
    classes = {}
    for end in "12":
        for name, members in log.groupby(f"c{end}")[f"id{end}"]:
            classes.setdefault(name, set()).update(members)
    del classes["Teachers"]
    done = qcmine("groups", path, "--repeats", "count", "--workers", 1, "--out", tmp_path)
    assert done.exit_code == 0 and run_in(tmp_path)["graph"]["options"] == {"repeats": "count"}
    groups = api.load_results(tmp_path)
    scores = [max(len(g & pupils) / len(g | pupils) for g in groups) for pupils in classes.values()]
    assert len(scores) == 10 and min(scores) >= 0.8
