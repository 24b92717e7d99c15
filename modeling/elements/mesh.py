"""Elements in upright slabs, and the numbers of their nodes.

Upright lines cut the section into slabs, and each line is cut at its own depths. Within a slab, curved edges join the
cuts of its left line to those of its right line. The elements lie between those edges. Where two edges meet at one
cut, the element is a triangle: a quadrilateral with one side of no length.

The outer slabs and the lowest elements absorb. Their coordinates are complex, so that every wave which travels outwards
decays in them. That is a perfectly matched layer which does not depend on frequency.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...core.arrays import Complexes, Floats, Ints
from .basis import lobatto_nodes, slopes, values

SHAPE_ORDER = 4  # of the polynomials that give the curved edges
# What multiplies lengths in the absorbers, for motion as exp(iωt). Layers may carry modes whose group velocity is
# negative. The imaginary part makes those grow, so at the sides it is kept below what the real part takes from them.
_BESIDE = 1 - 0.35j
_BELOW = 1 - 1j


class Slab(NamedTuple):
    """Its edges from the surface down."""

    depths: Floats  # edges × the Lobatto nodes across the slab, m
    left: Ints  # the cut of the left line at which each edge starts
    right: Ints  # and that of the right line at which it ends


class Frame(NamedTuple):
    """At some points of every element. The last axis of each array runs over the points."""

    x: Floats  # m
    depth: Floats  # m
    x_by_across: Complexes  # the derivatives of x and z (down) by the element's own two coordinates
    z_by_across: Complexes
    z_by_down: Complexes


@dataclass(frozen=True, eq=False)
class Mesh:
    """All arrays but the first three have one entry to each element."""

    lines: Floats  # the x of each line, m
    surface: Floats  # its elevation: slabs × Lobatto nodes, m
    inner: tuple[float, float]  # the x of the region's two edges, m
    slab: Ints
    top: Floats  # the depths of the upper edge, at the Lobatto nodes, m
    bottom: Floats
    cuts: Ints  # the cuts at its upper left, lower left, upper right and lower right, numbered through all lines
    edge: Ints  # the number of its upper edge, through all slabs
    floor: Floats  # the depths at which the absorber below it begins, at the Lobatto nodes, m

    @classmethod
    def of(
        cls, lines: Floats, surface: Floats, slabs: list[Slab], inner: tuple[float, float], absorbing: int
    ) -> "Mesh":
        """The lowest `absorbing` elements of each slab lie below the region."""
        counts = [slabs[0].left[-1] + 1, *(slab.right[-1] + 1 for slab in slabs)]
        first_cut = np.cumsum([0, *counts])
        first_edge = np.cumsum([0, *(len(slab.depths) for slab in slabs)])
        parts = []
        for n, (depths, left, right) in enumerate(slabs):
            rows = len(depths) - 1
            on_left = first_cut[n] + left
            on_right = first_cut[n + 1] + right
            cuts = np.column_stack([on_left[:-1], on_left[1:], on_right[:-1], on_right[1:]])
            floor = np.tile(depths[-1 - absorbing], (rows, 1))
            parts.append((np.full(rows, n), depths[:-1], depths[1:], cuts, first_edge[n] + np.arange(rows), floor))
        return cls(lines, surface, inner, *map(np.concatenate, zip(*parts, strict=True)))

    def __len__(self) -> int:
        return self.slab.size

    def only(self, kept: np.ndarray) -> "Mesh":
        """With these elements."""
        own = (self.slab, self.top, self.bottom, self.cuts, self.edge, self.floor)
        return Mesh(self.lines, self.surface, self.inner, *(array[kept] for array in own))

    @cached_property
    def centres(self) -> tuple[Floats, Floats]:
        """Each element's x and depth, m."""
        middle = SHAPE_ORDER // 2
        return (self.lines[self.slab] + self.lines[self.slab + 1]) / 2, (self.top + self.bottom)[:, middle] / 2

    @property
    def is_beside(self) -> np.ndarray:
        """Whether each element is in an absorber at a side of the region."""
        x = self.centres[0]
        return np.asarray((x < self.inner[0]) | (x > self.inner[1]))

    @property
    def is_below(self) -> np.ndarray:
        return np.asarray(self.centres[1] > self.floor[:, SHAPE_ORDER // 2])

    def nodes(self, order: int) -> Ints:
        """Elements × their nodes, row by row from the upper left. Elements that share a node give it one number."""
        steps = np.arange(order + 1)
        upper_left, lower_left, upper_right, lower_right = self.cuts.T[:, :, None]
        on_lines = order * (self.cuts.max() + 1)
        rows = order * self.edge[:, None] + steps
        numbers = on_lines + rows[:, :, None] * (order + 1) + steps
        numbers[:, :, 0] = order * upper_left + (lower_left - upper_left) * steps
        numbers[:, :, -1] = order * upper_right + (lower_right - upper_right) * steps
        return np.unique(numbers, return_inverse=True)[1].reshape(len(self), -1)

    def frame(self, across: Floats, down: Floats) -> Frame:
        """At the same points of every element, given by its own coordinates. Both run from 0 to 1."""
        blend = values(SHAPE_ORDER, across).T
        rate = slopes(SHAPE_ORDER, across).T
        left = self.lines[self.slab, None]
        width = self.lines[self.slab + 1, None] - left
        beside = np.where(self.is_beside, _BESIDE, 1.0)[:, None]
        below = np.where(self.is_below, _BELOW, 1.0)[:, None]
        height = self.bottom - self.top
        top_z = self.floor - self.surface[self.slab] + below * (self.top - self.floor)
        return Frame(
            x=left + width * across,
            depth=self.top @ blend + down * (height @ blend),
            x_by_across=np.broadcast_to(beside * width, (len(self), across.size)),
            z_by_across=np.asarray(beside * (top_z @ rate + down * below * (height @ rate)), dtype=np.complex128),
            z_by_down=below * np.maximum(height @ blend, 1e-3 * height.max(axis=1, keepdims=True)),
        )

    def locate(self, x: Floats, depth: Floats) -> tuple[Ints, Floats, Floats]:
        """The element that holds each point, and the point's two coordinates in it."""
        elements = []
        places = []
        for at, wanted in zip(x, depth, strict=True):
            near = np.flatnonzero((self.lines[self.slab] <= at) & (at <= self.lines[self.slab + 1]))
            left = self.lines[self.slab[near]]
            across = (at - left) / (self.lines[self.slab[near] + 1] - left)
            blend = values(SHAPE_ORDER, across)
            top = np.sum(self.top[near] * blend, axis=1)
            height = np.sum(self.bottom[near] * blend, axis=1) - top
            outside = np.maximum(np.maximum(top - wanted, wanted - top - height), 0.0)
            best = np.argmin(outside + (height < 1e-6))  # not in the very tip of a triangle
            elements.append(near[best])
            places.append((across[best], (wanted - top[best]) / height[best]))
        across, down = np.array(places).T
        return np.array(elements), across, down

    def probes(self, nodes: Ints, x: Floats, depth: Floats) -> tuple[sparse.csr_array, ...]:
        """Three matrices of points × nodes, which give a field's value there and its derivatives by x and z."""
        order = round(np.sqrt(nodes.shape[1])) - 1
        elements, across, down = self.locate(x, depth)
        value, by_across, by_down = shape_functions(order, across, down)
        by_x = np.empty_like(value)
        by_z = np.empty_like(value)
        for n, element in enumerate(elements):
            frame = self.only(element[None]).frame(across[n, None], down[n, None])
            by_x[n], by_z[n] = (part.real.ravel() for part in gradients(frame, by_across[n, None], by_down[n, None]))
        index = (np.repeat(np.arange(x.size), nodes.shape[1]), nodes[elements].ravel())
        return tuple(sparse.csr_array((part.ravel(), index), (x.size, nodes.max() + 1)) for part in (value, by_x, by_z))


def across_slabs(lines: Floats) -> Floats:
    """The x of the Lobatto nodes: slabs × nodes."""
    return np.asarray(lines[:-1, None] + np.diff(lines)[:, None] * lobatto_nodes(SHAPE_ORDER))


def shape_functions(order: int, across: Floats, down: Floats) -> tuple[Floats, Floats, Floats]:
    """Their values, and their derivatives by the element's two coordinates: each as points × nodes."""

    def product(of_rows: Floats, of_columns: Floats) -> Floats:
        return (of_rows[:, :, None] * of_columns[:, None, :]).reshape(across.size, -1)

    along = values(order, across)
    downwards = values(order, down)
    return product(downwards, along), product(downwards, slopes(order, across)), product(slopes(order, down), along)


def gradients(frame: Frame, by_across: Floats, by_down: Floats) -> tuple[Complexes, Complexes]:
    """The shape functions' derivatives by x and by z: each as elements × points × nodes."""
    by_z = by_down / frame.z_by_down[:, :, None]
    return (by_across - frame.z_by_across[:, :, None] * by_z) / frame.x_by_across[:, :, None], by_z
