"""Profiles and sections against the true ground."""

import numpy as np

from ...core.arrays import Floats
from ...inversion import Answer, Profile, RecordFit
from ...inversion.resolution import kernel_depth
from ...inversion.section.joined import Section
from ...modeling import Ground, LayeredModel
from ...results.metrics import OF_DEEP_PROFILES, OF_PROFILES
from .intervals import interval_score

_IN_VOID = 0.5  # of the Vs around it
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


def _average_scores(answer: Answer, true: LayeredModel, depth: float) -> list[float]:
    """The error of time-averaged Vs; and if there is an interval, whether it holds, its width and its score."""
    wanted = true.average_vs(depth)
    scores = [abs(answer.model.average_vs(depth) / wanted - 1)]
    if depth in answer.intervals:
        low, high = answer.intervals[depth]
        scores += [float(low <= wanted <= high), (high - low) / wanted, float(interval_score(low, high, wanted))]
    return scores


def _as_answer(profile: Profile | Answer, depth: float) -> Answer:
    return profile if isinstance(profile, Answer) else profile.answer([depth])


def profile_scores(profile: Profile | Answer, true: LayeredModel, depth: float) -> dict[str, float]:
    """An answer that states no resolved depth claims the scored one."""
    answer, names = (
        _as_answer(profile, depth),
        ("average_vs_error", "interval_holds", "interval_width", "interval_score"),
    )
    model, resolved = answer.model, depth if answer.resolved_depth is None else max(answer.resolved_depth, 1e-3)
    scores: dict[str, float | None] = dict(zip(names, _average_scores(answer, true, depth), strict=False))
    scores |= {
        "resolved_vs_error": abs(model.average_vs(resolved) / true.average_vs(resolved) - 1),
        "log_vs_rms": _log_vs_rms(model, true, resolved),
        "log_vs_rms_fixed": _log_vs_rms(model, true, depth),
        "resolved_depth": answer.resolved_depth,
        "misfit": answer.misfit,
    }
    if isinstance(profile, Profile):
        scores["resolved_to_bottom"] = profile.resolved_to_bottom
        scores["kernel_depth"], scores["kernels_to_bottom"] = kernel_depth(profile.model.top, profile.resolution)
    known = {name: float(value) for name in OF_PROFILES if (value := scores.get(name)) is not None}
    return known | _slow_layer(model, true, depth)


def deep_scores(profile: Profile | Answer, true: LayeredModel, depth: float) -> dict[str, float]:
    return dict(zip(OF_DEEP_PROFILES, _average_scores(_as_answer(profile, depth), true, depth), strict=False))


def fit_scores(fit: RecordFit, true: LayeredModel, depth: float) -> dict[str, float]:
    found, wanted = (model.within(depth) @ model.damping for model in (fit.profile.model, true))
    return ({"damping_error": float(abs(found / wanted - 1))} if wanted else {}) | {"unexplained": fit.unexplained}


def _along_the_line(vs: Floats) -> Floats:
    """From Vs at even steps of depth × positions: ln of its time average to each depth, less the line's mean there."""
    average = -np.log(np.cumsum(1 / vs, axis=0))
    return np.asarray(average - average.mean(axis=1, keepdims=True))


def section_scores(section: Section, ground: Ground, depth: float) -> dict[str, float]:
    """Level ground has no lateral skill. The error leaves voids out, and the skill counts them as slow ground."""
    true = ground.vs_at(section.x, section.z)
    compared = (section.z[:, None] <= section.resolved_depth) & (true > 0)
    error = np.log(section.vs[compared] / true[compared])
    in_top = (section.z[:, None] <= depth) & (true > 0)
    true = np.where(true > 0, true, _IN_VOID * ground.solid_at(section.x, section.z[:, None]).vs)
    found, wanted = (_along_the_line(vs[section.z <= depth]) for vs in (section.vs, true))
    variance = float(np.sum(wanted**2))
    skill = 1 - np.sum((found - wanted) ** 2) / variance if variance > 1e-12 else np.nan
    return {
        "section_log_vs_rms": float(np.sqrt(np.mean(error**2))),
        "section_log_vs_rms_fixed": float(np.sqrt(np.mean(np.log(section.vs / true)[in_top] ** 2))),
        "lateral_skill": float(skill),
    }


def column_scores(section: Section, ground: Ground, depth: float) -> dict[str, float]:
    """Of a section with intervals, down to `depth`. Voids, and the columns through them, are left out."""
    assert section.low is not None and section.high is not None
    top = section.z <= depth
    true = ground.vs_at(section.x, section.z[top])
    holds = (section.low[top] <= true) & (true <= section.high[top])
    solid = true.all(axis=0)
    wanted = np.array([ground.column(x).average_vs(section.z[top][-1]) for x in section.x[solid]])
    found = section.z[top][-1] / np.trapezoid(1 / section.vs[top][:, solid], section.z[top], axis=0)
    return {
        "section_holds": float(holds[true > 0].mean()),
        "average_vs_error": float(np.mean(np.abs(found / wanted - 1))),
    }
