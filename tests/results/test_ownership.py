"""No command loses a file of the user's."""

import gzip
import json
import shutil
from pathlib import Path

import pytest
from harness import noise, qcmine, results_in, run_in, snapshot, write_edges

import qcmine as api
from qcmine.results.folder import Folder

RELEASED = Path(__file__).parents[1] / "folders/format-1"
MINE = "mine g.txt --gamma 0.7 --min-size 5 --workers 1 --out d"
PRECIOUS = b"a b\nb c\nc a\n"  # it is a graph and a file of sets, so it can be an input too

FOLDER = Folder("d")
NAMES = [
    *map(str, (*FOLDER.files, *FOLDER.work_files, FOLDER.work, FOLDER.scratch)),
    *("d/qcmine-work/notes.txt", "d/qcmine-work/scratch/notes.txt", "d/.maximal.txt.draft"),
]
COMMANDS = [
    MINE,
    f"{MINE} --time-limit 0",
    f"{MINE} --no-postprocess",
    "expand g.txt --gamma 0.7 --kernel-gamma 0.9 --top 2 --workers 1 --out d",
    "groups g.txt --workers 1 --out d",
    "postprocess d",
    "postprocess g.txt --out d",
    "report d",
    "export d --format csv",
    "verify g.txt d",
]
STATES = {
    "empty": None,
    "finished": MINE,
    "stopped": f"{MINE} --time-limit 0",
    "groups": "groups g.txt --workers 1 --out d",
}


def run(command):
    return qcmine(*command.split())


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_edges(tmp_path / "g.txt", noise(14, 0.6))


def put(name):
    path = Path(name)
    shutil.rmtree(path, ignore_errors=True)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(PRECIOUS)
    return path


@pytest.mark.parametrize("state", STATES)
@pytest.mark.parametrize("name", NAMES)
def test_no_command_touches_a_users_file_under_any_name_that_qcmine_writes(name, state):
    Path("d").mkdir()
    if STATES[state]:
        assert run(STATES[state]).exit_code == 0
    path = put(name)
    shutil.move("d", "start")
    for command in COMMANDS:
        shutil.copytree("start", "d")
        outcome = run(command)
        assert path.read_bytes() == PRECIOUS, command
        if outcome.exit_code and command == (STATES[state] or MINE).removesuffix(" --time-limit 0"):
            assert (outcome.exit_code, path.name in outcome.stderr) == (2, True), outcome.stderr
        shutil.rmtree("d")


@pytest.mark.parametrize("name", ["report.html", "qcmine-work/notes.txt"])
@pytest.mark.parametrize("options", ["", "--overwrite"])
def test_a_users_file_that_is_not_in_the_way_stops_nothing_and_stays(name, options):
    path = put(f"d/{name}")
    assert run(f"{MINE} {options}").exit_code == 0
    assert (path.read_bytes(), run_in(Path("d"))["complete"]) == (PRECIOUS, True)


@pytest.mark.parametrize("name", ["maximal.txt", "run.json", "graph.npz", "qcmine-work/journal"])
@pytest.mark.parametrize("options", ["", "--overwrite"])
def test_an_input_is_never_replaced_and_the_refusal_names_it(name, options):
    path = put(name)
    Path("link").symlink_to(path)
    for graph in (name, "link"):
        outcome = run(f"mine {graph} --format edgelist --gamma 1 --out . {options}")
        assert (outcome.exit_code, f"{name} is an input" in outcome.stderr) == (2, True)
        assert "--overwrite" not in outcome.stderr
        assert path.read_bytes() == PRECIOUS


def test_postprocess_does_not_replace_the_results_that_it_reads():
    run(MINE)
    before = snapshot(Path("d"))
    outcome = run("postprocess d/maximal.txt --out d --overwrite")
    assert (outcome.exit_code, "d/maximal.txt is an input" in outcome.stderr) == (2, True)
    assert snapshot(Path("d")) == before


@pytest.mark.parametrize(
    "edit",
    [lambda text: text.split(b"\n", 1)[0] + b"\n", lambda text: text.replace(b"1", b"2", 1)],
    ids=["shorter", "as long"],
)
def test_edited_results_are_neither_passed_off_nor_replaced_unasked(edit):
    run(MINE)
    results, whole = Path("d/maximal.txt"), Path("d/maximal.txt").read_bytes()
    results.write_bytes(edit(whole))
    for outcome in (run("postprocess d"), run(MINE)):
        assert (outcome.exit_code, "d/maximal.txt" in outcome.stderr) == (2, True)
    assert results.read_bytes() == edit(whole)
    assert run(f"{MINE} --overwrite").exit_code == 0
    assert results.read_bytes() == whole


def test_a_crash_between_the_results_and_run_json_is_resumed(monkeypatch):
    def crash(*arguments):
        raise SystemExit(9)

    with monkeypatch.context() as patch:
        patch.setattr("qcmine.running.output.FolderOutput.close", crash)
        assert run(MINE).exit_code == 9
    written = results_in(Path("d"))
    assert "Resuming" in run(MINE).stderr
    assert (results_in(Path("d")), run_in(Path("d"))["complete"]) == (written, True)


def test_a_field_that_the_user_added_to_run_json_stays():
    run(f"{MINE} --time-limit 0")
    Path("d/run.json").write_text(json.dumps({**run_in(Path("d")), "sample": 7}, sort_keys=True))
    assert run(MINE).exit_code == 0
    assert run_in(Path("d"))["sample"] == 7


@pytest.mark.parametrize("command", ["export {} --format csv", "report {}"])
@pytest.mark.parametrize("history", ["as it is", "moved", "released"])
def test_output_never_replaces_the_graph_from_any_folder(command, history, tmp_path, monkeypatch):
    if history == "released":
        shutil.copytree(RELEASED / "finished", "data/d")
        graph = shutil.copy(RELEASED / "graph.edges", "data")
    else:
        Path("data").mkdir()
        graph = shutil.move("g.txt", "data")
        monkeypatch.chdir("data")
        run(MINE)
        monkeypatch.chdir(tmp_path)
    if history == "moved":
        graph = Path(shutil.move("data", "moved"), "g.txt")
    before = Path(graph).read_bytes()
    outcome = run(f"{command.format(Path(graph).with_name('d'))} --output {graph}")
    assert (outcome.exit_code, "is an input" in outcome.stderr) == (2, True)
    assert Path(graph).read_bytes() == before


@pytest.mark.parametrize("name", ["maximal.txt", "run.json", "report.html", "qcmine-work/journal"])
def test_neither_output_nor_a_trace_replaces_another_folders_results(name):
    run(MINE)
    run(f"{MINE} --out other --time-limit 0")
    before = snapshot(Path("other"))
    for command in ("export d --format csv --output", "report d --output", f"{MINE} --trace"):
        outcome = run(f"{command} other/{name}")
        assert (outcome.exit_code, "belongs to the results" in outcome.stderr) == (2, True)
    assert snapshot(Path("other")) == before


def test_output_replaces_an_ordinary_file_and_keeps_its_mode():
    run(MINE)
    put("old.csv").chmod(0o600)
    assert run("export d --output old.csv").exit_code == 0
    assert Path("old.csv").read_text().startswith("result,size,vertex")
    assert Path("old.csv").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("is_edited", [False, True])
def test_a_report_of_an_unfinished_run_goes_or_is_noted_when_the_run_finishes(is_edited):
    run(f"{MINE} --time-limit 0")
    assert run("report d").exit_code == run("report d").exit_code == 0
    report = Path("d/report.html")
    if is_edited:
        report.write_text(report.read_text().replace("Dense regions", "Our modules"))
    assert run(MINE).stderr.count("d/report.html") == 1
    assert report.exists() == is_edited


def test_a_report_of_the_first_release_is_known_as_ours():
    shutil.copytree(RELEASED / "finished", "d")
    Path("d/report.html").write_bytes(gzip.decompress((RELEASED / "report.html.gz").read_bytes()))
    assert run("report d").exit_code == 0


def test_a_tilde_is_the_home_folder_and_python_can_overwrite(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    api.mine("g.txt", 0.7, out="~/x")
    with pytest.raises(api.FolderError) as refusal:
        api.mine("g.txt", 1, out="~/x")
    assert "overwrite=True" in "".join(
        [str(refusal.value), *getattr(refusal.value, "__notes__", ())]
    )
    assert api.mine("g.txt", 1, out="~/x", overwrite=True) == api.load_results("~/x")
    assert run("mine g.txt --gamma 1 --out=~/y").exit_code == 0
    assert {path.name for path in tmp_path.glob("home/*")} == {"x", "y"}
    assert not Path("~").exists()


def test_the_demo_keeps_out_of_the_default_results_folder():
    assert "--out build/" in (Path(__file__).parents[2] / "Makefile").read_text()
