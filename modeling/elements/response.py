"""Records by spectral elements: one factorisation to each frequency and wavenumber, for all shots at once."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from itertools import chain, pairwise
from typing import NamedTuple

import numba
import numpy as np
import scipy
from threadpoolctl import threadpool_limits

from ...core.arrays import Complexes, Floats
from ...core.errors import InputError
from ...core.findings import note
from ...core.limits import check_count, check_memory
from ...core.progress import Progress, silent
from ...records import Gather
from ...records.curve import require_choice
from ..ground.averaging import Stiffness, averaged_quantities, equivalent
from ..ground.lateral import Ground
from ..ground.layers import LayeredModel
from ..region import Region, Survey, as_ground, choose_region, one_spread_each
from ..survey import EXPLOSION, Impacts, Receivers
from .basis import cell_means, projection
from .dissection import dissect
from .equations import Equations, Patch, patches
from .mesh import Mesh
from .meshing import build_mesh
from .pairs import LANES
from .sizes import Sizes, footprint
from .wavenumbers import LINE_LOAD, Rule, point_load_rule

_TASK = "Spectral elements"
_ORDERS = (4, 5, 6, 7, 8)  # that are tried, in turn
# The error usually falls by a factor of three to ten from one order to the next. So the change between them is about
# the lower order's error, and over twice the higher one's.
_LOWER_IS_ENOUGH = 0.0025
_HIGHER_IS_ENOUGH = 0.006
_UNSETTLED = 0.01  # the change that is worth a warning
_TRIAL_BAND = (0.1, 0.99)  # the shares of the source's energy below the ends of the band in which an order is tried
_TRIAL_FREQUENCIES = 4
_PERIOD = 1.3  # of the Fourier series, over the record's length
_WRAPPED = 1 / 300  # the share of a wave's amplitude that is left when it wraps around that period
_LEFT_OUT = 1e-7  # of the energy, above the highest frequency
_MARGIN = 0.7  # of the fastest shear wavelength, between the survey and the side absorbers
_SAMPLES = 64  # of a gridded ground, down each element
_STEEPEST = 75.0  # degrees


class _Series(NamedTuple):
    """How the integral over frequency is sampled. Complex frequencies damp what would wrap around in time."""

    start: float  # s; the ground is at rest before it
    period: float  # s
    frequency: Complexes  # Hz

    @classmethod
    def of(cls, shots: Sequence[Impacts], spreads: Sequence[Receivers]) -> "_Series":
        start = min(shot.start for shot in shots)
        period = _PERIOD * (max(spread.end for spread in spreads) - start) + max(shot.wavelet.period for shot in shots)
        highest = max(shot.wavelet.frequency_below(1 - _LEFT_OUT) for shot in shots)
        count = int(highest * period) + 1
        check_count(count, 20_000, "frequencies", 'Shorten the record, or for traffic use route = "greens".')
        return cls(start, period, (np.arange(count) + 0.5 + 1j * np.log(_WRAPPED) / (2 * np.pi)) / period)

    def traces(self, spectra: Complexes, receivers: Receivers) -> Floats:
        """From frequencies × receivers to receivers × samples."""
        time = receivers.t0 - self.start + receivers.dt * np.arange(receivers.samples)
        step = 2j * np.pi / self.period
        summed = scipy.signal.czt(spectra.T, time.size, np.exp(step * receivers.dt), np.exp(-step * time[0]))
        growth = np.exp(2j * np.pi * self.frequency[0] * time) * (time >= 0)
        return np.asarray(2 / self.period * (summed * growth).real)


def _at_points(sampled: Floats, rows: int) -> Floats:
    """The values that stand for `averaged_quantities` within each element, from samples down its columns.

    The nearest polynomial is the most accurate. Across a large jump it overshoots, and local means are taken instead.
    """
    fitted = projection(rows, _SAMPLES) @ sampled
    positive = np.flatnonzero((sampled > 0).all(axis=(1, 2, 3)))
    overshoots = (fitted[positive] < 0.5 * sampled[positive].min(axis=2, keepdims=True)).any(axis=(0, 2), keepdims=True)
    return np.where(overshoots, cell_means(rows, _SAMPLES) @ sampled, fitted)


def media(ground: Ground, mesh: Mesh, order: int) -> Iterator[tuple[Patch, Stiffness, Floats]]:
    """A grid may change sharply within an element, which then holds the equivalent medium."""
    for patch in patches(mesh, order, _SAMPLES if ground.grid else None):
        vp, vs, density, damping = ground.solid_at(patch.x, patch.depth)
        means = averaged_quantities(vp, vs, density)
        if ground.grid:
            means = _at_points(means, patch.rows)
        yield patch, equivalent(means.reshape(len(means), *patch.area.shape)), damping.mean(axis=(1, 2))


class _Experiment:
    """The shots and their receivers, on elements of one order."""

    def __init__(
        self, ground: Ground, mesh: Mesh, order: int, axes: str, shots: Sequence[Impacts], spreads: Sequence[Receivers]
    ) -> None:
        terms = 12 if len(axes) == 3 else 5
        size = 8.0 * len(mesh) * (terms + 12 * len(axes) ** 2) * (order + 1) ** 4
        check_memory(size, f"{len(mesh):,} elements of order {order}", "Use a lower frequency or a shorter line.")
        tree = dissect(mesh.nodes(order), mesh.cuts, *mesh.centres)
        self.equations = Equations.of(tree, axes, media(ground, mesh, order))
        self.shots = shots
        self.spreads = spreads
        self.reference = max(shot.frequency for shot in shots)
        sources = [mesh.probes(tree.nodes, shot.x, shot.depth) for shot in shots]
        self._loaded = np.unique(np.concatenate([value.indices for value, _, _ in sources]))
        self._sources = [[part[:, self._loaded].T for part in parts] for parts in sources]
        distinct = {(spread.x.tobytes(), spread.depth.tobytes()): spread for spread in spreads}
        taps = {key: mesh.probes(tree.nodes, spread.x, spread.depth)[0] for key, spread in distinct.items()}
        self._watched = np.unique(np.concatenate([tap.indices for tap in taps.values()]))
        self._taps = [taps[spread.x.tobytes(), spread.depth.tobytes()][:, self._watched] for spread in spreads]

    def _forces(self, frequency: Complexes, k: Complexes, start: float) -> Complexes:
        """Loaded nodes × axes × shots × systems."""
        axes = self.equations.axes
        forces = np.zeros((self._loaded.size, len(axes), len(self.shots), k.size), dtype=np.complex128)
        for n, (shot, (value, by_x, by_z)) in enumerate(zip(self.shots, self._sources, strict=True)):
            delay = np.exp(-2j * np.pi * frequency * (shot.time[:, None] - start))
            force = shot.force[:, None] * delay * shot.wavelet.spectrum(frequency)
            if shot.direction == EXPLOSION:  # it does work on the divergence of the motion
                forces[:, :, n] = np.stack([by_x @ force, by_z @ force, k * (value @ force)], axis=1)[:, : len(axes)]
            else:
                forces[:, axes.index(shot.direction), n] = value @ force
        return forces

    def velocities(self, frequency: Complexes, k: Complexes, start: float) -> Complexes:
        """Systems × the traces of all shots, with times counted from `start`."""
        forces = self._forces(frequency, k, start)
        motion = self.equations.solve(frequency, k, self.reference, self._loaded, forces, self._watched)
        traces = [
            tap @ motion[:, self.equations.axes.index(spread.component), n]
            for n, (spread, tap) in enumerate(zip(self.spreads, self._taps, strict=True))
        ]
        return np.asarray((2j * np.pi * frequency * np.concatenate(traces)).T)

    def spectra(
        self, frequencies: Complexes, rules: list[Rule], start: float, pool: Executor, progress: Progress
    ) -> Complexes:
        """Frequencies × the traces of all shots. Each frequency has its own rule for the wavenumbers."""
        which = np.repeat(np.arange(frequencies.size), [rule.k.size for rule in rules])
        k, weight = np.concatenate(rules, axis=1)
        batches = np.array_split(np.arange(k.size), -(-k.size // LANES))
        solved = pool.map(lambda batch: self.velocities(frequencies[which[batch]], k[batch], start), batches)
        found = np.zeros((frequencies.size, sum(spread.x.size for spread in self.spreads)), dtype=np.complex128)
        for batch, velocities in zip(batches, solved, strict=True):
            np.add.at(found, which[batch], weight[batch, None] * velocities)
            progress(_TASK, (batch[-1] + 1) / k.size)
        return found


def objection_to_elements(ground: Ground, shot: Impacts, receivers: Receivers) -> str | None:
    """Why the elements cannot record this shot, with the remedy; or None if they can."""
    if np.ptp(np.append(shot.y, receivers.y)):
        return "the elements record on one line with their sources. For positions off it, use the layered solver."
    slope, x = ground.steepest()
    if slope > _STEEPEST:
        return f"the surface slopes at {slope:.0f}° near x = {x:g}, and the elements follow at most {_STEEPEST:g}°."
    return None


def _region(ground: Ground, survey: Survey) -> Region:
    """On a slope the absorber is tilted, and waves must not enter its uphill side steeply."""
    least = choose_region(ground, survey)
    slope = max(ground.steepest(edge - 1e-3, edge + 1e-3)[0] for edge in (least.left, least.right))
    margin = _MARGIN * survey.wavelength(min(ground.max_vs, 3 * ground.min_vs))
    margin += 2 * np.tan(np.radians(slope)) * least.depth
    left = min(least.left, survey.positions.min() - margin)
    right = max(least.right, survey.positions.max() + margin)
    return choose_region(ground, survey, (left, right))


def _distances(shot: Impacts, spread: Receivers) -> Floats:
    """From each receiver to its nearest impact, m."""
    places = scipy.spatial.KDTree(np.column_stack([shot.x, shot.depth]))
    return np.asarray(places.query(np.column_stack([spread.x, spread.depth]))[0])


def _change(before: Complexes, after: Complexes) -> float:
    """Between two sets of frequencies × traces. Every trace counts alike."""
    shares = np.sum(np.abs(after - before) ** 2, axis=0) / np.maximum(np.sum(np.abs(after) ** 2, axis=0), 1e-300)
    return float(np.sqrt(shares.mean())) if shares.size else 0.0


def _settled(tried: Callable[[int], tuple[_Experiment, Complexes]]) -> _Experiment:
    """Of the lowest order that is accurate enough. `tried` gives an order's experiment, and some of its spectra."""
    with ThreadPoolExecutor(2) as pool:
        first_two = pool.map(tried, _ORDERS[:2])
    for (lower, before), (higher, after) in pairwise(chain(first_two, map(tried, _ORDERS[2:]))):
        change = _change(before, after)
        if change < _HIGHER_IS_ENOUGH:
            return lower if change < _LOWER_IS_ENOUGH else higher
    if change > _UNSETTLED:
        note(
            "coarse-grid",
            f"The elements have not converged: their records changed by {100 * change:.1f} % between the two highest "
            "orders, and may be wrong by more than that. Smooth the ground's sharpest features.",
        )
    return higher


def element_response(
    ground: Ground | LayeredModel,
    shots: Impacts | Sequence[Impacts],
    receivers: Receivers | Sequence[Receivers],
    load: str = "line",
    order: int | None = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> list[Gather]:
    """One record for each shot: particle velocity, m/s, under a "line" or "point" load.

    The shots share the receivers, or each has its own. `order` is that of the elements' polynomials. By default it is
    raised until the records settle.
    """
    require_choice(load, "load", ("line", "point"))
    shots, spreads = one_spread_each(shots, receivers)
    ground = as_ground(ground, shots)
    for shot, spread in zip(shots, spreads, strict=True):
        if objection := objection_to_elements(ground, shot, spread):
            raise InputError(objection)
    if order is not None and order not in range(2, 11):
        raise InputError(f"order is {order}. Give a whole number from 2 to 10, or leave it out.")
    survey = Survey.of(ground, shots, spreads, line_load=load == "line")
    points = [spread.points for spread in spreads]
    region = _region(ground, survey)
    series = _Series.of(shots, points)
    mesh = build_mesh(ground, region, Sizes(ground, region, survey, shots, points))
    axes = "xzy" if load == "point" else "y" if survey.sh else "xz"

    distances = np.concatenate([_distances(shot, spread) for shot, spread in zip(shots, points, strict=True)])
    least = footprint(ground, survey)
    resolved = distances >= least
    if not resolved.all():
        note("receiver-under-load", f"Motion under a load is unbounded. Within {least:.2g} m of it, it is inexact.")
    nearest = distances[resolved].min() if resolved.any() else least
    columns = [ground.column(x) for x in np.linspace(region.left, region.right, 1 if ground.is_flat else 5)]

    def rule(frequency: complex) -> Rule:
        if load == "line":
            return LINE_LOAD
        return point_load_rule(columns, frequency, survey.wavelet.reference_frequency, nearest, region.width)

    low, high = survey.wavelet.frequency_below(_TRIAL_BAND)
    tried = np.linspace(low, high, _TRIAL_FREQUENCIES) + 1j * series.frequency[0].imag
    with threadpool_limits(1), ThreadPoolExecutor(threads or numba.get_num_threads()) as pool:

        def with_trial(order: int) -> tuple[_Experiment, Complexes]:
            experiment = _Experiment(ground, mesh, order, axes, shots, points)
            return experiment, experiment.spectra(tried, list(map(rule, tried)), series.start, pool, silent)[
                :, resolved
            ]

        experiment = _Experiment(ground, mesh, order, axes, shots, points) if order else _settled(with_trial)
        whole = experiment.spectra(series.frequency, list(map(rule, series.frequency)), series.start, pool, progress)
    each = np.split(whole, np.cumsum([spread.x.size for spread in points])[:-1], axis=1)
    return [
        ground.with_elevations(spread.gather(series.traces(own, spread), shot))
        for own, shot, spread in zip(each, shots, spreads, strict=True)
    ]
