"""Between which depths the data, and not the prior, decide a profile."""

import numpy as np

from ..core.arrays import Bools, Floats

# The half-space's own resolution. On deeper grids, the resolved depth stayed put where this was below a half, and
# grew where it was above.
_SEEN_BELOW_GRID = 0.5


def reaches_bottom(resolution: Floats) -> bool:
    """Whether the data see below the last layer, so that the resolved depth is only a lower bound."""
    return bool(resolution[-1, -1] >= _SEEN_BELOW_GRID)


def resolved_range(tops: Floats, resolution: Floats) -> tuple[float, float]:
    """The trace of the resolution matrix counts the independent numbers that the data determine.

    Less than one of them lies below the range, and less than one above it.
    """
    counts = np.maximum(np.diag(resolution), 0)
    above, below = np.cumsum(counts) - counts, np.cumsum(counts[::-1])[::-1]
    return float(np.interp(1.0, above, tops)), float(np.interp(-1.0, -below, tops))


def kernel_depth(tops: Floats, resolution: Floats) -> tuple[float, bool]:
    """The bottom of the last layer down to which every resolution kernel peaks on its own layer (Jung & Lee 2007); and
    whether the layers end first.

    The count starts at the first kernel that does, since even the shortest waves may be too long for the top layer.
    The half-space has no thickness, and so no place in a kernel.
    """
    thickness = np.diff(tops)
    own = [np.argmax(row / thickness) == n for n, row in enumerate(resolution[:-1, :-1])]
    count = [*own, False].index(False, own.index(True) if any(own) else 0)
    return float(tops[count]), count == len(own)


def is_too_shallow(depth: float, top: float) -> bool:
    """Whether most of an average down to `depth` lies above the range."""
    return depth < 2 * top


def resolved_layers(tops: Floats, top: float, bottom: float) -> Bools:
    """Those that reach into the range. None does if it is empty."""
    return np.asarray((top < bottom) & (tops < bottom) & (np.append(tops[1:], np.inf) > top))
