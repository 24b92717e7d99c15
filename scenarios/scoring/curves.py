"""Picks against the true modes."""

from collections.abc import Callable, Sequence
from typing import Self

import numpy as np

from ...core.arrays import Bools, Floats
from ...records import Curve
from ...results.base import Listed, Real, Saved
from .intervals import Z90, interval_score
from .truth import MODES, Truth

Band = tuple[float, float]
ACCURATE = 0.03
_ACCURATE_SHARE = 0.25  # of the picks near a frequency; a scatter of guesses has some accurate ones everywhere
_OFF_MODE = 0.01  # nearer than this to its own mode, a pick is never called another's
_ASSUMED_STD = 0.02  # of a pick that states none, as in the inversion
_USELESS = 0.5  # the interval score that is worth no more than having no pick: ±25 %, or a miss by 2.5 %
_MOST_CROWDED = 3  # times the picks that a sparse part of the band has; even steps of ln f stay within it
_AUDIBLE = 0.25  # of the strongest mode's amplitude; an even spread's first side lobe is 0.22
_FOLLOWED = 0.8  # of the half octave above a frequency, for a curve to reach down to it and not just touch it
_BETWEEN_SLACK = 0.005  # the solver's own error


def grid_of(band: Band) -> Floats:
    """The frequencies at which a band is scored."""
    return np.linspace(*band, 90)


def reach_of(frequency: Floats, band: Band) -> Floats:
    """A frequency is covered by a pick within 2 % of the band's width, or of itself."""
    return np.asarray(0.02 * np.maximum(band[1] - band[0], frequency))


def _near(band: Band, picked: Floats) -> Bools:
    """Grid × picks."""
    grid = grid_of(band)
    return np.asarray(np.abs(grid[:, None] - picked) <= reach_of(grid, band)[:, None])


def _evenly(groups: np.ndarray, wanted: Callable[[int], int]) -> np.ndarray:
    """Indices: from each group, as many members as `wanted` gives for its size, at even steps through it."""
    order = np.argsort(groups, kind="stable")
    members = np.split(order, np.flatnonzero(np.diff(groups[order])) + 1) if groups.size else []
    chosen = [one[((np.arange(n) + 0.5) * one.size / n).astype(int)] for one in members for n in [wanted(one.size)]]
    return np.sort(np.concatenate([order[:0], *chosen]))


def _scored(picks: Curve, band: Band) -> Curve:
    """Those in the band, thinned where they crowd, so that repeating a good pick gains nothing."""
    picks = picks.select((picks.frequency >= band[0]) & (picks.frequency <= band[1]))
    cells = np.searchsorted(grid_of(band), picks.frequency)
    most = _MOST_CROWDED * int(np.quantile(np.unique(cells, return_counts=True)[1], 0.25)) if len(picks) else 0
    return picks.select(_evenly(cells, lambda size: min(size, most)))


def _mean(values: np.ndarray) -> float:
    return float(values.mean()) if values.size else np.nan


class PickErrors(Saved):
    """One mode's picks within the band, each against the truth."""

    band: Band
    frequency: Listed
    error: Listed  # relative; NaN where the mode does not exist
    wrong_mode: Listed
    between: Listed  # NaN over flat ground
    coverage: Real

    def scores(self) -> dict[str, float]:
        known = self.error[np.isfinite(self.error)]
        return {
            "median_error": float(np.median(np.abs(known))) if known.size else np.nan,
            "rms_error": _mean(known**2) ** 0.5,
            "bias": _mean(known),
            "wrong_mode": _mean(self.wrong_mode),
            "between": _mean(self.between),
        }

    def at(self, frequency: Floats) -> Self:
        """Those at some of its frequencies, each frequency weighing alike, with the coverage that is then left."""
        keep = np.flatnonzero(np.isin(self.frequency, frequency))
        most = int(np.unique(self.frequency[keep], return_counts=True)[1].max(initial=0))
        keep = keep[_evenly(self.frequency[keep], lambda size: most)]
        before, after = (_near(self.band, f).any(axis=1).sum() for f in (self.frequency, self.frequency[keep]))
        arrays = {name: value[keep] for name, value in self if isinstance(value, np.ndarray)}
        return self.model_copy(update=arrays | {"coverage": self.coverage * after / max(before, 1)})

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """Of several source positions."""
        names = [name for name, value in parts[0] if isinstance(value, np.ndarray)]
        arrays = {name: np.concatenate([getattr(part, name) for part in parts]) for name in names}
        return parts[0].model_copy(update=arrays | {"coverage": _mean(np.array([part.coverage for part in parts]))})


def shared(a: PickErrors, b: PickErrors) -> tuple[PickErrors, PickErrors]:
    """The picks whose frequencies are each other's nearest, so that both sides weigh the band alike."""
    fa, fb = np.unique(a.frequency), np.unique(b.frequency)
    if not fa.size or not fb.size:
        return a.at(fa[:0]), b.at(fb[:0])
    apart = np.abs(fa[:, None] - fb)
    partner = apart.argmin(axis=1)
    mutual = (apart.argmin(axis=0)[partner] == np.arange(fa.size)) & (apart.min(axis=1) <= reach_of(fa, a.band))
    return a.at(fa[mutual]), b.at(fb[partner[mutual]])


def _skill(picks: Curve, true: Floats, near: Bools) -> Floats:
    """At each frequency of the grid, from 0 to 1. Only many picks, near the truth, with a true std, make it high."""
    half = Z90 * np.where(np.isnan(picks.std), _ASSUMED_STD * picks.velocity, picks.std)
    score = interval_score(picks.velocity - half, picks.velocity + half, true)
    skill = np.nan_to_num(np.maximum(1 - score / _USELESS, 0))
    return np.asarray(near @ skill / np.maximum(near.sum(axis=1), 1))


def _longest_wave(grid: Floats, true: Floats, accurate: Bools) -> float:
    above = (grid >= grid[:, None]) & (grid <= np.sqrt(2) * grid[:, None])
    reached = accurate & ((above & accurate).sum(axis=1) >= _FOLLOWED * above.sum(axis=1))
    return float(np.nan_to_num(true / grid)[reached].max(initial=0))


def curve_scores(
    picks: Curve, band: Band, true: Callable[[Floats], Floats], mode: int
) -> tuple[dict[str, float], PickErrors]:
    """`picks` are of one mode; `true` gives modes × frequencies. A pick where its mode does not exist is a
    wrong one."""
    picks = _scored(picks, band)
    exists, velocity = np.isfinite(true(grid_of(band))[mode]), true(picks.frequency)
    errors, near = picks.velocity / velocity - 1, _near(band, picks.frequency)
    distance = np.nan_to_num(np.abs(errors), nan=np.inf)
    wrong = np.isnan(errors[mode]) | ((distance[mode] > _OFF_MODE) & (distance.min(axis=0) < distance[mode]))
    accurate = (near & (distance[mode] <= ACCURATE)).sum(axis=1) >= _ACCURATE_SHARE * np.maximum(near.sum(axis=1), 1)
    each = PickErrors(
        band=band,
        frequency=picks.frequency,
        error=errors[mode],
        wrong_mode=wrong,
        between=np.full(len(picks), np.nan),
        coverage=_mean(np.asarray(near[exists].any(axis=1))),
    )
    of_picks, third = each.scores(), exists.size // 3
    scores = {name: of_picks[name] for name in ("median_error", "rms_error", "bias")} | {
        "coverage": each.coverage,
        "accurate_coverage": _mean(accurate[exists]),
        "wrong_mode": of_picks["wrong_mode"],
        "low_band_error": _mean(~accurate[:third][exists[:third]]),
        "high_band_error": _mean(~accurate[-third:][exists[-third:]]),
        "longest_wave": _longest_wave(grid_of(band), true(grid_of(band))[mode], accurate),
        "curve_skill": _mean(_skill(picks, velocity[mode], near)[exists]),
    }
    return scores, each


def modal_scores(
    curve: Curve, band: Band, truth: Truth, sides: Sequence[Truth], mode: int, kind: str
) -> tuple[dict[str, float], PickErrors]:
    """Over ground that varies, `sides` are its slowest and fastest columns."""
    picks, count = curve.select(curve.mode == mode), max(MODES, mode + 3)
    scores, each = curve_scores(picks, band, lambda f: truth.velocity(f, kind, count), mode)
    strongest = np.argmax(np.nan_to_num(truth.modes(grid_of(band), count).excitation, nan=-1), axis=0) == mode
    amplitude = truth.modes(grid_of(band), count).amplitude
    scores["excited"] = float(np.mean(amplitude[mode] > _AUDIBLE * amplitude.max(axis=0)))
    if strongest.any():
        scores["dominant_coverage"] = float(_near(band, picks.frequency)[strongest].any(axis=1).mean())
    if sides:
        velocity = _scored(picks, band).velocity
        a, b = (side.velocity(each.frequency, kind, count)[mode] for side in sides)
        between = (velocity >= (1 - _BETWEEN_SLACK) * np.fmin(a, b)) & (
            velocity <= (1 + _BETWEEN_SLACK) * np.fmax(a, b)
        )
        scores["between"], each = _mean(between), each.model_copy(update={"between": between.astype(float)})
    return scores, each
