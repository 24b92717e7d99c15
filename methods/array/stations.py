"""Finding the stations of an array that are wired the wrong way round, or whose clocks are off.

Waves much longer than the gaps between stations move them all nearly as one: the phase across them is a plane, whatever
directions the waves come from. A station is held against the plane through its neighbours. If it is reversed, it is
half a cycle off at every frequency. If its clock is off, it is off in proportion to frequency.
"""

from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy

from ...core.arrays import Bools, Complexes, Floats, Ints
from ...core.findings import doubt, note
from ...records import Gather
from ..channels import listed
from ..spectra import phasors

_SLOWEST = 50.0  # m/s; no wave takes longer between two stations
_NEIGHBOURS = 6
_WINDOW, _LEAST_WINDOWS = 30.0, 8  # s
ENOUGH = 1800.0  # s, from the middle of a longer record
_BAND = 0.04  # of each frequency
_LEAST_SPECTRA = 40  # in a band's mean, so that chance gives a coherency of about 0.15
_COHERENT = 0.5  # above the 0.4 of J₀'s negative lobe, which is no fault
_PLANE = 0.3  # rad: how far the neighbours' phases may lie from a plane
_LONG = 2.0  # rad: the most phase between a station and its nearest neighbours, for a wave that is long
_LEAST_BANDS = 4
_RING = 3  # stations, at the least, and nearly all of its neighbours
_EXPLAINED = 0.9  # of a station's coherency with the plane, by a reversal or a delay
_BETTER = 0.02  # by which a reversal must explain more than a delay, where a delay may come with it
_LEAST_TURN = 0.3  # rad; uneven ground turns the phase of long waves by less
_UNEVEN = 0.1  # of a wave's travel time, likewise
_SIGNIFICANT = 6.0  # standard errors
_CLEAR_PEAK = 8.0  # standard deviations of a correlation


class _Fault(NamedTuple):
    station: int
    delay: float | None  # s; None for a reversal
    rest: float  # how far the others lie from their own plane
    bands: int  # in which they make one


class _Match(NamedTuple):
    """A station against its neighbours' plane, in the bands where the waves are long."""

    frequency: Floats
    coherency: Complexes
    rest: float
    slowness: float  # of the plane, s/m


def _whitened(trace: Floats, taper: Floats, size: int) -> Complexes:
    trace = trace - np.median(trace)
    loud = 4 * np.quantile(np.abs(trace), 0.7) or np.inf
    spectrum = scipy.fft.rfft(np.clip(trace, -loud, loud) * taper, size)
    return np.asarray(spectrum / (np.abs(spectrum) + 1e-4 * np.abs(spectrum).mean() + 1e-300), dtype=np.complex64)


def _far_off(record: Gather, distance: Floats) -> dict[int, float]:
    """The stations that match most of their neighbours only at one lag, which is longer than any wave takes."""
    size = scipy.fft.next_fast_len(2 * record.data.shape[1], real=True)
    lags = scipy.fft.fftfreq(size, 1 / size) * record.dt
    taper = np.hanning(record.data.shape[1]) ** 0.1
    spectra = [_whitened(trace, taper, size) for trace in record.data]
    slack = distance / _SLOWEST + 2 * record.dt

    @cache
    def lag(first: int, second: int) -> float | None:
        """0 if they match as they should, and None if they do not match at all."""
        if first > second:
            return (back := lag(second, first)) and -back
        match = np.abs(scipy.fft.irfft(spectra[first] * spectra[second].conj(), size))
        if match.max() < _CLEAR_PEAK * np.sqrt(2 * np.mean(match**2)):
            return None
        return (
            float(lags[match.argmax()]) if match.max() > 2 * match[np.abs(lags) <= slack[first, second]].max() else 0.0
        )

    def support(station: int, timely: list[int]) -> tuple[int, float]:
        """By how many neighbours its likeliest lag leads having none; and that lag."""
        near = sorted(timely, key=lambda other: distance[station, other])[1 : _NEIGHBOURS + 1]
        seen = [(found, slack[station, other]) for other in near if (found := lag(station, other)) is not None]
        groups = [[b for b, wide in seen if b and abs(a - b) <= wide + width] for a, width in seen if a]
        best = max(groups, key=len, default=[])
        return (len(best) - sum(not found for found, _ in seen), float(np.median(best))) if len(best) >= 2 else (0, 0.0)

    found, timely = {}, list(range(len(spectra)))
    while (worst := max((*support(station, timely), station) for station in timely))[0] > 0:
        found[worst[2]] = worst[1]
        timely.remove(worst[2])
    return found


def cross_spectra_of(record: Gather, nearest: float) -> tuple[Floats, Complexes, Floats]:
    """Frequencies; the coherency, as frequencies × stations × stations; and each station's power, but for a factor.

    Every window counts alike, however loud.
    """
    count, samples = record.data.shape
    length = min(round(_WINDOW / record.dt), samples // _LEAST_WINDOWS)
    windows = np.lib.stride_tricks.sliding_window_view(record.data, length, axis=1)[:, :: length // 2]
    least = int(np.ceil(_LEAST_SPECTRA / windows.shape[1]))
    edges, last = [2], min(0.8 * length / 2, 1000 / nearest * length * record.dt)
    while edges[-1] < last:
        edges.append(edges[-1] + max(least, int(_BAND * edges[-1])))
    edges = edges[:-1]
    total = np.zeros((max(len(edges) - 1, 0), count, count), dtype=np.complex128)
    for some in np.array_split(windows, _LEAST_WINDOWS, axis=1) if len(edges) > 1 else ():
        values = scipy.fft.rfft((some - some.mean(axis=2, keepdims=True)) * np.hanning(length))[..., : edges[-1]]
        values /= np.linalg.norm(values[..., edges[0] :], axis=2, keepdims=True) + 1e-300
        for band, (low, high) in enumerate(pairwise(edges)):
            in_band = values[..., low:high].reshape(count, -1)
            total[band] += in_band @ in_band.conj().T
    power = np.sqrt(np.einsum("fii->fi", total).real + 1e-300)
    frequency = (np.array(edges[:-1]) + np.array(edges[1:]) - 1) / 2 / (length * record.dt)
    heard = np.median(power, axis=1) > 1e-3 * np.median(power, axis=1).max(initial=0)  # the rest is leakage
    return frequency[heard], (total / power[:, :, None] / power[:, None, :])[heard], power[heard] ** 2


@dataclass(frozen=True)
class Field:
    frequency: Floats
    coherency: Complexes
    positions: Floats

    def turned(self, station: int) -> "Field":
        sign = np.where(np.arange(len(self.positions)) == station, -1, 1)
        return replace(self, coherency=self.coherency * sign[:, None] * sign)

    def plane(self, stations: Ints) -> tuple[Floats, Floats]:
        """At each frequency, the gradient of the phase across them; and their distance from that plane, rad."""
        i, j = (stations[index] for index in np.triu_indices(stations.size, 1))
        apart, values = self.positions[i] - self.positions[j], self.coherency[:, i, j]
        length, trust = np.hypot(*apart.T), np.abs(values) ** 2 * (np.abs(values) > _COHERENT)
        gradient = np.zeros((self.frequency.size, 2))
        for weight in (trust / length**4, trust, trust):  # the short pairs first, since long ones may wrap around
            left = np.angle(values * np.exp(-1j * gradient @ apart.T))
            normal = np.linalg.pinv(np.einsum("fp,pa,pb->fab", weight, apart, apart), rcond=1e-3, hermitian=True)
            gradient += np.einsum("fab,fb->fa", normal, (weight * left) @ apart)
        left = np.angle(values * np.exp(-1j * gradient @ apart.T))
        scatter = np.sqrt(np.sum(trust * left**2, axis=1) / np.maximum(trust.sum(axis=1), 1e-300))
        joined = (trust > 0).sum(axis=1) >= min(i.size, stations.size)
        return gradient, np.where(joined, scatter, np.inf)

    @staticmethod
    def long_waves(gradient: Floats, reach: float) -> Bools:
        """The frequencies below those at which the plane's phase first changes much over `reach`, m."""
        is_short = np.hypot(*gradient.T) * reach >= _LONG
        return np.asarray(~is_short & (np.cumsum(is_short & np.append(is_short[1:], False)) == 0))

    def against(self, station: int, others: Ints) -> _Match:
        gradient, scatter = self.plane(others)
        apart, values = self.positions[station] - self.positions[others], self.coherency[:, station, others]
        trust = np.abs(values) > _COHERENT
        # Its neighbours may be too far from each other to make a plane. It is enough if they agree about it.
        agreed = np.abs((trust * values).sum(axis=1)) > _EXPLAINED * (trust * np.abs(values)).sum(axis=1)
        ringed = np.isinf(scatter) & agreed & (trust.sum(axis=1) >= max(_RING, 0.8 * others.size))
        ringed &= np.cumsum(np.isfinite(scatter)) < _LEAST_BANDS  # above the bands of a plane, the waves are short
        gradient[ringed], scatter[ringed] = 0.0, _PLANE / 2
        reach = np.sort(np.hypot(*apart.T))[1]
        usable = (scatter < _PLANE) & (np.hypot(*gradient.T) * reach < _LONG) & trust.any(axis=1)
        usable &= _first_run(usable, (np.hypot(*gradient.T) * reach >= _LONG) & (scatter < _PLANE))
        match = np.sum(trust * values * np.exp(-1j * gradient @ apart.T), axis=1) / np.maximum(trust.sum(axis=1), 1)
        planar = usable & ~ringed
        slowness = np.hypot(*gradient[planar].T) / (2 * np.pi * self.frequency[planar])
        rest = np.mean(scatter[planar] + slowness) if planar.any() else _PLANE / 2  # of equals, the fastest
        return _Match(self.frequency[usable], match[usable], float(rest), float(slowness.max(initial=0)))


def _first_run(usable: Bools, short: Bools) -> Bools:
    """Up to where the waves have become short, or the usable bands have ended. Beyond that, a plane is an alias."""
    begun = np.cumsum(usable & np.append(usable[1:], False)) > 0
    lapse = np.convolve(usable, np.ones(_LEAST_BANDS))[: usable.size] == 0
    too_short = np.convolve(short, np.ones(2))[: usable.size] == 2
    return np.asarray(begun & (np.cumsum((begun & lapse) | too_short) == 0))


def _judged(frequency: Floats, match: Complexes, unseen: float, natural: float) -> tuple[bool, float | None]:
    """Whether it is at fault, and its delay if that is the fault.

    `unseen` is a delay that a wave across collinear neighbours could make, and `natural` one that uneven ground could.
    """
    omega, size = 2 * np.pi * frequency, np.abs(match).sum()
    longest = min(0.5 / np.diff(frequency).min(), 2 / frequency[0])
    step = 0.02 / omega[-1]
    delays = np.arange(-longest, longest, step)
    fit = (phasors(delays.size, step * omega) @ (match * np.exp(-1j * longest * omega))).real / size
    # In a narrow band, a further whole cycle fits nearly as well. The shortest of such delays is the likeliest.
    good = np.flatnonzero((fit >= np.roll(fit, 1)) & (fit >= np.roll(fit, -1)) & (fit > _EXPLAINED * fit.max()))
    delay = float(min(delays[good], key=abs, default=0.0))
    reversal = -np.append(fit[np.abs(delays) <= unseen], match.real.sum() / size).min()
    if reversal > max(_EXPLAINED, fit.max() + _BETTER * bool(unseen)):
        return True, None
    left = np.angle(match * np.exp(1j * omega * delay))
    error = np.sqrt(np.sum(left**2) / (left.size - 1) / np.sum(omega**2))
    turned = abs(delay) * omega[-1] > _LEAST_TURN and abs(delay) > max(unseen, natural, _SIGNIFICANT * error)
    return bool(turned and fit.max() > _EXPLAINED), delay


def _fault(field: Field, station: int, working: Ints) -> _Fault | None:
    """One of its neighbours may be at fault too, so each is left out in turn, and the flattest plane decides."""
    distance = np.hypot(*(field.positions[working] - field.positions[station]).T)
    near = working[np.argsort(distance)[1 : _NEIGHBOURS + 1]]
    match = field.against(station, near)
    if match.frequency.size < _LEAST_BANDS or match.rest > _PLANE / 2:
        fewer = [field.against(station, np.delete(near, n)) for n in range(near.size if near.size > 4 else 0)]
        if not (usable := [one for one in [match, *fewer] if one.frequency.size >= _LEAST_BANDS]):
            return None
        match = min(usable, key=lambda one: one.rest)
    middle, bands = field.positions[near].mean(axis=0), match.frequency.size
    _, extent, axes = np.linalg.svd(field.positions[near] - middle)
    unseen = abs((field.positions[station] - middle) @ axes[1]) / _SLOWEST if extent[1] < 0.1 * extent[0] else 0.0
    natural = _UNEVEN * match.slowness * np.mean(np.sort(distance)[1 : near.size + 1])
    for count in (bands, max(2 * bands // 3, _LEAST_BANDS)):  # the plane is least sure in its highest bands
        faulty, delay = _judged(match.frequency[:count], match.coherency[:count], unseen, natural)
        if faulty:
            return _Fault(station, delay, match.rest, bands)
    return None


def station_faults(record: Gather) -> dict[int, float | None]:
    """By station, its delay, or None if it is reversed."""
    positions = np.column_stack([record.x, 0 * record.x if record.y is None else record.y])
    distance = np.linalg.norm(positions[:, None] - positions, axis=2)
    far_off = _far_off(record, distance)
    found: dict[int, float | None] = dict(far_off)
    field = Field(*cross_spectra_of(record, distance[distance > 0].min())[:2], positions)
    while field.frequency.size >= _LEAST_BANDS:
        working = np.array([n for n in range(len(positions)) if found.get(n) is None])
        suspects = [n for n in working if n not in found] if working.size >= 3 else []
        if not (faults := [fault for n in suspects if (fault := _fault(field, n, working))]):
            break
        # A faulty station makes its neighbours look wrong too. It is the one without which the rest agree best.
        well_seen = [fault for fault in faults if 2 * fault.bands > max(other.bands for other in faults)]
        worst = min(well_seen, key=lambda fault: (fault.delay is not None, fault.rest))
        found[worst.station] = worst.delay
        field = field.turned(worst.station) if worst.delay is None else field
    for station in [n for n in found if n not in far_off and len(found) > 1]:  # it may have taken a later one's blame
        working = np.array([n for n in range(len(positions)) if found.get(n) is None or n == station])
        as_found = field.turned(station) if found[station] is None else field
        if working.size >= 3 and not _fault(as_found, station, working):
            field = as_found
            del found[station]
    return found


def judged_part(record: Gather) -> Gather | None:
    """As much of a record's middle as is needed to compare its stations. None if it has too little, or too few."""
    count, samples = record.data.shape
    middle = record.t0 + samples * record.dt / 2
    is_enough = count >= 3 and samples >= 32 * _LEAST_WINDOWS
    return record.window(middle - ENOUGH / 2, middle + ENOUGH / 2) if is_enough else None


def checked(record: Gather) -> tuple[Gather, Bools]:
    """With its reversed stations turned over; and which stations keep good time. Both are reported."""
    count = record.x.size
    part = judged_part(record)
    faults = station_faults(part) if part else {}
    index, name = np.arange(count), record.name or "The record"
    for station, delay in sorted(faults.items()):
        if delay is None:
            note(
                "polarity-mended", f"{name}: {listed(record, index == station)} reversed in polarity, and turned over."
            )
        else:
            # Any three stations make a plane, so of four, another's clock would explain a small delay as well.
            small = abs(delay) < np.hypot(np.ptp(record.x), 0 if record.y is None else np.ptp(record.y)) / _SLOWEST
            way = f"{abs(delay):.3g} s {'ahead of' if delay > 0 else 'behind'} the others'"
            note("clock-error", f"{name}: {listed(record, index == station)} left out, since its clock is about {way}.")
            if count == 4 and small:
                doubt(
                    "clock-unclear",
                    f"{name}: the choice of that station",
                    "With four stations, an error in another's clock looks the same. Check them all.",
                )
    turned = np.isin(index, [station for station, delay in faults.items() if delay is None])
    mended = replace(record, data=np.where(turned[:, None], -record.data, record.data)) if turned.any() else record
    return mended, turned | ~np.isin(index, list(faults))
