"""numba's options, in one place."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Kernel = TypeVar("Kernel", bound=Callable[..., Any])


def compiled(function: Kernel, **options: Any) -> Kernel:
    """Compile on first use, keep the result on disk, and let other threads run meanwhile."""
    return cast(Kernel, numba.njit(cache=True, nogil=True, error_model="numpy", **options)(function))


def inlined(function: Kernel) -> Kernel:
    """For the small pieces of a hot loop."""
    return cast(Kernel, numba.njit(forceinline=True, error_model="numpy", _nrt=False)(function))
