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


def _materials(ground: Ground) -> Floats:
    """Layers × (Vp, Vs, density, damping)."""
    return np.column_stack(ground.materials)


def _ground(x: Floats, bottoms: Floats, materials: Floats) -> Ground:
    """`bottoms` are interfaces × positions; `materials` has a row more, for the half-space."""
    kept = np.diff(bottoms, axis=0, prepend=0.0).max(axis=1, initial=0) > _THINNEST
    bottoms = bottoms[kept]
    materials = materials[np.append(kept, True)]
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
    x = ground.telling_positions()
    materials = _materials(ground)
    edges = np.vstack([np.zeros(x.size), ground.depths(x)])
    bottoms = []
    rows = []
    for n, ratio in enumerate(vs_bottom / ground.materials.vs[:-1]):
        shares, factors = _slices(ratio)
        bottoms += [edges[n] + share * (edges[n + 1] - edges[n]) for share in shares]
        rows += [materials[n] * [factor, factor, 1, 1] for factor in factors]
    return _ground(x, np.reshape(bottoms, (-1, x.size)), np.array([*rows, materials[-1]]))


def _slices(ratio: float) -> tuple[Floats, Floats]:
    """For a layer whose Vs at the bottom is `ratio` times that at the top.

    Each slice's bottom as a share of the layer's thickness, and its Vs over that at the top.
    """
    if ratio == 1:
        return np.ones(1), np.ones(1)
    count = int(np.clip(np.ceil(abs(np.log(ratio)) / _STEP), 1, _MOST_SLICES))
    at_edges = ratio ** np.linspace(0, 1, count + 1)
    return (at_edges[1:] - 1) / (ratio - 1), np.diff(at_edges) / np.diff(np.log(at_edges))


def saturated(ground: Ground, depth: float, vp: float) -> Ground:
    """With Vp at least `vp` below a level water table."""
    corners = ground.telling_positions()
    x = np.union1d(corners, np.linspace(corners[0], corners[-1], 200))  # interfaces cross it between their corners
    bottoms = ground.depths(x)
    dry = _materials(ground)
    wet = np.column_stack([np.maximum(dry[:, 0], vp), dry[:, 1:]])
    edges = np.vstack([np.minimum(bottoms, depth), np.full(x.size, depth), np.maximum(bottoms, depth)])
    return _ground(x, edges, np.vstack([dry, wet]))
