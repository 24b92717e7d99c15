"""A scenario's `[model]`: listed layers, a model file, or random grounds."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from ...core.errors import concerning
from ...core.settings import Count, NonNegative, Number, Positive, Settings
from ...modeling import Ground, LayeredModel, read_model
from ...modeling.ground.layers import vp_from_poisson

Share = Annotated[NonNegative, Field(le=1)]


class Layer(Settings):
    thickness: Number | None = None
    """m. The last layer is the half-space, and has none."""
    bottom: Annotated[tuple[tuple[Number, NonNegative], ...], Field(min_length=1)] | None = None
    """In place of `thickness`: the [x, depth] corners of the lower interface, m. Two at one x make a step."""
    vp: Positive | None = None
    """m/s."""
    poisson: Number | None = None
    """In place of `vp`."""
    vs: Positive
    """m/s."""
    density: Positive
    """kg/m³."""
    damping: NonNegative = 0.0
    """The ratio 1/(2Q)."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.vp is None) == (self.poisson is None):
            raise ValueError("give either vp or poisson, and not both.")
        if self.thickness is not None and self.bottom is not None:
            raise ValueError("give either thickness or bottom, and not both.")
        return self


class RandomGround(Settings):
    """A new ground in every trial. Vs rises with depth, but for a buried soft layer in some."""

    layers: tuple[Count, Annotated[Count, Field(le=50)]] = (2, 4)
    """The fewest and the most layers above the half-space."""
    thickness: tuple[Positive, Positive] = (1.5, 8.0)
    """The range of each layer's, m."""
    top_vs: tuple[Positive, Positive] = (80.0, 300.0)
    """The range of the slowest layer's Vs, m/s."""
    contrast: tuple[Annotated[Positive, Field(ge=1)], Annotated[Positive, Field(ge=1)]] = (1.5, 4.0)
    """The range of the half-space's Vs over the slowest."""
    poisson: tuple[NonNegative, NonNegative] = (0.25, 0.42)
    """The range of each dry layer's."""
    soft_layer: Share = 0.3
    """The share of grounds whose slowest layer lies under one that is 1.15 to 1.6 times as fast."""
    saturated: Share = 0.25
    """The share of grounds with a Vp of at least 1500 m/s below one of their interfaces."""

    def draw(self, rng: np.random.Generator) -> LayeredModel:
        count = int(rng.integers(min(self.layers), max(self.layers) + 1))
        rise = np.concatenate([[0.0], np.sort(rng.random(count - 1)), [1.0]])
        slowest = min(self.top_vs) * (max(self.top_vs) / min(self.top_vs)) ** rng.random()
        vs = slowest * rng.uniform(min(self.contrast), max(self.contrast)) ** rise
        if rng.random() < self.soft_layer and count > 1:
            vs[:2] = min(vs[0] * rng.uniform(1.15, 1.6), 0.9 * vs[-1]), vs[0]
        vp = vp_from_poisson(vs, rng.uniform(min(self.poisson), max(self.poisson), count + 1))
        if rng.random() < self.saturated:
            wet = int(rng.integers(1, count + 1))
            vp[wet:] = np.maximum(vp[wet:], 1500.0)
        thickness = np.sort(rng.uniform(min(self.thickness), max(self.thickness), count))
        return LayeredModel(thickness, vp, vs, np.sort(rng.uniform(1700, 2100, count + 1)))


class Model(Settings):
    layers: Annotated[tuple[Layer, ...], Field(min_length=1)] | None = None
    """From the surface down."""
    file: str | None = None
    """In place of `layers`: a model file, relative to the scenario."""
    random: RandomGround | None = None
    """In place of `layers`: random grounds."""

    @model_validator(mode="after")
    def _valid(self) -> Self:
        if sum(part is not None for part in (self.layers, self.file, self.random)) != 1:
            raise ValueError("give exactly one of layers, file and random.")
        self.ground(np.random.default_rng(0))
        return self

    def ground(self, rng: np.random.Generator) -> Ground:
        if self.random:
            return Ground(self.random.draw(rng))
        if self.layers is None:
            return Ground(read_model(str(self.file)))
        rows = []
        for number, layer in enumerate(self.layers, 1):
            last = number == len(self.layers)
            if (last and layer.bottom) or not (last or layer.bottom or layer.thickness is not None):
                raise ValueError(
                    f"layer {number}: every layer but the last, the half-space, needs a thickness or a bottom."
                )
            with concerning(f"layer {number}"):
                vp = layer.vp or float(vp_from_poisson(layer.vs, layer.poisson or 0.0))
            rows.append((1.0 if layer.bottom else layer.thickness or 0.0, vp, layer.vs, layer.density, layer.damping))
        return Ground(LayeredModel(*np.array(rows).T), [layer.bottom for layer in self.layers[:-1]])
