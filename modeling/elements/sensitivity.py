"""The derivatives of the motion by the ground's properties.

By reciprocity, a change dK of the matrix changes the motion at a receiver by −gᵀ dK u, where u is the field of the
source and g is that of a unit force at the receiver. So the fields of all sources and receivers give every derivative.
At one point, with the strains of equations.py and a = εxx + εyy, the product is a sum over the six of `Stiffness`:

    c11: a a′      c13: a εzz′ + εzz a′      c33: εzz εzz′      c55: γxz γxz′ + γzy γzy′
    c66: γxy γxy′ − 2 (εxx εyy′ + εyy εxx′)      density: −ω² (ux ux′ + uz uz′ + uy uy′)
"""

from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Bools, Ints
from ...core.compiled import compiled, inlined, inner, with_twin
from ...core.lanes import splat
from .pairs import ENTRY, LANES, Pairs, Singles, less, load_pair, more, plus, product, repeated, store_pair

PROPERTIES = 6
_XX, _YY, _ZZ, _XZ, _XY, _ZY, _UX, _UZ, _UY = range(9)
_PARTS = 9


class Fields(NamedTuple):
    """Of some frequencies, each with the same number of wavenumbers."""

    motion: Pairs  # nodes × axes × loads × systems. The loads are the receivers', and then the sources'.
    k: Pairs  # frequencies × wavenumbers, which is the order of the systems
    weight: Pairs  # of each system in each trace: frequencies × wavenumbers × sources × receivers
    omega: Pairs  # rad/s


class Changes(NamedTuple):
    """How some unknowns change the elements of one patch. Each row is one unknown in one element."""

    nodes: Ints  # elements × nodes
    functions: Pairs  # elements × (value, by x, by z) × points × nodes
    area: Pairs  # elements × points
    start: Ints  # the first row of each element, and one more
    unknown: Ints  # of each row
    rate: Singles  # rows × (points × properties): the derivative of each property by the unknown
    is_damping: Bools  # of each row. Its rates are then multiplied by `by_damping`.


def plain_derivatives(fields: Fields, changes: Changes, stiffening: Pairs, by_damping: Pairs, found: Pairs) -> None:
    """The twin of `add_derivatives`."""
    frequencies, _, _, receivers = fields.weight.shape
    for element, nodes in enumerate(changes.nodes):
        motion = np.pad(fields.motion[nodes], ((0, 0), (0, 3 - fields.motion.shape[1]), (0, 0), (0, 0)))
        motion = motion.reshape(*motion.shape[:3], *fields.k.shape)
        (ux, uz, uy), (xx, zx, yx), (xz, zz, yz) = np.einsum("dpn,nalfk->daplfk", changes.functions[element], motion)
        yy = fields.k * uy
        xy = yx - fields.k * ux
        zy = yz - fields.k * uz

        def both(of_source: Any, of_receiver: Any) -> Any:
            return np.einsum(
                "psfk,prfk,fksr->pfsr", of_source[:, receivers:], of_receiver[:, :receivers], fields.weight
            )

        elastic = [
            both(xx + yy, xx + yy),
            both(xx + yy, zz) + both(zz, xx + yy),
            both(zz, zz),
            both(xz + zx, xz + zx) + both(zy, zy),
            both(xy, xy) - 2 * (both(xx, yy) + both(yy, xx)),
        ]
        inertia = -(fields.omega**2)[:, None, None] * (both(ux, ux) + both(uz, uz) + both(uy, uy))
        products = np.stack([*(stiffening[element, :, None, None] * part for part in elastic), inertia], axis=1)
        products = (products.T * changes.area[element]).T.reshape(-1, frequencies, *products.shape[-2:])
        for row in range(changes.start[element], changes.start[element + 1]):
            factor = by_damping[element, :, None, None] if changes.is_damping[row] else 1.0
            found[:, changes.unknown[row]] -= factor * np.tensordot(changes.rate[row], products, 1)


@inner
def _gather(motion: Pairs, nodes: Ints, system: int, receivers: int, vectors: int, local: Singles) -> None:
    """One system's motion in one element, with the loads in lanes. The sources start a vector of their own."""
    gap = -receivers % LANES
    for node in range(nodes.size):
        for axis in range(motion.shape[1]):
            for n in range(motion.shape[2]):
                lane = n if n < receivers else n + gap
                at = ((node * 3 + axis) * vectors + lane // LANES) * ENTRY + lane % LANES
                local[at] = motion[nodes[node], axis, n, system].real
                local[at + LANES] = motion[nodes[node], axis, n, system].imag


@inner
def _strains(local: Singles, functions: Pairs, k: complex, vectors: int, strains: Singles, first: int) -> None:
    """Into points × vectors × parts, from the entry `first` on."""
    zero = (splat(0.0), splat(0.0))
    wavenumber = repeated(k)
    for point in range(functions.shape[1]):
        for vector in range(vectors):
            ux = uz = uy = xx = zz = xz = yx = yz = zero
            for node in range(functions.shape[2]):
                x = load_pair(local, node * 3 * vectors + vector)
                z = load_pair(local, (node * 3 + 1) * vectors + vector)
                y = load_pair(local, (node * 3 + 2) * vectors + vector)
                value = splat(functions[0, point, node].real)
                by_x = repeated(functions[1, point, node])
                by_z = repeated(functions[2, point, node])
                ux = (ux[0] + value * x[0], ux[1] + value * x[1])
                uz = (uz[0] + value * z[0], uz[1] + value * z[1])
                uy = (uy[0] + value * y[0], uy[1] + value * y[1])
                xx, zz, yx, yz = more(xx, by_x, x), more(zz, by_z, z), more(yx, by_x, y), more(yz, by_z, y)
                xz = more(more(xz, by_z, x), by_x, z)
            parts = (
                xx,
                product(wavenumber, uy),
                zz,
                xz,
                less(yx, wavenumber, ux),
                less(yz, wavenumber, uz),
                ux,
                uz,
                uy,
            )
            for part in range(_PARTS):
                store_pair(strains, first + (point * vectors + vector) * _PARTS + part, parts[part])


@inlined
def _one_lane(strains: Singles, entry: int, lane: int) -> Any:
    return splat(strains[entry * ENTRY + lane]), splat(strains[entry * ENTRY + LANES + lane])


@inner
def _products(
    strains: Singles, weight: Singles, sizes: tuple[int, int, int, int], area: Pairs, factors: Any, products: Singles
) -> None:
    """At one frequency, summed over its wavenumbers: points × properties × sources × vectors of receivers."""
    wavenumbers, sources, own, vectors = sizes
    zero = (splat(0.0), splat(0.0))
    for point in range(area.size):
        elastic = repeated(factors[0] * area[point])
        inertial = repeated(factors[1] * area[point])
        for source in range(sources):
            lane = source % LANES
            for vector in range(own):
                c11 = c13 = c33 = c55 = c66 = mass = zero
                for k in range(wavenumbers):
                    s = ((k * area.size + point) * vectors + own + source // LANES) * _PARTS
                    r = ((k * area.size + point) * vectors + vector) * _PARTS
                    w = load_pair(weight, (k * sources + source) * own + vector)
                    xx, yy, zz = (
                        _one_lane(strains, s + _XX, lane),
                        _one_lane(strains, s + _YY, lane),
                        _one_lane(strains, s + _ZZ, lane),
                    )
                    gxx, gyy, gzz = (
                        load_pair(strains, r + _XX),
                        load_pair(strains, r + _YY),
                        load_pair(strains, r + _ZZ),
                    )
                    a, ga = plus(xx, yy), plus(gxx, gyy)
                    c11 = more(c11, w, product(a, ga))
                    c13 = more(c13, w, more(product(a, gzz), zz, ga))
                    c33 = more(c33, w, product(zz, gzz))
                    crossed = more(product(xx, gyy), yy, gxx)
                    twist = product(_one_lane(strains, s + _XY, lane), load_pair(strains, r + _XY))
                    c66 = more(c66, w, (twist[0] - 2.0 * crossed[0], twist[1] - 2.0 * crossed[1]))
                    shear = moved = zero
                    for part in (_XZ, _ZY):
                        shear = more(shear, _one_lane(strains, s + part, lane), load_pair(strains, r + part))
                    for part in (_UX, _UZ, _UY):
                        moved = more(moved, _one_lane(strains, s + part, lane), load_pair(strains, r + part))
                    c55 = more(c55, w, shear)
                    mass = more(mass, w, moved)
                sums = (c11, c13, c33, c55, c66, mass)
                for n in range(PROPERTIES):
                    scaled = product(inertial if n == PROPERTIES - 1 else elastic, sums[n])
                    store_pair(products, ((point * PROPERTIES + n) * sources + source) * own + vector, scaled)


@compiled
def _sweep(
    fields: Fields, weight: Singles, changes: Changes, stiffening: Pairs, by_damping: Pairs, total: Singles
) -> None:
    """`weight` and `total` have their receivers in lanes."""
    frequencies, wavenumbers, sources, receivers = fields.weight.shape
    own = -(-receivers // LANES)
    vectors = own - (-sources // LANES)
    _, _, points, nodes = changes.functions.shape
    local = np.zeros(nodes * 3 * vectors * ENTRY, dtype=np.float32)
    strains = np.empty(wavenumbers * points * vectors * _PARTS * ENTRY, dtype=np.float32)
    products = np.empty((points * PROPERTIES, sources * own * ENTRY), dtype=np.float32)
    for element in range(len(changes.nodes)):
        first = changes.start[element]
        for f in range(frequencies):
            for k in range(wavenumbers):
                _gather(fields.motion, changes.nodes[element], f * wavenumbers + k, receivers, vectors, local)
                _strains(
                    local, changes.functions[element], fields.k[f, k], vectors, strains, k * points * vectors * _PARTS
                )
            factors = (stiffening[element, f], -fields.omega[f] * fields.omega[f])
            sizes = (wavenumbers, sources, own, vectors)
            _products(strains, weight[f], sizes, changes.area[element], factors, products.reshape(-1))
            rows = changes.rate[first : changes.start[element + 1]] @ products
            for row in range(len(rows)):
                factor = repeated(by_damping[element, f] if changes.is_damping[first + row] else np.complex64(1.0))
                target = total[f, changes.unknown[first + row]]
                for entry in range(sources * own):
                    store_pair(target, entry, less(load_pair(target, entry), factor, load_pair(rows[row], entry)))


def _in_lanes(values: Pairs) -> Singles:
    """With the last axis in whole vectors."""
    padded = np.pad(values, [(0, 0)] * (values.ndim - 1) + [(0, -values.shape[-1] % LANES)])
    vectors = padded.reshape(*values.shape[:-1], -1, LANES)
    return np.stack([vectors.real, vectors.imag], axis=-2)


@with_twin(plain_derivatives)
def add_derivatives(fields: Fields, changes: Changes, stiffening: Pairs, by_damping: Pairs, found: Pairs) -> None:
    """Add one patch's part to `found`, which is frequencies × unknowns × sources × receivers.

    Args:
        stiffening: what damping multiplies the moduli by: elements × frequencies.
        by_damping: the derivative of its logarithm by the damping ratio.
    """
    frequencies, _, sources, receivers = found.shape
    unknowns, own = np.unique(changes.unknown, return_inverse=True)
    weight = _in_lanes(fields.weight)
    total = np.zeros((frequencies, unknowns.size, weight[0, 0].size), dtype=np.float32)
    _sweep(fields, weight.reshape(frequencies, -1), changes._replace(unknown=own), stiffening, by_damping, total)
    parts = total.reshape(frequencies, unknowns.size, sources, -1, 2, LANES)
    summed = (parts[..., 0, :] + 1j * parts[..., 1, :]).reshape(frequencies, unknowns.size, sources, -1)
    found[:, unknowns] += summed[..., :receivers]
