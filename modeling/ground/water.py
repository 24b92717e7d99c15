"""A layer of water on the ground."""

from typing import NamedTuple

import numpy as np

from ...core.errors import InputError
from .layers import LayeredModel

WATER_DENSITY = 1000.0  # kg/m³. Sea water's 2.5 % more slows a Scholte wave by under 0.3 %.


class Water(NamedTuple):
    depth: float
    vp: float
    density: float


def water_of(model: LayeredModel) -> Water | None:
    return Water(model.water_depth, float(model.vp[0]), float(model.density[0])) if model.water_depth else None


def drained(model: LayeredModel) -> LayeredModel:
    """The ground alone."""
    if not model.water_depth:
        return model
    return LayeredModel(model.thickness[1:], model.vp[1:], model.vs[1:], model.density[1:], model.damping[1:])


def flooded(ground: LayeredModel, water: Water | None) -> LayeredModel:
    if water is None:
        return ground
    first = (water.depth, water.vp, 0.0, water.density, 0.0)
    rest = (ground.thickness, ground.vp, ground.vs, ground.density, ground.damping)
    return LayeredModel(*(np.append(*pair) for pair in zip(first, rest, strict=True)))


def require_land(model: LayeredModel, what: str) -> None:
    if model.water_depth:
        raise InputError(
            f"the first layer is water (vs = 0), which is not supported in {what}. Only theory and invert take water; "
            "here, start the model at its bed."
        )
