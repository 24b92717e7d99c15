"""Several methods' curves, or their profiles, on one pair of axes."""

from collections.abc import Sequence

import numpy as np

from ..results.profiles import SavedModel, SavedProfile
from .dispersion import Shown
from .ground import staircase
from .style import COLOURS, MARKERS, Picture, label, legend, panels, picture, short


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
    return picture(figure, "The methods' automatic picks of every mode, overlaid.")


def profiles_figure(items: Sequence[tuple[str, SavedProfile, SavedModel]], bottom: float) -> Picture:
    """The profiles down to `bottom`, m, and each one's resolution kernels."""
    figure, (ax, *others) = panels(1 + len(items), 5, (2.5, 3.6), sharey=True)
    true = items[0][2]
    ax.plot(*staircase(true.top, true.vs, bottom), color="black", lw=2.2, label="Truth")
    for n, ((name, profile, _), own) in enumerate(zip(items, others, strict=True)):
        model, colour = profile.model, COLOURS[n % 6]
        line = ("-", "--", "-.", ":")[n % 4]
        ax.plot(*staircase(model.top, model.vs, bottom), line, color=colour, lw=1.3, label=label(name))
        thickness = model.thickness[:-1]
        middle, kernels = model.top[:-1] + thickness / 2, profile.resolution[:-1, :-1] / thickness
        for row in np.flatnonzero(middle < bottom):
            wiggle = middle[row] + 1.5 * thickness[row] * kernels[row] / max(np.abs(kernels[row]).max(), 1e-300)
            own.plot(wiggle, middle, color=colour, lw=0.8)
            own.plot(middle[row], middle[np.argmax(kernels[row])], "o", color="black", ms=3)
        own.plot([0, bottom], [0, bottom], color="0.6", lw=0.6)
        own.set(title=short(name, 28), xlabel="Depth of the estimate (m)", xlim=(0, bottom))
    fastest = max(model.vs[model.top < bottom].max() for model in (true, *(item[1].model for item in items)))
    ax.set(xlabel="Vs (m/s)", ylabel="Depth (m)", ylim=(bottom, 0), xlim=(0, 1.05 * fastest))
    figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=5, frameon=False)
    return picture(
        figure,
        "The profiles overlaid, and every layer's resolution kernel, scaled to its peak. A dot marks each peak: it is "
        "on the diagonal while the kernel peaks on its own layer.",
    )


def answers_figure(items: Sequence[tuple[str, SavedModel]], true: SavedModel, bottom: float) -> Picture:
    """Down to `bottom`, m."""
    figure, (ax,) = panels(1, size=(6.4, 4.2))
    ax.plot(*staircase(true.top, true.vs, bottom), color="black", lw=2.4, label="Truth")
    for n, (name, model) in enumerate(items):
        line = ("-", "--", "-.", ":")[n % 4]
        ax.plot(*staircase(model.top, model.vs, bottom), line, color=COLOURS[n % 6], lw=1.4, label=label(name))
    fastest = max(model.vs[model.top < bottom].max() for model in (true, *(model for _, model in items)))
    ax.set(xlabel="Vs (m/s)", ylabel="Depth (m)", ylim=(bottom, 0), xlim=(0, 1.05 * fastest))
    legend(ax, loc="upper left", bbox_to_anchor=(1, 1))
    return picture(figure, "The profiles that were given, over the true ground below the middle of the receivers.")
