"""The layered response at a fit's frequencies and offsets, with its derivatives."""

import copy
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Complexes, Floats
from ...core.limits import check_count
from ...modeling.exact.integration import graded_integration
from ...modeling.exact.sensitivity import BY_THICKNESS, BY_VP, BY_VS, flexibility
from ...modeling.exact.sweeps import ACROSS, ALONG, DOWN
from ...modeling.ground.attenuation import dispersion_exponent, velocity_factor

_FASTEST = 3000.0  # m/s. Faster waves hardly move the surface, so they need not be sampled as well.
_MOST_WAVELENGTHS = 20_000
_DAMPINGS = (0.0, 0.012)  # ground that loses at least the second needs far fewer wavenumbers
_AT_SOURCE = 0.15  # m: the nearest that the end of a gauge is taken to be
_THINNEST = 1e-6  # m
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

    def split_at(self, depth: float) -> tuple["Materials", int]:
        """With an interface at `depth`, and the layer that lies on it."""
        upper = int(np.searchsorted(self.top, depth)) - 1
        split = Materials(*(np.insert(values, upper, values[upper]) for values in self))
        split.thickness[upper] = depth - self.top[upper]
        split.thickness[upper + 1] = max(self.thickness[upper] - split.thickness[upper], _THINNEST)
        return split, upper

    def at(self, ratio: float) -> "Materials":
        """With the velocities that it has at `ratio` times the frequency."""
        factor = ratio ** dispersion_exponent(self.damping)
        return self._replace(vp=self.vp * factor, vs=self.vs * factor)


class Integration(NamedTuple):
    k: Floats
    matrices: dict[tuple[int, int], Floats]  # by the axes of a flexibility's force and motion: wavenumbers × offsets


class Derivatives(NamedTuple):
    by_ground: Complexes  # by the logarithms of Vs, Vp, density, thickness and damping: 5 × layers × the response
    by_depth: Complexes  # of the source, m


class Response:
    """Displacement over force, as frequencies × offsets. Velocities are those at `reference`, Hz.

    `motion` says for each offset what is recorded there: "z" is vertical and "x" in-line motion, both under a vertical
    force; and "y" is motion across the line, under a force across it. Only the vertical force can be buried. With a
    `gauge` length, m, "x" is a fibre's strain over that length.
    """

    def __init__(
        self,
        frequency: Complexes,
        offsets: Floats,
        reference: float,
        point: bool,
        motion: ArrayLike = "z",
        gauge: float = 0.0,
    ) -> None:
        self.frequency = frequency
        self.offsets = offsets
        self.reference = reference
        self.point = point
        self.gauge = gauge
        self.motion = np.broadcast_to(motion, offsets.shape)
        self._known: dict[tuple[complex, float, float], Integration] = {}

    def at(self, frequency: Complexes) -> "Response":
        """At other frequencies. The two share the integrations that either of them makes."""
        other = copy.copy(self)
        other.frequency = frequency
        return other

    @property
    def _places(self) -> Floats:
        """The offsets, and then for a fibre the near and the far end of each gauge. A near end may be negative."""
        if not self.gauge:
            return self.offsets
        near = self.offsets - self.gauge / 2
        near = np.copysign(np.maximum(np.abs(near), _AT_SOURCE), near)
        return np.concatenate([self.offsets, near, self.offsets + self.gauge / 2])

    def _along(self, outwards: Floats) -> Floats:
        """What the in-line sensors give, from the motion away from the source at each of the places."""
        if not self.gauge:
            return outwards
        _, near, far = np.split(outwards * np.sign(self._places), 3, axis=1)
        return np.asarray((far - near) / self.gauge)

    def _integration(self, omega: complex, octave: float, damping: float) -> Integration:
        """See `modeling/exact/tensor.py` for the terms."""
        count = self.offsets.size
        given = (np.abs(self._places), omega, _BEYOND_POLES * octave, _FASTEST, damping, self.point)
        vertical, in_line, across = (self.motion == axis for axis in "zxy")
        k, zeroth = graded_integration(*given, 0)
        zeroth = zeroth[:, :count]
        matrices = {(DOWN, DOWN): zeroth * vertical, (ACROSS, ACROSS): zeroth * across}
        if in_line.any():
            matrices[DOWN, ALONG] = -self._along(graded_integration(*given, 1)[1]) * in_line
        if self.point and across.any():
            second = graded_integration(*given, 2)[1][:, :count]
            matrices[ACROSS, ACROSS] = (zeroth - second) / 2 * across
            matrices[ALONG, ALONG] = (zeroth + second) / 2 * across
        return Integration(k, {axes: matrix for axes, matrix in matrices.items() if matrix.any()})

    def _integrations(self, grounds: Sequence[Materials]) -> list[Integration]:
        """They are kept, one to each frequency, each octave of the least Vs and each class of the least damping."""
        octave = 2.0 ** np.floor(np.log2(min(ground.vs.min() for ground in grounds)))
        least = min(ground.damping.min() for ground in grounds)
        damping = max(value for value in _DAMPINGS if value <= least)
        keys = [(omega, octave, damping) for omega in (2 * np.pi * self.frequency).tolist()]
        if missing := [key for key in keys if key not in self._known]:
            check_count(
                np.abs(self.frequency).max() * self.offsets.max() / octave,
                _MOST_WAVELENGTHS,
                "wavelengths along the spread",
                "Check that positions are in m and the sample interval in s, or lower --fmax.",
            )
            self._known |= {key: self._integration(*key) for key in missing}
        return [self._known[key] for key in keys]

    def _flexibilities(
        self, ground: Materials, depth: float, over: list[Integration], axes: tuple[int, int], by: bool
    ) -> list[tuple[Floats, Floats]]:
        loaded = 0
        if depth > 0:
            ground, upper = ground.split_at(depth)
            loaded = upper + 1 if axes[0] == DOWN else 0
        factor = velocity_factor(ground.damping, self.frequency[:, None], self.reference)
        rows = zip(over, 2 * np.pi * self.frequency, ground.vp * factor, ground.vs * factor, strict=True)
        return [
            flexibility(integration.k, omega, ground.thickness, vp, vs, ground.density, loaded, *axes, by)
            for integration, omega, vp, vs in rows
        ]

    def of(self, grounds: Sequence[Materials], depth: float = 0.0) -> Complexes:
        """Grounds × frequencies × offsets, for a source at `depth`, m."""
        over = self._integrations(grounds)
        parts = np.zeros((self.frequency.size, 2 * len(grounds), self.offsets.size))
        for axes in over[0].matrices:
            found = [self._flexibilities(ground, depth, over, axes, False) for ground in grounds]
            for n, each in enumerate(over):
                parts[n] += np.concatenate([one[n][0] for one in found]) @ each.matrices[axes]
        return np.asarray(parts[:, ::2] + 1j * parts[:, 1::2]).transpose(1, 0, 2)

    def derivatives(self, ground: Materials, depth: float = 0.0) -> Derivatives:
        over = self._integrations([ground])
        layers = ground.vs.size + (depth > 0)
        by = np.zeros((5, layers, self.frequency.size, self.offsets.size), dtype=np.complex128)
        for axes in over[0].matrices:
            for n, (_, slopes) in enumerate(self._flexibilities(ground, depth, over, axes, True)):
                parts = slopes.reshape(-1, slopes.shape[-1]) @ over[n].matrices[axes]
                parts = parts.reshape(4, layers, 2, self.offsets.size)
                by.real[:4, :, n] += parts[:, :, 0]
                by.imag[:4, :, n] += parts[:, :, 1]
        found = _rejoined(by, ground, depth) if depth > 0 else Derivatives(by, np.zeros_like(by[0, 0]))
        damping = ground.damping[:, None]
        exponent = dispersion_exponent(damping)
        by_exponent = np.log(1j * self.frequency / self.reference) - np.pi / 2 * np.tan(np.pi * exponent / 2)
        by_damping = by_exponent * 2 * damping / (np.pi * (1 + 4 * damping**2))  # of ln velocity
        found.by_ground[4] = (found.by_ground[BY_VS] + found.by_ground[BY_VP]) * by_damping[:, :, None]
        return found

    def wavenumbers(self, ground: Materials) -> Floats:
        """At each frequency, the mean of the waves' wavenumbers by their energy."""
        over = self._integrations([ground])
        axis = ACROSS if (self.motion == "y").all() else DOWN
        means = []
        flexibilities = self._flexibilities(ground, 0.0, over, (axis, axis), False)
        limits = 2 * np.pi * self.frequency.real / (_BEYOND_POLES * ground.vs.min())
        for (k, _), (values, _), limit in zip(over, flexibilities, limits, strict=True):
            height = k * np.abs(values[1]) ** 3 / (values[0] ** 2 + values[1] ** 2)  # travelling waves are out of phase
            height[k > limit] = 0  # only the near field lies there, and below a cut-off it is the strongest
            log_k = np.log(k)
            energy = np.maximum(height[1:] - _FOOT * height.max(), 0) ** 2 * (log_k[1:] - log_k[:-1]) + 1e-300
            means.append(energy @ log_k[1:] / energy.sum())
        return np.asarray(np.exp(means))


def _rejoined(by: Complexes, ground: Materials, depth: float) -> Derivatives:
    """From the derivatives of ground that was split at the source. The source stays put when an interface moves."""
    split, upper = ground.split_at(depth)
    by_upper = by[BY_THICKNESS, upper] / split.thickness[upper]
    by_lower = by[BY_THICKNESS, upper + 1] / split.thickness[upper + 1]
    joined = np.delete(by, upper + 1, axis=1)
    joined[:, upper] += by[:, upper + 1]
    joined[BY_THICKNESS, upper] = by_lower * ground.thickness[upper]
    joined[BY_THICKNESS, :upper] += (by_lower - by_upper) * ground.thickness[:upper, None, None]
    return Derivatives(joined, by_upper - by_lower)
