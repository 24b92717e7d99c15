"""A stationary random field of Rayleigh and Love waves."""

from typing import Annotated, NamedTuple, Self

import numpy as np
import scipy
from pydantic import Field, model_validator

from ...core.arrays import Complexes, Floats, handed_over
from ...core.errors import InputError
from ...core.findings import note
from ...core.limits import check_memory
from ...core.progress import Progress, silent
from ...core.settings import Count, Index, NonNegative, Number, Positive, Settings
from ...records import Gather
from ..ground.layers import LayeredModel
from ..ground.water import require_land
from ..modal.shapes import surface_motion
from ..modal.theory import layer_rows, solve_modes
from ..survey import Receivers

_LEVEL = 1e-6  # RMS velocity of the Rayleigh waves, m/s


class AmbientField(Settings):
    """Plane waves from distant sources, which come and go. Azimuths are in degrees, clockwise from +y (north)."""

    band: tuple[Positive, Positive] = (0.5, 20.0)
    """The frequency band in which the noise spectrum is flat, Hz."""
    back_azimuth: Number | tuple[tuple[Positive, Number], ...] = 0.0
    """The middle of the sector of directions from which the waves come, in degrees clockwise from +y (north). Give one
    value, or [frequency, azimuth] pairs that are interpolated."""
    sector: Annotated[NonNegative, Field(le=360)] | tuple[tuple[Positive, NonNegative], ...] = 360.0
    """The full width of the sector from which the waves come, in degrees: 360 is isotropic noise, and 0 is a single
    direction. Give one value, or [frequency, width] pairs."""
    drift: Number = 0.0
    """How fast the sector of directions turns, in degrees per hour."""
    modes: Annotated[tuple[Index, ...], Field(min_length=1)] = (0,)
    """The modes in the noise. Their relative power is that which vertical forces on the surface would excite."""
    waves: Annotated[Count, Field(le=1000)] = 12
    """The number of sources that are active at the same time. Each lasts about 40 s."""
    love: Annotated[NonNegative, Field(lt=1)] = 0.5
    """The fraction of the horizontal power that Love waves carry, at frequencies where the ground has a Love mode that
    is listed in `modes`."""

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


class _Mode(NamedTuple):
    """By frequency."""

    k: Floats
    down: Floats
    ahead: Complexes  # along its path
    aside: Floats


def _rayleigh_modes(model: LayeredModel, field: AmbientField, f: Floats, horizontal: bool) -> list[_Mode]:
    """With a power of 1 in all the components that are recorded, so that none is unbounded where another vanishes."""
    solved, modes = solve_modes(model, f, max(field.modes) + 1, step=1.03), sorted(set(field.modes))
    k = np.nan_to_num(2 * np.pi * f / solved.phase[modes])
    power = np.nan_to_num(solved.vertical[modes]) ** 2 * k  # far from a point force, amplitude is excitation times √k
    if not power.any():
        low, high = field.band
        raise InputError(f"the model has none of the modes {modes} from {low:g} to {high:g} Hz. Change the band.")
    ratio, layers = np.zeros_like(power), layer_rows(model)
    for row, n in np.argwhere(power > 0) if horizontal else ():
        along, down = surface_motion(layers, f[n], solved.phase[modes[row], n])
        ratio[row, n] = along / down
    down = np.sqrt(power / np.maximum(np.sum(power * (1 + ratio**2), axis=0), 1e-300))
    return [_Mode(*parts) for parts in zip(k, down, -1j * down * ratio, 0 * down, strict=True)]


def _love_modes(model: LayeredModel, field: AmbientField, f: Floats, rayleigh: list[_Mode]) -> list[_Mode]:
    solved, modes = solve_modes(model, f, max(field.modes) + 1, "love", step=1.03), sorted(set(field.modes))
    k = np.nan_to_num(2 * np.pi * f / solved.phase[modes])
    power = np.nan_to_num(solved.horizontal[modes]) ** 2 * k
    total = field.love / (1 - field.love) * sum(np.abs(mode.ahead) ** 2 for mode in rayleigh)
    aside = np.sqrt(total * power / np.maximum(power.sum(axis=0), 1e-300))
    return [_Mode(*parts) for parts in zip(k, 0 * k, 0j * k, aside, strict=True)]


def _motion(
    model: LayeredModel,
    field: AmbientField,
    receivers: Receivers,
    rng: np.random.Generator,
    horizontal: bool,
    progress: Progress,
) -> list[Gather]:
    """Summed from travelling waves with random amplitudes and directions: z, and perhaps x and y."""
    (low, high), components = field.band, "zxy" if horizontal else "z"
    require_land(model, "an ambient field")
    if 1.2 * high > 0.5 / receivers.dt:
        raise InputError(f"the band reaches {high:g} Hz, too near the Nyquist frequency. Lower it, or shorten dt.")
    check_memory(24.0 * len(components) * receivers.x.size * receivers.samples, "The ambient record", "Shorten it.")
    if model.damping.any():
        note(
            "damping-unused",
            "Damping has no effect on an ambient field, whose sources are far away and whose level is given.",
        )
    x, y = receivers.x - receivers.x.mean(), receivers.y - receivers.y.mean()
    span = max(40.0, 20 / low, 100 * np.hypot(x, y).max() / model.vs.min())  # far longer than any delay
    half = scipy.fft.next_fast_len(int(span / 2 / receivers.dt), real=True)
    every = scipy.fft.rfftfreq(2 * half, receivers.dt)
    bins = np.flatnonzero((every > 0.8 * low) & (every < 1.2 * high))
    f = every[bins]
    kinds = [rayleigh := _rayleigh_modes(model, field, f, horizontal)]
    kinds += [_love_modes(model, field, f, rayleigh)] if horizontal and field.love else []
    level = np.sin(np.pi / 2 * np.clip(np.minimum((f / low - 0.8) / 0.2, (1.2 - f / high) / 0.2), 0, 1)) ** 2
    power = sum(np.sum(level**2 * (mode.down**2 + np.abs(mode.ahead) ** 2)) for mode in rayleigh)
    level *= _LEVEL * half / np.sqrt(field.waves * power)
    middle, width = _by_frequency(field.back_azimuth, f), _by_frequency(field.sector, f)
    window = np.sin(np.pi * (np.arange(2 * half) + 0.5) / (2 * half))  # squares add to 1: the power is steady
    blocks = receivers.samples // half + 2
    records = [np.zeros((x.size, receivers.samples)) for _ in components]
    for block in range(blocks):
        spectrum = np.zeros((len(components), x.size, half + 1), dtype=np.complex128)
        turned = np.radians(field.drift) * block * half * receivers.dt / 3600
        for modes in kinds:
            azimuth = (middle + turned + width * rng.uniform(-0.5, 0.5, (field.waves, 1))).astype(np.float32)
            east, north = np.sin(azimuth), np.cos(azimuth)  # towards the source
            nearer = (x[:, None, None] * east + y[:, None, None] * north).astype(np.float32)
            for mode in modes:
                draws = level * rng.standard_normal((field.waves, 2 * f.size)).view(np.complex128)
                phase = mode.k.astype(np.float32) * nearer  # a station nearer the source hears it earlier
                waves = draws * (np.cos(phase) + 1j * np.sin(phase))
                shares = (mode.down, mode.aside * north - mode.ahead * east, -mode.aside * east - mode.ahead * north)
                for own, share in zip(spectrum, shares, strict=False):
                    own[:, bins] += np.sum(waves * share, axis=1)
        start = (block - 1) * half  # the first and the last blocks reach beyond the record
        for record, piece in zip(records, window * scipy.fft.irfft(spectrum), strict=True):
            inside = record[:, max(start, 0) : start + 2 * half]
            inside += piece[:, max(-start, 0) :][:, : inside.shape[1]]
        progress("Ambient field", (block + 1) / blocks)
    return [
        Gather(
            handed_over(receivers.sensed(data)),
            receivers.dt,
            0.0,
            receivers.x,
            receivers.y,
            timed=False,
            component=component,
            quantity="" if receivers.quantity == "velocity" else receivers.quantity,
            response=receivers.response,
        )
        for data, component in zip(records, components, strict=True)
    ]


def ambient_components(
    model: LayeredModel,
    field: AmbientField,
    receivers: Receivers,
    rng: np.random.Generator,
    progress: Progress = silent,
) -> list[Gather]:
    """The particle velocity of one field at any stations: down, along x (east) and along y (north)."""
    return _motion(model, field, receivers, rng, True, progress)


def ambient_record(
    model: LayeredModel,
    field: AmbientField,
    receivers: Receivers,
    rng: np.random.Generator,
    progress: Progress = silent,
) -> Gather:
    """The receivers' one component. For several of the same field, use `ambient_components`."""
    found = _motion(model, field, receivers, rng, receivers.component != "z", progress)
    return found["zxy".index(receivers.component)]
