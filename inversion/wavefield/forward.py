"""The layered response at a fit's frequencies and offsets, with its derivatives."""

import copy
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...core.arrays import Complexes, Floats, Ints
from ...core.compiled import compiled, with_twin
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
    """The wavenumbers of one frequency follow those of another, as `flexibility` takes them."""

    k: Floats
    starts: Ints
    # By the axes of a flexibility's force and motion: offsets × wavenumbers. Reading them is most of the work, so they
    # are in single precision, which is far finer than the integration itself.
    matrices: dict[tuple[int, int], NDArray[np.float32]]


def _plain_integrals(values: Floats, matrix: NDArray[np.float32], starts: Ints) -> Complexes:
    return np.asarray(np.add.reduceat(matrix * (values[0] + 1j * values[1]), starts[:-1], axis=1).T)


def _sums(values: Floats, matrix: NDArray[np.float32], starts: Ints) -> Complexes:
    """Frequencies × offsets, from the real and the imaginary parts of a flexibility."""
    integrals = np.empty((starts.size - 1, len(matrix)), np.complex128)
    for n in range(starts.size - 1):
        real_parts = values[0, starts[n] : starts[n + 1]]
        imaginary_parts = values[1, starts[n] : starts[n + 1]]
        for row in range(len(matrix)):
            weights = matrix[row, starts[n] : starts[n + 1]]
            real = 0.0
            imaginary = 0.0
            for j in range(weights.size):
                real += weights[j] * real_parts[j]
                imaginary += weights[j] * imaginary_parts[j]
            integrals[n, row] = complex(real, imaginary)
    return integrals


_integrals = with_twin(_plain_integrals)(compiled(_sums, fastmath={"reassoc", "contract"}))


class _Loaded(NamedTuple):
    """Layers as `flexibility` takes them."""

    thickness: Floats
    vp: Complexes  # frequencies × layers
    vs: Complexes
    density: Floats
    loaded: int  # the layer on whose top the force acts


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
        self._known: dict[tuple[bytes, float, float], Integration] = {}
        self._last: tuple[object, Floats] = (None, np.zeros(0))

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

    def _series(self, omega: complex, octave: float, damping: float) -> tuple[Floats, dict[tuple[int, int], Floats]]:
        """One frequency's wavenumbers, and matrices of those × offsets. `modeling/exact/tensor.py` has the terms."""
        count = self.offsets.size
        given = (np.abs(self._places), omega, _BEYOND_POLES * octave, _FASTEST, damping, self.point)
        vertical, in_line, across = (self.motion == axis for axis in "zxy")
        k, zeroth = graded_integration(*given, 0)
        zeroth = zeroth[:, :count]
        matrices = {}
        if vertical.any():
            matrices[DOWN, DOWN] = zeroth * vertical
        if across.any():
            matrices[ACROSS, ACROSS] = zeroth * across
        if in_line.any():
            matrices[DOWN, ALONG] = -self._along(graded_integration(*given, 1)[1]) * in_line
        if self.point and across.any():
            second = graded_integration(*given, 2)[1][:, :count]
            matrices[ACROSS, ACROSS] = (zeroth - second) / 2 * across
            matrices[ALONG, ALONG] = (zeroth + second) / 2 * across
        return k, matrices

    def _new_integration(self, octave: float, damping: float) -> Integration:
        check_count(
            np.abs(self.frequency).max() * self.offsets.max() / octave,
            _MOST_WAVELENGTHS,
            "wavelengths along the spread",
            "Check that positions are in m and the sample interval in s, or lower --fmax.",
        )
        wavenumbers = []
        parts = defaultdict(list)
        for omega in 2 * np.pi * self.frequency:
            k, matrices = self._series(omega, octave, damping)
            wavenumbers.append(k)
            for axes, matrix in matrices.items():
                parts[axes].append(matrix.T.astype(np.float32, order="C"))
        starts = np.cumsum([0, *map(len, wavenumbers)])
        return Integration(np.concatenate(wavenumbers), starts, {axes: np.hstack(own) for axes, own in parts.items()})

    def _integration(self, grounds: Sequence[Materials]) -> Integration:
        """They are kept, one to each octave of the least Vs and each class of the least damping."""
        octave = 2.0 ** np.floor(np.log2(min(ground.vs.min() for ground in grounds)))
        least = min(ground.damping.min() for ground in grounds)
        damping = max(value for value in _DAMPINGS if value <= least)
        key = (self.frequency.tobytes(), octave, damping)
        if key not in self._known:
            self._known[key] = self._new_integration(octave, damping)
        return self._known[key]

    def _layers(self, ground: Materials, depth: float, force: int) -> _Loaded:
        loaded = 0
        if depth > 0:
            ground, upper = ground.split_at(depth)
            loaded = upper + 1 if force == DOWN else 0
        factor = velocity_factor(ground.damping, self.frequency[:, None], self.reference)
        return _Loaded(ground.thickness, ground.vp * factor, ground.vs * factor, ground.density, loaded)

    def _flexibility(self, ground: Materials, depth: float, over: Integration, axes: tuple[int, int]) -> Floats:
        """The last one is kept, since a fit asks for it again whenever it has measured the noise."""
        key = (np.array(ground).tobytes(), depth, axes, id(over))
        last_key, values = self._last
        if key != last_key:
            layers = self._layers(ground, depth, axes[0])
            values, _ = flexibility(over.k, over.starts, 2 * np.pi * self.frequency, *layers, *axes, False)
            self._last = (key, values)
        return values

    def of(self, grounds: Sequence[Materials], depth: float = 0.0) -> Complexes:
        """Grounds × frequencies × offsets, for a source at `depth`, m."""
        over = self._integration(grounds)
        responses = np.zeros((len(grounds), self.frequency.size, self.offsets.size), dtype=np.complex128)
        for ground, response in zip(grounds, responses, strict=True):
            for axes, matrix in over.matrices.items():
                values = self._flexibility(ground, depth, over, axes)
                response += _integrals(values, matrix, over.starts)
        return responses

    def derivatives(self, ground: Materials, depth: float = 0.0) -> Derivatives:
        """In single precision."""
        over = self._integration([ground])
        layers = ground.vs.size + (depth > 0)
        omega = 2 * np.pi * self.frequency
        by: Any = np.zeros((5, layers, self.frequency.size, self.offsets.size), dtype=np.complex64)
        for axes, matrix in over.matrices.items():
            thickness, vp, vs, density, loaded = self._layers(ground, depth, axes[0])
            for n, (start, end) in enumerate(pairwise(over.starts.tolist())):  # each frequency's slopes fit the cache
                waves = (over.k[start:end], np.array([0, end - start]), omega[n : n + 1])
                _, slopes = flexibility(*waves, thickness, vp[n : n + 1], vs[n : n + 1], density, loaded, *axes, True)
                parts = matrix[:, start:end] @ slopes.reshape(-1, end - start).astype(np.float32).T
                by[:4, :, n] += parts.view(np.complex64).T.reshape(4, layers, -1)
        found = _rejoined(by, ground, depth) if depth > 0 else Derivatives(by, np.zeros_like(by[0, 0]))
        damping = ground.damping[:, None]
        exponent = dispersion_exponent(damping)
        by_exponent = np.log(1j * self.frequency / self.reference) - np.pi / 2 * np.tan(np.pi * exponent / 2)
        by_damping = by_exponent * 2 * damping / (np.pi * (1 + 4 * damping**2))  # of ln velocity
        by_velocity = found.by_ground[BY_VS] + found.by_ground[BY_VP]
        found.by_ground[4] = by_velocity * by_damping[:, :, None].astype(np.complex64)
        return found

    def wavenumbers(self, ground: Materials) -> Floats:
        """At each frequency, the mean of the waves' wavenumbers by their energy."""
        k, starts, _ = over = self._integration([ground])
        axis = ACROSS if (self.motion == "y").all() else DOWN
        real, imaginary = self._flexibility(ground, 0.0, over, (axis, axis))
        counts = np.diff(starts)
        out_of_phase = imaginary**2  # as travelling waves are
        height = k * np.abs(imaginary) * out_of_phase / (real**2 + out_of_phase)
        limit = 2 * np.pi * self.frequency.real / (_BEYOND_POLES * ground.vs.min())
        height[k > np.repeat(limit, counts)] = 0  # only the near field lies there. Below a cut-off it is the strongest.
        foot = _FOOT * np.repeat(np.maximum.reduceat(height, starts[:-1]), counts)
        log_k = np.log(k)
        energy = np.maximum(height - foot, 0) ** 2 * np.diff(log_k, prepend=0.0) + 1e-300
        energy[starts[:-1]] = 0
        return np.asarray(np.exp(np.add.reduceat(energy * log_k, starts[:-1]) / np.add.reduceat(energy, starts[:-1])))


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
