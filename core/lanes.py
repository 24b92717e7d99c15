"""Eight real or complex numbers as one numba value.

A formula written on these types is vector code on any processor. The real parts are held apart from the imaginary ones,
and division and the square root take no care over overflow, so nothing branches.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 8
_PART = ir.VectorType(ir.DoubleType(), WIDTH)
_IR = ir.LiteralStructType([_PART, _PART])
_FUSED = ("contract",)
_Parts = tuple[Any, Any]  # real and imaginary; None for the imaginary part of a real number


class _LanesType(types.Type):  # type: ignore[misc]
    pass


_LANES, _REALS = _LanesType(f"complex128x{WIDTH}"), _LanesType(f"float64x{WIDTH}")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _IR if kind == _LANES else _PART))


def _constant(value: float) -> Any:
    return ir.Constant(_PART, [value] * WIDTH)


def _repeated(builder: Any, number: Any) -> Any:
    first = builder.insert_element(ir.Constant(_PART, None), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), None))


def _parts(context: Any, builder: Any, kind: Any, value: Any) -> _Parts:
    if kind == _LANES:
        return builder.extract_value(value, 0), builder.extract_value(value, 1)
    if kind == _REALS:
        return value, None
    if isinstance(kind, types.Complex):
        number = context.make_complex(builder, kind, value)
        return _repeated(builder, number.real), _repeated(builder, number.imag)
    return _repeated(builder, context.cast(builder, value, kind, types.float64)), None


def _joined(builder: Any, parts: _Parts) -> Any:
    if parts[1] is None:
        return parts[0]
    return builder.insert_value(builder.insert_value(ir.Constant(_IR, None), parts[0], 0), parts[1], 1)


def _sum(builder: Any, a: _Parts, b: _Parts) -> _Parts:
    imaginary = b[1] if a[1] is None else a[1] if b[1] is None else builder.fadd(a[1], b[1], flags=_FUSED)
    return builder.fadd(a[0], b[0], flags=_FUSED), imaginary


def _negative(builder: Any, a: _Parts) -> _Parts:
    return builder.fneg(a[0]), None if a[1] is None else builder.fneg(a[1])


def _difference(builder: Any, a: _Parts, b: _Parts) -> _Parts:
    return _sum(builder, a, _negative(builder, b))


def _product(builder: Any, a: _Parts, b: _Parts) -> _Parts:
    def times(x: Any, y: Any) -> Any:
        return builder.fmul(x, y, flags=_FUSED)

    a, b = (b, a) if a[1] is None else (a, b)
    by_real = times(a[0], b[0]), None if a[1] is None else times(a[1], b[0])
    return by_real if b[1] is None else _sum(builder, by_real, (builder.fneg(times(a[1], b[1])), times(a[0], b[1])))


def _squared_modulus(builder: Any, a: _Parts) -> Any:
    return builder.fadd(builder.fmul(a[0], a[0]), builder.fmul(a[1], a[1]))


def _quotient(builder: Any, a: _Parts, b: _Parts) -> _Parts:
    if a[1] is None and b[1] is None:
        return builder.fdiv(a[0], b[0]), None
    if b[1] is None:
        return _product(builder, a, (builder.fdiv(_constant(1.0), b[0]), None))
    scale = builder.fdiv(_constant(1.0), _squared_modulus(builder, b))
    return _product(builder, a, _product(builder, (b[0], builder.fneg(b[1])), (scale, None)))


def _define(operation: Any, rule: Callable[[Any, _Parts, _Parts], _Parts]) -> None:
    def result(a: Any, b: Any) -> Any:
        usable = all(isinstance(kind, _LanesType | types.Number) for kind in (a, b))
        if not usable or not {a, b} & {_LANES, _REALS}:
            return None
        return _LANES if any(kind == _LANES or isinstance(kind, types.Complex) for kind in (a, b)) else _REALS

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        a, b = (_parts(context, builder, *pair) for pair in zip(signature.args, args, strict=True))
        return _joined(builder, rule(builder, a, b))

    type_callable(operation)(lambda _: result)
    for kinds in ((_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType)):
        lower_builtin(operation, *kinds)(build)


_define(operator.add, _sum)
_define(operator.sub, _difference)
_define(operator.mul, _product)
_define(operator.truediv, _quotient)


def _call(builder: Any, name: str, *values: Any) -> Any:
    kind = ir.FunctionType(_PART, [_PART] * len(values))
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64"), values)


def _root(_: Any, value: Any) -> Any:
    """The square root whose real part is positive."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if value == _REALS:
            return _call(builder, "sqrt", args[0])
        real, imaginary = parts = _parts(context, builder, _LANES, args[0])
        both = builder.fadd(_call(builder, "sqrt", _squared_modulus(builder, parts)), _call(builder, "fabs", real))
        larger = _call(builder, "sqrt", builder.fmul(both, _constant(0.5)))
        smaller = builder.fdiv(_call(builder, "fabs", imaginary), builder.fadd(larger, larger))
        positive = builder.fcmp_ordered(">=", real, _constant(0.0))
        turning = _call(builder, "copysign", builder.select(positive, smaller, larger), imaginary)
        return _joined(builder, (builder.select(positive, larger, smaller), turning))

    return value(value), build


def _below_zero(_: Any, value: Any) -> Any:
    """1 in the lanes that are negative, and 0 in the others."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", args[0], _constant(0.0)), _constant(1.0), _constant(0.0))

    return _REALS(_REALS), build


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index], inbounds=True), _PART.as_pointer())


def _load(_: Any, array: Any, index: Any, apart: Any) -> Any:
    """From a contiguous float64 array: real parts from a flat index on, and imaginary parts `apart` further on.
    There is no bounds check."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        places = (_address(context, builder, array, args[0], at) for at in (args[1], builder.add(*args[1:])))
        real, imaginary = (builder.load(place, align=8, typ=_PART) for place in places)
        return _joined(builder, (real, imaginary))

    return _LANES(array, types.intp, types.intp), build


def _store(_: Any, array: Any, index: Any, apart: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        for n, at in enumerate((args[1], builder.add(*args[1:3]))):
            builder.store(builder.extract_value(args[3], n), _address(context, builder, array, args[0], at), align=8)

    return types.void(array, types.intp, types.intp, _LANES), build


def _load_reals(_: Any, array: Any, index: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, array, *args), align=8, typ=_PART)

    return _REALS(array, types.intp), build


def _store_reals(_: Any, array: Any, index: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, array, *args[:2]), align=8)

    return types.void(array, types.intp, _REALS), build


load, store, load_reals, store_reals = map(intrinsic, (_load, _store, _load_reals, _store_reals))
root, below_zero = map(intrinsic, (_root, _below_zero))
