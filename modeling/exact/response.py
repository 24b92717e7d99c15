"""The exact response of flat layers, by wavenumber integration of their dynamic stiffness.

The integral is a Fourier (line load) or Fourier-Bessel (point load) series on a radius so large that nothing returns
from it within the record, which makes the series exact. Frequencies are complex, which moves the poles off the path
and damps what would wrap around in time. No mode is ever sought, so it holds where none exists.
"""

import numpy as np
from scipy import fft

from ...core.arrays import Complexes, Floats
from ...core.compiled import compiled
from ...core.errors import warn
from ...core.limits import check_count, check_memory
from ...core.progress import Progress, silent
from ...records import Gather
from ...records.curve import require_choice
from ..ground.attenuation import dispersion_exponent, velocity_factor
from ..ground.layers import LayeredModel
from ..ground.water import require_land
from ..stiffness import add, condense, half_space, inverse, layer, times
from ..survey import Impacts, Receivers, check_survey
from ..wavelets import BANDWIDTH, ricker_spectrum
from .integration import even_integration
from .tensor import pattern, terms_of

_BANDS = 4  # of frequency, each with wavenumbers only as far as its own poles reach


@compiled
def _flexibility(
    k: Floats,
    omega: Complexes,
    thickness: Floats,
    vp: Complexes,
    vs: Complexes,
    density: Floats,
    loaded: int,
    vertical: bool,
    love: bool,
) -> Complexes:
    """U and W at the surface, 2 × frequencies × wavenumbers, for a unit load on top of layer `loaded`."""
    out = np.empty((2, omega.size, k.size), dtype=np.complex128)
    for j in range(omega.size):
        for n in range(k.size):
            last, decay = 0, 0.0  # layers that the wave does not reach are left out
            while last < thickness.size - 1 and (decay < 16 or last < loaded):
                if last >= loaded:
                    decay += thickness[last] * np.sqrt(max(k[n] ** 2 - abs(omega[j] / vs[j, last]) ** 2, 0.0))
                last += 1
            below = half_space(k[n] + 0j, omega[j], vp[j, last], vs[j, last], density[last], love)
            u, w = (0j, 1 + 0j) if vertical else (1 + 0j, 0j)
            for i in range(last - 1, -1, -1):
                p, m = layer(k[n] + 0j, omega[j], thickness[i], vp[j, i], vs[j, i], density[i], love)
                if i < loaded:
                    u, w = times(inverse(add(p, below)), u, w)
                    u, w = times(m, u, w)
                    u = -u
                below = condense(p, m, below)
            out[0, j, n], out[1, j, n] = times(inverse(below), u, w)
    return out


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
    thickness, density = np.append(np.diff(tops), 0.0), model.density[index]
    footprint = 0.005 * model.vs.min() / peak
    if depth == 0 and offsets.min() < footprint:
        warn(f"Motion under a load is unbounded. Within {footprint:.2g} m of it, the load is spread over about that.")
    out = {term.order: np.zeros((frequency.size, offsets.size), dtype=np.complex128) for term in terms}
    for band in np.array_split(np.arange(frequency.size), min(_BANDS, frequency.size)):
        poles = 1.6 * 2 * np.pi * np.abs(frequency[band]).max() / model.vs.min()
        matrices = {}
        for order in out:
            k, matrices[order] = even_integration(offsets, radius, poles, footprint, point, order)
        for block in np.array_split(band, min(band.size, band.size * k.size // 200_000 + 1)):
            factor = velocity_factor(model.damping[index], frequency[block, None], peak)
            vp, vs = np.ascontiguousarray(model.vp[index] * factor), np.ascontiguousarray(model.vs[index] * factor)
            ground = (k, 2 * np.pi * frequency[block], thickness, vp, vs, density, loaded, impacts.direction == "z")
            values = {love: _flexibility(*ground, love)[int(component == "z")] for love in {t.love for t in terms}}
            for order, love, share in terms:
                parts = np.concatenate([values[love].real, values[love].imag]) @ matrices[order].T
                out[order][block] += share * (parts[: block.size] + 1j * parts[block.size :])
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
    size = fft.next_fast_len(int(padding * (1.5 * samples + 4 / (peak * dt))), real=True)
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
    traces = fft.irfft(spectra.T, size * finer)[:, : samples * finer : finer] * (finer / dt)
    return receivers.gather((traces * np.exp(decay * dt * np.arange(samples)))[:, lead:], impacts)
