"""The spectra that a section predicts, and their derivatives, on one mesh.

The mesh does not follow the interfaces, since they move. Each of its points holds the medium that is equivalent to the
ground around it, which changes smoothly as an interface passes.
"""

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ...core.arrays import Bools, Complexes, Floats
from ...modeling.elements.basis import cell_means
from ...modeling.elements.dissection import Tree, dissect
from ...modeling.elements.equations import Equations, Patch, patches
from ...modeling.elements.mesh import Mesh
from ...modeling.elements.pairs import LANES
from ...modeling.elements.sensitivity import PROPERTIES, Changes, Fields, add_derivatives
from ...modeling.elements.wavenumbers import short_rule
from ...modeling.ground.attenuation import velocity_factor
from ...modeling.ground.averaging import Stiffness, averaged_quantities, equivalent
from .layout import Layout, Sampled

_ORDER = 4
_SAMPLES = 20  # of the ground, down each element
_TINY = 1e-20  # an imaginary step, which gives a derivative without rounding errors
_NUDGE = 1e-3  # m


class Prediction(NamedTuple):
    """Downward displacement under unit forces. The arrays are frequencies × sources × stations."""

    motion: Complexes
    by_shift: Complexes  # its derivative by the source's x
    by_ground: Any  # and by the unknowns, on the second axis; or None


class _Medium(NamedTuple):
    patch: Patch
    stiffness: Stiffness
    damping: Floats  # of each element
    changes: Changes | None


def _stiffness_rates(ground: Sampled, means: Floats, patch: Patch) -> Any:
    """The sparse derivatives by the unknowns, as (elements × points × properties) × unknowns."""
    elements, samples, columns = patch.x.shape
    weights = cell_means(patch.rows, samples)
    row, sample = np.nonzero(weights > 1e-12)
    points = np.arange(elements * patch.rows * columns).reshape(elements, patch.rows, columns)[:, row]
    sampled = np.arange(patch.x.size).reshape(patch.x.shape)[:, sample]
    index = (
        (points * PROPERTIES + np.arange(PROPERTIES)[:, None, None, None]).ravel(),
        np.tile(sampled.ravel(), PROPERTIES),
    )
    total = 0
    for n, rate in enumerate(ground.rates):
        nudged = np.array(ground[:3], dtype=np.complex128)
        nudged[n] *= 1 + _TINY * 1j
        change = averaged_quantities(*nudged).imag[:, sampled] * weights[row, sample, None]
        by_sample = np.array(equivalent(means[:, :, row] + 1j * change)).imag / _TINY
        total += sparse.csr_array((by_sample.ravel(), index), shape=(means[0].size * PROPERTIES, patch.x.size)) @ rate
    return total


def _changes(patch: Patch, nodes: np.ndarray, rates: Any, of_damping: Floats, damping_unknowns: np.ndarray) -> Changes:
    """`of_damping` has the rates of the damping's unknowns: elements × unknowns × (points × properties)."""
    elements, _, width = of_damping.shape
    entries = rates.tocoo()
    element, place = np.divmod(entries.row, width)
    count = rates.shape[1]
    damping_keys = (count * np.arange(elements)[:, None] + damping_unknowns).ravel()
    keys, row = np.unique(np.append(element.astype(np.int64) * count + entries.col, damping_keys), return_inverse=True)
    rate = np.zeros((keys.size, width), dtype=np.float32)
    rate[row[: place.size], place] = entries.data
    rate[row[place.size :]] = of_damping.reshape(-1, width)
    return Changes(
        nodes=nodes[patch.elements],
        factors=patch.factors,
        area=patch.area.astype(np.complex64),
        start=np.searchsorted(keys, count * np.arange(elements + 1)),
        unknown=keys % count,
        rate=rate,
        is_damping=np.isin(keys % count, damping_unknowns),
    )


@dataclass(frozen=True, eq=False)
class _Batch:
    """All that some frequencies need, so that it can be sent to another machine."""

    equations: Equations
    media: list[_Medium]
    taps: Any  # sparse, stations × nodes
    sources: Any  # sparse, sources × nodes
    slopes: Any  # their derivatives by the sources' x
    reference: float  # Hz
    unknowns: int
    used: Bools | bool  # sources × stations: the traces whose derivatives are wanted

    def predicted(self, frequency: Complexes, k: Complexes, weight: Complexes) -> Prediction:
        """`k` is frequencies × wavenumbers, and `weight` has sources × stations more."""
        with_derivatives = self.media[0].changes is not None
        loads = sparse.vstack([self.taps, self.sources] if with_derivatives else [self.sources], format="csr")
        at = np.unique(loads.indices)
        forces = np.zeros((at.size, len(self.equations.axes), loads.shape[0], k.size), dtype=np.complex64)
        forces[:, 1] = loads[:, at].T.toarray()[:, :, None]
        watched = np.arange(loads.shape[1]) if with_derivatives else np.unique(self.taps.indices)
        motion = self.equations.solve(np.repeat(frequency, k.shape[1]), k.ravel(), self.reference, at, forces, watched)

        def read(probes: Any, own: slice) -> Complexes:
            """Probes × loads × frequencies × wavenumbers."""
            probes = probes[:, watched]
            near = np.unique(probes.indices)
            downward = motion[near, 1, own]
            return np.asarray(probes[:, near] @ downward.reshape(near.size, -1)).reshape(
                -1, downward.shape[1], *k.shape
            )

        stations = self.taps.shape[0]
        predicted = np.einsum("rsfk,fksr->fsr", read(self.taps, np.s_[-self.sources.shape[0] :]), weight)
        if not with_derivatives:
            return Prediction(predicted, np.zeros_like(predicted), None)
        by_shift = np.einsum("srfk,fksr->fsr", read(self.slopes, np.s_[:stations]), weight)
        fields = Fields(
            motion, *(values.astype(np.complex64) for values in (k, weight * self.used, 2 * np.pi * frequency))
        )
        by_ground = np.zeros((frequency.size, self.unknowns, *predicted.shape[1:]), dtype=np.complex64)
        for medium in self.media:
            assert medium.changes is not None
            factor, more = (
                velocity_factor(medium.damping[:, None] + step, frequency, self.reference) ** 2 for step in (0, 1e-7)
            )
            by_damping = (more / factor - 1) / 1e-7
            add_derivatives(
                fields, medium.changes, factor.astype(np.complex64), by_damping.astype(np.complex64), by_ground
            )
        return Prediction(predicted, by_shift, by_ground)


@dataclass(frozen=True, eq=False)
class Forward:
    """For fixed stations and frequencies.

    Attributes:
        offsets: sources × stations, m. A point load's weights are made for these, and stay as the sources move.
        slowest: the least speed of a wave, m/s; or None for a line load.
        reference: the frequency at which the velocities hold, Hz.
    """

    layout: Layout
    mesh: Mesh
    stations: Floats
    frequency: Complexes
    offsets: Floats
    slowest: float | None
    reference: float
    pool: Executor

    @cached_property
    def _tree(self) -> Tree:
        return dissect(self.mesh.nodes(_ORDER), self.mesh.cuts, *self.mesh.centres)

    @cached_property
    def _patches(self) -> list[Patch]:
        return list(patches(self.mesh, _ORDER, _SAMPLES))

    @cached_property
    def _taps(self) -> Any:
        return self._on_surface(self.stations)

    @cached_property
    def _rule(self) -> tuple[Complexes, Complexes]:
        """Frequencies × wavenumbers; and their weights, with sources × stations more."""
        if self.slowest is None:
            ones = np.ones((self.frequency.size, 1, *self.offsets.shape), dtype=np.complex128)
            return 0 * ones[:, :, 0, 0], ones
        distances, which = np.unique(self.offsets.round(1), return_inverse=True)
        rules = [short_rule(frequency, self.slowest, distances) for frequency in self.frequency]
        return np.array([rule.k for rule in rules]), np.ascontiguousarray([rule.weight.T[:, which] for rule in rules])

    def _on_surface(self, x: Floats) -> Any:
        return self.mesh.probes(self._tree.nodes, x, np.zeros(x.size))[0]

    def _medium(self, m: Floats, patch: Patch, derivatives: bool) -> _Medium:
        spacing = np.broadcast_to(patch.depth[:, 1:2] - patch.depth[:, :1], patch.depth.shape)
        ground = self.layout.sampled(m, patch.x.ravel(), patch.depth.ravel(), spacing.ravel(), derivatives)
        quantities = averaged_quantities(ground.vp, ground.vs, ground.density).reshape(-1, *patch.x.shape)
        means = cell_means(patch.rows, _SAMPLES) @ quantities
        stiffness = equivalent(means.reshape(PROPERTIES, *patch.area.shape))
        damping, shares = self.layout.damping(m, patch.depth.mean(axis=(1, 2)))
        if not derivatives:
            return _Medium(patch, stiffness, damping, None)
        moduli = np.stack(stiffness._replace(density=0 * stiffness.density), axis=-1).reshape(damping.size, 1, -1)
        of_damping = (damping[:, None] * shares)[:, :, None] * moduli
        rates = _stiffness_rates(ground, means, patch)
        return _Medium(
            patch, stiffness, damping, _changes(patch, self._tree.nodes, rates, of_damping, self.layout.index.damping)
        )

    def predict(self, m: Floats, sources: Floats, derivatives: bool, used: Bools | bool = True) -> Prediction:
        """For the ground's unknowns `m`, and sources at these x. Only the `used` traces get derivatives by those."""
        media = [self._medium(m, patch, derivatives) for patch in self._patches]
        axes = "xz" if self.slowest is None else "xzy"
        equations = Equations.of(self._tree, axes, (medium[:3] for medium in media))
        slopes = (
            (self._on_surface(sources + _NUDGE) - self._on_surface(sources - _NUDGE)) / (2 * _NUDGE)
            if derivatives
            else None
        )
        batch = _Batch(
            equations, media, self._taps, self._on_surface(sources), slopes, self.reference, self.layout.size, used
        )
        k, weight = self._rule
        groups = np.array_split(np.arange(len(k)), -(-k.size // LANES))
        futures = [self.pool.submit(batch.predicted, self.frequency[own], k[own], weight[own]) for own in groups]
        motion, by_shift, by_ground = zip(*(future.result() for future in futures), strict=True)
        return Prediction(
            np.concatenate(motion), np.concatenate(by_shift), np.concatenate(by_ground) if derivatives else None
        )
