"""The code of `qcmine.jit.lanes`."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from qcmine.jit.compiler.pointers import POINTER
from qcmine.jit.lanes import WIDTH

_I32, _I64 = ir.IntType(32), ir.IntType(64)
_VECTOR = ir.VectorType(_I32, WIDTH)
_MASK = ir.VectorType(ir.IntType(1), WIDTH)

_LanesType = type("LanesType", (types.Type,), {})
_LANES = _LanesType("Lanes")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _vector(builder: Any, value: Any) -> Any:
    """The value if it is a vector already, or else that integer in every lane."""
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(_VECTOR(ir.Undefined), builder.trunc(value, _I32), _I32(0))
    return builder.shuffle_vector(first, _VECTOR(ir.Undefined), _VECTOR(None))


def _operand(kind: Any) -> Any:
    return kind if kind == _LANES else types.int64


def _call(builder: Any, name: str, returns: Any, *arguments: Any) -> Any:
    signature = ir.FunctionType(returns, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), arguments)


def _define_operator(function: Any, returns: Any, build: Callable[[Any, Any, Any], Any]) -> None:
    def typer(left: Any, right: Any) -> Any:
        return returns if left == _LANES else None

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        right = context.cast(builder, arguments[1], signature.args[1], _operand(signature.args[1]))
        return build(builder, arguments[0], _vector(builder, right))

    type_callable(function)(lambda context: typer)
    lower_builtin(function, _LanesType, types.Any)(emit)


def _comparison(symbol: str) -> Callable[[Any, Any, Any], Any]:
    def build(builder: Any, left: Any, right: Any) -> Any:
        return builder.zext(builder.bitcast(builder.icmp_signed(symbol, left, right), _I32), _I64)

    return build


for _function, _build in (
    (operator.add, ir.IRBuilder.add),
    (operator.iadd, ir.IRBuilder.add),
    (operator.sub, ir.IRBuilder.sub),
    (operator.mul, ir.IRBuilder.mul),
    (operator.and_, ir.IRBuilder.and_),
    (operator.or_, ir.IRBuilder.or_),
    (operator.lshift, ir.IRBuilder.shl),
    (operator.rshift, ir.IRBuilder.ashr),
):
    _define_operator(_function, _LANES, _build)
for _function, _symbol in (
    (operator.lt, "<"),
    (operator.le, "<="),
    (operator.gt, ">"),
    (operator.ge, ">="),
):
    _define_operator(_function, types.int64, _comparison(_symbol))


def _lowered(signature: Any, build: Callable[..., Any]) -> tuple[Any, Callable[..., Any]]:
    return signature, lambda context, builder, _, arguments: build(builder, *arguments)


def _address(builder: Any, pointer: Any, block: Any) -> Any:
    first = builder.gep(pointer, [builder.mul(block, _I64(WIDTH))])
    return builder.bitcast(first, _VECTOR.as_pointer())


@intrinsic
def load(typing: Any, pointer: Any, block: Any) -> Any:
    def build(builder: Any, pointer: Any, block: Any) -> Any:
        return builder.load(_address(builder, pointer, block), align=4)

    return _lowered(_LANES(POINTER, types.int64), build)


@intrinsic
def store(typing: Any, pointer: Any, block: Any, lanes: Any) -> Any:
    def build(builder: Any, pointer: Any, block: Any, lanes: Any) -> None:
        builder.store(_vector(builder, lanes), _address(builder, pointer, block), align=4)

    return _lowered(types.none(POINTER, types.int64, _operand(lanes)), build)


@intrinsic
def broadcast(typing: Any, value: Any) -> Any:
    return _lowered(_LANES(types.int64), _vector)


@intrinsic
def where(typing: Any, mask: Any, yes: Any, no: Any) -> Any:
    def build(builder: Any, mask: Any, yes: Any, no: Any) -> Any:
        flags = builder.bitcast(builder.trunc(mask, _I32), _MASK)
        return builder.select(flags, _vector(builder, yes), _vector(builder, no))

    return _lowered(_LANES(types.int64, _operand(yes), _operand(no)), build)


@intrinsic
def popcount(typing: Any, lanes: Any) -> Any:
    def build(builder: Any, lanes: Any) -> Any:
        return _call(builder, f"llvm.ctpop.v{WIDTH}i32", _VECTOR, lanes)

    return _lowered(_LANES(_LANES), build)


@intrinsic
def nonzero(typing: Any, lanes: Any) -> Any:
    def build(builder: Any, lanes: Any) -> Any:
        return _comparison("!=")(builder, lanes, _VECTOR(None))

    return _lowered(types.int64(_LANES), build)


def _pairwise(name: str) -> Any:
    def build(builder: Any, left: Any, right: Any) -> Any:
        return _call(builder, f"llvm.{name}.v{WIDTH}i32", _VECTOR, left, _vector(builder, right))

    return intrinsic(lambda typing, left, right: _lowered(_LANES(_LANES, _operand(right)), build))


def _reduction(name: str, lane: Any) -> Any:
    def build(builder: Any, lanes: Any) -> Any:
        widened = lanes if lane == _I32 else builder.sext(lanes, ir.VectorType(lane, WIDTH))
        result = _call(builder, f"llvm.vector.reduce.{name}.v{WIDTH}{lane}", lane, widened)
        return builder.sext(result, _I64)

    return intrinsic(lambda typing, lanes: _lowered(types.int64(_LANES), build))


lesser, greater = _pairwise("smin"), _pairwise("smax")
total, greatest = _reduction("add", _I64), _reduction("smax", _I32)
