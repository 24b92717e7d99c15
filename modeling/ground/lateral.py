"""Layers whose interfaces vary along the line."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats, frozen
from ...core.errors import InputError, concerning
from .layers import LayeredModel
from .texture import Texture
from .water import require_land

_SLICES = 12  # of a heterogeneous column


@dataclass(frozen=True, eq=False, init=False)
class Ground:
    """A 2-D ground: the materials of `model`, between interfaces that may step and dip.

    Attributes:
        model: the layers. A layer with no entry in `bottoms` has its thickness from here.
        bottoms: for each layer above the half-space, None or the (x, depth) corners of its lower interface, m. The
            interface is straight between corners and level beyond them; two corners at one x make a step.
        texture: what varies within the layers, if anything does.
    """

    model: LayeredModel
    bottoms: tuple[Floats | None, ...]
    texture: Texture | None

    def __init__(
        self, model: LayeredModel, bottoms: Sequence[ArrayLike | None] | None = None, texture: Texture | None = None
    ) -> None:
        require_land(model, "simulations and scenarios")
        bottoms = [None] * (len(model) - 1) if bottoms is None else bottoms
        if len(bottoms) != len(model) - 1:
            raise InputError(f"{len(bottoms)} interfaces were given for {len(model) - 1} layers over the half-space.")
        corners = []
        for number, bottom in enumerate(bottoms, 1):
            with concerning(f"layer {number}"):
                points = None if bottom is None else frozen(bottom, "bottom", ndim=2)
                if points is not None and (
                    points.shape[1:] != (2,) or not np.isfinite(points).all() or (np.diff(points[:, 0]) < 0).any()
                ):
                    raise InputError("bottom must list [x, depth] pairs in order of x.")
            corners.append(points)
        object.__setattr__(self, "model", model)
        object.__setattr__(self, "bottoms", tuple(corners))
        object.__setattr__(self, "texture", texture)
        x = self.telling_positions()
        thickness = np.diff(self.depths(x), axis=0, prepend=0.0)
        for layer, at in np.argwhere(thickness < -1e-5)[:1]:
            raise InputError(
                f"layer {layer + 1}: its bottom lies {-thickness[layer, at]:.3g} m above its top at x = {x[at]:.4g}. "
                "Interfaces may meet, but not cross."
            )

    def telling_positions(self) -> Floats:
        """Positions on both sides of every corner: the ground between them is a blend of theirs."""
        x = np.unique(np.concatenate([[], *(points[:, 0] for points in self.bottoms if points is not None)]))
        return np.sort(np.concatenate([x - 1e-7, x + 1e-7])) if x.size else np.zeros(1)

    @property
    def is_flat(self) -> bool:
        return self.texture is None and not np.ptp(self.depths(self.telling_positions()), axis=1).any()

    def depths(self, x: ArrayLike) -> Floats:
        """The depth of each interface at each position: interfaces × positions, m."""
        x = np.atleast_1d(np.asarray(x, dtype=float))
        rows = [np.zeros(x.size)]
        for thickness, points in zip(self.model.thickness, self.bottoms, strict=False):
            rows.append(rows[-1] + thickness if points is None else np.interp(x, points[:, 0], points[:, 1]))
        return np.array(rows)[1:]

    def column(self, x: float) -> LayeredModel:
        """The flat model that has this ground's layers at one position."""
        thickness = np.append(np.diff(self.depths(x)[:, 0], prepend=0.0), 0.0)
        keep, m = np.append(thickness[:-1] > 1e-5, True), self.model
        m = LayeredModel(thickness[keep], m.vp[keep], m.vs[keep], m.density[keep], m.damping[keep])
        if self.texture is None:
            return m
        tops = np.unique(np.append(m.top, self.texture.levels(x, _SLICES)).round(4))
        within = tops[:-1, None] + np.diff(tops)[:, None] * (np.arange(4) + 0.5) / 4
        factor = np.append(1 / np.mean(1 / self.texture.factor(x, within.ravel()).reshape(-1, 4), axis=1), 1.0)
        at = m.layer_at(tops + 1e-4)
        return LayeredModel(np.diff(tops), factor * m.vp[at], factor * m.vs[at], m.density[at], m.damping[at])

    def vs_at(self, x: Floats, z: Floats) -> Floats:
        """Depths × positions, m/s."""
        vs = self.model.vs[(z[:, None, None] >= self.depths(x)).sum(axis=1)]
        return np.asarray(vs if self.texture is None else vs * self.texture.factor(x, z))
