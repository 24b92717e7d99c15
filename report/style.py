"""How every figure looks, and how it gets into the page."""

import base64
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import matplotlib
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

# Okabe and Ito's colours, which all common kinds of colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
MARKERS = "os^Dv<>P"
LINES = ("-", "--", "-.", ":")
UNRESOLVED = "0.93"  # the grey behind depths that the data do not decide
_MARGINS = (0.7, 0.15, 0.45, 0.1)  # left, right, below and above, in inches
_STYLE: Any = {
    "text.parse_math": False,  # a user's $ is a dollar
    "text.usetex": False,
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.use_mathtext": False,
    "legend.fontsize": 8,
    "legend.framealpha": 0.9,
}


class Picture(NamedTuple):
    source: str  # a data URL
    caption: str


@contextmanager
def styled() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the page's own text shows it
        yield


def panels(
    count: int, columns: int = 1, size: tuple[float, float] = (5.2, 3.6), **sharing: Any
) -> tuple[Figure, list[Axes]]:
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


def picture(figure: Figure, caption: str) -> Picture:
    out = io.BytesIO()
    figure.set_dpi(110)
    canvas: Any = FigureCanvasAgg(figure)
    canvas.print_png(out, pil_kwargs={"compress_level": 3})  # `savefig` would go through the figure twice
    return Picture(data_url(out.getvalue(), "png"), caption)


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


def label(text: str) -> str:
    """matplotlib leaves a label that starts with an underscore out of the legend."""
    return " " + text if text.startswith("_") else short(text)
