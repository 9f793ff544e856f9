"""The resource limits of a run, and the arrays that it sends to disk."""

import errno
import functools
import multiprocessing
import os
import shutil
import tempfile
from types import SimpleNamespace

import numpy as np
import pytest
from harness import qcmine, results_in

from qcmine.errors import RunError
from qcmine.filter.maximal import Filter
from qcmine.memory import parse_size, require_memory, resource_limits
from qcmine.memory.scratch import allocate
from qcmine.messages import Watcher
from qcmine.mining import foreign
from qcmine.sched.mapped import file_under
from qcmine.sched.shared import SharedArrays

MB = 1 << 20


class Notes(Watcher):
    def __init__(self):
        self.text = ""

    def note(self, text):
        self.text += text


@pytest.mark.parametrize(
    ("text", "size"), [("2GB", 2 << 30), (" 1.5 m", 3 << 19), ("4KiB", 4096), ("700", 700)]
)
def test_a_size_has_a_unit_or_is_bytes(text, size):
    assert parse_size(text) == size


@pytest.mark.parametrize("text", ["", "0", "-1GB", "GB", "2 GBs", "nan", "1e9", "9" * 400])
def test_other_text_is_no_size(text):
    with pytest.raises(ValueError, match="such as 500MB"):
        parse_size(text)


def test_only_an_array_beyond_the_memory_limit_is_mapped_and_its_file_has_no_name(tmp_path):
    notes = Notes()
    with resource_limits(notes, 16 * MB, output=tmp_path / "not" / "yet"):
        small, large = allocate(1000, np.int32), allocate((3, MB), np.int64)
        assert (file_under(small), len(file_under(large[1]))) == (None, 24 * MB)
        assert not large.any()
        assert not list(tmp_path.iterdir())
        del large
        allocate(20 * MB, np.uint8)
    assert f"on the disk of {tmp_path}." in notes.text
    assert "took 24 MB of disk at most" in notes.text


def test_too_little_disk_is_a_message_with_the_amount(tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(total=50 * MB, free=9 * MB))
    refusal = pytest.raises(RunError, match=r"take about 20 MB, and there is room for 8\.0 MB")
    with resource_limits(Watcher(), MB, output=tmp_path), refusal:
        allocate(20 * MB, np.uint8)


@pytest.mark.parametrize("is_missing", [False, True])
def test_a_mapped_array_gets_its_room_without_fallocate(is_missing, tmp_path, monkeypatch):
    def unsupported(*arguments):
        raise OSError(errno.EOPNOTSUPP, "Operation not supported")

    monkeypatch.setattr(os, "posix_fallocate", unsupported, raising=False)
    if is_missing:
        monkeypatch.delattr(os, "posix_fallocate")
    written, pwrite = [], os.pwrite
    monkeypatch.setattr(os, "pwrite", lambda *given: written.append(pwrite(*given)) or written[-1])
    with resource_limits(Watcher(), MB, output=tmp_path):
        array = allocate(3 * MB + 5, np.uint8)
    assert len(file_under(array)) == sum(written) == 3 * MB + 5
    assert not array.any()


def test_postprocess_spills_on_the_disk_of_its_output(tmp_path, monkeypatch):
    (tmp_path / "sets").write_text("a b c\na b\nc d\n")
    monkeypatch.setenv("TMPDIR", str(tmp_path / "missing"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    monkeypatch.setattr(foreign, "read_sets", functools.partial(foreign.read_sets, memory=1))
    monkeypatch.setattr(foreign, "new_filter", lambda count, folder: Filter(count, folder, 1))
    outcome = qcmine("postprocess", tmp_path / "sets", "--out", tmp_path / "out")
    assert f"scratch files go on the disk of {tmp_path / 'out'}." in outcome.stderr
    assert results_in(tmp_path / "out") == [["a", "b", "c"], ["c", "d"]]


def test_too_little_memory_is_a_message_with_the_amount():
    refusal = pytest.raises(RunError, match=r"about 40 MB more.*\nRaise --memory to 9\d MB")
    with resource_limits(Watcher(), 10 * MB), refusal:
        require_memory(40 * MB, "to test")


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_worker_maps_the_scratch_file_itself(method, tmp_path):
    with resource_limits(Watcher(), MB, output=tmp_path):
        array = allocate(MB, np.int64)
    array[:9] = range(9)
    shared = SharedArrays({"mapped": array[5:], "plain": np.arange(3)})
    add_up = "v = shared.views(); v['mapped'][0] = v['mapped'].sum() + v['plain'].sum()"
    context = multiprocessing.get_context(method)
    worker = context.Process(target=exec, args=[add_up, {"shared": shared}])
    worker.start()
    worker.join()
    assert array[5] == 5 + 6 + 7 + 8 + 3
