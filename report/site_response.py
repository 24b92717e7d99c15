"""Figures of an ensemble of profiles, and of an ellipticity curve that was fitted."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..inversion.diagnostics import EllipticityMatch, PickMatch
from ..inversion.ensemble import amplifications
from ..inversion.profile import Profile
from ..modeling import LayeredModel
from .ground import draw_model
from .profiles import PANEL, bottom_of, right_of, shade_unresolved
from .style import COLOURS, Picture, legend, mark_doubtful, panels, picture, plain_log_ticks

_MOST_DRAWN = 100  # members
_FAINT: dict[str, Any] = {"color": "0.55", "lw": 0.4, "alpha": 0.6}


def draw_members(ax: Axes, profile: Profile) -> None:
    bottom = bottom_of(profile)
    shade_unresolved(ax, profile, bottom, "Not measured")
    members = profile.members[:_MOST_DRAWN]
    for member in members:
        draw_model(ax, member, bottom, label="Members", **_FAINT)
    draw_model(ax, profile.model, bottom, color=COLOURS[0], lw=1.6, label="Inverted")
    ax.set_xlim(0, 1.3 * right_of(profile, bottom))
    legend(ax, loc="best")


def draw_amplification(ax: Axes, members: Sequence[LayeredModel]) -> None:
    frequency, by_member = amplifications(members)
    low, middle, high = np.quantile(by_member, [0.05, 0.5, 0.95], axis=0)
    ax.plot(frequency, by_member[:_MOST_DRAWN].T, label="Members", zorder=1, **_FAINT)
    ax.fill_between(frequency, low, high, color=COLOURS[0], alpha=0.3, lw=0, label="90 % of them", zorder=2)
    ax.plot(frequency, middle, color=COLOURS[0], lw=1.6, label="Median", zorder=3)
    ax.set(xscale="log", xlim=frequency[[0, -1]], ylim=(0, 1.35 * high.max()))
    ax.set(xlabel="Frequency (Hz)", ylabel="SH amplification, surface / outcrop")
    plain_log_ticks(ax.xaxis)
    legend(ax, loc="upper left")


def draw_ellipticity(ax: Axes, match: EllipticityMatch) -> None:
    errors = match.ratio * np.abs(np.expm1(np.outer([-1, 1], match.log_std)))
    ax.errorbar(match.frequency, match.ratio, errors, fmt="o", ms=2.5, lw=0.7, color=COLOURS[0], label="Measured")
    ax.plot(match.frequency, match.predicted, "x", ms=4, color="black", label="Fitted", zorder=5)
    ax.set(yscale="log", xlabel="Frequency (Hz)", ylabel="Ellipticity, horizontal / vertical")
    plain_log_ticks(ax.yaxis)
    legend(ax)


def ellipticity_figures(profile: Profile) -> list[Picture]:
    """None unless an ellipticity was fitted."""
    match = profile.diagnostics.match
    if not isinstance(match, PickMatch) or match.ellipticity is None:
        return []
    figure, (ax,) = panels(1, size=PANEL)
    draw_ellipticity(ax, match.ellipticity)
    return [picture(figure, "ellipticity", "The ellipticity, with one standard deviation, and the profile's own.")]


def ensemble_figures(profile: Profile) -> list[Picture]:
    """None unless there is an ensemble."""
    if not profile.members:
        return []
    of_members, (left,) = panels(1, size=PANEL)
    draw_members(left, profile)
    of_response, (right,) = panels(1, size=(1.5 * PANEL[0], PANEL[1]))
    draw_amplification(right, profile.members)
    if profile.doubtful:
        mark_doubtful(left)
        mark_doubtful(right)
    bottom = profile.model.top[-1]
    response = (
        "Each member's linear amplification of a shear wave from straight below. It is relative to an outcrop of the "
        f"member's half-space, which starts at about {bottom:.3g} m. Deeper ground may add lower resonances."
    )
    return [
        picture(of_members, "ensemble", f"The {len(profile.members)} profiles of the ensemble. Each fits the data."),
        picture(of_response, "amplification", response),
    ]
