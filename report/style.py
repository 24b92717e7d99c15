"""How every figure looks, and how it gets into the page."""

import base64
import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import matplotlib
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from .fonts import use_installed_fonts

# Okabe and Ito's colours, which all common kinds of colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
MARKERS = "os^Dv<>P"
LINES = ("-", "--", "-.", ":")
UNRESOLVED = "0.93"  # the grey behind depths that the data do not decide
SIZE = (5.2, 3.6)  # inches
_MARGINS = (0.7, 0.15, 0.45, 0.1)  # left, right, below and above, in inches
_STYLE: Any = {
    "text.parse_math": False,  # a user's $ is a dollar
    "text.usetex": False,
    "pdf.fonttype": 42,  # journals refuse Type 3
    "legend.fontsize": 8,
    "svg.hashsalt": "groundroll",  # the same results then give the same bytes
}
_LOOK: Any = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.use_mathtext": False,
    "legend.framealpha": 0.9,
}


class Picture(NamedTuple):
    source: str  # a data URL
    caption: str
    name: str  # for its file
    figure: Figure | None = None  # an animation has none


@contextmanager
def styled(own_look: bool = True) -> Iterator[None]:
    """Without `own_look`, the user's sizes and frames stay as they are."""
    with matplotlib.rc_context(_STYLE | _LOOK if own_look else _STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # `use_installed_fonts` says it better
        yield


def panels(count: int, columns: int = 1, size: tuple[float, float] = SIZE, **sharing: Any) -> tuple[Figure, list[Axes]]:
    columns = min(columns, count)
    rows = -(-count // columns)
    figure = Figure(figsize=(size[0] * columns, size[1] * rows), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for n in range(count, len(axes)):
        axes[n].remove()
        axes[n - columns].tick_params(labelbottom=True)
    return figure, axes[:count]


def plain_panels(count: int, size: tuple[float, float]) -> tuple[Figure, list[Axes]]:
    """Side by side, with room for their axes' labels and no more. Measuring the labels would double the drawing."""
    (width, height), (left, right, bottom, top) = size, _MARGINS
    figure = Figure(figsize=(width * count, height))
    inside = ((width - left - right) / (width * count), 1 - (bottom + top) / height)
    return figure, [figure.add_axes(((n + left / width) / count, bottom / height, *inside)) for n in range(count)]


def data_url(content: bytes, kind: str) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def picture(figure: Figure, name: str, caption: str) -> Picture:
    use_installed_fonts(figure)
    out = io.BytesIO()
    figure.set_dpi(110)
    canvas: Any = FigureCanvasAgg(figure)
    canvas.print_png(out, pil_kwargs={"compress_level": 3})  # `savefig` would go through the figure twice
    return Picture(data_url(out.getvalue(), "png"), caption, name, figure)


def short(text: str, most: int = 44) -> str:
    return text if len(text) <= most else "…" + text[1 - most :]


def plain_log_ticks(axis: Axis) -> None:
    low, high = sorted(axis.get_view_interval())
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high > 12 * low else (1, 1.5, 2, 3, 4, 5, 7)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def legend(ax: Axes, **placing: Any) -> None:
    """Of everything with a label, once each."""
    handles, labels = ax.get_legend_handles_labels()
    if unique := dict(zip(labels, handles, strict=True)):
        ax.legend(unique.values(), unique.keys(), **placing)


def legend_below(figure: Figure, axes: Sequence[Axes], columns: int, **look: Any) -> None:
    """One for all the axes."""
    entries = {name: handle for ax in axes for handle, name in zip(*ax.get_legend_handles_labels(), strict=True)}
    if entries:
        columns = min(len(entries), columns)
        figure.legend(
            entries.values(), entries.keys(), loc="outside lower center", ncols=columns, frameon=False, **look
        )


def mark_doubtful(ax: Axes) -> None:
    """A figure travels without its report, so it carries the doubt itself."""
    box = {"facecolor": "#fbe0cc", "edgecolor": COLOURS[1], "lw": 0.8, "pad": 2}
    ax.text(0.02, 0.98, "Doubtful", transform=ax.transAxes, va="top", color="#8a3a00", bbox=box, zorder=10)


def label(text: str) -> str:
    """matplotlib leaves a label that starts with an underscore out of the legend."""
    return " " + text if text.startswith("_") else short(text)
