"""The elastic equations on a mesh, at one frequency and one wavenumber across the line.

The ground is uniform along y. With ux and uz ∝ cos(ky), and uy ∝ sin(ky), the strains are

    εxx = ∂ux/∂x     εyy = k uy     εzz = ∂uz/∂z
    γxz = ∂ux/∂z + ∂uz/∂x     γxy = ∂uy/∂x − k ux     γzy = ∂uy/∂z − k uz

and the matrix is K₀ + k K₁ + k² K₂ − ω² M. It is symmetric. A line load has k = 0, which parts P-SV from SH waves.
Damping multiplies all moduli of an element by one complex factor.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Complexes, Floats, Ints
from ..ground.attenuation import velocity_factor
from ..ground.averaging import Stiffness
from . import fronts
from .basis import gauss_rule, slopes, values
from .dissection import Tree
from .mesh import Frame, Mesh, gradients, shape_functions
from .pairs import Pairs, Singles

_AT_ONCE = 64  # elements, whose arrays then stay in the processor's cache


class _Term(NamedTuple):
    """A part of the matrix: the force along `row` from the motion along `column`, times k to the `power`."""

    row: str
    column: str
    power: int
    products: str  # a sum of integrals, each a sign, a modulus, and the two shape functions' derivatives


_TERMS = (  # "1" is no derivative. c12 is c11 − 2 c66.
    _Term("x", "x", 0, "+c11.xx +c55.zz"),
    _Term("z", "z", 0, "+c33.zz +c55.xx"),
    _Term("x", "z", 0, "+c13.xz +c55.zx"),
    _Term("y", "y", 0, "+c66.xx +c55.zz"),
    _Term("x", "y", 1, "+c12.x1 -c66.1x"),
    _Term("z", "y", 1, "+c13.z1 -c55.1z"),
    _Term("x", "x", 2, "+c66.11"),
    _Term("z", "z", 2, "+c55.11"),
    _Term("y", "y", 2, "+c11.11"),
)
_INERTIA = "-density.11"


class Factors(NamedTuple):
    """A shape function is one polynomial across its element times one down it. Nodes and points run row by row."""

    across: Singles  # (value, derivative) × columns of points × columns of nodes
    down: Singles  # the same for the rows
    # ∂/∂x is the first times ∂/∂across plus the second times ∂/∂down, and ∂/∂z is the third times ∂/∂down.
    metric: Pairs  # elements × points × 3

    @staticmethod
    def of(order: int, across: Floats, down: Floats, frame: Frame) -> "Factors":
        by_z = 1 / frame.z_by_down
        metric = [1 / frame.x_by_across, -frame.z_by_across * by_z / frame.x_by_across, by_z]
        along, downwards = (np.array([values(order, at), slopes(order, at)], np.float32) for at in (across, down))
        return Factors(along, downwards, np.ascontiguousarray(np.stack(metric, axis=-1), dtype=np.complex64))


class Patch(NamedTuple):
    """Some elements, with the points at which their integrals are taken. The points run row by row."""

    elements: Ints
    x: Floats  # where the ground is sampled: elements × samples in depth × columns, m
    depth: Floats
    rows: int  # of points in an element
    area: Any  # that each point stands for: elements × points, m²
    functions: dict[str, Any]  # the shape functions ("1"), and their derivatives by "x" and "z"
    factors: Factors  # the same, in a form that is quicker to apply


def patches(mesh: Mesh, order: int, samples: int | None) -> Iterator[Patch]:
    """With Gauss's rule. The ground is sampled at its points, or else at so many depths in each of their columns.

    Through an absorber there are only as many points as the order. An element of any length then has exactly the
    impedance of the ground that it continues, and reflects nothing (Guddati & Lim 2006).
    """
    for beside, below in product((False, True), repeat=2):
        members = np.flatnonzero((mesh.is_beside == beside) & (mesh.is_below == below))
        across, across_weights = gauss_rule(order if beside else order + 1)
        down, down_weights = gauss_rule(order if below else order + 1)
        sampled = (np.arange(samples) + 0.5) / samples if samples else down
        places = (np.tile(across, down.size), np.repeat(down, across.size))
        value, by_across, by_down = shape_functions(order, *places)
        for some in np.array_split(members, members.size // _AT_ONCE + 1):
            part = mesh.only(some)
            frame = part.frame(*places)
            area: Any = np.outer(down_weights, across_weights).ravel() * frame.x_by_across * frame.z_by_down
            by_x, by_z = gradients(frame, by_across, by_down)
            functions: dict[str, Any] = {"x": by_x, "z": by_z, "1": value}
            if not (beside or below):  # real arithmetic is faster
                area = area.real
                functions = {name: own.real.copy() for name, own in functions.items()}
            where = part.frame(np.tile(across, sampled.size), np.repeat(sampled, across.size))
            shape = (some.size, sampled.size, across.size)
            x = np.clip(where.x, *mesh.inner).reshape(shape)
            yield Patch(
                some, x, where.depth.reshape(shape), down.size, area, functions, Factors.of(order, across, down, frame)
            )


def _integral(products: str, stiffness: Stiffness, patch: Patch) -> Any:
    """Elements × nodes × nodes."""
    moduli = stiffness._asdict() | {"c12": stiffness.c11 - 2 * stiffness.c66}
    total: Any = 0.0
    for integral in products.split():
        name, pair = integral[1:].split(".")
        left, right = (patch.functions[derivative] for derivative in pair)
        weight = (1 if integral[0] == "+" else -1) * moduli[name] * patch.area
        total = total + np.swapaxes(left * weight[:, :, None], 1, 2) @ right
    return total


@dataclass(frozen=True, eq=False)
class Equations:
    """For the motion along `axes`: "xz" for P-SV waves, "y" for SH waves, and "xzy" for a point load."""

    axes: str
    tree: Tree
    terms: fronts.Terms
    power: Ints  # of k in each term; -1 for the inertia
    damping: Floats  # of each element

    @classmethod
    def of(cls, tree: Tree, axes: str, media: Iterable[tuple[Patch, Stiffness, Floats]]) -> "Equations":
        """From every patch of the mesh, with the stiffness at its points and the damping of its elements."""
        used = [term for term in _TERMS if {term.row, term.column} <= set(axes) and (len(axes) == 3 or not term.power)]
        used += [_Term(axis, axis, -1, _INERTIA) for axis in axes]
        elements, nodes = tree.nodes.shape
        blocks = np.empty((elements, len(used), nodes, nodes), dtype=np.complex64)
        damping = np.empty(elements)
        for patch, stiffness, own_damping in media:
            sums = {term.products for term in used}
            integrals = {products: _integral(products, stiffness, patch) for products in sums}
            for n, term in enumerate(used):
                blocks[patch.elements, n] = integrals[term.products]
            damping[patch.elements] = own_damping
        rows = np.array([axes.index(term.row) for term in used])
        columns = np.array([axes.index(term.column) for term in used])
        return cls(axes, tree, fronts.Terms(blocks, rows, columns), np.array([term.power for term in used]), damping)

    def factors(self, frequency: Complexes, k: Complexes, reference: float) -> Any:
        """For `fronts.solve`. Each system has a frequency and a wavenumber. The velocities hold at `reference`, Hz."""
        stiffening = velocity_factor(self.damping[:, None, None], frequency, reference) ** 2
        power = self.power[:, None]
        return np.where(power < 0, (2 * np.pi * frequency) ** 2, stiffening * k ** np.maximum(power, 0))

    def solve(self, frequency: Complexes, k: Complexes, reference: float, at: Ints, forces: Any, watched: Ints) -> Any:
        """The arguments are those of `factors` and of `fronts.solve`."""
        return fronts.solve(self.tree, self.terms, self.factors(frequency, k, reference), at, forces, watched)
