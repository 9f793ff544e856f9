import fcntl
import gzip
import json
import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from harness import qcmine, results_in, run_in, snapshot

import qcmine as api
from qcmine.export import conversion

TESTS = Path(__file__).parents[1]
SOURCE, CONVERTED = (TESTS / "graphfile/version-1" / name for name in ("links.csv", "links.qcg"))
OPTIONS = ("--min-weight", 0.1)
MINE = ("--gamma", 0.8, "--min-size", 6, "--workers", 1)
RELEASED = TESTS / "folders/format-1"


def succeeds(*arguments):
    outcome = qcmine(*arguments)
    assert outcome.exit_code == 0, outcome.output
    return outcome


def refusal(*arguments):
    outcome = qcmine(*arguments)
    assert outcome.exit_code == 2, outcome.output
    return outcome.stderr


@pytest.mark.parametrize(
    "job",
    [
        "mine --gamma 0.8 --min-size 6",
        "mine --gamma 0.7 --containing gène-24 --top 5",
        "mine --gamma 1 --min-size 50",
        "expand --gamma 0.7 --kernel-gamma 0.9 --top 3",
        "groups",
        "groups --unweighted",
        "groups --by size --min-size 7",
    ],
)
def test_results_are_the_same_bytes_and_either_file_verifies_them(job, tmp_path):
    command, *asked = [*job.split(), "--workers", 1]
    one, other = tmp_path / "one", tmp_path / "other"
    succeeds(command, SOURCE, *asked, *OPTIONS, "--out", one)
    succeeds(command, CONVERTED, *asked, "--out", other)
    for file in set(one.iterdir()) - {one / "run.json"}:
        assert file.read_bytes() == (other / file.name).read_bytes(), file.name
    assert run_in(one)["warnings"] == run_in(other)["warnings"] != []
    assert "finished" in succeeds(command, CONVERTED, *asked, *OPTIONS, "--out", one).stderr
    for graph, folder in ((SOURCE, other), (CONVERTED, one), (CONVERTED, other)):
        assert "not the graph" not in succeeds("verify", graph, folder).stderr


def test_info_and_sweep_say_the_same_of_both_files():
    source, converted = (
        json.loads(succeeds("info", graph, *OPTIONS, "--gamma", 0.8, "--json").stdout)
        for graph in (SOURCE, CONVERTED)
    )
    assert converted["notes"][1:] == source["notes"]
    differing = {name for name in source if source[name] != converted[name]}
    assert differing == {"format", "encoding", "delimiter", "notes"}
    sweep = (*OPTIONS, "--gamma", 0.9, "--workers", 1)
    assert succeeds("sweep", SOURCE, *sweep).stdout == succeeds("sweep", CONVERTED, *sweep).stdout


def test_a_released_folder_resumes_from_the_graph_file(tmp_path):
    out, graph = shutil.copytree(RELEASED / "unfinished", tmp_path / "out"), tmp_path / "g.qcg"
    succeeds("convert", RELEASED / "graph.edges", graph)
    outcome = succeeds("mine", graph, "--gamma", 0.7, "--min-size", 7, "--out", out)
    assert "Resuming" in outcome.stderr
    assert results_in(out) == results_in(RELEASED / "finished")


def test_a_job_begun_from_the_graph_file_resumes_from_the_source(tmp_path):
    job = (*MINE, "--containing", "gène-24", "--out", tmp_path)
    succeeds("mine", CONVERTED, *job, "--no-postprocess")
    assert "Resuming" in succeeds("mine", SOURCE, *OPTIONS, *job).stderr
    assert results_in(tmp_path)


@pytest.mark.filterwarnings("ignore::qcmine.InputWarning")
def test_the_python_api_takes_a_graph_file(tmp_path):
    expected = list(api.mine(SOURCE, 0.8, 6, min_weight=0.1, workers=1))
    assert list(api.mine(CONVERTED, 0.8, 6, workers=1)) == expected != []
    graph = api.read_graph(shutil.copy(CONVERTED, tmp_path / "g"))
    (tmp_path / "g").write_bytes(b"")
    assert list(api.mine(pickle.loads(pickle.dumps(graph)), 0.8, 6, workers=1)) == expected
    groups = list(api.groups(SOURCE, min_weight=0.1, workers=1))
    assert list(api.groups(graph, workers=1)) == list(api.groups(CONVERTED, workers=1)) == groups
    with pytest.raises(api.InputError, match=r"`min_weight=0.5` cannot be applied"):
        api.mine(CONVERTED, 0.8, min_weight=0.5)


@pytest.mark.parametrize("option", ["--min-weight 0.5", "--mutual", "--weight-column 3"])
def test_another_reading_option_is_refused(option):
    message = refusal("info", CONVERTED, *option.split())
    assert f"converted with --min-weight 0.1, and {option.split()[0]}" in message
    succeeds("info", CONVERTED, "--format", "qcg")


def test_doubts_on_weights_wait_for_groups(tmp_path):
    source, graph = tmp_path / "g.csv", tmp_path / "g.qcg"
    source.write_text("source,target,pvalue\na,b,0.1\nb,c,0.2\na,c,0.3\nc,d,0.5\n")
    assert "look like p-values" in succeeds("convert", source, graph).stderr
    mined = succeeds("mine", graph, *MINE, "--out", tmp_path / "mined").stderr
    assert "p-values" not in mined and "all edges count" in mined
    assert "look like p-values" in succeeds("groups", graph, "--out", tmp_path / "groups").stderr
    assert run_in(tmp_path / "groups")["graph"]["weights"] is None


def test_a_graph_file_converts_to_itself_or_loses_its_weights(tmp_path):
    first, second, plain = (tmp_path / name for name in ("first", "second", "plain"))
    assert 'weighted by "score"' in succeeds("convert", SOURCE, first).stdout
    succeeds("convert", first, second)
    assert first.read_bytes() == second.read_bytes()
    succeeds("convert", first, plain, "--unweighted")
    assert plain.stat().st_size < first.stat().st_size
    assert "with --unweighted" in succeeds("groups", plain, "--out", tmp_path / "out").stderr
    assert run_in(tmp_path / "out")["graph"]["weights"] is None


def test_a_name_that_suggests_another_format_gets_a_warning(tmp_path):
    assert "will be a .qcg file" in succeeds("convert", SOURCE, tmp_path / "g.gml").stderr


def test_a_compressed_graph_file_may_come_through_a_pipe():
    command = [sys.executable, "-m", "qcmine", "info", "-", "--json"]
    found = json.loads(
        subprocess.check_output(command, input=gzip.compress(CONVERTED.read_bytes()))
    )
    expected = json.loads(succeeds("info", CONVERTED, "--json").stdout)
    assert found == expected | {"container": "gzip"}


def test_no_room_to_unpack_a_graph_file_is_not_called_damage(tmp_path, monkeypatch):
    (tmp_path / "g.gz").write_bytes(gzip.compress(CONVERTED.read_bytes()))
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(total=1000, free=1000))
    outcome = qcmine("info", tmp_path / "g.gz")
    assert (outcome.exit_code, "too little disk" in outcome.stderr) == (1, True)


def test_no_file_is_replaced_unasked_and_the_input_never(tmp_path):
    source, other = Path(shutil.copy(SOURCE, tmp_path)), tmp_path / "other"
    other.write_text("mine")
    (tmp_path / "link").symlink_to(source)
    os.link(source, tmp_path / "hard")
    os.mkfifo(tmp_path / "pipe")
    succeeds("mine", source, *MINE, "--out", tmp_path / "results")
    before = snapshot(tmp_path)
    assert "--overwrite replaces it" in refusal("convert", source, other)
    for name, cause in {
        source.name: "is an input",
        "link": "is an input",
        "hard": "is an input",
        "pipe": "not a regular file",
        "results": "is a folder",
        "results/graph.npz": "belongs to the results",
        "missing/g.qcg": "no folder",
    }.items():
        assert cause in refusal("convert", source, tmp_path / name, "--overwrite")
    assert "standard output" in refusal("convert", source, "-")
    assert snapshot(tmp_path) == before
    succeeds("convert", source, other, "--overwrite")
    assert "qcg" in succeeds("info", other).stdout


@pytest.mark.parametrize(
    ("failure", "status", "message"),
    [(KeyboardInterrupt(), 130, "Stopped"), (OSError(28, "No space"), 1, "which takes about")],
)
def test_a_failed_conversion_leaves_what_was_there(failure, status, message, tmp_path, monkeypatch):
    def fail(file, *given):
        file.write(b"half")
        raise failure

    monkeypatch.setattr(conversion, "write_graph", fail)
    (tmp_path / "g").write_text("old")
    outcome = qcmine("convert", SOURCE, tmp_path / "g", "--overwrite")
    assert (outcome.exit_code, message in outcome.stderr) == (status, True)
    assert snapshot(tmp_path) == {str(tmp_path / "g"): b"old"}


def test_a_file_that_appears_meanwhile_is_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(conversion, "write_graph", lambda *_: (tmp_path / "g").write_text("new"))
    assert "exists already" in refusal("convert", SOURCE, tmp_path / "g")
    assert snapshot(tmp_path) == {str(tmp_path / "g"): b"new"}


def test_only_the_draft_of_a_killed_conversion_is_removed(tmp_path):
    killed, running, other = (tmp_path / f"qcmine-draft-{digit * 12}" for digit in "012")
    for path in (killed, running):
        path.write_bytes(CONVERTED.read_bytes()[:999])
    other.write_text("a report")
    with running.open("rb") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        succeeds("convert", SOURCE, tmp_path / "g")
    assert set(tmp_path.iterdir()) == {running, other, tmp_path / "g"}
