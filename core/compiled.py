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


def inner(function: Kernel) -> Kernel:
    """A part of a kernel. Python cannot call it, and it cannot make an array."""
    return cast(Kernel, numba.njit(**INNER)(function))


def inlined(function: Kernel) -> Kernel:
    """The same, for the small pieces of a hot loop."""
    return cast(Kernel, numba.njit(**INLINED)(function))
