"""Figures of what the two-receiver and the array methods find on the way to a curve."""

from collections.abc import Sequence

import numpy as np
import scipy

from ..methods import harmonic_wavelet_transform
from ..records import Gather
from ..results.cases import Theory
from ..results.workings import Beams, Lag, Spac, Workings
from .style import COLOURS, Picture, legend, legend_below, panels, picture, short

_MOST_METHODS = 9
Working = tuple[str, Workings, Theory | None]  # a label, what the method found, and the theory if it is known


def _wrapped(lag: np.ndarray) -> np.ndarray:
    return np.asarray(np.degrees(np.angle(np.exp(1j * lag))))


def lag_figure(items: Sequence[tuple[str, Lag, Theory | None]], caption: str) -> Picture:
    figure, axes = panels(len(items), 3, (3.9, 2.5), sharey=True)
    for ax, (name, lag, theory) in zip(axes, items, strict=True):
        if theory and theory.lag is not None:
            true = _wrapped(theory.lag)
            true[1:][np.abs(np.diff(true)) > 180] = np.nan
            ax.plot(theory.frequency, true, color="black", lw=1, label="True")
        f, phase, whole = lag.frequency, lag.phase, lag.unwrapped
        ax.plot(f[np.isnan(whole)], _wrapped(phase[np.isnan(whole)]), "x", ms=3, color=COLOURS[7], label="Masked")
        ax.plot(
            f[np.isfinite(whole)], _wrapped(phase[np.isfinite(whole)]), ".", ms=3, color=COLOURS[0], label="Unwrapped"
        )
        ax.set(title=short(name, 36), xlabel="Frequency (Hz)", ylabel="Phase lag (°)", yticks=[-180, -90, 0, 90, 180])
    legend_below(figure, axes, 3, markerscale=2)
    return picture(figure, "phase-lag", f"The wrapped phase lag between the two receivers. {caption}")


def wavelet_figure(gather: Gather, lag: Lag) -> Picture:
    pair = gather.select([0, 1])
    step = len(lag.frequency) // 100 + 1
    assert lag.bandwidth is not None
    maps = harmonic_wavelet_transform(pair, lag.frequency[::step], lag.bandwidth[::step])
    size = np.abs(maps.coefficients)
    size /= np.maximum(size.max(axis=2, keepdims=True), 1e-300)
    middle, width = np.median(maps.time[size.argmax(axis=2)]), 3 / np.median(lag.bandwidth)
    near = np.abs(maps.time - middle) < max(width, 3 * pair.dt)
    figure, axes = panels(4, 2, (5.0, 2.6), sharex=True, sharey=True)
    for n in (0, 1):
        views = (
            (size[n], "cividis", "Magnitude (peak = 1)"),
            (np.degrees(np.angle(maps.coefficients[n])), "twilight", "Phase (°)"),
        )
        for ax, (values, colours, title) in zip(axes[2 * n :], views, strict=False):
            figure.colorbar(
                ax.pcolormesh(maps.time[near], maps.frequency, values[:, near], cmap=colours, shading="nearest"),
                ax=ax,
                label=title,
            )
            ax.set(title=f"Receiver at x = {pair.x[n]:g} m", xlabel="Time (s)", ylabel="Frequency (Hz)")
    return picture(
        figure,
        "wavelet-maps",
        "The harmonic wavelet transform's magnitude and phase maps, in the bands that gave the phase lag.",
    )


def spac_figure(items: Sequence[tuple[str, Spac, Theory | None]], caption: str) -> Picture:
    rings = [(name, spac.frequency, ring, theory) for name, spac, theory in items for ring in spac.rings][:12]
    figure, axes = panels(len(rings), 3, (3.9, 2.8), sharey=True)
    for ax, (name, f, ring, theory) in zip(axes, rings, strict=True):
        distance = ring.distance
        if theory:
            at = theory.frequency
            k = 2 * np.pi * at / theory.curves[0].velocity[0]
            ax.plot(
                at,
                scipy.special.j0(k[:, None] * distance).mean(axis=1),
                color="black",
                lw=1,
                label="J₀ of the true velocity",
            )
        for own in () if ring.by_record is None else ring.by_record:
            ax.plot(f, own, lw=0.6, color="0.55", label="Each record")
        ax.plot(f, ring.real, ".-", lw=0.7, ms=4, color=COLOURS[0], label="Real part")
        ax.plot(f, ring.imaginary, "--", lw=0.9, color=COLOURS[1], label="Imaginary part")
        ax.axhline(0, color="0.8", lw=0.6, zorder=0)
        title = f"{short(name, 24)}: {distance.size} × {distance.mean():.3g} m".lstrip(": ")
        ax.set(title=title, xlabel="Frequency (Hz)", ylabel="SPAC coefficient", ylim=(-1.05, 1.05))
    legend_below(figure, axes, 4, markerscale=2)
    return picture(figure, "spac", f"SPAC coefficients. {caption}")


def beams_figure(items: Sequence[tuple[str, Beams, Theory | None]], caption: str) -> Picture:
    figure, axes = panels(3 * len(items), 3, (3.9, 2.9))
    for n, (name, beams, theory) in enumerate(items):
        step = len(beams.time) // 200 + 1
        velocity, azimuth = beams.velocity[:, ::step], beams.back_azimuth[:, ::step]
        f = np.broadcast_to(beams.frequency[:, None], velocity.shape)
        views = {"Frequency (Hz)": f, "Back-azimuth (°)": azimuth, "Velocity (m/s)": velocity}
        top = 2.5 * float(np.median(velocity))
        for ax, (x, y) in zip(axes[3 * n :], ((0, 1), (0, 2), (1, 2)), strict=False):
            (x_name, x_values), (y_name, y_values) = list(views.items())[x], list(views.items())[y]
            ax.plot(x_values.ravel(), y_values.ravel(), ".", ms=1.5, alpha=0.25, color=COLOURS[0])
            ax.set(title=short(name, 34), xlabel=x_name, ylabel=y_name, ylim=(0, 360 if y == 1 else top))
        ax, at = axes[3 * n + 1], f[:, 0]
        for limit, k, line in (("resolution", beams.resolution, "--"), ("aliasing", beams.aliasing, ":")):
            ax.plot(at, 2 * np.pi * at / k, line, color=COLOURS[1], label=f"Limit of {limit}")
        if theory:
            ax.plot(theory.frequency, theory.curves[0].velocity[0], color="black", lw=1, label="Theory")
        legend(ax, loc="upper right")
    return picture(figure, "beams", f"The strongest wave of every window and band. {caption}")


def working_figures(items: Sequence[Working], caption: str = "") -> list[Picture]:
    lags = [(name, found.lag, theory) for name, found, theory in items if found.lag][:_MOST_METHODS]
    rings = [(name, found.spac, theory) for name, found, theory in items if found.spac][:_MOST_METHODS]
    beams = [(name, found.beams, theory) for name, found, theory in items if found.beams][:_MOST_METHODS]
    pictures = [lag_figure(lags, caption)] if lags else []
    pictures += [spac_figure(rings, caption)] if rings else []
    return pictures + ([beams_figure(beams, caption)] if beams else [])
