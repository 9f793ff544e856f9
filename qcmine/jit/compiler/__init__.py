"""From a kernel's Python to an object file that runs without Numba."""

import os
from collections.abc import Callable
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core.compiler_lock import global_compiler_lock

from qcmine.jit.compiler import bitsets, lanes  # noqa: F401 (they register their types)
from qcmine.jit.compiler.entry import entry_for
from qcmine.jit.compiler.parts import dispatcher_of
from qcmine.jit.machine import Code, target_machine
from qcmine.jit.parts import Part


def compile_kernel(
    function: Callable[..., Any], arguments: tuple[Any, ...], *, short_loops: bool
) -> Code:
    """For arguments of the same kinds as these."""
    signature = tuple(map(_type_of, arguments))
    name = f"{function.__name__}_{os.urandom(8).hex()}"
    with global_compiler_lock:
        dispatcher = dispatcher_of(Part(function, inlined=True))
        dispatcher.compile(signature)
        compiled = dispatcher.overloads[signature]
        entry, argument_layout, result_layout = entry_for(compiled, name)
        module = llvm.parse_assembly(str(entry))
        module.link_in(compiled.library._final_module)
        machine = target_machine()
        _hide_all_but(name, module)
        _optimise(module, machine, short_loops)
        _require_self_contained(module, function.__name__)
        return Code(name, argument_layout, result_layout, machine.emit_object(module))


def _type_of(value: Any) -> Any:
    """Numba would type an int by its size, and the code is for all that come later."""
    if isinstance(value, tuple):
        return numba.types.BaseTuple.from_types(list(map(_type_of, value)), type(value))
    return numba.int64 if type(value) is int else numba.typeof(value)


def _hide_all_but(name: str, module: Any) -> None:
    """What is inlined can then be dropped, and no two kernels' parts clash."""
    for symbol in (*module.functions, *module.global_variables):
        if not symbol.is_declaration and symbol.name != name:
            symbol.linkage = "internal"


def _optimise(module: Any, machine: Any, short_loops: bool) -> None:
    """On loops of two or three turns, unrolling or vectorising is a loss."""
    tuning = llvm.create_pipeline_tuning_options(speed_level=3)
    tuning.loop_unrolling = tuning.loop_vectorization = not short_loops
    tuning.slp_vectorization = False
    builder = llvm.create_pass_builder(machine, tuning)
    builder.getModulePassManager().run(module, builder)


def _require_self_contained(module: Any, name: str) -> None:
    """A call into Numba's own library would work today, and crash when loaded from the cache."""
    for symbol in (*module.functions, *module.global_variables):
        if symbol.is_declaration and not symbol.name.startswith("llvm."):
            raise TypeError(f"the kernel {name} needs {symbol.name}, which is not part of it")
