"""Standard output and error that are closed or full."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from harness import noise, run_in, write_edges

MINE = "mine g.txt --gamma 0.7 --workers 1"


@pytest.fixture(autouse=True)
def graph(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_edges(tmp_path / "g.txt", noise(14, 0.6))


def run(command, stdout, stderr):
    arguments = [sys.executable, "-m", "qcmine", *command.split()]
    return subprocess.run(arguments, stdout=stdout, stderr=stderr, text=True)


def test_a_reader_that_has_gone_changes_neither_the_work_nor_the_status():
    reading, writing = os.pipe()
    os.close(reading)
    commands = (MINE, "verify g.txt results", "info g.txt", "report results", "--help", "info none")
    statuses = [run(command, writing, writing).returncode for command in commands]
    os.close(writing)
    assert statuses == [0, 0, 0, 0, 0, 2]
    assert run_in(Path("results"))["complete"]


def test_a_full_output_is_a_message_and_the_results_are_kept():
    for command in (MINE, "verify g.txt results", "export results --format csv", "--help"):
        with Path("/dev/full").open("w") as full:
            ended = run(command, full, subprocess.PIPE)
        assert (ended.returncode, "Traceback" in ended.stderr) == (1, False)
        assert ended.stderr.count("The output cannot be written: No space") == 1
    assert run_in(Path("results"))["complete"]


def test_streams_may_be_closed_from_the_start_and_a_descriptor_is_appended_to():
    qcmine, export = f"{sys.executable} -m qcmine", "export results --format quick"
    script = f"""set -e
        {qcmine} {MINE} >&- 2>&-
        {qcmine} {export} >&-
        echo kept > log
        {qcmine} {export} --top 1 --output /dev/stdout >> log
    """
    assert subprocess.run(["sh", "-c", script], capture_output=True).returncode == 0
    assert Path("log").read_text().count("\n") == 2
