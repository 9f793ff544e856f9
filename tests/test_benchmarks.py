"""A benchmark must not give a figure for a program that crashed."""

import random
import sys
from collections import Counter

import pytest
import soak
from timing import peak_megabytes, seconds_of, timed_run

SILENT_FAILURES = [["sh", "-c", "exit 3"], ["sh", "-c", "kill -USR1 $$"]]


@pytest.mark.parametrize("measure", [seconds_of, peak_megabytes])
@pytest.mark.parametrize("command", SILENT_FAILURES)
def test_a_program_that_fails_in_silence_is_not_measured(measure, command):
    with pytest.raises(SystemExit, match="failed with status"):
        measure(command)


def test_a_program_that_succeeds_is_timed():
    assert seconds_of([sys.executable, "-c", "pass"]) > 0


def test_a_program_whose_status_is_a_count_fails_only_by_a_signal():
    assert timed_run(["sh", "-c", "echo done; exit 3"], any_status=True)[1] == "done\n"
    with pytest.raises(SystemExit, match="failed with status"):
        timed_run(["sh", "-c", "kill -USR1 $$"], any_status=True)


def test_the_soak_does_not_take_a_crash_for_one_of_its_own_blows(tmp_path, monkeypatch):
    monkeypatch.setattr(soak, "strike", lambda *arguments: False)
    crashes_once = f"mkdir '{tmp_path}/ran' && kill -USR1 $$; exit 0"
    with pytest.raises(SystemExit, match="failed with status"):
        soak.soak(["sh", "-c", crashes_once], tmp_path, random.Random(0), Counter())
