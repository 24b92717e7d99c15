"""Several methods' curves, or their profiles, on one pair of axes."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from ..inversion.profile import Profile
from ..modeling import LayeredModel
from .dispersion import Shown
from .ground import draw_model
from .style import COLOURS, LINES, MARKERS, Picture, label, legend, legend_below, panels, picture, short


def curves_figure(methods: Sequence[Shown]) -> Picture:
    figure, (ax,) = panels(1, size=(8.0, 4.2))
    for n, method in enumerate(methods):
        curve, colour = method.curve, COLOURS[n % 8]
        ax.plot(
            curve.frequency, curve.velocity, MARKERS[n % 8], mfc="none", ms=5, color=colour, label=label(method.label)
        )
    ax.autoscale_view()
    ax.set_autoscale_on(False)
    theory = methods[0].theory
    for velocity in theory.curves[0].velocity:
        ax.plot(theory.frequency, velocity, color="black", lw=0.8, label="True modes")
    ax.set(xlabel="Frequency (Hz)", ylabel=f"{theory.kind.capitalize()} velocity (m/s)")
    legend(ax, loc="upper left", bbox_to_anchor=(1, 1))
    return picture(figure, "curves", "The methods' automatic picks of every mode, overlaid.")


def _draw_models(ax: Axes, items: Sequence[tuple[str, LayeredModel]], true: LayeredModel, bottom: float) -> None:
    draw_model(ax, true, bottom, color="black", lw=2.3, label="Truth")
    for n, (name, model) in enumerate(items):
        draw_model(ax, model, bottom, linestyle=LINES[n % 4], color=COLOURS[n % 6], lw=1.4, label=label(name))
    fastest = max(model.vs[model.top < bottom].max() for model in (true, *(model for _, model in items)))
    ax.set_xlim(0, 1.05 * fastest)


def _draw_every_kernel(ax: Axes, profile: Profile, bottom: float, colour: str) -> None:
    thickness = profile.model.thickness[:-1]
    middle = profile.model.top[:-1] + thickness / 2
    kernels = profile.resolution[:-1, :-1] / thickness
    for row in np.flatnonzero(middle < bottom):
        wiggle = middle[row] + 1.5 * thickness[row] * kernels[row] / max(np.abs(kernels[row]).max(), 1e-300)
        ax.plot(wiggle, middle, color=colour, lw=0.8)
        ax.plot(middle[row], middle[np.argmax(kernels[row])], "o", color="black", ms=3)
    ax.plot([0, bottom], [0, bottom], color="0.6", lw=0.6)
    ax.set(xlabel="Depth of the estimate (m)", xlim=(0, bottom))


def profiles_figure(items: Sequence[tuple[str, Profile]], true: LayeredModel, bottom: float) -> Picture:
    """The profiles down to `bottom`, m, and each one's resolution kernels."""
    figure, (ax, *others) = panels(1 + len(items), 5, (2.5, 3.6), sharey=True)
    _draw_models(ax, [(name, profile.model) for name, profile in items], true, bottom)
    for n, ((name, profile), own) in enumerate(zip(items, others, strict=True)):
        _draw_every_kernel(own, profile, bottom, COLOURS[n % 6])
        own.set_title(short(name, 28))
    legend_below(figure, [ax], 5)
    return picture(
        figure,
        "profiles",
        "The profiles overlaid, and every layer's resolution kernel, scaled to its peak. A dot marks each peak: it is "
        "on the diagonal while the kernel peaks on its own layer.",
    )


def answers_figure(items: Sequence[tuple[str, LayeredModel]], true: LayeredModel, bottom: float) -> Picture:
    """Down to `bottom`, m."""
    figure, (ax,) = panels(1, size=(6.4, 4.2))
    _draw_models(ax, items, true, bottom)
    legend(ax, loc="upper left", bbox_to_anchor=(1, 1))
    return picture(
        figure, "answers", "The profiles that were given, over the true ground below the middle of the receivers."
    )
