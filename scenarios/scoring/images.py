"""An image against the true modes, with no picker between them."""

from collections.abc import Callable

import numpy as np

from ...core.arrays import Bools, Floats
from ...methods.picking.peaks import peaks
from ...records import DispersionImage
from .curves import ACCURATE, Band, grid_of, reach_of


def _width(velocity: Floats, amplitude: Floats, top: int) -> float:
    """Between the places where the peak has fallen to a half; infinite if one of them is off the axis."""
    ends = []
    for side in (np.s_[top::-1], np.s_[top:]):
        below = np.flatnonzero(amplitude[side] <= amplitude[top] / 2)
        if not below.size:
            return np.inf
        crossing = [below[0], below[0] - 1]
        ends.append(np.interp(amplitude[top] / 2, amplitude[side][crossing], velocity[side][crossing]))
    return float(ends[1] - ends[0])


def _slice_scores(velocity: Floats, amplitude: Floats, true: Floats, mode: int, own: Bools) -> tuple[float, ...]:
    """The error, width and contrast at one frequency. `own` are the velocities that are no alias of the mode."""
    distance = np.nan_to_num(np.abs(velocity / true[:, None] - 1), nan=np.inf)
    around = own & (distance.argmin(axis=0) == mode)
    if not around.any() or not np.isfinite(amplitude).all() or not amplitude[around].any():
        return np.inf, np.inf, 0.0
    top = int(np.flatnonzero(around)[amplitude[around].argmax()])
    near = np.s_[max(top - 1, 0) : top + 2]
    position = next(iter(peaks(velocity[near], amplitude[near])), velocity[top])
    on, off = amplitude[distance[mode] <= ACCURATE], amplitude[own & (distance.min(axis=0) > ACCURATE)]
    total = on.mean() + off.mean() if on.size and off.size else 0.0
    contrast = (on.mean() - off.mean()) / total if total else 0.0
    return abs(position / true[mode] - 1), _width(velocity, amplitude, top) / true[mode], contrast


def image_scores(
    image: DispersionImage, band: Band, true: Callable[[Floats], Floats], mode: int, aliased: float
) -> dict[str, float]:
    """`true` gives modes × frequencies, and the image repeats itself every `aliased` rad/m.

    A frequency of the band that is not imaged counts as the worst.
    """
    grid = grid_of(band)
    grid = grid[np.isfinite(true(grid)[mode])]
    nearest = np.abs(grid[:, None] - image.frequency).argmin(axis=1)
    rows = np.unique(nearest)
    found = np.tile([np.inf, np.inf, 0.0], (image.frequency.size, 1))
    for row, velocities in zip(rows, true(image.frequency[rows]).T, strict=True):
        if np.isfinite(velocities[mode]):
            own = 2 * np.pi * image.frequency[row] * np.abs(1 / image.velocity - 1 / velocities[mode]) < aliased / 2
            found[row] = _slice_scores(image.velocity, image.amplitude[row], velocities, mode, own)
    imaged = np.abs(grid - image.frequency[nearest]) <= reach_of(grid, band)
    error, width, contrast = np.where(imaged[:, None], found[nearest], [np.inf, np.inf, 0.0]).T
    values = (np.median(error), np.median(width), contrast.mean()) if grid.size else (np.nan,) * 3
    names = ("ridge_error", "ridge_width", "ridge_contrast")
    return {name: float(value) if np.isfinite(value) else np.nan for name, value in zip(names, values, strict=True)}
