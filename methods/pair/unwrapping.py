"""From a wrapped, noisy phase lag to the whole lag."""

from collections.abc import Callable

import numpy as np

from ...core.arrays import Floats

_USABLE = 0.6  # rad
_USUAL_RATIO = 1.2  # phase over group velocity at the low end


def _trend(f: Floats, lag: Floats, weight: Floats, at: float) -> tuple[float, float]:
    f0, lag0 = np.average(f, weights=weight), np.average(lag, weights=weight)
    slope = np.sum(weight * (f - f0) * (lag - lag0)) / np.sum(weight * (f - f0) ** 2)
    return float(lag0 + slope * (at - f0)), float(slope)


def _follow(f: Floats, phase: Floats, std: Floats) -> Floats:
    """Unwrap outwards from the clearest stretch, each point against the trend of many before it, so one bad point or a
    gap cannot slip a cycle. NaN marks what lies off the trend or beyond too long a gap."""
    lag, weight = np.full(f.size, np.nan), 1 / (std**2 + 0.1**2)
    turns = np.exp(1j * np.diff(phase)) * np.minimum(weight[1:], weight[:-1]) * (np.diff(f) < 1.5 * np.diff(f).min())
    span = min(9, turns.size)
    runs = np.convolve(turns, np.ones(span), "valid")
    first = int(np.argmax(np.abs(runs)))
    seed = np.arange(first, first + span + 1)
    ramp = np.angle(runs[first]) * (f[seed] - f[first]) / np.diff(f).min()
    ramp += np.angle(np.sum(weight[seed] * np.exp(1j * (phase[seed] - ramp))))
    lag[seed] = ramp + np.angle(np.exp(1j * (phase[seed] - ramp)))
    for order in (range(seed[-1] + 1, f.size), range(first - 1, -1, -1)):
        for j in order:
            known = np.flatnonzero(np.isfinite(lag))
            known = known[np.argsort(np.abs(f[known] - f[j]))]
            gap = abs(f[known[0]] - f[j])
            # Just enough points to fix the trend: few where they are clean, many where they are noisy.
            enough = max(
                int(np.searchsorted(np.cumsum(weight[known]), 300)) + 1, np.sum(np.abs(f[known] - f[j]) < 2.5 * gap), 4
            )
            near = known[:enough]
            expected, slope = _trend(f[near], lag[near], weight[near], f[j])
            if gap > max(0.35 * f[j], 4 * np.diff(f).min()) or 0.2 * abs(slope) * gap > np.pi / 2:
                break
            off = np.angle(np.exp(1j * (phase[j] - expected)))
            if abs(off) < 1.2 + std[j]:
                lag[j] = expected + off
    return lag


def unwrap(frequency: Floats, phase: Floats, std: Floats, guide: Callable[[Floats], Floats] | None = None) -> Floats:
    """The whole lag in radians, NaN where it cannot be trusted; all NaN if the number of cycles cannot be told.

    The lag is 2πf D / c and its slope 2π D / U, so the right number of cycles is the one that makes the phase and
    group velocity alike at both ends. Where that leaves a doubt, `guide` gives the lag that a shorter pair predicts.
    """
    out, usable = np.full(frequency.size, np.nan), np.flatnonzero(std < _USABLE)
    if usable.size < 6:
        return out
    lag = _follow(frequency[usable], phase[usable], std[usable])
    usable, lag = usable[np.isfinite(lag)], lag[np.isfinite(lag)]
    f, weight = frequency[usable], 1 / (std[usable] ** 2 + 0.1**2)
    if guide is not None and np.isfinite(hint := (guide(f) - lag) / (2 * np.pi)).sum() >= 5:
        cycles = np.median(hint[np.isfinite(hint)][: max(np.isfinite(hint).sum() // 3, 5)])
        if abs(cycles - round(cycles)) < 0.3:
            out[usable] = lag + 2 * np.pi * round(cycles)
            return out
    count = max(
        np.sum(f < 1.6 * f[0]),
        int(np.searchsorted(np.cumsum(weight), 300)),
        int(np.argmax(lag > lag[:3].mean() + 1.5)),
        6,
    )
    middle = float(np.average(f[:count], weights=weight[:count]))
    level, slope = _trend(f[:count], lag[:count], weight[:count], middle)
    options = np.round((slope * middle - level) / (2 * np.pi)) + np.arange(-3, 4)
    ratio = slope * middle / np.maximum(level + 2 * np.pi * options, 1e-9)
    with np.errstate(divide="ignore", invalid="ignore"):
        doubt = np.nan_to_num(np.abs(np.log(ratio / _USUAL_RATIO)), nan=np.inf)
    doubt[ratio < _USUAL_RATIO] *= 1.8  # a velocity that rises with frequency does so only slowly
    doubt[level + 2 * np.pi * options < 0] = np.inf
    # The two velocities are alike at the high end too, where the top layer alone decides.
    top = np.s_[-max(f.size // 3, 6) :]
    middle = float(np.average(f[top], weights=weight[top]))
    level, slope = _trend(f[top], lag[top], weight[top], middle)
    both = doubt + 3 * np.abs(np.log(max(slope * middle, 1e-9) / np.maximum(level + 2 * np.pi * options, 1e-9) / 1.03))
    best, second = np.argsort(both)[:2]
    if doubt[best] < 1.6 and both[second] > both[best] + 0.35:
        out[usable] = lag + 2 * np.pi * options[best]
    return out
