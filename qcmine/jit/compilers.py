"""Numba's compiler, with LLVM told to do less."""

from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Library(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        """One pass over the finished module does the same."""
        module.data_layout = self._codegen._data_layout


class _PartLibrary(_Library):
    """Stops at LLVM's intermediate code.

    Left alone, Numba optimises each part and makes machine code of it, and does both again in
    every caller, all the way up. Python never calls a part, so the kernel's turn is enough.
    """

    @property
    def codegen(self) -> Any:
        return self  # only asked to `set_env`

    def set_env(self, name: str, environment: Any) -> None:
        """There is no machine code to tell."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _ShortLoopsLibrary(_Library):
    """Neither unrolls nor vectorises. On loops of two or three turns, setting that up is a loss."""

    def _optimize_final_module(self) -> None:
        tuning = llvm.create_pipeline_tuning_options(speed_level=3)
        tuning.loop_unrolling = tuning.loop_vectorization = tuning.slp_vectorization = False
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


class PartCompiler(Compiler):  # type: ignore[misc]
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _PartLibrary(self.state.targetctx.codegen(), "part")


class ShortLoopsCompiler(Compiler):  # type: ignore[misc]
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _ShortLoopsLibrary(self.state.targetctx.codegen(), "kernel")
        self.state.library.enable_object_caching()
