"""What qcmine.jit assumes of Numba, some of which Numba does not document."""

import ast
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import qcmine
from qcmine.jit import inline, kernel
from qcmine.jit.bitsets import add, bitset_at, holds, remove, size_of
from qcmine.jit.lanes import greater, greatest, lesser, load, ones, store, total, where
from qcmine.jit.pointers import ahead, start_of

CALLER = """
from numba.core import event
from callee import number
from qcmine.jit import kernel

@kernel
def answer(x):
    return number() + x

with event.install_recorder("numba:compile") as recorder:
    print(answer(0), answer(0.5), "compiled" if recorder.buffer else "cached")
"""
CALLEE = "from qcmine.jit import inline\n@inline\ndef number():\n    return {}\n"


@pytest.fixture
def launch(tmp_path):
    (tmp_path / "source").mkdir()
    (tmp_path / "source/caller.py").write_text(CALLER)
    (tmp_path / "source/callee.py").write_text(CALLEE.format(1))

    def launch(**environment):
        environment = {**os.environ, "QCMINE_CACHE": str(tmp_path / "cache"), **environment}
        command = [sys.executable, "-B", tmp_path / "source/caller.py"]
        return subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment)

    return launch


def test_the_cache_survives_a_race_and_damage_and_sees_a_change_to_a_callee(launch, tmp_path):
    for racer in [launch(), launch()]:
        assert racer.communicate()[0].startswith("1 1.5")
    assert launch().communicate()[0] == "1 1.5 cached\n"
    for file in (tmp_path / "cache").iterdir():
        os.truncate(file, 100)
    assert launch().communicate()[0] == "1 1.5 compiled\n"
    (tmp_path / "source/callee.py").write_text(CALLEE.format(2))
    assert launch().communicate()[0] == "2 2.5 compiled\n"


def test_with_no_home_to_write_in_the_cache_goes_to_the_temporary_folder(launch, tmp_path):
    nowhere = {
        "QCMINE_CACHE": "",
        "XDG_CACHE_HOME": "",
        "HOME": os.devnull,
        "TMPDIR": str(tmp_path),
    }
    assert launch(**nowhere).communicate()[0] == "1 1.5 compiled\n"
    assert launch(**nowhere).communicate()[0] == "1 1.5 cached\n"


def test_compiled_code_counts_no_references_and_inlines_its_parts(monkeypatch):
    @inline
    def first_of_tail(array):
        return array[1:][0]

    @kernel
    def second(array):
        return first_of_tail(array)

    monkeypatch.setattr(second._cache, "load_overload", lambda *_: None)
    assert second(np.arange(3)) == 1
    (code,) = second.inspect_llvm().values()
    assert "NRT_incref" not in code
    assert not [line for line in code.splitlines() if " call " in line and "first_of_tail" in line]


@kernel
def arithmetic(array, mask):
    pointer = start_of(array)
    a, b = load(pointer, 0), load(ahead(pointer, 32), 0)
    store(pointer, 2, where(mask, (a + b) * 3 - (a & b), lesser(a, b) << 2 >> 1))
    store(pointer, 3, ones(greater(a, -5)))
    return a < b, a <= 0, a > b, a >= 0, total(a * 2_000_000), greatest(b)


def test_lanes_compute_what_numpy_does():
    array = np.random.default_rng(1).integers(-1000, 1000, 128).astype(np.int32)
    a, b, chosen, counted = array.reshape(4, 32)
    bits = 1 << np.arange(32)
    scalars = arithmetic(array, int(bits[b > 0].sum()))
    masks = [bits[flags].sum() for flags in (a < b, a <= 0, a > b, a >= 0)]
    assert scalars == (*masks, int(a.sum()) * 2_000_000, b.max())
    assert (chosen == np.where(b > 0, (a + b) * 3 - (a & b), np.minimum(a, b) * 2)).all()
    assert (counted == np.bitwise_count(np.maximum(a, -5).view(np.uint32))).all()


@kernel
def listed(words, added, out):
    bitset = bitset_at(start_of(words), len(words))
    for v in added:
        add(bitset, v)
    remove(bitset, 5)
    for v in bitset:
        out[v] += 1
    return size_of(bitset), holds(bitset, 31), holds(bitset, 5)


def test_a_bitset_gives_each_member_once_across_empty_words():
    out = np.zeros(160, np.int32)
    assert listed(np.zeros(5, np.int32), np.array([0, 5, 31, 96, 127]), out) == (4, True, False)
    assert np.repeat(np.arange(160), out).tolist() == [0, 31, 96, 127]


def test_compiled_code_uses_no_part_from_a_subpackage_that_its_cache_ignores():
    package = Path(qcmine.__file__).parent
    checked = 0
    for file in package.glob("*/**/*.py"):
        tree, home = ast.parse(file.read_text()), file.relative_to(package).parts[0]
        foreign = {
            alias.asname or alias.name
            for node in ast.walk(tree)
            if isinstance(node, ast.ImportFrom) and node.module.startswith("qcmine.")
            if node.module.split(".")[1] not in (home, "jit", "arrays")
            for alias in node.names
        }
        for node in ast.walk(tree):
            decorators = {ast.unparse(each) for each in getattr(node, "decorator_list", ())}
            if decorators & {"kernel", "vector_kernel", "inline", "routine"}:
                names = [n for line in node.body for n in ast.walk(line) if isinstance(n, ast.Name)]
                assert not foreign & {name.id for name in names}, (file, node.name)
                checked += 1
    assert checked > 50
