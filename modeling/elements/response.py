"""Records by spectral elements: one factorisation to each frequency and wavenumber, for all shots at once."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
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
from ..ground.lateral import Ground
from ..ground.layers import LayeredModel
from ..region import Region, Survey, as_ground, choose_region, one_spread_each
from ..survey import EXPLOSION, Impacts, Receivers
from .equations import Equations
from .fronts import dissect
from .mesh import Mesh
from .meshing import build_mesh
from .sizes import Sizes, footprint
from .wavenumbers import LINE_LOAD, Rule, point_load_rule

_TASK = "Spectral elements"
_ORDERS = (4, 5, 6, 7, 8)  # that are tried, in turn
_SETTLED = 0.002  # the change from one order to the next at which the lower is taken
_UNSETTLED = 0.01  # the change that is worth a warning
_TRIAL_SHARES = (0.15, 0.45, 0.75, 0.95)  # of the source's energy, below each frequency at which an order is tried
_PERIOD = 1.3  # of the Fourier series, over the record's length
_WRAPPED = 1 / 300  # the share of a wave's amplitude that is left when it wraps around that period
_LEFT_OUT = 1e-8  # of the energy, above the highest frequency
_MARGIN = 0.7  # of the fastest shear wavelength, between the survey and the side absorbers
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


class _Experiment:
    """The shots and their receivers, on elements of one order."""

    def __init__(
        self, ground: Ground, mesh: Mesh, order: int, axes: str, shots: Sequence[Impacts], spreads: Sequence[Receivers]
    ) -> None:
        terms = 12 if len(axes) == 3 else 5
        size = 16.0 * len(mesh) * (terms + 4 * len(axes) ** 2) * (order + 1) ** 4
        check_memory(size, f"{len(mesh):,} elements of order {order}", "Use a lower frequency or a shorter line.")
        tree = dissect(mesh.nodes(order), mesh.cuts, *mesh.centres)
        points = order + 1 if ground.is_piecewise_uniform else 2 * order + 2
        self.equations = Equations.of(mesh, tree, axes, ground.solid_at, points)
        self.shots = shots
        self.spreads = spreads
        self.reference = max(shot.frequency for shot in shots)
        self._sources = [mesh.probes(tree.nodes, shot.x, shot.depth) for shot in shots]
        distinct = {id(spread): spread for spread in spreads}
        taps = {key: mesh.probes(tree.nodes, spread.x, spread.depth)[0] for key, spread in distinct.items()}
        self._taps = [taps[id(spread)] for spread in spreads]
        self._loaded = tree.reaching(np.concatenate([value.indices for value, _, _ in self._sources]))
        self._wanted = tree.reaching(np.concatenate([tap.indices for tap in self._taps]))

    def _forces(self, frequency: complex, start: float) -> tuple[Complexes, Complexes]:
        """At the nodes, as nodes × axes × shots: the part that does not depend on k, and that which is k times it."""
        axes = self.equations.axes
        plain = np.zeros((self._taps[0].shape[1], len(axes), len(self.shots)), dtype=np.complex128)
        with_k = np.zeros_like(plain)
        for n, (shot, (value, by_x, by_z)) in enumerate(zip(self.shots, self._sources, strict=True)):
            delay = np.exp(-2j * np.pi * frequency * (shot.time - start))
            force = shot.force * delay * shot.wavelet.spectrum(frequency)
            if shot.direction != EXPLOSION:
                plain[:, axes.index(shot.direction), n] = force @ value
                continue
            plain[:, 0, n] = force @ by_x  # an explosion does work on the divergence of the motion
            plain[:, 1, n] = force @ by_z
            with_k[:, 2:, n] = (force @ value)[:, None]
        return plain, with_k

    def velocities(self, frequency: complex, start: float, rule: Rule) -> list[Complexes]:
        """The spectrum at each shot's receivers, with times counted from `start`."""
        plain, with_k = self._forces(frequency, start)
        found = [np.zeros(spread.x.size, dtype=np.complex128) for spread in self.spreads]
        for k, weight in zip(*rule, strict=True):
            motion = plain + k * with_k
            self.equations.solve(frequency, self.reference, k, motion, self._loaded, self._wanted)
            for n, (spread, tap) in enumerate(zip(self.spreads, self._taps, strict=True)):
                found[n] += weight * (tap @ motion[:, self.equations.axes.index(spread.component), n])
        return [2j * np.pi * frequency * displacement for displacement in found]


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
    margin = max(_MARGIN * survey.wavelength(min(ground.max_vs, 3 * ground.min_vs)), 0.0)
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


def _settled(
    at_order: Callable[[int], _Experiment], trial: Callable[[_Experiment], Complexes], order: int | None
) -> _Experiment:
    """With the order that is given, or else the lowest whose motion the next order hardly changes."""
    experiment = at_order(order or _ORDERS[0])
    if order:
        return experiment
    found = trial(experiment)
    for higher in _ORDERS[1:]:
        finer = at_order(higher)
        better = trial(finer)
        change = _change(found, better)
        if change < _SETTLED:
            return experiment
        experiment = finer
        found = better
    if change > _UNSETTLED:
        note(
            "coarse-grid",
            f"The elements have not converged: their records changed by {100 * change:.1f} % between the two highest "
            "orders, and may be wrong by more than that. Smooth the ground's sharpest features.",
        )
    return experiment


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

    with threadpool_limits(1), ThreadPoolExecutor(threads or numba.get_num_threads()) as pool:

        def spectra(experiment: _Experiment, frequencies: Complexes, report: Progress) -> Complexes:
            """Frequencies × the traces of all shots."""
            rows = []
            for found in pool.map(lambda f: experiment.velocities(f, series.start, rule(f)), frequencies):
                rows.append(np.concatenate(found))
                report(_TASK, len(rows) / frequencies.size)
            return np.array(rows)

        def trial(experiment: _Experiment) -> Complexes:
            frequencies = survey.wavelet.frequency_below(_TRIAL_SHARES) + 1j * series.frequency[0].imag
            return spectra(experiment, frequencies, silent)[:, resolved]

        experiment = _settled(lambda n: _Experiment(ground, mesh, n, axes, shots, points), trial, order)
        whole = spectra(experiment, series.frequency, progress)
    each = np.split(whole, np.cumsum([spread.x.size for spread in points])[:-1], axis=1)
    return [
        ground.with_elevations(spread.gather(series.traces(own, spread), shot))
        for own, shot, spread in zip(each, shots, spreads, strict=True)
    ]
