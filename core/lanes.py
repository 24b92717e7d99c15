"""Several numbers as one numba value, so that one instruction works on all of them. Each number has its own "lane".

Left to itself, LLVM vectorises a stencil only behind run-time overlap checks, at half the machine's width and with a
scalar remainder. A formula written on these types is vector code on any processor, whatever the optimiser can prove.

There are three kinds of vector: `SINGLE_WIDTH` float32 numbers, `WIDTH` float64 numbers, and `WIDTH` complex numbers.
They take + - * and /, with each other or with a plain number, but float32 mixes with neither of the others. Division
and the square root take no care over overflow, so nothing branches. No load or store checks its bounds.

All this exists only in compiled code. So every kernel that uses it has a plain twin: see `with_twin` in compiled.py.
"""

import operator
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import llvmlite.binding
import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray


def _has_avx512() -> bool:
    features = getattr(numba.config, "CPU_FEATURES", None)
    if features is None:
        features = llvmlite.binding.get_host_cpu_features().flatten()
    return "+avx512f" in features


WIDTH = 8
SINGLE_WIDTH = 16 if _has_avx512() else 8
_FUSED = ("contract",)  # lets a product and a sum become one instruction


def aligned(values: NDArray[Any] | int) -> NDArray[np.float32]:
    """A flat float32 copy, or so many zeros, starting on a cache line."""
    size = values if isinstance(values, int) else values.size
    space = np.zeros(size + 16, dtype=np.float32)
    skip = -space.ctypes.data % 64 // 4
    out = space[skip : skip + size]
    if not isinstance(values, int):
        out[:] = values.ravel()
    return out


# The types. numba calls each `build` function below to write an operation's LLVM instructions.


class _Vector(types.Type):  # type: ignore[misc]
    """The real parts of a complex vector are held apart from its imaginary parts."""

    def __init__(self, element: Any, width: int, is_complex: bool = False) -> None:
        self.element = element
        self.width = width
        self.is_complex = is_complex
        super().__init__(f"{'complex ' if is_complex else ''}{element}x{width}")

    @property
    def part(self) -> Any:
        """LLVM's type for the real parts."""
        return ir.VectorType(ir.FloatType() if self.element == types.float32 else ir.DoubleType(), self.width)

    @property
    def whole(self) -> Any:
        return ir.LiteralStructType([self.part, self.part]) if self.is_complex else self.part


_SINGLES = _Vector(types.float32, SINGLE_WIDTH)
_DOUBLES = _Vector(types.float64, WIDTH)
_COMPLEXES = _Vector(types.float64, WIDTH, is_complex=True)
register_model(_Vector)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.whole))


class _Parts(NamedTuple):
    """Two LLVM vectors."""

    real: Any
    imag: Any = None  # None in a real vector


def _constant(value: float, part: Any) -> Any:
    return ir.Constant(part, [value] * part.count)


def _shuffled(builder: Any, first: Any, second: Any, lanes: Iterable[int]) -> Any:
    """Those lanes of the two vectors, which are numbered as if they were one."""
    indices = ir.Constant(ir.VectorType(ir.IntType(32), first.type.count), list(lanes))
    return builder.shuffle_vector(first, second, indices)


def _repeated(builder: Any, number: Any, part: Any) -> Any:
    first = builder.insert_element(ir.Constant(part, None), number, ir.IntType(32)(0))
    return _shuffled(builder, first, first, [0] * part.count)


def _split(context: Any, builder: Any, kind: Any, value: Any, like: _Vector) -> _Parts:
    """A vector's parts, or those of a number that is repeated in every lane of a vector `like` that."""
    if kind == _COMPLEXES:
        return _Parts(builder.extract_value(value, 0), builder.extract_value(value, 1))
    if isinstance(kind, _Vector):
        return _Parts(value)
    if isinstance(kind, types.Complex):
        number = context.make_complex(builder, types.complex128, context.cast(builder, value, kind, types.complex128))
        return _Parts(_repeated(builder, number.real, like.part), _repeated(builder, number.imag, like.part))
    return _Parts(_repeated(builder, context.cast(builder, value, kind, like.element), like.part))


def _joined(builder: Any, parts: _Parts) -> Any:
    if parts.imag is None:
        return parts.real
    with_real = builder.insert_value(ir.Constant(_COMPLEXES.whole, None), parts.real, 0)
    return builder.insert_value(with_real, parts.imag, 1)


# Arithmetic.


def _sum(builder: Any, a: _Parts, b: _Parts) -> _Parts:
    if a.imag is None:
        imag = b.imag
    elif b.imag is None:
        imag = a.imag
    else:
        imag = builder.fadd(a.imag, b.imag, flags=_FUSED)
    return _Parts(builder.fadd(a.real, b.real, flags=_FUSED), imag)


def _difference(builder: Any, a: _Parts, b: _Parts) -> _Parts:
    negative = _Parts(builder.fneg(b.real), None if b.imag is None else builder.fneg(b.imag))
    return _sum(builder, a, negative)


def _scaled(builder: Any, a: _Parts, factor: Any) -> _Parts:
    real = builder.fmul(a.real, factor, flags=_FUSED)
    return _Parts(real, None if a.imag is None else builder.fmul(a.imag, factor, flags=_FUSED))


def _product(builder: Any, a: _Parts, b: _Parts) -> _Parts:
    if b.imag is None:
        return _scaled(builder, a, b.real)
    if a.imag is None:
        return _scaled(builder, b, a.real)
    by_real = _scaled(builder, a, b.real)
    by_imag = _scaled(builder, a, b.imag)
    return _sum(builder, by_real, _Parts(builder.fneg(by_imag.imag), by_imag.real))


def _squared_modulus(builder: Any, a: _Parts) -> Any:
    return builder.fadd(builder.fmul(a.real, a.real), builder.fmul(a.imag, a.imag))


def _quotient(builder: Any, a: _Parts, b: _Parts) -> _Parts:
    if a.imag is None and b.imag is None:
        return _Parts(builder.fdiv(a.real, b.real))
    one = _constant(1.0, b.real.type)
    if b.imag is None:
        return _scaled(builder, a, builder.fdiv(one, b.real))
    conjugate = _Parts(b.real, builder.fneg(b.imag))
    return _product(builder, a, _scaled(builder, conjugate, builder.fdiv(one, _squared_modulus(builder, b))))


def _result_type(a: Any, b: Any) -> _Vector | None:
    """Of arithmetic on two types. None tells numba that this file does not define it."""
    vectors = {kind for kind in (a, b) if isinstance(kind, _Vector)}
    if not vectors or not all(isinstance(kind, _Vector | types.Number) for kind in (a, b)):
        return None
    is_complex = _COMPLEXES in vectors or any(isinstance(kind, types.Complex) for kind in (a, b))
    if _SINGLES in vectors:
        return None if is_complex or _DOUBLES in vectors else _SINGLES
    return _COMPLEXES if is_complex else _DOUBLES


def _define(operation: Any, rule: Callable[[Any, _Parts, _Parts], _Parts]) -> None:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        a = _split(context, builder, signature.args[0], args[0], signature.return_type)
        b = _split(context, builder, signature.args[1], args[1], signature.return_type)
        return _joined(builder, rule(builder, a, b))

    type_callable(operation)(lambda _: _result_type)
    for kinds in ((_Vector, _Vector), (_Vector, types.Number), (types.Number, _Vector)):
        lower_builtin(operation, *kinds)(build)


_define(operator.add, _sum)
_define(operator.sub, _difference)
_define(operator.mul, _product)
_define(operator.truediv, _quotient)


# Functions. Each is given the types of its arguments, after one that numba adds and that callers leave out.

_function: Callable[[Callable[..., Any]], Any] = intrinsic


def _call(builder: Any, name: str, *values: Any) -> Any:
    """One of LLVM's own functions, on float64 vectors."""
    kind = ir.FunctionType(_DOUBLES.part, [_DOUBLES.part] * len(values))
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64"), values)


@_function
def root(_: Any, value: Any) -> Any:
    """The square root of a float64 or complex vector. Its real part is positive."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if value == _DOUBLES:
            return _call(builder, "sqrt", args[0])
        z = _split(context, builder, value, args[0], value)
        modulus = _call(builder, "sqrt", _squared_modulus(builder, z))
        both = builder.fadd(modulus, _call(builder, "fabs", z.real))
        larger = _call(builder, "sqrt", builder.fmul(both, _constant(0.5, value.part)))
        smaller = builder.fdiv(_call(builder, "fabs", z.imag), builder.fadd(larger, larger))
        positive = builder.fcmp_ordered(">=", z.real, _constant(0.0, value.part))
        imag = _call(builder, "copysign", builder.select(positive, smaller, larger), z.imag)
        return _joined(builder, _Parts(builder.select(positive, larger, smaller), imag))

    return (value(value), build) if value in (_DOUBLES, _COMPLEXES) else None


@_function
def below_zero(_: Any, value: Any) -> Any:
    """1 in the lanes of a float64 vector that are negative, and 0 in the others."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        zero = _constant(0.0, _DOUBLES.part)
        return builder.select(builder.fcmp_ordered("<", args[0], zero), _constant(1.0, _DOUBLES.part), zero)

    return _DOUBLES(_DOUBLES), build


@_function
def splat(_: Any, value: Any) -> Any:
    """A float32 vector with one number in every lane."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _repeated(builder, args[0], _SINGLES.part)

    return _SINGLES(types.float32), build


@_function
def neighbours(_: Any, before: Any, here: Any, after: Any) -> Any:
    """From three adjacent real vectors, the values that lie -2, -1, +1 and +2 places from those of the middle one."""
    result = types.UniTuple(here, 4)

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        width = here.width
        left = [_shuffled(builder, args[0], args[1], range(width - n, 2 * width - n)) for n in (2, 1)]
        right = [_shuffled(builder, args[1], args[2], range(n, width + n)) for n in (1, 2)]
        return context.make_tuple(builder, result, left + right)

    return result(here, here, here), build


@_function
def third_neighbours(_: Any, before: Any, here: Any, after: Any) -> Any:
    """Likewise, those that lie -3 and +3 places from them."""
    result = types.UniTuple(here, 2)

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        width = here.width
        left = _shuffled(builder, args[0], args[1], range(width - 3, 2 * width - 3))
        right = _shuffled(builder, args[1], args[2], range(3, width + 3))
        return context.make_tuple(builder, result, [left, right])

    return result(here, here, here), build


# Memory. An index is flat, whatever the array's shape.


def _vector_in(array: Any) -> _Vector:
    if array.layout != "C" or array.dtype not in (types.float32, types.float64):
        raise numba.TypingError(f"vectors lie only in contiguous float32 or float64 arrays, not in {array}")
    return _SINGLES if array.dtype == types.float32 else _DOUBLES


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index], inbounds=True), _vector_in(kind).part.as_pointer())


def _read(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    address = _address(context, builder, kind, array, index)
    return builder.load(address, align=kind.dtype.bitwidth // 8, typ=_vector_in(kind).part)


def _write(context: Any, builder: Any, kind: Any, array: Any, index: Any, value: Any) -> None:
    builder.store(value, _address(context, builder, kind, array, index), align=kind.dtype.bitwidth // 8)


@_function
def load(_: Any, array: Any, index: Any) -> Any:
    """The real vector that starts at an index. It has the array's precision."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _read(context, builder, array, *args)

    return _vector_in(array)(array, types.intp), build


@_function
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        _write(context, builder, array, *args)

    return types.void(array, types.intp, _vector_in(array)), build


@_function
def load_complex(_: Any, array: Any, index: Any, apart: Any) -> Any:
    """From a float64 array: the real parts start at an index, and the imaginary parts `apart` further on."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        real = _read(context, builder, array, args[0], args[1])
        imag = _read(context, builder, array, args[0], builder.add(args[1], args[2]))
        return _joined(builder, _Parts(real, imag))

    return _COMPLEXES(array, types.intp, types.intp), build


@_function
def store_complex(_: Any, array: Any, index: Any, apart: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        parts = _split(context, builder, _COMPLEXES, args[3], _COMPLEXES)
        _write(context, builder, array, args[0], args[1], parts.real)
        _write(context, builder, array, args[0], builder.add(args[1], args[2]), parts.imag)

    return types.void(array, types.intp, types.intp, _COMPLEXES), build
