"""Records and ratios, cut down to what a figure can show. Results save no more of them than that."""

import math
from dataclasses import replace

import numpy as np

from ..core.arrays import Floats
from ..inversion.wavefield.comparison import Comparison
from ..methods import HvRatio
from ..records import Gather

_MOST_TRACES = 150
_MOST_SAMPLES = 2000
_MOST_WINDOWS = 60


def _some_traces(gather: Gather) -> Gather:
    return gather.select(np.arange(0, gather.x.size, math.ceil(gather.x.size / _MOST_TRACES)))


def _peaks(data: Floats) -> Floats:
    return np.asarray(np.maximum(np.abs(data).max(axis=1, keepdims=True), 1e-300))


def _extremes(trace: Floats, run: int) -> Floats:
    """Of each `run` of samples, the one that is furthest from the trace's mean, less that mean."""
    runs = trace[: trace.size // run * run].reshape(-1, run)
    runs = runs - runs.mean()
    return np.asarray(runs[np.arange(len(runs)), np.abs(runs).argmax(axis=1)])


def thinned(gather: Gather) -> Gather:
    """With each trace scaled to a peak of 1. A wide record keeps some of its traces, and a long one the extreme of
    each run of samples."""
    shown = _some_traces(gather)
    run = math.ceil(gather.data.shape[1] / _MOST_SAMPLES)
    data = np.array([_extremes(trace, run) for trace in shown.data])
    return replace(shown, data=data / _peaks(data), dt=gather.dt * run)


def on_one_scale(shot: Comparison) -> Comparison:
    """With each observed trace scaled to a peak of 1, and its prediction by the same factor. A wide record keeps some
    of its traces."""
    observed = _some_traces(shot.observed)
    predicted = _some_traces(shot.predicted)
    peaks = _peaks(observed.data)
    return shot._replace(
        observed=replace(observed, data=observed.data / peaks),
        predicted=replace(predicted, data=predicted.data / peaks),
    )


def some_windows(ratio: HvRatio) -> Floats:
    """H/V in evenly chosen windows, as windows × frequencies."""
    return ratio.windows[:: math.ceil(len(ratio.windows) / _MOST_WINDOWS)]
