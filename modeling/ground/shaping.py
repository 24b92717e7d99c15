"""Plain layers made more like real ground: undulating interfaces, gradients and a water table."""

import numpy as np

from ...core.arrays import Floats
from .lateral import Ground
from .layers import LayeredModel
from .texture import RandomField

_THINNEST = 1e-4  # m; a layer that is nowhere thicker is none
_CORNERS_PER_LENGTH = 8
_STEP = 0.06  # in ln Vs, from one slice of a gradient to the next
_MOST_SLICES = 16


def _materials(model: LayeredModel) -> Floats:
    return np.column_stack([model.vp, model.vs, model.density, model.damping])


def _ground(x: Floats, bottoms: Floats, materials: Floats) -> Ground:
    """`bottoms` are interfaces × positions; `materials` has a row more, for the half-space."""
    kept = np.diff(bottoms, axis=0, prepend=0.0).max(axis=1, initial=0) > _THINNEST
    bottoms, materials = bottoms[kept], materials[np.append(kept, True)]
    thickness = np.diff(bottoms, axis=0, prepend=0.0)
    model = LayeredModel(thickness.max(axis=1, initial=0), *materials.T)
    return Ground(model, [np.column_stack([x, row]) for row in bottoms] if np.ptp(bottoms, axis=1).any() else None)


def undulated(
    ground: Ground, reach: tuple[float, float], std: float, length: float, rng: np.random.Generator
) -> Ground:
    """Each layer's thickness times its own exp(std × a random field), between the ends of `reach`."""
    step = length / _CORNERS_PER_LENGTH
    x = np.union1d(
        step * np.arange(np.floor(reach[0] / step), np.ceil(reach[1] / step) + 1), ground.telling_positions()
    )
    thickness = np.diff(ground.depths(x), axis=0, prepend=0.0)
    for row in thickness:
        row *= np.exp(std * RandomField.draw(rng, length).at(x, np.zeros(1)))
    return Ground(ground.model, [np.column_stack([x, row]) for row in np.cumsum(thickness, axis=0)])


def graded(ground: Ground, vs_bottom: Floats) -> Ground:
    """Vs linear in depth within each layer, from its own to `vs_bottom`, at the same Poisson's ratio.

    A gradient becomes slices of equal travel time, each with the Vs that keeps that time exact.
    """
    x, materials = ground.telling_positions(), _materials(ground.model)
    edges, bottoms, rows = np.vstack([0 * x, ground.depths(x)]), [], []
    for n, (material, ratio) in enumerate(zip(materials[:-1], vs_bottom / ground.model.vs[:-1], strict=True)):
        count = int(np.clip(np.ceil(abs(np.log(ratio)) / _STEP), 1, _MOST_SLICES))
        speed = ratio ** np.linspace(0, 1, count + 1)  # at the slices' edges, over that at the top
        share = (speed - 1) / (ratio - 1) if ratio != 1 else np.arange(2.0)
        mean = np.diff(speed) / np.diff(np.log(speed)) if ratio != 1 else np.ones(1)
        bottoms += [edges[n] + part * (edges[n + 1] - edges[n]) for part in share[1:]]
        rows += [material * [factor, factor, 1, 1] for factor in mean]
    return _ground(x, np.reshape(bottoms, (-1, x.size)), np.array([*rows, materials[-1]]))


def saturated(ground: Ground, depth: float, vp: float) -> Ground:
    """With Vp at least `vp` below a level water table."""
    corners = ground.telling_positions()
    x = np.union1d(corners, np.linspace(corners[0], corners[-1], 200))  # interfaces cross it between their corners
    bottoms, dry = ground.depths(x), _materials(ground.model)
    wet = np.column_stack([np.maximum(dry[:, 0], vp), dry[:, 1:]])
    edges = np.vstack([np.minimum(bottoms, depth), np.full(x.size, depth), np.maximum(bottoms, depth)])
    return _ground(x, edges, np.vstack([dry, wet]))
