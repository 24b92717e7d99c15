"""The unknowns of the ground.

By layer they are ln Vs, a logit of (Vs/Vp)², ln density over its usual value, ln thickness and a logit of damping.
"""

from typing import Self, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, logit

from ...core.arrays import Floats
from ...modeling.ground.layers import MAX_DAMPING
from .. import logs
from ..curves.start import centres
from .forward import Materials

Number = TypeVar("Number", np.float32, np.float64, np.complex64, np.complex128)

KINDS = 5
VS, RATIO, DENSITY, THICKNESS, DAMPING = range(KINDS)
_MOST_RATIO = 0.47  # of (Vs/Vp)²: a Poisson's ratio of 0.06, below that of the driest topsoil
DRY = 1.9  # the usual Vp over Vs of dry ground
WATER = 1500.0  # m/s: the least Vp of saturated ground
FASTEST = 4000.0  # m/s, of Vs
_MOST_VP = 19e3  # m/s
_USUAL_VS = 250.0  # m/s
USUAL_DAMPING = 0.025
_DENSITY = 1900.0  # kg/m³, at a Vs of 300 m/s
_DENSITY_POWER = 0.06  # of Vs, with which it rises a little
# By kind.
_LOW = np.array([np.log(20.0), -7.0, -0.5, np.log(0.01), -6.0])
_HIGH = np.array([np.log(FASTEST), 4.0, 0.5, np.log(2000.0), 4.0])
_LONGEST_STEP = np.array([0.3, 1.5, 0.2, 0.5, 1.0])


def usual_density(vs: Floats) -> Floats:
    return np.asarray(_DENSITY * (vs / 300) ** _DENSITY_POWER)


def ratio_logit(ratio: Floats | float) -> Floats:
    """The unknown that stands for (Vs/Vp)²."""
    return np.asarray(logit(np.minimum(ratio / _MOST_RATIO, 0.98)))


class Layers:
    """The unknowns are one array of kinds × layers, flattened. The half-space's thickness is there, and idle.

    Attributes:
        count, size: the number of layers, and of unknowns.
        centres: the depth of each layer's middle at the start, m.
        saturated: whether each layer is so at the start. Its Vp is then far above that of dry ground.
        mean: the prior's. Its Vs follows the trend of measured logs, and its thicknesses are the start's.
        low, high: the unknowns' bounds.
        longest_step: the most that each unknown can be trusted to change in one step.
    """

    def __init__(self, start: Materials) -> None:
        thickness = start.thickness
        self.saturated = (start.vp > WATER / 3) & (start.vp > 2 * DRY * start.vs)
        self.count = thickness.size
        self.size = KINDS * self.count
        self.centres = centres(np.append(0.0, np.cumsum(thickness[:-1])))
        trend = logs.FITTED.mean(self.centres)
        mean = np.zeros((KINDS, self.count))
        mean[VS] = np.log(_USUAL_VS) + (trend - trend.mean())
        mean[THICKNESS] = np.log(np.append(thickness[:-1], 1.0))
        mean[DAMPING] = logit(USUAL_DAMPING / MAX_DAMPING)
        self.mean = mean.ravel()
        self.low = np.repeat(_LOW, self.count)
        self.high = np.repeat(_HIGH, self.count)
        self.longest_step = np.repeat(_LONGEST_STEP, self.count)

    @classmethod
    def of(cls, ground: Materials) -> tuple[Self, Floats]:
        """The layers of some ground, and its unknowns."""
        layers = cls(ground)
        rows = [
            np.log(ground.vs),
            ratio_logit((ground.vs / ground.vp) ** 2),
            np.log(ground.density / usual_density(ground.vs)),
            layers.mean.reshape(KINDS, -1)[THICKNESS],
            logit(np.clip(ground.damping / MAX_DAMPING, 1e-3, 0.98)),
        ]
        return layers, np.clip(np.concatenate(rows), layers.low, layers.high)

    def materials(self, m: Floats) -> Materials:
        log_vs, ratio, density, thickness, damping = m.reshape(KINDS, -1)
        vs = np.exp(log_vs)
        vp = np.minimum(vs / np.sqrt(_MOST_RATIO * expit(ratio)), _MOST_VP)
        thickness = np.append(np.exp(thickness[:-1]), 0.0)
        return Materials(thickness, vp, vs, usual_density(vs) * np.exp(density), MAX_DAMPING * expit(damping))

    def jacobian(self, m: Floats, by: NDArray[Number]) -> NDArray[Number]:
        """From `Response.derivatives`, which is overwritten, to unknowns × frequencies × offsets."""
        rows = m.reshape(KINDS, -1, 1, 1).astype(by.real.dtype)
        by[RATIO, self.materials(m).vp >= _MOST_VP] = 0
        by[VS] += by[RATIO] + _DENSITY_POWER * by[DENSITY]
        by[RATIO] *= -0.5 * expit(-rows[RATIO])
        by[DAMPING] *= expit(-rows[DAMPING])
        return by.reshape(m.size, *by.shape[2:])

    def in_logarithms(self, m: Floats) -> Floats:
        """Unknowns × (ln Vs, Vp, density, thickness and damping, by layer): the derivatives of those by these."""
        identity = np.eye(m.size).reshape(KINDS, self.count, m.size, 1)
        return self.jacobian(m, identity)[:, :, 0]

    def on_fixed_layers(self, m: Floats) -> Floats:
        """Layers × unknowns: a small change of the unknowns, as one of ln Vs with the interfaces held.

        An interface that moves changes the time to all depths below it. That is put into the slower of its layers.
        """
        ground = self.materials(m)
        mapping = np.zeros((self.count, KINDS, self.count))
        mapping[:, VS] = np.eye(self.count)
        for n, jump in enumerate(np.diff(1 / ground.vs)):
            slower = n + 1 if jump > 0 and n + 2 < self.count else n
            delays = jump * ground.thickness[: n + 1]
            mapping[slower, THICKNESS, : n + 1] += delays * ground.vs[slower] / ground.thickness[slower]
        return mapping.reshape(self.count, -1)
