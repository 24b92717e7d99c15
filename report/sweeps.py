"""Scores along each axis of a sweep."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from ..results import RunResults
from ..results.judgements import ScoreSummary
from ..results.metrics import METRICS, YES_OR_NO
from ..results.points import shown
from .style import COLOURS, MARKERS, Picture, label, panels, picture, short
from .tables import overall

_USUAL = (
    "median_error",
    "silent_curve",
    "accurate_coverage",
    "smallest_gap",
    "phase_error",
    "crosstalk",
    "separation",
    "average_vs_error",
)


def _axes(saved: RunResults) -> dict[str, list[str]]:
    """The first key of each axis of the sweep, with its values in order."""
    keys = [joined.split(",")[0].strip() for joined in saved.choices.sweep]
    return {key: values for key in keys if len(values := list(dict.fromkeys(shown(p[key]) for p in saved.points))) > 1}


def _trends(saved: RunResults, key: str, metric: str) -> dict[str, dict[str, list[ScoreSummary]]]:
    found: dict[str, dict[str, list[ScoreSummary]]] = defaultdict(lambda: defaultdict(list))
    labels = {method.label for method in saved.methods}
    for row in saved.summary:
        if row.metric == metric and not row.mode and row.method in labels:
            found[row.method][shown(saved.points[row.point][key])].append(row)
    return found


def _middle(values: Iterable[float | None]) -> float:
    known = [value for value in values if value is not None]
    return float(np.median(known)) if known else np.nan


def _figure(rows: list[ScoreSummary], metric: str) -> float:
    return np.nan if (value := overall(rows, metric)) is None else value


def sweep_figures(saved: RunResults) -> list[Picture]:
    present = {row.metric for row in saved.summary if row.trials}
    metrics, axes_of, pictures = [metric for metric in _USUAL if metric in present][:4], _axes(saved), []
    labels = [method.label for method in saved.methods]
    for key, values in list(axes_of.items())[:6] if metrics else ():
        named = len(values) < 30 and all(isinstance(point[key], str) for point in saved.points)  # and so in no order
        figure, axes = panels(len(metrics), 2 if len(metrics) == 4 else 3, (5.2, 3.8) if named else (4.0, 3.0))
        for ax, metric in zip(axes, metrics, strict=True):
            scale = 100 if METRICS[metric].unit == "%" else 1
            for name, trend in _trends(saved, key, metric).items():
                n = labels.index(name)
                middle = [scale * _figure(trend[value], metric) for value in values]
                low = [scale * _middle(row.p05 for row in trend[value]) for value in values]
                high = [scale * _middle(row.p95 for row in trend[value]) for value in values]
                low, high = (np.where(np.isnan(middle), np.nan, edge).tolist() for edge in (low, high))
                marker = MARKERS[n % 8] if len(values) < 30 else ""
                ax.plot(
                    middle,
                    marker=marker,
                    ms=4,
                    lw=1.2,
                    ls="" if named else "-" if n < 8 else "--",
                    color=COLOURS[n % 8],
                    label=label(name),
                )
                if metric not in YES_OR_NO and named:
                    ax.vlines(range(len(values)), low, high, color=COLOURS[n % 8], alpha=0.25, lw=3)
                elif metric not in YES_OR_NO:
                    ax.fill_between(range(len(values)), low, high, color=COLOURS[n % 8], alpha=0.1, lw=0)
            ticks = range(0, len(values), 1 if named else len(values) // 9 + 1)
            names = [label(short(values[t], 28)) if named or len(values[t]) <= 12 else f"no. {t + 1}" for t in ticks]
            ax.set_xticks(ticks, names, rotation=50 * named, ha="right" if named else "center", rotation_mode="anchor")
            unit = METRICS[metric].unit
            ax.set(
                xlabel=short(key) * (key != "title"),
                ylabel=METRICS[metric].title + (f" ({unit})" if unit else ""),
                ylim=(0, None),
            )
        entries = {name: handle for ax in axes for handle, name in zip(*ax.get_legend_handles_labels(), strict=True)}
        figure.legend(
            entries.values(), entries.keys(), loc="outside lower center", ncols=min(len(entries), 4), frameon=False
        )
        others = ", and the median over the other swept keys" if len(axes_of) > 1 else ""
        caption = (
            f"Scores against {key}: the median over trials with its 5–95 % range{others}. "
            "A line breaks where half of the trials or more have no score that counts."
        )
        pictures.append(picture(figure, caption))
    return pictures


def crossings(saved: RunResults) -> list[list[str]]:
    """For each method and axis, the first value at which the median error passes the report's threshold.

    The other axes are held at their first value.
    """
    threshold, rows, axes = saved.choices.report.threshold, list[list[str]](), _axes(saved)
    if threshold is None:
        return []
    for key, values in axes.items():
        held = {n for n, p in enumerate(saved.points) if all(shown(p[k]) == v[0] for k, v in axes.items() if k != key)}
        for name, trend in _trends(saved, key, "median_error").items():
            errors = [_figure([row for row in trend[v] if row.point in held], "median_error") for v in values]
            first = next((n for n, error in enumerate(errors) if not error <= threshold), None)
            if first is None:
                rows.append([name, key, f"never: at most {100 * max(errors):.1f} %"])
            else:
                rows.append(
                    [
                        name,
                        key,
                        f"at {values[first]}: "
                        + (f"{100 * errors[first]:.1f} %" if np.isfinite(errors[first]) else "too few picks"),
                    ]
                )
    return rows
