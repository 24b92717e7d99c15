"""Complex arithmetic in single-precision lanes. A pair is two vectors: the real parts, and the imaginary ones."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.compiled import inlined
from ...core.lanes import SINGLE_WIDTH, load, splat, store

LANES = SINGLE_WIDTH
ENTRY = 2 * LANES  # the room for one pair
Singles = NDArray[np.float32]
Pairs = NDArray[np.complex64]


@inlined
def load_pair(values: Singles, entry: int) -> Any:
    return load(values, entry * ENTRY), load(values, entry * ENTRY + LANES)


@inlined
def store_pair(values: Singles, entry: int, pair: Any) -> None:
    store(values, entry * ENTRY, pair[0])
    store(values, entry * ENTRY + LANES, pair[1])


@inlined
def repeated(number: Any) -> Any:
    return splat(number.real), splat(number.imag)


@inlined
def plus(a: Any, b: Any) -> Any:
    return a[0] + b[0], a[1] + b[1]


@inlined
def product(a: Any, b: Any) -> Any:
    return a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]


@inlined
def more(total: Any, a: Any, b: Any) -> Any:
    """total + a b."""
    return total[0] + a[0] * b[0] - a[1] * b[1], total[1] + a[0] * b[1] + a[1] * b[0]


@inlined
def less(total: Any, a: Any, b: Any) -> Any:
    """total − a b."""
    return total[0] - a[0] * b[0] + a[1] * b[1], total[1] - a[0] * b[1] - a[1] * b[0]
