"""The peaks of an image, and which of them are the waves that the record holds.

A pick is always the image's own peak, so that a method is judged by its image. The record says only which peak to take.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...records import DispersionImage
from .record import Record, audible
from .ridges import Ridge, resampled
from .waves import Waves

_MOST_PEAKS = 10
_SPIKE = 0.02  # a peak whose neighbour is below this share of it is a sparse method's spike
_ON_A_WAVE = 0.5  # beams within which a peak belongs to a wave
_MOST_ABOUT = 2  # peaks within half a beam; a sharp method may split one, and random numbers make many
_CLOSE = 1 / 3  # beams; the highest of random peaks is this close one time in three


def peaks(k: Floats, amplitude: Floats, most: int = _MOST_PEAKS) -> Floats:
    """The wavenumbers of a slice's highest peaks, between its samples, the highest first."""
    if not k.size:
        return k
    inner = np.flatnonzero((amplitude[1:-1] > amplitude[:-2]) & (amplitude[1:-1] >= amplitude[2:])) + 1
    at = inner[np.argsort(-amplitude[inner])[:most]]
    before, here, after = amplitude[at - 1], amplitude[at], amplitude[at + 1]
    vertex = 0.5 * (before - after) / (before - 2 * here + after)
    centroid = (after - before) / (before + here + after)  # a spike is shared between neighbouring samples
    shift = np.where(np.minimum(before, after) < _SPIKE * here, centroid, vertex)
    return np.asarray(np.interp(at + shift, np.arange(k.size), k))


@dataclass(frozen=True)
class Slices:
    """An image's peaks at each frequency that the record can vouch for."""

    frequency: Floats
    peaks: list[Floats]
    beam: float
    speeds: tuple[float, float]  # the least and the most in the image

    @staticmethod
    def of(image: DispersionImage, record: Record) -> "Slices":
        usable = np.isfinite(image.amplitude).all(axis=1) & audible(record.gather, image.frequency)
        rows = list(zip(image.frequency[usable], image.amplitude[usable], strict=True))
        found = [peaks(2 * np.pi * f / image.velocity, row) for f, row in rows]
        found = [k[k < record.spread.aliased] for k in found]
        return Slices(image.frequency[usable], found, record.spread.beam, (image.velocity.min(), image.velocity.max()))


class Followed(NamedTuple):
    """A ridge at an image's frequencies."""

    ridge: Ridge
    k: Floats  # of the image's peak on it; NaN where it has none
    is_own: bool  # whether the image itself shows the ridge


def _waves_at(waves: Waves, frequency: float) -> Waves:
    """Those of the nearest frequency, moved to this one."""
    near = waves.select(waves.frequency == waves.frequency[np.argmin(np.abs(waves.frequency - frequency))])
    return replace(near, k=near.k * frequency / near.frequency)


def followed(ridge: Ridge, slices: Slices, waves: Waves) -> Followed:
    """The image's highest peak about the ridge at each frequency. `waves` are all that the record holds.

    Among enough peaks, even an image of random numbers has one on every wave. So the ridge is the image's own only
    if, at most frequencies, that peak is close to it and nearly alone; and for the strongest wave, if no false peak
    anywhere is higher.
    """
    ridge = resampled(ridge, slices.frequency).inside((0, np.inf), slices.speeds)
    k, shown, inside = np.full(len(ridge), np.nan), 0, 0
    width = ridge.beam + np.abs(ridge.drift) * ridge.k / 2
    for i, row in enumerate(np.searchsorted(slices.frequency, ridge.frequency)):
        found, there = slices.peaks[row], _waves_at(waves, ridge.frequency[i])
        if not found.size:
            continue
        itself = np.argmin(np.abs(there.k - ridge.k[i]))
        apart = np.abs(found[:, None] - there.k)
        false = (apart > _ON_A_WAVE * (there.beam + np.abs(there.drift) * there.k / 2)).all(axis=1)
        of_another = (apart.argmin(axis=1) != itself) & ~false
        miss = np.abs(found - ridge.k[i]) / width[i]
        if (about := np.flatnonzero((miss < 1) & ~of_another)).size:
            best, inside = about[0], inside + 1
            outranked = itself == np.argmax(there.share) and false[:best].any()
            is_alone = np.sum(np.abs(found - found[best]) < slices.beam / 2) <= _MOST_ABOUT
            shown += bool(miss[best] < _CLOSE and is_alone and not outranked)
            k[i] = found[best] if miss[best] < _ON_A_WAVE else np.nan
    return Followed(ridge, k, shown >= inside / 2)
