"""numba's options, in one place."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from .kernel_cache import cache_for

Kernel = TypeVar("Kernel", bound=Callable[..., Any])


def compiled(function: Kernel, **options: Any) -> Kernel:
    """Compile on first use, keep the result on disk until a source changes, and let other threads run meanwhile."""
    kernel: Any = numba.njit(nogil=True, error_model="numpy", **options)(function)
    kernel._cache = cache_for(function)
    return cast(Kernel, kernel)


def inlined(function: Kernel) -> Kernel:
    """For the small pieces of a hot loop."""
    return cast(Kernel, numba.njit(forceinline=True, error_model="numpy", _nrt=False)(function))
