"""Every score's name, meaning and unit."""

from typing import NamedTuple


class Metric(NamedTuple):
    title: str
    unit: str  # "%" marks a fraction, which reports show as a percentage
    meaning: str
    by_mode: bool = False


HIGHER_IS_BETTER = {
    "coverage",
    "accurate_coverage",
    "dominant_coverage",
    "resolved_depth",
    "likeness",
    "separation",
    "between",
    "interval_holds",
}
METRICS = {
    "median_error": Metric("Median error", "%", "Median of the picks' absolute relative error, within the band.", True),
    "rms_error": Metric("RMS error", "%", "Root mean square of the same.", True),
    "bias": Metric("Bias", "%", "Mean of the signed relative error.", True),
    "coverage": Metric("Coverage", "%", "Share of the band, where the mode exists, that has a pick nearby.", True),
    "accurate_coverage": Metric("Within 3 %", "%", "The same, counting only picks within 3 % of the truth.", True),
    "wrong_mode": Metric("Wrong mode", "%", "Share of picks over 1 % from their mode and nearer to another.", True),
    "dominant_coverage": Metric(
        "Dominant band", "%", "Coverage of the part of the band where this mode is the strongest.", True
    ),
    "low_band_error": Metric("Low-band miss", "%", "Share of the band's lower third with no pick within 3 %.", True),
    "high_band_error": Metric("High-band miss", "%", "Share of the band's upper third with no pick within 3 %.", True),
    "between": Metric(
        "Between", "%", "Share of picks between the curves of the slowest and fastest ground under the line.", True
    ),
    "average_vs_error": Metric("Average Vs error", "%", "Absolute error of time-averaged Vs to the score's depth."),
    "resolved_vs_error": Metric("To resolved depth", "%", "The same, to the resolved depth."),
    "log_vs_rms": Metric("RMS ln Vs", "%", "RMS error of ln Vs above the resolved depth."),
    "interval_holds": Metric(
        "Interval holds", "%", "1 if the 90 % interval of time-averaged Vs holds the truth, else 0."
    ),
    "interval_width": Metric("Interval width", "%", "That interval's width over the true value."),
    "resolved_depth": Metric("Resolved depth", "m", "The depth below which the profile is the prior."),
    "misfit": Metric("Misfit", "", "RMS of the inversion's residuals over their uncertainty."),
    "section_log_vs_rms": Metric("Section RMS ln Vs", "%", "RMS error of ln Vs over the resolved part of the section."),
    "crosstalk": Metric(
        "Crosstalk", "%", "Share of a virtual gather's energy, within the band, whose lag shrinks with offset."
    ),
    "likeness": Metric(
        "Likeness", "", "Mean over the band of the coherence along the line between virtual and true gather."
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
    "separation": Metric(
        "Separation", "%", "Share of the band where a group-velocity image has a peak for both modes 0 and 1."
    ),
    "j0_rms": Metric(
        "RMS from J₀", "", "RMS difference of the SPAC coefficients from J₀ of the true velocity, over the band."
    ),
    "roughness": Metric(
        "Roughness",
        "",
        "RMS scatter of those coefficients about their own local trend, in the upper half of their frequencies.",
    ),
    "velocity_scatter": Metric(
        "Scatter", "%", "Median over the band of the spread of an f-k method's velocities among windows."
    ),
    "directionality": Metric(
        "Directionality", "", "Length of the mean unit vector of an f-k method's back-azimuths: 0 if isotropic."
    ),
}
