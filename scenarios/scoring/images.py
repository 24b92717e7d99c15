"""An image against the true modes, with no picker between them."""

from collections.abc import Callable, Sequence

import numpy as np
import scipy

from ...core.arrays import Bools, Floats
from ...methods.picking.peaks import peaks
from ...records import Curve, DispersionImage
from ...results.metrics import OF_IMAGES, OF_OWN_PICKS
from .curves import ACCURATE, Band, curve_scores, grid_of, reach_of

_CLEAR_PEAKS = 3  # at one frequency; among more, side lobes would lie near any mode
_ON_RIDGE = 0.05  # about what an eye can tell from a curve drawn over the image
_MOST_CHANCE = 0.3  # that random numbers have one of the allowed peaks on a mode
_NO_RIDGE = (np.inf, np.inf, 0.0)
Modal = Callable[[Floats], Floats]  # from frequencies to the true velocities, as modes × frequencies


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


def _around(velocity: Floats, true: Floats, mode: int) -> Bools:
    """The velocities that are nearer to this mode than to any other."""
    return np.asarray(_distance(velocity, true).argmin(axis=0) == mode)


def _distance(velocity: Floats, true: Floats) -> Floats:
    """Relative, as modes × velocities."""
    return np.asarray(np.fmin(np.abs(velocity / true[:, None] - 1), np.inf))  # infinite for a mode that is absent


def _slice_scores(velocity: Floats, amplitude: Floats, true: Floats, mode: int, own: Bools) -> tuple[float, ...]:
    """The ridge's velocity, width and contrast at one frequency. `own` are the velocities that are no alias of it."""
    distance, around = _distance(velocity, true), own & _around(velocity, true, mode)
    if not around.any() or not np.isfinite(amplitude).all() or not amplitude[around].any():
        return _NO_RIDGE
    top = int(np.flatnonzero(around)[amplitude[around].argmax()])
    near = np.s_[max(top - 1, 0) : top + 2]
    position = next(iter(peaks(velocity[near], amplitude[near])), velocity[top])
    on, off = amplitude[distance[mode] <= ACCURATE], amplitude[own & (distance.min(axis=0) > ACCURATE)]
    total = on.mean() + off.mean() if on.size and off.size else 0.0
    contrast = (on.mean() - off.mean()) / total if total else 0.0
    return position, _width(velocity, amplitude, top) / true[mode], contrast


def _is_seen(velocity: Floats, amplitude: Floats, true: Floats, mode: int, low: float, high: float) -> bool:
    """Whether one of the highest peaks is this mode's, which lies from `low` to `high` along the line.

    On a narrow axis a random peak is more often near the mode, so fewer peaks are allowed there.
    """
    near_by_chance = max(np.sum(np.abs(velocity / true[mode] - 1) <= _ON_RIDGE), 1) / max(velocity.size, 1)
    allowed = min(_CLEAR_PEAKS, int(_MOST_CHANCE / near_by_chance))
    highest = peaks(velocity, amplitude)[:allowed]
    close = (highest >= (1 - _ON_RIDGE) * low) & (highest <= (1 + _ON_RIDGE) * high)
    return bool((close & _around(highest, true, mode)).any())


def image_scores(
    image: DispersionImage, band: Band, true: Modal, mode: int, aliased: float, sides: Sequence[Modal] = ()
) -> dict[str, float]:
    """The image repeats itself every `aliased` rad/m. Where the ground varies, `sides` are its extreme columns.

    A frequency of the band that is not imaged counts as the worst.
    """
    grid = grid_of(band)
    grid = grid[np.isfinite(true(grid)[mode])]
    nearest = np.abs(grid[:, None] - image.frequency).argmin(axis=1)
    rows, of_grid = np.unique(nearest, return_inverse=True)
    frequency, found = image.frequency[rows], np.tile([*_NO_RIDGE, 0.0], (rows.size, 1))
    modes = true(frequency)
    curves = [modes[mode], *(side(frequency)[mode] for side in sides)]
    low, high = np.fmin.reduce(curves), np.fmax.reduce(curves)
    for n in np.flatnonzero(np.isfinite(modes[mode])):
        velocity, amplitude = image.velocity, image.amplitude[rows[n]]
        own = 2 * np.pi * frequency[n] * np.abs(1 / velocity - 1 / modes[mode, n]) < aliased / 2
        seen = _is_seen(velocity[own], amplitude[own], modes[:, n], mode, low[n], high[n])
        found[n] = *_slice_scores(velocity, amplitude, modes[:, n], mode, own), seen
    imaged = np.abs(grid - frequency[of_grid]) <= reach_of(grid, band)
    position, width, contrast, seen = np.where(imaged[:, None], found[of_grid], [*_NO_RIDGE, 0.0]).T
    error = np.nan_to_num(np.abs(position / modes[mode, of_grid] - 1), nan=np.inf, posinf=np.inf)
    values = (np.median(error), np.median(width), contrast.mean(), seen.mean()) if grid.size else (np.nan,) * 4
    scores = {name: float(v) if np.isfinite(v) else np.nan for name, v in zip(OF_IMAGES, values, strict=True)}
    low, high = low[of_grid], high[of_grid]
    if (apart := high > (1 + _ON_RIDGE) * low).any():
        scores["ridge_between"] = float(((position >= low) & (position <= high))[apart].mean())
    return scores


def highest_peaks(image: DispersionImage, aliased: float) -> Curve:
    """The plainest picks, from the image alone: the highest peak at each frequency, short of `aliased` rad/m."""
    picks = []
    for frequency, amplitude in zip(image.frequency, image.amplitude, strict=True):
        unaliased = 2 * np.pi * frequency / image.velocity < aliased
        picks += [(frequency, top) for top in peaks(image.velocity[unaliased], amplitude[unaliased], most=1)]
    return Curve(*np.reshape(picks, (-1, 2)).T)


def own_pick_scores(image: DispersionImage, band: Band, true: Modal, aliased: float) -> dict[str, float]:
    """Of its highest peaks, taken for mode 0. The record has no part in them."""
    scores, picks = curve_scores(highest_peaks(image, aliased), band, true, 0)
    errors = picks.error[np.isfinite(picks.error)]
    bias = float(np.median(errors)) if errors.size else np.nan
    return dict(zip(OF_OWN_PICKS, (scores["curve_skill"], scores["median_error"], bias), strict=True))


def straight_ridge(image: DispersionImage, band: Band, true: Modal, beam: float) -> float:
    """How far the most prominent line of one wavelength stands above the lines on both sides of it, with each
    frequency scaled to its peak. A line is slower than mode 0 by the spread's `beam`, rad/m, over half the band."""
    rows = np.flatnonzero((image.frequency >= band[0]) & (image.frequency <= band[1]))
    if not rows.size:
        return np.nan
    omega = 2 * np.pi * image.frequency[rows, None]
    k = np.arange(beam, omega.max() / image.velocity[0], beam / 4)
    slices = zip(omega / k, image.normalised()[rows], strict=True)
    along = np.array([np.interp(at, image.velocity, amplitude, np.nan, np.nan) for at, amplitude in slices])
    along[k < omega / true(image.frequency[rows])[0][:, None] + beam] = np.nan
    lines = np.nanmean(along[:, np.isfinite(along).mean(axis=0) >= 0.5], axis=0)
    return (
        float(scipy.signal.find_peaks(lines, prominence=0)[1]["prominences"].max(initial=0)) if lines.size else np.nan
    )
