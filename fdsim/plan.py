"""Choosing and checking the grid and the time step."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.errors import InputError
from ..core.findings import note
from ..core.limits import check_count, check_memory
from ..core.settings import Number, Positive, Settings
from ..modeling import Ground, Impacts, Receivers
from .column import Column
from .forecast import Waves
from .grid import Grid
from .medium import Medium, build_medium
from .region import Region, Survey, choose_region
from .rows import even_levels, graded_levels

_BUDGET = 0.004  # the misfit allowed to each of: spacing along the line, spacing in depth, time step
_COARSE = 0.05  # the forecast misfit at which to warn
_PER_WAVELENGTH = 12  # the fewest columns to the slowest shear wave, at the reference frequency
_LEAKY = 1.8  # a layer's Vs over the half-space's; at 2 the default grid was 6 % off, and at 3, 14 %
_UNDER_A_LID = 0.45  # of the rows' size, for SH waves: as planned from the modes, records were up to 2.8 % off


class GridOptions(Settings):
    """The solver chooses whatever is not given. The absorbing layers lie outside the region."""

    spacing: Positive | None = None
    """Of a uniform grid, m. When absent, the rows are graded in depth."""
    time_step: Positive | None = None
    """s."""
    x: tuple[Number, Number] | None = None
    """The region's left and right edge, m."""
    depth: Positive | None = None
    """The region's depth, m."""


@dataclass(frozen=True)
class Plan:
    grid: Grid
    medium: Medium
    dt: float  # s
    misfit: float  # the relative L2 misfit to expect of its records


def make_plan(ground: Ground, shots: Sequence[Impacts], spreads: Sequence[Receivers], options: GridOptions) -> Plan:
    """One grid for all the shots, each with its receivers."""
    survey = Survey.of(shots, spreads)
    region = choose_region(ground, survey, options.x, options.depth)
    _check_least_size(ground, survey, region, options.spacing)
    waves = _excited_waves(ground, survey, region)
    if options.spacing:
        grid = _covering(ground, survey, region, options.spacing, even_levels(region, options.spacing))
    else:
        grid = _graded_grid(ground, survey, region, waves)
    medium = build_medium(ground, grid, survey.sh)
    dt = _time_step(ground, grid, medium, waves, options.time_step)
    _check_work(grid, survey.duration / dt)
    misfit = _root_mean_square([column.misfit(grid, dt) for column in waves])
    plan = Plan(grid, medium, dt, misfit)
    _note_if_coarse(ground, survey, plan)
    if options.spacing is None:
        _note_if_leaking(ground, survey)
    return plan


def _root_mean_square(values: list[float]) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def _typical_positions(ground: Ground, region: Region) -> Floats:
    """A few positions whose columns stand for all the ground in the region."""
    if ground.is_heterogeneous:
        centres = [(body.left + body.right) / 2 for body in ground.bodies]
        return np.append(np.linspace(region.left, region.right, 5), np.clip(centres, region.left, region.right))
    some_corners = region.corners[:: region.corners.size // 8 + 1]
    x = np.append(some_corners, np.linspace(region.left, region.right, 7))
    surface = np.zeros(x.size)  # so that a half-space, which has no interface, has a row too
    _, distinct = np.unique(np.vstack([ground.depths(x), surface]).round(4), axis=1, return_index=True)
    return x[distinct]


def _excited_waves(ground: Ground, survey: Survey, region: Region) -> list[Waves]:
    """The modes that the source excites in each typical column. A grid's misfit is forecast from them."""
    offsets = np.maximum(np.quantile(survey.distances, np.linspace(0, 1, 9)), survey.wavelength(ground.min_vs))
    duration = max(survey.duration, survey.wavelet.period)
    wave = "love" if survey.sh else "rayleigh"
    columns = [ground.column(x) for x in _typical_positions(ground, region)]
    return [Waves.of(column, survey.wavelet, offsets, duration, wave) for column in columns]


def _covering(ground: Ground, survey: Survey, region: Region, dx: float, levels: Floats) -> Grid:
    """The grid over the region, with absorbing layers that suit its longest waves."""
    fastest = ground.max_vs if survey.sh else ground.max_vp
    return Grid.covering(region.left, region.right, dx, levels, fastest / survey.lowest_frequency)


def _column_spacing(ground: Ground, survey: Survey, waves: list[Waves]) -> float:
    wavelength = survey.wavelength(ground.min_vs)
    near_source = max(survey.distances.min() / 8, wavelength / 40)  # the field close to a force is steep
    within_budget = min(column.spacing_for(_BUDGET) for column in waves)
    return float(min(wavelength / _PER_WAVELENGTH, near_source, within_budget))


def _graded_grid(ground: Ground, survey: Survey, region: Region, waves: list[Waves]) -> Grid:
    """Its rows are made thinner, step by step, until their forecast misfit is within the budget."""
    dx = _column_spacing(ground, survey, waves)
    largest = min(1.3 * dx, survey.wavelength(ground.min_vs) / 14)
    for size in largest * 0.88 ** np.arange(14):
        grid = _covering(ground, survey, region, dx, graded_levels(ground, region, size))
        if _root_mean_square([column.misfit_in_depth(grid) for column in waves]) < _BUDGET:
            break
    vs_falls_with_depth = (np.diff(ground.materials.vs) < 0).any()
    if survey.sh and vs_falls_with_depth:  # leaking waves then make much of the record, and are not forecast
        grid = _covering(ground, survey, region, dx, graded_levels(ground, region, _UNDER_A_LID * size))
    _check_size(ground, region, dx, grid.rows)
    return grid


def _stiffest_columns(ground: Ground, grid: Grid, medium: Medium) -> Ints:
    """Which of the medium's distinct columns are likeliest to limit the time step, and a few others."""
    heights = grid.height(np.arange(grid.rows, dtype=np.float64))
    crossing_rate = np.max(medium.c33 / medium.density_z / heights[:, None] ** 2, axis=0)  # squared, 1/s²
    evenly_spread = np.linspace(0, crossing_rate.size - 1, 4).astype(int)
    columns = np.union1d(np.argsort(crossing_rate)[-2:], evenly_spread)
    if ground.is_heterogeneous:  # its fastest cell may be in none of those
        squared_speed = medium.c55 / medium.density_z if medium.sh else medium.c11 / medium.density_x
        fastest_in_row = np.argmax(squared_speed, axis=1)
        columns = np.union1d(columns, fastest_in_row[:: max(grid.rows // 8, 1)])
    return columns


def _time_step(ground: Ground, grid: Grid, medium: Medium, waves: list[Waves], given: float | None) -> float:
    """The step that the user gave, if it is stable; or the longest that is stable and within the budget, s."""
    limit = 0.99 * min(Column(grid, medium, which).stable_step() for which in _stiffest_columns(ground, grid, medium))
    if given is None:
        within_budget = min(column.time_step_for(_BUDGET) for column in waves)
        return min(0.96 * limit, within_budget)
    if given > limit:
        raise InputError(
            f"time_step = {given:g} s is unstable: at a spacing of {grid.dx:.3g} m this ground needs "
            f"{0.995 * limit:.3g} s or less. Shorten it, or leave it out."
        )
    return given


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
        bytes_per_cell += 400 + 150 * ground.materials.vs.size  # while the layers are averaged
    if ground.is_heterogeneous:
        bytes_per_cell += 4000  # while the heterogeneity is averaged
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


def _note_if_leaking(ground: Ground, survey: Survey) -> None:
    if ground.max_vs > _LEAKY * ground.half_space_vs:
        note(
            "leaking-waves",
            "Over so soft a half-space the waves leak, and the grid cannot be chosen from their modes: far traces may "
            f"be over 10 % off. Give the solver a spacing of {survey.wavelength(ground.min_vs) / 30:.2g} m or less.",
        )
