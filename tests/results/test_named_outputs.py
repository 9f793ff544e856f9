"""Every command that writes a file of the user's naming spares their files, and leaves no draft."""

import shutil
import subprocess
import sys

import pytest
from harness import noise, qcmine, snapshot, write_edges

from qcmine.results.disk import whole_file

JOB = ("--gamma", 0.8, "--min-size", 3, "--workers", 1)
WRITERS = {
    "export": ("export", "results", "--format", "csv", "--output"),
    "report": ("report", "results", "--output"),
    "convert": ("convert", "graph.qcg", "--overwrite"),
}
KILLED_WHILE_WRITING = """
import os
from pathlib import Path
from qcmine.results.disk import whole_file

with whole_file(Path("page.html"), Path(".")) as file:
    os.kill(os.getpid(), 9)
"""

each_writer = pytest.mark.parametrize("writer", WRITERS.values(), ids=WRITERS)


@pytest.fixture(autouse=True)
def results_of_a_converted_graph(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data").mkdir()
    source = write_edges(tmp_path / "data/links.txt", noise(10, 0.5))
    assert qcmine("convert", source, "graph.qcg").exit_code == 0
    assert qcmine("mine", "graph.qcg", *JOB, "--out", "results").exit_code == 0


@each_writer
@pytest.mark.parametrize("output", ["data/links.txt", "link"])
def test_the_source_of_a_graph_file_is_not_replaced(writer, output, tmp_path):
    (tmp_path / "link").symlink_to("data/links.txt")
    before = snapshot(tmp_path)
    outcome = qcmine(*writer, output)
    assert (outcome.exit_code, "was converted from" in outcome.stderr) == (2, True)
    assert snapshot(tmp_path) == before


def test_the_source_is_safe_after_its_graph_file_has_gone(tmp_path):
    (tmp_path / "graph.qcg").unlink()
    assert qcmine(*WRITERS["export"], "data/links.txt").exit_code == 2


@each_writer
def test_a_new_file_may_have_the_name_of_the_source(writer):
    assert qcmine(*writer, "links.txt").exit_code == 0


@each_writer
def test_the_draft_of_a_killed_command_is_removed_and_no_other_file(writer, tmp_path):
    subprocess.run([sys.executable, "-c", KILLED_WHILE_WRITING], check=False)
    (abandoned,) = tmp_path.glob("qcmine-draft-*")
    users = tmp_path / "qcmine-draft-000000000000-00000000"
    shutil.copy(abandoned, users)
    with whole_file(tmp_path / "other", tmp_path) as in_use:
        assert qcmine(*writer, "output").exit_code == 0
        assert set(map(str, tmp_path.glob("qcmine-draft-*"))) == {str(users), in_use.name}


def test_a_report_has_no_draft_while_its_page_is_computed(tmp_path, monkeypatch):
    def page_of(published):
        return b"%d drafts" % len(list(tmp_path.glob("qcmine-draft-*")))

    monkeypatch.setattr("qcmine.report.page.page_of", page_of)
    qcmine(*WRITERS["report"], "page.html")
    assert (tmp_path / "page.html").read_text() == "0 drafts"


def test_a_run_does_not_replace_the_source_of_its_graph_file(tmp_path):
    source = write_edges(tmp_path / "data/groups.tsv", noise(10, 0.5))
    qcmine("convert", source, "other.qcg")
    before = snapshot(tmp_path)
    outcome = qcmine("groups", "other.qcg", "--out", "data", "--overwrite")
    assert (outcome.exit_code, "was converted from" in outcome.stderr) == (2, True)
    assert snapshot(tmp_path) == before
