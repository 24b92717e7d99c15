"""Profiles and sections against the true ground."""

import numpy as np

from ...inversion import Profile
from ...inversion.section import Section
from ...modeling import Ground, LayeredModel
from .intervals import interval_score


def _log_vs_rms(found: LayeredModel, true: LayeredModel, depth: float) -> float:
    z = (np.arange(200) + 0.5) / 200 * depth
    return float(np.sqrt(np.mean(np.log(found.vs[found.layer_at(z)] / true.vs[true.layer_at(z)]) ** 2)))


def profile_scores(profile: Profile, true: LayeredModel, depth: float) -> dict[str, float]:
    average, wanted, resolved = profile.average_vs(depth), true.average_vs(depth), max(profile.resolved_depth, 1e-3)
    return {
        "average_vs_error": abs(average.vs / wanted - 1),
        "resolved_vs_error": abs(profile.model.average_vs(resolved) / true.average_vs(resolved) - 1),
        "log_vs_rms": _log_vs_rms(profile.model, true, resolved),
        "log_vs_rms_fixed": _log_vs_rms(profile.model, true, depth),
        "interval_holds": float(average.low <= wanted <= average.high),
        "interval_width": (average.high - average.low) / wanted,
        "interval_score": float(interval_score(average.low, average.high, wanted)),
        "resolved_depth": profile.resolved_depth,
        "resolved_to_bottom": float(profile.resolved_to_bottom),
        "misfit": profile.misfit,
    }


def deep_scores(profile: Profile, true: LayeredModel, depth: float) -> dict[str, float]:
    average, wanted = profile.average_vs(depth), true.average_vs(depth)
    return {
        "deep_vs_error": abs(average.vs / wanted - 1),
        "deep_holds": float(average.low <= wanted <= average.high),
        "deep_width": (average.high - average.low) / wanted,
    }


def section_error(section: Section, ground: Ground) -> float:
    error = np.log(section.vs / ground.vs_at(section.x, section.z))
    return float(np.sqrt(np.mean(error[section.z[:, None] <= section.resolved_depth] ** 2)))
