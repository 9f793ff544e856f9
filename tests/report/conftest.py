import csv
import shutil
import tempfile
from pathlib import Path

import pytest
from harness import qcmine
from playwright.sync_api import sync_playwright


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("the report's tests need `chromium` on PATH: install Debian's package")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def show(browser):
    """Opens a folder's report offline. It must log no error, and ask for no other file."""
    context, trouble = browser.new_context(offline=True), []

    def show(folder):
        assert qcmine("report", folder).exit_code == 0
        page, address = context.new_page(), (folder / "report.html").as_uri()
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("console", lambda message: message.type == "error" and trouble.append(message))
        page.on(
            "request",
            lambda request: request.url.split("#")[0] != address and trouble.append(request),
        )
        page.goto(address)
        return page

    yield show
    context.close()
    assert not trouble


@pytest.fixture
def grouped(tmp_path):
    def make(edges, *options, command="groups", header=("source", "target")):
        home = Path(tempfile.mkdtemp(dir=tmp_path))
        with (graph := home / "<b>&.csv").open("w") as file:
            csv.writer(file).writerows([header, *edges])
        done = qcmine(command, graph, *options, "--workers", 1, "--out", home / "out")
        assert done.exit_code == 0, done.output
        return home / "out"

    return make


@pytest.fixture
def markup():
    """Labels that would do harm if they were not kept as text."""
    return [
        "</script><script>document.title='owned'</script>",
        "<img src=x onerror=\"document.title='owned'\">",
        "<!--<script>",
        "$script ${data} &amp;",
        "__proto__",
        "long" * 500,
    ]
