"""Kernels that are compiled before they are called: by helpers, and by `qcmine compile`."""

import sys

import pytest
from harness import qcmine

from qcmine.cli import compilers
from qcmine.jit import cache, cache_folder, filling
from qcmine.jit.machine import Code
from qcmine.jit.variants import Variant

WANTED = """
import sys
from qcmine.jit import ahead, kernel
from later import first, second
wanted = lambda: [*first.declared_variants(), *second.declared_variants()]
"""
LATER = """
from qcmine.jit import kernel
@kernel
def first(x: int) -> int:
    return x + 1
@kernel
def second(x: int) -> int:
    return x + 2
"""
HELPER = WANTED + "ahead.help_with(wanted(), int(sys.argv[-1])); open('helped', 'a').write('x')"
LEAD = """
context = ahead.compiling_ahead(wanted, [sys.executable, "-B", "-c", {!r}], lambda: 1)
context.__enter__()
"""
WITHOUT_A_COMPILER = """
import psutil, qcmine.jit.compiler.objects as objects
psutil.wait_procs(psutil.Process().children())
objects.compile_to_object = None
"""
CALL = """
print(first(1), second(1))
context.__exit__(None, None, None)
import psutil
print(psutil.Process().children())
"""


@pytest.fixture
def lead(launch, tmp_path):
    (tmp_path / "source/later.py").write_text(LATER)

    def lead(helper, after):
        return launch(WANTED + LEAD.format(helper), after, QCMINE_JIT="loader").communicate()

    return lead


def test_a_first_run_takes_what_a_helper_compiles_and_a_later_one_starts_none(lead, tmp_path):
    for _ in range(2):
        assert lead(HELPER, WITHOUT_A_COMPILER + CALL)[0].endswith("\n2 3\n[]\n")
        assert (tmp_path / "helped").read_text() == "x"


@pytest.mark.parametrize("helper", ["1 / 0", "import signal; signal.pause()"])
def test_a_helper_that_fails_or_hangs_does_no_harm(lead, helper):
    assert lead(helper, CALL) == ("1 1.5 compiled\n2 3\n[]\n", "")


def test_every_kernel_declares_its_types_and_every_list_names_some():
    kernels = filling.kernels_in(filling.EVERYTHING)
    assert len(kernels) > 50 and [k.__name__ for k in kernels if not k.declared_variants()] == []
    for sources in (compilers.RESULTS, compilers.MAP, *compilers.GROUPS.values()):
        assert all(filling.kernels_in([source]) for source in sources)


def forget_folders():
    cache_folder.choose.cache_clear()
    cache_folder.shared_folder.cache_clear()


@pytest.fixture
def installation(tmp_path, monkeypatch):
    """Its own folder and cache, and a compiler that only makes up some code."""

    def made_up(variant):
        cache.save(variant.name, code := Code("entry", "", "", variant.name.encode()))
        return code

    monkeypatch.setattr(Variant, "code", made_up)
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    monkeypatch.setenv("QCMINE_CACHE", str(tmp_path / "own"))
    monkeypatch.setenv("QCMINE_JIT", "loader")
    forget_folders()
    yield tmp_path
    forget_folders()


def test_compile_fills_the_cache_once(installation):
    count = len({variant.name for variant in filling.variants_in(filling.EVERYTHING)})
    assert f" {count} newly compiled" in qcmine("compile", "--workers", 1).stdout
    assert len(list((installation / "own").iterdir())) == count
    assert " 0 newly compiled" in qcmine("compile", "--workers", 1).stdout


def test_shared_code_is_used_unless_others_may_have_changed_it(installation):
    assert qcmine("compile", "--workers", 1, "--shared").exit_code == 0
    for file in (installation / "own").iterdir():
        file.unlink()
    one, other, *_ = (installation / "qcmine-kernels").iterdir()
    other.chmod(0o666)
    assert cache.load(one.name) and not cache.load(other.name)
    assert one.stat().st_mode & 0o004 and one.parent.stat().st_mode & 0o001
    one.parent.chmod(0o777)
    cache_folder.shared_folder.cache_clear()
    assert not cache.load(one.name)
