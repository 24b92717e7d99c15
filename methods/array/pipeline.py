"""The path of the array methods: clean windows of noise, and their cross-spectral matrices in bands."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from ...core.arrays import Bools, Complexes, Floats, Ints
from ...core.errors import InputError, MeasurementError, concerning
from ...core.findings import note
from ...core.limits import check_count, check_memory
from ...core.progress import Progress, silent
from ...core.sharing import shared
from ...records import Gather
from ..axes import frequency_axis
from ..channels import working
from ..components import UPRIGHT, used_for
from ..measurement import Measurement, Panel, gathered
from ..options import Limits
from ..shots import chosen
from .horizontals import aligned, horizontal_pairs
from .responses import with_like_sensors
from .stations import checked

_TRANSIENT = 4.0  # a window's RMS or peak at any station, over that station's median
_MOST_STATIONS = 200
_BLOCK_VALUES = 500_000


@dataclass(frozen=True)
class Windows:
    """`matrices` is frequencies × windows × stations × stations, of U_i conj(U_j); `time` is each window's start.

    For horizontal motion the stations stand twice: along x, then along y.
    """

    frequency: Floats
    time: Floats
    matrices: Complexes
    record: Ints | None = None  # the number of each window's record, from 0

    def select(self, which: Ints) -> "Windows":
        return Windows(self.frequency, self.time[which], self.matrices[:, which])


@dataclass(frozen=True)
class Noise:
    """The records of one array, with only its working stations.

    For Love waves `records` are the motion along x, and `along_y` that along y. `moved` are the same survey's
    records with the stations at other places.
    """

    records: Sequence[Gather]
    limits: Limits
    progress: Progress = silent
    along_y: Sequence[Gather] = ()
    moved: Sequence["Noise"] = ()

    @property
    def layouts(self) -> list["Noise"]:
        """Each set of places on its own."""
        return [replace(self, moved=()), *self.moved]

    @property
    def positions(self) -> Floats:
        first = self.records[0]
        return np.column_stack([first.x, 0 * first.x if first.y is None else first.y])

    def pairs(self) -> tuple[np.ndarray, np.ndarray, Floats]:
        """Each pair's two stations, and the vector from the second to the first."""
        i, j = np.triu_indices(len(self.positions), 1)
        return i, j, self.positions[i] - self.positions[j]

    def usual_window(self) -> float:
        """s."""
        return min(30.0, max(record.data.shape[1] for record in self.records) // 6 * self.records[0].dt)

    def frequencies(self, window: float) -> Floats:
        distance = np.concatenate([np.hypot(*layout.pairs()[2].T) for layout in self.layouts])
        nyquist = min(0.5 / layout.records[0].dt for layout in self.layouts)
        low, high = max(10 / window, 8 / distance.max()), min(0.8 * nyquist, 1000 / distance.min())
        axis = frequency_axis(self.limits, low, high, nyquist)
        if self.limits.df:
            return axis
        low, high = self.limits.fmin or low, self.limits.fmax or high
        return np.geomspace(low, high, max(int(np.log(high / low) / 0.035), 2) + 1).round(4)

    def windows(self, window: float | None, bandwidth: float | None, overlap: float, widest: float = np.inf) -> Windows:
        """`bandwidth` is in Hz; by default it is a tenth of each frequency, and at most `widest`."""
        dt, count = self.records[0].dt, len(self.positions) * (2 if self.along_y else 1)
        longest = max(record.data.shape[1] for record in self.records)
        length = round((window or self.usual_window()) / dt)
        if not 32 <= length <= longest:
            raise InputError(
                f"window = {length * dt:g} s must hold at least 32 samples, and fit in the record of "
                f"{longest * dt:g} s."
            )
        frequency, bins = self.frequencies(length * dt), scipy.fft.rfftfreq(length, dt)
        half = np.maximum(np.minimum(0.1 * frequency, widest) if bandwidth is None else bandwidth, 1.5 * bins[1]) / 2
        first, last = (
            np.maximum(np.searchsorted(bins, frequency - half), 1),
            np.searchsorted(bins, frequency + half, "right"),
        )
        hop, taper = max(round(length * (1 - overlap)), 1), np.sin(np.pi * (np.arange(length) + 0.5) / length) ** 2
        total = sum(max((record.data.shape[1] - length) // hop + 1, 0) for record in self.records)
        check_memory(
            32.0 * total * frequency.size * count**2, "The cross-spectra", "Use a longer window or a narrower band."
        )
        matrices, time = np.empty((frequency.size, total, count, count), dtype=np.complex128), np.empty(total)
        size, whole, at = np.empty((2, total, count)), np.empty(total, dtype=bool), 0
        of_record = np.empty(total, dtype=np.int64)
        trends = np.array([np.ones(length), np.linspace(-1, 1, length)])
        trends /= np.linalg.norm(trends, axis=1, keepdims=True)
        for number, record in enumerate(self.records):
            if record.data.shape[1] < length:
                note("windows-left-out", f"{record.name}: it is shorter than one window, and was left out.")
                continue
            components = (record, self.along_y[number]) if self.along_y else (record,)
            views = [sliding_window_view(component.data, length, axis=1)[:, ::hop] for component in components]
            block = max(_BLOCK_VALUES // (count * length), 1)
            for start in range(0, views[0].shape[1], block):
                part = np.concatenate([view[:, start : start + block] for view in views]).transpose(1, 0, 2)
                here = np.s_[at : at + len(part)]
                time[here] = record.t0 + (start + np.arange(len(part))) * hop * dt
                of_record[here] = number
                whole[here] = unbroken(part, time[here], length * dt, record)
                size[0, here] = np.abs(np.diff(part)).max(axis=2)
                part -= (part @ trends.T) @ trends
                part *= taper
                values = scipy.fft.rfft(part)
                size[1, here] = np.linalg.norm(values[..., first[0] : last[-1]], axis=2)
                for n in range(frequency.size):
                    band = values[..., first[n] : last[n]]
                    matrices[n, here] = band @ band.conj().transpose(0, 2, 1) / max(last[n] - first[n], 1)
                at += len(part)
                self.progress("Cross-spectra", at / total)
        quiet = (
            whole & (size <= _TRANSIENT * np.median(size[:, whole], axis=1, keepdims=True)).all(axis=(0, 2))
            if whole.any()
            else whole
        )
        if not quiet.any():
            raise MeasurementError(f"all {total} windows hold a gap or a transient. Use a shorter window.")
        if not quiet.all():
            note(
                "windows-left-out",
                f"Of {total} windows, {np.sum(~whole)} with a gap and {np.sum(whole & ~quiet)} with a transient "
                f"were left out.",
            )
        level = np.median(np.einsum("fwii->fw", matrices).real[:, quiet], axis=1)
        heard = level > 1e-7 * level.max()  # the rest is leakage from stronger frequencies
        return Windows(frequency[heard], time[quiet], matrices[np.ix_(heard, quiet)], of_record[quiet])


def unbroken(part: Floats, start: Floats, duration: float, record: Gather) -> Bools:
    """Neither a gap that the file declares, nor a stretch that someone filled with a constant."""
    run = max(part.shape[2] // 50, 16)
    stretches = part[..., : part.shape[2] // run * run].reshape(*part.shape[:2], -1, run)
    whole = (np.ptp(stretches, axis=3) > 0).all(axis=(1, 2))
    for begin, end in record.gaps:
        whole &= (start > end) | (start + duration < begin)
    return np.asarray(whole)


def _by_layout(records: Sequence[Gather]) -> list[list[Gather]]:
    """Those with the same stations and sampling together."""
    layouts: dict[tuple[object, ...], list[Gather]] = {}
    for record in records:
        y = 0 * record.x if record.y is None else record.y
        layouts.setdefault((record.dt, *record.x.round(3), *y.round(3)), []).append(record)
    return list(layouts.values())


@shared
def _sound(records: Sequence[Gather], love: bool) -> list[Gather]:
    """With the stations that work and keep time in all of them, each the right way up."""
    alive = np.all([working(record, clipping=False) for record in records], axis=0)
    with concerning(records[0].name):
        if alive.sum() < 2:
            raise InputError(f"an array method needs two or more working stations, and there are {alive.sum()}.")
        records = [record if alive.all() else record.select(alive) for record in records]
        if np.hypot(*Noise(records, Limits()).pairs()[2].T).min() < 1e-3:
            raise InputError("two stations are at the same place. Check the coordinates, or choose channels.")
        check_count(alive.sum(), _MOST_STATIONS, "stations", "Choose some with --set channels=.")
        records = list(map(with_like_sensors, records))
        if love:
            records = [one for pair in zip(records[::2], records[1::2], strict=True) for one in aligned(*pair)]
        mended, timely = zip(*map(checked, records), strict=True)
        if (good := np.all(timely, axis=0)).sum() < 2:
            raise MeasurementError("no two stations keep the same time. Correct their clocks.")
    return [record if good.all() else record.select(good) for record in mended]


def noise_of(gathers: Sequence[Gather], limits: Limits, progress: Progress = silent) -> Noise:
    love, used = limits.wave == "love", used_for(gathers, limits.wave or "rayleigh")
    if not love and used[0].component not in UPRIGHT:
        raise InputError(
            f"{used[0].name or 'the record'}: it is horizontal motion, and an array measures Rayleigh waves on the "
            "vertical. For Love waves, give both horizontals and --wave love."
        )
    records = [chosen(gather, limits) for gather in (horizontal_pairs(used) if love else used)]
    layouts = []
    for alike in _by_layout(records):
        sound = _sound(alike, love)
        layouts.append(Noise(sound[::2], limits, progress, sound[1::2]) if love else Noise(sound, limits, progress))
    return replace(layouts[0], moved=layouts[1:])


def measure_array(
    gathers: Sequence[Gather], method: Callable[[Noise], Panel], limits: Limits, progress: Progress, moved: bool = False
) -> Measurement:
    """With `moved`, the method takes records whose stations stand at different places."""
    noise = noise_of(gathers, limits, progress)
    if noise.moved and not moved:
        raise InputError(
            f"{noise.moved[0].records[0].name}: its stations or sampling differ from {noise.records[0].name}'s. "
            "Measure them apart. For Rayleigh waves, spac and esac can take them together."
        )
    with concerning(gathers[0].name):
        panel = method(noise)
    inside = (panel.curve.velocity >= (limits.vmin or 0)) & (panel.curve.velocity <= (limits.vmax or np.inf))
    panel = Panel(panel.gather, panel.image, panel.curve.select(inside), panel.extras)
    return gathered(
        [panel], limits, "no frequency has a coherent wavefield within the array's limits of resolution and aliasing"
    )


def longest_run(k: Floats, good: Bools, frequency: Floats) -> Bools:
    """The longest stretch of good picks whose wavenumber rises as a mode's does. Aliased picks fall, or jump."""
    runs: list[list[int]] = []
    for n in np.flatnonzero(good).tolist():
        for run in runs:
            step, rise = np.log(frequency[n] / frequency[run[-1]]), np.log(k[n] / k[run[-1]])
            if n - run[-1] <= 4 and 0.6 * step - 0.06 < rise < 4 * step + 0.1 and k[n] > 0.94 * k[run].max():
                run.append(n)
                break
        else:
            runs.append([n])
    rising = [
        run
        for run in runs
        if len(run) >= 3 and np.log(k[run[-1]] / k[run[0]]) > 0.6 * np.log(frequency[run[-1]] / frequency[run[0]])
    ]
    spans = [np.log(k[run[-1]] / k[run[0]]) * min(len(run) / 8, 1) for run in rising]
    best = next(
        (run for run, span in zip(rising, spans, strict=True) if span >= 0.6 * max(spans)), []
    )  # the lowest that is long
    return np.isin(np.arange(k.size), best if frequency.size >= 4 else np.flatnonzero(good))
