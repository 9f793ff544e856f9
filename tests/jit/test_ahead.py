"""Kernels that other processes compile for a first run."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from qcmine.job import Job

CLUBS = Path(__file__).parents[2] / "examples/clubs.edges"

AHEAD = """
import sys
from qcmine.jit.ahead import compiling_ahead
context = compiling_ahead(lambda: [[sys.executable, "-B", "-c", {program!r}]], {package!r})
context.__enter__()
"""
NO_COMPILER = "import qcmine.jit.compiler.objects as objects; objects.compile_to_object = None"
LEAVE = "context.__exit__(None, None, None); import psutil; print(psutil.Process().children())"

LIST_KERNELS = """
import runpy, sys
from qcmine.jit import cache
load = cache.load
cache.load = lambda name: print(name, file=sys.stderr) or load(name)
runpy.run_module(sys.argv.pop(1), run_name="__main__")
"""


def test_a_first_run_takes_what_another_process_compiles_and_a_later_one_starts_none(
    launch, tmp_path
):
    before = AHEAD.format(program="import caller; open('started', 'a').write('x')", package="call")
    for _ in range(2):
        assert launch(before + NO_COMPILER, QCMINE_JIT="loader").communicate()[0][:5] == "1 1.5"
        assert (tmp_path / "started").read_text() == "x"


@pytest.mark.parametrize(
    ("program", "package"), [("1 / 0", "call"), ("import signal; signal.pause()", "other")]
)
def test_a_process_that_fails_or_is_not_needed_does_no_harm(launch, program, package):
    before = AHEAD.format(program=program, package=package)
    assert launch(before, LEAVE).communicate() == ("1 1.5 compiled\n[]\n", "")


def test_what_is_compiled_ahead_is_what_a_job_calls(tmp_path):
    def kernels(*arguments):
        command = [sys.executable, "-c", LIST_KERNELS, *arguments]
        ended = subprocess.run(command, capture_output=True, text=True, check=True)
        return set(ended.stderr.split())

    job = [CLUBS, "--gamma", "0.8", "--min-size", "6", "--workers", "1"]
    called = kernels("qcmine", "mine", *job, "--out", tmp_path / "out", "--quiet")
    stored = json.dumps(Job.of("0.8", 6).to_json())
    ahead = kernels("qcmine.mining.precompile", stored) | kernels("qcmine.mining.precompile")
    assert ahead <= called
    assert {name for name in called if ".advance-" in name or "._sort-" in name} <= ahead
