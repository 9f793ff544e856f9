"""A kernel's entry: the function that reads the argument slots, calls it and writes the results."""

from collections.abc import Iterator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.np.numpy_support import as_dtype

_SLOT_BYTES = 8
_BYTE = ir.IntType(8)
_ADDRESS, _SIZES = _BYTE.as_pointer(), cgutils.intp_t.as_pointer()
# NumPy's ABI: after the head of every Python object, an array has its data, its number of
# dimensions, its shape and its strides. `machine.check_array_layout` checks this.
_OBJECT_HEAD = ir.ArrayType(_BYTE, object.__basicsize__)
_ARRAY_OBJECT = ir.LiteralStructType([_OBJECT_HEAD, _ADDRESS, ir.IntType(32), _SIZES, _SIZES])
_DATA, _SHAPE, _STRIDES = 1, 3, 4


def entry_for(compiled: Any, name: str) -> tuple[Any, str, str]:
    """Return a module with the entry function, and the layouts of its arguments and results."""
    context, signature = compiled.target_context, compiled.signature
    module = context.create_module(name)
    entry = ir.Function(module, ir.FunctionType(_BYTE, [_ADDRESS, _ADDRESS]), name)
    builder = ir.IRBuilder(entry.append_basic_block())
    arguments, results = (_Slots(context, builder, row) for row in entry.args)
    values = [arguments.read(kind) for kind in signature.args]
    status, value = context.call_internal_no_propagate(builder, compiled.fndesc, signature, values)
    with builder.if_then(status.is_error):
        builder.ret(_BYTE(0))
    results.write(signature.return_type, value)
    builder.ret(_BYTE(1))
    return module, "".join(arguments.layout), "".join(results.layout)


class _Slots:
    """Generates the code that reads or writes a row of slots, one slot after another."""

    def __init__(self, context: Any, builder: Any, row: Any) -> None:
        self._context, self._builder, self._row = context, builder, row
        self.layout: list[str] = []

    def read(self, kind: Any) -> Any:
        if isinstance(kind, types.BaseTuple):
            return self._context.make_tuple(self._builder, kind, [self.read(item) for item in kind])
        if isinstance(kind, types.Array):
            address = self._builder.inttoptr(self.read(types.uintp), _ARRAY_OBJECT.as_pointer())
            return self._array_at(address, kind)
        return self._context.unpack_value(self._builder, kind, self._next(kind))

    def write(self, kind: Any, value: Any) -> None:
        if isinstance(kind, types.BaseTuple):
            for item in zip(kind, cgutils.unpack_tuple(self._builder, value), strict=True):
                self.write(*item)
        elif kind != types.none:
            self._context.pack_value(self._builder, kind, value, self._next(kind))

    def _next(self, kind: Any) -> Any:
        if not isinstance(kind, types.Boolean | types.Integer | types.Float):
            raise TypeError(f"a kernel cannot take or return {kind}")
        slot = self._builder.gep(self._row, [cgutils.intp_t(_SLOT_BYTES * len(self.layout))])
        dtype = as_dtype(types.unliteral(kind))
        self.layout.append(dtype.char + "x" * (_SLOT_BYTES - dtype.itemsize))
        return self._builder.bitcast(slot, self._context.get_data_type(kind).as_pointer())

    def _array_at(self, address: Any, kind: Any) -> Any:
        context, builder = self._context, self._builder

        def field(index: int) -> Any:
            return builder.load(cgutils.gep_inbounds(builder, address, 0, index))

        def sizes(index: int) -> Iterator[Any]:
            for axis in range(kind.ndim):
                yield builder.load(cgutils.gep_inbounds(builder, field(index), axis))

        array = context.make_array(kind)(context, builder)
        context.populate_array(
            array,
            data=builder.bitcast(field(_DATA), array.data.type),
            shape=list(sizes(_SHAPE)),
            strides=list(sizes(_STRIDES)),
            itemsize=as_dtype(kind.dtype).itemsize,
            meminfo=None,
        )
        return array._getvalue()
