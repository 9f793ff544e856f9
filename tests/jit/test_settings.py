"""The fallback to plain `njit`, and the environment variables that bear on compiling."""

import platform

import numpy as np
import pytest

from qcmine.cli.progress import watching
from qcmine.errors import QcmineError
from qcmine.jit import cache, kernel

on_x86 = pytest.mark.skipif(platform.machine() != "x86_64", reason="it names an x86 CPU")

VECTORS = """
import numpy as np
from qcmine.jit import vector_kernel
from qcmine.jit.lanes import load, popcount, total
from qcmine.jit.pointers import start_of

@vector_kernel
def count(array):
    return total(popcount(load(start_of(array), 0)))

print(count(np.full(32, 7, np.int32)))
"""


@pytest.fixture
def vectors(tmp_path, launch):
    (tmp_path / "source/vectors.py").write_text(VECTORS)
    return "import vectors"


@pytest.mark.parametrize(
    "fault",
    [
        "sys.modules['qcmine.jit.compiler.entry'] = None",
        "machine.object = type('Larger', (), {'__slots__': ['a']})",
        "machine.llvm.ExecutionEngine.add_object_file = lambda *_: None",
    ],
    ids=["Numba's internals", "NumPy's layout", "loading"],
)
def test_where_the_loader_fails_njit_takes_over_and_says_so_once(launch, vectors, fault):
    before = f"import sys; from qcmine.jit import machine; {fault}"
    output, warnings = launch(before, vectors).communicate()
    assert output == "1 1.5 compiled\n96\n"
    assert warnings.count("compiles with plain Numba") == 1


def test_njit_can_be_forced(launch, vectors, tmp_path):
    run = launch(after=vectors, QCMINE_JIT="njit", NUMBA_DISABLE_JIT=1)
    assert run.communicate() == ("1 1.5 compiled\n96\n", "")
    assert not (tmp_path / "cache").exists()


def test_numbas_settings_apply_to_the_users_code_and_not_to_ours(launch, tmp_path):
    def sizes(folder):
        return {file.name: file.stat().st_size for file in (tmp_path / folder).iterdir()}

    users = "import numba; print(type(numba.njit(lambda: 1)).__name__, int(numba.config.OPT))"
    settings = {f"NUMBA_{name}": 1 for name in ("DISABLE_JIT", "DEBUG_JIT", "DEBUGINFO", "OPT")}
    usual, unusual = launch(), launch(after=users, QCMINE_CACHE="other", **settings)
    assert unusual.communicate() == ("1 1.5 compiled\nfunction 1\n", "")
    usual.communicate()
    assert sizes("other") == sizes("cache")


@pytest.mark.parametrize(("mode", "error"), [("loader", RuntimeError), ("njit", IndexError)])
def test_bounds_are_checked_on_request(monkeypatch, mode, error):
    monkeypatch.setenv("NUMBA_BOUNDSCHECK", "1")
    monkeypatch.setenv("QCMINE_JIT", mode)
    with pytest.raises(error):
        kernel(lambda array: array[2])(np.zeros(4)[:2])


@pytest.mark.parametrize(
    ("variable", "value"),
    [
        ("QCMINE_JIT", "off"),
        ("QCMINE_CPU", "abacus"),
        ("QCMINE_CPU", "i386"),
        ("NUMBA_CPU_NAME", "abacus"),
    ],
)
def test_a_setting_that_cannot_be_honoured_is_refused(launch, variable, value):
    run = launch(**{variable: value})
    assert f"{QcmineError.__name__}: {variable} is '{value}', which is not" in run.communicate()[1]
    assert run.returncode == 1


@on_x86
@pytest.mark.parametrize("cpu", ["icelake-server", "bdver4"])  # no host has both AVX-512 and XOP
def test_code_for_another_cpu_uses_no_instruction_that_this_one_lacks(launch, vectors, cpu):
    run = launch(after=vectors, QCMINE_CPU=cpu)
    assert run.communicate() == ("1 1.5 compiled\n96\n", "")


@pytest.mark.parametrize(
    ("mode", "promise"),
    [("loader", "Later runs reuse it."), ("njit", "It cannot be kept for later runs.")],
)
def test_the_note_on_compiling_says_whether_the_code_is_kept(monkeypatch, capsys, mode, promise):
    monkeypatch.setenv("QCMINE_JIT", mode)
    monkeypatch.setattr(cache, "load", lambda name: None)
    with watching():
        assert kernel(lambda x: x + 1)(1) == 2
    assert capsys.readouterr().err == f"Compiling code that this job needs. {promise}\n"
