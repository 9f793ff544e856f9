"""This machine as LLVM sees it, and the loading of code for it. That takes llvmlite, not Numba."""

import ctypes
import functools
import os
from collections.abc import Callable
from typing import Any, NamedTuple

import llvmlite.binding as llvm

_ENTRY_TYPE = ctypes.CFUNCTYPE(ctypes.c_bool, ctypes.c_char_p, ctypes.c_char_p)


class Code(NamedTuple):
    """An object file with one function, which reads one row of slots and writes another."""

    entry: str  # its name, which no other code has
    arguments: str  # the layouts of the rows, for `struct`
    results: str
    object_file: bytes


@functools.cache
def target() -> tuple[str, str, str]:
    """The system, the CPU and its features. QCMINE_CPU names another CPU, such as "generic"."""
    if name := os.environ.get("QCMINE_CPU"):
        return llvm.get_process_triple(), name, ""
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell on every system
        features = ""
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features


def target_machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    triple, cpu, features = target()
    return llvm.Target.from_triple(triple).create_target_machine(
        cpu, features, opt=3, reloc=_relocation(triple), codemodel="jitdefault", jit=True
    )


def load(code: Code) -> Callable[[bytes, Any], bool]:
    """The code's function. It releases the GIL, and returns whether it succeeded."""
    engine = _engine()
    engine.add_object_file(llvm.ObjectFileRef.from_data(code.object_file))
    engine.finalize_object()
    return _ENTRY_TYPE(engine.get_function_address(code.entry))


@functools.cache
def _engine() -> Any:
    """It owns the memory that the code is in, so it is never dropped."""
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())


def _relocation(triple: str) -> str:
    """The model that LLVM's loader supports on this architecture."""
    if triple.startswith("x86"):
        return "static"
    return "pic" if triple.startswith(("ppc", "powerpc")) else "default"
