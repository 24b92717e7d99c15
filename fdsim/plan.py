"""Choosing and checking the grid and the time step."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.errors import InputError
from ..core.findings import note
from ..core.limits import check_count, check_memory
from ..core.settings import Number, Positive, Settings
from ..modeling import Ground, Impacts, Receivers, Void
from ..modeling.region import Region, Survey, choose_region
from .column import Column, sloping_stable_step
from .forecast import Waves, best_taps
from .grid import Grid
from .medium import Medium, build_medium
from .rim import Rim, carve_voids
from .rows import ACROSS_VOID, even_levels, even_places, graded_levels, graded_places
from .stencil import SURFACE_TAPS
from .time_warp import can_warp

# The misfit that is allowed to the spacing along the line, to that in depth, and to a time step that is not corrected.
_ACROSS_BUDGET = 0.002
_DEPTH_BUDGET = 0.004
_TIME_BUDGET = 0.003
_PER_PERIOD = 28  # the fewest steps at the wavelet's band edge. With fewer, the absorber's hum would reach the band.
_COARSE = 0.05  # the forecast misfit at which to warn
_PER_WAVELENGTH = 12  # the fewest columns to the slowest shear wave, at the reference frequency
_UNDER_A_LID = 0.45  # of the rows' size, for SH waves: as planned from the modes, records were up to 2.8 % off
STEEPEST = 50.0  # degrees
_CLEAR_CELLS = 3.5  # between a void and a buried source or receiver, or an absorber


class GridOptions(Settings):
    """The solver chooses whatever is not given. The absorbing layers lie outside the region."""

    spacing: Positive | None = None
    """The spacing of a uniform finite-difference grid, m. By default the row spacing varies with depth."""
    time_step: Positive | None = None
    """The finite-difference time step, s. By default the solver chooses it."""
    x: tuple[Number, Number] | None = None
    """The left and right edges of the finite-difference region, m. The absorbing layers lie outside them."""
    depth: Positive | None = None
    """The depth of the finite-difference region, m. The absorbing layer lies below it."""


@dataclass(frozen=True)
class Plan:
    grid: Grid
    medium: Medium
    dt: float  # s
    misfit: float  # the relative L2 misfit to expect of its records, as far as flat layers tell
    rim: Rim | None = None  # of the voids
    stable_step: float = 0.0  # the longest, s
    warps_time: bool = False  # whether the time step's error is taken out of the records


class Planner:
    """Makes grids for some shots, each with its receivers."""

    def __init__(
        self,
        ground: Ground,
        shots: Sequence[Impacts],
        spreads: Sequence[Receivers],
        options: GridOptions,
        snapshots: bool = False,
    ) -> None:
        """With `snapshots` the wavefield itself must be right, and not only the records."""
        self.ground = ground
        self.options = options
        self.survey = survey = Survey.of(ground, shots, spreads)
        self.region = region = choose_region(ground, survey, options.x, options.depth)
        slope, x = ground.steepest(region.left, region.right)
        if slope > STEEPEST:
            raise InputError(too_steep(slope, x))
        _check_clear_of_walls(ground, survey)
        _check_least_size(ground, survey, region, options.spacing)
        self.waves = _excited_waves(ground, survey, region)
        self._warps_time = not (snapshots or options.spacing or options.time_step) and all(map(can_warp, shots))
        if not options.spacing:
            self.dx = _column_spacing(ground, survey, self.waves) * np.cos(np.radians(slope))
            self.row_size, self._in_depth = _row_size(ground, survey, region, self.waves, self.dx)

    def _grid(self, fineness: float) -> Grid:
        region = self.region
        if spacing := self.options.spacing:
            return _covering(self.ground, self.survey, even_places(region, spacing), even_levels(region, spacing))
        places = graded_places(
            self.ground, region, self.dx / fineness, self.survey.wavelength(self.ground.min_vs), fineness
        )
        levels = graded_levels(self.ground, region, self.row_size / fineness, self.survey, fineness)
        _check_size(self.ground, region, region.width / places.size, levels.size)
        return replace(
            _covering(self.ground, self.survey, places, levels), taps=best_taps(self.waves, self.dx / fineness)
        )

    def _accurate_step(self, fineness: float) -> float:
        """The longest time step, whether it is stable or not, s."""
        if self._warps_time:
            return 1 / (_PER_PERIOD * self.survey.wavelet.band_edge)
        return min(waves.time_step_for(_TIME_BUDGET) for waves in self.waves) / fineness

    def _misfit(self, grid: Grid, dt: float) -> float:
        in_depth = _in_depth(self.waves, grid) if self.options.spacing else self._in_depth
        step = 0.0 if self._warps_time else dt
        errors = [
            own + waves.across(grid.dx, grid.taps) + waves.in_time(step)
            for waves, own in zip(self.waves, in_depth, strict=True)
        ]
        return _mean_misfit(self.waves, errors)

    def plan(self, fineness: float = 1.0) -> Plan:
        """With cells that are so many times smaller than the forecast asks for."""
        ground = self.ground
        grid = self._grid(fineness)
        medium = build_medium(ground, grid, self.survey.sh)
        limit = _stable_step(ground, grid, medium)
        dt = min(0.96 * limit, self._accurate_step(fineness))
        plan = Plan(grid, medium, dt, 0.0, stable_step=limit, warps_time=self._warps_time)
        dt = self.checked_step(self.options.time_step, plan) if self.options.time_step else plan.dt
        _check_work(grid, self.survey.duration / dt)
        plan = replace(plan, dt=dt, misfit=self._misfit(grid, dt))
        _note_if_coarse(ground, self.survey, plan)
        if voids := [void for void in ground.voids if self.region.holds(void)]:
            for void in voids:
                _check_void(void, grid, self.region, is_given=bool(self.options.spacing))
            carved, rim = carve_voids(replace(ground, voids=tuple(voids)), grid, medium)
            return replace(plan, medium=carved, rim=rim)
        return plan

    @staticmethod
    def checked_step(given: float, plan: Plan) -> float:
        """The time step that the user gave, if it is stable."""
        if given > plan.stable_step:
            raise InputError(
                f"time_step = {given:g} s is unstable: at a spacing of {plan.grid.dx:.3g} m this ground needs "
                f"{0.995 * plan.stable_step:.3g} s or less. Shorten it, or leave it out."
            )
        return given


def make_plan(ground: Ground, shots: Sequence[Impacts], spreads: Sequence[Receivers], options: GridOptions) -> Plan:
    """One grid for all the shots, from the forecast alone."""
    return Planner(ground, shots, spreads, options).plan()


def too_steep(slope: float, x: float) -> str:
    return (
        f"the surface slopes at {slope:.0f}° near x = {x:g}, and the finite-difference grid follows at most "
        f'{STEEPEST:g}°. Use solver.kind = "elements", or element_response.'
    )


def _check_clear_of_walls(ground: Ground, survey: Survey) -> None:
    """Interpolation needs a few solid cells on every side, and they would have to be tiny."""
    for void in ground.voids:
        too_near = void.distance(survey.positions, survey.depths) < min(void.width, void.height) / 25
        for n in np.flatnonzero(too_near & (survey.depths > 0))[:1]:
            raise InputError(
                f"the source or receiver at x = {survey.positions[n]:g} and depth {survey.depths[n]:g} is on the wall "
                'of a void, where finite differences cannot place it. Use solver.kind = "elements".'
            )


def _check_void(void: Void, grid: Grid, region: Region, is_given: bool) -> None:
    """The grid must have room for the cells around it. `is_given` if the user chose the spacing."""
    name = f"the void at x = {void.x:g}"
    left, right = grid.column_of(np.array([void.left, void.right])) - grid.side_cells
    top, bottom = grid.row_of(np.array([void.top, void.bottom]))
    is_cut = void.left <= region.left or void.right >= region.right
    if is_cut or min(left, grid.inner_columns - 1 - right, grid.levels.size - 1 - bottom) < 1:
        raise InputError(f"{name} reaches the edge of the solver's region. Leave out the solver's x and depth.")
    if not is_given:
        return
    if top < SURFACE_TAPS + 2 or region.clearance(void) < _CLEAR_CELLS * grid.dx:
        needed = min(void.top / (SURFACE_TAPS + 2), region.clearance(void) / _CLEAR_CELLS)
        raise InputError(
            f"at a spacing of {grid.dx:g} m, {name} is too close to the surface or to a buried source or receiver. "
            f"Leave out the spacing, or use {0.95 * needed:.2g} m or less."
        )
    if (cells := min(right - left, bottom - top)) < ACROSS_VOID:
        note(
            "coarse-grid",
            f"The grid is too coarse: {name} is only {cells:.1f} cells across, and its echoes may be over 5 % off. "
            f"Leave out the spacing, or use {grid.dx * cells / ACROSS_VOID:.2g} m or less.",
        )


def _in_depth(columns: list[Waves], grid: Grid) -> list[Floats]:
    narrow = replace(grid, places=grid.places[:2], side_cells=0)
    return [waves.in_depth(narrow) for waves in columns]


def _mean_misfit(columns: list[Waves], errors: Sequence[Floats]) -> float:
    """The root mean square, over the typical columns."""
    return float(np.sqrt(np.mean([waves.misfit(own) ** 2 for waves, own in zip(columns, errors, strict=True)])))


def _typical_positions(ground: Ground, region: Region) -> Floats:
    """A few positions whose columns stand for all the ground in the region."""
    if ground.is_heterogeneous:
        centres = [body.x for body in ground.inclusions]
        return np.append(np.linspace(region.left, region.right, 5), np.clip(centres, region.left, region.right))
    some_corners = region.corners[:: region.corners.size // 8 + 1]
    x = np.append(some_corners, np.linspace(region.left, region.right, 5))
    surface = np.zeros(x.size)  # so that a half-space, which has no interface, has a row too
    _, distinct = np.unique(np.vstack([ground.depths(x), surface]).round(4), axis=1, return_index=True)
    return x[distinct]


def _excited_waves(ground: Ground, survey: Survey, region: Region) -> list[Waves]:
    """The modes that the source excites in each typical column. A grid's misfit is forecast from them."""
    offsets = np.maximum(np.quantile(survey.distances, np.linspace(0, 1, 9)), survey.wavelength(ground.min_vs))
    duration = max(survey.duration, survey.wavelet.period)
    wave = "love" if survey.sh else "rayleigh"
    columns = [ground.column(x) for x in _typical_positions(ground, region)]
    count = 18 if len(columns) == 1 else 10  # of frequencies. Several columns make up for each other's gaps.
    return [Waves.of(column, survey.wavelet, offsets, duration, wave, count) for column in columns]


def _covering(ground: Ground, survey: Survey, places: Floats, levels: Floats) -> Grid:
    """With absorbing layers that suit the longest waves."""
    fastest = ground.max_vs if survey.sh else ground.max_vp
    return Grid.covering(places, levels, fastest / survey.lowest_frequency)


def _column_spacing(ground: Ground, survey: Survey, waves: list[Waves]) -> float:
    wavelength = survey.wavelength(ground.min_vs)
    # The field close to a force is steep, and a charge's more so. The differences in depth resolve it less well.
    finest = wavelength / (100 if survey.has_explosion else 40)
    near_source = max(survey.distances.min() / (8 if survey.depths.any() else 5), finest)
    dx = float(min(wavelength / _PER_WAVELENGTH, near_source))
    taps = best_taps(waves, dx)
    misfit = max(column.misfit(column.across(dx, taps)) for column in waves)
    return float(dx / max(misfit / _ACROSS_BUDGET, 1.0) ** (1 / 6))  # the difference is of sixth order


def _row_size(
    ground: Ground, survey: Survey, region: Region, waves: list[Waves], dx: float
) -> tuple[float, list[Floats]]:
    """The rows are made thinner until their forecast misfit is within the budget. With the errors of each column."""
    # Much of an SH record is body waves, and under a stiffer layer it is leaking waves. Neither kind is forecast.
    is_under_a_lid = survey.sh and (np.diff(ground.materials.vs) < 0).any()
    per_wavelength = 22 if survey.sh and not is_under_a_lid else 16
    size = min(1.3 * dx, survey.wavelength(ground.min_vs) / per_wavelength)
    thinnest = size / 6
    while True:
        grid = _covering(ground, survey, np.array([0.0, dx]), graded_levels(ground, region, size, survey))
        errors = _in_depth(waves, grid)
        excess = _mean_misfit(waves, errors) / _DEPTH_BUDGET
        if excess < 1 or size <= thinnest:
            break
        size *= float(np.clip(0.95 / np.sqrt(excess), 0.5, 0.92))  # an interface's error is of second order
    if is_under_a_lid:
        size *= _UNDER_A_LID
    return size, errors


def _stiffest_columns(ground: Ground, grid: Grid, medium: Medium, widths: Floats) -> Ints:
    """Which of the medium's distinct columns are likeliest to limit the time step, and a few others."""
    heights = grid.height(np.arange(grid.rows, dtype=np.float64))
    down = medium.c33 / medium.density_z / heights[:, None] ** 2  # squared rates of crossing a cell, 1/s²
    along = (medium.c55 / medium.density_z if medium.sh else medium.c11 / medium.density_x) / widths**2
    evenly_spread = np.linspace(0, widths.size - 1, 4).astype(int)
    columns = np.union1d(np.argsort(np.max(down + along, axis=0))[-2:], evenly_spread)
    if ground.is_heterogeneous:  # its fastest cell may be in none of those
        columns = np.union1d(columns, np.argmax(along, axis=1)[:: max(grid.rows // 8, 1)])
    return columns


def _stable_step(ground: Ground, grid: Grid, medium: Medium) -> float:
    """The longest, s."""
    widths = np.full(medium.c33.shape[1], np.inf)  # the least of each distinct column
    np.minimum.at(widths, medium.column, grid.width(np.arange(grid.columns, dtype=np.float64)))
    stiffest = _stiffest_columns(ground, grid, medium, widths)
    if slope := np.abs(medium.slope).max():
        return 0.98 * min(sloping_stable_step(grid, medium, which, widths[which], slope) for which in stiffest)
    return 0.99 * min(Column(grid, medium, which).stable_step(widths[which]) for which in stiffest)


def _check_least_size(ground: Ground, survey: Survey, region: Region, spacing: float | None) -> None:
    """Refuse a grid that is sure to be too large, before any time is spent on planning it."""
    if spacing:
        _check_size(ground, region, spacing, rows=region.depth / spacing)
    else:
        _check_size(ground, region, survey.wavelength(ground.min_vs) / _PER_WAVELENGTH, rows=20)


def _check_size(ground: Ground, region: Region, dx: float, rows: float) -> None:
    columns = region.width / dx + 100  # with the absorbing layers, roughly
    rows += 40
    bytes_per_cell = 20  # the five fields
    if ground.is_damped:
        bytes_per_cell += 36  # their memory variables
    if not ground.is_flat:
        bytes_per_cell += 2000  # while the ground is averaged
    check_memory(
        columns * rows * bytes_per_cell,
        f"A grid of {columns:,.0f} × {rows:,.0f} cells at a spacing of {dx:.3g} m",
        "Use a larger spacing, a smaller region or a lower source frequency.",
    )


def _check_work(grid: Grid, steps: float) -> None:
    remedy = "Use a larger spacing or time step, a shorter record, or the layered solver."
    check_count(grid.rows * grid.columns * steps, 10**14, "cell updates", remedy)


def _note_if_coarse(ground: Ground, survey: Survey, plan: Plan) -> None:
    dx = plan.grid.dx
    frequency = survey.wavelet.band_edge * 5 / 6  # where a Ricker wavelet still has 3 % of its peak amplitude
    points = ground.min_vs / frequency / dx
    if plan.misfit > _COARSE or points < 3:
        advised = dx * min(0.02 / plan.misfit, 0.5) ** 0.4
        note(
            "coarse-grid",
            f"The grid is too coarse: at a spacing of {dx:.3g} m and a step of {plan.dt:.3g} s, the shortest wave "
            f"({ground.min_vs:g} m/s at {frequency:g} Hz) has {points:.1f} points per wavelength, and a misfit of "
            f"about {100 * plan.misfit:.0f} % is to be expected. Leave out spacing and time_step, or use a spacing of "
            f"{advised:.2g} m or less.",
        )
