"""Figures of gathers, images and curves."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from ..records import NO_MODE
from ..results.cases import MethodOutcome, Theory
from ..results.dispersion import SavedCurve, SavedGather, SavedImage, SavedPanel
from .style import COLOURS, MARKERS, Picture, label, legend, panels, picture, plain_log_ticks, plain_panels, short

PICKS = {0: ("#D55E00", "o"), 1: ("#56B4E9", "s"), 2: ("#CC79A7", "^"), 3: ("#009E73", "D"), NO_MODE: ("#999999", "x")}
_OUTLINE = [withStroke(linewidth=2.2, foreground="black")]


def draw_gather(ax: Axes, gather: SavedGather, zoom: bool = True) -> None:
    data, x = gather.data, gather.x
    time, title = gather.t0 + gather.dt * np.arange(data.shape[1]), "x (m)"
    if gather.y is not None and np.ptp(gather.y) > 0:
        x, title = gather.channel.astype(float), "Channel"
        ax.set_xticks(x[:: x.size // 12 + 1])
    width = np.median(np.diff(np.unique(x))) if np.unique(x).size > 1 else 1.0
    if x.size > 60:
        order = np.argsort(x)
        ax.pcolormesh(x[order], time, data[order].T, cmap="gray_r", vmin=-1, vmax=1, shading="nearest")
    else:
        for place, trace in zip(x, data * width * (0.9 if x.size > 8 else 0.45), strict=True):
            ax.plot(place + trace, time, color="black", lw=0.4)
            ax.fill_betweenx(time, place, place + np.maximum(trace, 0), color="black", lw=0)
    energy = np.sum(data**2, axis=0)
    energy = np.cumsum(np.maximum(energy - 2 * np.quantile(energy, 0.3), 0) + 1e-3 * energy.mean())
    first, last = time[np.searchsorted(energy, energy[-1] * np.array([0.003, 0.99]))] if zoom else time[[0, -1]]
    limits = (min(last + 0.4 * (last - first), time[-1]), max(first - 0.2 * (last - first), time[0]))
    ax.set(
        xlabel=title,
        ylabel="Time (s)" if gather.timed else "Time in the record (s)",
        ylim=limits if last > first else (time[-1], time[0]),
    )


def record_figure(gather: SavedGather, caption: str) -> Picture:
    figure, (ax,) = panels(1, size=(6.4, 3.8))
    draw_gather(ax, gather)
    return picture(figure, caption)


def draw_picks(ax: Axes, curve: SavedCurve, bars: bool) -> None:
    f, v, std, modes = curve.frequency, curve.velocity, curve.std, curve.mode
    for mode in np.unique(modes).tolist():
        colour, marker = PICKS.get(mode, (COLOURS[4], "v"))
        here, name = modes == mode, "Picks, no mode" if mode == NO_MODE else f"Picks, mode {mode}"
        if bars:
            ax.vlines(f[here], (v - std)[here], (v + std)[here], color=colour, lw=0.6, alpha=0.7)
        ax.plot(f[here], v[here], marker, ms=2.6, mew=0.6, color=colour, label=name, zorder=4)


def _draw_theory(ax: Axes, theory: Theory, on_image: bool) -> None:
    look: Any = {"color": "white", "lw": 1.0, "path_effects": _OUTLINE} if on_image else {"color": "black", "lw": 0.9}
    if theory.pair is not None:
        ax.plot(theory.frequency, theory.pair, color=COLOURS[0], lw=1.6, label="Noise-free pair")
    for curve, line in zip(theory.curves, ("-", "--"), strict=False):
        for velocity in curve.velocity:
            if np.isfinite(velocity).any():
                ax.plot(theory.frequency, velocity, line if theory.pair is None else ":", label=curve.name, **look)


def draw_image(ax: Axes, image: SavedImage) -> None:
    ax.pcolormesh(image.frequency, image.velocity, image.amplitude.T, cmap="cividis", vmin=0, vmax=1, shading="nearest")
    ax.set(xlim=(image.frequency[0], image.frequency[-1] + 1e-9), ylim=(image.velocity[0], image.velocity[-1]))
    if image.velocity[-1] > 8 * image.velocity[0]:
        ax.set_yscale("log")
        ax.set_ylim(image.velocity[0], image.velocity[-1])
        plain_log_ticks(ax.yaxis)


def draw_panel(
    ax: Axes,
    image: SavedImage | None,
    curve: SavedCurve,
    theory: Theory | None = None,
    band: Sequence[float] | None = None,
) -> None:
    """The image if there is one, the theory if it is known, and the picks."""
    kind = (curve.kind or ["phase"])[0]
    if image:
        kind = image.kind
        draw_image(ax, image)
    draw_picks(ax, curve, bars=not image)
    if not image and theory:
        true = theory.curves[0].velocity[0] if theory.pair is None else theory.pair
        values = np.append(curve.velocity, true[np.isfinite(true) & (theory.frequency >= (band or [0])[0])])
        if values.size:
            ax.set_ylim(0.7 * np.quantile(values, 0.01), 1.25 * np.quantile(values, 0.99))
    if theory:
        _draw_theory(ax, theory, bool(image))
    for edge in band or ():
        ax.axvline(edge, color="white" if image else "0.5", lw=0.8, ls=":")
    ax.set(xlabel="Frequency (Hz)", ylabel=f"{kind.capitalize()} velocity (m/s)")


class Shown(NamedTuple):
    """What the figures of a case show of one method that measured a record."""

    label: str
    band: tuple[float, float]
    theory: Theory
    curve: SavedCurve
    panel: SavedPanel | None  # of its first position

    @staticmethod
    def of(method: MethodOutcome) -> "Shown | None":
        """For several positions, the combined curve goes over the first one's image; in a section, its own does."""
        detail = method.detail
        if detail is None or detail.theory is None:
            return None
        panel = detail.panels[0] if detail.panels else None
        curve = panel.curve if panel and detail.section else detail.curve
        return Shown(method.label, method.band, detail.theory, curve, panel)

    @property
    def image(self) -> SavedImage | None:
        return self.panel.image if self.panel else None


def comparison_figure(methods: Sequence[Shown], caption: str) -> Picture:
    """The methods side by side, those of one kind on the same axes. A virtual gather stands beside its image."""
    gathers = [method.panel.gather for method in methods if method.panel and method.panel.gather]
    virtual = len(gathers) == len(methods)
    size = (7.2, 4.2) if len(methods) == 1 and not virtual else (3.3, 2.9) if virtual else (3.9, 3.1)
    figure, axes = panels(len(methods) * (1 + virtual), 4 if virtual else 2 if len(methods) == 4 else 3, size)
    alike: dict[tuple[str, bool], list[Axes]] = {}
    for n, method in enumerate(methods):
        ax = axes[2 * n + 1 if virtual else n]
        if virtual:
            draw_gather(axes[2 * n], gathers[n], zoom=False)
            axes[2 * n].set(title=short(method.label, 34), ylabel="Lag (s)")
        draw_panel(ax, method.image, method.curve, method.theory, method.band)
        ax.set_title(short(method.label, 34) + (" (no picks)" if not method.curve.frequency.size else ""))
        alike.setdefault((ax.get_ylabel() + ax.get_yscale(), bool(method.image)), []).append(ax)
    for group in alike.values():
        limits = np.array([ax.axis() for ax in group])
        for ax in group:
            ax.axis(
                (limits[:, 0].min(), limits[:, 1].max(), float(np.median(limits[:, 2])), float(np.median(limits[:, 3])))
            )
    entries = {name: handle for ax in axes for handle, name in zip(*ax.get_legend_handles_labels(), strict=True)}
    if entries:
        figure.legend(
            entries.values(),
            entries.keys(),
            loc="outside lower center",
            ncols=min(len(entries), 6),
            markerscale=2,
            frameon=False,
        )
    return picture(figure, caption)


def slice_figure(methods: Sequence[Shown], frequency: float, caption: str) -> Picture:
    figure, (ax,) = panels(1, size=(7.5, 3.2))
    for n, (name, image) in enumerate((method.label, method.image) for method in methods if method.image):
        row = int(np.argmin(np.abs(image.frequency - frequency)))
        line = ("-", "--", "-.")[n % 3]
        ax.plot(
            image.velocity,
            image.amplitude[row],
            line,
            color=COLOURS[n % 8],
            lw=1.2,
            label=label(name),
        )
    theory = methods[0].theory
    for velocity in theory.curves[0].velocity:
        if np.isfinite(true := np.interp(frequency, theory.frequency, velocity)):
            ax.plot(true, 1.06, "v", color="black", label="Modes")
    ax.set(xlabel="Phase velocity (m/s)", ylabel="Amplitude (peak = 1)")
    legend(ax, loc="upper left", bbox_to_anchor=(1, 1))
    return picture(figure, caption)


def position_figure(gather: SavedGather, panel: SavedPanel) -> Picture:
    figure, axes = plain_panels(2, (5.2, 3.8))
    draw_gather(axes[0], gather)
    draw_panel(axes[1], panel.image, panel.curve)
    legend(axes[1], loc="upper right", markerscale=2)
    scale = " Each frequency of the image is scaled to its own peak." if panel.image else ""
    return picture(figure, f"{gather.name}. Each trace is scaled to its own peak.{scale}")


def curve_figure(curve: SavedCurve, positions: Sequence[SavedPanel]) -> Picture:
    figure, (ax,) = plain_panels(1, (7.5, 4))
    for n, panel in enumerate(positions if len(positions) > 1 else ()):
        own = panel.curve
        ax.plot(own.frequency, own.velocity, MARKERS[n % 8], ms=2, color="0.7", label="Single positions")
    draw_panel(ax, None, curve)
    ax.grid(color="0.92")
    legend(ax, markerscale=2)
    return picture(figure, "The measured curve. Bars are one standard deviation.")
