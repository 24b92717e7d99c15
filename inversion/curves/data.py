"""The picks as the solver uses them: thinned, in the logarithm, with a covariance."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import block_diag

from ...core.arrays import Floats, Ints
from ...records import NO_MODE, Curve
from .ridges import ridges_of
from .station import Station

_LEAST_SHARE = 0.25  # of the stated variance, that is taken as independent however smooth the curve
_BY_CHANCE = 0.5  # the least share that thirty independent errors are likely to show
_MOST_POINTS = 45  # on one branch
_MOST_OF_PAIR = 20  # of receivers. Each point takes a whole response, and several pairs share a band.
_ERROR_BAND = 0.3  # in ln f, over which the smooth part of the picks' errors is alike
# Real ground is not flat layers, and its curve is not quite that of the column under the spread's middle. This error
# has a least part and one that grows with the picks' own, and is alike over most of a curve. Sized on simulated sites.
_GROUND_ERROR, _GROUND_PER_STD, _GROUND_BAND = 0.017, 1.3, 1.5

# A pair's picks share no image, and the near field that its std allows for is modelled. So their own errors are taken
# as independent, and that of the ground as less. Over several pairs it also averages out.
_PAIR_ERROR = 0.01


@dataclass(frozen=True)
class Data:
    curve: Curve
    covariance: Floats  # of ln velocity
    ridge: Ints  # picks with the same number lie on one unbroken ridge
    measured: Floats  # by pick: from 0 to 1, how surely it comes from a record of real ground
    picks: Ints  # by point: how many of the given picks were averaged into it
    station: Station | None = None  # its values follow those of the picks, in the covariance too

    @cached_property
    def values(self) -> Floats:
        return np.append(np.log(self.curve.velocity), self.station.values if self.station else [])

    def beside(self, station: Station | None) -> "Data":
        """These picks, with a station's data."""
        if station is None:
            return self
        return replace(self, covariance=block_diag(self.covariance, station.covariance), station=station)

    @cached_property
    def std(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))

    def select(self, points: np.ndarray) -> "Data":
        """Some of the picks, by index or by mask, and nothing else."""
        points = np.arange(len(self.curve))[points]
        covariance = self.covariance[np.ix_(points, points)]
        return Data(
            self.curve.select(points), covariance, self.ridge[points], self.measured[points], self.picks[points]
        )

    def numbered(self, modes: Ints) -> "Data":
        """With these mode numbers, and without the picks that then have none."""
        return replace(self, curve=self.curve.of_mode(modes)).select(modes != NO_MODE)


def _independent_share(x: Floats, y: Floats, std: Floats) -> float:
    """How much of the stated variance shows as scatter from pick to pick.

    Picks from one image share their errors with their neighbours, so a hundred of them are not ten times as good as
    one. Such a curve is smoother than its error bars, and that is how it is told from one with independent errors.
    """
    if x.size < 8:
        return 1.0
    lean = np.clip((x[1:-1] - x[:-2]) / np.maximum(x[2:] - x[:-2], 1e-12), 0, 1)
    residual = y[1:-1] - (1 - lean) * y[:-2] - lean * y[2:]
    expected = np.sqrt(std[1:-1] ** 2 + ((1 - lean) * std[:-2]) ** 2 + (lean * std[2:]) ** 2)
    ratio = float(np.median(np.abs(residual) / expected) / 0.6745)
    return float(np.clip((ratio / 0.7) ** 2, _LEAST_SHARE, 1.0))


def _bins(x: Floats, y: Floats, std: Floats, most: int) -> list[np.ndarray]:
    """Runs of neighbouring picks to average. A jump in velocity ends a run, so an outlier stands alone."""
    if x.size <= most:
        return list(np.arange(x.size)[:, None])
    cell = np.floor((x - x[0]) / max(np.ptp(x) / most, 1e-9))
    jump = np.abs(np.diff(y)) > np.maximum(4 * np.hypot(std[1:], std[:-1]), 0.02)
    if jump.sum() > 2 * most:
        jump[:] = False
    return np.split(np.arange(x.size), np.flatnonzero((np.diff(cell) > 0) | jump) + 1)


def _measured(branch: Curve, share: float) -> float:
    """How surely it comes from a record: the picker says so, or it is smoother than independent errors could be."""
    return 1.0 if np.isfinite(branch.confidence).all() else float(np.interp(share, [_LEAST_SHARE, _BY_CHANCE], [1, 0]))


def _thinned(branch: Curve, std: Floats) -> Data:
    """One mode, one ridge that has none, or one pair of receivers; `std` is relative."""
    is_pair = bool(branch.is_apparent[0])
    x, y = np.log(branch.frequency), np.log(branch.velocity)
    bins = _bins(x, y, std, _MOST_OF_PAIR if is_pair else _MOST_POINTS)
    share = _independent_share(x, y, std)
    weights = [std[b] ** -2 / np.sum(std[b] ** -2) for b in bins]
    x, y, std, confidence = (
        np.array([w @ v[b] for w, b in zip(weights, bins, strict=True)]) for v in (x, y, std, branch.confidence)
    )
    sizes = np.array([b.size for b in bins])
    counts = sizes if share == 1 else np.ones(len(bins))
    apart, measured = np.abs(x[:, None] - x), _measured(branch, share)
    own = share * np.diag(std**2 / counts) + (1 - share) * np.outer(std, std) * np.exp(-apart / _ERROR_BAND)
    ground = np.hypot(_GROUND_ERROR, _GROUND_PER_STD * np.median(std)) ** 2 * np.exp(-((apart / _GROUND_BAND) ** 2) / 2)
    if is_pair:
        own = np.diag(std**2)
        ground = _PAIR_ERROR**2 * np.exp(-((apart / _GROUND_BAND) ** 2) / 2)
        measured = 1.0
    curve = replace(
        branch.select(np.zeros(x.size, dtype=int)),
        frequency=np.exp(x),
        velocity=np.exp(y),
        std=np.sqrt(np.diag(own)) * np.exp(y),
        confidence=np.clip(confidence, 0, 1),
        findings=(),
    )
    is_one_ridge = is_pair or branch.mode[0] == NO_MODE or branch.kind[0] == "group"
    ridge = np.zeros(x.size, dtype=np.int64) if is_one_ridge else ridges_of(x, y, std)
    return Data(curve, own + measured * ground, ridge, np.full(x.size, measured), sizes)


def _branches(curve: Curve) -> Iterator[Curve]:
    """Each mode, and then each pair of receivers. A pair's picks are called mode 0, so that none is left out."""
    for _, branch in curve.select(~curve.is_apparent).branches():
        yield branch
    for _, pair in curve.pairs():
        yield from (branch for _, branch in pair.of_mode(0).branches())


def prepare(sources: Sequence[Curve], default_std: float) -> Data:
    """The errors of different curves, and of different branches, are independent."""
    parts: list[Data] = []
    for branch in (branch for source in sources for branch in _branches(source)):
        std = np.maximum(np.where(np.isnan(branch.std), default_std, branch.std / branch.velocity), 1e-4)
        ridge: Ints = np.zeros(len(branch), dtype=np.int64)
        if branch.mode[0] == NO_MODE:
            ridge = ridges_of(np.log(branch.frequency), np.log(branch.velocity), std)
        parts += [_thinned(branch.select(ridge == n), std[ridge == n]) for n in np.unique(ridge)]
    before = np.cumsum([0] + [len(part.curve) for part in parts[:-1]])
    ridges = np.concatenate([part.ridge + count for part, count in zip(parts, before, strict=True)])
    covariance, measured = block_diag(*(p.covariance for p in parts)), np.concatenate([p.measured for p in parts])
    picks = np.concatenate([part.picks for part in parts])
    return Data(Curve.join(part.curve for part in parts), covariance, ridges, measured, picks)
