"""Linking the waves of neighbouring frequencies into ridges.

Ridges are followed in wavenumber, where a mode is nearly straight, the array's resolution is the same everywhere, and
the slope is the group slowness, which physics bounds.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats
from .waves import Wave

SLOPES = (0.7, 5.0)  # phase over group velocity
_TOLERANCE = 0.3  # beams between a ridge's course and its next point


@dataclass(frozen=True, eq=False)
class Ridge:
    """Waves in order of frequency."""

    frequency: Floats
    k: Floats
    share: Floats
    evidence: Floats
    std: Floats

    @staticmethod
    def of(waves: Iterable[tuple[float, ...]]) -> "Ridge":
        return Ridge(*np.array(sorted(waves)).reshape(-1, 5).T)

    def __len__(self) -> int:
        return self.k.size

    def waves(self) -> list[tuple[float, ...]]:
        return list(zip(self.frequency, self.k, self.share, self.evidence, self.std, strict=True))

    def select(self, keep: np.ndarray | slice) -> "Ridge":
        return Ridge(self.frequency[keep], self.k[keep], self.share[keep], self.evidence[keep], self.std[keep])

    @property
    def velocity(self) -> Floats:
        return np.asarray(2 * np.pi * self.frequency / self.k)

    def weight(self, beam: float) -> float:
        """Energy share times bandwidth, gaps aside. A wave about as long as the spread counts for less."""
        steps = np.diff(np.log(self.frequency), prepend=np.log(self.frequency[0]))
        return float(np.sum(self.share * np.minimum(self.k / (4 * beam), 1) * np.minimum(steps, 0.05)))

    def course(self, near: float, reach: float, beam: float) -> tuple[float, float]:
        """The wavenumber and slope dk/df at frequency `near`, from a line through the points within `reach` of it."""
        distance = np.abs(self.frequency - near)
        use = distance <= max(reach, np.sort(distance)[min(3, len(self) - 1)])
        return _line(self.frequency[use], self.k[use], 1 / (self.std[use] + 0.03 * beam) ** 2, near)


def _line(f: Floats, k: Floats, weight: Floats, at: float) -> tuple[float, float]:
    weight = weight / weight.sum()
    f0, k0 = weight @ f, weight @ k
    spread = weight @ (f - f0) ** 2
    slope = weight @ ((f - f0) * (k - k0)) / spread if spread > 1e-12 * f0**2 else 1.2 * k0 / f0
    slope = min(max(slope, SLOPES[0] * k0 / f0), SLOPES[1] * k0 / f0)
    return float(k0 + slope * (at - f0)), float(slope)


def link(slices: Sequence[Sequence[Wave]], beam: float) -> list[Ridge]:
    """Give each wave to the ridge whose course it continues. A ridge may skip one frequency."""
    ridges: list[list[Wave]] = []
    seen: dict[int, int] = {}  # for each open ridge, the last slice that it grew in
    for index, waves in enumerate(slices):
        seen = {r: last for r, last in seen.items() if index - last <= 2}
        pairs = []
        for r in seen if waves else ():
            f, k, _, _, std = np.array(ridges[r][-6:]).T
            expected, _ = _line(f, k, 1 / (std + 0.03 * beam) ** 2, waves[0].frequency)
            for w, wave in enumerate(waves):
                stride = k[-1] * (wave.frequency / f[-1] - 1)
                # A young ridge has no slope yet, and may turn out as steep as an Airy phase.
                slack = stride * ((2.0 if wave.k > expected else 0.3) if f.size < 3 else 0.2)
                miss = abs(wave.k - expected) / (_TOLERANCE * beam + slack)
                if miss < 1:
                    pairs.append((miss + 0.2 * (f.size < 3), r, w))
        free = set(range(len(waves)))
        for _, r, w in sorted(pairs):
            if w in free and seen[r] != index:
                ridges[r].append(waves[w])
                seen[r] = index
                free.remove(w)
        for w in sorted(free):
            seen[len(ridges)] = index
            ridges.append([waves[w]])
    return [Ridge.of(waves) for waves in ridges if len(waves) >= 3]


def _is_side_lobe(ridge: Ridge, other: Ridge, beam: float) -> bool:
    _, mine, theirs = np.intersect1d(ridge.frequency, other.frequency, return_indices=True)
    if mine.size < 0.6 * len(ridge):
        return False
    apart = np.median(np.abs(ridge.k[mine] - other.k[theirs])) / beam
    return bool(apart < 3 and np.median(ridge.share[mine] / other.share[theirs]) < (0.12 if apart < 1.9 else 0.04))


def credible(ridges: Sequence[Ridge], beam: float, duration: float) -> list[Ridge]:
    """The ridges that outlast noise, travel outwards at a possible group velocity, and are no other's side lobe."""
    kept = []
    for ridge in ridges:
        f, k = ridge.frequency, ridge.k
        independent = min(float(np.ptp(f)) * duration + 1, len(ridge))
        rise = np.polyfit(f, k, 1)[0] * np.ptp(f)
        steady = np.mean(k / f) * np.ptp(f)  # the rise of a wave without dispersion
        plausible = 0.5 * steady - 0.15 * beam < rise < SLOPES[1] * steady + 0.15 * beam
        if plausible and independent >= 2 and (ridge.evidence.mean() - 1) * independent > 12:
            kept.append(ridge)
    return [
        ridge for ridge in kept if not any(_is_side_lobe(ridge, other, beam) for other in kept if other is not ridge)
    ]
