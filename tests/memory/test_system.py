"""Free memory under a cgroup's limit."""

from types import SimpleNamespace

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
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=500 * GB))
    assert system.free_memory() == free * GB
