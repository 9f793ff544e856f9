"""run.json records how its graph was read, for `verify` and for a later run."""

import json

import pytest
from harness import qcmine, run_in

from qcmine.formats.options import ReadOptions

STRONG = "a,b,0.9\nb,c,0.8\na,c,0.7\nc,d,0.6\n"


@pytest.fixture
def graph(tmp_path):
    path = tmp_path / "links.csv"
    path.write_text(f"from,to,score\n{STRONG}a,d,0.1\nb,d,0.2\n")
    return path


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def mine(graph, out):
    return lambda *more: qcmine("mine", graph, "--gamma", 1, "--workers", 1, "--out", out, *more)


def test_run_json_has_the_options_given_and_the_warnings_apart_from_the_notes(mine, out):
    mine("--min-weight", 0, "--columns", "from,to")
    run = run_in(out)
    assert run["graph"]["options"] == {"min_weight": 0, "columns": ["from", "to"]}
    assert "No edge was dropped" in run["warnings"][0]
    assert "No edge was dropped" not in json.dumps(run["graph"])


def test_options_survive_strict_json():
    options = ReadOptions(columns=("a", 2), header=False, max_weight=float("inf"), sheet="inf")
    stored = json.dumps(options.to_json(), allow_nan=False)
    assert ReadOptions.from_json(json.loads(stored)) == options


def test_a_resumed_run_has_the_warnings_of_its_last_reading(mine, out):
    mine("--min-weight", 0, "--no-postprocess")
    assert "Resuming" in mine().stderr
    assert "No edge was dropped" not in json.dumps(run_in(out))


def test_verify_uses_the_recorded_options_unless_it_is_given_others(mine, graph, out):
    mine("--min-weight", 0.5)
    done = qcmine("verify", graph, out)
    assert done.exit_code == 0 and "Warning" not in done.stderr
    assert "the run's options: --min-weight 0.5." in done.stderr
    done = qcmine("verify", graph, out, "--min-weight", 0.15)
    assert done.exit_code == 1
    assert "read with --min-weight 0.5, and this one with --min-weight 0.15." in done.stderr


def test_verify_takes_a_copy_of_the_graph_that_needs_no_options(mine, tmp_path, out):
    mine("--min-weight", 0.5)
    (tmp_path / "kept.txt").write_text("a b\nb c\na c\nc d\n")
    done = qcmine("verify", tmp_path / "kept.txt", out)
    assert done.exit_code == 0 and "Warning" not in done.stderr


def test_verify_refuses_recorded_options_that_it_does_not_know(mine, graph, out):
    mine()
    run = run_in(out)
    run["graph"]["options"] = {"layer": 2}
    (out / "run.json").write_text(json.dumps(run))
    done = qcmine("verify", graph, out)
    assert done.exit_code == 2 and "--layer 2" in done.stderr


@pytest.mark.parametrize(
    ("first", "second", "said"),
    [
        ("--min-weight 0.5", "--header", "with --min-weight 0.5, and this one with --header."),
        ("--min-weight 0.5 --header", "--header", "with --min-weight 0.5, and this one without."),
        ("", "--min-weight 0.5", "read without --min-weight 0.5."),
    ],
)
def test_a_refused_rerun_says_which_option_differs(mine, first, second, said):
    mine(*first.split())
    done = mine(*second.split())
    assert done.exit_code == 2 and said in done.stderr


def test_verify_lays_the_given_options_over_the_recorded_ones(mine, graph, out):
    mine("--min-weight", 0.5, "--columns", "from,to")
    done = qcmine("verify", graph, out, "--columns", "1,2")
    assert done.exit_code == 0 and "Warning" not in done.stderr
    assert "the run's options: --min-weight 0.5." in done.stderr


def test_a_refused_filter_says_what_differs(tmp_path, out):
    def refusal(*arguments):
        return qcmine("postprocess", *arguments, "--out", out).stderr

    sets, others = tmp_path / "sets.txt", tmp_path / "others.txt"
    sets.write_text("2 5 6\n3 7 8 9\n")
    others.write_text("a b\n")
    assert qcmine("postprocess", sets, "--out", out).exit_code == 0
    assert "were read without --size-prefixed" in refusal(sets, "--size-prefixed")
    assert "from other files" in refusal(others) and "sets.txt" in refusal(others)
    sets.write_text("5 6\n")
    assert "have changed since" in refusal(sets)
