"""The progress display, on a clock that the test moves."""

import itertools
import sys
from types import SimpleNamespace

import pytest
from click.testing import CliRunner
from harness import ALONE, graph_of, noise, qcmine, write_edges

from qcmine import progress
from qcmine.cli.main import commands
from qcmine.cli.progress import watching
from qcmine.job import Job
from qcmine.messages import Status, Watcher
from qcmine.mining import loop
from qcmine.mining.search import run_search
from qcmine.running.options import RunOptions
from qcmine.running.timing import Clock
from qcmine.search.reduced import ReducedGraph

SEARCHING = Status(step=(5, 7), step_seconds=0.5, final=3, candidates=1200, busy=1, workers=2)


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(progress, "time", clock)
    return clock


def test_a_pipe_gets_ever_rarer_lines_whether_searching_or_filtering(clock, capsys):
    with watching() as watcher:
        for second in range(45):
            clock.now = second
            if second < 12:
                watcher.searching(SEARCHING)
            else:
                watcher.filtering(6, 1000 * second)
    assert capsys.readouterr().err.splitlines() == [
        "[00:05] Searching sizes 5-7: 3 results, 1,200 candidates, 1/2 busy",
        "[00:10] Searching sizes 5-7: 3 results, 1,200 candidates, 1/2 busy",
        "[00:15] Filtering size 6: 15,000 results",
        "[00:20] Filtering size 6: 20,000 results",
        "[00:25] Filtering size 6: 25,000 results",
        "[00:32] Filtering size 6: 32,000 results",
        "[00:40] Filtering size 6: 40,000 results",
    ]


@pytest.mark.parametrize(
    ("previous", "times"), [(None, "step 01:15"), (20.4, "step 01:15 (previous 00:20)")]
)
def test_a_long_step_shows_its_time_beside_that_of_the_previous_step(previous, times):
    status = SEARCHING._replace(step_seconds=75, previous_step_seconds=previous)
    assert progress.describe(status)[1] == f"3 results, 1,200 candidates, {times}, 1/2 busy"


def test_a_search_reports_how_long_its_previous_step_took(monkeypatch):
    monkeypatch.setattr(loop, "time", SimpleNamespace(monotonic=itertools.count().__next__))
    job, watcher, latest = Job.of(0.7, 1), Watcher(), {}
    watcher.searching = lambda status: latest.update({status.step: status})
    reduced = ReducedGraph.of(graph_of(20, noise(20, 0.5)), job)
    with run_search(reduced, job, RunOptions(ALONE), Clock(watcher)):
        steps = list(latest.values())
    assert len(steps) > 2
    assert steps[0].previous_step_seconds is None
    for earlier, later in itertools.pairwise(steps):
        assert later.previous_step_seconds == earlier.step_seconds + 1  # one more tick


def test_a_terminal_shows_filtering_but_not_in_the_first_moment(clock, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    with watching() as watcher:
        watcher.filtering(7, 1)
        clock.now = 61
        watcher.filtering(6, 2500)
    shown = capsys.readouterr().err
    assert "Filtering size 6: 2,500 results" in shown
    assert "size 7" not in shown


@pytest.mark.parametrize("later", [False, True])
def test_mine_and_postprocess_count_results_as_they_filter(later, clock, tmp_path):
    clock.monotonic = itertools.count(step=1000).__next__  # every line is due
    graph, out = tmp_path / "graph.edges", str(tmp_path / "results")
    graph.write_text("a b\nb c\na c\nc d\nd e\n")
    mine = ["mine", str(graph), "--gamma", "1", "--min-size", "2", "--workers", "1", "--out", out]
    ran = CliRunner().invoke(commands, mine + ["--no-postprocess"] * later)
    if later:
        assert "Filtering" not in ran.output
        ran = CliRunner().invoke(commands, ["postprocess", out])
    assert ran.exit_code == 0
    assert "Filtering size 2: 3 results" in ran.output


@pytest.mark.parametrize(
    ("by", "activity"), [("cohesion", "Counting triangles"), ("size", "Measuring cohesion")]
)
def test_groups_shows_the_phases_that_are_long_on_a_dense_graph(
    by, activity, tmp_path, monkeypatch
):
    monkeypatch.setattr("qcmine.progress._Pipe._is_due", lambda self: True)
    graph = write_edges(tmp_path / "graph.txt", noise(12, 0.8))
    assert activity in qcmine("groups", graph, "--by", by, "--out", tmp_path / "out").stderr
