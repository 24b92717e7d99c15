"""Absorbing sides and bottom.

Cells grow smoothly outside the region, so every outgoing wave, however long, shortens in cells until a filter that
takes only short waves removes it (the supergrid of Appelö & Colonius 2009). Velocity and stress are filtered alike,
which matches the impedance. Unlike a perfectly matched layer, this only ever removes energy, so backward modes of
soft or saturated ground cannot make it blow up; and it adds no work to the update of a cell.
"""

import numpy as np

from ..core.arrays import Floats

EVERY = 8  # time steps between two passes of the filter
_SPONGE_POWER = 30  # confines the damping to the last few cells. At 12 its echo is 1 % of a far trace's displacement.


def filter_taps(inside: Floats, cells: int, size: Floats, interval: float, speed: float, frequency: float) -> Floats:
    """The five diagonals, from -2 to +2, of one pass of the filter along an axis.

    `inside` is how many of the layer's `cells` each node lies inside it; `size` is each cell's, m; `interval` is the
    time between passes. The filter is symmetric under the cells' sizes, with eigenvalues between 0 and 1.
    """
    strength = np.minimum(0.6 * speed * interval, size / 20) * (1 - np.exp(-((inside / 10) ** 2)))
    before, after = np.pad(strength, 1)[[np.arange(size.size), np.arange(size.size) + 2]]
    # The second difference of the strength times the second difference, which takes the short waves.
    short = np.array([before, -2 * (before + strength), before + 4 * strength + after, -2 * (strength + after), after])
    # The longest waves outlive the filter. Plain damping takes them, so far out that its own echo is faint.
    sponge = np.exp(-np.pi * frequency * interval * (inside / cells) ** _SPONGE_POWER)
    at_taps = np.lib.stride_tricks.sliding_window_view(np.pad(sponge, 2), size.size)
    return np.asarray(sponge * (np.array([0, 0, 1, 0, 0])[:, None] - short / size) * at_taps)
