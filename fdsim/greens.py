"""Long records of many impacts, from responses that are computed once."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from ..core.arrays import Floats
from ..core.errors import InputError
from ..core.findings import holding, note, pass_on
from ..core.limits import check_memory
from ..core.progress import Progress, silent
from ..modeling import Ground, Impacts, Receivers, layered_response
from ..modeling.wavelets import BANDWIDTH, HALF_LENGTH
from ..records import Gather
from .plan import GridOptions
from .solver import simulate_shots
from .stencil import interpolation

_POINTS = 6  # of the interpolation between places on the road
_RINGING = 0.005  # the share of the amplitude that may be left when a response ends


@dataclass(frozen=True, eq=False)
class GreensFunctions:
    """Each receiver's vertical record of a unit impact at each of many evenly spaced places on a road.

    `traces` is places × receivers × samples, sampled `finer` times as often as the receivers. Over flat ground a
    record depends on the distance along the line alone: then `places` are those distances, for a single receiver.
    """

    traces: np.ndarray
    places: Floats
    flat: bool
    t0: float
    finer: int
    frequency: float
    receivers: Receivers

    def record(self, impacts: Impacts, progress: Progress = silent) -> Gather:
        """The sum of the responses to surface impacts on the road. Time and memory grow linearly with its length."""
        r, length = self.receivers, self.traces.shape[2]
        if impacts.frequency != self.frequency or impacts.depth.any() or impacts.direction != "z":
            raise InputError(f"these Green's functions are for vertical surface impacts of {self.frequency:g} Hz.")
        dt = r.dt / self.finer
        size = self.finer * fft.next_fast_len(int(1.5 * length / self.finer) + 8, real=True)
        band = min(int(BANDWIDTH * self.frequency * size * dt) + 1, size // 2 + 1)
        spectra = np.empty((*self.traces.shape[:2], band), dtype=np.complex64)
        for place, traces in enumerate(self.traces):
            spectra[place] = fft.rfft(traces, size)[:, :band]
        turn = -2j * np.pi * np.arange(band) / (size * dt)
        stride = (size - length) // self.finer - 1  # impacts within so many samples share one transform
        delay = impacts.time + self.t0 - r.t0
        group = np.floor(delay / (stride * r.dt)).astype(np.int64)
        order = np.argsort(group, kind="stable")
        out = np.zeros((r.x.size, r.samples))
        for members in np.split(order, np.flatnonzero(np.diff(group[order])) + 1):
            start = int(group[members[0]]) * stride
            first, last = max(start, 0), min(start + size // self.finer, r.samples)
            if first < last:
                total = np.zeros((r.x.size, band), dtype=np.complex64)
                for i in members:
                    shift = impacts.force[i] * np.exp(turn * (delay[i] - start * r.dt))
                    total += self._response(spectra, impacts.x[i]) * shift.astype(np.complex64)
                out[:, first:last] += fft.irfft(total, size)[:, :: self.finer][:, first - start : last - start]
                progress("Summing impacts", last / r.samples)
        return r.gather(out, impacts)

    def _response(self, spectra: np.ndarray, x: float) -> np.ndarray:
        where = np.abs(self.receivers.x - x) if self.flat else np.array([x])
        if not self.places[0] - 1e-6 <= where.min() <= where.max() <= self.places[-1] + 1e-6:
            raise InputError(f"an impact at x = {x:g} is off the road of these Green's functions.")
        first, weights = interpolation(
            (where - self.places[0]) / (self.places[1] - self.places[0]), _POINTS, self.places.size
        )
        near = spectra[first[:, None] + np.arange(_POINTS)].reshape(where.size, _POINTS, -1)
        blend = weights.astype(np.float32)[:, None, :] @ near.view(np.float32)
        return np.asarray(blend.view(np.complex64).reshape(self.receivers.x.size, -1))


def greens_functions(
    ground: Ground,
    road: tuple[float, float],
    frequency: float,
    receivers: Receivers,
    solver: GridOptions | str = "line",
    y: float = 0.0,
    length: float | None = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> GreensFunctions:
    """By finite differences if `solver` is `GridOptions`, or else by the layered solver with a "line" or "point" load.

    The road has far more places than the line has receivers, so by reciprocity the force is put at each receiver and
    the road records. Flat ground needs only one such run. `length` is how long each response lasts, s.
    """
    if receivers.component != "z" or np.ptp(receivers.y):
        raise InputError("Green's functions are for vertical receivers on a line along x. Use a direct run instead.")
    if isinstance(solver, str) and not ground.is_flat:
        raise InputError("the layered solver needs flat layers. Use the finite-difference solver.")
    slowest, flat = ground.model.vs.min(), ground.is_flat
    farthest = max(abs(end - x) for end in road for x in (receivers.x.min(), receivers.x.max()))
    length = length or 4 * np.hypot(farthest, y - receivers.y[0]) / slowest + 8 / frequency
    step = slowest / frequency / (40 if flat else 20)
    if isinstance(solver, GridOptions) and solver.spacing:
        step = min(step, solver.spacing / 2)
    low, high = (0.0, farthest) if flat else road
    places = np.linspace(low, high, max(int((high - low) / step) + 2, _POINTS))
    finer, t0 = int(np.ceil(2 * BANDWIDTH * frequency * receivers.dt)), -HALF_LENGTH / frequency
    listeners = Receivers(places, receivers.dt / finer, length - t0, t0, y - receivers.y[0])
    shots = [Impacts(x, frequency) for x in ([0.0] if flat else receivers.x)]
    check_memory(30.0 * len(shots) * places.size * listeners.samples, "The Green's functions", "Use a shorter road.")
    if isinstance(solver, str):
        with holding() as findings:
            gathers = [layered_response(ground.column(0), shots[0], listeners, solver, progress)]
        # The responses start under the load. That matters only where the road runs among the receivers.
        if min(road) <= receivers.x.max() and receivers.x.min() <= max(road):
            pass_on(findings)
    else:
        region = solver.model_copy(update={"x": None}) if flat else solver
        gathers = simulate_shots(ground, shots, listeners, region, threads, progress)
    traces = np.stack([gather.data.astype(np.float32) for gather in gathers], axis=1)
    tail = max(traces.shape[2] // 10, 1)
    energy = np.einsum("prt,prt->pt", traces, traces, dtype=np.float64)
    left = np.sqrt(np.mean(energy[:, -tail:].sum(axis=1) / np.maximum(energy.sum(axis=1), 1e-300)))
    if left > _RINGING:
        note(
            "response-cut-off",
            f"The ground still rings {length:.3g} s after an impact ({100 * left:.1f} % of the amplitude), and the "
            "rest is cut off. Give a longer response_length, or some damping.",
        )
    traces[..., -tail:] *= np.cos(np.pi / 2 * np.arange(1, tail + 1) / tail) ** 2
    return GreensFunctions(traces, places, flat, t0, finer, frequency, receivers)
