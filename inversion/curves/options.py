"""What can be set about an inversion."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ...core.settings import Count, Index, NonNegative, Positive, Settings


class InversionOptions(Settings):
    """Whatever is not given comes from the curve, or from the starting model if there is one."""

    layers: Annotated[Count, Field(le=200)] | None = None
    """The number of layers, with the half-space. The default is 24, or those of the starting model."""
    thickness: Positive | None = None
    """Of every layer, m. When absent, layers thicken with depth."""
    depth: Positive | None = None
    """Of the top of the half-space, m. The default is 0.7 of the longest wavelength."""
    start_rule: Literal["average", "jung-lee", "model"] | None = None
    """Where the starting Vs comes from. "average" reads the phase velocity as a time average of Vs; "jung-lee" puts
    1.2 times it at 0.75 of a wavelength; "model", the default when there is one, takes the starting model's."""
    vp: Literal["estimated", "fixed", "tied"] | None = None
    """"fixed" keeps the starting model's Vp, and is the default when there is one. "tied" keeps its Poisson's ratio.
    "estimated", the default otherwise, solves for Poisson's ratio too, so that the intervals allow for it."""
    poisson: Annotated[NonNegative, Field(lt=0.5)] | None = None
    """Ties Vp to Vs by this ratio, above any water table."""
    water_table: NonNegative | None = None
    """The depth below which the ground is saturated, m."""
    water_vp: Positive = 1500.0
    """The least Vp below the water table, m/s."""
    density: Annotated[Positive, Field(le=25_000)] | None = None
    """Of all layers, kg/m³. When absent, and with no starting model, it is estimated around 1900."""
    prior_std: Annotated[Positive, Field(le=2)] = 0.5
    """The prior's spread in ln Vs."""
    correlation_length: NonNegative | None = None
    """Of the prior, m. When absent, it grows with depth and shortens at the interfaces that the data show."""
    default_std: Annotated[Positive, Field(lt=1)] = 0.02
    """The relative uncertainty of picks that have none."""
    robust: bool = True
    """Give outliers less weight."""
    iterations: Annotated[Count, Field(le=1000)] = 40
    """The most that one solve may take."""
    ensemble: Annotated[Index, Field(le=10_000)] = 0
    """Solves from perturbed data and priors. With 20 or more, their percentiles replace the linearised intervals."""
    seed: Index = 0
    """Of the ensemble."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.layers and self.thickness and self.depth:
            raise ValueError("layers, thickness and depth are all given. Two of them fix the third: leave one out.")
        if self.poisson is not None and self.vp in ("estimated", "fixed"):
            raise ValueError(f"poisson ties Vp to Vs, but vp = '{self.vp}'. Leave one out.")
        if self.density is not None and self.density < 30:
            raise ValueError(f"density = {self.density:g} looks like g/cm³. Give it in kg/m³.")
        if 0 < self.ensemble < 20:
            raise ValueError(f"ensemble = {self.ensemble} is too few for percentiles. Use 20 or more, or 0.")
        return self
