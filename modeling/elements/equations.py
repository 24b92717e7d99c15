"""The elastic equations on a mesh, at one frequency and one wavenumber across the line.

The ground is uniform along y. With ux and uz ∝ cos(ky), and uy ∝ sin(ky), the strains are

    εxx = ∂ux/∂x     εyy = k uy     εzz = ∂uz/∂z
    γxz = ∂ux/∂z + ∂uz/∂x     γxy = ∂uy/∂x − k ux     γzy = ∂uy/∂z − k uz

and the matrix is K₀ + k K₁ + k² K₂ − ω² M. It is symmetric. A line load has k = 0, which parts P-SV from SH waves.
Damping multiplies all moduli of an element by one complex factor.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Bools, Complexes, Floats, Ints
from ..ground.attenuation import velocity_factor
from ..ground.layers import Properties
from . import fronts
from .basis import gauss_rule
from .mesh import Mesh, gradients, shape_functions

_AT_ONCE = 64  # elements, whose arrays then stay in the processor's cache


class _Term(NamedTuple):
    """A part of the matrix: the force along `row` from the motion along `column`, times k to the `power`."""

    row: str
    column: str
    power: int
    products: str  # a sum of integrals, each a sign, a property, and the two shape functions' derivatives


_TERMS = (  # "p" is λ + 2μ, "l" is λ, "m" is μ, "r" is the density, and "1" is no derivative
    _Term("x", "x", 0, "+pxx +mzz"),
    _Term("z", "z", 0, "+pzz +mxx"),
    _Term("x", "z", 0, "+lxz +mzx"),
    _Term("y", "y", 0, "+mxx +mzz"),
    _Term("x", "y", 1, "+lx1 -m1x"),
    _Term("z", "y", 1, "+lz1 -m1z"),
    _Term("x", "x", 2, "+m11"),
    _Term("z", "z", 2, "+m11"),
    _Term("y", "y", 2, "+p11"),
)
_INERTIA = "-r11"


def quadrature(count: int) -> tuple[Floats, Floats, Floats]:
    """Gauss's rule on count × count points of an element: their two coordinates, and their weights."""
    points, weights = gauss_rule(count)
    return np.tile(points, count), np.repeat(points, count), np.outer(weights, weights).ravel()


def _integral(products: str, weighted: dict[str, Complexes], functions: dict[str, Any]) -> Complexes:
    """Elements × nodes × nodes."""
    total: Any = 0.0
    for sign, quantity, left, right in products.split():
        part = np.swapaxes(functions[left] * weighted[quantity][:, :, None], 1, 2) @ functions[right]
        total = total + part if sign == "+" else total - part
    return np.asarray(total)


@dataclass(frozen=True, eq=False)
class Equations:
    """For the motion along `axes`: "xz" for P-SV waves, "y" for SH waves, and "xzy" for a point load."""

    axes: str
    tree: fronts.Tree
    terms: fronts.Terms
    power: Ints  # of k in each term; -1 for the inertia
    damping: Floats  # of each element

    @classmethod
    def of(
        cls,
        mesh: Mesh,
        tree: fronts.Tree,
        axes: str,
        material: Callable[[Floats, Floats], Properties],
        points: int,
        precision: type = np.complex128,
    ) -> "Equations":
        """`material` gives the properties at positions and depths. It is asked at points × points of each element."""
        order = round(np.sqrt(tree.nodes.shape[1])) - 1
        used = [term for term in _TERMS if {term.row, term.column} <= set(axes) and (len(axes) == 3 or not term.power)]
        used += [_Term(axis, axis, -1, _INERTIA) for axis in axes]
        across, down, weights = quadrature(points)
        value, by_across, by_down = shape_functions(order, across, down)
        blocks: Any = np.empty((len(mesh), len(used), value.shape[1], value.shape[1]), dtype=precision)
        damping = np.empty(len(mesh))
        for some in np.array_split(np.arange(len(mesh)), len(mesh) // _AT_ONCE + 1):
            frame = mesh.only(some).frame(across, down)
            vp, vs, density, ratio = material(np.clip(frame.x, *mesh.inner), frame.depth)
            mass = density * weights * frame.x_by_across * frame.z_by_down
            weighted = {"p": mass * vp**2, "l": mass * (vp**2 - 2 * vs**2), "m": mass * vs**2, "r": mass}
            by_x, by_z = gradients(frame, by_across, by_down)
            functions = {"x": by_x, "z": by_z, "1": value.astype(np.complex128)}
            integrals = {products: _integral(products, weighted, functions) for *_, products in used}
            for n, term in enumerate(used):
                blocks[some, n] = integrals[term.products]
            damping[some] = ratio @ weights
        rows = np.array([axes.index(term.row) for term in used])
        columns = np.array([axes.index(term.column) for term in used])
        return cls(axes, tree, fronts.Terms(blocks, rows, columns), np.array([term.power for term in used]), damping)

    def solve(self, frequency: complex, reference: float, k: complex, motion: Any, loaded: Bools, wanted: Bools) -> None:
        """Turn the forces in `motion`, which is nodes × axes × loads, into displacements.

        The velocities hold at the frequency `reference`, Hz. `loaded` and `wanted` are as for `fronts.solve`.
        """
        stiffening = velocity_factor(self.damping, frequency, reference)[:, None] ** 2
        factors = np.where(self.power < 0, (2 * np.pi * frequency) ** 2, stiffening * k ** np.maximum(self.power, 0))
        flat = motion.reshape(-1, motion.shape[-1])
        fronts.solve(self.tree, self.terms, factors.astype(motion.dtype), len(self.axes), flat, loaded, wanted)
