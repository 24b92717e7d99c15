"""One shot in progress: its fields, stepped in chunks so that memory does not grow with time."""

import math
import threading

import numpy as np
from scipy import sparse

from ..core.arrays import Floats
from ..core.errors import InputError
from ..core.lanes import aligned
from ..modeling import Impacts, Receivers, Wavelet
from .absorber import EVERY
from .grid import Grid
from .kernels.layout import LANES, MECHANISMS, VX, VZ, Points, Singles
from .kernels.stepping import advance, advance_in_parallel
from .plan import Plan
from .scheme import build_scheme, build_springs, loading, packed, probe
from .stencil import interpolation
from .time_warp import TimeWarp

_CELLS_PER_THREAD = 40_000  # with fewer, waiting for each other costs the threads what they gain
_ROWS_PER_THREAD = 48
_CHUNK_UPDATES = 100_000_000
_CHUNK_VALUES = 1_000_000
_parallel = threading.Lock()  # numba's own thread pool serves one caller at a time


def _some(all_points: Points, which: np.ndarray) -> Points:
    spans = [np.arange(all_points.start[n], all_points.start[n + 1]) for n in which.tolist()]
    index = np.concatenate([np.zeros(0, dtype=np.int64), *spans])
    return Points(np.cumsum([0, *map(len, spans)]), all_points.cell[index], all_points.weight[index])


def _useful_threads(grid: Grid, available: int) -> int:
    """How many can share the steps of one pass: a divisor of `EVERY`."""
    most = min(available, grid.rows * grid.columns // _CELLS_PER_THREAD, grid.rows // _ROWS_PER_THREAD)
    return max(count for count in range(1, max(most, 1) + 1) if EVERY % count == 0)


def _low_pass(dt: float, wavelet: Wavelet) -> Floats:
    """Taps that pass the wavelet, and stop the faint hum that the absorber makes by acting every `EVERY` steps."""
    passed = wavelet.highest_frequency * dt
    gap = 1 / EVERY - 2 * passed  # the hum has the wavelet's band on either side
    if gap < 0.01:
        return np.ones(1)
    half = int(2.6 / gap)  # Kaiser's rule for a ripple of 1e-4
    taps = np.sinc(np.arange(-half, half + 1) / EVERY) * np.kaiser(2 * half + 1, 7.9)
    return np.asarray(taps / taps.sum())


class Run:
    """Stress and force live at `start + n dt`, and velocity half a step later."""

    def __init__(self, plan: Plan, impacts: Impacts, receivers: Receivers, components: str, threads: int = 1) -> None:
        grid = plan.grid
        self.plan = plan
        self.impacts = impacts
        self._warp = TimeWarp(plan.dt, impacts, receivers) if plan.warps_time else None
        self.receivers = receivers = self._warp.listeners if self._warp else receivers
        self.scheme = scheme = build_scheme(
            grid, plan.medium, plan.dt, impacts.wavelet.reference_frequency, receivers.depth.max()
        )
        self._springs = build_springs(grid, plan.medium, plan.rim, scheme, plan.dt)
        self.fields = aligned((scheme.rows + 4) * scheme.pitch)
        strains = 2 if plan.medium.sh else 3
        mechanisms = MECHANISMS if plan.medium.damped else 0
        self._memory = aligned(strains * mechanisms * grid.rows * grid.columns)
        self._threads = _useful_threads(grid, threads)
        self._sources = packed(scheme, loading(grid, plan.medium, impacts.x, impacts.depth, impacts.direction))
        probes = [probe(grid, receivers.x, receivers.depth, component) for component in components]
        self._taps = packed(scheme, sparse.vstack(probes, format="csr"))
        # The fields are kept near 1, far from the limits of float32, whatever the force.
        self._unit = float(np.abs(impacts.force).max() or 1.0) * impacts.wavelet.peak * 1e-6
        self.start = self._warp.start if self._warp else impacts.start
        self.step = 0
        self._smoothing = _low_pass(plan.dt, impacts.wavelet)
        self.steps = int((receivers.end - self.start) / plan.dt) + 4 + self._smoothing.size // 2
        self._heard = np.zeros((len(components) * receivers.x.size, receivers.samples))
        self._recent = np.zeros((2 + self._smoothing.size, len(self._heard)), dtype=np.float32)
        self._filled = max(int(np.ceil((self.start - receivers.t0) / receivers.dt)), 0)  # silence until then

    @property
    def time(self) -> float:
        """Of the velocity fields, s."""
        return self.start + (self.step - 0.5) * self.plan.dt

    @property
    def traces(self) -> Floats:
        """Of each component in turn, once the run is over."""
        return self._warp.undone(self._heard) if self._warp else self._heard

    @property
    def share_done(self) -> float:
        return min(self.step / self.steps, 1.0)

    def advance(self, until: int) -> None:
        """Take one chunk of steps towards step `until`, which may be passed by fewer than `EVERY`."""
        count = self._chunk_length(until)
        sources, forces = self._forces(count)
        sampled = np.zeros((count, len(self._heard)), dtype=np.float32)
        arguments = (self.fields, self._memory, self.scheme, self._springs, sources, forces, self._taps, sampled)
        if self._threads > 1:
            with _parallel:
                advance_in_parallel(*arguments, self._threads)
        else:
            advance(*arguments)
        self.step += count
        if not np.abs(sampled[-1]).max() < 1e12:
            shorter = 0.8 * self.plan.dt
            raise InputError(f"the run became unstable at {self.time:.3g} s. Use a time_step below {shorter:.3g} s.")
        self._resample(sampled)

    def _chunk_length(self, until: int) -> int:
        """In steps; a multiple of `EVERY`."""
        cells = self.scheme.rows * self.scheme.columns
        most = min(_CHUNK_UPDATES // cells, _CHUNK_VALUES // len(self._heard), until - self.step)
        if self.impacts.x.size > 1:  # short chunks, so that only the few impacts under way are injected
            most = min(most, int(8 * self.impacts.wavelet.period / self.plan.dt))
        return max(math.ceil(most / EVERY), 1) * EVERY

    def _forces(self, count: int) -> tuple[Points, Singles]:
        """The impacts that are under way in the next `count` steps, and their scaled impulses: steps × impacts."""
        impacts = self.impacts
        wavelet = impacts.wavelet
        time = self.start + self.plan.dt * (self.step + np.arange(count))
        active = np.flatnonzero((impacts.time + wavelet.end > time[0]) & (impacts.time + wavelet.start < time[-1]))
        if self._warp:
            force = self._warp.force[self.step : self.step + count]
            shapes = np.pad(force, (0, count - force.size))[:, None]
        else:
            shapes = wavelet.samples(time[:, None] - impacts.time[active])
        forces = shapes * impacts.force[active]
        return _some(self._sources, active), (forces * self.plan.dt / self._unit).astype(np.float32)

    def _resample(self, sampled: Singles) -> None:
        """From the steps just taken, fill in every sample of the record that they complete."""
        receivers = self.receivers
        dt = self.plan.dt
        history = np.concatenate([self._recent, sampled])
        self._recent = history[-len(self._recent) :]
        half = self._smoothing.size // 2
        latest = self.time - half * dt  # that the filter has all its samples for
        end = min(int(np.floor((latest - dt - receivers.t0) / receivers.dt)) + 1, receivers.samples)
        if end <= self._filled:
            return
        time = receivers.t0 + receivers.dt * np.arange(self._filled, end)
        filtered = len(history) - 2 * half
        first, weights = interpolation(filtered - 1 + (time - latest) / dt, 4, filtered)
        taps = weights @ [np.pad(self._smoothing, (n, 3 - n)) for n in range(4)]  # filter and interpolate at once
        steps = first[:, None] + np.arange(taps.shape[1])
        row_starts = taps.shape[1] * np.arange(time.size + 1)
        matrix = sparse.csr_array((taps.ravel(), steps.ravel(), row_starts), shape=(time.size, len(history)))
        self._heard[:, self._filled : end] = self._unit * (matrix @ history).T
        self._filled = end

    def velocity(self, component: str) -> Floats:
        """The whole field, rows × columns, m/s."""
        scheme = self.scheme
        offset = VX if component == "x" else VZ
        blocks = self.fields.reshape(scheme.rows + 4, -1, scheme.block)[2:-2, :-1, offset : offset + LANES]
        return self._unit * blocks.reshape(scheme.rows, -1).astype(np.float64)

    def energy(self) -> float:
        """Kinetic plus elastic energy in the region, J/m."""
        grid = self.plan.grid
        medium = self.plan.medium
        scheme = self.scheme
        count = scheme.block // LANES
        fields = self.fields.reshape(scheme.rows + 4, -1, count, LANES)[2:-2, :-1].transpose(2, 0, 1, 3)
        inside = np.s_[..., : grid.levels.size, grid.side_cells : -grid.side_cells]
        values = self._unit * fields.reshape(count, scheme.rows, -1)[inside].astype(np.float64)
        vz, zz, xz, vx, xx = np.pad(values, ((0, 5 - count), (0, 0), (0, 0)))
        rho_x, rho_z, c11, c13, c33, c55 = np.array(medium[:6])[..., medium.column][inside]
        if medium.sh:
            c13 = 0.0
        whole, half = (np.diff(grid.cell_edges(half))[: grid.levels.size, None] for half in (False, True))
        width = grid.width(np.arange(grid.side_cells, grid.columns - grid.side_cells, dtype=np.float64))
        solid = c55 > 0  # the springs hold the energy of the other cells
        normal = (c33 * xx**2 - 2 * c13 * xx * zz + c11 * zz**2) / np.where(solid, c11 * c33 - c13**2, 1.0)
        shear = xz**2 / np.where(solid, c55, 1.0)
        in_cells = np.sum(width * (half * (rho_x * vx**2 + normal) + whole * (rho_z * vz**2 + shear)))
        return float(in_cells + np.sum((self._unit * self._springs.state[:, 0].astype(np.float64)) ** 2)) / 2
