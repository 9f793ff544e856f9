import re
import subprocess
import sys
from pathlib import Path

import pytest

from qcmine.formats import readers
from qcmine.formats.registry import FORMATS


def test_each_format_has_one_module_and_a_fixture():
    modules = {file.stem for file in Path(readers.__file__).parent.glob("[a-z]*.py")}
    fixtures = {file.stem for file in Path(__file__).with_name("fixtures").iterdir()}
    assert modules == fixtures == set(FORMATS)


@pytest.mark.parametrize("name", FORMATS)
def test_a_module_has_the_functions_that_its_row_declares(name):
    module = FORMATS[name].reader()
    assert callable(module.read)
    assert hasattr(module, "recognize") == FORMATS[name].has_recognizer


def test_the_docs_list_every_format():
    page = (Path(__file__).parents[2] / "docs/input.md").read_text()
    section = page.partition("\n## Formats\n")[2].partition("\n#")[0]
    assert set(re.findall(r"(?m)^\| `(\w+)` \|", section)) == set(FORMATS)


def test_the_table_imports_no_reader_and_no_numpy():
    code = "import sys, qcmine.formats.registry; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "qcmine.formats.registry" in modules
    assert not {"numpy", "qcmine.formats.readers"} & set(modules)
