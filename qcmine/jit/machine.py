"""Describe this machine to LLVM, and load object files. This needs llvmlite but not Numba."""

import ctypes
import functools
import os
import struct
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import llvmlite.binding as llvm
import numpy as np

from qcmine.errors import QcmineError

_ENTRY_TYPE = ctypes.CFUNCTYPE(ctypes.c_bool, ctypes.c_char_p, ctypes.c_char_p)
# The features of the CPUs that stand for many. Hosts that have them all share their compiled code.
_LEVEL_2 = "crc32 cx16 popcnt sahf sse3 sse4.1 sse4.2 ssse3"
_LEVEL_3 = f"{_LEVEL_2} avx avx2 bmi bmi2 f16c fma lzcnt movbe xsave"
_LEVEL_4 = f"{_LEVEL_3} avx512bw avx512cd avx512dq avx512f avx512vl evex512"
_PORTABLE = {"generic": "", "x86-64-v2": _LEVEL_2, "x86-64-v3": _LEVEL_3, "x86-64-v4": _LEVEL_4}
_TRY_CPU = """
import resource, sys
import llvmlite.binding as llvm
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
llvm.initialize_native_target()
llvm.initialize_native_asmprinter()
machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(sys.argv[1])
machine.emit_object(llvm.parse_assembly("define void @f() { ret void }"))
"""


class Code(NamedTuple):
    """An object file with one function, which reads one row of slots and writes another."""

    entry: str  # its name, which no other code has
    arguments: str  # the layouts of the rows, for `struct`
    results: str
    object_file: bytes


@functools.cache
def target() -> tuple[str, str, str]:
    """The system, the CPU and its features.

    QCMINE_CPU names another CPU. Features that this host lacks stay off, or the code would crash.
    """
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell on every system
        features = ""
    if name := os.environ.get("QCMINE_CPU"):
        lacking = [feature for feature in features.split(",") if feature.startswith("-")]
        if name in _PORTABLE:
            lacking = [feature for feature in lacking if feature[1:] in _PORTABLE[name].split()]
        return llvm.get_process_triple(), name, ",".join(lacking)
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features


@functools.cache
def check_cpu(variable: str) -> None:
    """Raise QcmineError if this environment variable names a CPU that cannot be used here."""
    name = os.environ.get(variable)
    if not name or name in ("generic", llvm.get_host_cpu_name()):
        return
    # Only on x86 does LLVM list every feature that the host lacks, which `target` relies on.
    is_safe = variable != "QCMINE_CPU" or llvm.get_process_triple().startswith("x86")
    if not (is_safe and _llvm_accepts(name)):
        raise QcmineError(
            f"{variable} is {name!r}, which is not a CPU that this machine can compile for.\n"
            "Unset it, or set it to generic."
        )


def _llvm_accepts(cpu: str) -> bool:
    """Try it in another process, because LLVM aborts on a name that it cannot use."""
    import subprocess

    trial = subprocess.run([sys.executable, "-P", "-c", _TRY_CPU, cpu], capture_output=True)
    return trial.returncode == 0 and cpu.encode(errors="replace") not in trial.stderr


@functools.cache
def check_array_layout() -> None:
    """Raise TypeError unless an array object has its fields where `compiler/entry.py` looks."""

    def read(layout: str, address: int) -> tuple[int, ...]:
        return struct.unpack(layout, ctypes.string_at(address, struct.calcsize(layout)))

    array = np.empty((3, 5), np.int32)
    if sys.implementation.name == "cpython":  # where `id` is an address
        data, dimensions, shape, strides = read("PiPP", id(array) + object.__basicsize__)
        starts_right = (data, dimensions) == (array.ctypes.data, array.ndim)
        if starts_right and (read("2n", shape), read("2n", strides)) == (
            array.shape,
            array.strides,
        ):
            return
    raise TypeError("NumPy's arrays are not laid out as expected")


def target_machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    triple, cpu, features = target()
    return llvm.Target.from_triple(triple).create_target_machine(
        cpu, features, opt=3, reloc=_relocation(triple), codemodel="jitdefault", jit=True
    )


def load(code: Code) -> Callable[[bytes, Any], bool]:
    """Load the code and return its function, which releases the GIL and says if it succeeded."""
    engine = _engine()
    engine.add_object_file(llvm.ObjectFileRef.from_data(code.object_file))
    engine.finalize_object()
    if not (address := engine.get_function_address(code.entry)):
        raise OSError("LLVM did not load the object file")
    return _ENTRY_TYPE(address)


@functools.cache
def _engine() -> Any:
    """LLVM's loader. It owns the memory of all loaded code, so it must never be freed."""
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())


def _relocation(triple: str) -> str:
    """The relocation model that LLVM's loader supports on this architecture."""
    if triple.startswith("x86"):
        return "static"
    return "pic" if triple.startswith(("ppc", "powerpc")) else "default"
