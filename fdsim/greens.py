"""Long records of many impacts, from responses that any solver computes once."""

from dataclasses import dataclass
from typing import get_args

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from ..core.arrays import Floats, Ints
from ..core.display import brief
from ..core.errors import InputError
from ..core.findings import holding, note, pass_on
from ..core.limits import check_memory
from ..core.progress import Progress, silent
from ..modeling import Ground, Impacts, Receivers, Wavelet
from ..modeling.exact.solver import LayeredSolver
from ..modeling.solver import Load, Solver
from ..modeling.wavelets import as_wavelet
from ..records import Gather
from ..records.curve import require_choice
from .plan import GridOptions
from .solver import FiniteDifferences
from .stencil import interpolation

_POINTS = 6  # of the interpolation between places on the road
_RINGING = 0.005  # the share of the amplitude that may be left when a response ends
_Spectra = NDArray[np.complex64]


@brief
@dataclass(frozen=True, eq=False)
class GreensFunctions:
    """Each receiver's vertical record of a unit impact at each of many evenly spaced places on a road.

    `traces` is places × receivers × samples. They start when the wavelet does, and are sampled `finer` times as often
    as the receivers. Over flat ground a record depends on the distance along the line alone: then `places` are those
    distances, for a single receiver.
    """

    traces: Floats
    places: Floats
    flat: bool
    finer: int
    wavelet: Wavelet
    receivers: Receivers
    ground: Ground

    @property
    def t0(self) -> float:
        """The time of the traces' first sample, s."""
        return self.wavelet.start

    @property
    def frequency(self) -> float:
        """The wavelet's reference frequency, Hz."""
        return self.wavelet.reference_frequency

    def record(self, impacts: Impacts, progress: Progress = silent) -> Gather:
        """The sum of the responses to surface impacts on the road. Time and memory grow linearly with its length."""
        if impacts.wavelet != self.wavelet or impacts.depth.any() or impacts.direction != "z":
            raise InputError(
                f"these Green's functions are for vertical surface impacts of one {self.frequency:g} Hz wavelet."
            )
        receivers = self.receivers
        length = self.traces.shape[2]
        size = self.finer * fft.next_fast_len(int(1.5 * length / self.finer) + 8, real=True)
        omega, spectra = self._spectra(size)
        stride = (size - length) // self.finer - 1  # impacts within so many samples share one transform
        delay = impacts.time + self.t0 - receivers.t0
        window = np.floor(delay / (stride * receivers.dt)).astype(np.int64)
        data = np.zeros((receivers.x.size, receivers.samples))
        for members in _groups(window):
            start = int(window[members[0]]) * stride
            first = max(start, 0)
            last = min(start + size // self.finer, receivers.samples)
            if first >= last:
                continue
            total = np.zeros((receivers.x.size, omega.size), dtype=np.complex64)
            for i in members:
                shift = impacts.force[i] * np.exp(-1j * omega * (delay[i] - start * receivers.dt))
                total += self._response(spectra, impacts.x[i]) * shift.astype(np.complex64)
            traces = fft.irfft(total, size)[:, :: self.finer]
            data[:, first:last] += traces[:, first - start : last - start]
            progress("Summing impacts", last / receivers.samples)
        return self.ground.with_elevations(receivers.gather(data, impacts))

    def _spectra(self, size: int) -> tuple[Floats, _Spectra]:
        """Of the traces padded to `size`, within the wavelet's band: the angular frequencies, and the values."""
        period = size * self.receivers.dt / self.finer
        band = min(int(self.wavelet.highest_frequency * period) + 1, size // 2 + 1)
        spectra = np.empty((*self.traces.shape[:2], band), dtype=np.complex64)
        for place, traces in enumerate(self.traces):
            spectra[place] = fft.rfft(traces, size)[:, :band]
        return 2 * np.pi * np.arange(band) / period, spectra

    def _response(self, spectra: _Spectra, x: float) -> _Spectra:
        """To an impact at `x`, interpolated between the places: receivers × frequencies."""
        where = np.abs(self.receivers.x - x) if self.flat else np.array([x])
        if not self.places[0] - 1e-6 <= where.min() <= where.max() <= self.places[-1] + 1e-6:
            raise InputError(f"an impact at x = {x:g} is off the road of these Green's functions.")
        step = self.places[1] - self.places[0]
        first, weights = interpolation((where - self.places[0]) / step, _POINTS, self.places.size)
        near = spectra[first[:, None] + np.arange(_POINTS)].reshape(where.size, _POINTS, -1)
        blend = weights.astype(np.float32)[:, None, :] @ near.view(np.float32)
        return np.asarray(blend.view(np.complex64).reshape(self.receivers.x.size, -1))


def _groups(labels: Ints) -> list[Ints]:
    """The indices that share each label, from the lowest label up."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)


def greens_functions(
    ground: Ground,
    road: tuple[float, float],
    frequency: float | Wavelet,
    receivers: Receivers,
    solver: GridOptions | str = "line",
    y: float = 0.0,
    length: float | None = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> GreensFunctions:
    """By finite differences if `solver` is `GridOptions`, or else by the layered solver with a "line" or "point" load.

    `road` is its two ends and `y` its distance beside the line, in m. `frequency` is a `Wavelet`, or the peak frequency
    of a Ricker wavelet, Hz. `length` is how long each response lasts after its impact, s.
    """
    chosen: Solver
    if isinstance(solver, str):
        require_choice(solver, "load", get_args(Load))
        chosen = LayeredSolver.model_validate({"load": solver})
    else:
        chosen = FiniteDifferences(**solver.model_dump(include=set(GridOptions.model_fields)), threads=threads)
    return greens_by(chosen, ground, road, as_wavelet(frequency), receivers, y, length, progress)


def suits_greens(receivers: Receivers) -> bool:
    """Whether they are vertical, and on a line along x at one depth."""
    return receivers.component == "z" and not np.ptp(receivers.y) and not np.ptp(receivers.depth)


def greens_by(
    solver: Solver,
    ground: Ground,
    road: tuple[float, float],
    wavelet: Wavelet,
    receivers: Receivers,
    y: float,
    length: float | None,
    progress: Progress,
) -> GreensFunctions:
    """By any solver. The other arguments are those of `greens_functions`.

    The road has far more places than the line has receivers, so by reciprocity the force is put at each receiver and
    the road records. Flat ground needs only one such run.
    """
    if not suits_greens(receivers):
        raise InputError(
            "Green's functions are for vertical receivers on a line along x, at one depth. Use a direct run instead."
        )
    beside = y - receivers.y[0]
    farthest = np.abs(np.subtract.outer(road, receivers.x)).max()
    if not length:
        length = 4 * np.hypot(farthest, beside) / ground.min_vs + wavelet.end + 6.5 * wavelet.period
    if ground.is_flat:
        solver = solver.at_origin()
        shots = [Impacts(0.0, wavelet, depth=receivers.depth[0])]
        places = _places(solver, (0.0, farthest), ground.min_vs * wavelet.period / 40)
    else:
        shots = [Impacts(x, wavelet, depth=receivers.depth[0]) for x in receivers.x]
        places = _places(solver, road, ground.min_vs * wavelet.period / 20)
    finer = int(np.ceil(2 * wavelet.highest_frequency * receivers.dt))
    listeners = Receivers(places, receivers.dt / finer, length - wavelet.start, wavelet.start, beside)
    check_memory(30.0 * len(shots) * places.size * listeners.samples, "The Green's functions", "Use a shorter road.")

    with holding() as findings:
        gathers = solver.solve(ground, shots, [listeners] * len(shots), progress)
    # The responses start under the load. That matters only where the road runs among the receivers.
    among_receivers = min(road) <= receivers.x.max() and receivers.x.min() <= max(road)
    pass_on(finding for finding in findings if among_receivers or finding.code != "receiver-under-load")

    traces = np.stack([gather.data.astype(np.float32) for gather in gathers], axis=1)
    _fade_out(traces, length)
    return GreensFunctions(traces, places, ground.is_flat, finer, wavelet, receivers, ground)


def _places(solver: Solver, ends: tuple[float, float], step: float) -> Floats:
    """Even places between two ends: at most `step` apart, and two or more to each of the solver's cells; in m."""
    if solver.cell_size:
        step = min(step, solver.cell_size / 2)
    low, high = ends
    return np.linspace(low, high, max(int((high - low) / step) + 2, _POINTS))


def _fade_out(traces: Floats, length: float) -> None:
    """Taper the last tenth of the responses in place, and say if the ground still rings there."""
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
