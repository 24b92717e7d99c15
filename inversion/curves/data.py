"""The picks as the solver uses them: thinned, in the logarithm, with a covariance."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from ...core.arrays import Floats
from ...records import NO_MODE, Curve

_MOST_POINTS = 45  # on one branch
_ERROR_BAND = 0.3  # in ln f, over which the smooth part of the picks' errors is alike


@dataclass(frozen=True)
class Data:
    curve: Curve
    covariance: Floats  # of ln velocity

    @property
    def values(self) -> Floats:
        return np.log(self.curve.velocity)

    def select(self, points: np.ndarray) -> "Data":
        return Data(self.curve.select(points), self.covariance[np.ix_(points, points)])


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
    return float(np.clip((ratio / 0.7) ** 2, 0.25, 1.0))


def _bins(x: Floats, y: Floats, std: Floats) -> list[np.ndarray]:
    """Runs of neighbouring picks to average. A jump in velocity ends a run, so an outlier stands alone."""
    if x.size <= _MOST_POINTS:
        return list(np.arange(x.size)[:, None])
    cell = np.floor((x - x[0]) / max(np.ptp(x) / _MOST_POINTS, 1e-9))
    jump = np.abs(np.diff(y)) > np.maximum(4 * np.hypot(std[1:], std[:-1]), 0.02)
    if jump.sum() > 2 * _MOST_POINTS:
        jump[:] = False
    return np.split(np.arange(x.size), np.flatnonzero((np.diff(cell) > 0) | jump) + 1)


def prepare(sources: Sequence[Curve], default_std: float) -> Data:
    """The errors of different curves, and of different branches, are independent."""
    curves, blocks = [], []
    for (wave, kind, mode), branch in (branch for source in sources for branch in source.branches()):
        x, y = np.log(branch.frequency), np.log(branch.velocity)
        std = np.maximum(np.where(np.isnan(branch.std), default_std, branch.std / branch.velocity), 1e-4)
        if mode == NO_MODE:  # several ridges may share a frequency, so these are thinned and not averaged
            kept = np.arange(0, x.size, -(-x.size // _MOST_POINTS))
            bins, share = list(kept[:, None]), 1.0
        else:
            bins, share = _bins(x, y, std), _independent_share(x, y, std)
        weights = [std[b] ** -2 / np.sum(std[b] ** -2) for b in bins]
        bx, by, typical = (np.array([w @ v[b] for w, b in zip(weights, bins, strict=True)]) for v in (x, y, std))
        counts = np.array([b.size for b in bins]) if share == 1 else np.ones(len(bins))
        smooth = np.outer(typical, typical) * np.exp(-np.abs(bx[:, None] - bx) / _ERROR_BAND)
        blocks.append(share * np.diag(typical**2 / counts) + (1 - share) * smooth)
        curves.append(Curve(np.exp(bx), np.exp(by), np.sqrt(np.diag(blocks[-1])) * np.exp(by), mode, kind, wave))
    return Data(Curve.join(curves), block_diag(*blocks))
