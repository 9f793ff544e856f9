"""What a caller hears: doubts, the wording of messages, and progress."""

import io
import itertools
import sys
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import qcmine
from qcmine import progress

pytestmark = pytest.mark.filterwarnings(
    "error::qcmine.InputWarning", "ignore:The graph is two-mode"
)

DATA = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 12)), columns=list("abcdefghijkl"))
CORRELATIONS = DATA.corr()
KITE = [(0, 1), (1, 2), (0, 2), (2, 3)]


@pytest.mark.parametrize(
    "graph",
    [
        CORRELATIONS,
        CORRELATIONS.round(2).where(CORRELATIONS.abs() > 0.01, 0),
        DATA.assign(constant=1).corr(),
        CORRELATIONS.to_numpy(),
        CORRELATIONS.to_numpy()[:3, :3],
        sparse.csr_array(CORRELATIONS),
        nx.from_pandas_adjacency(CORRELATIONS),
        CORRELATIONS.stack().reset_index(),
        pd.read_csv(io.StringIO(CORRELATIONS.to_csv())),
    ],
)
def test_correlations_do_not_become_a_complete_graph_in_silence(graph):
    with pytest.warns(qcmine.InputWarning, match="complete.*`min_weight`"):
        (largest,) = qcmine.mine(graph, 0.5, top=1)
    assert largest <= {*DATA.columns, *range(12)}


@pytest.mark.parametrize(
    "graph",
    [
        [(1, 2)],
        [("NA", "a"), ("NA", "a "), ("NA", "b")],
        np.array([(1, 2), (3, 4), (5, 6)]),
        np.array([(0, 1), (1, 0)]),
        np.ones((5, 5)),
        nx.complete_graph(5),
        nx.from_numpy_array(np.ones((5, 5))),
        nx.star_graph(5),
        nx.to_numpy_array(nx.star_graph(5)),
        nx.karate_club_graph(),
        pd.DataFrame(KITE),
    ],
)
def test_a_graph_that_can_only_be_read_in_one_way_is_not_doubted(graph):
    assert qcmine.mine(graph, 1)


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (pd.DataFrame({"id": [1, 2, 3], "name": list("abc")}), "perfect matching"),
        (pd.read_csv(io.StringIO("a,b\nb,c\na,c\nc,d\nd,a\n")), "may be an edge"),
        (pd.DataFrame({"from": list("aab"), "to": ["x;y", "y;z", "x;y"]}), "several labels"),
        (np.array([[1, 0.4], [0.4, 1]]), 'pass `format="matrix"`'),
    ],
)
def test_a_table_that_may_have_been_misread_is_doubted(graph, message):
    with pytest.warns(qcmine.InputWarning, match=message):
        qcmine.mine(graph, 1)


def test_a_frame_of_measurements_is_refused():
    with pytest.raises(qcmine.InputError, match="`columns`"):
        qcmine.mine(DATA.iloc[:, :6], 1)


@pytest.mark.parametrize("out", [None, "out"])
def test_a_warning_points_at_the_callers_line(out, tmp_path):
    path, out = tmp_path / "corr.csv", out and tmp_path / out
    CORRELATIONS.abs().to_csv(path)
    with pytest.warns(qcmine.InputWarning) as caught:
        for graph in (path, CORRELATIONS.abs()):
            qcmine.mine(graph, 1, out=out, overwrite=True)
            qcmine.groups(graph, out=out, overwrite=True)
            qcmine.read_graph(graph)
    assert [warning.filename for warning in caught] == [__file__] * 6
    assert len({warning.lineno for warning in caught}) == 3


def test_the_users_paths_are_not_reworded(tmp_path):
    path, out = tmp_path / "run --top 5.txt", tmp_path / "with --mutual"
    path.write_text("a b\nb c\nc a\nc d\nd\n")
    with pytest.raises(qcmine.InputError, match=r"(?s)run --top 5\.txt.*`skip_bad_lines=True`"):
        qcmine.mine(path, 1)
    qcmine.mine(KITE, 1, out=out)
    with pytest.raises(qcmine.FolderError, match=r"(?s)with --mutual holds.*`overwrite=True`"):
        qcmine.mine(KITE, 0.9, out=f"{out}/")


@pytest.fixture
def slow_clock(monkeypatch):
    """Every frame is due."""
    clock = SimpleNamespace(monotonic=itertools.count(step=1000).__next__)
    monkeypatch.setattr(progress, "time", clock)


@pytest.mark.usefixtures("slow_clock")
def test_progress_and_notes_are_shown_only_when_asked_for(capsys):
    graph = nx.karate_club_graph()
    quiet = qcmine.mine(graph, 0.8, 3, workers=1), qcmine.groups(graph, by="size", workers=1)
    assert capsys.readouterr() == ("", "")
    assert qcmine.mine(graph, 0.8, 3, workers=1, progress=True) == quiet[0]
    assert qcmine.groups(graph, by="size", workers=1, progress=True) == quiet[1]
    out, err = capsys.readouterr()
    assert not out and "Filtering size 3" in err and "groups so far" in err
    assert f"Found {len(quiet[0])} results" in err
    qcmine.mine(nx.to_pandas_edgelist(graph), 1, progress=True)
    assert "and no `min_weight`" in capsys.readouterr().err


@pytest.mark.usefixtures("slow_clock")
def test_a_notebook_gets_one_output_that_is_updated_and_then_emptied(monkeypatch):
    frames = []

    def display(frame, **options):
        frames.append(("new", frame["text/plain"]))
        return SimpleNamespace(update=lambda frame, raw: frames.append(("", frame["text/plain"])))

    shell = SimpleNamespace(kernel=None)
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    monkeypatch.setitem(sys.modules, "IPython.display", SimpleNamespace(display=display))
    with progress.displaying() as watcher:
        watcher.filtering(3, 1)
        watcher.filtering(2, 1200)
    assert [kind for kind, _ in frames] == ["new", "", ""]
    assert "Filtering size 2: 1,200 results" in frames[1][1] and frames[2][1] == ""
