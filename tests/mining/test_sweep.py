import json
import random
import types
from fractions import Fraction

import pytest
from harness import ALONE, graph_of, noise, qcmine, solve, write_edges
from oracle import GAMMAS, maximal_quasi_cliques, random_graph

from qcmine.job import Largest
from qcmine.messages import Watcher
from qcmine.mining import sweep as sweeping
from qcmine.mining.sweep import Column, sweep

HOUSE = [(1, 2), (2, 3), (3, 4), (4, 1), (1, 5), (2, 5)]


@pytest.fixture
def house(tmp_path):
    return write_edges(tmp_path / "house.txt", HOUSE)


def test_the_counts_agree_with_brute_force():
    rng = random.Random(2)
    for _ in range(40):
        count, edges = random_graph(rng, 10)
        gammas = list(map(Fraction, rng.sample(["0", "0.3", *GAMMAS], 3)))
        columns = list(sweep(graph_of(count, edges), gammas, 1000, ALONE, Watcher()))
        assert sorted(column.gamma for column in columns) == sorted(gammas)
        for column in columns:
            sizes = list(map(len, maximal_quasi_cliques(count, edges, column.gamma)))
            for least in range(1, count + 2):
                assert column.count_from(least) == sum(size >= least for size in sizes)


def test_the_table_has_a_column_for_each_gamma_however_it_is_spelled(house):
    table = qcmine("sweep", house, "--gamma", "1, 0.6", "--gamma", "3/5").stdout
    assert table.splitlines() == [
        "min size   γ 0.6   γ 1",
        "       4       1     0",
        "       3       2     1",
        "       2       2     4",
    ]


def test_too_many_results_stop_one_gamma_and_its_counts_stay_true(tmp_path, monkeypatch):
    monkeypatch.setattr(sweeping, "MOST_MEMBERS", 3000)
    edges = noise(30, 0.4)
    arguments = ("sweep", write_edges(tmp_path / "noise.txt", edges), "--gamma", "0.6,1")
    loose, strict = json.loads(qcmine(*arguments, "--json").stdout)["gammas"]
    assert (strict["complete"], strict["stopped_by"]) == (True, None)
    assert (loose["gamma"], loose["complete"], loose["stopped_by"]) == ("0.6", False, "results")
    sizes = list(map(len, solve(30, edges, "0.6", loose["complete_from_size"])))
    known = range(loose["complete_from_size"], sizes[0] + 1)
    assert loose["counts"] == {str(least): sum(s >= least for s in sizes) for least in known}
    *rows, remark = qcmine(*arguments).stdout.splitlines()
    assert rows[-1].split()[1] == "?"
    assert remark.startswith("γ 0.6 met too many results")


def test_with_no_time_it_claims_only_what_the_cores_prove(house):
    ended = qcmine("sweep", house, "--gamma", "1", "--time-limit", 0, "--quiet")
    assert (ended.exit_code, ended.stderr) == (0, "")
    _, row, best, remark = ended.stdout.splitlines()
    assert best == "γ 1: The largest has 3 vertices, and that is proved."
    assert row.split() == ["4", "0"]
    assert "ran out of time" in remark


@pytest.mark.parametrize(
    ("needs", "shares"),
    [
        ([100, 100, 100], [10, 10, 10]),
        ([2, 100, 100], [10, 14, 14]),
        ([100, 1, 1], [10, 10, 19, 18]),  # the first starts again with what the others left
        ([100, 5, 5], [10, 10, 15]),  # it would get no further in the 10 s that are left
    ],
)
def test_time_that_one_gamma_leaves_goes_to_the_others(needs, shares, monkeypatch):
    clock, given = types.SimpleNamespace(now=0, monotonic=lambda: clock.now), []
    need_of = dict(zip(map(Fraction, ("0.9", "0.8", "0.7")), needs, strict=True))

    def count(reduced, gamma, options, watcher):
        given.append(options.stop.deadline - clock.now)
        clock.now += min(given[-1], need_of[gamma])
        return Column(gamma, {}, 1, "time" if given[-1] < need_of[gamma] else None, Largest(0, 0))

    monkeypatch.setattr(sweeping, "time", clock)
    monkeypatch.setattr(sweeping, "_count", count)
    monkeypatch.setattr(sweeping, "_compile", lambda gammas: None)
    list(sweep(graph_of(6, HOUSE), need_of, 30, ALONE, Watcher()))
    assert given == shares


def test_ctrl_c_prints_the_columns_that_are_done(house, monkeypatch):
    def interrupted(*arguments):
        yield next(sweep(*arguments))
        raise KeyboardInterrupt

    monkeypatch.setattr(sweeping, "sweep", interrupted)
    ended = qcmine("sweep", house, "--gamma", "0.6,1")
    assert ended.exit_code == 130
    assert ended.stdout.splitlines()[0] == "min size   γ 1"


@pytest.mark.parametrize("gammas", ["0.8,", "0.8,2", "", "0.8;0.9"])
def test_a_bad_gamma_is_refused(gammas, house):
    ended = qcmine("sweep", house, "--gamma", gammas)
    assert (ended.exit_code, ended.stdout) == (2, "")
    assert "gamma must be" in ended.stderr
