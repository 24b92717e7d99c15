"""Records and wavefields by finite differences."""

import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from functools import partial
from typing import Self

import numba
import numpy as np
import scipy

from ..core.arrays import Floats
from ..core.errors import InputError
from ..core.kernel_cache import awaits_compiling
from ..core.progress import Progress, silent
from ..modeling import Ground, Impacts, LayeredModel, Receivers
from ..modeling.region import as_ground, one_spread_each
from ..modeling.solver import Wavefield, WavefieldSolver
from ..modeling.spreading import line_to_point, objection_to_correction
from ..records import Gather
from .grid import Grid
from .kernels.stepping import advance
from .medium import build_medium
from .plan import STEEPEST, GridOptions, Plan, Planner, make_plan, too_steep
from .run import Run
from .trials import needs_trials, plan_by_trial

_TASK = "Finite differences"


class FiniteDifferences(WavefieldSolver, GridOptions):
    """Finite differences in 2-D, for any ground. The source is a line load, unless `line_to_point` converts the records
    to those of a point load."""

    name = "fd"

    line_to_point: bool = False
    """Whether a point load may be made from a line load, by the inverse Abel transform."""
    threads: int | None = None
    """How many cores to use. The default is all that numba may."""

    def objection_to_load(self) -> str | None:
        if self.load == "line" or self.line_to_point:
            return None
        return (
            'the finite-difference solver is 2-D, so its load is a line. For a point, use kind = "layered" '
            'or "elements", or line_to_point = true.'
        )

    def objection(self, ground: Ground, shot: Impacts, receivers: Receivers) -> str | None:
        slope, x = ground.steepest(min(shot.x.min(), receivers.x.min()), max(shot.x.max(), receivers.x.max()))
        if slope > STEEPEST:
            return too_steep(slope, x)
        if self.load == "point":
            return objection_to_correction(ground, shot, receivers)
        return None

    def gathers(
        self, ground: Ground, shots: Sequence[Impacts], spreads: Sequence[Receivers], progress: Progress
    ) -> list[Gather]:
        if self.load == "line":
            return simulate_shots(ground, shots, spreads, self, self.threads, progress)
        corrections = [line_to_point(ground, shot, receivers) for shot, receivers in zip(shots, spreads, strict=True)]
        listeners = [correction.listeners for correction in corrections]
        lines = simulate_shots(ground, shots, listeners, self, self.threads, progress)
        return [
            ground.with_elevations(correction.applied(line, shot))
            for correction, line, shot in zip(corrections, lines, shots, strict=True)
        ]

    def snapshots(
        self, ground: Ground, shot: Impacts, receivers: Receivers, frames: int, progress: Progress
    ) -> Wavefield:
        """Always of a line load."""
        return wavefield(ground, shot, receivers, frames, self, progress)

    @property
    def cell_size(self) -> float | None:
        return self.spacing

    def at_origin(self) -> Self:
        return self.model_copy(update={"x": None})

    def awaits_compiling(self) -> bool:
        return awaits_compiling(advance)

    def warm_up(self, direction: str) -> None:
        """By a few steps on a small grid. It is not planned, since planning would compile the modal theory too."""
        ground = Ground(LayeredModel([], [400], [200], 1800))
        grid = Grid.covering(np.arange(41.0), np.arange(13.0), 10.0)
        if not self.spacing:  # the solver's own grids have a wider difference, which is another kernel
            grid = replace(grid, taps=(*grid.taps, 0.0))
        plan = Plan(grid, build_medium(ground, grid, sh=direction == "y"), dt=1e-4, misfit=0.0)
        shot = Impacts(0, 20, direction=direction)
        receivers = Receivers([10, 20], 0.002, 0.5, component=direction)
        Run(plan, shot, receivers, direction).advance(1)


def _plan(
    ground: Ground,
    shots: Sequence[Impacts],
    spreads: Sequence[Receivers],
    options: GridOptions | None,
    threads: int | None,
    progress: Progress,
) -> tuple[Plan, dict[int, Floats]]:
    """With the traces of those shots that were recorded on the way to it."""
    options = options or GridOptions()
    if options.spacing or not needs_trials(ground):
        return make_plan(ground, shots, spreads, options), {}
    return plan_by_trial(ground, shots, spreads, options, partial(_record, threads=threads, progress=progress))


def _record_one(
    plan: Plan, shot: Impacts, receivers: Receivers, components: str, threads: int | None, progress: Progress
) -> Floats:
    """The traces of each component in turn. The shot gets all the threads."""
    run = Run(plan, shot, receivers, components, threads or numba.get_num_threads())
    while run.step < run.steps:
        run.advance(run.steps)
        progress(_TASK, run.share_done)
    return run.traces


def _record_many(
    plan: Plan, shots: Sequence[Impacts], spreads: Sequence[Receivers], threads: int | None, progress: Progress
) -> list[Floats]:
    """The traces of each shot. Shots run side by side, on one thread each."""
    shares_done = [0.0] * len(shots)
    cancelled = threading.Event()

    def record(n: int) -> Floats:
        run = Run(plan, shots[n], spreads[n], spreads[n].component)
        while run.step < run.steps and not cancelled.is_set():
            run.advance(run.steps)
            shares_done[n] = run.share_done
        return run.traces

    with ThreadPoolExecutor(threads or numba.get_num_threads()) as pool:
        try:
            futures = [pool.submit(record, n) for n in range(len(shots))]
            while wait(futures, timeout=0.2).not_done:
                progress(_TASK, float(np.mean(shares_done)))
            progress(_TASK, 1.0)
            return [future.result() for future in futures]
        finally:
            cancelled.set()


def _record(
    plan: Plan, shots: Sequence[Impacts], spreads: Sequence[Receivers], threads: int | None, progress: Progress
) -> list[Floats]:
    if len(shots) == 1:
        return [_record_one(plan, shots[0], spreads[0], spreads[0].component, threads, progress)]
    return _record_many(plan, shots, spreads, threads, progress) if shots else []


def simulate_shots(
    ground: Ground | LayeredModel,
    shots: Sequence[Impacts],
    receivers: Receivers | Sequence[Receivers],
    options: GridOptions | None = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> list[Gather]:
    """One record for each shot, on one grid, in parallel. The shots share the receivers, or each has its own."""
    shots, spreads = one_spread_each(shots, receivers)
    ground = as_ground(ground, shots)
    plan, traces = _plan(ground, shots, spreads, options, threads, progress)
    left = [n for n in range(len(shots)) if n not in traces]
    recorded = _record(plan, [shots[n] for n in left], [spreads[n].points for n in left], threads, progress)
    traces.update(zip(left, recorded, strict=True))
    return [ground.with_elevations(spreads[n].gather(traces[n], shot)) for n, shot in enumerate(shots)]


def simulate(
    ground: Ground | LayeredModel,
    impacts: Impacts,
    receivers: Receivers,
    options: GridOptions | None = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> Gather:
    """Particle velocity, m/s, under line loads in N/m. All the impacts go into one run."""
    return simulate_shots(ground, [impacts], [receivers], options, threads, progress)[0]


def simulate_components(
    ground: Ground | LayeredModel,
    impacts: Impacts,
    receivers: Receivers,
    options: GridOptions | None = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> tuple[Gather, Gather]:
    """The vertical and the in-line record of one run."""
    shots, spreads = one_spread_each([impacts], [receivers])
    if impacts.direction == "y":
        raise InputError('a force in direction "y" moves the ground only across the line. Use simulate.')
    ground = as_ground(ground, shots)
    plan, _ = _plan(ground, shots, spreads, options, threads, progress)
    traces = _record_one(plan, impacts, receivers.points, "zx", threads, progress)
    vertical, horizontal = np.split(traces, 2)
    record = ground.with_elevations(receivers.gather(vertical, impacts))
    return replace(record, component="z"), replace(record, data=receivers.sensed(horizontal), component="x")


def wavefield(
    ground: Ground | LayeredModel,
    impacts: Impacts,
    receivers: Receivers,
    frames: int,
    options: GridOptions | None = None,
    progress: Progress = silent,
) -> Wavefield:
    """Snapshots of the receivers' component, evenly over the record, on an even grid of at most 400 × 160 points."""
    if not 1 <= frames <= 1000:
        raise InputError(f"frames is {frames}. Give a number from 1 to 1000.")
    shots, spreads = one_spread_each([impacts], [receivers])
    plan = Planner(as_ground(ground, shots), shots, spreads, options or GridOptions(), snapshots=True).plan()
    grid = plan.grid
    x = np.linspace(grid.places[0], grid.places[-1], min(grid.inner_columns, 400))
    z = np.linspace(0, grid.levels[-1], min(int(grid.levels[-1] / np.diff(grid.levels).min() + 1.5), 160))
    shift = 0.5 if receivers.component == "x" else 0.0  # vx lives between the nodes
    pixels = np.stack(np.meshgrid(grid.row_of(z) - shift, grid.column_of(x) - shift, indexing="ij"), axis=-1)
    nodes = (np.arange(grid.rows), np.arange(grid.columns))
    run = Run(plan, impacts, receivers, receivers.component, numba.get_num_threads())
    times = []
    pictures = []
    for time in np.linspace(max(receivers.t0, impacts.time.min()), receivers.end, frames + 1)[1:]:
        until = round((time - run.start) / plan.dt)
        while run.step < until:
            run.advance(until)
        velocity = run.velocity(receivers.component)
        pictures.append(scipy.interpolate.interpn(nodes, velocity, pixels, bounds_error=False, fill_value=None))
        times.append(run.time)
        progress("Wavefield", len(times) / frames)
    return Wavefield(np.array(times), x, z, np.array(pictures))
