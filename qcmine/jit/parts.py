"""Compile the parts of a kernel only as far as LLVM's intermediate code.

Left alone, Numba optimises each part and makes machine code of it, and does both again in every
caller, all the way up. Parts are never called from Python, so once, in the kernel, is enough.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _PartLibrary(JITCodeLibrary):  # type: ignore[misc]
    @property
    def codegen(self) -> Any:
        return self  # only asked to `set_env`

    def set_env(self, name: str, environment: Any) -> None:
        """There is no machine code to tell."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        """The kernel's turn will come."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


class PartCompiler(Compiler):  # type: ignore[misc]
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _PartLibrary(self.state.targetctx.codegen(), "part")
