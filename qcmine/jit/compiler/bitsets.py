"""The code of `qcmine.jit.bitsets`."""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl
from numba.extending import (
    intrinsic,
    lower_builtin,
    make_attribute_wrapper,
    models,
    register_model,
    type_callable,
)

from qcmine.jit.compiler.pointers import POINTER
from qcmine.jit.lanes import WIDTH

_I32, _I64 = ir.IntType(32), ir.IntType(64)

_WalkType = type("BitsetWalkType", (types.SimpleIteratorType,), {})
_WALK = _WalkType("BitsetWalk", types.int64)
_BitsetType = type("BitsetType", (types.SimpleIterableType,), {})
_BITSET = _BitsetType("Bitset", _WALK)

_FIELDS = [("data", POINTER), ("words", types.int64)]
_STATE = [(name, types.EphemeralPointer(types.int64)) for name in ("index", "rest")]
register_model(_BitsetType)(lambda manager, kind: models.StructModel(manager, kind, _FIELDS))
register_model(_WalkType)(lambda manager, kind: models.StructModel(manager, kind, _FIELDS + _STATE))
make_attribute_wrapper(_BitsetType, "words", "words")


def _fields(context: Any, builder: Any, kind: Any, value: Any = None) -> Any:
    return cgutils.create_struct_proxy(kind)(context, builder, value)


def _word(builder: Any, data: Any, index: Any) -> Any:
    return builder.zext(builder.load(builder.gep(data, [index])), _I64)


@intrinsic
def bitset_at(typing: Any, data: Any, words: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bitset = _fields(context, builder, _BITSET)
        bitset.data, bitset.words = arguments
        return bitset._getvalue()

    return _BITSET(POINTER, types.int64), emit


def _type_get(bitset: Any, index: Any) -> Any:
    return types.int64(_BITSET, types.int64) if bitset == _BITSET else None


def _get(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _word(builder, _fields(context, builder, _BITSET, arguments[0]).data, arguments[1])


def _type_set(bitset: Any, index: Any, word: Any) -> Any:
    return types.none(_BITSET, types.int64, types.int64) if bitset == _BITSET else None


def _set(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = _fields(context, builder, _BITSET, arguments[0]).data
    builder.store(builder.trunc(arguments[2], _I32), builder.gep(data, [arguments[1]]))
    return context.get_dummy_value()


def _begin_walk(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    bitset = _fields(context, builder, _BITSET, arguments[0])
    walk = _fields(context, builder, _WALK)
    walk.data, walk.words = bitset.data, bitset.words
    walk.index = cgutils.alloca_once_value(builder, _I64(-1))
    walk.rest = cgutils.alloca_once_value(builder, _I64(0))
    return walk._getvalue()


def _walk_on(context: Any, builder: Any, signature: Any, arguments: Any, result: Any) -> None:
    walk = _fields(context, builder, _WALK, arguments[0])
    test, refill, done = (builder.append_basic_block() for _ in range(3))
    builder.branch(test)

    builder.position_at_end(test)
    rest, index = builder.load(walk.rest), builder.load(walk.index)
    following = builder.add(index, _I64(1))
    empty = builder.icmp_signed("==", rest, _I64(0))
    more = builder.icmp_signed("<", following, walk.words)
    builder.cbranch(builder.and_(empty, more), refill, done)

    builder.position_at_end(refill)
    builder.store(following, walk.index)
    builder.store(_word(builder, walk.data, following), walk.rest)
    builder.branch(test)

    builder.position_at_end(done)
    result.set_valid(builder.not_(empty))
    lowest = builder.cttz(rest, ir.IntType(1)(0))
    result.yield_(builder.add(builder.mul(index, _I64(WIDTH)), lowest))
    builder.store(builder.and_(rest, builder.sub(rest, _I64(1))), walk.rest)


type_callable(operator.getitem)(lambda context: _type_get)
type_callable(operator.setitem)(lambda context: _type_set)
lower_builtin(operator.getitem, _BitsetType, types.int64)(_get)
lower_builtin(operator.setitem, _BitsetType, types.int64, types.int64)(_set)
lower_builtin("getiter", _BitsetType)(_begin_walk)
lower_builtin("iternext", _WalkType)(iternext_impl(RefType.UNTRACKED)(_walk_on))
