"""The figure in which a user corrects picks. The image is drawn here, and editor.js draws the picks over it."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..methods.measurement import AGREEING_STDS, AGREEMENT, ASSUMED_STD, RejectedRidge
from ..records import Curve, DispersionImage, curve_csv
from ..records.image import mean_image
from ..results import MeasureResults
from .dispersion import PICKS, draw_curve
from .editor_peaks import pick_frequencies, visible_peaks
from .style import Picture, legend, picture, plain_log_ticks

_SIZE = (10.0, 5.8)  # inches
_FRAME = (0.07, 0.085, 0.915, 0.895)  # the axes' left, bottom, width and height, as shares of the figure
_MARGIN = 1.5  # around picks that have no image
_REJECTED = "#004A75"
_LABEL_SPACE = (0.13, 0.04)  # the shares of the axes' width and height that a label needs


@dataclass(frozen=True)
class Rule:
    """The constants of `combine`, with which editor_combine.js averages the positions' edited picks."""

    agreement: float = AGREEMENT  # of its velocity: a pick this near to the median agrees with it
    agreement_in_stds: float = AGREEING_STDS  # and so does one within this many of its own std
    unknown_std: float = ASSUMED_STD  # of its velocity, for a pick that has no std


@dataclass(frozen=True)
class Drawing:
    """What editor.js is told."""

    file: str  # the name under which the picks are saved
    csv: str  # a curve file, whose first row is no pick but the pattern for added ones
    frame: tuple[float, ...]
    frequency: tuple[float, float]  # the limits of the axes, which are logarithmic
    velocity: tuple[float, float]
    peaks: list[tuple[float, list[float]]]  # each frequency of the image with its peaks, the most prominent first
    pick_frequencies: list[float]  # at which picks are added; without an image there are none, and any will do
    colours: dict[str, str]  # by the text of a mode's cell
    positions: Sequence[tuple[str, str]] = ()  # of a combined curve, the `file` and `csv` of each position
    rule: Rule = field(default_factory=Rule)

    def as_json(self) -> dict[str, Any]:
        return asdict(self)


class Editor(NamedTuple):
    picture: Picture
    drawing: Drawing


def _draw_rejected(ax: Axes, ridges: Sequence[RejectedRidge]) -> list[RejectedRidge]:
    """Each with its reason, the longest first. Returns those that were drawn: the others had no room for a label."""
    drawn = []
    taken, to_axes = np.zeros((0, 2)), ax.transData + ax.transAxes.inverted()
    for ridge in sorted(ridges, key=lambda ridge: ridge.frequency[0] / ridge.frequency[-1]):
        points = np.column_stack([ridge.frequency, ridge.velocity])
        places = to_axes.transform(points)
        free = (np.abs(places[:, None] - taken) > _LABEL_SPACE).any(axis=2).all(axis=1)
        free &= ((places > 0) & (places < 1 - _LABEL_SPACE[1])).all(axis=1)
        if free.any():
            at = min(np.flatnonzero(free), key=lambda n: abs(n - len(points) / 2))
            drawn.append(ridge)
            taken = np.vstack([taken, places[at]])
            ax.plot(*points.T, color="white", lw=2.4)
            ax.plot(*points.T, color=_REJECTED, lw=1.2, ls=(0, (2, 1)))
            ax.annotate(
                ridge.reason,
                tuple(points[at]),
                (0, 7),
                textcoords="offset points",
                ha="right" if places[at, 0] > 0.9 else "left" if places[at, 0] < 0.1 else "center",
                fontsize=7.5,
                color=_REJECTED,
                bbox={"facecolor": "white", "alpha": 0.8, "lw": 0, "pad": 1},
            )
    return drawn


def _csv(curve: Curve, like: Curve, middle: Sequence[float] | None) -> str:
    pattern = Curve([1], [1], kind=like.kind[0], wave=like.wave[0])
    x, y = middle or (None, None)
    return curve_csv(Curve.join([pattern, curve]), x, y or None)


def _editor(
    file: str,
    csv: str,
    like: Curve,
    picks: Curve,
    image: DispersionImage | None,
    method_image: DispersionImage | None,
    rejected: Sequence[RejectedRidge],
    caption: str,
) -> Editor:
    figure = Figure(figsize=_SIZE)
    ax = figure.add_axes(_FRAME, xscale="log", yscale="log")
    ax.set(xlabel="Frequency (Hz)", ylabel=f"{like.kind[0].capitalize()} velocity (m/s)")
    f = (image or like).frequency
    v = (image or like).velocity
    margin = 1 if image and f.size > 1 else _MARGIN
    if image:
        ax.pcolormesh(f, v, image.normalised().T ** 2, cmap="gray_r", vmin=0, vmax=1.3, shading="nearest")
    band, speeds = ((float(values.min() / margin), float(values.max() * margin)) for values in (f, v))
    ax.set(xlim=band, ylim=speeds)
    for axis in (ax.xaxis, ax.yaxis):
        plain_log_ticks(axis)
    ridges = [(ridge.frequency, ridge.velocity) for ridge in _draw_rejected(ax, rejected)]
    found = visible_peaks(f, v, image.normalised(), ridges) if image else []
    frequencies = pick_frequencies((method_image or like).frequency, f, like.frequency) if image else []
    colours = {"" if mode < 0 else str(mode): colour for mode, (colour, _) in PICKS.items()}
    drawn = picture(figure, "picks", caption)
    draw_curve(ax, picks, bars=False)  # for the figure's file. On the page, editor.js draws them.
    legend(ax, markerscale=2)
    return Editor(drawn, Drawing(file, csv, _FRAME, band, speeds, found, frequencies, colours))


def _caption(image: DispersionImage | None, overview: DispersionImage | None) -> str:
    if overview:
        return "The whole band by phase shift, each frequency scaled to its peak. Dashed: rejected ridges."
    return "The method's image, each frequency scaled to its peak." if image else "The picks."


def _position_file(saved: MeasureResults, number: int) -> tuple[str, str]:
    """Its name and text. The name is the one that `measure` gave it, which counts only the positions with picks."""
    panel = saved.panels[number]
    count = sum(bool(before.curve.frequency.size) for before in saved.panels[: number + 1])
    file = f"curve-{count:03}.csv" if panel.curve.frequency.size else f"curve-added-{number + 1:03}.csv"
    return file, _csv(panel.curve, saved.curve, panel.middle)


def _over_position(saved: MeasureResults, number: int, file: str, csv: str) -> Editor:
    panel = saved.panels[number]
    caption = _caption(panel.image, panel.overview)
    picks = panel.curve if len(saved.panels) > 1 else saved.curve
    return _editor(
        file, csv, saved.curve, picks, panel.overview or panel.image, panel.image, panel.rejected or [], caption
    )


def curve_editor(saved: MeasureResults) -> Editor:
    """Of the combined curve, over the mean of its positions' images."""
    csv = _csv(saved.curve, saved.curve, saved.middle)
    if len(saved.panels) == 1:
        return _over_position(saved, 0, "curve.csv", csv)
    image = mean_image([panel.overview for panel in saved.panels if panel.overview])
    caption = "The combined picks over the mean of the positions' images." if image else "The combined picks."
    editor = _editor("curve.csv", csv, saved.curve, saved.curve, image, saved.panels[0].image, [], caption)
    positions = [_position_file(saved, number) for number, panel in enumerate(saved.panels) if not panel.left_out]
    return editor._replace(drawing=replace(editor.drawing, positions=positions))


def position_editor(saved: MeasureResults, number: int) -> Editor:
    """Of one position's own picks. The combined curve follows its edits."""
    return _over_position(saved, number, *_position_file(saved, number))
