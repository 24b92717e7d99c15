"""What the ground and the nuisance are expected to be.

All of the ground's unknowns but thickness are expected to change little from one layer to the next, with heavy tails:
ground is mostly smooth, and now and then jumps. Since the thicknesses are free, a jump can move to where it belongs.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ..engine.objective import Quadratic
from .layers import DAMPING, DENSITY, KINDS, RATIO, THICKNESS, VS, Layers
from .ridges import RidgeMisfit


class _Walk(NamedTuple):
    """Standard deviations of one kind of unknown, as a random walk in depth."""

    level: float  # of its mean over the layers
    usual: float  # of its change over an e-fold of depth
    wide: float  # of the change that the intervals allow for there


_WALKS = {
    VS: _Walk(level=1.0, usual=0.15, wide=0.5),
    RATIO: _Walk(level=1.5, usual=0.3, wide=1.0),
    DENSITY: _Walk(level=0.05, usual=0.02, wide=0.04),
    DAMPING: _Walk(level=1.0, usual=0.15, wide=0.4),
}
_TAILS = 2.0  # Student's degrees of freedom, of a change
_WATER_TABLE_TAILS = 0.4  # the same of a fall in Vs/Vp, which is huge at a water table, and half of all sites have one
# Below the topsoil, a Poisson's ratio under 0.22 is rare. A poor fit would use one to mimic waves that it cannot make.
_LOW_POISSON = 1.2  # as the logit of (Vs/Vp)²
_LOW_POISSON_STD = 0.4  # of the excess over that, in an e-fold of depth
_DRY_TOPSOIL = 2.0  # m
_THICKNESS_STD = 0.4  # in the logarithm
_TOPSOIL = 0.3  # m: above this depth, ground changes no faster


class GroundPrior:
    """A poor fit is tempted by thin layers that go up and down. So the larger the `noise_inflation`, the less Vs may
    fall in a jump."""

    def __init__(self, layers: Layers, noise_inflation: float) -> None:
        self._mean = layers.mean
        self._count = layers.count
        difference = np.diff(np.eye(layers.size).reshape(KINDS, layers.count, -1), axis=1)
        is_wet = layers.saturated[:-1] & layers.saturated[1:]
        difference[RATIO] -= 2 * is_wet[:, None] * difference[VS]  # there it is Vp that stays the same, and not Vs/Vp
        self._difference = difference
        self._falling_tails = {VS: _TAILS * noise_inflation, RATIO: _WATER_TABLE_TAILS}
        self._e_folds = np.maximum(np.diff(np.log(layers.centres + _TOPSOIL)), 0.05)
        below_topsoil = np.minimum(layers.centres / _DRY_TOPSOIL, 1) ** 4
        self._poisson_weight = np.append(self._e_folds, 1.0) * below_topsoil / _LOW_POISSON_STD**2

    def _changes(self, m: Floats, kind: int) -> Floats:
        return np.asarray(self._difference[kind] @ (m - self._mean))

    def _walks(self, m: Floats) -> Iterator[tuple[int, Floats, Floats, Floats]]:
        """Each kind with its changes, their usual variances, and Student's degrees of freedom for each."""
        for kind, walk in _WALKS.items():
            changes = self._changes(m, kind)
            tails = np.where(changes < 0, self._falling_tails.get(kind, _TAILS), _TAILS)
            yield kind, changes, walk.usual**2 * self._e_folds, tails

    def _poisson_excess(self, m: Floats) -> Floats:
        return np.asarray(np.maximum(m.reshape(KINDS, -1)[RATIO] - _LOW_POISSON, 0))

    def _precision(self, variances: Mapping[int, Floats]) -> Floats:
        """Of Gaussian walks, whose changes have these variances."""
        precision = np.zeros((KINDS, self._count, KINDS, self._count))
        precision[THICKNESS, :, THICKNESS] = np.eye(self._count) / _THICKNESS_STD**2
        for kind, walk in _WALKS.items():
            precision[kind, :, kind] = (self._count * walk.level) ** -2  # of its level
        of_changes = sum(self._difference[kind].T / variances[kind] @ self._difference[kind] for kind in _WALKS)
        return np.asarray(precision.reshape(self._mean.size, -1) + of_changes)

    def cost(self, m: Floats) -> float:
        rows = (m - self._mean).reshape(KINDS, -1)
        total = np.sum((rows[THICKNESS] / _THICKNESS_STD) ** 2) + self._poisson_weight @ self._poisson_excess(m) ** 2
        for kind, changes, usual, tails in self._walks(m):
            of_level = (rows[kind].mean() / _WALKS[kind].level) ** 2
            total += of_level + (tails + 1) @ np.log1p(changes**2 / (tails * usual))
        return float(total)

    def linearised(self, m: Floats) -> Quadratic:
        """As the Gaussian that touches the prior at `m`."""
        variances = {kind: (tails * usual + changes**2) / (tails + 1) for kind, changes, usual, tails in self._walks(m)}
        precision = self._precision(variances)
        descent = -(precision @ (m - self._mean))
        excess = self._poisson_excess(m)
        at = RATIO * self._count + np.arange(self._count)
        precision[at, at] += np.where(excess > 0, self._poisson_weight, 0.0)
        descent[at] -= self._poisson_weight * excess
        return Quadratic(precision, descent)

    def wide_precision(self, m: Floats) -> Floats:
        """For the appraisal: the simplest ground is sought, but it may hide changes that the records do not show."""
        return self._precision(
            {kind: walk.wide**2 * self._e_folds + self._changes(m, kind) ** 2 for kind, walk in _WALKS.items()}
        )


class JointPrior(NamedTuple):
    """What is known before the waveforms are fitted.

    The ground's unknowns come first, and the ridges bear on them. The nuisance's are independent, and Gaussian about
    zero.
    """

    ground: GroundPrior
    ridges: RidgeMisfit
    nuisance_precision: Floats  # by unknown

    def _split(self, m: Floats) -> tuple[Floats, Floats]:
        size = m.size - self.nuisance_precision.size
        return m[:size], m[size:]

    def with_nuisance(self, ground_precision: Floats) -> Floats:
        """The precision of all the unknowns."""
        size = len(ground_precision)
        precision = np.diag(np.append(np.zeros(size), self.nuisance_precision))
        precision[:size, :size] = ground_precision
        return precision

    def cost(self, m: Floats) -> float:
        ground, nuisance = self._split(m)
        return self.ground.cost(ground) + self.ridges.predict(ground) + float(self.nuisance_precision @ nuisance**2)

    def linearised(self, m: Floats) -> Quadratic:
        ground, nuisance = self._split(m)
        precision, descent = self.ground.linearised(ground).plus(self.ridges.linearised(ground, 0.0))
        return Quadratic(self.with_nuisance(precision), np.append(descent, -self.nuisance_precision * nuisance))
