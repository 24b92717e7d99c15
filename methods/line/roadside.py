"""A virtual shot gather from traffic on a road that runs beside the line.

Waves from such a road cross the line at an angle, so the lag between two receivers belongs to the difference of their
distances from the vehicle, and not to their spacing. The vehicle is found in each short window, from the curvature of
its wavefront and the road's known distance. Each pair's correlation is then stacked at that difference of distances.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from ...core.arrays import Complexes, Floats
from ...core.errors import InputError, MeasurementError
from ...core.progress import Progress
from ...records import Gather
from ..spectra import unit_modulus
from ..spread import Spread

_STRAIGHT = 0.02  # a line's width over its length
_LEAST_BEAMS = 6  # up to aliasing: about as many receivers
_PLACES = 160  # along the road, at even steps of the angle from the line's middle
_FREQUENCIES = 24
_MOST_WINDOWS = 200  # for finding the wavenumbers
_CLEAR = 0.3  # of the best frequency's fit
_REFERENCES = 3  # receivers that each window's are correlated with
_LEAST_FILL = 0.05  # of the fullest offset's pairs


@dataclass(frozen=True)
class _Survey:
    along: Floats  # each receiver's place on the line, from its middle
    road: float

    def distances(self, count: int) -> Floats:
        """Places on the road × receivers."""
        angle = np.pi * (np.arange(count) + 0.5) / count
        reach = np.hypot(self.road, np.ptp(self.along) / 2)
        return np.asarray(np.hypot(reach / np.tan(angle)[:, None] - self.along, self.road))


def _along(gather: Gather) -> Floats:
    places = np.column_stack([gather.x, 0 * gather.x if gather.y is None else gather.y])
    _, extent, axes = np.linalg.svd(places - places.mean(axis=0), full_matrices=False)
    if extent[1] > _STRAIGHT * extent[0]:
        raise InputError("road_distance needs receivers on a straight line. For an array, use capon or esac.")
    along = places @ axes[0]
    return np.asarray(along - (along.min() + along.max()) / 2)


def _spectra(records: Sequence[Gather], length: int, hop: int) -> Iterator[Complexes]:
    """Receivers × frequencies, of each window in which no channel is silent."""
    taper = np.hanning(length + 2)[1:-1] ** 0.5
    for record in records:
        for window in sliding_window_view(record.data, length, axis=1)[:, ::hop].transpose(1, 0, 2):
            if np.ptp(window, axis=1).all():
                yield scipy.fft.rfft((window - window.mean(axis=1, keepdims=True)) * taper, 2 * length)


def _wavenumbers(values: Complexes, survey: _Survey, spread: Spread) -> tuple[Floats, Floats]:
    """At each frequency, the one that best fits all windows, each with its own source; and how well.

    A vehicle may be beyond either end, so waves alias at two spacings. Frequencies past that get no weight.
    `values` are frequencies × windows × receivers.
    """
    k, distances = np.arange(spread.beam, spread.aliased / 2, spread.beam / 6), survey.distances(_PLACES)
    flat, fit = values.reshape(-1, values.shape[2]).astype(np.complex64), np.zeros((len(values), k.size))
    for n, one in enumerate(k):
        beams = np.abs(flat @ np.exp(1j * one * distances.T).astype(np.complex64)).max(axis=1) / values.shape[2]
        fit[:, n] = np.mean(beams.reshape(values.shape[:2]) ** 4, axis=1)
    top, rows = np.clip(fit.argmax(axis=1), 1, k.size - 2), np.arange(len(fit))
    before, here, after = fit[rows, top - 1], fit[rows, top], fit[rows, top + 1]
    shift = np.clip(0.5 * (before - after) / np.minimum(before - 2 * here + after, -1e-12), -1, 1)
    weight = np.maximum(here - np.median(fit, axis=1), 1e-12)
    rising = scipy.ndimage.median_filter(np.where(weight > _CLEAR * weight.max(), top, 0), 3, mode="nearest")
    return k[top] + shift * (k[1] - k[0]), weight * (rows <= rising.argmax())


def roadside_gather(
    records: Sequence[Gather],
    road: float,
    length: int,
    hop: int,
    denominator: Callable[[Floats, Floats], Floats],
    progress: Progress,
) -> Gather:
    """`length` and `hop` are a window's, in samples. `denominator` takes the sizes of two spectra."""
    first = records[0]
    survey = _Survey(_along(first), road)
    spread = Spread.of(Gather(first.data[:, :2], first.dt, 0.0, survey.along, source_x=survey.along.min()))
    if spread.aliased < _LEAST_BEAMS * spread.beam:
        raise InputError(f"road_distance needs more receivers than {first.x.size} to find the vehicles. Leave it out.")
    total = sum((record.data.shape[1] - length) // hop + 1 for record in records)
    some = np.array(list(_spectra(records, length, hop * max(total // _MOST_WINDOWS, 1))))
    if not some.size:
        raise MeasurementError("no window has every channel alive. Leave the silent ones out with --channels.")
    unit = unit_modulus(some[:, np.argsort(survey.along)])
    coherent = np.abs((unit[:, 1:] * unit[:, :-1].conj()).mean(axis=1)).mean(axis=0)
    level = np.median(np.abs(some).mean(axis=0), axis=0)
    heard = np.flatnonzero((coherent > 0.5 * coherent[4:].max()) & (level > 0.03 * level[4:].max()))
    bins = np.unique(heard[np.linspace(0, heard.size - 1, _FREQUENCIES).round().astype(int)])
    k, weight = _wavenumbers(unit_modulus(some[:, :, bins]).transpose(2, 0, 1), survey, spread)
    distances = survey.distances(8 * _PLACES)
    steering = np.exp(1j * k[:, None, None] * distances)
    step = np.median(np.diff(np.sort(survey.along))) / 2
    offsets = step * np.arange(round(np.ptp(survey.along) / step) + 1)
    stack, fill = np.zeros((offsets.size, length + 1), dtype=np.complex128), np.zeros(offsets.size)
    for n, values in enumerate(_spectra(records, length, hop)):
        beams = np.abs(np.einsum("fpr,rf->fp", steering, unit_modulus(values[:, bins]))) / len(values)
        focus = weight @ beams**2 / weight.sum()
        distance, size = distances[focus.argmax()], np.abs(values)
        for reference in np.argsort(distance)[:_REFERENCES]:
            further = distance > distance[reference]
            below = denominator(size[reference], size[further])
            pairs = values[further] * values[reference].conj() / np.maximum(below, 1e-290)
            share = focus.max() ** 4 * np.maximum(
                1 - np.abs(offsets[:, None] - (distance - distance[reference])[further]) / step, 0
            )
            stack, fill = stack + share @ pairs, fill + share.sum(axis=1)
        progress("Interferometry", min((n + 1) / total, 1.0))
    kept = (fill > _LEAST_FILL * fill.max()) & (offsets > 0)
    data = scipy.fft.irfft(stack[kept] / fill[kept, None], 2 * length)[:, :length]
    x = offsets[kept] + (first.x.min() + first.x.max() - offsets[kept][[0, -1]].sum()) / 2
    y = None if first.y is None else np.full(x.size, (first.y.min() + first.y.max()) / 2)
    name = f"{first.name}, virtual source for a road {road:g} m away".lstrip(", ")
    return Gather(
        data, first.dt, 0.0, x, y, x[0] - offsets[kept][0], 0.0 if y is None else y[0], name=name, virtual=True
    )
