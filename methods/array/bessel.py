"""The pairs' coherency as a sum of a few Bessel functions, one to each wave that crosses the array.

In noise from all sides, a wave with a share A of the power and a wavenumber k adds A J₀(kr) to the coherency at a
distance r. With two horizontals there is a second coefficient, across the pair less along it. A Rayleigh wave adds
A J₂(kr) to that, and a Love wave −A J₂(kr) (Aki 1957), which is what tells the two apart.
"""

from typing import NamedTuple

import numpy as np
import scipy

from ...core.arrays import Bools, Complexes, Floats
from .coefficients import coefficients, horizontal_coefficients
from .pipeline import Noise, Windows
from .spac import VALID_KR

_BIN = 0.1  # of the shortest distance: pairs that differ less are one datum
_MOST_BINS, _MOST_TRIALS = 500, 3000
_STEP = 0.2  # in kr at the longest distance, between trial wavenumbers
_MOST_WAVES = 4
_SIGNIFICANT = 12.0  # the fall in misfit, in variances, that earns a further wave: 3.5 standard deviations
_LEAST_SHARE = 0.02  # of the power
_MOST_POWER = 1.15  # of the whole, in all waves together
_APART, _LEAST_GAP = 3.0, 0.07  # in kr at the longest distance, and in ln k: closer waves of one kind pass for one
_FLOOR = 0.01  # in coherency: as closely as stations match
_ITERATIONS = 12


class Pairs(NamedTuple):
    """Real coefficients by distance. For horizontals each row holds those of J₀, then those of J₂."""

    frequency: Floats
    distance: Floats
    number: Floats  # of the pairs behind each value of a row
    values: Floats  # frequencies × values
    batches: Floats  # the same from separate batches of windows
    within: Floats  # by frequency: the sum of squares of the pairs about their bins' means
    coherency: Complexes  # frequencies × pairs
    horizontal: bool

    @staticmethod
    def of(noise: Noise, windows: Windows) -> "Pairs":
        i, j, vectors = noise.pairs()
        distance = np.hypot(*vectors.T)
        found = (
            horizontal_coefficients(windows, i, j, vectors) if noise.along_y else coefficients(windows, i, j, False, 1)
        )
        width = max(_BIN * distance.min(), distance.max() / _MOST_BINS)
        bins = np.unique(np.round(distance / width), return_inverse=True)[1]
        every = np.append(bins, bins + bins.max() + 1) if noise.along_y else bins
        count, order = np.bincount(every).astype(float), np.argsort(every, kind="stable")
        starts = np.append(0, np.cumsum(count[:-1])).astype(int)
        values, batches = (np.add.reduceat(part.real[..., order], starts, axis=-1) / count for part in found)
        within = np.sum((found[0].real - values[:, every]) ** 2, axis=1)
        middle, coherency = np.bincount(bins, distance) / np.bincount(bins), found[0][:, : distance.size]
        return Pairs(windows.frequency, middle, count, values, batches, within, coherency, bool(noise.along_y))

    @property
    def reach(self) -> tuple[float, float]:
        """The wavenumbers that the distances can measure, rad/m."""
        varied = np.unique(np.round(np.log(self.distance) / 0.1)).size > 4
        return 1.2 * VALID_KR[0] / self.distance.max(), VALID_KR[1] / self.distance.min() * (1.6 if varied else 1.0)

    def shapes(self, k: Floats, love: Bools) -> tuple[Floats, Floats]:
        """Waves × values, for a unit share; and their derivatives by ln k."""
        x = k[:, None] * self.distance
        zeroth, first = scipy.special.j0(x), scipy.special.j1(x)
        if not self.horizontal:
            return zeroth, -x * first
        second, sign = 2 * first / x - zeroth, np.where(love, -1.0, 1.0)[:, None]
        return np.hstack([zeroth, sign * second]), np.hstack([-x * first, sign * (x * first - 2 * second)])


class Waves(NamedTuple):
    """At one frequency."""

    k: Floats
    love: Bools
    share: Floats
    misfit: float  # the sum of squares over all pairs
    std: Floats = np.zeros(0)  # of ln k


class Search:
    """Adds the wave that explains most of what is left, and adjusts them all, for as long as that pays."""

    def __init__(self, pairs: Pairs, stations: int) -> None:
        self.pairs, self.weight, self.longest = pairs, np.sqrt(pairs.number), pairs.distance.max()
        self.redundancy = max(
            np.sqrt(pairs.number.sum() / stations / (1 + pairs.horizontal)), 1.0
        )  # pairs share stations
        high = 1.15 * pairs.reach[1]
        k = np.linspace(0.4 / self.longest, high, min(int(high * self.longest / _STEP), _MOST_TRIALS))
        kinds = (False, True) if pairs.horizontal else (False,)
        self.k, self.love = np.tile(k, len(kinds)), np.repeat(kinds, k.size)
        self.trials = pairs.shapes(self.k, self.love)[0] * self.weight

    def _jacobian(self, waves: Waves) -> Floats:
        """By ln k, then by the shares."""
        shapes, slopes = self.pairs.shapes(waves.k, waves.love)
        return np.vstack([slopes * waves.share[:, None], shapes]) * self.weight

    def _with_shares(self, n: int, k: Floats, love: Bools) -> tuple[Waves, Floats]:
        """And what they leave."""
        shapes, observed = self.pairs.shapes(k, love)[0] * self.weight, self.pairs.values[n] * self.weight
        share = np.linalg.solve(shapes @ shapes.T + 1e-9 * np.eye(k.size), shapes @ observed)
        left = observed - share @ shapes
        return Waves(k, love, share, float(left @ left + self.pairs.within[n])), left

    def _adjusted(self, n: int, k: Floats, love: Bools) -> Waves:
        (waves, left), length = self._with_shares(n, k, love), 1.0
        for _ in range(_ITERATIONS):
            step = np.linalg.lstsq(self._jacobian(waves).T, left, rcond=None)[0][: k.size]
            step *= length / max(np.abs(step * np.maximum(waves.k * self.longest, 2)).max(), 1)
            if np.abs(step).max() < 1e-4:
                break
            trial, trial_left = self._with_shares(n, waves.k * np.exp(step), love)
            waves, left, length = (trial, trial_left, 1.0) if trial.misfit < waves.misfit else (waves, left, length / 3)
        return waves

    def _is_possible(self, waves: Waves) -> bool:
        least = np.maximum(_APART / self.longest, _LEAST_GAP * waves.k)
        close = (np.abs(waves.k[:, None] - waves.k) < least) & (waves.love[:, None] == waves.love)
        return bool(
            waves.share.min() > _LEAST_SHARE and waves.share.sum() < _MOST_POWER and close.sum() == waves.k.size
        )

    def _with_one_more(self, n: int, waves: Waves) -> Waves | None:
        """The few likeliest are tried, since a wave that stood for two must move aside."""
        held = np.linalg.qr(self._jacobian(waves)[waves.k.size :].T)[0]
        free = self.trials - self.trials @ held @ held.T
        gain = np.maximum(free @ (self.pairs.values[n] * self.weight), 0) / np.sqrt(np.sum(free**2, axis=1) + 1e-9)
        peaks = np.flatnonzero((gain > np.roll(gain, 1)) & (gain >= np.roll(gain, -1)))
        found = [
            self._adjusted(n, np.append(waves.k, self.k[at]), np.append(waves.love, self.love[at]))
            for at in peaks[np.argsort(-gain[peaks])[:3]]
        ]
        return min(filter(self._is_possible, found), key=lambda one: one.misfit, default=None)

    def _variance(self, waves: Waves) -> float:
        """Of one pair, were the pairs independent."""
        return float(self.redundancy * (waves.misfit / (self.pairs.number.sum() - 2 * waves.k.size) + _FLOOR**2))

    def at(self, n: int) -> Waves:
        """At frequency number `n`."""
        pairs = self.pairs
        total = float(pairs.number @ pairs.values[n] ** 2 + pairs.within[n])
        waves = Waves(np.zeros(0), np.zeros(0, dtype=bool), np.zeros(0), total)
        while waves.k.size < min(_MOST_WAVES, (pairs.number.size - 1) // 2):
            more = self._with_one_more(n, waves)
            if more is None:
                break
            # Ground always has both kinds, and one that is left out pulls the other.
            completes = waves.k.size == 1 and more.love.sum() == 1
            if waves.misfit - more.misfit < (1 if completes else _SIGNIFICANT) * self._variance(more):
                break
            waves = more
        if not waves.k.size:
            return waves
        gain = np.linalg.pinv(self._jacobian(waves).T)[: waves.k.size]
        shifts = (pairs.batches[:, n] * self.weight) @ gain.T
        scatter = shifts.var(axis=0) / max(len(shifts) - 1, 1)
        return waves._replace(std=np.sqrt(np.maximum(scatter, self._variance(waves) * np.sum(gain**2, axis=1))))
