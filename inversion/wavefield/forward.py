"""The layered response at a fit's frequencies and offsets, with its derivatives."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Complexes, Floats
from ...core.limits import check_count
from ...modeling.exact.integration import graded_integration
from ...modeling.exact.sensitivity import BY_VP, BY_VS, flexibility
from ...modeling.exact.sweeps import ACROSS, ALONG, DOWN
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
    matrices: dict[int, Floats]  # for each axis of the flexibility that bears on the records: wavenumbers × offsets


class Response:
    """Displacement over force, as frequencies × offsets. Velocities are those at `reference`, Hz.

    Both are vertical; or, at the offsets that are `across`, horizontal and at right angles to the line.
    """

    def __init__(
        self, frequency: Complexes, offsets: Floats, reference: float, point: bool, across: Bools | bool = False
    ) -> None:
        self.frequency, self.offsets, self.reference, self.point = frequency, offsets, reference, point
        self.across = np.broadcast_to(across, offsets.shape)
        self._omega, self._known = 2 * np.pi * frequency, dict[tuple[float, float], list[Integration]]()

    def _integration(self, omega: complex, octave: float, damping: float) -> Integration:
        """See `modeling/exact/tensor.py` for the terms."""
        given = (self.offsets, omega, _BEYOND_POLES * octave, _FASTEST, damping, self.point)
        (k, zeroth), across = graded_integration(*given, 0), self.across
        matrices = {DOWN: zeroth * ~across, ACROSS: zeroth * across}
        if self.point and across.any():
            second = graded_integration(*given, 2)[1]
            matrices |= {ACROSS: (zeroth - second) / 2 * across, ALONG: (zeroth + second) / 2 * across}
        return Integration(k, {axis: matrix for axis, matrix in matrices.items() if matrix.any()})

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
            self._known[octave, damping] = [self._integration(omega, octave, damping) for omega in self._omega]
        return self._known[octave, damping]

    def _velocities(self, ground: Materials) -> tuple[Complexes, Complexes]:
        factor = velocity_factor(ground.damping, self.frequency[:, None], self.reference)
        return ground.vp * factor, ground.vs * factor

    def _flexibilities(
        self, ground: Materials, over: list[Integration], axis: int, by: bool
    ) -> list[tuple[Floats, Floats]]:
        return [
            flexibility(integration.k, omega, ground.thickness, vp, vs, ground.density, axis, by)
            for integration, omega, vp, vs in zip(over, self._omega, *self._velocities(ground), strict=True)
        ]

    def of(self, grounds: Sequence[Materials]) -> Complexes:
        """Grounds × frequencies × offsets."""
        over, parts = self._integrations(grounds), np.zeros((self.frequency.size, 2 * len(grounds), self.offsets.size))
        for axis in over[0].matrices:
            found = [self._flexibilities(ground, over, axis, False) for ground in grounds]
            for n, each in enumerate(over):
                parts[n] += np.concatenate([one[n][0] for one in found]) @ each.matrices[axis]
        return np.asarray(parts[:, ::2] + 1j * parts[:, 1::2]).transpose(1, 0, 2)

    def derivatives(self, ground: Materials) -> Complexes:
        """By the logarithms of Vs, Vp, density, thickness and damping: 5 × layers × frequencies × offsets."""
        over = self._integrations([ground])
        out = np.zeros((5, ground.vs.size, self.frequency.size, self.offsets.size), dtype=np.complex128)
        for axis in over[0].matrices:
            for n, (_, by) in enumerate(self._flexibilities(ground, over, axis, True)):
                parts = (by.reshape(-1, by.shape[-1]) @ over[n].matrices[axis]).reshape(4, -1, 2, self.offsets.size)
                out.real[:4, :, n] += parts[:, :, 0]
                out.imag[:4, :, n] += parts[:, :, 1]
        damping, exponent = ground.damping[:, None], dispersion_exponent(ground.damping)[:, None]
        by_exponent = np.log(1j * self.frequency / self.reference) - np.pi / 2 * np.tan(np.pi * exponent / 2)
        by_damping = by_exponent * 2 * damping / (np.pi * (1 + 4 * damping**2))  # of ln velocity
        out[4] = (out[BY_VS] + out[BY_VP]) * by_damping[:, :, None]
        return out

    def wavenumbers(self, ground: Materials) -> Floats:
        """At each frequency, the mean of the waves' wavenumbers by their energy."""
        over, axis, means = self._integrations([ground]), ACROSS if self.across.all() else DOWN, []
        for (k, _), (values, _) in zip(over, self._flexibilities(ground, over, axis, False), strict=True):
            height = k * np.abs(values[1]) ** 3 / np.sum(values**2, axis=0)  # travelling waves are out of phase
            energy = np.maximum(height - _FOOT * height.max(), 0) ** 2 * np.diff(np.log(k), prepend=np.log(k[0] / 2))
            means.append(np.exp(energy @ np.log(k) / energy.sum()))
        return np.array(means)
