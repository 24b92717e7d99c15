"""Spatial autocorrelation (Aki 1957), averaged over a ring or over time (Park & Kang 2015)."""

from typing import Literal

import numpy as np
import scipy

from ...core.arrays import Complexes, Floats
from ...core.errors import InputError
from ...core.findings import doubt, note
from ...core.settings import Count, Positive
from ...records import Curve
from ..measurement import Panel, combine
from .pipeline import Noise, Windows

VALID_KR = (1.0, 3.2)  # below, J₀ is too flat and sensor noise decides; above, too flat again, and the ring too sparse
_ONE_LINE = 0.8  # the length of the pairs' mean direction
_BATCHES = 8
_LOUD = 4.0  # times the median power


def doubt_if_linear(vectors: Floats) -> None:
    """`vectors` run between the stations of each pair, m."""
    if abs(np.mean(np.exp(2j * np.arctan2(*vectors.T)))) > _ONE_LINE:
        doubt(
            "linear-array",
            "The curve",
            "The stations lie nearly on one line, so the result holds only if the noise comes from all sides. If it "
            "comes from beside the line, the velocities are an upper bound.",
        )


def coefficients(
    windows: Windows, i: np.ndarray, j: np.ndarray, by_centre: bool, records: int
) -> tuple[Complexes, Complexes]:
    """Each pair's coefficient, frequencies × pairs; and the same from separate batches of windows, for its scatter.

    The loudest windows are turned down, so that a minute does not outweigh an hour. Scaling every window to the same
    power would bias the coefficient, as a ratio of two noisy numbers.
    """
    power = np.einsum("fwii->fwi", windows.matrices).real
    level = power.mean(axis=2, keepdims=True)
    scale = np.maximum(level, _LOUD * np.median(level, axis=1, keepdims=True) + 1e-300)
    cross, power = windows.matrices[..., i, j] / scale, power / scale

    def over(parts: int) -> Complexes:
        out = []
        for part in np.array_split(np.arange(windows.time.size), min(parts, windows.time.size)):
            mean = np.maximum(power[:, part].mean(axis=1), 1e-300)
            out.append(cross[:, part].mean(axis=1) / (mean[:, i] if by_centre else np.sqrt(mean[:, i] * mean[:, j])))
        return np.array(out)

    return over(records).mean(axis=0), over(_BATCHES)


def horizontal_coefficients(
    windows: Windows, i: np.ndarray, j: np.ndarray, vectors: Floats
) -> tuple[Complexes, Complexes]:
    """As `coefficients`, for each pair's motion along it plus that across it; and then for across less along."""
    count, shape = windows.matrices.shape[-1] // 2, windows.matrices.shape[:2]
    (xx, xy), (yx, yy) = windows.matrices.reshape(*shape, 2, count, 2, count).transpose(2, 4, 0, 1, 3, 5)
    total, doubled = Windows(windows.frequency, windows.time, xx + yy), 2 * np.arctan2(vectors[:, 1], vectors[:, 0])
    sums = coefficients(total, i, j, False, 1)
    total.matrices[..., i, j] = np.cos(doubled) * (yy - xx)[..., i, j] - np.sin(doubled) * (xy + yx)[..., i, j]
    differences = coefficients(total, i, j, False, 1)
    return np.concatenate([sums[0], differences[0]], axis=-1), np.concatenate([sums[1], differences[1]], axis=-1)


def _in_turn(windows: Windows, i: np.ndarray, j: np.ndarray, by_centre: bool, records: int) -> list[Complexes]:
    """As `coefficients`, with each pair heard only during its own share of the time."""
    if windows.time.size < _BATCHES * i.size:
        raise InputError(
            f"in_turn needs {_BATCHES} windows for each of {i.size} pairs, and there are {windows.time.size} in all. "
            "Use a shorter window, or a longer record."
        )
    turns = np.arange(windows.time.size // i.size * i.size).reshape(i.size, -1)
    heard = [Windows(windows.frequency, windows.time[turn], windows.matrices[:, turn]) for turn in turns]
    found = [coefficients(part, i[[n]], j[[n]], by_centre, records) for n, part in enumerate(heard)]
    return [np.concatenate(arrays, axis=-1) for arrays in zip(*found, strict=True)]


def directional_error(k: Floats, vectors: Floats, values: Complexes) -> Floats:
    """The relative error of each wavenumber that one-sided noise may cause, which is warned of where it is large.

    It is the error that one plane wave would cause on these pairs, over all its directions, times the imaginary parts
    of `values` (wavenumbers × pairs) over those of such a wave. Waves from opposite sides leave no imaginary part.
    """
    azimuth, errors = np.linspace(0, np.pi, 24, endpoint=False), np.zeros(k.size)
    along, distance = vectors @ np.array([np.sin(azimuth), np.cos(azimuth)]), np.hypot(*vectors.T)
    for n, one in enumerate(k):
        slope = one * distance * scipy.special.j1(one * distance)
        bias = slope @ (np.cos(one * along) - scipy.special.j0(one * distance)[:, None]) / (slope @ slope)
        one_sided = min(np.mean(values[n].imag ** 2) / np.mean(np.sin(one * along) ** 2), 1.0)
        errors[n] = np.sqrt(one_sided * np.mean(bias**2))
    if k.size and np.median(errors) > 0.05:
        note(
            "one-sided-noise",
            "The noise is one-sided, and the station pairs do not span the azimuths evenly, so the velocities are "
            "biased. Their std allows for it. With three or more stations off one line, use capon.",
        )
    return errors


def _rings(vectors: Floats) -> list[np.ndarray]:
    """Pairs of nearly one length. Those that span the azimuths are used, if any do."""
    distance, left, rings = np.hypot(*vectors.T), np.ones(len(vectors), dtype=bool), []
    while left.any():
        members = left & (distance >= distance[left, None]) & (distance <= 1.2 * distance[left, None])
        best = members[np.argmax(members.sum(axis=1))]
        rings.append(np.flatnonzero(best))
        left &= ~best
    doubled = np.exp(2j * np.arctan2(*vectors.T))
    spanning = [ring for ring in rings if ring.size >= 3 and abs(doubled[ring].mean()) < 0.4]
    if not spanning:
        note(
            "narrow-array",
            "No ring of station pairs spans the azimuths, so the result holds only if the noise comes from all sides.",
        )
        doubt_if_linear(vectors)
    return sorted(spanning or rings, key=lambda ring: distance[ring].mean())


def _velocities(frequency: Floats, value: Floats, error: Floats, distance: Floats) -> Curve:
    """Solve mean J₀(k r) = value on the first descent of the coefficient, from its highest point to its first
    trough."""
    smooth = scipy.ndimage.gaussian_filter1d(value, 1.0, mode="nearest")
    past = np.cumsum((smooth < 0) & (np.maximum.accumulate(smooth) > 0.45)) > 0  # one direction's cosine returns to 1
    top = int(np.argmax(np.where(past, -1, smooth)))
    end = top
    while end + 1 < value.size and (smooth[end] > -0.15 or smooth[end + 1] < smooth[end]):
        end += 1
    end = top + int(np.argmin(smooth[top : end + 1]))
    radius = distance.mean()
    kr = np.linspace(0, 3.6, 400)
    model = np.minimum.accumulate(scipy.special.j0(kr[:, None] * distance / radius).mean(axis=1))
    found = np.interp(-value, -model, kr)
    index = np.arange(value.size)
    keep = (index >= top) & (index <= end) & (found >= VALID_KR[0]) & (found <= VALID_KR[1]) & (smooth[top] > 0.45)
    keep &= np.cumsum((index > top) & (np.interp(-smooth, -model, kr) > VALID_KR[1])) == 0
    # A coefficient that levels off short of the trough, through noise or a higher mode, would read as a rising
    # velocity.
    ahead = np.minimum(index + 3, value.size - 1)
    seen = np.maximum(np.interp(-smooth, -model, kr), 1e-3)
    stalled = (np.log(seen[ahead] / seen) < 0.55 * np.log(frequency[ahead] / frequency)) & (seen > 2.4) & (index > top)
    keep &= np.cumsum(stalled) == 0
    lost = np.clip(1 - smooth[top], 0.02, 0.1) * np.abs(value)  # to incoherent noise, judged from the highest value
    relative = np.sqrt(error**2 + lost**2 + 0.005**2)[keep] / (found[keep] * scipy.special.j1(found[keep]))
    velocity = 2 * np.pi * frequency[keep] * radius / found[keep]
    return Curve(frequency[keep], velocity, relative * velocity)


def spac(
    noise: Noise,
    *,
    centre: Count | None = None,
    normalisation: Literal["coherency", "centre"] = "coherency",
    records: Count = 1,
    in_turn: bool = False,
    window: Positive | None = None,
    bandwidth: Positive | None = None,
) -> Panel:
    """Average the pairs' coefficients around each ring, and solve J₀(2πf r / c) for c where 1 ≤ kr ≤ 3.2.

    With `centre`, a channel number, only its pairs are used. The cross-spectrum is divided by both stations'
    amplitudes, or by the centre's power. `records` splits the time into so many successive records and averages their
    coefficients: with two channels, that is the temporal average. With `in_turn`, each pair is heard only during its
    own equal share of the time, as if two instruments were moved about. `window` is in s, and `bandwidth` in Hz.
    """
    i, j, vectors = noise.pairs()
    channels = noise.records[0].channel
    if normalisation == "centre" and centre is None:
        raise InputError('normalisation = "centre" needs to know which channel that is. Give centre.')
    if centre is not None:
        if centre not in channels:
            raise InputError(f"centre = {centre} is no working channel. Choose from {channels.tolist()}.")
        j = np.flatnonzero(channels != centre)
        i = np.full(j.size, np.argmax(channels == centre))
        vectors = noise.positions[i] - noise.positions[j]
    windows = noise.windows(window, bandwidth, overlap=0.5)
    values, batches = (_in_turn if in_turn else coefficients)(windows, i, j, normalisation == "centre", records)
    curves, rings = [], []
    for ring in _rings(vectors):
        distance, mean, parts = (
            np.hypot(*vectors[ring].T),
            values[:, ring].mean(axis=1),
            batches[..., ring].real.mean(axis=2),
        )
        error = parts.std(axis=0) / np.sqrt(len(parts) - 1) if len(parts) > 1 else np.full(mean.size, 0.2)
        picks = _velocities(windows.frequency, mean.real, error, distance)
        used = values[np.isin(windows.frequency, picks.frequency)][:, ring]
        bias = directional_error(2 * np.pi / picks.wavelength, vectors[ring], used)
        curves.append(Curve(picks.frequency, picks.velocity, np.hypot(picks.std, bias * picks.velocity)))
        rings.append({"distance": distance, "real": mean.real, "imaginary": mean.imag, "std": error})
    found = [curve for curve in curves if len(curve)]
    return Panel(
        noise.records[0],
        None,
        combine(found, "rings") if found else Curve([], []),
        {"spac": {"frequency": windows.frequency, "rings": rings}},
    )
