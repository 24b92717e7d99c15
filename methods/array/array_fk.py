"""Frequency-wavenumber analysis of a 2-D array: the conventional beam, and Capon's (1969)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Complexes, Floats, require_positive
from ...core.errors import InputError
from ...core.settings import Positive
from ...records import Curve, DispersionImage, Gather
from ..axes import velocity_axis
from ..measurement import Panel
from ..options import Limits
from .pipeline import Noise, longest_run, noise_of

_LOADING = 0.01
_BLOCK = 2_000_000


class ArrayLimits(NamedTuple):
    """Wavenumbers, rad/m, from the array's response in its worst direction."""

    resolution: float  # where the main lobe has fallen to half power
    aliasing: float  # half way to the first side lobe of 0.7, past which a wave and its alias change places


def array_limits(positions: Floats) -> ArrayLimits:
    centred = positions - positions.mean(axis=0)
    spread = np.linalg.svd(centred, compute_uv=False) / np.sqrt(len(centred))
    if len(centred) < 3 or spread[1] < 0.05 * spread[0]:
        raise InputError(
            "f-k analysis needs three or more stations that are not on one line. Give their x and y with --coordinates."
        )
    nearest = np.sort(np.linalg.norm(centred[:, None] - centred, axis=2), axis=1)[:, 1]
    k = np.arange(1, 2000) * 0.04 / spread[0]
    k = k[k < 4 * np.pi / np.median(nearest)]
    azimuth = np.linspace(0, np.pi, 120, endpoint=False)
    along = centred @ np.array([np.sin(azimuth), np.cos(azimuth)])
    response = np.array([np.max(np.abs(np.exp(1j * one * along).mean(axis=0)) ** 2) for one in k])
    edge = int(np.argmax(response < 0.5))
    lobes = (
        np.flatnonzero((response[1:-1] > 0.7) & (response[1:-1] >= response[:-2]) & (response[1:-1] > response[2:])) + 1
    )
    return ArrayLimits(float(k[edge]), float(k[lobes[lobes > edge].min(initial=k.size - 1)] / 2))


def _forms(matrices: Complexes, loading: float | None) -> Complexes:
    """Coherency matrices for the conventional beam; minus their loaded inverses for Capon's. Larger is stronger."""
    size = np.sqrt(np.maximum(np.einsum("...ii->...i", matrices).real, 1e-300))
    coherency = matrices / size[..., None] / size[..., None, :]
    return np.asarray(coherency if loading is None else -np.linalg.inv(coherency + loading * np.eye(size.shape[-1])))


def _peaks(terms: Complexes, vectors: Floats, grid: Floats, step: float) -> Floats:
    """For each row of pair terms, the wavenumber vector that maximises Re Σ term · exp(-i k · vector)."""
    phase = grid @ vectors.T
    basis = np.hstack([np.cos(phase), np.sin(phase)]).T.astype(np.float32)
    rows = np.hstack([terms.real, terms.imag]).astype(np.float32)
    block = max(_BLOCK // len(grid), 1)
    best = grid[np.concatenate([np.argmax(rows[at : at + block] @ basis, axis=1) for at in range(0, len(rows), block)])]
    moves = np.array([(a, b) for a in (0, -1, 1) for b in (0, -1, 1)], dtype=float)
    terms = terms * np.exp(-1j * best @ vectors.T)
    for _ in range(14):  # a pattern search, with the phase kept up to date in the terms
        step *= 0.62
        turns = np.exp(-1j * step * moves @ vectors.T)
        choice = np.argmax((terms @ turns.T).real, axis=1)
        best, terms = best + step * moves[choice], terms * turns[choice]
    return np.asarray(best)


def _analyse(noise: Noise, window: float | None, bandwidth: float | None, loading: float | None) -> Panel:
    limits, (i, j, vectors) = array_limits(noise.positions), noise.pairs()
    windows = noise.windows(window, bandwidth, overlap=0.0)
    f, step = windows.frequency, max(np.pi / np.hypot(*vectors.T).max() / 8, limits.aliasing / 80)
    axis = step * np.arange(-int(limits.aliasing / step), int(limits.aliasing / step) + 1)
    grid = np.array(np.meshgrid(axis, axis)).reshape(2, -1).T
    grid = grid[np.hypot(*grid.T) <= limits.aliasing]
    found, semblance = np.empty((f.size, windows.time.size, 2)), np.empty((f.size, windows.time.size))
    for n, matrices in enumerate(windows.matrices):
        found[n] = _peaks(_forms(matrices, loading)[:, i, j], vectors, grid, step)
        beam = np.sum(_forms(matrices, None)[:, i, j] * np.exp(-1j * found[n] @ vectors.T), axis=1).real
        semblance[n] = (len(noise.positions) + 2 * beam) / len(noise.positions) ** 2
        noise.progress("Beams", (n + 1) / f.size)
    k = np.maximum(np.linalg.norm(found, axis=2), 1e-3 * step)
    velocity, azimuth = 2 * np.pi * f[:, None] / k, np.degrees(np.arctan2(found[..., 0], found[..., 1])) % 360
    allowed = (velocity >= (noise.limits.vmin or 0)) & (velocity <= (noise.limits.vmax or np.inf))
    middle, scatter = np.ones(f.size), np.full(f.size, np.inf)
    for n in np.flatnonzero(allowed.mean(axis=1) > 0.3).tolist():
        logs = np.log(k[n, allowed[n]])
        middle[n], scatter[n] = np.exp(np.median(logs)), np.median(np.abs(logs - np.median(logs))) / 0.6745
    good = (middle >= limits.resolution) & (middle <= 0.95 * limits.aliasing) & (scatter < 0.3)
    keep, picked = longest_run(middle, good, f), 2 * np.pi * f / middle
    span = picked[keep] if keep.any() else np.median(velocity, axis=1)
    speeds = velocity_axis(noise.limits, 0.5 * span.min(), 2 * span.max(), 0.02)
    density = np.array([np.exp(-0.5 * (np.log(row[:2000, None] / speeds) / 0.03) ** 2).sum(axis=0) for row in velocity])
    beams = {
        "frequency": f,
        "time": windows.time,
        "velocity": velocity,
        "back_azimuth": azimuth,
        "semblance": semblance,
    }
    curve = Curve(f[keep], picked[keep], np.maximum(scatter[keep], 0.005) * picked[keep])
    return Panel(noise.records[0], DispersionImage(f, speeds, density), curve, {"beams": beams | limits._asdict()})


def array_fk(noise: Noise, *, window: Positive | None = None, bandwidth: Positive | None = None) -> Panel:
    """The peak of aᴴ C a in every window and band. The curve is the median over windows, and its std their scatter.

    `window` is in s, and `bandwidth` in Hz.
    """
    return _analyse(noise, window, bandwidth, None)


def capon(
    noise: Noise, *, window: Positive | None = None, bandwidth: Positive | None = None, loading: Positive = _LOADING
) -> Panel:
    """As `array_fk`, with the peak of 1 / aᴴ (C + loading · I)⁻¹ a."""
    return _analyse(noise, window, bandwidth, loading)


def beam_power(
    gather: Gather, frequency: float, back_azimuth: ArrayLike, velocity: ArrayLike, loading: float | None = None
) -> Floats:
    """The whole record's beam at one frequency (Hz), as back-azimuths (degrees from +y) × velocities (m/s).

    It is the conventional beam, or Capon's if a diagonal `loading` such as 0.01 is given.
    """
    require_positive(
        np.append(velocity, [frequency, 1.0 if loading is None else loading]), "velocity, frequency and loading"
    )
    noise = noise_of([gather], Limits(fmin=frequency, fmax=1.001 * frequency, df=frequency))
    form = _forms(noise.windows(None, None, overlap=0.5).matrices[0].mean(axis=0), loading)
    angle = np.radians(np.atleast_1d(back_azimuth))
    ahead = np.column_stack([np.sin(angle), np.cos(angle)]) @ noise.positions.T
    steering = np.exp(2j * np.pi * frequency * ahead[:, None, :] / np.atleast_1d(velocity)[:, None])
    power = np.einsum("avi,ij,avj->av", steering.conj(), form, steering).real
    return np.asarray(power / len(form) ** 2 if loading is None else -1 / power)
