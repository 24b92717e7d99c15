"""How well a model accounts for the coherent ridges of the records, whatever their mode numbers.

The ground's admittance is the velocity of its surface under a load of one frequency and wavenumber. Its real part is
the power that the load puts in. That is never negative, and it has a peak for each mode, trapped or leaking, whose area
is the mode's amplitude. At each frequency we take it as the probability density of a ridge's velocity. A complex
frequency gives the peaks a width, and their long tails forgive a false ridge. Short waves fade on their way along the
spread, so they are less likely to be seen.

This misfit has no cycles to skip and does not depend on where the source was. A weak ridge counts nearly as much as a
loud one, so a model cannot gain by leaving it out.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...core.lanes import WIDTH
from ...modeling.exact.sensitivity import flexibility
from ...modeling.exact.sweeps import ACROSS, DOWN
from ...modeling.ground.attenuation import dispersion_exponent
from ...records import Curve, Gather
from ..engine.objective import Misfit, Quadratic
from .forward import Materials
from .layers import KINDS, Layers

PEAK_WIDTH = 0.03  # half a peak's width, as a share of its frequency. Real ridges lie about so far from a mode.
_STEP = PEAK_WIDTH / 1.5  # in ln velocity
_FREQUENCIES = 16
_TO_AN_OCTAVE = 12  # how many independent values a ridge counts as
_DAMPING = 0.04  # with which waves are expected to fade
_LEAST_SEEN = 0.01  # of its amplitude. Otherwise a model could hide modes that are slower than any ridge.
_MARGIN = 1.6  # by this factor the velocities reach beyond the slowest ridge and the fastest


class Ridges(NamedTuple):
    """The ridges of one kind of wave, counted on a grid of frequency and velocity."""

    frequency: Floats
    velocity: Floats  # in even ratios, and falling, so that the wavenumbers rise
    counts: Floats  # frequencies × velocities
    distance: float  # from the source to the middle of the spread, m
    axis: int  # of force and motion
    reference: float  # the frequency at which a model's velocities hold, Hz

    @staticmethod
    def of(curves: Sequence[Curve], shots: Sequence[Gather], reference: float) -> "Ridges":
        """From one curve for each ridge of each of the `shots`. A pick's confidence is its weight."""
        picks = Curve.join(curves)
        edges = np.geomspace(picks.frequency.min(), picks.frequency.max(), _FREQUENCIES + 1)
        frequency = np.sqrt(edges[1:] * edges[:-1])
        slowest = picks.velocity.min() / _MARGIN**2
        steps = np.log(_MARGIN * picks.velocity.max() / slowest) / _STEP
        velocity = slowest * np.exp(_STEP * np.arange(WIDTH * np.ceil(steps / WIDTH)))[::-1]
        counts = np.zeros((frequency.size, velocity.size))
        for curve in curves:
            place = np.log(velocity[0] / np.interp(frequency, curve.frequency, curve.velocity)) / _STEP
            weight = np.interp(frequency, curve.frequency, curve.confidence, left=0, right=0)
            counts += weight[:, None] * np.maximum(1 - np.abs(place[:, None] - np.arange(velocity.size)), 0)
        # Shots on one spread cross the same ground, so their errors are partly shared.
        counts *= _TO_AN_OCTAVE * np.log2(edges[1] / edges[0]) / np.sqrt(len(shots))
        distance = float(np.mean([shot.offset.mean() for shot in shots]))
        return Ridges(frequency, velocity, counts, distance, ACROSS if shots[0].component == "y" else DOWN, reference)

    @property
    def middle(self) -> float:
        """The frequency about which the ridges lie, Hz."""
        return float(np.exp(np.average(np.log(self.frequency), weights=self.counts.sum(axis=1))))

    @property
    def slowest(self) -> float:
        """The velocity below which a tenth of the ridges lie, m/s."""
        share = np.cumsum(self.counts.sum(axis=0)[::-1]) / self.counts.sum()
        return float(self.velocity[::-1][np.searchsorted(share, 1 / 10)])

    def seen(self, velocity: Floats) -> Floats:
        """Frequencies × those velocities: the share of a wave's amplitude that reaches the spread."""
        k = 2 * np.pi * np.divide.outer(self.frequency, velocity)
        return np.asarray(np.exp(-_DAMPING * self.distance * k) + _LEAST_SEEN)

    def _power(self, ground: Materials, derivatives: bool) -> tuple[Floats, Floats]:
        """Frequencies × velocities; and by the logarithms of Vs, Vp, density and thickness, 4 × layers × those."""
        factor = (self.frequency[:, None] / self.reference) ** dispersion_exponent(ground.damping) + 0j
        k = 2 * np.pi * np.divide.outer(self.frequency, self.velocity)
        starts = self.velocity.size * np.arange(self.frequency.size + 1)
        omega = 2 * np.pi * self.frequency * (1 - 1j * PEAK_WIDTH)
        layers = (ground.thickness, ground.vp * factor, ground.vs * factor, ground.density)
        values, by = flexibility(k.ravel(), starts, omega, *layers, 0, self.axis, self.axis, derivatives)
        weight = k * self.seen(self.velocity)
        power = weight * (PEAK_WIDTH * values[0] - values[1]).reshape(k.shape)
        slopes = (np.array([PEAK_WIDTH, -1.0]) @ by).reshape(*by.shape[:2], *k.shape)
        slopes *= weight
        return power, slopes

    def density(self, ground: Materials) -> Floats:
        """The probability of each velocity, at each frequency."""
        power, _ = self._power(ground, False)
        return np.asarray(power / power.sum(axis=1, keepdims=True))

    def cost(self, ground: Materials) -> float:
        """−2 ln of the ridges' probability, over that of a guess."""
        return float(-2 * np.sum(self.counts * np.log(self.density(ground) * self.velocity.size)))

    def linearised(self, layers: Layers, m: Floats) -> Quadratic:
        """With Fisher's information in place of the Hessian."""
        ground = layers.materials(m)
        power, slopes = self._power(ground, True)
        by = np.empty((KINDS, *slopes.shape[1:]), dtype=np.float32)  # of ln density
        total = power.sum(axis=1, keepdims=True)
        by[:4] = slopes
        by[:4] *= (1 / power).astype(np.float32)
        by[:4] -= (slopes.sum(axis=3, keepdims=True) / total).astype(np.float32)
        by_exponent = np.log(self.frequency / self.reference)[:, None]
        by_damping = by_exponent * (2 / np.pi * ground.damping / (1 + 4 * ground.damping**2))[:, None, None]
        by[4] = (by[0] + by[1]) * by_damping.astype(np.float32)
        jacobian = layers.jacobian(m, by).reshape(m.size, -1)
        expected = (self.counts.sum(axis=1, keepdims=True) * power / total).ravel()
        weighted = jacobian * np.sqrt(expected)
        return Quadratic(weighted @ weighted.T, jacobian @ self.counts.ravel())


@dataclass(frozen=True)
class RidgeMisfit(Misfit[float]):
    """The unknowns are the ground's. A prediction is the cost itself."""

    ridges: Sequence[Ridges]  # of each kind of wave
    layers: Layers

    def predict(self, m: Floats) -> float:
        return sum(ridges.cost(self.layers.materials(m)) for ridges in self.ridges)

    def cost(self, prediction: float) -> float:
        return prediction

    def linearised(self, m: Floats, prediction: float) -> Quadratic:
        total = Quadratic(np.zeros((m.size, m.size)), np.zeros(m.size))
        for ridges in self.ridges:
            total = total.plus(ridges.linearised(self.layers, m))
        return total
