"""Profiles and sections against the true ground."""

import numpy as np

from ...inversion import Profile, RecordFit
from ...inversion.section import Section
from ...modeling import Ground, LayeredModel
from .intervals import interval_score

_REVERSAL = 0.1  # in ln Vs; a smaller fall with depth is no slow layer


def _log_vs_rms(found: LayeredModel, true: LayeredModel, depth: float) -> float:
    z = (np.arange(200) + 0.5) / 200 * depth
    return float(np.sqrt(np.mean(np.log(found.vs[found.layer_at(z)] / true.vs[true.layer_at(z)]) ** 2)))


def _slow_layer(found: LayeredModel, true: LayeredModel, depth: float) -> dict[str, float]:
    """Where the true Vs is below the most that lies above it, against the ground over that."""
    z = (np.arange(200) + 0.5) / 200 * depth
    vs = np.log([true.vs[true.layer_at(z)], found.vs[found.layer_at(z)]])
    slow = vs[0] < np.maximum.accumulate(vs[0]) - _REVERSAL
    if not slow.any():
        return {}
    top = int(np.argmax(slow))
    cover = (np.arange(z.size) < top) & (vs[0] > vs[0, :top].max() - _REVERSAL)
    true_drop, drop = vs[:, cover].mean(axis=1) - vs[:, top : top + np.argmin(np.append(slow[top:], False))].mean(
        axis=1
    )
    return {"slow_layer": float(drop / true_drop)}


def kernel_depth(profile: Profile) -> tuple[float, bool]:
    """The bottom of the last layer down to which every resolution kernel peaks on its own layer (Jung & Lee 2007); and
    whether the layers end first.

    The count starts at the first kernel that does, since even the shortest waves may be too long for the top layer.
    The half-space has no thickness, and so no place in a kernel.
    """
    thickness = profile.model.thickness[:-1]
    own = [np.argmax(row / thickness) == n for n, row in enumerate(profile.resolution[:-1, :-1])]
    count = [*own, False].index(False, own.index(True) if any(own) else 0)
    return float(profile.model.top[count]), count == len(own)


def profile_scores(profile: Profile, true: LayeredModel, depth: float) -> dict[str, float]:
    average, wanted, resolved = profile.average_vs(depth), true.average_vs(depth), max(profile.resolved_depth, 1e-3)
    peaked, to_bottom = kernel_depth(profile)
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
        "kernel_depth": peaked,
        "kernels_to_bottom": float(to_bottom),
        "misfit": profile.misfit,
    } | _slow_layer(profile.model, true, depth)


def deep_scores(profile: Profile, true: LayeredModel, depth: float) -> dict[str, float]:
    average, wanted = profile.average_vs(depth), true.average_vs(depth)
    return {
        "deep_vs_error": abs(average.vs / wanted - 1),
        "deep_holds": float(average.low <= wanted <= average.high),
        "deep_width": (average.high - average.low) / wanted,
    }


def fit_scores(fit: RecordFit, true: LayeredModel, depth: float) -> dict[str, float]:
    found, wanted = (model.within(depth) @ model.damping for model in (fit.profile.model, true))
    return ({"damping_error": float(abs(found / wanted - 1))} if wanted else {}) | {"unexplained": fit.unexplained}


def section_error(section: Section, ground: Ground) -> float:
    error = np.log(section.vs / ground.vs_at(section.x, section.z))
    return float(np.sqrt(np.mean(error[section.z[:, None] <= section.resolved_depth] ** 2)))
