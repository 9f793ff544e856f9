"""The engine's public names."""

import multiprocessing
import subprocess
import sys

import numpy as np
import pytest
from counting import Counting, counting, piece

from qcmine import sched
from qcmine.sched import Piece, Schedule, run

ONE = Schedule(workers=1)


def test_the_public_names_are_documented_and_loaded_only_on_use():
    assert all("---" in getattr(sched, name).__doc__ for name in sched.__all__)
    code = "import sys, qcmine.sched; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_no_pieces_give_no_results():
    assert list(run(counting(), [], ONE)) == []


def test_closing_the_results_stops_the_workers():
    results = run(counting(0.001), [piece(0, 10**6, 10**6)], Schedule(2, decompose="none"))
    assert next(results)[0] == 0
    assert multiprocessing.active_children()
    results.close()
    assert not multiprocessing.active_children()


@pytest.mark.parametrize("wrong", [np.int64([0, 5]), np.int32([[0, 5]]), [0, 5]])
def test_arrays_of_another_type_are_refused(wrong, monkeypatch):
    with pytest.raises(TypeError, match="piece's data must be"):
        list(run(counting(), [Piece(wrong, 1)], ONE))
    monkeypatch.setattr(Counting, "take_results", lambda app: wrong)
    with pytest.raises(TypeError, match="results must be"):
        list(run(counting(), [piece(0, 5, 5)], ONE))


def test_an_app_that_workers_cannot_import_is_refused(monkeypatch):
    monkeypatch.setattr(Counting, "__module__", "__main__")
    with pytest.raises(ValueError, match="Import it from a module"):
        list(run(counting(), [piece(0, 5, 5)]))
