"""Every score's name, meaning and unit."""

import math
import statistics
from collections.abc import Collection, Iterable
from typing import NamedTuple


class Metric(NamedTuple):
    title: str
    unit: str  # "%" marks a fraction, which reports show as a percentage
    meaning: str
    by_mode: bool = False


HIGHER_IS_BETTER = {
    "curve_skill",
    "coverage",
    "accurate_coverage",
    "dominant_coverage",
    "ridge_contrast",
    "ridge_seen",
    "ridge_between",
    "longest_wave",
    "kernel_depth",
    "resolved_depth",
    "likeness",
    "separation",
    "lateral_skill",
    "between",
    "interval_holds",
    "deep_holds",
}
NO_BETTER_END = {
    "bias",
    "directionality",
    "resolved_to_bottom",
    "kernels_to_bottom",
    "excited",
    "slow_layer",
    "peak_clear",
    "section_holds",
}
"""For the rest, lower is better."""
OF_SECTIONS = ("section_log_vs_rms", "section_log_vs_rms_fixed", "lateral_skill")
LOWER_BOUND_IF = {"resolved_depth": "resolved_to_bottom", "kernel_depth": "kernels_to_bottom"}
YES_OR_NO = {
    "interval_holds",
    "cycle_slip",
    "resolved_to_bottom",
    "kernels_to_bottom",
    "deep_holds",
    "silent_curve",
    "silent_profile",
    "doubted",
    "peak_clear",
}  # whose mean is a rate
OF_PICKS = {"median_error", "rms_error", "bias", "wrong_mode", "between"}  # which fewer picks can improve
OF_PROFILES = (
    "average_vs_error",
    "resolved_vs_error",
    "log_vs_rms",
    "log_vs_rms_fixed",
    "interval_holds",
    "interval_width",
    "interval_score",
    "resolved_depth",
    "resolved_to_bottom",
    "kernel_depth",
    "kernels_to_bottom",
    "misfit",
)
OF_DEEP_PROFILES = ("deep_vs_error", "deep_holds", "deep_width")
OF_FITS = ("damping_error", "unexplained")
OF_IMAGES = ("ridge_error", "ridge_width", "ridge_contrast", "ridge_seen")
# How much worse a leader's counterweight may be. Twice as bad an interval is no accident of a few trials.
_SLIGHTLY, _TWICE = 0.1, 1.0
_TO_OWN_DEPTH = {"log_vs_rms_fixed": _SLIGHTLY, "resolved_depth": _SLIGHTLY}
COUNTERWEIGHTS: dict[str, dict[str, float]] = {
    metric: weights
    for metrics, weights in (
        (("coverage", "dominant_coverage"), {"accurate_coverage": _SLIGHTLY}),
        (("ridge_width", "ridge_contrast"), {"ridge_error": _SLIGHTLY}),
        (("ridge_seen", "ridge_between"), {"ridge_contrast": _SLIGHTLY}),
        (("resolved_vs_error", "log_vs_rms", "section_log_vs_rms"), _TO_OWN_DEPTH),
        (("silent_curve", "silent_profile"), {"doubted": _SLIGHTLY}),
        (("doubted",), {"silent_curve": _SLIGHTLY, "silent_profile": _SLIGHTLY}),
        (
            ("interval_holds", "interval_width", "resolved_depth", "kernel_depth", "misfit"),
            {"interval_score": _SLIGHTLY},
        ),
        (("deep_holds", "deep_width"), {"interval_score": _SLIGHTLY}),
        (("average_vs_error", "deep_vs_error", "log_vs_rms_fixed"), {"interval_score": _TWICE}),
    )
    for metric in metrics
}
"""Scores that a method can buy by guessing, or by misstating its uncertainty; each with those that then suffer."""
METRICS = {
    "curve_skill": Metric(
        "Skill",
        "%",
        "Mean over the band of 1 − 2 × the picks' interval score, and of 0 where that is negative or there is no pick.",
        True,
    ),
    "median_error": Metric("Median error", "%", "Median of the picks' absolute relative error, within the band.", True),
    "rms_error": Metric("RMS error", "%", "Root mean square of the same.", True),
    "bias": Metric("Bias", "%", "Mean of the signed relative error.", True),
    "coverage": Metric("Coverage", "%", "Share of the band, where the mode exists, that has a pick nearby.", True),
    "accurate_coverage": Metric(
        "Accurate coverage", "%", "The same, for picks within 3 % of the truth, not lost among wrong ones.", True
    ),
    "wrong_mode": Metric("Wrong mode", "%", "Share of picks over 1 % from their mode and nearer to another.", True),
    "dominant_coverage": Metric(
        "Dominant band", "%", "Coverage of the part of the band where this mode is the strongest.", True
    ),
    "low_band_error": Metric("Low-band miss", "%", "Share of the band's lower third with no pick within 3 %.", True),
    "high_band_error": Metric("High-band miss", "%", "Share of the band's upper third with no pick within 3 %.", True),
    "longest_wave": Metric(
        "Longest wave",
        "m",
        "The longest wavelength in the band with a pick within 3 %, and more over 80 % of the next half octave.",
        True,
    ),
    "excited": Metric(
        "Excited",
        "%",
        "Of the ground alone: share of the band where this mode has over a quarter of the strongest one's amplitude.",
        True,
    ),
    "between": Metric(
        "Between", "%", "Share of picks between the curves of the slowest and fastest ground under the line.", True
    ),
    "ridge_error": Metric(
        "Ridge error", "%", "Median over the band of the error of the image's highest peak around this mode.", True
    ),
    "ridge_width": Metric("Ridge width", "%", "Median of that peak's full width at half its height.", True),
    "ridge_contrast": Metric(
        "Contrast",
        "",
        "Mean over the band of (on − off) / (on + off): the image within 3 % of this mode, and of no mode.",
        True,
    ),
    "ridge_seen": Metric(
        "Ridge seen",
        "%",
        "Share of the band where one of the three highest peaks is within 5 % of this mode. "
        "Chance gives some, and more on a narrow velocity axis: `null` shows how much.",
        True,
    ),
    "ridge_between": Metric(
        "Ridge between",
        "%",
        "Where the slowest and fastest ground's curves are 5 % apart: share of the band with the ridge between them.",
        True,
    ),
    "average_vs_error": Metric("Average Vs error", "%", "Absolute error of time-averaged Vs to the score's depth."),
    "resolved_vs_error": Metric("To resolved depth", "%", "The same, to the resolved depth."),
    "log_vs_rms": Metric("RMS ln Vs", "%", "RMS error of ln Vs above the resolved depth."),
    "log_vs_rms_fixed": Metric("Fixed-depth RMS", "%", "RMS error of ln Vs above the score's depth."),
    "interval_holds": Metric(
        "Interval holds", "%", "1 if the 90 % interval of time-averaged Vs holds the truth, else 0."
    ),
    "interval_width": Metric("Interval width", "%", "That interval's width over the true value."),
    "interval_score": Metric(
        "Interval score", "%", "That width plus 20 times the distance by which it misses the truth. Lower is better."
    ),
    "resolved_depth": Metric("Resolved depth", "m", "The depth below which the profile is the prior."),
    "resolved_to_bottom": Metric(
        "To the bottom", "%", "1 if the inversion's layers end first, so that the resolved depth is a lower bound."
    ),
    "kernel_depth": Metric(
        "Kernel depth",
        "m",
        "The depth down to which each layer's resolution kernel peaks on that layer. "
        "Thinner layers make it less, so it needs a stated `inversion.thickness`.",
    ),
    "kernels_to_bottom": Metric("Kernels to the bottom", "%", "1 if all do, so that this depth is a lower bound."),
    "slow_layer": Metric(
        "Slow layer",
        "%",
        "Where the ground has one above the score's depth: "
        "the profile's fall of ln Vs into it, over the true fall. A rise is negative.",
    ),
    "misfit": Metric("Misfit", "", "RMS of the inversion's residuals over their uncertainty."),
    "damping_error": Metric(
        "Damping error", "%", "For `fit` over damped ground: absolute error of the mean damping to the score's depth."
    ),
    "unexplained": Metric(
        "Unexplained", "%", "For `fit`: the share of the records' weighted energy that is left over."
    ),
    "deep_vs_error": Metric("Deep Vs error", "%", "Absolute error of time-averaged Vs to `deep_depth`."),
    "deep_holds": Metric("Deep holds", "%", "1 if its 90 % interval holds the truth, else 0."),
    "deep_width": Metric("Deep width", "%", "The width of that interval, over the true value."),
    "silent_curve": Metric(
        "Wrong curve, no warning",
        "%",
        "1 if over a fifth of all mode 0 picks are off by `tolerance`, and it has no doubt.",
    ),
    "silent_profile": Metric(
        "Wrong Vs, no warning",
        "%",
        "1 if time-averaged Vs is off by `tolerance` and outside its interval, and it has no doubt.",
    ),
    "doubted": Metric("Doubted", "%", "1 if the method failed, or its result has a doubt; else 0."),
    "section_log_vs_rms": Metric("Section RMS ln Vs", "%", "RMS error of ln Vs over the resolved part of the section."),
    "section_log_vs_rms_fixed": Metric("Section, fixed depth", "%", "The same, down to score.depth in every column."),
    "section_holds": Metric(
        "Section's intervals hold",
        "%",
        "Share of a section's points down to score.depth that are inside their 90 % interval.",
    ),
    "lateral_skill": Metric(
        "Lateral skill",
        "%",
        "Share of the variance along the line that a section explains, in ln of Vs averaged to each depth down to "
        "score.depth. Any section that is level has 0, and one with its dips reversed has less.",
    ),
    "crosstalk": Metric(
        "Crosstalk", "%", "Share of a virtual gather's energy, within the band, whose lag shrinks with offset."
    ),
    "likeness": Metric(
        "Likeness", "", "Mean over the band of the coherence along the line between virtual and true gather."
    ),
    "straight_ridge": Metric(
        "Straight ridge",
        "",
        "In a virtual gather's image, below mode 0: the prominence of a line of one wavelength (peak = 1).",
    ),
    "smallest_gap": Metric(
        "Smallest gap", "%", "The least velocity gap at which two equal waves are both found, at `gap_frequency`."
    ),
    "phase_error": Metric(
        "Phase error", "°", "RMS error of a receiver pair's wrapped phase lag over the band, unmasked."
    ),
    "cycle_slip": Metric(
        "Cycle slip", "%", "1 if any pick of a receiver pair is over half a cycle off, or there is none; else 0."
    ),
    "separation": Metric("Separation", "%", "Share of the band where the image has a peak for both modes 0 and 1."),
    "j0_rms": Metric(
        "RMS from J₀", "", "RMS difference of the SPAC coefficients from J₀ of the true velocity, over the band."
    ),
    "roughness": Metric(
        "Roughness",
        "",
        "RMS scatter of those coefficients about their own local trend, in the upper half of their frequencies.",
    ),
    "peak_error": Metric(
        "Peak error", "%", "For `hv`: absolute error of the peak's frequency, against that of mode 0's ellipticity."
    ),
    "peak_clear": Metric("Clear peak", "%", "For `hv`: 1 if the peak is reliable and clear by the SESAME criteria."),
    "velocity_scatter": Metric(
        "Scatter", "%", "Median over the band of the spread of an f-k method's velocities among windows."
    ),
    "directionality": Metric(
        "Directionality", "", "Length of the mean unit vector of an f-k method's back-azimuths: 0 if isotropic."
    ),
}


_LEADING = (
    "curve_skill",
    "median_error",
    "average_vs_error",
    "coverage",
    "interval_score",
    "peak_error",
    "log_vs_rms_fixed",
)


def leading_metrics(present: Collection[str]) -> list[str]:
    """Those of a run that a reader wants first."""
    return [metric for metric in _LEADING if metric in present]


def heading(metric: str) -> str:
    """For an axis or a column."""
    title, unit, *_ = METRICS[metric]
    return f"{title} ({unit})" if unit else title


def in_unit(value: float | None, metric: str) -> float:
    """As reports give it, with a fraction as a percentage. NaN stands for none."""
    if value is None:
        return math.nan
    return 100 * value if METRICS[metric].unit == "%" else value


def number(value: float | None, metric: str) -> str:
    """In its unit, to about three digits."""
    shown = in_unit(value, metric)
    if not math.isfinite(shown):
        return "–"
    size = abs(shown)
    digits = 0 if size >= 99.95 or size == 0 else 1 if size >= 10 else 2 if size >= 0.1 else 3 if size >= 0.01 else 4
    return f"{shown:z.{digits}f}"


def quantity(value: float | None, metric: str) -> str:
    return f"{number(value, metric)} {METRICS[metric].unit}".rstrip() if value is not None else "no value"


def with_worst(values: Iterable[float | None], metric: str) -> list[float]:
    """In order, with each missing value as an infinity at the metric's bad end."""
    given = [math.nan if value is None else value for value in values]
    known = [value for value in given if math.isfinite(value)]
    low_is_bad = metric in HIGHER_IS_BETTER or (metric == "bias" and statistics.median(known or [0]) < 0)
    return sorted(known + [-math.inf if low_is_bad else math.inf] * (len(given) - len(known)))


def typical(values: Iterable[float | None], metric: str) -> float | None:
    """The median, with each missing value at the metric's bad end. None where those decide it."""
    middle = statistics.median(with_worst(values, metric) or [math.nan])
    return middle if math.isfinite(middle) else None
