"""The exact response of flat layers, by wavenumber integration of their dynamic stiffness.

The integral is a Fourier (line load) or Fourier-Bessel (point load) series on a radius so large that nothing returns
from it within the record, which makes the series exact. Frequencies are complex, which moves the poles off the path
and damps what would wrap around in time. No mode is ever sought, so it holds where none exists.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
import scipy

from ...core.arrays import Complexes, Floats
from ...core.errors import InputError
from ...core.findings import note
from ...core.limits import check_count, check_memory
from ...core.progress import Progress, silent
from ...records import Gather
from ...records.curve import require_choice
from ..ground.attenuation import dispersion_exponent, velocity_factor
from ..ground.layers import LayeredModel, require_model
from ..ground.water import require_land
from ..survey import EXPLOSION, Impacts, Receivers, check_survey, require_survey
from .flexibility import surface_flexibility
from .integration import even_integration
from .sweeps import ACROSS, ALONG, DOWN
from .tensor import pattern, terms_of

_BANDS = 4  # of frequency, each with wavenumbers only as far as its own poles reach
_DIPOLE = 5e-4  # wavelengths between an explosion's centre and its forces
_BLOCK = 40_000  # flexibilities at a time, which then stay in the processor's cache


class _Series(NamedTuple):
    """How the integrals over frequency and wavenumber are sampled."""

    lead: int  # samples before the record, back to when the ground is at rest
    size: int  # samples in the period of the Fourier series
    decay: float  # 1/s; the imaginary part of the angular frequencies is minus this
    frequency: Complexes  # Hz
    radius: float  # m


def _series(model: LayeredModel, impacts: Impacts, receivers: Receivers, padding: float) -> _Series:
    wavelet = impacts.wavelet
    dt = receivers.dt
    lead = max(int(np.ceil((receivers.t0 - impacts.start) / dt)), 0)
    samples = lead + receivers.samples
    overhang = wavelet.end - wavelet.start + wavelet.period  # s; room for an impact at the very end of the record
    size = scipy.fft.next_fast_len(int(padding * (1.5 * samples + overhang / dt)), real=True)
    period = size * dt
    decay = np.log(1e5) / period

    distance = np.hypot(receivers.x - impacts.x[:, None], receivers.y - impacts.y[:, None])
    fastest = np.max(model.vp * 10 ** dispersion_exponent(model.damping))
    travelled = fastest * (samples * dt + wavelet.period)
    radius = padding * 0.55 * (distance.max() + max(travelled, 2 * distance.max()))

    frequencies = wavelet.highest_frequency * period
    wavenumbers = 3.2 * radius * wavelet.highest_frequency / model.vs.min()
    remedy = "Shorten the record, or lower the source frequency."
    check_count(0.6 * wavenumbers * frequencies * len(model), 10**10, "layer matrices", remedy)
    check_memory(8 * wavenumbers * (np.unique(distance).size + 100), "The layered response", remedy)
    frequency = np.arange(int(frequencies) + 1) / period - 1j * decay / (2 * np.pi)
    return _Series(lead, size, decay, frequency, radius)


def _split_at(model: LayeredModel, depth: float) -> tuple[Floats, Floats, int]:
    """With an interface at `depth`: the layers for `surface_flexibility`, their damping, and which is below it."""
    tops = model.top
    if np.abs(tops - depth).min() > 1e-6:
        tops = np.union1d(tops, [depth])
    index = model.layer_at(tops)
    layers = np.array([np.append(np.diff(tops), 0.0), model.vp[index], model.vs[index], model.density[index]])
    return layers, model.damping[index], int(np.argmin(np.abs(tops - depth)))


def _axis(name: str, love: bool) -> int:
    if love:
        return ACROSS
    return DOWN if name == "z" else ALONG


def _transfer(
    model: LayeredModel,
    reference: float,
    direction: str,
    depth: float,
    offsets: Floats,
    series: _Series,
    point: bool,
    component: str,
    progress: Progress,
) -> dict[int, Complexes]:
    """Displacement over force, but for its pattern with azimuth: by Bessel order, frequencies × offsets."""
    frequency = series.frequency
    terms = terms_of(direction, component, point)
    layers, damping, loaded = _split_at(model, depth)
    footprint = 0.005 * model.vs.min() / reference
    if depth == 0 and offsets.min() < footprint:
        note(
            "receiver-under-load",
            f"Motion under a load is unbounded. Within {footprint:.2g} m of it, the load is spread over about that.",
        )
    out = {term.order: np.zeros((frequency.size, offsets.size), dtype=np.complex128) for term in terms}
    for band in np.array_split(np.arange(frequency.size), min(_BANDS, frequency.size)):
        poles = 1.6 * 2 * np.pi * np.abs(frequency[band]).max() / model.vs.min()
        matrices = {}
        for order in out:
            k, matrices[order] = even_integration(offsets, series.radius, poles, footprint, point, order)
        for block in np.array_split(band, min(band.size, band.size * k.size // _BLOCK + 1)):
            omega = 2 * np.pi * frequency[block]
            factor = velocity_factor(damping, frequency[block, None], reference)
            values = {}
            for love in {term.love for term in terms}:
                force = _axis(direction, love)
                motion = _axis(component, love)
                values[love] = surface_flexibility(k, omega, layers, factor, loaded, force, motion)
            for order, love, share in terms:
                parts = values[love].reshape(-1, k.size) @ matrices[order]
                out[order][block] += share * (parts[::2] + 1j * parts[1::2])
            progress("Layered response", ((block[-1] + 1) / frequency.size) ** 2)
    return out


def _impulse_spectra(
    model: LayeredModel, impacts: Impacts, receivers: Receivers, series: _Series, point: bool, progress: Progress
) -> Complexes:
    """The displacement if every impact were an impulse: frequencies × receivers."""
    start = receivers.t0 - series.lead * receivers.dt
    along = receivers.x - impacts.x[:, None]
    across = receivers.y - impacts.y[:, None]
    distance = np.hypot(along, across)
    heard = impacts.time + impacts.wavelet.start < receivers.end + impacts.wavelet.period / 2
    spectra = np.zeros((series.frequency.size, receivers.x.size), dtype=np.complex128)
    for source_depth, receiver_depth in product(np.unique(impacts.depth[heard]), np.unique(receivers.depth)):
        members = np.flatnonzero(heard & (impacts.depth == source_depth))
        own = np.flatnonzero(receivers.depth == receiver_depth)
        force, motion, sign = impacts.direction, receivers.component, 1
        if receiver_depth:  # by reciprocity, the force is put at the receiver
            force, motion, sign = motion, force, -1
        depth = max(source_depth, receiver_depth)
        offsets, index = np.unique(np.round(distance[members][:, own], 9), return_inverse=True)
        transfers = _transfer(model, impacts.frequency, force, depth, offsets, series, point, motion, progress)
        for i, columns in zip(members, index.reshape(members.size, -1), strict=True):
            heading = sign * np.array([along[i, own], across[i, own]]) / np.maximum(distance[i, own], 1e-12)
            delay = np.exp(-2j * np.pi * series.frequency * (impacts.time[i] - start))
            for order, transfer in transfers.items():
                share = pattern(order, force, motion, heading)
                spectra[:, own] += impacts.force[i] * delay[:, None] * transfer[:, columns] * share
    return spectra


def _as_forces(model: LayeredModel, impacts: Impacts, point: bool) -> list[Impacts]:
    """An explosion is a pair of opposite forces along each axis, very close together."""
    if impacts.direction != EXPLOSION:
        return [impacts]
    step = min(_DIPOLE * model.vs.min() / impacts.frequency, impacts.depth.min() / 2)
    side = np.repeat([1.0, -1.0], impacts.x.size)
    x, y, depth, time, force = np.tile([impacts.x, impacts.y, impacts.depth, impacts.time, impacts.force], 2)
    pairs = []
    for axis in "xzy" if point else "xz":
        dx, dz, dy = (step * side * (axis == own) for own in "xzy")
        pairs.append(Impacts(x + dx, impacts.wavelet, time, side * force / (2 * step), depth + dz, y + dy, axis))
    return pairs


def objection_to_depths(impacts: Impacts, receivers: Receivers) -> str | None:
    if impacts.depth.any() and receivers.depth.any():
        return "the layered response needs the source or the receivers on the surface. Use another solver."
    return None


def _traces(spectra: Complexes, series: _Series, receivers: Receivers) -> Floats:
    """From frequencies × receivers to receivers × samples, with the decay of the complex frequencies undone."""
    dt = receivers.dt
    samples = series.lead + receivers.samples
    finer = 2 * series.frequency.size // series.size + 1  # sample the motion itself, even where it reaches past Nyquist
    damped = scipy.fft.irfft(spectra.T, series.size * finer)[:, : samples * finer : finer] * (finer / dt)
    traces = damped * np.exp(series.decay * dt * np.arange(samples))
    return np.asarray(traces[:, series.lead :])


def layered_response(
    model: LayeredModel,
    impacts: Impacts,
    receivers: Receivers,
    load: str = "line",
    progress: Progress = silent,
    padding: float = 1.0,
) -> Gather:
    """The exact particle velocity, in m/s, under a "line" or "point" load.

    `padding` above 1 enlarges the radius and the time window beyond need, to check convergence.
    """
    require_model(model, "layered_response")
    require_survey(impacts, receivers)
    require_choice(load, "load", ("line", "point"))
    require_land(model, "the layered response")
    check_survey(impacts, receivers, load == "line")
    if objection := objection_to_depths(impacts, receivers):
        raise InputError(objection)
    model = model.at(impacts.frequency)
    points = receivers.points
    series = _series(model, impacts, points, padding)
    is_point = load == "point"
    forces = _as_forces(model, impacts, is_point)
    spectra = np.sum([_impulse_spectra(model, own, points, series, is_point, progress) for own in forces], axis=0)
    time_derivative = 2j * np.pi * series.frequency
    spectra *= (time_derivative * impacts.wavelet.spectrum(series.frequency))[:, None]
    return receivers.gather(_traces(spectra, series, points), impacts)
