"""What can be set about an inversion."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ...core.settings import Count, Index, NonNegative, Positive, Settings
from ...modeling import LayeredModel
from ...modeling.ground.water import WATER_DENSITY, Water

USUAL_PRIOR_STD = 0.5
SLOWEST, FASTEST = 11.0, 6000.0  # m/s: the Vs that any layer may have
_Ratio = Annotated[NonNegative, Field(le=0.5)]


class Bound(Settings):
    """What is known of the ground between two depths."""

    top: NonNegative = 0.0
    """m."""
    bottom: Positive | None = None
    """m. When absent, the bound holds for all the ground below `top`."""
    vs: tuple[NonNegative, Positive] | None = None
    """The least and the most, m/s."""
    poisson: tuple[_Ratio, _Ratio] | None = None
    """The least and the most Poisson's ratio."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.vs is None and self.poisson is None:
            raise ValueError("it bounds nothing. Give vs = [least, most], poisson = [least, most], or both.")
        if self.bottom is not None and self.bottom <= self.top:
            raise ValueError(f"bottom = {self.bottom:g} is not below top = {self.top:g}. Depths are positive down.")
        for name, ends in (("vs", self.vs), ("poisson", self.poisson)):
            if ends and ends[0] >= ends[1]:
                raise ValueError(f"{name} = [{ends[0]:g}, {ends[1]:g}] is no range. Give the least, then the most.")
        if self.vs and (self.vs[1] <= SLOWEST or self.vs[0] >= FASTEST):
            raise ValueError(f"vs = [{self.vs[0]:g}, {self.vs[1]:g}] holds no ground. Give it in m/s.")
        return self


class InversionOptions(Settings):
    """Whatever is not given comes from the curve, or from the starting model if there is one."""

    layers: Annotated[Count, Field(le=200)] | None = None
    """The number of layers, with the half-space. The default is 24 and a few more, or those of the starting model."""
    thickness: Positive | None = None
    """Of every layer, m. When absent, layers thicken with depth."""
    depth: Positive | None = None
    """Of the top of the half-space, m. The default is 0.7 of the longest wavelength; and at least 30 m, unless
    `layers` or `thickness` is given."""
    start_rule: Literal["logs", "average", "jung-lee", "model"] | None = None
    """Where the prior's mean Vs comes from. "logs", the default, is the trend of measured ground; "average"
    reads the phase velocity as a time average of Vs, and is the default for group velocity alone; "jung-lee" puts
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
    water_depth: Positive | None = None
    """Of standing water, m, whose speed of sound is `water_vp`. The picks are then Scholte waves, depths are below its
    bed, and the ground is saturated. A starting model whose first layer is water gives all three water keys."""
    water_density: Annotated[Positive, Field(ge=500, le=2000)] = WATER_DENSITY
    """kg/m³."""
    hv_peak: Positive | None = None
    """The frequency of an H/V peak, Hz. It is taken for the first resonance of shear waves that come straight up."""
    hv_peak_std: Annotated[Positive, Field(lt=1)] = 0.1
    """Its relative uncertainty, which is mostly that of this assumption."""
    density: Annotated[Positive, Field(le=25_000)] | None = None
    """Of all layers, kg/m³. When absent, and with no starting model, it is estimated around 1900."""
    increasing: bool = False
    """Vs never falls with depth."""
    bounds: tuple[Bound, ...] = ()
    """On Vs and Poisson's ratio, by depth."""
    interfaces: tuple[Positive, ...] = ()
    """Depths at which the ground is known to change, m. Vs is free to jump there."""
    prior_std: Annotated[Positive, Field(le=2)] = USUAL_PRIOR_STD
    """The prior's spread in ln Vs. The spread of the measured logs is scaled by this over 0.5."""
    correlation_length: NonNegative | None = None
    """Of the prior, m. When absent, it grows with depth and shortens at the interfaces that the data show."""
    default_std: Annotated[Positive, Field(lt=1)] = 0.02
    """The relative uncertainty of picks that have none."""
    first_mode: Literal[0, 1] | None = None
    """The number that the picks give to the fundamental mode. It must be given if they have a mode 1 or higher, and no
    mode 0."""
    renumber: bool = True
    """Try other mode numbers for ridges that have one. Ridges that have none are always tried as several modes."""
    robust: bool = True
    """Give outliers less weight."""
    iterations: Annotated[Count, Field(le=1000)] = 40
    """The most that one solve may take."""
    ensemble: Annotated[Index, Field(le=10_000)] = 0
    """How many profiles to draw that each fit the picks, for site-response analysis. They go to `ensemble.csv`."""
    method: Literal["least-squares", "sampling"] = "least-squares"
    """"sampling" draws models with any number of layers by Markov chains. It needs the extra `groundroll[sampling]`."""
    chains: Annotated[Count, Field(ge=2, le=64)] = 4
    """Of the sampler."""
    samples: Annotated[Count, Field(ge=500, le=10_000_000)] = 40_000
    """The most steps of each chain. They stop sooner if they converge."""
    seed: Index = 0
    """Of the ensemble and the sampler."""

    @property
    def imposes(self) -> bool:
        """Whether there are limits that a profile may come up against."""
        return self.increasing or bool(self.bounds)

    @property
    def water(self) -> Water | None:
        return Water(self.water_depth, self.water_vp, self.water_density) if self.water_depth else None

    @property
    def has_own_prior(self) -> bool:
        return self.prior_std != USUAL_PRIOR_STD or self.correlation_length is not None

    def has_own_layers(self, start: LayeredModel | None) -> bool:
        """Whether the user chose them, by these options or by a starting model."""
        of_start = start is not None and self.start_rule in (None, "model")
        return bool(of_start or self.layers or self.thickness or self.depth)

    def with_default_layers(self) -> Self:
        return self.model_copy(update={"layers": None, "thickness": None, "depth": None, "start_rule": "logs"})

    @property
    def known_depths(self) -> list[float]:
        """At which something that was given changes, m."""
        ends = [depth for bound in self.bounds for depth in (bound.top, bound.bottom)]
        return [depth for depth in (*ends, self.water_table, *self.interfaces) if depth]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.layers and self.thickness and self.depth:
            raise ValueError("layers, thickness and depth are all given. Two of them fix the third: leave one out.")
        if self.poisson is not None and self.vp in ("estimated", "fixed"):
            raise ValueError(f"poisson ties Vp to Vs, but vp = '{self.vp}'. Leave one out.")
        if self.density is not None and self.density < 30:
            raise ValueError(f"density = {self.density:g} looks like g/cm³. Give it in kg/m³.")
        if self.ensemble and self.method == "sampling":
            raise ValueError("ensemble belongs to least squares, but method = 'sampling'. Leave one out.")
        return self
