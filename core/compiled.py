"""numba's options, in one place."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from .kernel_cache import cache_for

Kernel = TypeVar("Kernel", bound=Callable[..., Any])
INNER = {"error_model": "numpy", "_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
INLINED = INNER | {"forceinline": True}


def compiled(function: Kernel, **options: Any) -> Kernel:
    """Compile on first use, keep the result on disk until a source changes, and let other threads run meanwhile."""
    kernel: Any = numba.njit(nogil=True, error_model="numpy", _nrt=True, no_cfunc_wrapper=True, **options)(function)
    kernel._cache = cache_for(function)
    return cast(Kernel, kernel)


def with_twin(twin: Callable[..., Any]) -> Callable[[Kernel], Kernel]:
    """Name a vector kernel's plain twin: a Python function with the same arguments, which gives the same numbers.

    The twin says what the kernel computes, and the kernel is tested against it. Under NUMBA_DISABLE_JIT=1 it runs in
    the kernel's place, since Python has no vectors.
    """

    def choose(kernel: Kernel) -> Kernel:
        return cast(Kernel, twin) if numba.config.DISABLE_JIT else kernel

    return choose


def inner(function: Kernel) -> Kernel:
    """A part of a kernel. Python cannot call it, and it cannot make an array."""
    return cast(Kernel, numba.njit(**INNER)(function))


def inlined(function: Kernel) -> Kernel:
    """The same, for the small pieces of a hot loop."""
    return cast(Kernel, numba.njit(**INLINED)(function))
