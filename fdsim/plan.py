"""Choosing and checking the grid and the time step."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..core.arrays import Floats
from ..core.errors import InputError
from ..core.findings import note
from ..core.limits import check_count, check_memory
from ..core.settings import Number, Positive, Settings
from ..modeling import Ground, Impacts, Receivers
from ..modeling.ground.texture import Inclusion
from ..modeling.survey import check_survey
from .column import Column
from .forecast import Waves
from .grid import Grid
from .medium import Medium, build_medium

_BUDGET = 0.004  # the misfit allowed to each of: spacing along the line, spacing in depth, time step
_COARSE = 0.05  # the forecast misfit at which to warn
_SLOPE = 0.1  # how fast rows may grow with distance from where they must be thin
_LEAKY = 1.8  # a layer's Vs over the half-space's; at 2 the default grid was 6 % off, and at 3, 14 %
_MIN_ROWS = 12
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
    dt: float
    misfit: float  # the forecast


def _inclusions(ground: Ground) -> tuple[Inclusion, ...]:
    return ground.texture.inclusions if ground.texture else ()


def _extent(ground: Ground, x: Floats, peak: float, options: GridOptions) -> tuple[float, float]:
    if options.x:
        left, right = options.x
        if not left <= x.min() <= x.max() <= right or left == right:
            raise InputError(
                f"sources and receivers reach from x = {x.min():g} to {x.max():g}, outside the solver's "
                f"x = [{left:g}, {right:g}]. Widen it, or leave it out."
            )
        return left, right
    margin = 0.3 * ground.model.vs.min() / peak
    if not ground.is_flat:  # nearby structure sends waves back
        reach = max(np.ptp(x) / 2, 2 * ground.model.vs.max() / peak)
        bodies = [one.x + side * one.width for one in _inclusions(ground) for side in (-0.5, 0.5)]
        x = np.concatenate(
            [x, np.clip(np.append(ground.telling_positions(), bodies), x.min() - reach, x.max() + reach)]
        )
    return x.min() - margin, x.max() + margin


def _depth(
    ground: Ground, interfaces: Floats, buried: float, peak: float, duration: float, options: GridOptions
) -> float:
    model = ground.model
    if options.depth is None:
        # An interface from which no echo returns within the record is left out.
        down = np.cumsum(np.diff(interfaces, axis=0, prepend=0.0) / model.vp[:-1, None], axis=0)
        heard = int((2 * down.min(axis=1) < duration + 2 / peak + buried / model.vp.min()).sum())
        textured = ground.texture.bottom if ground.texture else 0.0
        return float(max(interfaces[:heard].max(initial=0.0), buried, textured) + 0.6 * model.vs[heard] / peak)
    if buried > options.depth:
        raise InputError(f"a source at {buried:g} m lies below the solver's depth = {options.depth:g}. Deepen it.")
    if (deepest := interfaces.max(initial=0.0)) > options.depth:
        note(
            "interface-below-grid",
            f"The solver's depth = {options.depth:g} m cuts off the interface at {deepest:g} m: it is not modelled.",
        )
    return options.depth


def _graded_levels(ground: Ground, interfaces: Floats, depth: float, size: float) -> Floats:
    """Rows of about `size` in the slowest layer: thicker in faster ones, thinner at the surface and at interfaces."""
    model = ground.model
    cell = size * model.vs / model.vs.min()
    shallowest, deepest = np.append(0.0, interfaces.min(axis=1)), np.append(0.0, interfaces.max(axis=1))
    moduli = np.log([model.density * model.vs**2, model.density * model.vp**2])
    contrast = np.minimum(np.abs(np.diff(moduli)).max(axis=0), 1.0)
    thin = np.append(0.5 * cell[0], np.minimum(cell[:-1], cell[1:]) * (1 - 0.35 * contrast))
    top, bottom = np.tile(shallowest, 2), np.concatenate([deepest[1:], [np.inf], deepest])
    wanted, z, heights = np.concatenate([cell, thin]), 0.0, list[float]()
    for one in _inclusions(ground):  # rows to suit the slowest ground that it could hold
        top, bottom = np.append(top, one.depth - one.height / 2), np.append(bottom, one.depth + one.height / 2)
        wanted = np.append(wanted, min(size * min(one.factor, 1.0), one.height / 4))
    while z < depth or len(heights) < _MIN_ROWS:
        heights.append(np.min(wanted + _SLOPE * np.maximum(np.maximum(top - z, z - bottom), 0)))
        z += heights[-1]
        check_count(len(heights), 100_000, "rows of cells", "Lower the source frequency, or give the solver a depth.")
    return np.concatenate([[0.0], np.cumsum(gaussian_filter1d(np.array(heights), 1.5, mode="nearest"))])


def _check_size(ground: Ground, width: float, dx: float, rows: float) -> None:
    columns = width / dx + 100
    per_cell = 20 + 36 * ground.model.damping.any() + (0 if ground.is_flat else 400 + 150 * len(ground.model))
    per_cell += 4000 * bool(ground.texture)
    check_memory(
        columns * (rows + 40) * per_cell,
        f"A grid of {columns:,.0f} × {rows + 40:,.0f} cells at a spacing of {dx:.3g} m",
        "Use a larger spacing, a smaller region or a lower source frequency.",
    )


def _time_step(grid: Grid, medium: Medium, waves: list[Waves], options: GridOptions, textured: bool) -> float:
    fastest = np.argsort(
        np.max(medium.c33 / medium.density_z / grid.height(np.arange(grid.rows) + 0.0)[:, None] ** 2, axis=0)
    )
    tried = np.union1d(fastest[-2:], np.linspace(0, fastest.size - 1, 4).astype(int))
    if textured:  # its fastest cell may be in none of those
        along = medium.c55 / medium.density_z if medium.sh else medium.c11 / medium.density_x
        tried = np.union1d(tried, np.argmax(along, axis=1)[:: max(grid.rows // 8, 1)])
    limit = 0.99 * min(Column(grid, medium, which).stable_step() for which in tried)
    if options.time_step is None:
        return min(0.96 * limit, *(w.time_step_for(_BUDGET) for w in waves))
    if options.time_step > limit:
        raise InputError(
            f"time_step = {options.time_step:g} s is unstable: at a spacing of {grid.dx:.3g} m this ground needs "
            f"{0.995 * limit:.3g} s or less. Shorten it, or leave it out."
        )
    return options.time_step


def make_plan(ground: Ground, shots: Sequence[Impacts], spreads: Sequence[Receivers], options: GridOptions) -> Plan:
    """One grid for all the shots, each with its receivers."""
    for impacts, receivers in zip(shots, spreads, strict=True):
        check_survey(impacts, receivers, line_load=True)
    if len(across := {impacts.direction == "y" for impacts in shots}) > 1:
        raise InputError('shots in direction "y" make SH waves, which need a grid of their own. Simulate them apart.')
    sh = across.pop()
    model, peak = ground.model, max(impacts.frequency for impacts in shots)
    duration = max(r.end - i.time.min() for i, r in zip(shots, spreads, strict=True))
    left, right = _extent(ground, np.concatenate([i.x for i in shots] + [r.x for r in spreads]), peak, options)
    places = np.unique(np.append(np.clip(ground.telling_positions(), left, right), [left, right]))
    interfaces = ground.depths(places)
    depth = _depth(ground, interfaces, max(impacts.depth.max() for impacts in shots), peak, duration, options)
    if sh and options.depth is None:  # the half-space's own wave grazes the absorber, unless its Fresnel zone is clear
        depth += 0.5 * np.sqrt(model.vs[-1] / peak * (right - left))
    fastest = (model.vs if sh else model.vp).max()
    wavelength, longest = model.vs.min() / peak, fastest / min(impacts.frequency for impacts in shots)
    _check_size(
        ground, right - left, options.spacing or wavelength / 12, depth / options.spacing if options.spacing else 20
    )

    distances = np.concatenate(
        [np.abs(r.x - i.x[:: i.x.size // 50 + 1, None]).ravel() for i, r in zip(shots, spreads, strict=True)]
    )
    offsets = np.maximum(np.quantile(distances, np.linspace(0, 1, 9)), wavelength)
    samples = np.concatenate([places[:: places.size // 8 + 1], np.linspace(left, right, 7)])
    _, distinct = np.unique(np.vstack([ground.depths(samples), 0 * samples]).round(4), axis=1, return_index=True)
    chosen = samples[distinct]
    if ground.texture:
        chosen = np.append(np.linspace(left, right, 5), np.clip([one.x for one in _inclusions(ground)], left, right))
    wave = "love" if sh else "rayleigh"
    waves = [Waves.of(ground.column(x), peak, offsets, max(duration, 1 / peak), wave) for x in chosen]

    if options.spacing:
        levels = options.spacing * np.arange(max(np.ceil(depth / options.spacing - 1e-9), _MIN_ROWS) + 1)
        grid = Grid.covering(left, right, options.spacing, levels, longest)
    else:
        near = max(distances.min() / 8, wavelength / 40)  # the field close to a force is steep
        dx = min(wavelength / 12, near, *(w.spacing_for(_BUDGET) for w in waves))
        for size in min(1.3 * dx, wavelength / 14) * 0.88 ** np.arange(14):
            grid = Grid.covering(left, right, dx, _graded_levels(ground, interfaces, depth, size), longest)
            if np.sqrt(np.mean([w.misfit_in_depth(grid) ** 2 for w in waves])) < _BUDGET:
                break
        if sh and (np.diff(model.vs) < 0).any():  # leaking waves then make much of the record, and are not forecast
            grid = Grid.covering(
                left, right, dx, _graded_levels(ground, interfaces, depth, _UNDER_A_LID * size), longest
            )
        _check_size(ground, right - left, dx, grid.rows)
    medium = build_medium(ground, grid, sh)
    dt = _time_step(grid, medium, waves, options, ground.texture is not None)
    remedy = "Use a larger spacing or time step, a shorter record, or the layered solver."
    check_count(grid.rows * grid.columns * duration / dt, 10**14, "cell updates", remedy)
    misfit = float(np.sqrt(np.mean([w.misfit(grid, dt) ** 2 for w in waves])))
    if misfit > _COARSE or wavelength / 2.5 / grid.dx < 3:
        note(
            "coarse-grid",
            f"The grid is too coarse: at a spacing of {grid.dx:.3g} m and a step of {dt:.3g} s, the shortest wave "
            f"({model.vs.min():g} m/s at {2.5 * peak:g} Hz) has {wavelength / 2.5 / grid.dx:.1f} points per "
            f"wavelength, "
            f"and a misfit of about {100 * misfit:.0f} % is to be expected. Leave out spacing and time_step, or use "
            f"a spacing of {grid.dx * min(0.02 / misfit, 0.5) ** 0.4:.2g} m or less.",
        )
    if options.spacing is None and model.vs.max() > _LEAKY * model.vs[-1]:
        note(
            "leaking-waves",
            "Over so soft a half-space the waves leak, and the grid cannot be chosen from their modes: far traces may "
            f"be over 10 % off. Give the solver a spacing of {wavelength / 30:.2g} m or less.",
        )
    return Plan(grid, medium, dt, misfit)
