"""The examples in docstrings, in examples/, and in the Markdown pages work, and so do the links.

Each page runs from top to bottom in a temporary folder that holds a copy of examples/.

- A `python` block is run, and a `pycon` block is a doctest. A page's blocks share their names.
- In an `sh` block, each line that calls `qcmine` is run and must exit with 0. Others are ignored.
- So it is for the lines after `$ ` in a `console` block, or in one with no language. The lines
  shown below such a command must be among those that it prints, in that order. In them `...`
  stands for any text, and any number of seconds will do for another.
- A block is left out if the line before it is `<!-- not run -->`.

A command runs in this process, unless it needs a shell for a pipe or the like.
"""

import doctest
import importlib
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from harness import qcmine

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("benchmarks/*.md"))]
MODULES = [
    ".".join(("qcmine", *file.relative_to(ROOT).with_suffix("").parts)).replace(".qcmine", "", 1)
    for package in ("qcmine", "cli", "sched")
    for file in sorted((ROOT / package).rglob("*.py"))
    if ">>> " in file.read_text()
]

BLOCK = re.compile(r"^(<!-- not run -->\n)?( *)```(\w*)\n(.*?)^\2```$", re.MULTILINE | re.DOTALL)
CALL = re.compile(r"(^|[|&;] *)(?:\S*/)?qcmine(?= )")
NEEDS_SHELL = re.compile(r"[|&;<>$*]")
SECONDS = re.compile(r"[\d.,]+ s\b")


@pytest.fixture(autouse=True)
def beside_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


def run_page(text):
    names = {"__name__": "__main__"}
    for skipped, indent, language, body in BLOCK.findall(text):
        body = re.sub(rf"(?m)^{indent}", "", body)
        if skipped:
            continue
        if language == "python":
            exec(body, names)
        elif language == "pycon":
            run_doctest(doctest.DocTestParser().get_doctest(body, {}, "page", None, 0), names)
        elif language in ("sh", "bash", "console", ""):
            for command, shown in commands_in(body, prompted=language in ("console", "")):
                if CALL.search(command):
                    check_output(run_command(CALL.sub(r"\1qcmine", command)), shown)


def run_doctest(test, names):
    test.globs, failures = names, []
    doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(
        test, out=failures.append, clear_globs=False
    )
    assert not failures, "".join(failures)


def commands_in(body, prompted):
    """Each command, and the lines shown below it."""
    body = body.replace("\\\n", " ")
    if not prompted:
        return [(line, []) for line in body.splitlines()]
    parts = [part.splitlines() for part in re.split(r"(?m)^\$ ", body)[1:]]
    return [(lines[0], lines[1:]) for lines in parts]


def run_command(command):
    if NEEDS_SHELL.search(command):
        path = os.pathsep.join((str(Path(sys.executable).parent), os.environ["PATH"]))
        ended = subprocess.run(
            ["bash", "-o", "pipefail", "-c", command],
            env={**os.environ, "PATH": path},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        status, output = ended.returncode, ended.stdout
    else:
        ended = qcmine(*shlex.split(command, comments=True)[1:])
        status, output = ended.exit_code, ended.output
    assert status == 0, f"{command}\n{output}"
    return output


def check_output(output, shown):
    printed = iter(output.splitlines())
    for line in filter(str.strip, shown):
        pattern = ".*".join(map(re.escape, plain(line).split("...")))
        found = line.strip() == "..." or any(re.fullmatch(pattern, plain(each)) for each in printed)
        assert found, f"{line!r} is not in its place in:\n{output}"


def plain(line):
    return SECONDS.sub("0 s", " ".join(line.split()))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_on_a_page_work(page):
    run_page(page.read_text())


def test_the_pages_work_one_after_another_in_one_folder():
    for page in PAGES:
        run_page(page.read_text())


def prose_of(page):
    return BLOCK.sub("", page.read_text())


def anchors_of(page):
    """The anchors that GitHub gives to the page's headings."""
    headings = re.findall(r"(?m)^#+ (.*)", prose_of(page).lower())
    return [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]


def broken_links(page):
    broken = []
    for link in re.findall(r'(?:\]\(|src=")(?!https?:)([^)"]*)', prose_of(page)):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors_of(target)):
            broken.append(link)
    return broken


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_each_link_leads_to_a_file_and_a_heading(page):
    assert broken_links(page) == []


def test_a_broken_link_is_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# A `real` heading\n```sh\n# comment\n```\n"
        '[a](#a-real-heading) [b](page.md#comment) [c](gone.md) <img src="gone.png">'
    )
    assert broken_links(page) == ["page.md#comment", "gone.md", "gone.png"]


@pytest.mark.parametrize("name", MODULES)
def test_the_examples_in_docstrings_work(name):
    tests = doctest.DocTestFinder().find(importlib.import_module(name.removesuffix(".__init__")))
    assert any(test.examples for test in tests)
    for test in tests:
        run_doctest(test, test.globs)


def test_the_example_script_finds_the_two_largest_clubs(capsys):
    runpy.run_path("examples/api.py", run_name="__main__")
    assert re.findall(r"(?m)^ *(\d+) members", capsys.readouterr().out)[:2] == ["13", "11"]


@pytest.mark.parametrize(
    "block",
    [
        "```sh\nmake\n.venv/bin/qcmine mine \\\n  --no-such-option\n```",
        "```\n$ echo | qcmine info - | cat\n```",
        "```console\n$ qcmine info examples/clubs.edges\nVertices 80\n```",
        "```console\n$ qcmine info examples/clubs.edges\nEdges ...\nVertices ...\n```",
        "  ```python\n  assert 1 == 2\n  ```",
        "```pycon\n>>> 1 + 1\n3\n```",
    ],
)
def test_a_wrong_example_fails_unless_it_is_marked(block):
    with pytest.raises(AssertionError):
        run_page(block)
    run_page(f"<!-- not run -->\n{block}")
