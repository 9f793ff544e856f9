"""Numba's share of the work: from Python functions to LLVM's intermediate code, and no further."""

import functools
import importlib
from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import cpu_target
from numba.extending import typeof_impl

from qcmine.jit.parts import Part, Primitive


@functools.cache
def dispatcher_of(part: Part) -> Any:
    return numba.njit(
        part.function,
        forceinline=part.inlined,
        error_model="numpy",
        _nrt=False,
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
        pipeline_class=_Compiler,
    )


@typeof_impl.register(Part)
def _type_of_part(part: Part, context: Any) -> Any:
    return numba.typeof(dispatcher_of(part))


@typeof_impl.register(Primitive)
def _type_of_primitive(primitive: Primitive, context: Any) -> Any:
    return _resolve(primitive.name)


@functools.cache
def _resolve(name: str) -> Any:
    module, attribute = name.split(".")
    intrinsic = getattr(importlib.import_module(f"{__package__}.{module}"), attribute)
    cpu_target.typing_context.refresh()
    return cpu_target.typing_context.resolve_value_type(intrinsic)


class _Library(JITCodeLibrary):  # type: ignore[misc]
    """Left alone, Numba optimises each part and makes machine code of it, and does both again in
    every caller, all the way up. Python never calls a part, so the kernel's turn is enough.
    """

    @property
    def codegen(self) -> Any:
        return self  # only asked to `set_env`

    def set_env(self, name: str, environment: Any) -> None:
        """There is no machine code to tell."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Compiler(Compiler):  # type: ignore[misc]
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _Library(self.state.targetctx.codegen(), "part")
