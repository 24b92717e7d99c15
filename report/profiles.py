"""Figures of inverted profiles and sections."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.ticker import LogLocator, NullFormatter

from ..records import NO_MODE
from ..results.profiles import SavedModel, SavedProfile, SavedSampling, SavedSection
from .ground import staircase
from .style import COLOURS, Picture, legend, panels, picture, short


def _shade_unresolved(ax: Axes, profile: SavedProfile, bottom: float, label: str = "") -> None:
    ax.axhspan(0, profile.resolved_top or 0.0, color="0.93")
    ax.axhspan(profile.resolved_depth, bottom, color="0.93", label=label)


def bottom_of(profile: SavedProfile) -> float:
    """Of a figure: all the layers, unless that would squeeze the resolved ones into a corner."""
    return float(max(min(1.1 * profile.model.top[-1], 5 * profile.resolved_depth), 1.2 * profile.resolved_depth, 1.0))


def draw_profile(ax: Axes, profile: SavedProfile, true: SavedModel | None, bottom: float) -> None:
    top = profile.model.top
    (low, depth), (high, _) = staircase(top, profile.low, bottom), staircase(top, profile.high, bottom)
    beyond = "Near or below the last layer" if profile.depth_is_bound else "Not resolved: the prior"
    _shade_unresolved(ax, profile, bottom, beyond)
    ax.fill_betweenx(depth, low, high, color=COLOURS[0], alpha=0.25, lw=0, label="90 % interval")
    ax.plot(*staircase(top, profile.start.vs, bottom), ":", color="0.45", lw=1, label="Prior's mean")
    if true:
        ax.plot(*staircase(true.top, true.vs, bottom), "--", color="black", lw=1.3, label="Truth")
    ax.plot(*staircase(top, profile.model.vs, bottom), color=COLOURS[0], lw=1.6, label="Inverted")
    ax.set(xlabel="Vs (m/s)", ylabel="Depth (m)", ylim=(bottom, 0), xlim=(0, 1.05 * np.max(high[depth <= bottom])))


def draw_damping(ax: Axes, profile: SavedProfile, true: SavedModel | None, bottom: float) -> None:
    """Of a fit of records."""
    top = profile.model.top
    (low, depth), (high, _) = (
        staircase(top, 100 * np.asarray(end), bottom) for end in (profile.damping_low, profile.damping_high)
    )
    _shade_unresolved(ax, profile, bottom)
    ax.fill_betweenx(depth, low, high, color=COLOURS[0], alpha=0.25, lw=0)
    if true:
        ax.plot(*staircase(true.top, 100 * true.damping, bottom), "--", color="black", lw=1.3)
    ax.plot(*staircase(top, 100 * profile.model.damping, bottom), color=COLOURS[0], lw=1.6)
    ax.set(xlabel="Damping ratio (%)", ylabel="Depth (m)", ylim=(bottom, 0), xlim=(0, None), title="Damping")


def _draw_fit(ax: Axes, profile: SavedProfile) -> None:
    observed, predicted = profile.observed, profile.predicted
    f, v, std = observed.frequency, observed.velocity, observed.std
    keys = list(zip(observed.wave, observed.kind, profile.matched_mode.tolist(), strict=True))
    for n, (wave, kind, mode) in enumerate(sorted(set(keys))):
        here = np.flatnonzero([key == (wave, kind, mode) for key in keys])
        here, name = here[np.argsort(f[here])], f"{wave.capitalize()} {kind}, mode {mode}"
        if mode == NO_MODE:
            ax.plot(f[here], v[here], "x", ms=3.5, color="0.45", label="Left out")
            continue
        ax.errorbar(f[here], v[here], std[here], fmt="os^D"[n % 4], ms=2.5, lw=0.7, color=COLOURS[n % 6], label=name)
        ax.plot(f[here], predicted[here], color="black", lw=0.9, label="Fitted", zorder=5)
    ax.set(xlabel="Frequency (Hz)", ylabel="Velocity (m/s)", title=f"Misfit {profile.misfit:.2f}")
    legend(ax)


def _draw_kernels(ax: Axes, profile: SavedProfile, bottom: float) -> None:
    top, thickness, resolution = profile.model.top, profile.model.thickness, profile.resolution
    targets = np.searchsorted(top, np.array([0.15, 0.4, 0.7, 1.0]) * min(profile.resolved_depth, top[-1]), "right") - 1
    for n, row in enumerate(np.unique(np.minimum(targets, top.size - 2)) if top.size > 1 else ()):
        middle = top[:-1] + thickness[:-1] / 2
        line = ("-", "--", "-.", ":")[n]
        ax.plot(resolution[row, :-1] / thickness[:-1], middle, line, color=COLOURS[n], label=f"{middle[row]:.3g} m")
    _shade_unresolved(ax, profile, bottom)
    ax.axvline(0, color="0.7", lw=0.6)
    ax.set(xlabel="Resolution kernel (1/m)", ylabel="Depth (m)", ylim=(bottom, 0))
    legend(ax, title="Estimate at", loc="lower right")


def profile_figure(items: Sequence[tuple[str, SavedProfile, SavedModel | None]], caption: str) -> Picture:
    """Each item is a name, a profile, and its true model if there is one."""
    figure, axes = panels(3 * len(items), 3, (3.9, 4.2 if len(items) == 1 else 3.2))
    bottom = max(bottom_of(profile) for _, profile, _ in items)
    for n, (name, profile, true) in enumerate(items):
        draw_profile(axes[3 * n], profile, true, bottom)
        axes[3 * n].set_title(short(name, 36))
        if profile.unexplained is None:
            _draw_fit(axes[3 * n + 1], profile)
        else:
            draw_damping(axes[3 * n + 1], profile, true, bottom)
        _draw_kernels(axes[3 * n + 2], profile, bottom)
    legend(axes[0], loc="best")
    return picture(
        figure,
        f"The profile, its fit to the picks or its damping, and which true depths each estimate averages. {caption}",
    )


def _draw_density(ax: Axes, profile: SavedProfile, sampling: SavedSampling, true: SavedModel | None) -> QuadMesh:
    top, bottom = profile.model.top, bottom_of(profile)
    relative = sampling.density / np.maximum(sampling.density.max(axis=1, keepdims=True), 1e-9)
    shown = ax.pcolormesh(sampling.vs, np.append(top, max(bottom, 1.1 * top[-1])), relative, cmap="Blues", vmin=0)
    if true:
        ax.plot(*staircase(true.top, true.vs, bottom), "--", color="black", lw=1.3, label="Truth")
    ax.plot(*staircase(top, profile.model.vs, bottom), color=COLOURS[1], lw=1.4, label="Inverted")
    ax.set(xlabel="Vs (m/s)", ylabel="Depth (m)", xscale="log", xlim=sampling.vs[[0, -1]], ylim=(bottom, 0))
    ax.xaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), major_formatter="{x:g}", minor_formatter=NullFormatter())
    legend(ax, loc="lower left")
    return shown


def density_figures(items: Sequence[tuple[str, SavedProfile, SavedModel | None]]) -> list[Picture]:
    """Of those profiles that were sampled."""
    sampled = [(name, profile, profile.sampling, true) for name, profile, true in items if profile.sampling]
    if not sampled:
        return []
    figure, axes = panels(len(sampled), 3, (4.8, 4.2))
    for ax, (name, profile, sampling, true) in zip(axes, sampled, strict=False):
        shown = _draw_density(ax, profile, sampling, true)
        ax.set_title(short(name, 36))
    figure.colorbar(shown, ax=axes, label="Draws, over the most at that depth")
    return [picture(figure, "Where the sampler's models lie.")]


def section_figure(section: SavedSection, boreholes: Sequence[float] = ()) -> list[Picture]:
    x, z = section.x, section.z
    views = {"Inverted": section.vs} | ({} if section.true is None else {"True": section.true})
    resolved = z[:, None] <= section.resolved_depth
    low, high = min(v[resolved].min() for v in views.values()), max(v[resolved].max() for v in views.values())
    figure, axes = panels(len(views), 1, (8.5, 2.9), sharex=True)
    for ax, (name, values) in zip(axes, views.items(), strict=True):
        shown = ax.pcolormesh(x, z, values, cmap="cividis", vmin=low, vmax=high, shading="nearest")
        for place in boreholes:
            ax.axvline(place, color="white", lw=1.2, ls="--")
        ax.set(title=name, xlabel="x (m)", ylabel="Depth (m)", ylim=(z[-1], 0))
    top = 0 * x if section.resolved_top is None else section.resolved_top
    for ends, label in (((0, top), ""), ((section.resolved_depth, z[-1]), "Not resolved")):
        axes[0].fill_between(x, *ends, facecolor="white", alpha=0.65, lw=0, hatch="//", edgecolor="0.4", label=label)
    axes[0].plot(
        section.positions,
        np.zeros(len(section.positions)),
        "v",
        color=COLOURS[1],
        clip_on=False,
        label="Profiles",
    )
    legend(axes[0], loc="lower right")
    figure.colorbar(shown, ax=axes, label="Vs (m/s)")
    pictures = [
        picture(figure, "The section, interpolated between profiles, each at the middle of the ground that it saw.")
    ]
    if boreholes:
        figure, axes = panels(len(boreholes), 4, (3.0, 3.4), sharey=True)
        for ax, place in zip(axes, boreholes, strict=True):
            column = int(np.argmin(np.abs(x - place)))
            ax.axhspan(0, top[column], color="0.93")
            ax.axhspan(section.resolved_depth[column], z[-1], color="0.93")
            for (name, values), colour, line in zip(views.items(), (COLOURS[0], "black"), ("-", "--"), strict=False):
                ax.plot(values[:, column], z, line, color=colour, label=name)
            ax.set(
                title=f"x = {x[column]:.3g} m", xlabel="Vs (m/s)", ylabel="Depth (m)", ylim=(z[-1], 0), xlim=(0, None)
            )
        legend(axes[0], loc="lower left")
        pictures.append(picture(figure, "Boreholes through the section."))
    return pictures
