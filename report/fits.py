"""Figures of a fit of whole records."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from ..inversion.profile import Profile
from ..inversion.wavefield.comparison import Comparison
from ..records import Curve, DispersionImage
from ..results.thinning import on_one_scale
from .dispersion import PICKS, draw_image, draw_traces, wiggles, zoom_on_waves
from .profiles import PANEL, lone_figure, match_figure
from .style import COLOURS, LINES, Picture, legend, panels, picture, short

_MOST_OVERLAID = 24  # traces
_OUTLINE = [withStroke(linewidth=1.8, foreground="black")]


def draw_modes(ax: Axes, modes: Curve) -> None:
    """A profile's modes as lines, with one standard deviation."""
    for (wave, _, mode), branch in modes.branches():
        colour, _ = PICKS.get(mode, (COLOURS[4], ""))
        low = branch.velocity - branch.std
        high = branch.velocity + branch.std
        ax.fill_between(branch.frequency, low, high, color=colour, alpha=0.25, lw=0)
        line = LINES[mode % len(LINES)]
        if wave == "love":
            line += "o"
        name = f"{wave.title()} {mode}"
        ax.plot(branch.frequency, branch.velocity, line, color=colour, ms=3, markevery=12, label=name)
    if len(modes):  # near a cut-off the standard deviation has no bound
        bottom, top = ax.get_ylim()
        ax.set_ylim(max(bottom, 0), min(top, 1.2 * modes.velocity.max()))
    ax.set(xlabel="Frequency (Hz)", ylabel="Phase velocity (m/s)")
    legend(ax)


def ground_figures(profile: Profile, modes: Curve, caption: str = "") -> list[Picture]:
    figure, (ax,) = panels(1, size=PANEL)
    draw_modes(ax, modes)
    if not len(modes):
        ax.set_title("No mode is trapped")
    of_modes = picture(figure, "modes", "The profile's modes, with one standard deviation.")
    return [lone_figure(profile, caption), match_figure(profile), of_modes]


def draw_fit(ax: Axes, shot: Comparison) -> None:
    """Some traces of a record under their prediction, each on the scale of the observed one."""
    shot = on_one_scale(shot)
    some = np.arange(0, shot.observed.x.size, math.ceil(shot.observed.x.size / _MOST_OVERLAID))
    for gather, name, colour, line in (
        (shot.observed, "Observed", "black", "-"),
        (shot.predicted, "Predicted", COLOURS[1], "--"),
    ):
        _, traces = wiggles(ax, gather.select(some))
        ax.plot(traces.T, gather.time, line, color=colour, lw=0.7, label=name)
    zoom_on_waves(ax, shot.observed)
    ax.set_title(f"{100 * (1 - shot.unexplained):.0f} % explained")
    legend(ax, loc="best")


def draw_residual(ax: Axes, shot: Comparison) -> None:
    """The record less its prediction, each trace on the scale of the observed one."""
    shot = on_one_scale(shot)
    draw_traces(ax, replace(shot.observed, data=shot.observed.data - shot.predicted.data))
    ax.set_title("Residual")


def draw_left_over(ax: Axes, shot: Comparison, band: tuple[float, float]) -> None:
    """The energy that is not explained, by frequency. `band` is that which is explained, Hz."""
    ax.axvspan(*band, color="0.93", label="Explained band")
    ax.plot(shot.frequency, 100 * shot.left_over, color=COLOURS[0])
    title = f"{100 * shot.unexplained:.2g} % unexplained"
    ax.set(xlabel="Frequency (Hz)", ylabel="Energy left over (%)", ylim=(0, 102), title=title)
    legend(ax, loc="best")


def shot_figure(
    shot: Comparison, images: Sequence[DispersionImage], modes: Curve, band: tuple[float, float]
) -> Picture:
    """`images` are of the record and of its prediction."""
    figure, axes = panels(6, 3, (3.9, 3.4))
    draw_traces(axes[0], on_one_scale(shot).observed)
    axes[0].set_title("Observed")
    draw_fit(axes[1], shot)
    draw_residual(axes[2], shot)
    for ax in (axes[0], axes[2]):
        ax.axis(axes[1].axis())
    for ax, image, title in zip(axes[3:5], images, ("Observed", "Predicted"), strict=True):
        draw_image(ax, image)
        for _, branch in modes.select(modes.wave == shot.wave).branches():
            ax.plot(branch.frequency, branch.velocity, color="white", lw=0.7, path_effects=_OUTLINE)
        ax.set_title(title)
    draw_left_over(axes[5], shot, band)
    scale = "Each trace is on the scale of the observed one's peak. White lines: the profile's modes."
    return picture(figure, "fit", f"{short(shot.observed.name, 120)}. {scale}")
