import os
import subprocess
import sys

import pytest

CALLER = """
import sys
from callee import number
from qcmine.jit import kernel

@kernel
def answer(x):
    return number() + x

print(answer(0), answer(0.5), "compiled" if "numba" in sys.modules else "cached")
"""
CALLEE = "from qcmine.jit import inline\n@inline\ndef number():\n    return 1\n"


@pytest.fixture
def launch(tmp_path):
    """Start a program that calls a kernel, with Python code to run `before` and `after` it."""
    (tmp_path / "source").mkdir()
    (tmp_path / "source/caller.py").write_text(CALLER)
    (tmp_path / "source/callee.py").write_text(CALLEE)

    def launch(before="", after="", **settings):
        environment = {
            **os.environ,
            "PYTHONPATH": str(tmp_path / "source"),
            "TMPDIR": str(tmp_path),
            "QCMINE_CACHE": str(tmp_path / "cache"),
            "QCMINE_JIT": "",
            **{name: str(value) for name, value in settings.items()},
        }
        command = [sys.executable, "-B", "-c", f"{before}\nimport caller\n{after}"]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return subprocess.Popen(command, text=True, env=environment, cwd=tmp_path, **pipes)

    return launch
