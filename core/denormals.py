"""Treating denormal numbers as zero, in compiled code.

Such tiny numbers fill the grid ahead of a wavefront and in its decayed tail, and x86 processors are many times slower
with them. On other processors these functions do nothing.
"""

import platform
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

_X86 = platform.machine().lower() in ("x86_64", "amd64")
_FLUSH = 0x8040  # the flush-to-zero and denormals-are-zero bits of the MXCSR register


def _mxcsr(builder: Any, instruction: str, slot: Any) -> None:
    """Copy the register to a slot in memory with "stmxcsr", or back with "ldmxcsr"."""
    pointer = builder.bitcast(slot, cgutils.voidptr_t)
    kind = ir.FunctionType(ir.VoidType(), [pointer.type])
    builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.x86.sse.{instruction}"), [pointer])


def _flush_denormals(_: Any) -> Any:
    """Make this thread treat denormals as zero. Returns the state to restore."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if not _X86:
            return ir.IntType(32)(0)
        slot = cgutils.alloca_once_value(builder, ir.IntType(32)(0))
        _mxcsr(builder, "stmxcsr", slot)
        state = builder.load(slot)
        builder.store(builder.or_(state, ir.IntType(32)(_FLUSH)), slot)
        _mxcsr(builder, "ldmxcsr", slot)
        return state

    return types.int32(), build


def _restore_denormals(_: Any, state: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        if _X86:
            _mxcsr(builder, "ldmxcsr", cgutils.alloca_once_value(builder, args[0]))

    return types.void(types.int32), build


flush_denormals = intrinsic(_flush_denormals)
restore_denormals = intrinsic(_restore_denormals)
