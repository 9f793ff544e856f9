"""The q-values of groups, from the command line and from Python."""

import csv
import itertools
import random
import shutil
import threading
from pathlib import Path

import networkx as nx
import pytest
from harness import qcmine, run_in, write_edges

import qcmine as api
from qcmine.chance.shuffle import Shuffler
from qcmine.job import trust
from qcmine.running.stopping import StopRequested

OUT, FOLDERS = Path("results"), Path(__file__).parents[1] / "folders"
# Six cliques, and a random graph that has chance groups.
CLIQUES = nx.relabel_nodes(nx.caveman_graph(6, 6), lambda v: v + 1000)
EDGES = [*CLIQUES.edges, *nx.gnm_random_graph(150, 200, seed=1).edges, (0, 1000)]


@pytest.fixture(autouse=True)
def graph(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_edges(Path("g.txt"), EDGES)


def groups(*options):
    return qcmine("groups", "g.txt", "--workers", 1, *options)


def q_values():
    rows = csv.DictReader((OUT / "groups.tsv").read_text().splitlines(), delimiter="\t")
    return [float(row["q_value"]) for row in rows] if "q_value" in rows.fieldnames else None


def files(folder=OUT):
    return [(folder / name).read_bytes() for name in ("groups.txt", "groups.tsv", "families.txt")]


@pytest.fixture
def shuffles(monkeypatch):
    """The seeds of the copies that are made. A negative one in the list stops the run there."""
    seeds, shuffled = [], Shuffler.shuffled

    def counted(self, seed, poll):
        if -seed in seeds and seed:
            raise StopRequested
        seeds.append(seed)
        return shuffled(self, seed, poll)

    monkeypatch.setattr(Shuffler, "shuffled", counted)
    return seeds


def test_planted_groups_are_trusted_and_chance_ones_are_not():
    summary, values = groups().stdout, q_values()
    assert values == sorted(values)
    assert values[5] <= 0.05 < values[6]
    assert "6 of them have q <= 0.05, by 39 shuffles" in summary
    assert (run_in(OUT)["groups"]["trusted"], run_in(OUT)["format"]) == (6, 2)


def test_a_random_graph_seldom_has_a_trusted_group():
    networks = (nx.gnm_random_graph(80, 100, seed=seed) for seed in range(12))
    tables = (api.groups(each, shuffles=20, workers=1).to_pandas() for each in networks)
    best = [table["q_value"].min() for table in tables]  # NaN if there is no group
    assert sum(value <= 0.05 for value in best) <= 2
    assert sum(value > 0.3 for value in best) >= 5


def test_q_values_depend_neither_on_the_workers_nor_on_the_order_of_the_lines():
    groups("--shuffles", 7, "--out", "plain")
    write_edges(Path("g.txt"), [edge[::-1] for edge in random.Random(1).sample(EDGES, len(EDGES))])
    groups("--shuffles", 7, "--workers", 3)
    assert files() == files(Path("plain"))


@pytest.mark.parametrize("options", [{"top": 1}, {"fdr": 0.05}, {"top": 7, "fdr": "1/20"}])
def test_top_and_fdr_only_cut_the_list_short(options):
    whole, cut = (api.groups(EDGES, shuffles=8, **each).to_pandas() for each in ({}, options))
    assert len(cut) == min(options.get("top", 6), 6) < len(whole)
    assert cut.equals(whole[: len(cut)])


def test_a_folder_with_fdr_is_another_job_of_a_later_format():
    summary, run = groups("--fdr", 0.05, "--shuffles", 8).stdout, run_in(OUT)
    assert f"Left out: {run['groups']['dropped']} groups with q > 0.05" in summary
    assert (run["format"], run["results"], run["job"]["grouping"]["fdr"]) == (3, 6, "0.05")
    assert qcmine("verify", "g.txt", OUT).exit_code == 0
    assert "another job" in groups("--shuffles", 8).stderr


def test_a_large_graph_is_shuffled_only_on_request(monkeypatch):
    monkeypatch.setattr(trust, "_MOST_EDGES", 100)
    monkeypatch.setattr(trust, "_EDGES_IN_COPIES", 1000)
    assert "no q-values, as the graph is large" in groups().stdout
    assert q_values() is None
    for options in (("--shuffles", 2), ("--fdr", 0.5)):
        groups(*options, "--overwrite")
        assert q_values()


def test_no_copy_is_made_with_0_shuffles_or_with_no_group(shuffles):
    assert "q-value" not in groups("--shuffles", 0).stdout
    assert q_values() is None
    groups("--min-size", 30, "--overwrite")
    assert q_values() == shuffles == []


def test_shuffles_go_on_for_as_long_as_the_best_group_needs_them(monkeypatch):
    monkeypatch.setattr(trust, "_EDGES_IN_COPIES", 0)
    groups()
    assert (run_in(OUT)["groups"]["shuffles"], q_values()[0]) == (4, pytest.approx(1 / 24, 1e-5))
    assert "More --shuffles may lower" in groups("--shuffles", 2, "--overwrite").stdout


@pytest.mark.parametrize("window", [None, "60s"])
def test_a_lone_ring_is_trusted(window, monkeypatch):
    monkeypatch.setattr(trust, "_EDGES_IN_COPIES", 0)
    rng = random.Random(1)
    rows = [(rng.randrange(300), rng.randrange(200), rng.randrange(10**6)) for _ in range(600)]
    rows += [(a, i, 5000 * i + a) for a, i in itertools.product(range(8), range(5))]
    lines = (f"a{account},i{item},{1_600_000_000 + time}\n" for account, item, time in rows)
    Path("log.csv").write_text("account,item,time\n" + "".join(lines))
    found = api.groups("log.csv", window=window, workers=2)
    assert found[0].left == {f"a{account}" for account in range(8)}
    assert found.to_pandas()["q_value"][0] == 0.05


def test_a_run_that_is_stopped_among_the_shuffles_has_all_its_groups_and_goes_on(shuffles):
    options = ("--shuffles", 6, "--fdr", 0.05)
    groups(*options, "--out", "whole")
    shuffles[:] = [-4]
    summary, run = groups(*options).stdout, run_in(OUT)
    assert "no q-values yet, and --fdr has not been applied" in summary
    assert (run["complete"], run["results"] > 6, q_values()) == (False, True, None)
    shuffles.clear()
    groups(*options)
    assert (shuffles, files()) == ([4, 5], files(Path("whole")))


def test_only_while_its_journal_may_hold_shuffles_has_a_folder_a_later_format(shuffles):
    shuffles.append(-1)
    groups("--shuffles", 2)
    assert run_in(OUT)["format"] == 3
    shuffles.clear()
    groups("--shuffles", 2)
    assert run_in(OUT)["format"] == 2


def test_an_interrupt_in_python_ends_the_shuffles_on_other_threads(monkeypatch):
    def endless(self, seed, poll):
        while seed:
            poll()
        raise KeyboardInterrupt

    monkeypatch.setattr(Shuffler, "shuffled", endless)
    threads = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        api.groups(EDGES, workers=2)
    assert threading.active_count() == threads


def test_a_finished_folder_of_an_earlier_release_says_how_to_get_q_values():
    shutil.copytree(FOLDERS / "format-2/cohesion-finished", OUT)
    summary = qcmine("groups", FOLDERS / "format-1/graph.edges").stdout
    assert "no q-values, as an earlier release found them. Pass --overwrite." in summary


@pytest.mark.parametrize(
    ("folder", "options", "seeds"),
    [
        ("format-2/cohesion-unfinished", (), range(39)),
        ("format-3/fdr-unfinished", ("--fdr", 0.05, "--shuffles", 6), [4, 5]),
    ],
)
def test_a_stored_folder_is_resumed_to_the_same_bytes(folder, options, seeds, shuffles):
    shutil.copytree(FOLDERS / folder, OUT)
    shutil.copy(FOLDERS / "format-3/cliques-and-noise.edges", "g.txt")
    assert "Resuming" in groups(*options).stderr
    assert shuffles == list(seeds)
    groups(*options, "--out", "whole")
    assert files() == files(Path("whole"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fdr": 5}, "between 0 and 1"),
        ({"fdr": 0}, "between 0 and 1"),
        ({"fdr": True}, "between 0 and 1"),
        ({"fdr": 0.05, "shuffles": 0}, "needs q-values"),
        ({"fdr": 0.05, "by": "size"}, "by size have no q-values"),
        ({"shuffles": 3, "by": "size"}, "by size have no q-values"),
        ({"shuffles": -1}, "at least 0"),
    ],
)
def test_options_that_make_no_sense_are_refused(options, message):
    with pytest.raises(api.InputError, match=message):
        api.groups(EDGES, **options)
