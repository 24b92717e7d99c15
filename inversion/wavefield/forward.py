"""The layered response at a fit's frequencies and offsets, with its derivatives."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Complexes, Floats
from ...core.lanes import WIDTH
from ...core.limits import check_count
from ...modeling.exact.integration import graded_integration
from ...modeling.exact.sensitivity import BY_VP, BY_VS, flexibility
from ...modeling.ground.attenuation import dispersion_exponent, velocity_factor

_FASTEST = 3000.0  # m/s. Faster waves hardly move the surface, so they need not be sampled as well.
_MOST_WAVELENGTHS = 20_000
_DAMPINGS = (0.0, 0.012)  # ground that loses at least the second needs far fewer wavenumbers
_FOOT = 0.3  # of the highest peak in wavenumber. Lower down lies the near field's tail, which is no wave.
_BEYOND_POLES = 0.6  # of the least Vs: far enough below any wave's speed for the flexibility to be smooth


class Materials(NamedTuple):
    """A `LayeredModel` that need not be checked."""

    thickness: Floats
    vp: Floats
    vs: Floats
    density: Floats
    damping: Floats

    @property
    def top(self) -> Floats:
        return np.append(0.0, np.cumsum(self.thickness[:-1]))

    def relayered(self, tops: Floats) -> "Materials":
        """Each new layer keeps the travel times through it, and the half-space is the ground at its top."""
        own, bottoms = self.top, np.append(tops[1:], tops[-1] * (1 + 1e-6) + 1e-6)
        share = np.minimum(bottoms[:, None], np.append(own[1:], np.inf)) - np.maximum(tops[:, None], own)
        share = np.maximum(share, 0) / (bottoms - tops)[:, None]
        vp, vs = 1 / (share @ (1 / self.vp)), 1 / (share @ (1 / self.vs))
        return Materials(np.append(np.diff(tops), 0.0), vp, vs, share @ self.density, share @ self.damping)

    def at(self, ratio: float) -> "Materials":
        """With the velocities that it has at `ratio` times the frequency."""
        factor = ratio ** dispersion_exponent(self.damping)
        return self._replace(vp=self.vp * factor, vs=self.vs * factor)


class Integration(NamedTuple):
    k: Floats
    matrix: Floats  # wavenumbers × offsets


class Response:
    """Vertical displacement over force, as frequencies × offsets. Velocities are those at `reference`, Hz."""

    def __init__(self, frequency: Complexes, offsets: Floats, reference: float, point: bool) -> None:
        self.frequency, self.offsets, self.reference, self.point = frequency, offsets, reference, point
        self._omega, self._known = 2 * np.pi * frequency, dict[tuple[float, float], list[Integration]]()

    def _integrations(self, grounds: Sequence[Materials]) -> list[Integration]:
        """They are kept, one set to each octave of the least Vs and each class of the least damping."""
        octave = 2.0 ** np.floor(np.log2(min(ground.vs.min() for ground in grounds)))
        least = min(ground.damping.min() for ground in grounds)
        damping = max(value for value in _DAMPINGS if value <= least)
        if (octave, damping) not in self._known:
            remedy = "Check that positions are in m and the sample interval in s, or lower --fmax."
            check_count(
                np.abs(self.frequency).max() * self.offsets.max() / octave,
                _MOST_WAVELENGTHS,
                "wavelengths along the spread",
                remedy,
            )
            found = self._known[octave, damping] = []
            for omega in self._omega:
                k, matrix = graded_integration(
                    self.offsets, omega, _BEYOND_POLES * octave, _FASTEST, damping, self.point
                )
                spare = (0, -k.size % WIDTH)
                found.append(Integration(np.pad(k, spare, "edge"), np.pad(matrix.T, (spare, (0, 0)))))
        return self._known[octave, damping]

    def _velocities(self, ground: Materials) -> tuple[Complexes, Complexes]:
        factor = velocity_factor(ground.damping, self.frequency[:, None], self.reference)
        return ground.vp * factor, ground.vs * factor

    def _flexibilities(self, ground: Materials, over: list[Integration], by: bool) -> list[tuple[Floats, Floats]]:
        return [
            flexibility(integration.k, omega, ground.thickness, vp, vs, ground.density, by)
            for integration, omega, vp, vs in zip(over, self._omega, *self._velocities(ground), strict=True)
        ]

    def of(self, grounds: Sequence[Materials]) -> Complexes:
        """Grounds × frequencies × offsets."""
        over = self._integrations(grounds)
        found = [self._flexibilities(ground, over, False) for ground in grounds]
        parts = np.array([np.concatenate([one[n][0] for one in found]) @ each.matrix for n, each in enumerate(over)])
        return np.asarray(parts[:, ::2] + 1j * parts[:, 1::2]).transpose(1, 0, 2)

    def derivatives(self, ground: Materials) -> Complexes:
        """By the logarithms of Vs, Vp, density, thickness and damping: 5 × layers × frequencies × offsets."""
        over = self._integrations([ground])
        out = np.empty((5, ground.vs.size, self.frequency.size, self.offsets.size), dtype=np.complex128)
        for n, (_, by) in enumerate(self._flexibilities(ground, over, True)):
            parts = (by.reshape(-1, by.shape[-1]) @ over[n].matrix).reshape(4, -1, 2, self.offsets.size)
            out.real[:4, :, n], out.imag[:4, :, n] = parts[:, :, 0], parts[:, :, 1]
        damping, exponent = ground.damping[:, None], dispersion_exponent(ground.damping)[:, None]
        by_exponent = np.log(1j * self.frequency / self.reference) - np.pi / 2 * np.tan(np.pi * exponent / 2)
        by_damping = by_exponent * 2 * damping / (np.pi * (1 + 4 * damping**2))  # of ln velocity
        out[4] = (out[BY_VS] + out[BY_VP]) * by_damping[:, :, None]
        return out

    def wavenumbers(self, ground: Materials) -> Floats:
        """At each frequency, the mean of the waves' wavenumbers by their energy."""
        over, means = self._integrations([ground]), []
        for (k, _), (values, _) in zip(over, self._flexibilities(ground, over, False), strict=True):
            height = k * np.abs(values[1]) ** 3 / np.sum(values**2, axis=0)  # travelling waves are out of phase
            energy = np.maximum(height - _FOOT * height.max(), 0) ** 2 * np.diff(np.log(k), prepend=np.log(k[0] / 2))
            means.append(np.exp(energy @ np.log(k) / energy.sum()))
        return np.array(means)
