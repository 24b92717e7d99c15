"""Figures of a fit of whole records."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from ..results.dispersion import SavedCurve, SavedImage
from ..results.fits import SavedComparison, SavedFit
from ..results.profiles import SavedProfile
from .dispersion import PICKS, draw_gather, draw_image
from .profiles import bottom_of, draw_damping, draw_profile
from .style import COLOURS, Picture, legend, panels, picture, short

_LINES = ("-", "--", "-.", ":")


def _draw_modes(ax: Axes, modes: SavedCurve) -> None:
    for wave, mode in sorted(set(zip(modes.wave, modes.mode.tolist(), strict=True))):
        here, colour = (modes.mode == mode) & np.isin(modes.wave, wave), PICKS[mode][0]
        f, velocity, std = modes.frequency[here], modes.velocity[here], modes.std[here]
        ax.fill_between(f, velocity - std, velocity + std, color=colour, alpha=0.25, lw=0)
        line = _LINES[mode] + "o" * (wave == "love")
        ax.plot(f, velocity, line, color=colour, ms=3, markevery=12, label=f"{wave.title()} {mode}")
    ax.set(
        xlabel="Frequency (Hz)",
        ylabel="Phase velocity (m/s)",
        title="Modes" if modes.mode.size else "No mode is trapped",
    )
    legend(ax)


def ground_figure(profile: SavedProfile, fit: SavedFit, name: str) -> Picture:
    figure, axes = panels(3, 3, (3.9, 4.2))
    draw_profile(axes[0], profile, None, bottom_of(profile))
    axes[0].set_title(f"Vs at {profile.reference_frequency:.3g} Hz")
    legend(axes[0], loc="best")
    draw_damping(axes[1], profile, None, bottom_of(profile))
    _draw_modes(axes[2], fit.modes)
    caption = "Vs and damping with their 90 % intervals, and the profile's modes with one standard deviation."
    return picture(figure, f"{name}. {caption}" if name else caption)


def _draw_image(ax: Axes, image: SavedImage, modes: SavedCurve, wave: str, title: str) -> None:
    draw_image(ax, image)
    for mode in np.unique(modes.mode).tolist():
        here, outline = (
            (modes.mode == mode) & np.isin(modes.wave, wave),
            [withStroke(linewidth=1.8, foreground="black")],
        )
        ax.plot(modes.frequency[here], modes.velocity[here], color="white", lw=0.7, path_effects=outline)
    ax.set(xlabel="Frequency (Hz)", ylabel="Phase velocity (m/s)", title=title)


def shot_figure(shot: SavedComparison, fit: SavedFit) -> Picture:
    figure, axes = panels(6, 3, (3.9, 3.4))
    residual = shot.observed.model_copy(update={"data": shot.observed.data - shot.predicted.data})
    for ax, title, gather in zip(
        axes, ("Observed", "Predicted", "Residual"), (shot.observed, shot.predicted, residual), strict=False
    ):
        draw_gather(ax, gather, zoom=False)
        ax.set(title=title, xlim=axes[0].get_xlim())
    _draw_image(axes[3], shot.observed_image, fit.modes, shot.wave, "Observed")
    _draw_image(axes[4], shot.predicted_image, fit.modes, shot.wave, "Predicted")
    axes[5].axvspan(*fit.band, color="0.93", label="Explained band")
    axes[5].plot(shot.frequency, 100 * shot.left_over, color=COLOURS[0])
    title = f"{100 * shot.unexplained:.2g} % unexplained"
    axes[5].set(xlabel="Frequency (Hz)", ylabel="Energy left over (%)", ylim=(0, 102), title=title)
    legend(axes[5], loc="best")
    scale = "Each trace is on the scale of the observed one's peak. White lines: the profile's modes."
    return picture(figure, f"{short(shot.observed.name, 120)}. {scale}")
