"""Picks from an image, and the band and velocities worth imaging. Neither sees a model."""

from collections.abc import Iterable, Sequence

import numpy as np

from ...core.arrays import Bools, Complexes, Floats
from ...core.errors import InputError
from ...records import NO_MODE, Curve, DispersionImage, Gather
from ..options import Limits
from ..spectra import spectra, tapered, unit_modulus
from ..spread import Spread
from .modes import number_modes
from .ownership import outranked, own_ridges
from .ridges import Ridge, credible, link
from .waves import balanced, peaks, vet

_DYNAMIC_RANGE = 1e-3  # of the spectrum; weaker frequencies hold leakage from the strong ones
_WORST_STD = 0.1


def _follow(
    gather: Gather, spread: Spread, frequency: Floats, values: Complexes, candidates: Sequence[Floats], own: bool
) -> list[tuple[int, Ridge]]:
    """With `own`, the candidates are a method's, and only the ridges that it ranks as the record does are kept."""
    flat = balanced(values, spread.offset)
    slices = [vet(f, row, k, spread) for f, row, k in zip(frequency, flat, candidates, strict=True)]
    ridges = credible(link(slices, spread.beam), spread.beam, gather.dt * gather.data.shape[1])
    if own:
        beaten = {point for at in zip(slices, candidates, strict=True) for point in outranked(*at, spread)}
        ridges = own_ridges(ridges, beaten, spread.beam)
    decay = np.polyfit(np.log(spread.offset + 1e-3), np.log(np.abs(values.T) + 1e-300), 1)[0]
    return number_modes(ridges, spread, lambda f: np.interp(f, frequency, decay))


def _audible(gather: Gather, frequency: Floats) -> Bools:
    """Whether each frequency is within the record's dynamic range, and more than leakage from a cut-off wave."""
    size = 2 * gather.data.shape[1]
    sharp, soft = (np.fft.rfft(tapered(gather, fade), size) for fade in (0.1, 0.2))
    level, change = np.median(np.abs(sharp), axis=0), np.median(np.abs(sharp - soft), axis=0)
    at = np.fft.rfftfreq(size, gather.dt)
    floor = np.maximum(_DYNAMIC_RANGE * level[4:].max(initial=0), 2.5 * change)
    return np.asarray(np.interp(frequency, at, level - floor) >= 0)


def scan(gather: Gather, limits: Limits) -> list[tuple[int, Ridge]]:
    """The ridges of a phase-shift search over all that the spread and the sampling allow."""
    spread = Spread.of(gather)
    vmin, vmax = limits.vmin or 15.0, limits.vmax or 5000.0
    low = max(1 / (gather.dt * gather.data.shape[1]), 0.7 * vmin * spread.near_field / (2 * np.pi))
    high = min(0.45 / gather.dt, vmax * spread.aliased / (2 * np.pi))
    low, high = max(low, 0.5 * (limits.fmin or 0)), min(high, 2 * (limits.fmax or np.inf))
    frequency = np.exp(
        np.arange(np.log(low), np.log(max(high, low)), np.clip(spread.beam / spread.aliased, 0.004, 0.012))
    )
    frequency = frequency[_audible(gather, frequency)]
    if frequency.size < 3:
        return []
    values = spectra(gather, frequency)
    k = np.arange(spread.beam / 8, spread.aliased + spread.beam / 2, spread.beam / 8)
    beams = np.abs(unit_modulus(values) @ np.exp(1j * spread.offset[:, None] * k))
    found = [peaks(k, row) for row in beams]
    within = [
        p[(2 * np.pi * f / p >= vmin) & (2 * np.pi * f / p <= vmax)] for f, p in zip(frequency, found, strict=True)
    ]
    return _follow(gather, spread, frequency, values, within, own=False)


def _uncertainty(ridge: Ridge, spread: Spread, last_time: float) -> Floats:
    """Relative: noise and other waves, roughness, the near field, the record's end, and a floor for the geometry."""
    smooth, slope = np.array([ridge.course(f, 0.1 * f, spread.beam) for f in ridge.frequency]).T
    near = np.abs(ridge.frequency[:, None] / ridge.frequency - 1) < 0.1
    rough = np.sqrt(near @ (ridge.k - smooth) ** 2 / near.sum(axis=1) + 0.5 * (ridge.k - smooth) ** 2)
    near_field = 0.06 * (spread.near_field / ridge.k) ** 2
    # An Airy phase may not have reached the far receivers when the record ends, and then reads too slow.
    late = np.maximum(slope / (2 * np.pi) * spread.offset.max() / last_time - 0.7, 0)
    cut_off = np.minimum(late * spread.beam / ridge.k, 0.08)
    return np.asarray(np.sqrt((ridge.std**2 + rough**2) / ridge.k**2 + near_field**2 + cut_off**2 + 0.002**2))


def pick(image: DispersionImage, gather: Gather, modes: Iterable[int] = (0,)) -> Curve:
    """Follow the ridges of a phase-velocity image of `gather`, and number their modes.

    Picks that are aliased, in the near field or in noise are dropped, as are ridges under the image's false peaks.
    When higher modes are asked for, ridges whose
    mode cannot be told come too, as `NO_MODE`. The curve is empty if there is no ridge.
    """
    if image.kind != "phase":
        raise InputError("this picker follows phase velocity, and the image is of group velocity.")
    spread, wanted = Spread.of(gather), set(modes)
    usable = np.isfinite(image.amplitude).all(axis=1) & _audible(gather, image.frequency)
    frequency = image.frequency[usable]
    if frequency.size < 3 or image.velocity.size < 3:
        return Curve([], [])
    found = [
        peaks(2 * np.pi * f / image.velocity, row) for f, row in zip(frequency, image.amplitude[usable], strict=True)
    ]
    curves, duration = [], gather.dt * gather.data.shape[1]
    last_time = gather.time[-1] if gather.timed and gather.time[-1] > 0 else duration
    for mode, ridge in _follow(gather, spread, frequency, spectra(gather, frequency), found, own=True):
        if mode in wanted or (mode == NO_MODE and wanted != {0}):
            std = _uncertainty(ridge, spread, last_time)
            curves.append(Curve(ridge.frequency, ridge.velocity, std * ridge.velocity, mode).select(std < _WORST_STD))
    return Curve.join(curves)
