"""Absorbing sides and bottom.

Cells grow smoothly outside the region, so every outgoing wave, however long, shortens in cells until a filter that
takes only short waves removes it (the supergrid of Appelö & Colonius 2009). Velocity and stress are filtered alike,
which matches the impedance. Unlike a perfectly matched layer, this only ever removes energy, so backward modes of
soft or saturated ground cannot make it blow up; and it adds no work to the update of a cell.
"""

import numpy as np
from scipy import sparse

from ..core.arrays import Floats

EVERY = 8  # time steps between two passes of the filter
_SPONGE_POWER = 30  # confines the damping to the last few cells. At 12 its echo is 1 % of a far trace's displacement.


def filter_taps(inside: Floats, cells: int, size: Floats, interval: float, speed: float, frequency: float) -> Floats:
    """The five diagonals, from -2 to +2, of one pass of the filter along an axis.

    `inside` is how many of the layer's `cells` each node lies inside it; `size` is each cell's, m; `interval` is the
    time between passes. The filter is symmetric under the cells' sizes, with eigenvalues between 0 and 1.
    """
    count = inside.size
    second = sparse.diags([1.0, -2.0, 1.0], [-1, 0, 1], shape=(count, count))
    strength = np.minimum(0.6 * speed * interval, size / 20) * (1 - np.exp(-((inside / 10) ** 2)))
    short = sparse.diags(1 / size) @ second @ sparse.diags(strength) @ second
    # The longest waves outlive the filter. Plain damping takes them, so far out that its own echo is faint.
    sponge = sparse.diags(np.exp(-np.pi * frequency * interval * (inside / cells) ** _SPONGE_POWER))
    matrix = sponge @ (sparse.identity(count) - short) @ sponge
    return np.array([np.pad(matrix.diagonal(n), (max(-n, 0), max(n, 0))) for n in range(-2, 3)])
