"""How workers are started, and what they import. Each test needs a process of its own."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from harness import noise, write_edges

TESTS = Path(__file__).parents[1]
# Under this schedule the processes start at once.
JOB = [
    "mine",
    "g.txt",
    "--gamma",
    "0.8",
    "--min-size",
    "4",
    "--workers",
    "2",
    "--decompose",
    "none",
]
SPAWNING = "import multiprocessing; multiprocessing.set_start_method('spawn')"
COUNT = """
from qcmine.sched import Schedule, run
from counting import counting, piece
results = run(counting(), [piece(0, 9, 9)], Schedule(workers=2, decompose="none"))
"""


@pytest.fixture
def folder(tmp_path):
    """A graph, beside files that are named like modules and leave a mark if they are run."""
    folder = tmp_path / "data"
    folder.mkdir()
    write_edges(folder / "g.txt", noise(20, 0.5))
    for name in ("signal", "typing", "pkgutil", "random", "pickle", "numpy", "click", "ctypes"):
        (folder / f"{name}.py").write_text(f"open({str(tmp_path / 'mark')!r}, 'w').close()")
    yield folder
    assert not (tmp_path / "mark").exists()


def python(*arguments, cwd, **environment):
    inherited = {name: value for name, value in os.environ.items() if "BLAS" not in name}
    command = [sys.executable, *map(str, arguments)]
    return subprocess.check_output(command, cwd=cwd, env=inherited | environment, text=True)


def test_the_command_as_a_module_imports_nothing_from_the_current_folder(folder, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(SPAWNING)
    python("-m", "qcmine", *JOB, cwd=folder, PYTHONPATH=str(tmp_path))
    python("-m", "qcmine", "--version", cwd=folder)
    assert (folder / "results/maximal.txt").read_text()


@pytest.mark.parametrize("flags", [[], ["-E"]])
def test_a_scripts_workers_import_from_its_folder_and_not_the_current_one(folder, tmp_path, flags):
    (tmp_path / "counting.py").write_text((TESTS / "counting.py").read_text())
    (tmp_path / "script.py").write_text(f"{SPAWNING}{COUNT}print(sum(map(len, results)))")
    assert python(*flags, tmp_path / "script.py", cwd=folder) == "9\n"


def test_a_sessions_workers_import_from_where_it_did_and_not_where_it_has_gone(folder):
    code = f"""{SPAWNING}{COUNT}
import os, qcmine.sched.processes, multiprocessing.popen_spawn_posix
multiprocessing.process.ORIGINAL_DIR = {str(folder)!r}  # as if first imported there
os.chdir({str(folder)!r})
print(sum(map(len, results)))
"""
    assert python("-c", code, cwd=TESTS) == "9\n"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
@pytest.mark.parametrize("native_thread", [False, True])
def test_the_command_forks_unless_there_is_a_native_thread(folder, native_thread):
    code = f"""
import ctypes, os
if {native_thread}:
    libc = ctypes.CDLL(None)
    libc.pthread_create(ctypes.byref(ctypes.c_ulong()), None, libc.pause, None)
os.register_at_fork(before=lambda: os.write(1, b"forked"))
from qcmine.cli.main import main
main()
"""
    assert ("forked" in python("-P", "-c", code, *JOB, cwd=folder)) != native_thread
