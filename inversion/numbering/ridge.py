"""A ridge, and how surprising each of its numbers is before any fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import log

import numpy as np

from ...core.arrays import Floats, Ints
from ...modeling import LayeredModel
from ...records import NO_MODE, Curve
from ..curves.data import Data
from .excitation import faintness, looks

MODES = 8  # that a ridge may be, if it has no number
LEAST_PICKS = 3  # of a ridge; fewer are scraps, which keep their number, and raise no doubt
ANY_CURVE = 0.3  # the spread in ln velocity of a ridge that is no mode, and the ln f over which it is alike
_SUREST = 0.995  # the confidence of a number that comes with none
_NO_MODE_CHANCE = 0.02  # that what shows is no mode at all

Numbers = tuple[int, ...]  # by ridge


def gaussian(residual: Floats, covariance: Floats) -> float:
    return float(residual @ np.linalg.solve(covariance, residual) + np.linalg.slogdet(covariance)[1])


@dataclass(frozen=True)
class Ridge:
    points: Ints
    data: Data
    taken: frozenset[int]  # the other modes of its wave that were picked

    @property
    def curve(self) -> Curve:
        return self.data.curve

    @property
    def stated(self) -> int:
        return int(self.curve.mode[0])

    @cached_property
    def choices(self) -> dict[int, float]:
        """Each number that it may have, with the surprise of that before any fit."""
        if self.stated == NO_MODE:
            return dict.fromkeys([*range(MODES), NO_MODE], 0.0)
        sure = float(np.clip(np.nan_to_num(self.curve.confidence, nan=1).mean(), 1 - _SUREST, _SUREST))
        others = [mode for mode in (self.stated - 1, self.stated + 1) if mode >= 0]
        others += [NO_MODE] * self.is_automatic  # a person's picks are never left out
        chances = {self.stated: sure} | dict.fromkeys(others, (1 - sure) / len(others))
        return {mode: -2 * np.log(chance) for mode, chance in chances.items()}

    @property
    def is_automatic(self) -> bool:
        return bool(np.isfinite(self.curve.confidence).all())

    @cached_property
    def unexplained(self) -> float:
        """Its surprise as a smooth curve that has nothing to do with the ground."""
        x, y = np.log(self.curve.frequency), self.data.values
        free = ANY_CURVE**2 * np.exp(-(((x[:, None] - x) / ANY_CURVE) ** 2) / 2)
        return gaussian(y - y.mean(), self.data.covariance + free) - 2 * looks(self.curve) * log(_NO_MODE_CHANCE)

    def faintness(self, model: LayeredModel) -> Floats:
        return faintness(model, self.curve, max(MODES, self.stated + 2), self.taken)

    def under(self, other: "Ridge") -> bool | None:
        """Whether it is slower where the two share frequencies; None if they share none, or may be the same wave."""
        a, b = self.curve, other.curve
        low, high = max(a.frequency[0], b.frequency[0]), min(a.frequency[-1], b.frequency[-1])
        if low > high or a.wave[0] != b.wave[0] or "group" in (a.kind[0], b.kind[0]):
            return None
        shared = np.linspace(low, high, 3)
        gap = np.log(np.interp(shared, b.frequency, b.velocity) / np.interp(shared, a.frequency, a.velocity)).mean()
        return bool(gap > 0) if abs(gap) > 2 * np.hypot(self.data.std.mean(), other.data.std.mean()) else None


def ridges_in(data: Data) -> list[Ridge]:
    groups = [np.flatnonzero(data.ridge == n) for n in np.unique(data.ridge)]
    mode, wave = data.curve.mode, data.curve.wave
    return [
        Ridge(points, data.select(points), frozenset(mode[(wave == wave[points[0]]) & (mode != mode[points[0]])]))
        for points in groups
    ]


def by_pick(ridges: Sequence[Ridge], numbers: Numbers) -> Ints:
    modes = np.zeros(sum(ridge.points.size for ridge in ridges), dtype=np.int64)
    for ridge, number in zip(ridges, numbers, strict=True):
        modes[ridge.points] = number
    return modes
