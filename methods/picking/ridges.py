"""Ridges: the best paths through the waves of neighbouring frequencies.

They are followed in wavenumber, where a mode is nearly straight, the spread's resolution is the same everywhere, and
the slope is the group slowness, which physics bounds.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...core.compiled import compiled
from .waves import Waves

RIGHT = 0.06  # a pick within this share of its mode is right; the fitted probabilities are defined by it
SLOPES = (0.5, 4.0)  # d ln k / d ln f, which is phase over group velocity: from a bending plate's to an Airy phase's
_WANDER = 0.2  # beams by which other waves push a wave aside, from one frequency to the next
_LONGEST_STEP = 3.5  # frequencies; a ridge may miss two
_LEAST_EVIDENCE = 14.0  # of a path that is worth a look; one record of pure noise in four has such a path
NOISE_EVIDENCE = 28.0  # which no path reached in 200 records of pure noise
_SMOOTHING = 0.08  # in ln f; a mode is straight over this, and noise is not
BROAD = 0.15  # in ln f; a mode that crosses sound or hum stays with it for less


@lru_cache(maxsize=8)
def _smoothing(frequency: tuple[float, ...], width: float) -> Floats:
    """Gaussian weights in ln f. Many quantities of one ridge are smoothed with the same."""
    at = np.log(frequency) / width
    near = np.exp(-np.minimum((at - at[:, None]) ** 2, 100))  # further out it is as good as 0, and slow to find
    return np.asarray(near / near.sum(axis=1, keepdims=True))


@dataclass(frozen=True, eq=False)
class Ridge(Waves):
    """Waves that belong together, with the smooth line through them."""

    course: Floats  # k on that line
    slope: Floats  # its d ln k / d ln f
    scatter: Floats  # of k about it, nearby
    confidence: Floats  # the probability that the wave belongs to the mode that it is taken for
    error: Floats  # the standard deviation of its velocity about that mode's, as a share of it

    @staticmethod
    def through(waves: Waves) -> "Ridge":
        apart = np.log(waves.frequency / waves.frequency[:, None])
        near = np.exp(-((apart / _SMOOTHING) ** 2))
        weight = near / (waves.std**2 + (_WANDER * waves.beam / 4) ** 2) * waves.k**2
        weight /= weight.sum(axis=1, keepdims=True)
        rest = np.log(waves.k / waves.frequency)  # so that where a slope cannot be told, it is 1
        centre, level = np.sum(weight * apart, axis=1), weight @ rest
        across = apart - centre[:, None]
        tilt = (weight * across) @ rest / (np.sum(weight * across**2, axis=1) + (_SMOOTHING / 20) ** 2)
        course = waves.frequency * np.exp(level - tilt * centre)
        scatter = np.sqrt(near @ (waves.k - course) ** 2 / near.sum(axis=1))
        line = {"course": course, "slope": 1 + tilt, "scatter": scatter}
        return Ridge(**line, confidence=np.ones(len(waves)), error=waves.std / waves.k, **vars(waves))

    def nearby(self, values: Floats | Bools, width: float = _SMOOTHING) -> Floats:
        """For each wave, the mean of the values at about its frequency. `width` is in ln f."""
        return np.asarray(_smoothing(tuple(self.frequency.tolist()), width) @ values)

    def mostly(self, truth: Bools, width: float = _SMOOTHING) -> Bools:
        """For each wave, whether a thing is true of most waves at about its frequency."""
        return self.nearby(truth, width) > 1 / 2

    def inside(self, frequency: tuple[float, float], velocity: tuple[float, float]) -> "Ridge":
        in_band = (self.frequency >= frequency[0]) & (self.frequency <= frequency[1])
        return self.select(in_band & (self.velocity >= velocity[0]) & (self.velocity <= velocity[1]))

    def without(self, other: "Ridge") -> "Ridge":
        return self.select(~np.isin(self.k, other.k))

    def extent(self) -> str:
        """In words."""
        return f"near {np.median(self.velocity):.0f} m/s from {self.frequency[0]:.1f} to {self.frequency[-1]:.1f} Hz"

    @property
    def smooth_velocity(self) -> Floats:
        return np.asarray(2 * np.pi * self.frequency / self.course)


@compiled
def best_paths(
    log_f: Floats, k: Floats, slack: Floats, evidence: Floats, reach: float, most: int, least: float
) -> Ints:
    """Each wave's path, or -1. The path with the most evidence is taken out, then the best of the rest, and so on."""
    path, before, total = np.full(k.size, -1), np.full(k.size, -1), np.zeros(k.size)
    for number in range(most):
        best = -1
        for j in range(k.size):
            total[j], before[j], i = 0.0, -1, j - 1
            if path[j] >= 0:
                continue
            while i >= 0 and log_f[j] - log_f[i] < reach:
                stride, wander = k[i] * (log_f[j] - log_f[i]), np.hypot(slack[i], slack[j])
                follows = stride > 0 and SLOPES[0] * stride - wander < k[j] - k[i] < SLOPES[1] * stride + wander
                if follows and total[i] > total[j]:
                    total[j], before[j] = total[i], i
                i -= 1
            total[j] += evidence[j]
            if best < 0 or total[j] > total[best]:
                best = j
        if best < 0 or total[best] < least:
            break
        while best >= 0:
            path[best], best = number, before[best]
    return path


def step_of(waves: Waves) -> float:
    """In ln f, from one frequency to the next."""
    return float(waves.octaves[0] * np.log(2))


def trace_ridges(waves: Waves) -> list[Ridge]:
    """The paths that noise would seldom make, the clearest first."""
    if not len(waves):
        return []
    slack = np.hypot(_WANDER * waves.beam, waves.std)
    reach = _LONGEST_STEP * step_of(waves)
    path = best_paths(np.log(waves.frequency), waves.k, slack, waves.evidence, reach, len(waves), _LEAST_EVIDENCE)
    return [Ridge.through(waves.select(path == n)) for n in range(path.max() + 1)]


def stretches(ridge: Ridge) -> list[Ridge]:
    """Split at its gaps."""
    if not len(ridge):
        return []
    gaps = np.flatnonzero(np.diff(np.log(ridge.frequency)) > _LONGEST_STEP * step_of(ridge)) + 1
    return [ridge.select(part) for part in np.split(np.arange(len(ridge)), gaps)]


def _mismatch(first: Ridge, second: Ridge) -> float:
    """In ln k, between two ridges that are continued to the middle of the short gap between them."""
    gap = np.log(second.frequency[0] / first.frequency[-1])
    if not 0 < gap < 2 * BROAD:
        return np.inf
    middle = first.frequency[-1] * np.exp(gap / 2)
    ends = []
    for ridge, end in ((first, -1), (second, 0)):
        slope = ridge.nearby(ridge.slope, BROAD)[end]
        ends.append(ridge.nearby(np.log(ridge.k) + slope * np.log(middle / ridge.frequency))[end])
    return float(abs(ends[0] - ends[1]))


def bridged(ridges: Sequence[Ridge]) -> list[Ridge]:
    """With those joined that line up across a gap, such as hum or a notch in the source's spectrum leaves."""
    left = sorted(ridges, key=lambda ridge: ridge.frequency[0])
    found = []
    while left:
        ridge = left.pop(0)
        while lined_up := [other for other in left if _mismatch(ridge, other) < RIGHT / 2]:
            ridge = Ridge.joined([ridge, lined_up[0]])
            left.remove(lined_up[0])
        found.append(ridge)
    return found


def is_credible(ridge: Ridge) -> bool:
    return bool(ridge.evidence.sum() >= _LEAST_EVIDENCE)


def resampled(ridge: Ridge, frequency: Floats) -> Ridge:
    """At those of the frequencies that lie on it, and not in its gaps."""
    on_it = np.zeros(frequency.size, dtype=bool)
    for part in stretches(ridge):
        on_it |= (frequency >= part.frequency[0]) & (frequency <= part.frequency[-1])
    if not on_it.any():
        return ridge.select(np.s_[:0])
    at = frequency[on_it]
    columns = {name: np.interp(at, ridge.frequency, values) for name, values in vars(ridge).items()}
    return Ridge(**columns | {"frequency": at})
