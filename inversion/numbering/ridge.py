"""A ridge, and how probable each of its numbers is before any fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import log

import numpy as np

from ...core.arrays import Floats, Ints
from ...modeling import LayeredModel
from ...records import NO_MODE, Curve
from ..curves.data import Data
from ..engine.posterior import minus_2_ln_gaussian
from .excitation import faintness, looks

MODES = 8  # that a ridge may be, if it has no number
LEAST_PICKS = 3  # of a ridge; fewer are a fragment, which keeps its number and raises no doubt
ANY_CURVE = 0.3  # the spread in ln velocity of a ridge that is no mode, and the ln f over which it is alike
_SUREST = 0.995  # the confidence of a number that comes with none
_NO_MODE_CHANCE = 0.02  # that what shows is no mode at all

Numbers = tuple[int, ...]  # by ridge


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
        """Each number that it may have, with −2 ln of that number's probability before any fit."""
        if self.stated == NO_MODE:
            return dict.fromkeys([*range(MODES), NO_MODE], 0.0)
        sure = float(np.clip(np.nan_to_num(self.curve.confidence, nan=1).mean(), 1 - _SUREST, _SUREST))
        others = [mode for mode in (self.stated - 1, self.stated + 1) if mode >= 0]
        if self.is_automatic:  # a person's picks are never left out
            others.append(NO_MODE)
        chances = {self.stated: sure} | dict.fromkeys(others, (1 - sure) / len(others))
        return {mode: -2 * np.log(chance) for mode, chance in chances.items()}

    @property
    def is_automatic(self) -> bool:
        return bool(np.isfinite(self.curve.confidence).all())

    @cached_property
    def unexplained(self) -> float:
        """−2 ln of its probability as a smooth curve that has nothing to do with the ground."""
        x = np.log(self.curve.frequency)
        y = self.data.values
        free = ANY_CURVE**2 * np.exp(-(((x[:, None] - x) / ANY_CURVE) ** 2) / 2)
        of_shape = minus_2_ln_gaussian(y - y.mean(), self.data.covariance + free)
        return of_shape - 2 * looks(self.curve) * log(_NO_MODE_CHANCE)

    def faintness(self, model: LayeredModel) -> Floats:
        return faintness(model, self.curve, max(MODES, self.stated + 2), self.taken)

    def under(self, other: "Ridge") -> bool | None:
        """Whether it is slower where the two share frequencies; None if they share none, or may be the same wave."""
        a = self.curve
        b = other.curve
        low = max(a.frequency[0], b.frequency[0])
        high = min(a.frequency[-1], b.frequency[-1])
        if low > high or a.wave[0] != b.wave[0] or "group" in (a.kind[0], b.kind[0]):
            return None
        shared = np.linspace(low, high, 3)
        gap = np.log(np.interp(shared, b.frequency, b.velocity) / np.interp(shared, a.frequency, a.velocity)).mean()
        return bool(gap > 0) if abs(gap) > 2 * np.hypot(self.data.std.mean(), other.data.std.mean()) else None


def ridges_in(data: Data) -> list[Ridge]:
    curve = data.curve
    ridges = []
    for n in np.unique(data.ridge):
        points = np.flatnonzero(data.ridge == n)
        of_other_modes = (curve.wave == curve.wave[points[0]]) & (curve.mode != curve.mode[points[0]])
        ridges.append(Ridge(points, data.select(points), frozenset(curve.mode[of_other_modes])))
    return ridges


def by_pick(ridges: Sequence[Ridge], numbers: Numbers) -> Ints:
    modes = np.zeros(sum(ridge.points.size for ridge in ridges), dtype=np.int64)
    for ridge, number in zip(ridges, numbers, strict=True):
        modes[ridge.points] = number
    return modes
