"""The path of the two-receiver methods: pairs, their phase lag, unwrapping, masking, and one curve."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import scipy

from ...core.arrays import Floats
from ...core.errors import InputError, MeasurementError
from ...core.findings import doubt
from ...core.progress import Progress
from ...records import NO_MODE, Curve, Gather
from ..axes import frequency_axis
from ..background import signal_band
from ..measurement import Measurement, Panel, require_picks
from ..options import Limits
from ..shots import repeated_blows, sides
from .sasw import Lag
from .unwrapping import unwrap

_MOST_PAIRS = 6
_LONGEST_WAVE = 2.0  # times the near receiver's offset, and 3 times the spacing
_NEIGHBOURS = 11  # frequencies
_MOST_STD = 0.1  # relative; nor may a pick lie further than this from its neighbours
_PAIRS_AGREE = 0.25  # the most by which the apparent velocities of one ground usually differ
_MOST_DIFFERING = 0.05  # of the frequencies that pairs share
_BEYOND = 1.6  # a time gate hears further than the whole record's spectrum stands above its noise
_NOTHING = "no phase lag could be unwrapped clear of noise and of the near field"


def _pairs(line: Gather) -> list[tuple[int, int]]:
    """Channel numbers. Each far receiver is about twice as far from the source as its near one, as is customary."""
    order = np.argsort(line.offset)
    offset, channel = line.offset[order], line.channel[order].tolist()
    wanted = np.geomspace(max(offset[0], 1e-3), max(offset[-1] / 2, offset[0], 1e-3), _MOST_PAIRS)
    found = []
    if offset.size > 2 and offset[1] > offset[0] > 0:  # the closest pair has the fewest cycles, and guides the others
        found.append((channel[0], channel[1]))
    for near in dict.fromkeys(np.abs(offset[:-1, None] - wanted).argmin(axis=0).tolist()):
        far = near + 1 + int(np.argmin(np.abs(offset[near + 1 :] - 2 * offset[near])))
        if offset[far] > offset[near] > 0:
            found.append((channel[near], channel[far]))
    return list(dict.fromkeys(found))


def _blows_by_pair(gathers: Sequence[Gather], limits: Limits) -> list[list[Gather]]:
    out = []
    for group in repeated_blows(gathers, limits):
        alive = np.any([good for _, good in group], axis=0)
        for line in sides(group[0][0].select(alive), 2) if alive.sum() > 1 else ():
            for pair in _pairs(line) if line.x.size > 1 else ():
                index = [group[0][0].channel.tolist().index(number) for number in pair]
                name = f"{group[0][0].name}, channels {pair[0]} and {pair[1]}".lstrip(", ")
                if blows := [replace(blow.select(index), name=name) for blow, good in group if good[index].all()]:
                    out.append(blows)
    if not out:
        raise InputError(
            f"{gathers[0].name or 'the record'}: this method needs two working receivers on one side of the source."
        )
    return sorted(out, key=lambda blows: np.ptp(blows[0].offset))


def _predicted_lag(shorter: Curve, spacing: float, frequency: Floats) -> Floats:
    return np.asarray(
        2 * np.pi * frequency * spacing / np.interp(frequency, shorter.frequency, shorter.velocity, np.nan, np.nan)
    )


def _picks(pair: Gather, frequency: Floats, lag: Floats, lag_std: Floats) -> Curve:
    """The apparent velocities that are clear of noise and of the near field.

    A pick is judged and weighed by the lag of its neighbours. By its own, noise that slows it would favour it.
    """
    near, far = pair.offset.round(6)
    known = lag > 0
    frequency, lag, lag_std = frequency[known], lag[known], lag_std[known]
    velocity = 2 * np.pi * frequency * (far - near) / lag
    usual_velocity = scipy.ndimage.median_filter(velocity, _NEIGHBOURS, mode="mirror")
    usual_lag = lag * velocity / usual_velocity
    wavelength = usual_velocity / frequency
    std = np.sqrt((lag_std**2 + 0.05**2) / usual_lag**2 + (0.03 * wavelength / near) ** 2 + 0.005**2)
    keep = wavelength < min(_LONGEST_WAVE * near, 3 * (far - near))
    keep &= std < _MOST_STD
    keep &= np.abs(np.log(velocity / usual_velocity)) < _MOST_STD
    if pair.component == "x":  # the inversion has no response for motion along the line
        near = far = np.nan
    return Curve(frequency[keep], velocity[keep], (std * velocity)[keep], near_offset=near, far_offset=far)


def _mode_of(curve: Curve) -> int:
    """An apparent velocity is near mode 0, unless it rises with frequency."""
    thirds = np.array_split(curve.velocity[np.argsort(curve.frequency)], 3)
    return NO_MODE if len(curve) >= 6 and np.median(thirds[2]) > 1.08 * np.median(thirds[0]) else 0


def _doubt_if_pairs_differ(curve: Curve) -> None:
    """Apparent velocities differ a little with the pair. Large differences are lost cycles, or other waves."""
    frequency, which, counts = np.unique(curve.frequency, return_inverse=True, return_counts=True)
    every = np.arange(frequency.size)
    fastest = np.asarray(scipy.ndimage.maximum(curve.velocity, which, every))
    slowest = np.asarray(scipy.ndimage.minimum(curve.velocity, which, every))
    differing = frequency[fastest > (1 + _PAIRS_AGREE) * slowest]
    if differing.size > _MOST_DIFFERING * np.sum(counts > 1):
        doubt(
            "positions-differ",
            "The curve",
            f"The receiver pairs differ by more than {100 * _PAIRS_AGREE:g} % at {differing.size} frequencies, from "
            f"{differing[0]:.3g} to {differing[-1]:.3g} Hz. Some of those picks are a whole cycle off, or are no "
            "surface waves. Compare the pairs in the report, and limit the band with --fmin and --fmax.",
        )


def measure_pairs(
    gathers: Sequence[Gather], method: Callable[[Sequence[Gather], Floats], Lag], limits: Limits, progress: Progress
) -> Measurement:
    """A pair measures the apparent velocity of all modes together. It is called mode 0 unless it rises with
    frequency."""
    pairs = _blows_by_pair(gathers, limits)
    bands = [band for blows in pairs for blow in blows[:3] if (band := signal_band(blow))]
    if not bands and not (limits.fmin and limits.fmax):
        raise MeasurementError(f"{pairs[0][0].name}: no frequency stands above the noise. Check the record.")
    low, high = min((b[0] for b in bands), default=np.inf), max((b[1] for b in bands), default=0.0)
    low, high = low / _BEYOND, high * _BEYOND**0.5
    widest = max(float(np.ptp(blows[0].offset)) for blows in pairs)
    frequency = frequency_axis(limits, low, high, min(0.5 / blows[0].dt for blows in pairs), 10 / widest)
    step = frequency[1] - frequency[0] if frequency.size > 1 else frequency[0]
    # Cycles are counted from the lowest frequency that is heard, whatever band is asked for.
    below = np.arange(frequency[0] - step, max(min(low, frequency[0]) - step, step / 2), -step)[::-1]
    every, panels = np.append(below, frequency), list[Panel]()
    for n, blows in enumerate(pairs):
        spacing = float(np.ptp(blows[0].offset))
        lag, shorter = method(blows, every), [panel.curve for panel in panels if len(panel.curve)]
        audible = (every >= min(low, frequency[0])) & (every <= max(high, frequency[-1]))
        whole = unwrap(
            every,
            lag.phase,
            np.where(audible, lag.std, np.inf),
            partial(_predicted_lag, shorter[-1], spacing) if shorter else None,
        )
        curve = _picks(blows[0], every, whole, lag.std)
        slowest, fastest = limits.speeds
        curve = curve.select(
            (curve.frequency >= frequency[0]) & (curve.velocity >= slowest) & (curve.velocity <= fastest)
        )
        columns = {"frequency": every, "phase": lag.phase, "std": lag.std, "unwrapped": whole, **lag.extras}
        panels.append(Panel(blows[0], None, curve, {"lag": columns}))
        progress("Receiver pairs", (n + 1) / len(pairs))
    require_picks(panels, limits, _NOTHING)
    picks = Curve.join(panel.curve for panel in panels)
    _doubt_if_pairs_differ(picks)
    mode = _mode_of(picks)
    panels = [replace(panel, curve=panel.curve.of_mode(mode)) for panel in panels]
    return Measurement(picks.of_mode(mode), tuple(panels))
