"""What qcmine.jit assumes of Numba, some of which Numba does not document."""

import ast
import math
import struct
import threading
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

import qcmine
from qcmine.jit import kernel
from qcmine.jit.bitsets import add, bitset_at, holds, remove, size_of
from qcmine.jit.lanes import greater, greatest, lesser, load, nonzero, popcount, store, total, where
from qcmine.jit.pointers import offset, start_of


@kernel
def corners(table):
    return table[0, -1], table[-1, 0], table[1:][0, 1], table.size


def read_only(array):
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    "view",
    [np.asarray, np.transpose, read_only, lambda table: table[::-2, 1::2], np.float32, np.uint8],
)
def test_a_kernel_sees_an_array_as_numpy_does_however_it_is_laid_out(view):
    table = view(np.arange(30).reshape(5, 6))
    assert corners(table) == corners.__wrapped__(table)


def test_a_table_of_one_row_needs_no_code_of_its_own():
    size = kernel(lambda table: table.size)
    assert (size(np.zeros((2, 3))), size(np.zeros((1, 3)))) == (6, 3)
    assert len(size._entries) == 1


class Inner(NamedTuple):
    flag: bool
    values: np.ndarray


@kernel
def echo(small, nested, real):
    large, inner = nested
    return small, large, not inner.flag, inner.values[1], real


def test_numbers_of_every_kind_go_in_and_come_out_of_nested_tuples():
    nested = (np.uint64(2**64 - 1), Inner(np.False_, np.array([1, -2], np.int16)))
    echoed = echo(np.int8(-3), nested, 0.25)
    assert echoed == (-3, 2**64 - 1, True, -2, 0.25)
    assert list(map(type, echoed)) == [int, int, bool, int, float]
    with pytest.raises(struct.error):
        echo(np.int8(0), (2**63, nested[1]), 0.25)


@kernel
def fill(array, values):
    array[:] = values[0]
    if len(values) > 1:
        raise ValueError


def test_a_kernel_that_would_write_to_a_read_only_array_or_that_raises_is_an_error():
    array = np.zeros(2)
    assert fill(array, np.ones(1)) is None
    assert array.tolist() == [1, 1]
    with pytest.raises(RuntimeError, match="fill raised"):
        fill(array, np.ones(2))
    with pytest.raises(Exception, match="setitem"):
        fill(read_only(array), np.ones(1))


def test_a_kernel_that_needs_numba_in_order_to_run_is_not_cached(monkeypatch):
    @kernel
    def gamma(x):
        return math.gamma(x)

    monkeypatch.setenv("QCMINE_JIT", "loader")
    with pytest.raises(TypeError, match="needs numba_gamma"):
        gamma(2.0)
    monkeypatch.setenv("QCMINE_JIT", "auto")
    assert gamma(4.0) == 6


def test_other_threads_run_while_a_kernel_does():
    @kernel
    def await_answer(flags, other):
        flags[0] = 1
        for turn in range(10**11):
            other[turn & 1] += 1  # it may be `flags`, for all that the compiler knows
            if flags[1]:
                return True
        return False

    def answer():
        while not flags[0]:
            time.sleep(0.001)
        flags[1] = 1

    flags = np.zeros(2, np.int64)
    threading.Thread(target=answer, daemon=True).start()
    assert await_answer(flags, np.zeros(2, np.int64))


@kernel
def arithmetic(array, mask):
    pointer = start_of(array)
    a, b = load(pointer, 0), load(offset(pointer, 32), 0)
    store(pointer, 2, where(mask, (a + b) * 3 - (a & b), lesser(a, b) << 2 >> 1))
    store(pointer, 3, popcount(greater(a, -5)))
    return a < b, a <= 0, a > b, a >= 0, nonzero(a & 1 | b & 2), total(a * 2_000_000), greatest(b)


def test_lanes_compute_what_numpy_does():
    array = np.random.default_rng(1).integers(-1000, 1000, 128).astype(np.int32)
    a, b, chosen, counted = array.reshape(4, 32)
    bits = 1 << np.arange(32)
    scalars = arithmetic(array, int(bits[b > 0].sum()))
    masks = [bits[flags].sum() for flags in (a < b, a <= 0, a > b, a >= 0, a & 1 | b & 2 != 0)]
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
