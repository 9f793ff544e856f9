"""What every kind of job promises, from the command line and from Python.

A new kind of job gets all of these tests by joining KINDS.
"""

import itertools
import signal
import time
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple

import networkx as nx
import pytest
from harness import noise, qcmine, run_in, snapshot, write_edges

import qcmine as api
from qcmine.errors import FolderError
from qcmine.job.choice import GROUP_JOBS
from qcmine.running import stopping
from qcmine.running.output import FolderOutput
from qcmine.wording import as_flags

OUT, GRAPH = Path("results"), Path("graph.txt")
NOISE = noise(36, 0.5)
CAVES = [*nx.relaxed_caveman_graph(30, 6, 0.15, seed=1).edges]
RINGS = [(f"u{u}", f"i{v}") for edge in CAVES for u, v in (edge, edge[::-1], edge[:1] * 2)]
PAIRS = [(u, v - 18) for u, v in NOISE if u < 18 <= v]


class Kind(NamedTuple):
    command: str
    options: dict
    edges: list
    is_reproducible: bool = True  # if not, only the sizes of its results are


KINDS = {
    "all": Kind("mine", {"gamma": 0.75, "min_size": 6}, NOISE),
    "top": Kind("mine", {"gamma": 0.75, "top": 300}, NOISE),
    "plexes": Kind("mine", {"plex": 2, "top": 300}, NOISE),
    "largest": Kind("mine", {"gamma": 0.75, "largest": True}, NOISE, is_reproducible=False),
    "bicliques": Kind("mine", {"two_mode": True, "gamma": 1, "min_size": 2}, PAIRS),
    "blocks": Kind("mine", {"two_mode": True, "gamma": 0.75, "top": 300}, PAIRS),
    "expansion": Kind("expand", {"gamma": 0.7, "kernel_gamma": 0.9, "top": 30}, NOISE),
    "cohesion": Kind("groups", {"by": "cohesion", "shuffles": 3}, CAVES),
    "size": Kind("groups", {"by": "size"}, CAVES),
    "surprise": Kind("groups", {"by": "surprise", "shuffles": 2}, RINGS),
}


class Front:
    """Runs a kind of job from the command line or from Python, and says how that ended."""

    def __init__(self, kind, is_python):
        self.kind, self.is_python, self.text = kind, is_python, ""

    def __call__(self, graph=GRAPH, out=OUT, **more):
        options = {**self.kind.options, "workers": 1, "out": str(out), **more}
        if not self.is_python:
            outcome = qcmine(self.kind.command, graph, *as_flags(options).split())
            self.text = outcome.output
            return {0: "returned", 1: "failed", 2: "refused", 130: "interrupted"}[outcome.exit_code]
        try:
            getattr(api, self.kind.command)(graph, **options)
        except KeyboardInterrupt:
            return "interrupted"
        except api.QcmineError as error:
            self.text = str(error)
            return "refused" if isinstance(error, FolderError) else "failed"
        return "returned"

    def results(self, out=OUT):
        run = run_in(out)
        if not self.kind.is_reproducible:
            return run["sizes"]
        return {name: (out / name).read_bytes() for name in run["files"] if name != "graph.npz"}


class Clock:
    """The stop token's clock. Something happens at its nth reading, and then time runs fast."""

    TICK = 0.05

    def __init__(self, monkeypatch):
        monkeypatch.setattr(stopping, "time", SimpleNamespace(monotonic=self._read))
        monkeypatch.setattr(stopping, "RESUMED_SECONDS", 0)
        self.at(None)

    def at(self, reading, *, jump=0, interrupt=False):
        self.readings, self._event, self._jump, self._interrupt = 0, reading, jump, interrupt

    @property
    def seconds_since_event(self):
        return self.TICK * max(self.readings - self._event, 0)

    def _read(self):
        self.readings += 1
        if self._event is None or self.readings < self._event:
            return time.monotonic()
        if self._interrupt and self.readings == self._event:
            signal.raise_signal(signal.SIGINT)
        return time.monotonic() + self._jump + self.seconds_since_event


@pytest.fixture
def clock(monkeypatch):
    return Clock(monkeypatch)


@pytest.fixture(
    params=[
        pytest.param((kind, is_python), id=f"{name}-{'python' if is_python else 'command'}")
        for name, kind in KINDS.items()
        for is_python in (False, True)
        if hasattr(api, kind.command) or not is_python
    ]
)
def run(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # Small pieces of work, so that these small jobs can be stopped at many points.
    monkeypatch.setattr("qcmine.cohesion.seeds._COST_A_BATCH", 500)
    monkeypatch.setattr("qcmine.grouping.sizes._TURNS_A_MARK", 4)
    monkeypatch.setattr("qcmine.search.bands.strides.FEW_SIZES", 1)
    write_edges(GRAPH, request.param[0].edges)
    return Front(*request.param)


@pytest.fixture
def whole(run, clock):
    """The results of a run that nothing stops, and the clock's readings at which to stop others."""
    assert run(out="whole", time_limit=1000) == "returned"
    points = sorted({1 + clock.readings * quarter // 4 for quarter in range(4)})
    return SimpleNamespace(results=run.results(Path("whole")), points=points)


def is_finished():
    run = run_in(OUT) if (OUT / "run.json").exists() else {}
    return run.get("state") == "finished" and not run["graph"].get("kernels", {}).get("cut_short")


def published_count():
    return ((OUT / "run.json").exists() and run_in(OUT)["results"]) or 0


def test_every_way_of_grouping_is_listed():
    assert GROUP_JOBS.keys() == {kind.options.get("by") for kind in KINDS.values()} - {None}


def test_it_stops_on_time_and_resumes_to_the_same_results(run, clock, whole):
    stops = 0
    for point in whole.points:
        clock.at(point, jump=2000)
        assert run(time_limit=1000, overwrite=True) == "returned"
        assert clock.seconds_since_event <= 1
        stops += not is_finished()
        assert qcmine("verify", GRAPH, OUT).exit_code == 0
        clock.at(None)
        assert (run(), is_finished(), run.results()) == ("returned", True, whole.results)
    assert stops


def test_it_answers_ctrl_c_and_resumes_to_the_same_results(run, clock, whole):
    for point in whole.points[:-1]:
        clock.at(point, interrupt=True)
        assert run(time_limit=1000, overwrite=True) == "interrupted"
        assert clock.seconds_since_event <= 1
        clock.at(None)
        assert (run(), is_finished(), run.results()) == ("returned", True, whole.results)


def test_repeating_a_run_with_no_time_gets_to_the_end(run, clock, whole, monkeypatch):
    if run.kind.command != "groups":  # these get a little time, where groups get one more piece
        monkeypatch.setattr(stopping, "RESUMED_SECONDS", 0.5)
    limit = {"time_limit": 0}
    for _ in range(200):
        assert run(**limit) == "returned"
        if is_finished():
            break
        if run.kind.command == "expand":  # its kernels need time of their own
            limit = {}
    assert (is_finished(), run.results()) == (True, whole.results)


def test_a_resumed_run_never_publishes_less_than_the_folder_had(run, clock, whole):
    # With the smaller jump, groups by size have time left for provisional ones.
    for point, jump in itertools.product(whole.points[1:3], (990, 2000)):
        clock.at(point, jump=jump)
        run(time_limit=1000, overwrite=True)
        for early in (1, 4):
            had, bounds = published_count(), run_in(OUT).get("largest")
            clock.at(early, interrupt=True)
            run()
            assert len(api.load_results(OUT)) == published_count() >= had
            if bounds:
                assert run_in(OUT)["largest"]["found"] >= bounds["found"]
                assert run_in(OUT)["largest"]["at_most"] <= bounds["at_most"]


def test_no_advice_to_carry_on_would_throw_the_work_away(run, clock, whole, monkeypatch):
    def fill_the_disk(self, entry):
        record(self, entry)
        raise OSError(28, "No space left on device")

    overwrite = "`overwrite=True`" if run.is_python else "--overwrite"
    if not run.is_python:
        clock.at(1, jump=2000)
        run(time_limit=1000, overwrite=True)
        assert is_finished() or f"command, without {overwrite}, carries on" in run.text
    clock.at(None)
    record = FolderOutput.record
    monkeypatch.setattr(FolderOutput, "record", fill_the_disk)
    assert run(overwrite=True) == "failed"
    assert f"same {'call' if run.is_python else 'command'}, without {overwrite}," in run.text


def as_commands(*names):
    kinds = [pytest.param((KINDS[name], False), id=name) for name in names]
    return pytest.mark.parametrize("run", kinds, indirect=True)


@as_commands("all", "expansion", "cohesion", "size")
def test_no_other_command_advises_throwing_the_work_away(run, clock):
    clock.at(1, jump=2000)
    run(time_limit=1000, overwrite=True)
    assert "without --overwrite" in qcmine("postprocess", OUT).output
    (OUT / "graph.npz").unlink()
    assert "without --overwrite" in qcmine("report", OUT).output


@as_commands("cohesion", "size")
def test_a_resumed_run_says_once_why_it_goes_on_past_its_limit(run, clock):
    notes = []
    for jump in (2000, 2000, 0):
        clock.at(1, jump=jump)
        run(time_limit=1000)
        notes.append(run.text.count("The time limit has passed"))
    assert notes == [0, 1, 0]


def test_the_users_files_are_safe(run):
    run(out="whole")
    for name, is_input in itertools.product(["run.json", *run_in(Path("whole"))["files"]], (0, 1)):
        out = Path(f"{name}-{is_input}")
        out.mkdir()
        (out / name).write_bytes(GRAPH.read_bytes())
        before = snapshot(out)
        given = {"graph": out / name, "format": "edgelist", "overwrite": True} if is_input else {}
        if name == "families.txt":  # the run does without it
            assert run(out=out, **given) == "returned"
            assert (out / name).read_bytes() == GRAPH.read_bytes()
            continue
        assert run(out=out, **given) == "refused"
        assert name in run.text
        assert snapshot(out) == before


@pytest.mark.parametrize(
    "name", [n for n, k in KINDS.items() if k.is_reproducible and hasattr(api, k.command)]
)
def test_python_gives_the_same_with_a_folder_and_without(name, tmp_path):
    command, options, edges, _ = KINDS[name]
    plain, stored = (getattr(api, command)(edges, **options, out=out) for out in (None, tmp_path))
    assert len(plain) > 1
    assert plain.to_pandas().equals(stored.to_pandas())
