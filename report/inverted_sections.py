"""What a report says and shows of a 2-D inversion."""

import numpy as np
from matplotlib.axes import Axes

from ..core.display import span
from ..inversion.section.joined import Section
from ..results import FwiResults
from ..results.lines import SavedAverage, SavedShot
from .fits import draw_fit, draw_residual
from .sections import draw_section, draw_width
from .style import COLOURS, LINES, Picture, legend, panels, picture, short
from .tables import Table


def _percent(unexplained: float) -> str:
    return f"{100 * (1 - unexplained):.0f} %"


def headline_of(saved: FwiResults) -> list[str]:
    section = saved.section
    top = saved.averages[0]
    depth = np.median(section.resolved_depth)
    sentences = [
        f"Vs{top.depth:g} is {span(top.vs.round(), 'm/s')} along the line.",
        f"The section is resolved to {depth:.3g} m in the median." if depth else "Most of the section is not resolved.",
        f"It explains {_percent(saved.unexplained)} of the signal, from {span(np.round(saved.band), 'Hz')}.",
    ]
    if saved.is_flat:
        sentences.append(f"Flat layers explain {_percent(saved.unexplained_unseen)} of the shots that were kept out.")
        sentences.append("The ground is flat as far as the data show.")
    else:
        sentences.append(
            f"It explained {_percent(saved.unexplained_unseen)} of the shots that were kept out, where flat layers "
            f"explained {_percent(saved.flat_unexplained_unseen)}."
        )
    if saved.doubted:
        sentences.append(f"{'The' if section.doubtful.all() else 'Part of the'} section is doubtful.")
    return sentences


def average_table(saved: FwiResults) -> Table:
    section = saved.section
    header = ["x (m)", *(f"Vs{average.depth:g} (m/s)" for average in saved.averages), "Resolved to (m)"]
    rows = [
        [
            f"{section.x[n]:g}",
            *(f"{one.vs[n]:.0f} ({one.low[n]:.0f}–{one.high[n]:.0f})" for one in saved.averages),
            f"{section.resolved_depth[n]:.3g}",
        ]
        for n in np.linspace(0, section.x.size - 1, 7).round().astype(int)
    ]
    return Table(
        "Along the line", header, rows, "With 90 % intervals. Below the resolved depth, the ground is assumed."
    )


def shot_table(saved: FwiResults) -> Table:
    rows = [
        [
            short(shot.observed.name, 60) or "–",
            f"{shot.observed.source_x:g}",
            f"{shot.source_shift:+.1f}",
            f"{100 * shot.unexplained:.0f}",
            "yes" if shot.unseen else "",
        ]
        for shot in saved.shots
    ]
    return Table("Shots", ["Record", "Stated x (m)", "Moved (m)", "Unexplained (%)", "Kept out for the test"], rows)


def _draw_average(ax: Axes, section: Section, average: SavedAverage, n: int) -> None:
    ax.fill_between(section.x, average.low, average.high, color=COLOURS[n], alpha=0.2, lw=0)
    ax.plot(section.x, average.vs, LINES[n], color=COLOURS[n], label=f"Vs{average.depth:g}")


def section_pictures(saved: FwiResults) -> list[Picture]:
    section = saved.section
    figure, axes = panels(2, 1, (8.5, 3.0), sharex=True)
    figure.colorbar(draw_section(axes[0], section), ax=axes[0], label="Vs (m/s)")
    figure.colorbar(draw_width(axes[1], section), ax=axes[1], label="Half the 90 % interval (%)")
    caption = (
        f"Vs at {saved.reference_frequency:g} Hz, and its uncertainty. An interface's uncertain depth shows as a band."
    )
    if section.doubtful.any():
        caption += " The cross-hatched columns are doubtful."
    of_section = picture(figure, "section", caption)
    figure, (ax,) = panels(1, size=(8.5, 2.8))
    for n, average in enumerate(saved.averages):
        _draw_average(ax, section, average, n)
    ax.set(xlabel="x (m)", ylabel="Time-averaged Vs (m/s)", xlim=section.x[[0, -1]])
    legend(ax, loc="best")
    return [of_section, picture(figure, "averages", "Time-averaged Vs along the line, with 90 % intervals.")]


def shot_picture(shot: SavedShot) -> Picture:
    figure, axes = panels(2, 2, (4.6, 3.4))
    draw_fit(axes[0], shot.comparison)
    draw_residual(axes[1], shot.comparison)
    axes[1].axis(axes[0].axis())
    name = short(shot.observed.name, 120) or f"The shot at {shot.observed.source_x:g} m"
    return picture(figure, "shot", f"{name}. Each trace is on the scale of the observed one's peak.")
