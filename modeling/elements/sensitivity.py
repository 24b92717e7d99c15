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
from .equations import Factors
from .pairs import ENTRY, LANES, Pairs, Singles, less, load_pair, more, plus, product, repeated, store_pair

PROPERTIES = 6
_XX, _YY, _ZZ, _XZ, _XY, _ZY, _UX, _UZ, _UY = range(9)
_PARTS = 9


class Fields(NamedTuple):
    """Of some frequencies, each with the same number of wavenumbers."""

    motion: Pairs  # nodes × axes × loads × systems. The loads are the receivers', and then the sources'.
    k: Pairs  # frequencies × wavenumbers, which is the order of the systems
    weight: Pairs  # of each system in each trace: frequencies × wavenumbers × sources × receivers. 0 saves work.
    omega: Pairs  # rad/s


class Changes(NamedTuple):
    """How some unknowns change the elements of one patch. Each row is one unknown in one element."""

    nodes: Ints  # elements × nodes
    factors: Factors  # of the shape functions
    area: Pairs  # elements × points
    start: Ints  # the first row of each element, and one more
    unknown: Ints  # of each row
    rate: Singles  # rows × (points × properties): the derivative of each property by the unknown
    is_damping: Bools  # of each row. Its rates are then multiplied by `by_damping`.


def plain_derivatives(fields: Fields, changes: Changes, stiffening: Pairs, by_damping: Pairs, found: Pairs) -> None:
    """The twin of `add_derivatives`."""
    frequencies, _, _, receivers = fields.weight.shape
    across, down, metric = changes.factors
    value, by_across, by_down = (np.kron(down[j], across[i]) for j, i in ((0, 0), (0, 1), (1, 0)))
    for element, nodes in enumerate(changes.nodes):
        a, b, c = metric[element].T[:, :, None]
        functions = np.array([value, a * by_across + b * by_down, c * by_down])
        motion = np.pad(fields.motion[nodes], ((0, 0), (0, 3 - fields.motion.shape[1]), (0, 0), (0, 0)))
        motion = motion.reshape(*motion.shape[:3], *fields.k.shape)
        (ux, uz, uy), (xx, zx, yx), (xz, zz, yz) = np.einsum("dpn,nalfk->daplfk", functions, motion)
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


@inlined
def _more_real(total: Any, weight: np.float32, pair: Any) -> Any:
    return total[0] + weight * pair[0], total[1] + weight * pair[1]


@inner
def _across(local: Singles, across: Singles, vector: int, vectors: int, halfway: Singles) -> None:
    """From the nodes to the columns of points, into rows of nodes × columns × axes × (value, derivative)."""
    _, columns, nodes = across.shape
    zero = (splat(0.0), splat(0.0))
    for row in range(nodes):
        for column in range(columns):
            for axis in range(3):
                value = slope = zero
                for node in range(nodes):
                    motion = load_pair(local, ((row * nodes + node) * 3 + axis) * vectors + vector)
                    value = _more_real(value, across[0, column, node], motion)
                    slope = _more_real(slope, across[1, column, node], motion)
                at = ((row * columns + column) * 3 + axis) * 2
                store_pair(halfway, at, value)
                store_pair(halfway, at + 1, slope)


@inlined
def _at_point(halfway: Singles, factors: Factors, element: int, row: int, column: int, axis: int) -> Any:
    """One component of the motion, and its derivatives by x and z."""
    columns = factors.across.shape[1]
    value = by_across = by_down = (splat(0.0), splat(0.0))
    for node in range(factors.down.shape[2]):
        at = ((node * columns + column) * 3 + axis) * 2
        value = _more_real(value, factors.down[0, row, node], load_pair(halfway, at))
        by_down = _more_real(by_down, factors.down[1, row, node], load_pair(halfway, at))
        by_across = _more_real(by_across, factors.down[0, row, node], load_pair(halfway, at + 1))
    metric = factors.metric[element, row * columns + column]
    by_x = more(product(repeated(metric[0]), by_across), repeated(metric[1]), by_down)
    return value, by_x, product(repeated(metric[2]), by_down)


@inner
def _strains(
    halfway: Singles, factors: Factors, element: int, k: complex, vectors: int, strains: Singles, first: int
) -> None:
    """Of one vector of loads, into points × vectors × parts. `first` is its first entry."""
    wavenumber = repeated(k)
    columns = factors.across.shape[1]
    for row in range(factors.down.shape[1]):
        for column in range(columns):
            ux, xx, xz = _at_point(halfway, factors, element, row, column, 0)
            uz, zx, zz = _at_point(halfway, factors, element, row, column, 1)
            uy, yx, yz = _at_point(halfway, factors, element, row, column, 2)
            yy = product(wavenumber, uy)
            parts = (xx, yy, zz, plus(xz, zx), less(yx, wavenumber, ux), less(yz, wavenumber, uz), ux, uz, uy)
            for part in range(_PARTS):
                store_pair(strains, first + (row * columns + column) * vectors * _PARTS + part, parts[part])


@inlined
def _one_lane(strains: Singles, entry: int, lane: int) -> Any:
    return splat(strains[entry * ENTRY + lane]), splat(strains[entry * ENTRY + LANES + lane])


@inner
def _products(
    strains: Singles,
    weight: Singles,
    entries: Ints,
    sizes: tuple[int, int, int],
    area: Pairs,
    factors: Any,
    products: Singles,
) -> None:
    """At one frequency, summed over its wavenumbers: points × properties × entries."""
    wavenumbers, own, vectors = sizes
    count = len(entries)
    zero = (splat(0.0), splat(0.0))
    for point in range(area.size):
        elastic = repeated(factors[0] * area[point])
        inertial = repeated(factors[1] * area[point])
        for entry in range(count):
            source = entries[entry, 0]
            vector = entries[entry, 1]
            lane = source % LANES
            c11 = c13 = c33 = c55 = c66 = mass = zero
            for k in range(wavenumbers):
                s = ((k * area.size + point) * vectors + own + source // LANES) * _PARTS
                r = ((k * area.size + point) * vectors + vector) * _PARTS
                w = load_pair(weight, k * count + entry)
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
                store_pair(products, (point * PROPERTIES + n) * count + entry, scaled)


@compiled
def _sweep(
    fields: Fields,
    weight: Singles,
    entries: Ints,
    changes: Changes,
    stiffening: Pairs,
    by_damping: Pairs,
    total: Singles,
) -> None:
    """Each of the `entries` is a source and a vector of receivers. `weight` and `total` hold only those."""
    frequencies, wavenumbers, sources, receivers = fields.weight.shape
    own = -(-receivers // LANES)
    vectors = own - (-sources // LANES)
    points = changes.area.shape[1]
    nodes = changes.nodes.shape[1]
    halfway = np.empty(nodes * 3 * 2 * ENTRY, dtype=np.float32)
    local = np.zeros(nodes * 3 * vectors * ENTRY, dtype=np.float32)
    strains = np.empty(wavenumbers * points * vectors * _PARTS * ENTRY, dtype=np.float32)
    products = np.empty((points * PROPERTIES, len(entries) * ENTRY), dtype=np.float32)
    for element in range(len(changes.nodes)):
        first = changes.start[element]
        for f in range(frequencies):
            for k in range(wavenumbers):
                _gather(fields.motion, changes.nodes[element], f * wavenumbers + k, receivers, vectors, local)
                for vector in range(vectors):
                    at = (k * points * vectors + vector) * _PARTS
                    _across(local, changes.factors.across, vector, vectors, halfway)
                    _strains(halfway, changes.factors, element, fields.k[f, k], vectors, strains, at)
            factors = (stiffening[element, f], -fields.omega[f] * fields.omega[f])
            sizes = (wavenumbers, own, vectors)
            _products(strains, weight[f], entries, sizes, changes.area[element], factors, products.reshape(-1))
            rows = changes.rate[first : changes.start[element + 1]] @ products
            for row in range(len(rows)):
                factor = repeated(by_damping[element, f] if changes.is_damping[first + row] else np.complex64(1.0))
                target = total[f, changes.unknown[first + row]]
                for entry in range(len(entries)):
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
    is_wanted = weight.any(axis=(0, 1, 4, 5))  # sources × vectors of receivers
    weight = np.ascontiguousarray(weight[:, :, is_wanted]).reshape(frequencies, -1)
    total = np.zeros((frequencies, unknowns.size, is_wanted.sum() * ENTRY), dtype=np.float32)
    _sweep(fields, weight, np.argwhere(is_wanted).copy(), changes._replace(unknown=own), stiffening, by_damping, total)
    parts = total.reshape(frequencies, unknowns.size, -1, 2, LANES)
    summed = np.zeros((frequencies, unknowns.size, *is_wanted.shape, LANES), dtype=np.complex64)
    summed[:, :, is_wanted] = parts[..., 0, :] + 1j * parts[..., 1, :]
    found[:, unknowns] += summed.reshape(frequencies, unknowns.size, sources, -1)[..., :receivers]
