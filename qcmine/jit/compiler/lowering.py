"""Generate less of LLVM's intermediate code than Numba does, for the same machine code.

Numba keeps a variable in memory, and copies an array's seven words to memory for each item that it
reads. LLVM removes all of that again, but to write it in Python and to parse it takes time.
"""

from collections import Counter
from typing import Any

from numba import types
from numba.core import cgutils, ir, lowering, typed_passes
from numba.core.analysis import compute_cfg_from_blocks, compute_use_defs
from numba.core.compiler_machinery import register_pass
from numba.np import arrayobj


class _Lower(lowering.Lower):  # type: ignore[misc]
    def _find_singly_assigned_variable(self) -> None:
        """Keep a variable out of memory if its only assignment comes before every use."""
        super()._find_singly_assigned_variable()
        assignments = [
            (each.target.name, label)
            for label, block in self.blocks.items()
            for each in block.find_insts(ir.Assign)
        ]
        counts = Counter(name for name, _ in assignments)
        homes = {name: label for name, label in assignments if counts[name] == 1}
        dominators = compute_cfg_from_blocks(self.blocks).dominators()
        for label, names in compute_use_defs(self.blocks).usemap.items():
            for name in names & homes.keys():
                # The blocks are lowered in the order of their labels.
                if not (homes[name] < label and homes[name] in dominators.get(label, ())):
                    del homes[name]
        self._singly_assigned_vars = set(homes)

    def lower_getitem(self, result: Any, expression: Any, array: Any, index: Any, call: Any) -> Any:
        if (pointer := self._item_pointer(array, index)) is None:
            return super().lower_getitem(result, expression, array, index, call)
        kind = self.typeof(array.name)
        item = arrayobj.load_item(self.context, self.builder, kind, pointer)
        return self.context.cast(self.builder, item, kind.dtype, result)

    def lower_setitem(self, array: Any, index: Any, value: Any, call: Any) -> Any:
        if (pointer := self._item_pointer(array, index)) is None:
            return super().lower_setitem(array, index, value, call)
        kind, item = self.typeof(array.name), self._cast_var(value, call.args[2])
        item = self.context.cast(self.builder, item, call.args[2], kind.dtype)
        return arrayobj.store_item(self.context, self.builder, kind, item, pointer)

    def _item_pointer(self, array: Any, index: Any) -> Any:
        """None unless this is an array with an integer for each of its axes."""
        context, builder = self.context, self.builder
        kind, index_kind = self.typeof(array.name), index and self.typeof(index.name)
        is_tuple = isinstance(index_kind, types.BaseTuple)
        kinds = list(index_kind) if is_tuple else [index_kind]
        if not isinstance(kind, types.Array) or len(kinds) != kind.ndim:
            return None
        if context.enable_boundscheck or not all(isinstance(k, types.Integer) for k in kinds):
            return None
        model, whole = context.data_model_manager[kind], self.loadvar(array.name)
        data, shape = (model.get(builder, whole, field) for field in ("data", "shape"))
        shape, places = cgutils.unpack_tuple(builder, shape), self.loadvar(index.name)
        places = cgutils.unpack_tuple(builder, places) if is_tuple else [places]
        places = [
            arrayobj.fix_integer_index(context, builder, types.unliteral(each), place, size)
            for each, place, size in zip(kinds, places, shape, strict=True)
        ]
        if kind.layout == "C" and kind.ndim == 1:
            return builder.gep(data, places)
        strides = cgutils.unpack_tuple(builder, model.get(builder, whole, "strides"))
        return cgutils.get_item_pointer2(
            context, builder, data, shape, strides, kind.layout, places
        )


@register_pass(mutates_CFG=True, analysis_only=False)
class LeanLowering(typed_passes.NativeLowering):  # type: ignore[misc]
    _name = "qcmine_lowering"
    lowering_class = _Lower
