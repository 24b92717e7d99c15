"""H/V in figures and tables."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from ..methods import HvRatio
from ..results.thinning import some_windows
from .style import COLOURS, Picture, legend, mark_doubtful, panels, picture, plain_log_ticks, short
from .tables import Table, check_row


def draw_ratio(ax: Axes, found: HvRatio, true_peak: float | None = None) -> None:
    """`true_peak` is the frequency at which the true ellipticity peaks, Hz."""
    f = found.frequency
    spread = np.exp(found.log_std)
    ax.plot(f, some_windows(found).T, color="0.8", lw=0.4, label="Windows")
    ax.plot(f, found.ratio, color=COLOURS[0], lw=1.8, label="Log-normal mean")
    for edge in (found.ratio / spread, found.ratio * spread):
        ax.plot(f, edge, "--", color=COLOURS[0], lw=0.9, label="One standard deviation")
    if peak := found.peak:
        ends = max(peak.mean - peak.std, f[0]), peak.mean + peak.std
        ax.axvspan(*ends, color=COLOURS[4], alpha=0.25, lw=0, label="The windows' peaks")
        ax.plot(peak.frequency, peak.ratio, "o", color=COLOURS[1], label="Highest peak")
        for other in found.peaks:
            if other.frequency != peak.frequency:
                ax.plot(other.frequency, other.ratio, "s", color=COLOURS[2], label="Other peak")
    if true_peak:
        ax.axvline(true_peak, color="black", lw=1, ls=":", label="True ellipticity's peak")
    ax.set(xscale="log", xlim=f[[0, -1]], ylim=(0, 1.3 * np.max(found.ratio * spread)))
    ax.set(xlabel="Frequency (Hz)", ylabel="H/V")
    ax.set_title(short(found.name), parse_math=False)
    plain_log_ticks(ax.xaxis)


def ratio_figure(ratios: Sequence[HvRatio], true_peak: float | None = None) -> Picture:
    figure, axes = panels(len(ratios), 3, (7.5, 4.0) if len(ratios) == 1 else (3.9, 2.9))
    for ax, found in zip(axes, ratios, strict=True):
        draw_ratio(ax, found, true_peak)
        if found.doubtful:
            mark_doubtful(ax)
    if len(ratios) == 1:
        legend(axes[0], loc="best")
    return picture(figure, "hv", "Horizontal over vertical amplitude of the noise.")


def peak_table(ratios: Sequence[HvRatio]) -> Table:
    rows = []
    for found in ratios:
        cells = ["–"] * 5
        if peak := found.peak:
            met = [[c.passed for c in found.checks if c.name.startswith(kind)] for kind in ("reliability", "clarity")]
            cells = [f"{peak.frequency:.3g}", f"{peak.ratio:.2f}", f"{peak.mean:.3g} ± {peak.std:.2g}"]
            cells += [f"{sum(passed)} of {len(passed)}" for passed in met]
        rows.append([found.name, str(found.count), *cells])
    header = ["Station", "Windows", "Peak (Hz)", "H/V", "Windows' peaks (Hz)", "Reliability", "Clarity"]
    return Table("H/V", header, rows)


def all_peaks_table(found: HvRatio) -> Table:
    """It has no rows if there is only one peak."""
    rows = [[peak.verdict, f"{peak.frequency:.3g}", f"{peak.ratio:.2f}"] for peak in found.peaks]
    note = "The SESAME criteria are those of the highest peak. An inversion uses the lowest resonance."
    return Table("Peaks", ["Taken for", "Frequency (Hz)", "H/V"], rows if len(rows) > 1 else [], note)


def criteria_table(found: HvRatio) -> Table:
    rows = [check_row(check) for check in found.checks]
    note = "A peak is reliable if it meets the three criteria of reliability, and clear if it meets five of the others."
    return Table("SESAME criteria", ["Verdict", "Criterion", "Detail"], rows, note, 3)
