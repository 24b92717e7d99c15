"""Figures of the ground, the survey and the wavefield."""

import io
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from ..core.arrays import Floats
from ..modeling import LayeredModel
from ..results.cases import CaseDetail, Interfaces, ModeShapes, Snapshots, Strikes, Survey
from .style import COLOURS, Picture, data_url, legend, panels, picture


def staircase(top: Floats, values: Floats, bottom: float) -> tuple[np.ndarray, np.ndarray]:
    """The corners of a layered profile: values, and depths."""
    edges = np.append(top, max(bottom, top[-1]))
    return np.repeat(values, 2), np.repeat(edges, 2)[1:-1]


def _bottom_below(interface: float) -> float:
    """Of a figure whose deepest interface is at this depth, m."""
    return max(1.6 * interface, 1.0) if interface else 10.0


def draw_model(ax: Axes, model: LayeredModel, bottom: float | None = None, **look: Any) -> None:
    """Vs down to `bottom`, m. `look` is for matplotlib's `plot`."""
    bottom = bottom or _bottom_below(model.top[-1])
    ax.plot(*staircase(model.top, model.vs, bottom), **look)
    ax.set(xlabel="Vs (m/s)", ylabel="Depth (m)", ylim=(bottom, 0))


def _on_section(ax: Axes, x: Floats, z: Floats, elevation: Floats | None, values: Floats, **look: Any) -> Any:
    """`values` are depths × positions. Under a surface that is not level, they are drawn against elevation."""
    ax.set_xlabel("x (m)")
    if elevation is None:
        ax.set_ylabel("Depth (m)")
        return ax.imshow(values, extent=(x[0], x[-1], z[-1], 0), aspect="auto", interpolation="nearest", **look)
    ax.set_ylabel("Elevation (m)")
    ax.grid(False)
    places = np.broadcast_to(x, values.shape)
    return ax.pcolormesh(places, elevation - z[:, None], values, shading="gouraud", rasterized=True, **look)


def draw_ground(ax: Axes, x: Floats, z: Floats, vs: Floats, elevation: Floats | None = None) -> None:
    """`vs` is depths × positions, on an even grid. A void, where it is 0, is left blank."""
    shown = _on_section(ax, x, z, elevation, np.ma.masked_equal(vs, 0), cmap="cividis")
    ax.figure.colorbar(shown, ax=ax, label="Vs (m/s)")


def _survey(ax: Axes, ground: Interfaces, survey: Survey, bottom: float) -> None:
    x, vs = ground.x, ground.vs
    z = np.linspace(0, bottom, 300)
    layer = (z[:, None, None] >= ground.depths.reshape(-1, x.size)).sum(axis=1)
    section = vs[layer]
    if ground.z is not None and ground.factor is not None:
        section = section * ground.factor[np.minimum(np.searchsorted(ground.z, z), ground.z.size - 1)]
    draw_ground(ax, x, z, section, ground.elevation)
    above = 0.025 * bottom

    def over_surface(places: Floats) -> Floats:
        if ground.elevation is None:
            return np.full(len(places), -above)
        return np.asarray(np.interp(places, x, ground.elevation) + above)

    ax.plot(survey.x, over_surface(survey.x), "v", ms=4, color=COLOURS[0], label="Receivers")
    if len(survey.sources):
        ax.plot(survey.sources, over_surface(survey.sources), "*", ms=11, color=COLOURS[1], label="Source")
    if ground.elevation is None:
        ax.set_ylim(bottom, -3 * above)
    else:
        ax.set_ylim(ground.elevation.min() - bottom, ground.elevation.max() + 3 * above)
    legend(ax, loc="lower right")


def model_figure(detail: CaseDetail) -> Picture:
    model = detail.model
    survey = detail.survey
    ground = detail.ground
    deepest = ground.depths.max(initial=0) if ground else model.top[-1]
    if ground and ground.z is not None:
        deepest = max(deepest, ground.z[-1] / 1.5)
    bottom = _bottom_below(deepest)
    figure, axes = panels(2 if survey else 1, 2, (5.2, 3.2), width_ratios=[1, 2.2] if survey else [1])
    draw_model(axes[0], model, bottom, color=COLOURS[0], label="Vs")
    axes[0].plot(*staircase(model.top, model.vp, bottom), "--", color=COLOURS[1], label="Vp")
    axes[0].set(xlabel="Velocity (m/s)", xlim=(0, None))
    legend(axes[0])
    if survey and np.ptp(survey.y) > 0:
        axes[1].plot(survey.x, survey.y, "v", ms=9, color=COLOURS[0])
        axes[1].set(xlabel="x, east (m)", ylabel="y, north (m)", title="Stations")
        axes[1].set_aspect("equal", "datalim")
    elif survey and ground:
        _survey(axes[1], ground, survey, bottom)
    return picture(
        figure,
        "ground",
        "The true ground below the middle of the receivers, and the survey." if survey else "The true ground.",
    )


def impacts_figure(impacts: Strikes, survey: Survey) -> Picture:
    figure, (ax,) = panels(1)
    ax.axvspan(survey.x.min(), survey.x.max(), color="0.92", label="Receivers")
    ax.plot(impacts.x, impacts.time, ".", color=COLOURS[1], label="Impacts")
    ax.set(xlabel="x (m)", ylabel="Time (s)")
    ax.invert_yaxis()
    legend(ax)
    return picture(figure, "impacts", "Where and when the vehicles strike the road, in the first trial.")


def eigenfunction_figure(shapes: ModeShapes) -> Picture:
    depth, vertical = shapes.depth, shapes.vertical
    figure, axes = panels(len(vertical), 4, (2.6, 3.4))
    for ax, frequency, modes in zip(axes, shapes.frequency, vertical, strict=True):
        reach = depth[1]
        for mode, shape in enumerate(modes):
            if np.isfinite(shape).all():
                ax.plot(
                    shape / np.abs(shape).max(),
                    depth,
                    ["-", "--", "-."][mode],
                    color=COLOURS[mode],
                    label=f"Mode {mode}",
                )
                reach = max(reach, depth[np.abs(shape) > 0.02 * np.abs(shape).max()][-1])
        ax.axvline(0, color="0.7", lw=0.6)
        ax.set(
            title=f"{frequency:g} Hz", xlabel="Vertical motion (peak = 1)", ylabel="Depth (m)", ylim=(1.1 * reach, 0)
        )
        legend(ax, loc="lower right")
    return picture(figure, "eigenfunctions", "Vertical eigenfunctions of the true ground.")


def animation(wavefield: Snapshots, ground: Interfaces) -> Picture:
    frames, x, z = wavefield.velocity, wavefield.x, wavefield.z
    figure, (ax,) = panels(1, size=(8.5, 3.0))
    limit = float(np.median(np.sort(np.abs(frames).max(axis=(1, 2)))[-len(frames) // 2 :])) or 1.0
    surface = None if ground.elevation is None else np.interp(x, ground.x, ground.elevation)
    shown = _on_section(ax, x, z, surface, frames[0], cmap="RdBu_r", vmin=-limit, vmax=limit)
    limits = {"xlim": ax.get_xlim(), "ylim": ax.get_ylim()}
    for depths in ground.depths:
        ax.plot(ground.x, depths if ground.elevation is None else ground.elevation - depths, color="0.3", lw=0.7)
    figure.colorbar(shown, ax=ax, label="Particle velocity (m/s)")
    ax.set(**limits)
    canvas, images, out = FigureCanvasAgg(figure), [], io.BytesIO()
    for time, frame in zip(wavefield.time, frames, strict=True):
        shown.set_array(frame)
        ax.set_title(f"t = {time:.3f} s")
        canvas.draw()  # type: ignore[no-untyped-call]
        figure.set_layout_engine("none")
        images.append(Image.fromarray(np.array(canvas.buffer_rgba())).convert("RGB"))  # type: ignore[no-untyped-call]
    images[0].save(out, "GIF", save_all=True, append_images=images[1:], duration=120, loop=0)
    return Picture(data_url(out.getvalue(), "gif"), "The wavefield, on one colour scale throughout.", "wavefield")
