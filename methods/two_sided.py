"""A noise correlation with negative and positive lags, as a record of waves that leave the source."""

from dataclasses import replace

import numpy as np

from ..core.arrays import Floats
from ..core.errors import InputError
from ..core.findings import note
from ..records import Gather

_TWO_SIDED = 0.8  # the negative lags of a correlation reach at least this share of its positive ones
_NOISE_PEAK = 6.0  # times the median size of a sample: four standard deviations
_WEAK_SIDE = 0.25  # of the other side's height; a shot's wavelet can reach that before time 0


def _sides(gather: Gather) -> tuple[Floats, Floats]:
    """The positive lags from 0, and the negative ones reversed in time, to the same length."""
    lag = gather.dt * np.arange(round(min(-gather.t0, gather.time[-1]) / gather.dt) + 1)
    data = gather.data - np.median(gather.data, axis=1, keepdims=True)
    causal, acausal = (np.array([np.interp(sign * lag, gather.time, trace) for trace in data]) for sign in (1, -1))
    return causal, acausal


def _heights(causal: Floats, acausal: Floats) -> Floats:
    """How far each side of each trace stands above the trace's noise, as 2 × traces."""
    size = np.abs([causal, acausal])
    return np.asarray(np.maximum(size.max(axis=2) - _NOISE_PEAK * np.median(size, axis=(0, 2)), 0))


def _is_early_blow(offset: Floats, acausal: Floats) -> bool:
    """Whether what comes before time 0 reaches the far receivers later. In a correlation it reaches them earlier."""
    before_zero = np.abs(acausal).argmax(axis=1)
    return bool(np.sign((offset[:, None] - offset) * (before_zero[:, None] - before_zero)).sum() < 0)


def one_sided(gather: Gather, lags: str | None) -> Gather:
    """The `lags` that were asked for. With none, the sides are added by their strength, and a shot stays as it is."""
    name = gather.name or "The record"
    if not (gather.timed and -gather.t0 >= (gather.dt if lags else _TWO_SIDED * gather.time[-1]) > 0):
        if lags in ("acausal", "folded"):
            raise InputError(f"{name}: no negative lags are known in it. Give its first lag with --set t0=…")
        return gather
    causal, acausal = _sides(gather)
    if lags:
        weights: Floats = np.outer([lags != "acausal", lags != "causal"], np.ones(len(causal)))
    else:
        weights = _heights(causal, acausal)
        is_heard = weights[1] > _WEAK_SIDE * weights[0]
        if is_heard.mean() < _WEAK_SIDE or _is_early_blow(gather.offset[is_heard], acausal[is_heard]):
            return gather
        weights[:, ~weights.any(axis=0)] = 1
        share = np.mean(weights[1] / weights.sum(axis=0))
        note(
            "lags-folded",
            f"{name}: it has waves before time 0, so it was taken for a two-sided correlation. The sides were added by "
            f"their strength, of which the negative lags have {100 * share:.0f} %. To choose, give --set lags=causal, "
            "acausal or folded.",
        )
    weights /= weights.sum(axis=0)
    # A correlation is even in time, and its derivative, which some programs write, is odd.
    sign = -1 if np.sum(weights.prod(axis=0) @ (causal * acausal)) < 0 else 1
    data = weights[0, :, None] * causal + sign * weights[1, :, None] * acausal
    return replace(gather, data=data, t0=0.0, virtual=True)
