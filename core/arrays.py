"""Array aliases, and the read-only copies that the frozen types hold."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from .errors import InputError

Floats = NDArray[np.floating[Any]]
Complexes = NDArray[np.complex128]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def frozen(values: ArrayLike, name: str, ndim: int = 1, dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """A contiguous, read-only copy with `ndim` axes. An array that nothing can change any more is used as it is."""
    is_final = type(values) is np.ndarray and values.flags.owndata and not values.flags.writeable
    try:
        if np.iscomplexobj(values):
            raise TypeError
        array = np.array(values, dtype=dtype, order="C", copy=None if is_final else True)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be an array of real numbers.") from None
    if array.ndim != ndim:
        raise InputError(f"{name} must have {ndim} dimension(s), but its shape is {array.shape}.")
    array.flags.writeable = False
    return array


def handed_over(array: NDArray[Any]) -> NDArray[Any]:
    """A new array that its maker needs no longer, marked so that `frozen` need not copy it."""
    array.flags.writeable = False
    return array


def frozen_column(values: ArrayLike, name: str, size: int, dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """Like `frozen`, for `size` values or one value that stands for all."""
    if np.ndim(values) == 0:
        values = np.full(size, values)
    array = frozen(values, name, dtype=dtype)
    if array.size != size:
        raise InputError(f"{name} has {array.size} values where {size} are needed.")
    return array


def require_positive(values: ArrayLike, name: str) -> None:
    if isinstance(values, float) and 0 < values < np.inf:  # numpy would take a fifth of an inversion's time for these
        return
    array = np.ravel(np.asarray(values, dtype=float))
    bad = array[~(np.isfinite(array) & (array > 0))]
    if bad.size:
        raise InputError(f"{name} must be a positive, finite number, but is {bad[0]:g}.")
