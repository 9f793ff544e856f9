"""Compile a kernel to an object file that runs without Numba."""

import os
from collections.abc import Callable
from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.typed_passes import NativeLowering

from qcmine.jit.compiler.entry import entry_for
from qcmine.jit.compiler.inference import lean_inference
from qcmine.jit.compiler.lowering import LeanLowering
from qcmine.jit.compiler.parts import compiling, dispatcher_of, signature_of
from qcmine.jit.machine import Code, target_machine
from qcmine.jit.parts import Part

# These serve closures, comprehensions and array expressions, which kernels do not have. The last
# one clears each variable after its last use, which matters only where references are counted.
_IDLE_PASSES = ("inline_closure_likes", "nopython_rewrites", "ir_legalization")


def compile_to_object(
    function: Callable[..., Any], arguments: tuple[Any, ...], *, short_loops: bool
) -> Code:
    """Return code that takes arguments of the same types as these."""
    signature = signature_of(arguments)
    name = f"{function.__name__}_{os.urandom(8).hex()}"
    with compiling(_nrt=False, pipeline_class=_Compiler), lean_inference():
        dispatcher = dispatcher_of(Part(function, inlined=True))
        dispatcher.compile(signature)
        compiled = dispatcher.overloads[signature]
        entry, argument_layout, result_layout = entry_for(compiled, name)
        module = llvm.parse_assembly(str(entry))
        _link(compiled.library, module)
        machine = target_machine()
        _hide_all_but(name, module)
        _optimise(module, machine, short_loops)
        _require_self_contained(module, function.__name__)
        return Code(name, argument_layout, result_layout, machine.emit_object(module))


class _Library(JITCodeLibrary):  # type: ignore[misc]
    """A Numba library that stops at LLVM's intermediate code.

    Numba would optimise each part, generate its machine code, and copy it into every caller to
    repeat that. Python never calls a part, so it is enough to do it once, for the whole kernel.
    """

    @property
    def codegen(self) -> Any:
        return self  # Numba only calls `set_env` on it

    def set_env(self, name: str, environment: Any) -> None:
        """Do nothing: there is no machine code to hold the environment."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True


class _Compiler(Compiler):  # type: ignore[misc]
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _Library(self.state.targetctx.codegen(), "part")

    def define_pipelines(self) -> list[Any]:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [
            (LeanLowering if step is NativeLowering else step, description)
            for step, description in pipeline.passes
            if step.name() not in _IDLE_PASSES
        ]
        pipeline.finalize()
        return [pipeline]


def _link(kernel: Any, module: Any) -> None:
    """Add to the module the kernel's code, and that of each function that it calls."""
    libraries = [kernel]
    for library in libraries:
        if isinstance(library, _Library):
            module.link_in(library._final_module, preserve=True)
            libraries += [
                new for new in dict.fromkeys(library._linking_libraries) if new not in libraries
            ]
    # Numba's own are complete, and of them LLVM takes only what the module calls by now.
    for library in libraries:
        if not isinstance(library, _Library):
            module.link_in(library._get_module_for_linking(), preserve=True)
    module.verify()


def _hide_all_but(name: str, module: Any) -> None:
    """Make the other symbols internal, so that unused ones go and kernels' names cannot clash."""
    for symbol in (*module.functions, *module.global_variables):
        if not symbol.is_declaration and symbol.name != name:
            symbol.linkage = "internal"


def _optimise(module: Any, machine: Any, short_loops: bool) -> None:
    """Unrolling or vectorising would slow down loops of only two or three iterations."""
    tuning = llvm.create_pipeline_tuning_options(speed_level=3)
    tuning.loop_unrolling = tuning.loop_vectorization = not short_loops
    tuning.slp_vectorization = False
    builder = llvm.create_pass_builder(machine, tuning)
    builder.getModulePassManager().run(module, builder)


def _require_self_contained(module: Any, name: str) -> None:
    """A call into Numba's library would crash a later run, which does not import Numba."""
    for symbol in (*module.functions, *module.global_variables):
        if symbol.is_declaration and not symbol.name.startswith("llvm."):
            raise TypeError(f"the kernel {name} needs {symbol.name}, which is not part of it")
