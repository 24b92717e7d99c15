"""The unknowns of the ground, and their prior.

By layer they are ln Vs, a logit of (Vs/Vp)², ln density over its usual value, ln thickness and a logit of damping. All
but thickness are expected to change little from one layer to the next, with heavy tails: ground is mostly smooth, and
now and then jumps. Since the thicknesses are free, a jump can move to where it belongs.
"""

from collections.abc import Iterator
from typing import Self

import numpy as np
from scipy.linalg import block_diag
from scipy.special import expit, logit

from ...core.arrays import Complexes, Floats
from ...modeling.ground.layers import MAX_DAMPING
from .. import logs
from ..curves.start import centres
from .forward import Materials

VS, RATIO, DENSITY, THICKNESS, DAMPING = range(5)
_MOST_RATIO = 0.47  # of (Vs/Vp)²: a Poisson's ratio of 0.06, below that of the driest topsoil
_MOST_VP = 19e3
_DENSITY, _DENSITY_POWER = 1900.0, 0.06  # at a Vs of 300 m/s; it rises a little with Vs
_LOW = np.array([np.log(20.0), -7.0, -0.5, np.log(0.01), -6.0])[:, None]
_HIGH = np.array([np.log(4000.0), 4.0, 0.5, np.log(2000.0), 4.0])[:, None]
_LONGEST_STEP = np.array([0.3, 1.5, 0.2, 0.5, 1.0])[:, None]
# For each kind but thickness: the mean over the layers and its spread; the usual change over an e-fold of depth; and
# the change that the intervals allow for there.
_WALKS = {
    VS: (np.log(250.0), 1.0, 0.15, 0.5),
    RATIO: (0.0, 1.5, 0.3, 1.0),
    DENSITY: (0.0, 0.05, 0.02, 0.04),
    DAMPING: (logit(0.025 / MAX_DAMPING), 1.0, 0.15, 0.4),
}
_TAILS = 2.0  # Student's degrees of freedom, of a change
_WATER_TABLE_TAILS = 0.4  # the same of a fall in Vs/Vp, which is huge at a water table, and half of all sites have one
# Below the topsoil, a Poisson's ratio under 0.22 is rare. A poor fit would use one to mimic waves that it cannot make.
_LOW_POISSON, _LOW_POISSON_STD, _DRY_TOPSOIL = 1.2, 0.4, 2.0  # the logit; its excess over an e-fold of depth; m
_THICKNESS_STD = 0.4
_TOPSOIL = 0.3  # m: above this depth, ground changes no faster


def usual_density(vs: Floats) -> Floats:
    return np.asarray(_DENSITY * (vs / 300) ** _DENSITY_POWER)


class Layers:
    """The unknowns are one array of kinds × layers, flattened. The half-space's thickness is there, and idle."""

    def __init__(self, thickness: Floats) -> None:
        self.count, self._thickness = thickness.size, np.log(np.append(thickness[:-1], 1.0))
        middle = centres(np.append(0.0, np.cumsum(thickness[:-1])))
        self._e_folds = np.maximum(np.diff(np.log(middle + _TOPSOIL)), 0.05)
        self._poisson_weight = (
            np.append(self._e_folds, 1.0) * np.minimum(middle / _DRY_TOPSOIL, 1) ** 4 / _LOW_POISSON_STD**2
        )
        mean = np.zeros((5, self.count))
        for kind, (level, *_) in _WALKS.items():
            mean[kind] = level
        trend = logs.FITTED.mean(middle)
        mean[VS] += trend - trend.mean()
        mean[THICKNESS] = self._thickness
        self.mean = mean.ravel()

    @classmethod
    def of(cls, ground: Materials) -> tuple[Self, Floats]:
        """The layers of some ground, and its unknowns."""
        layers = cls(ground.thickness)
        rows = [
            np.log(ground.vs),
            logit(np.minimum((ground.vs / ground.vp) ** 2 / _MOST_RATIO, 0.98)),
            np.log(ground.density / usual_density(ground.vs)),
            layers._thickness,
            logit(np.clip(ground.damping / MAX_DAMPING, 1e-3, 0.98)),
        ]
        return layers, layers.admissible(np.concatenate(rows))

    def admissible(self, m: Floats) -> Floats:
        return np.asarray(np.clip(m.reshape(5, -1), _LOW, _HIGH).ravel())

    def overshoot(self, step: Floats) -> float:
        """How many times longer a step is than any that can be trusted."""
        return float(np.abs(step.reshape(5, -1) / _LONGEST_STEP).max())

    def materials(self, m: Floats) -> Materials:
        log_vs, ratio, density, thickness, damping = m.reshape(5, -1)
        vs = np.exp(log_vs)
        vp = np.minimum(vs / np.sqrt(_MOST_RATIO * expit(ratio)), _MOST_VP)
        thickness = np.append(np.exp(thickness[:-1]), 0.0)
        return Materials(thickness, vp, vs, usual_density(vs) * np.exp(density), MAX_DAMPING * expit(damping))

    def jacobian(self, m: Floats, by: Complexes) -> Complexes:
        """From `Response.derivatives`, which is overwritten, to unknowns × frequencies × offsets."""
        rows = m.reshape(5, -1, 1, 1)
        by[RATIO] *= (self.materials(m).vp < _MOST_VP)[:, None, None]
        by[VS] += by[RATIO] + _DENSITY_POWER * by[DENSITY]
        by[RATIO] *= -0.5 * expit(-rows[RATIO])
        by[DAMPING] *= expit(-rows[DAMPING])
        return by.reshape(m.size, *by.shape[2:])

    def in_logarithms(self, m: Floats) -> Floats:
        """Unknowns × (ln Vs, Vp, density, thickness and damping, by layer): the derivatives of those by these."""
        same = np.eye(m.size, dtype=np.complex128).reshape(5, self.count, m.size, 1)
        return self.jacobian(m, same)[:, :, 0].real

    def on_fixed_layers(self, m: Floats) -> Floats:
        """Layers × unknowns: a small change of the unknowns, as one of ln Vs with the interfaces held.

        An interface that moves changes the time to all depths below it. That is put into the slower of its layers.
        """
        ground, out = self.materials(m), np.zeros((self.count, 5, self.count))
        out[:, VS] = np.eye(self.count)
        for n, jump in enumerate(np.diff(1 / ground.vs)):
            slower = n + 1 if jump > 0 and n + 2 < self.count else n
            out[slower, THICKNESS, : n + 1] += (
                jump * ground.thickness[: n + 1] * ground.vs[slower] / ground.thickness[slower]
            )
        return out.reshape(self.count, -1)

    def _changes(self, m: Floats, kind: int) -> Floats:
        return np.asarray(np.diff((m - self.mean).reshape(5, -1)[kind]))

    def _precision(self, variances: dict[int, Floats]) -> Floats:
        difference, blocks = np.diff(np.eye(self.count), axis=0), []
        for kind in range(5):
            if kind == THICKNESS:
                blocks.append(np.eye(self.count) / _THICKNESS_STD**2)
            else:
                blocks.append(difference.T / variances[kind] @ difference + (self.count * _WALKS[kind][1]) ** -2)
        return np.asarray(block_diag(*blocks))

    def _walks(self, m: Floats, wariness: float) -> Iterator[tuple[int, Floats, Floats, Floats]]:
        """Each kind with its changes, their usual variances, and Student's degrees of freedom for each.

        A poor fit is tempted by thin layers that go up and down. So the warier it is, the less Vs may fall in a jump.
        """
        for kind, (_, _, usual, _) in _WALKS.items():
            changes = self._changes(m, kind)
            falling = {VS: _TAILS * wariness, RATIO: _WATER_TABLE_TAILS}.get(kind, _TAILS)
            yield kind, changes, usual**2 * self._e_folds, np.where(changes < 0, falling, _TAILS)

    def _poisson_excess(self, m: Floats) -> Floats:
        return np.asarray(np.maximum(m.reshape(5, -1)[RATIO] - _LOW_POISSON, 0))

    def linearised(self, m: Floats, wariness: float) -> tuple[Floats, Floats]:
        """The precision of the Gaussian that touches the prior at `m`; and half the gradient of `cost` there."""
        walks = self._walks(m, wariness)
        precision = self._precision(
            {kind: (tails * usual + change**2) / (tails + 1) for kind, change, usual, tails in walks}
        )
        pull, excess, at = (
            precision @ (m - self.mean),
            self._poisson_excess(m),
            RATIO * self.count + np.arange(self.count),
        )
        precision[at, at] += self._poisson_weight * (excess > 0)
        pull[at] += self._poisson_weight * excess
        return precision, pull

    def wide_precision(self, m: Floats) -> Floats:
        """For the appraisal: the simplest ground is sought, but it may hide changes that the records do not show."""
        return self._precision(
            {kind: wide**2 * self._e_folds + self._changes(m, kind) ** 2 for kind, (*_, wide) in _WALKS.items()}
        )

    def cost(self, m: Floats, wariness: float) -> float:
        """Minus twice the logarithm of the prior, but for a constant."""
        rows = (m - self.mean).reshape(5, -1)
        total = np.sum((rows[THICKNESS] / _THICKNESS_STD) ** 2) + self._poisson_weight @ self._poisson_excess(m) ** 2
        for kind, change, usual, tails in self._walks(m, wariness):
            total += (rows[kind].mean() / _WALKS[kind][1]) ** 2 + (tails + 1) @ np.log1p(change**2 / (tails * usual))
        return float(total)
