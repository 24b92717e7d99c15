"""A vector of float32 lanes as a numba type.

Left to itself, LLVM vectorises a stencil only behind run-time overlap checks, at half the machine's width and with a
scalar remainder. Written on this type, a kernel is vector code on any processor, whatever the optimiser can prove.
"""

import operator
import platform
from typing import Any

import llvmlite.binding
import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model


def _lanes() -> int:
    features = getattr(numba.config, "CPU_FEATURES", None)
    if features is None:
        features = llvmlite.binding.get_host_cpu_features().flatten()
    return 16 if "+avx512f" in features else 8


LANES = _lanes()
_IR = ir.VectorType(ir.FloatType(), LANES)
_X86 = platform.machine().lower() in ("x86_64", "amd64")
_FLUSH_DENORMALS = 0x8040  # the flush-to-zero and denormals-are-zero bits of MXCSR


class _VectorType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name=f"float32x{LANES}")


_VECTOR = _VectorType()
register_model(_VectorType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _IR))


def _indices(values: Any) -> Any:
    return ir.Constant(ir.VectorType(ir.IntType(32), LANES), list(values))


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.bitcast(builder.gep(data, [args[1]], inbounds=True), _IR.as_pointer())


def _load(_: Any, array: Any, index: Any) -> Any:
    """The lanes from a flat index on, in a contiguous float32 array. There is no bounds check."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=4, typ=_IR)

    return _VECTOR(array, types.intp), build


def _store(_: Any, array: Any, index: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args), align=4)

    return types.void(array, types.intp, _VECTOR), build


def _splat(_: Any, value: Any) -> Any:
    """One number in every lane."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = builder.insert_element(ir.Constant(_IR, None), args[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, _indices([0] * LANES))

    return _VECTOR(types.float32), build


def _neighbours(_: Any, before: Any, here: Any, after: Any) -> Any:
    """From three adjacent vectors, the middle one moved by -2, -1, +1 and +2 lanes."""
    result = types.UniTuple(_VECTOR, 4)

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pairs = ((args[:2], LANES - 2), (args[:2], LANES - 1), (args[1:], 1), (args[1:], 2))
        moved = [builder.shuffle_vector(*pair, _indices(range(at, at + LANES))) for pair, at in pairs]
        return context.make_tuple(builder, result, moved)

    return result(_VECTOR, _VECTOR, _VECTOR), build


def _mxcsr(builder: Any, name: str, slot: Any) -> None:
    pointer = builder.bitcast(slot, cgutils.voidptr_t)
    kind = ir.FunctionType(ir.VoidType(), [pointer.type])
    builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.x86.sse.{name}"), [pointer])


def _flush_denormals(_: Any) -> Any:
    """Make this thread treat denormals as zero, which x86 is slow with. Returns the state to restore."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        slot = cgutils.alloca_once_value(builder, ir.IntType(32)(0))
        if _X86:
            _mxcsr(builder, "stmxcsr", slot)
        state = builder.load(slot)
        if _X86:
            builder.store(builder.or_(state, ir.IntType(32)(_FLUSH_DENORMALS)), slot)
            _mxcsr(builder, "ldmxcsr", slot)
        return state

    return types.int32(), build


def _restore_denormals(_: Any, state: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        if _X86:
            _mxcsr(builder, "ldmxcsr", cgutils.alloca_once_value(builder, args[0]))

    return types.void(types.int32), build


def _define(operation: Any, instruction: str) -> None:
    def typed(_: Any, a: Any, b: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return getattr(builder, instruction)(*args, flags=("contract",))

        return _VECTOR(_VECTOR, _VECTOR), build

    apply = intrinsic(typed)
    overload(operation)(lambda a, b: (lambda a, b: apply(a, b)) if a == b == _VECTOR else None)


for _operation, _instruction in ((operator.add, "fadd"), (operator.sub, "fsub"), (operator.mul, "fmul")):
    _define(_operation, _instruction)

load, store, splat, neighbours = map(intrinsic, (_load, _store, _splat, _neighbours))
flush_denormals, restore_denormals = map(intrinsic, (_flush_denormals, _restore_denormals))
