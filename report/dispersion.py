"""Figures of gathers, images and curves."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.collections import QuadMesh
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from ..core.arrays import Floats
from ..records import NO_MODE, Curve, DispersionImage, Gather
from ..results.cases import MethodOutcome, Theory
from ..results.thinning import thinned
from ..results.workings import Workings
from .style import (
    COLOURS,
    MARKERS,
    Picture,
    label,
    legend,
    legend_below,
    mark_doubtful,
    panels,
    picture,
    plain_log_ticks,
    plain_panels,
    short,
)

PICKS = {0: ("#D55E00", "o"), 1: ("#56B4E9", "s"), 2: ("#CC79A7", "^"), 3: ("#009E73", "D"), NO_MODE: ("#999999", "x")}
_OUTLINE = [withStroke(linewidth=2.2, foreground="black")]
_MOST_WIGGLES = 60  # more traces are drawn in shades of grey


def _trace_places(ax: Axes, gather: Gather) -> Floats:
    """Along the horizontal axis, which this labels. An array's traces are in the order of their channels."""
    if gather.y is None or np.ptp(gather.y) == 0:
        ax.set_xlabel("x (m)")
        return gather.x
    x = gather.channel.astype(float)
    ax.set(xlabel="Channel", xticks=x[:: x.size // 12 + 1])
    return x


def wiggles(ax: Axes, gather: Gather) -> tuple[Floats, Floats]:
    """Where each trace stands, and its samples about that place. A value of 1 reaches nearly to the next trace."""
    x = _trace_places(ax, gather)
    spacing = np.median(np.diff(np.unique(x))) if np.unique(x).size > 1 else 1.0
    ax.set(ylabel="Time (s)" if gather.timed else "Time in the record (s)", ylim=gather.time[[-1, 0]])
    return x, x[:, None] + gather.data * spacing * (0.9 if x.size > 8 else 0.45)


def draw_traces(ax: Axes, gather: Gather) -> None:
    """As they are, with no scaling."""
    time = gather.time
    x, traces = wiggles(ax, gather)
    if x.size > _MOST_WIGGLES:
        order = np.argsort(x)
        shades = gather.data[order].T
        ax.pcolormesh(x[order], time, shades, cmap="gray_r", vmin=-1, vmax=1, shading="nearest", rasterized=True)
        return
    for place, trace in zip(x, traces, strict=True):
        ax.plot(trace, time, color="black", lw=0.4)
        ax.fill_betweenx(time, place, np.maximum(trace, place), color="black", lw=0)


def zoom_on_waves(ax: Axes, gather: Gather) -> None:
    """To the times that hold nearly all the energy above the noise."""
    time = gather.time
    energy = np.sum(gather.data**2, axis=0)
    summed = np.cumsum(np.maximum(energy - 2 * np.quantile(energy, 0.3), 0) + 1e-3 * energy.mean())
    first, last = time[np.searchsorted(summed, summed[-1] * np.array([0.003, 0.99]))]
    if last > first:
        ax.set_ylim(min(last + 0.4 * (last - first), time[-1]), max(first - 0.2 * (last - first), time[0]))


def draw_gather(ax: Axes, gather: Gather, zoom: bool = True) -> None:
    """Each trace is scaled to its own peak. With `zoom`, the quiet times before and after the waves are left out."""
    shown = thinned(gather)
    draw_traces(ax, shown)
    if zoom:
        zoom_on_waves(ax, shown)


def record_figure(gather: Gather, caption: str) -> Picture:
    figure, (ax,) = panels(1, size=(6.4, 3.8))
    draw_gather(ax, gather)
    return picture(figure, "record", caption)


def _label_axes(ax: Axes, kind: str) -> None:
    ax.set(xlabel="Frequency (Hz)", ylabel=f"{kind.capitalize()} velocity (m/s)")


def draw_curve(ax: Axes, curve: Curve, bars: bool = True, **look: Any) -> None:
    """Its picks by mode. The `bars` are one standard deviation, and `look` is for matplotlib's `plot`."""
    is_mixed = len(set(zip(curve.wave.tolist(), curve.kind.tolist(), strict=True))) > 1
    groups = []
    for n, ((wave, kind, mode), picks) in enumerate(curve.select(~curve.is_apparent).branches()):
        colour, marker = PICKS.get(mode, (COLOURS[4], "v"))
        what = f"{wave.title()} {kind}" if is_mixed else "Picks"
        if is_mixed:
            colour = COLOURS[n % len(COLOURS)]
        groups.append((picks, f"{what}, no mode" if mode == NO_MODE else f"{what}, mode {mode}", colour, marker))
    for n, ((near, far), picks) in enumerate(curve.pairs()):
        name = f"Pair at {near:.3g} and {far:.3g} m" if n < len(COLOURS) else "Other pairs"
        groups.append((picks, name, COLOURS[min(n, len(COLOURS) - 1)], MARKERS[n % len(MARKERS)]))
    for picks, name, colour, marker in groups:
        usual = {"marker": marker, "ls": "", "ms": 2.6, "mew": 0.6, "color": colour, "label": name, "zorder": 4}
        style = normalize_kwargs(usual, Line2D) | normalize_kwargs(look, Line2D)
        (line,) = ax.plot(picks.frequency, picks.velocity, **style)
        if bars:
            low = picks.velocity - picks.std
            high = picks.velocity + picks.std
            ax.vlines(picks.frequency, low, high, color=line.get_color(), lw=0.6, alpha=0.7)
    _label_axes(ax, curve.kind[0] if len(curve) else "phase")
    if len(set(curve.kind.tolist())) > 1:
        ax.set_ylabel("Velocity (m/s)")


def _draw_theory(ax: Axes, theory: Theory, on_image: bool) -> None:
    look: Any = {"color": "white", "lw": 1.0, "path_effects": _OUTLINE} if on_image else {"color": "black", "lw": 0.9}
    if theory.pair is not None:
        ax.plot(theory.frequency, theory.pair, color=COLOURS[0], lw=1.6, label="Noise-free pair")
    for curve, line in zip(theory.curves, ("-", "--"), strict=False):
        for velocity in curve.velocity:
            if np.isfinite(velocity).any():
                ax.plot(theory.frequency, velocity, line if theory.pair is None else ":", label=curve.name, **look)


def draw_image(ax: Axes, image: DispersionImage) -> QuadMesh:
    """Each frequency is scaled to its own peak. Returns the mesh, for a colour bar."""
    amplitude = image.normalised()
    mesh = ax.pcolormesh(
        image.frequency, image.velocity, amplitude.T, cmap="cividis", vmin=0, vmax=1, shading="nearest", rasterized=True
    )
    ax.set(xlim=(image.frequency[0], image.frequency[-1] + 1e-9), ylim=(image.velocity[0], image.velocity[-1]))
    if image.velocity[-1] > 8 * image.velocity[0]:
        ax.set_yscale("log")
        ax.set_ylim(image.velocity[0], image.velocity[-1])
        plain_log_ticks(ax.yaxis)
    _label_axes(ax, image.kind)
    return mesh


def draw_panel(
    ax: Axes,
    image: DispersionImage | None,
    curve: Curve,
    theory: Theory | None = None,
    band: Sequence[float] | None = None,
) -> None:
    """The image if there is one, the theory if it is known, and the picks."""
    draw_curve(ax, curve, bars=not image)
    if image:
        draw_image(ax, image)
    if not image and theory:
        true = theory.curves[0].velocity[0] if theory.pair is None else theory.pair
        values = np.append(curve.velocity, true[np.isfinite(true) & (theory.frequency >= (band or [0])[0])])
        if values.size:
            ax.set_ylim(0.7 * np.quantile(values, 0.01), 1.25 * np.quantile(values, 0.99))
    if theory:
        _draw_theory(ax, theory, bool(image))
    for edge in band or ():
        ax.axvline(edge, color="white" if image else "0.5", lw=0.8, ls=":")


class Shown(NamedTuple):
    """What the figures of a case show of one method that measured a record."""

    label: str
    band: tuple[float, float]
    theory: Theory
    curve: Curve
    image: DispersionImage | None = None  # this and the rest are of its first position
    gather: Gather | None = None  # if it is a virtual one
    workings: Workings | None = None

    @staticmethod
    def of(method: MethodOutcome) -> "Shown | None":
        """For several positions, the combined curve goes over the first one's image; in a section, its own does."""
        detail = method.detail
        if detail is None or detail.theory is None:
            return None
        if not detail.panels:
            return Shown(method.label, method.band, detail.theory, detail.curve)
        first = detail.panels[0]
        curve = first.curve if detail.section else detail.curve
        return Shown(method.label, method.band, detail.theory, curve, first.image, first.gather, first.extras)


def _share_limits(axes: Sequence[Axes]) -> None:
    """All their frequencies, and the median of their limits of velocity."""
    left, right, bottom, top = np.array([ax.axis() for ax in axes]).T
    for ax in axes:
        ax.axis((left.min(), right.max(), float(np.median(bottom)), float(np.median(top))))


def comparison_figure(methods: Sequence[Shown], caption: str) -> Picture:
    """The methods side by side, those of one kind on the same axes. A virtual gather stands beside its image."""
    gathers = [method.gather for method in methods if method.gather]
    if len(gathers) == len(methods):
        figure, axes = panels(2 * len(methods), 4, (3.3, 2.9))
        for ax, gather, method in zip(axes[::2], gathers, methods, strict=True):
            draw_gather(ax, gather, zoom=False)
            ax.set(title=short(method.label, 34), ylabel="Lag (s)")
        of_picks = axes[1::2]
    else:
        size = (7.2, 4.2) if len(methods) == 1 else (3.9, 3.1)
        figure, axes = panels(len(methods), 2 if len(methods) == 4 else 3, size)
        of_picks = axes
    alike: dict[tuple[str, str, bool], list[Axes]] = {}
    for ax, method in zip(of_picks, methods, strict=True):
        draw_panel(ax, method.image, method.curve, method.theory, method.band)
        title = short(method.label, 34)
        ax.set_title(title if len(method.curve) else f"{title} (no picks)")
        alike.setdefault((ax.get_ylabel(), ax.get_yscale(), bool(method.image)), []).append(ax)
    for group in alike.values():
        _share_limits(group)
    legend_below(figure, axes, 6, markerscale=2)
    return picture(figure, "images", caption)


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
    return picture(figure, "slices", caption)


def position_figure(gather: Gather, image: DispersionImage | None, curve: Curve) -> Picture:
    figure, axes = plain_panels(2, (5.2, 3.8))
    draw_gather(axes[0], gather)
    draw_panel(axes[1], image, curve)
    legend(axes[1], loc="upper right", markerscale=2)
    scale = " Each frequency of the image is scaled to its own peak." if image else ""
    return picture(figure, "record-and-image", f"{gather.name}. Each trace is scaled to its own peak.{scale}")


def curve_figure(curve: Curve, positions: Sequence[Curve]) -> Picture:
    """Over the curves of its positions, if it has several."""
    figure, (ax,) = plain_panels(1, (7.5, 4))
    for n, own in enumerate(positions if len(positions) > 1 and not curve.is_apparent.any() else ()):
        ax.plot(own.frequency, own.velocity, MARKERS[n % 8], ms=2, color="0.7", label="Single positions")
    draw_curve(ax, curve)
    if curve.doubtful:
        mark_doubtful(ax)
    ax.grid(color="0.92")
    legend(ax, markerscale=2)
    return picture(figure, "curve", "The measured curve. Bars are one standard deviation.")
