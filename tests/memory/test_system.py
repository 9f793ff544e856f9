"""Free memory, by the system's figures and under a cgroup's limit."""

import os
import subprocess
import sys

import psutil
import pytest

from qcmine.memory import system

GB = 1 << 30
VERSION_2 = {
    "memory.max": 100 * GB,
    "memory.current": 95 * GB,
    "memory.stat": f"file {30 * GB}\nactive_file {5 * GB}\ninactive_file {15 * GB}",
}
VERSION_1 = {
    "memory.limit_in_bytes": 100 * GB,
    "memory.usage_in_bytes": 95 * GB,
    "memory.stat": f"inactive_file 0\ntotal_active_file {5 * GB}\ntotal_inactive_file {15 * GB}",
}


@pytest.mark.parametrize(
    ("files", "free"), [(VERSION_2, 25), (VERSION_1, 25), (VERSION_2 | {"memory.max": "max"}, 500)]
)
def test_a_groups_other_processes_count_and_its_cache_does_not(files, free, tmp_path, monkeypatch):
    for name, text in files.items():
        (tmp_path / name).write_text(f"{text}\n")
    monkeypatch.setattr(system, "control_groups", lambda controller: [tmp_path / "job", tmp_path])
    monkeypatch.setattr(system, "_limits", system._limits.__wrapped__)
    monkeypatch.setattr(system, "_available", lambda: 500 * GB)
    assert system.free_memory() == free * GB


def test_the_figures_are_those_of_psutil():
    held = psutil.Process().memory_info()
    for figure in ("vms", "rss", "shared", "data"):
        assert system._used(figure) == pytest.approx(getattr(held, figure, 0), rel=0.05)
    assert system._available() == pytest.approx(psutil.virtual_memory().available, rel=0.5)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce these limits")
@pytest.mark.parametrize(
    ("kind", "outcome"), [("DATA", "was mapped"), ("AS", "too little address space")]
)
def test_a_limit_on_the_process_is_the_memory_limit(kind, outcome, tmp_path):
    script = f"""
import resource
from qcmine.memory import available_memory, scratch
resource.setrlimit(resource.RLIMIT_{kind}, (500 << 20, 500 << 20))
assert 100 << 20 < available_memory() < 500 << 20
scratch.allocate(500 << 20, "u1")[-1] = 1
print("was", "mapped")
"""
    command, place = [sys.executable, "-c", script], {"TMPDIR": str(tmp_path)}
    ended = subprocess.run(command, capture_output=True, text=True, env=os.environ | place)
    assert outcome in ended.stdout + ended.stderr
