"""Figures of inverted profiles."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.ticker import LogLocator, NullFormatter

from ..core.arrays import Floats
from ..inversion.diagnostics import PickMatch, Sampling, WaveformMatch
from ..inversion.profile import Profile
from ..modeling import LayeredModel
from ..records import NO_MODE
from .dispersion import draw_curve
from .ground import draw_model, staircase
from .style import COLOURS, LINES, UNRESOLVED, Picture, legend, mark_doubtful, panels, picture, short

PANEL = (3.25, 4.0)  # inches: one column of a journal, or the width of a phone
_WIDEST = 2.5  # times the fastest Vs
_KERNEL_DEPTHS = np.array([0.15, 0.4, 0.7, 1.0])  # as shares of the resolved depth


class NamedProfile(NamedTuple):
    name: str
    profile: Profile
    true: LayeredModel | None = None


def bottom_of(profile: Profile) -> float:
    """Of a figure, m: all the layers, unless that would squeeze the resolved ones into a corner."""
    layers = min(1.1 * profile.model.top[-1], 5 * profile.resolved_depth)
    return float(max(layers, 1.2 * profile.resolved_depth, 1.0))


def right_of(profile: Profile, bottom: float) -> float:
    """Of a figure, m/s: the whole interval, unless the chance of rock would squeeze the profile against the axis."""
    shown = profile.model.top <= bottom
    return float(1.05 * min(profile.high[shown].max(), _WIDEST * profile.model.vs[shown].max()))


def shade_unresolved(ax: Axes, profile: Profile, bottom: float, label: str = "") -> None:
    ax.axhspan(0, profile.resolved_top, color=UNRESOLVED)
    ax.axhspan(profile.resolved_depth, bottom, color=UNRESOLVED, label=label)


def _shade_interval(ax: Axes, top: Floats, low: Floats, high: Floats, bottom: float) -> None:
    left, depth = staircase(top, low, bottom)
    right, _ = staircase(top, high, bottom)
    ax.fill_betweenx(depth, left, right, color=COLOURS[0], alpha=0.25, lw=0, label="90 % interval")


def _draw_truth(ax: Axes, true: LayeredModel | None, bottom: float) -> None:
    if true:
        draw_model(ax, true, bottom, linestyle="--", color="black", lw=1.3, label="Truth")


def draw_profile(ax: Axes, profile: Profile, true: LayeredModel | None = None, bottom: float | None = None) -> None:
    """Vs with its interval, down to `bottom`, m."""
    bottom = bottom or bottom_of(profile)
    beyond = "At the model's base" if profile.resolved_to_bottom else "Not measured"
    shade_unresolved(ax, profile, bottom, beyond)
    _shade_interval(ax, profile.model.top, profile.low, profile.high, bottom)
    draw_model(ax, profile.start, bottom, linestyle=":", color="0.45", lw=1, label="Prior")
    _draw_truth(ax, true, bottom)
    draw_model(ax, profile.model, bottom, color=COLOURS[0], lw=1.6, label="Inverted")
    ax.set_xlim(0, right_of(profile, bottom))


def draw_picks_match(ax: Axes, match: PickMatch) -> None:
    """The picks by the mode that they were fitted as, and the model's velocity at each."""
    observed = match.observed
    keys = list(zip(observed.wave.tolist(), observed.kind.tolist(), match.matched_mode.tolist(), strict=True))
    for n, (wave, kind, mode) in enumerate(sorted(set(keys))):
        here = np.flatnonzero([key == (wave, kind, mode) for key in keys])
        here = here[np.argsort(observed.frequency[here])]
        picks = observed.select(here)
        if mode == NO_MODE:
            ax.plot(picks.frequency, picks.velocity, "x", ms=3.5, color="0.45", label="Left out")
            continue
        name = f"{wave.capitalize()} {kind}, mode {mode}"
        marker = "os^D"[n % 4]
        colour = COLOURS[n % 6]
        if picks.is_apparent.any():
            draw_curve(ax, picks)
        else:
            ax.errorbar(
                picks.frequency, picks.velocity, picks.std, fmt=marker, ms=2.5, lw=0.7, color=colour, label=name
            )
        pair = np.nan_to_num(picks.near_offset + 1j * picks.far_offset)
        for own in (here[pair == one] for one in np.unique(pair)):
            ax.plot(observed.frequency[own], match.predicted[own], color="black", lw=0.9, label="Fitted", zorder=5)
    ax.set(xlabel="Frequency (Hz)", ylabel="Velocity (m/s)")
    legend(ax)


def _draw_damping(ax: Axes, profile: Profile, match: WaveformMatch, true: LayeredModel | None, bottom: float) -> None:
    top = profile.model.top
    shade_unresolved(ax, profile, bottom)
    _shade_interval(ax, top, 100 * match.damping_low, 100 * match.damping_high, bottom)
    if true:
        ax.plot(*staircase(true.top, 100 * true.damping, bottom), "--", color="black", lw=1.3)
    ax.plot(*staircase(top, 100 * profile.model.damping, bottom), color=COLOURS[0], lw=1.6)
    ax.set(xlabel="Damping ratio (%)", ylabel="Depth (m)", ylim=(bottom, 0), xlim=(0, None), title="Damping")


def draw_match(ax: Axes, profile: Profile, true: LayeredModel | None = None, bottom: float | None = None) -> None:
    """The fit to its picks; or for a fit of records, its damping down to `bottom`, m."""
    match = profile.diagnostics.match
    if isinstance(match, WaveformMatch):
        _draw_damping(ax, profile, match, true, bottom or bottom_of(profile))
    else:
        draw_picks_match(ax, match)
        ax.set_title(f"Misfit {profile.misfit:.2f}")


def draw_kernels(ax: Axes, profile: Profile, bottom: float | None = None) -> None:
    """Which true depths are averaged into the estimates at four depths."""
    bottom = bottom or bottom_of(profile)
    model = profile.model
    thickness = model.thickness[:-1]
    middle = model.top[:-1] + thickness / 2
    layers = model.layer_at(_KERNEL_DEPTHS * min(profile.resolved_depth, model.top[-1]))
    rows = np.unique(np.minimum(layers, len(model) - 2)) if len(model) > 1 else ()
    for n, row in enumerate(rows):
        kernel = profile.resolution[row, :-1] / thickness
        ax.plot(kernel, middle, LINES[n], color=COLOURS[n], label=f"{middle[row]:.3g} m")
    shade_unresolved(ax, profile, bottom)
    ax.axvline(0, color="0.7", lw=0.6)
    ax.set(xlabel="Resolution kernel (1/m)", ylabel="Depth (m)", ylim=(bottom, 0))
    legend(ax, title="Estimate at", loc="lower right")


def lone_figure(profile: Profile, caption: str = "") -> Picture:
    """Vs alone, as a client's report would show it."""
    figure, (ax,) = panels(1, size=PANEL)
    draw_profile(ax, profile)
    if isinstance(match := profile.diagnostics.match, WaveformMatch):
        ax.set_title(f"Vs at {match.reference_frequency:.3g} Hz")
    legend(ax, loc="best")
    if profile.doubtful:
        mark_doubtful(ax)
    return picture(figure, "profile", f"{caption} Vs with its 90 % interval. Grey depths were not measured.".lstrip())


def match_figure(profile: Profile) -> Picture:
    figure, (ax,) = panels(1, size=PANEL)
    draw_match(ax, profile)
    if isinstance(profile.diagnostics.match, WaveformMatch):
        return picture(
            figure,
            "damping",
            "Damping with its 90 % interval. The grey depths are those of Vs; damping is known less well.",
        )
    return picture(figure, "fit-to-picks", "The picks, with one standard deviation, and the profile's own curve.")


def kernels_figure(profile: Profile) -> Picture:
    figure, (ax,) = panels(1, size=PANEL)
    draw_kernels(ax, profile)
    caption = (
        "Which true depths are averaged into the estimate at each of a few depths. These kernels peak on their own "
        f"layers down to {profile.kernel_depth:.3g} m, which is Jung and Lee's resolved depth."
    )
    return picture(figure, "resolution", caption)


def profile_figure(items: Sequence[NamedProfile], caption: str = "") -> Picture:
    figure, axes = panels(3 * len(items), 3, (3.9, 4.2 if len(items) == 1 else 3.2))
    bottom = max(bottom_of(item.profile) for item in items)
    for n, (name, profile, true) in enumerate(items):
        draw_profile(axes[3 * n], profile, true, bottom)
        axes[3 * n].set_title(short(name, 36))
        if profile.doubtful:
            mark_doubtful(axes[3 * n])
        draw_match(axes[3 * n + 1], profile, true, bottom)
        draw_kernels(axes[3 * n + 2], profile, bottom)
    legend(axes[0], loc="best")
    return picture(
        figure,
        "profiles",
        f"The profile, its fit to the picks or its damping, and which true depths each estimate averages. {caption}",
    )


def draw_density(ax: Axes, profile: Profile, sampling: Sampling, true: LayeredModel | None = None) -> QuadMesh:
    """Where a sampler's draws lie, over the most at each depth. Returns the mesh, for a colour bar."""
    top = profile.model.top
    bottom = bottom_of(profile)
    relative = sampling.density / np.maximum(sampling.density.max(axis=1, keepdims=True), 1e-9)
    mesh = ax.pcolormesh(sampling.vs, np.append(top, max(bottom, 1.1 * top[-1])), relative, cmap="Blues", vmin=0)
    _draw_truth(ax, true, bottom)
    draw_model(ax, profile.model, bottom, color=COLOURS[1], lw=1.4, label="Inverted")
    ax.set(xscale="log", xlim=sampling.vs[[0, -1]])
    ax.xaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), major_formatter="{x:g}", minor_formatter=NullFormatter())
    legend(ax, loc="lower left")
    return mesh


def density_figures(items: Sequence[NamedProfile]) -> list[Picture]:
    """Of those profiles that were sampled."""
    sampled = [(item, sampling) for item in items if (sampling := item.profile.diagnostics.sampling)]
    if not sampled:
        return []
    figure, axes = panels(len(sampled), 3, (4.8, 4.2))
    for ax, (item, sampling) in zip(axes, sampled, strict=True):
        mesh = draw_density(ax, item.profile, sampling, item.true)
        ax.set_title(short(item.name, 36))
    figure.colorbar(mesh, ax=axes, label="Draws, over the most at that depth")
    return [picture(figure, "draws", "Where the sampler's models lie.")]
