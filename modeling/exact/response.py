"""The exact response of flat layers, by wavenumber integration of their dynamic stiffness.

The integral is a Fourier (line load) or Fourier-Bessel (point load) series on a radius so large that nothing returns
from it within the record, which makes the series exact. Frequencies are complex, which moves the poles off the path
and damps what would wrap around in time. No mode is ever sought, so it holds where none exists.
"""

import numpy as np
import scipy

from ...core.arrays import Complexes, Floats
from ...core.findings import note
from ...core.limits import check_count, check_memory
from ...core.progress import Progress, silent
from ...records import Gather
from ...records.curve import require_choice
from ..ground.attenuation import dispersion_exponent, velocity_factor
from ..ground.layers import LayeredModel
from ..ground.water import require_land
from ..survey import Impacts, Receivers, check_survey
from ..wavelets import BANDWIDTH, ricker_spectrum
from .flexibility import surface_flexibility
from .integration import even_integration
from .sweeps import ACROSS, ALONG, DOWN
from .tensor import pattern, terms_of

_BANDS = 4  # of frequency, each with wavenumbers only as far as its own poles reach
_BLOCK = 40_000  # flexibilities at a time, which then stay in the processor's cache


def _transfer(
    model: LayeredModel,
    impacts: Impacts,
    depth: float,
    offsets: Floats,
    frequency: Complexes,
    radius: float,
    point: bool,
    component: str,
    progress: Progress,
) -> dict[int, Complexes]:
    """Displacement over force, but for its pattern with azimuth: by Bessel order, frequencies × offsets."""
    peak, terms = impacts.frequency, terms_of(impacts.direction, component, point)
    tops = np.union1d(model.top, [depth] if np.abs(model.top - depth).min() > 1e-6 else [])
    index, loaded = model.layer_at(tops), int(np.argmin(np.abs(tops - depth)))
    layers = np.array([np.append(np.diff(tops), 0.0), model.vp[index], model.vs[index], model.density[index]])
    axes = {False: [DOWN if axis == "z" else ALONG for axis in (impacts.direction, component)], True: [ACROSS] * 2}
    footprint = 0.005 * model.vs.min() / peak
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
            k, matrices[order] = even_integration(offsets, radius, poles, footprint, point, order)
        for block in np.array_split(band, min(band.size, band.size * k.size // _BLOCK + 1)):
            factor = velocity_factor(model.damping[index], frequency[block, None], peak)
            ground = (k, 2 * np.pi * frequency[block], layers, factor, loaded)
            values = {love: surface_flexibility(*ground, *axes[love]) for love in {term.love for term in terms}}
            for order, love, share in terms:
                parts = values[love].reshape(-1, k.size) @ matrices[order]
                out[order][block] += share * (parts[::2] + 1j * parts[1::2])
            progress("Layered response", ((block[-1] + 1) / frequency.size) ** 2)
    return out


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
    require_choice(load, "load", ("line", "point"))
    require_land(model, "the layered response")
    check_survey(impacts, receivers, load == "line")
    peak, dt = impacts.frequency, receivers.dt
    lead = max(int(np.ceil((receivers.t0 - impacts.start) / dt)), 0)
    start, samples = receivers.t0 - lead * dt, lead + receivers.samples
    size = scipy.fft.next_fast_len(int(padding * (1.5 * samples + 4 / (peak * dt))), real=True)
    period = size * dt
    decay = np.log(1e5) / period
    along, across = receivers.x - impacts.x[:, None], receivers.y - impacts.y[:, None]
    distance = np.hypot(along, across)
    fastest = np.max(model.vp * 10 ** dispersion_exponent(model.damping))
    radius = padding * 0.55 * (distance.max() + max(fastest * (samples * dt + 1 / peak), 2 * distance.max()))
    wavenumbers = 3.2 * radius * BANDWIDTH * peak / model.vs.min()
    remedy = "Shorten the record, or lower the source frequency."
    check_count(0.6 * wavenumbers * BANDWIDTH * peak * period * len(model), 10**10, "layer matrices", remedy)
    check_memory(8 * wavenumbers * (np.unique(distance).size + 100), "The layered response", remedy)

    frequency = np.arange(int(BANDWIDTH * peak * period) + 1) / period - 1j * decay / (2 * np.pi)
    spectra = np.zeros((frequency.size, receivers.x.size), dtype=np.complex128)
    component, heard = receivers.component, impacts.time < receivers.end + 2 / peak
    for depth in np.unique(impacts.depth[heard]):
        members = np.flatnonzero(heard & (impacts.depth == depth))
        offsets, index = np.unique(np.round(distance[members], 9), return_inverse=True)
        transfers = _transfer(model, impacts, depth, offsets, frequency, radius, load == "point", component, progress)
        for i, columns in zip(members, index.reshape(members.size, -1), strict=True):
            heading = np.array([along[i], across[i]]) / np.maximum(distance[i], 1e-12)
            delay = np.exp(-2j * np.pi * frequency * (impacts.time[i] - start))
            for order, transfer in transfers.items():
                share = pattern(order, impacts.direction, component, heading)
                spectra += impacts.force[i] * delay[:, None] * transfer[:, columns] * share
    spectra *= (2j * np.pi * frequency * ricker_spectrum(frequency, peak))[:, None]
    finer = 2 * frequency.size // size + 1  # sample the motion itself, even where it reaches past Nyquist
    traces = scipy.fft.irfft(spectra.T, size * finer)[:, : samples * finer : finer] * (finer / dt)
    return receivers.gather((traces * np.exp(decay * dt * np.arange(samples)))[:, lead:], impacts)
