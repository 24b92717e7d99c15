"""Curves and profiles against the truth."""

from collections.abc import Callable, Sequence

import numpy as np

from ...core.arrays import Bools, Floats
from ...inversion import Profile
from ...inversion.section import Section
from ...modeling import Ground, LayeredModel
from ...records import Curve
from .truth import MODES, Truth

Band = tuple[float, float]
_ACCURATE = 0.03


def _covered(grid: Floats, picked: Floats) -> Bools:
    """A frequency is covered by a pick within 2 % of the band's width, or of itself."""
    reach = 0.02 * np.maximum(grid[-1] - grid[0], grid)
    return np.asarray((np.abs(grid[:, None] - picked) <= reach[:, None]).any(axis=1))


def curve_scores(picks: Curve, band: Band, true: Callable[[Floats], Floats], mode: int) -> dict[str, float]:
    """`picks` are of one mode; `true` gives modes × frequencies. A pick where its mode does not exist is a
    wrong one."""
    picks = picks.select((picks.frequency >= band[0]) & (picks.frequency <= band[1]))
    grid = np.linspace(*band, 90)
    exists = np.isfinite(true(grid)[mode])
    errors = picks.velocity / true(picks.frequency) - 1
    own, distance = errors[mode], np.nan_to_num(np.abs(errors), nan=np.inf)
    known, accurate = own[np.isfinite(own)], _covered(grid, picks.frequency[distance[mode] <= _ACCURATE])

    def mean(values: np.ndarray) -> float:
        return float(values.mean()) if values.size else np.nan

    return {
        "median_error": float(np.median(np.abs(known))) if known.size else np.nan,
        "rms_error": mean(known**2) ** 0.5,
        "bias": mean(known),
        "coverage": mean(_covered(grid, picks.frequency)[exists]),
        "accurate_coverage": mean(accurate[exists]),
        "wrong_mode": mean(np.isnan(own) | ((distance[mode] > 0.01) & (distance.min(axis=0) < distance[mode]))),
        "low_band_error": mean(~accurate[:30][exists[:30]]),
        "high_band_error": mean(~accurate[60:][exists[60:]]),
    }


def modal_scores(
    curve: Curve, band: Band, truth: Truth, sides: Sequence[Truth], mode: int, kind: str, wave: str
) -> dict[str, float]:
    """Over ground that varies, `sides` are its slowest and fastest columns."""
    picks, count = curve.select(curve.mode == mode), max(MODES, mode + 3)
    scores = curve_scores(picks, band, lambda f: truth.velocity(f, kind, count, wave), mode)
    grid = np.linspace(*band, 90)
    strongest = np.argmax(np.nan_to_num(truth.modes(grid, count, wave).vertical, nan=-1), axis=0) == mode
    if wave == "rayleigh" and strongest.any():
        scores["dominant_coverage"] = float(_covered(grid, picks.frequency)[strongest].mean())
    if sides:
        inside = picks.select((picks.frequency >= band[0]) & (picks.frequency <= band[1]))
        a, b = (side.velocity(inside.frequency, kind, count, wave)[mode] for side in sides)
        between = (inside.velocity >= 0.995 * np.fmin(a, b)) & (inside.velocity <= 1.005 * np.fmax(a, b))
        scores["between"] = float(between.mean()) if len(inside) else np.nan
    return scores


def profile_scores(profile: Profile, true: LayeredModel, depth: float) -> dict[str, float]:
    average, wanted, resolved = profile.average_vs(depth), true.average_vs(depth), max(profile.resolved_depth, 1e-3)
    z = (np.arange(200) + 0.5) / 200 * resolved
    log_error = np.log(profile.model.vs[profile.model.layer_at(z)] / true.vs[true.layer_at(z)])
    return {
        "average_vs_error": abs(average.vs / wanted - 1),
        "resolved_vs_error": abs(profile.model.average_vs(resolved) / true.average_vs(resolved) - 1),
        "log_vs_rms": float(np.sqrt(np.mean(log_error**2))),
        "interval_holds": float(average.low <= wanted <= average.high),
        "interval_width": (average.high - average.low) / wanted,
        "resolved_depth": profile.resolved_depth,
        "misfit": profile.misfit,
    }


def true_vs(ground: Ground, x: Floats, z: Floats) -> Floats:
    """Depths × positions."""
    return np.asarray(ground.model.vs[(z[:, None, None] >= ground.depths(x)).sum(axis=1)])


def section_error(section: Section, ground: Ground) -> float:
    error = np.log(section.vs / true_vs(ground, section.x, section.z))
    return float(np.sqrt(np.mean(error[section.z[:, None] <= section.resolved_depth] ** 2)))
