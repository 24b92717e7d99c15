"""A stationary random field of Rayleigh waves."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator
from scipy import fft

from ...core.arrays import Floats
from ...core.errors import InputError, warn
from ...core.limits import check_memory
from ...core.progress import Progress, silent
from ...core.settings import Count, Index, NonNegative, Number, Positive, Settings
from ...records import Gather
from ..ground.layers import LayeredModel
from ..modal.theory import solve_modes
from ..survey import Receivers

_LEVEL = 1e-6  # RMS vertical velocity, m/s


class AmbientField(Settings):
    """Plane waves from distant sources, which come and go. Azimuths are in degrees, clockwise from +y (north)."""

    band: tuple[Positive, Positive] = (0.5, 20.0)
    """The flat part of the spectrum, Hz."""
    back_azimuth: Number | tuple[tuple[Positive, Number], ...] = 0.0
    """Where the middle of the sector lies; or [frequency, azimuth] pairs to interpolate."""
    sector: Annotated[NonNegative, Field(le=360)] | tuple[tuple[Positive, NonNegative], ...] = 360.0
    """Its full width: 360 is isotropic, and 0 a single direction; or [frequency, width] pairs."""
    drift: Number = 0.0
    """How fast the sector turns, degrees an hour."""
    modes: Annotated[tuple[Index, ...], Field(min_length=1)] = (0,)
    """They share the power as vertical forces on the surface would excite them."""
    waves: Annotated[Count, Field(le=1000)] = 12
    """How many sources are heard at a time. Each lasts some 40 s."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.band[0] >= self.band[1]:
            raise ValueError(f"band = {list(self.band)} is empty. Give its low end, then its high end.")
        for table in (self.back_azimuth, self.sector):
            if isinstance(table, tuple) and (not table or (np.diff([f for f, _ in table]) <= 0).any()):
                raise ValueError("[frequency, degrees] pairs must be in order of rising frequency.")
        return self


def _by_frequency(value: float | tuple[tuple[float, float], ...], frequency: Floats) -> Floats:
    at, degrees = np.array(value if isinstance(value, tuple) else [(1.0, value)]).T
    return np.asarray(np.radians(np.interp(frequency, at, degrees)))


def ambient_record(
    model: LayeredModel,
    field: AmbientField,
    receivers: Receivers,
    rng: np.random.Generator,
    progress: Progress = silent,
) -> Gather:
    """Vertical particle velocity at any stations, summed from travelling waves with random amplitudes and
    directions."""
    if receivers.component != "z":
        raise InputError("an ambient field has only the vertical component. Leave out component.")
    low, high = field.band
    if 1.2 * high > 0.5 / receivers.dt:
        raise InputError(f"the band reaches {high:g} Hz, too near the Nyquist frequency. Lower it, or shorten dt.")
    check_memory(24.0 * receivers.x.size * receivers.samples, "The ambient record", "Shorten it.")
    if model.damping.any():
        warn("Damping has no effect on an ambient field, whose sources are far away and whose level is given.")
    x, y = receivers.x - receivers.x.mean(), receivers.y - receivers.y.mean()
    span = max(40.0, 20 / low, 100 * np.hypot(x, y).max() / model.vs.min())  # far longer than any delay
    half = fft.next_fast_len(int(span / 2 / receivers.dt), real=True)
    every = fft.rfftfreq(2 * half, receivers.dt)
    bins = np.flatnonzero((every > 0.8 * low) & (every < 1.2 * high))
    f = every[bins]
    solved, modes = solve_modes(model, f, max(field.modes) + 1, step=1.03), sorted(set(field.modes))
    k = np.nan_to_num(2 * np.pi * f / solved.phase[modes])
    power = np.nan_to_num(solved.vertical[modes]) ** 2 * k  # far from a point force, amplitude is excitation times √k
    if not power.any():
        raise InputError(f"the model has none of the modes {modes} from {low:g} to {high:g} Hz. Change the band.")
    edge = np.clip(np.minimum((f / low - 0.8) / 0.2, (1.2 - f / high) / 0.2), 0, 1)
    amplitude = np.sqrt(power / np.maximum(power.sum(axis=0), 1e-300)) * np.sin(np.pi / 2 * edge) ** 2
    amplitude *= _LEVEL * half / np.sqrt(field.waves * np.sum(amplitude**2))
    middle, width = _by_frequency(field.back_azimuth, f), _by_frequency(field.sector, f)
    window = np.sin(np.pi * (np.arange(2 * half) + 0.5) / (2 * half))  # squares add to 1: the power is steady
    blocks = receivers.samples // half + 2
    out, spectrum = np.zeros((x.size, (blocks + 1) * half)), np.zeros((x.size, half + 1), dtype=np.complex128)
    for block in range(blocks):
        turned = np.radians(field.drift) * block * half * receivers.dt / 3600
        azimuth = (middle + turned + width * rng.uniform(-0.5, 0.5, (field.waves, 1))).astype(np.float32)
        ahead = (x[:, None, None] * np.sin(azimuth) + y[:, None, None] * np.cos(azimuth)).astype(np.float32)
        spectrum[:] = 0
        for wavenumber, size in zip(k.astype(np.float32), amplitude, strict=True):
            draws = rng.standard_normal((field.waves, 2 * f.size)).view(np.complex128)
            phase = wavenumber * ahead  # a station nearer the source hears it earlier
            spectrum[:, bins] += size * np.sum(draws * (np.cos(phase) + 1j * np.sin(phase)), axis=1)
        out[:, block * half : (block + 2) * half] += window * fft.irfft(spectrum)
        progress("Ambient field", (block + 1) / blocks)
    return Gather(out[:, half : half + receivers.samples], receivers.dt, 0.0, receivers.x, receivers.y, timed=False)
