"""Figures of a fit of whole records."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from ..inversion.diagnostics import WaveformMatch
from ..inversion.profile import Profile
from ..inversion.wavefield.comparison import Comparison
from ..records import Curve, DispersionImage
from ..results.thinning import on_one_scale
from .dispersion import PICKS, draw_image, draw_traces
from .profiles import draw_match, draw_profile
from .style import COLOURS, LINES, Picture, legend, panels, picture, short

View = Literal["observed", "predicted", "residual"]
_VIEWS: tuple[View, ...] = ("observed", "predicted", "residual")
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


def ground_figure(profile: Profile, modes: Curve, caption: str = "") -> Picture:
    figure, axes = panels(3, 3, (3.9, 4.2))
    draw_profile(axes[0], profile)
    if isinstance(match := profile.diagnostics.match, WaveformMatch):
        axes[0].set_title(f"Vs at {match.reference_frequency:.3g} Hz")
    legend(axes[0], loc="best")
    draw_match(axes[1], profile)
    draw_modes(axes[2], modes)
    axes[2].set_title("Modes" if len(modes) else "No mode is trapped")
    shows = "Vs and damping with their 90 % intervals, and the profile's modes with one standard deviation."
    return picture(figure, f"{caption} {shows}".lstrip())


def draw_comparison(ax: Axes, shot: Comparison, view: View = "residual") -> None:
    """The traces of a record, of its prediction or of their difference, each on the scale of the observed one."""
    shot = on_one_scale(shot)
    data = {
        "observed": shot.observed.data,
        "predicted": shot.predicted.data,
        "residual": shot.observed.data - shot.predicted.data,
    }
    draw_traces(ax, replace(shot.observed, data=data[view]))
    ax.set_title(view.capitalize())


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
    for ax, view in zip(axes[:3], _VIEWS, strict=True):
        draw_comparison(ax, shot, view)
        ax.set_xlim(axes[0].get_xlim())
    for ax, image, title in zip(axes[3:5], images, ("Observed", "Predicted"), strict=True):
        draw_image(ax, image)
        for _, branch in modes.select(modes.wave == shot.wave).branches():
            ax.plot(branch.frequency, branch.velocity, color="white", lw=0.7, path_effects=_OUTLINE)
        ax.set_title(title)
    draw_left_over(axes[5], shot, band)
    scale = "Each trace is on the scale of the observed one's peak. White lines: the profile's modes."
    return picture(figure, f"{short(shot.observed.name, 120)}. {scale}")
