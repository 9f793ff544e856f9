"""What is said when a limit of `ulimit` is too low."""

import resource
import sys
import threading

import pytest
from harness import qcmine

from qcmine.memory import system
from qcmine.memory.limits import way_to_more
from qcmine.memory.resources import startable_threads
from qcmine.sched.threads import in_order


@pytest.fixture
def limited(monkeypatch):
    """RLIMIT_DATA seems to be 400 MB, with 10 MB left."""
    monkeypatch.setattr(system, "free_data", lambda: 10 << 20)
    monkeypatch.setattr(system, "free_address_space", lambda: sys.maxsize)
    monkeypatch.setattr(resource, "getrlimit", lambda kind: (400 << 20, 400 << 20))


def test_the_limit_that_binds_is_named_with_a_size_to_set(limited):
    assert way_to_more(200 << 20) == "`ulimit -d` allows 400 MB. Raise it to 900 MB."


def test_no_limit_is_blamed_if_the_machine_has_less(limited, monkeypatch):
    monkeypatch.setattr(system, "free_physical_memory", lambda: 1 << 20)
    assert "ulimit" not in way_to_more(200 << 20)


def test_a_library_that_cannot_be_loaded_under_a_limit_gets_a_message(limited, monkeypatch):
    monkeypatch.setitem(sys.modules, "qcmine.formats.read", None)
    ended = qcmine("verify", "graph.txt", "results")
    assert (ended.exit_code, "`ulimit -d` allows 400 MB" in ended.stderr) == (1, True)


def test_no_thread_is_planned_that_there_is_no_room_for(limited):
    assert startable_threads(8) == 0


def test_a_thread_that_cannot_start_counts_as_want_of_memory(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    with pytest.raises(MemoryError):
        list(in_order(abs, range(3), 2))
